//! The outside tools: Yosys, nextpnr, the packers and Icarus Verilog.
//!
//! Every step works in one folder and names its files relative to it, because the pinned tools
//! are WebAssembly and see little else.
//!
//! ```no_run
//! use lutwave::flow::{Device, Flow, Toolchain};
//!
//! // `work/my_core.v` is what `lutwave generate` wrote.
//! let tools = Toolchain::install()?;
//! let flow = Flow::new(&tools, Device::ECP5_25K, "work".as_ref());
//! flow.synthesise_between_registers("my_core")?;
//! let routed = flow.route(200.0, 1, None)?;
//! println!("{} LUTs at {} MHz", routed.usage.luts.used, routed.fmax_mhz);
//! # anyhow::Ok(())
//! ```

mod device;
mod icarus;
mod process;
mod routing;
mod synthesis;
mod toolchain;
mod workspace;

pub use device::{Device, Family};
pub use icarus::Icarus;
pub use routing::{Overfull, Routed, Share, Usage};
pub use toolchain::Toolchain;
pub use workspace::{Flow, Placer};
