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

use std::path::Path;

pub use device::{Device, Family};
pub use icarus::Icarus;
pub use routing::{Overfull, Placer, Routed, Share, Usage};
pub use toolchain::Toolchain;

/// Synthesis, routing and packing for one device, in one folder.
#[derive(Clone, Copy, Debug)]
pub struct Flow<'a> {
    tools: &'a Toolchain,
    device: Device,
    folder: &'a Path,
    placer: Placer,
}

impl<'a> Flow<'a> {
    pub fn new(tools: &'a Toolchain, device: Device, folder: &'a Path) -> Self {
        Self {
            tools,
            device,
            folder,
            placer: Placer::Heap,
        }
    }

    pub fn with_placer(self, placer: Placer) -> Self {
        Self { placer, ..self }
    }

    pub fn folder(&self) -> &Path {
        self.folder
    }

    fn run(&self, tool: &str, arguments: &[&str]) -> anyhow::Result<String> {
        let mut command = self.tools.command(tool)?;
        process::run(command.args(arguments).current_dir(self.folder))
    }
}
