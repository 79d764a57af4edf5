//! A design through the tools: synthesis, the netlist check, routing and packing.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::design::sha256;
use super::{Design, advice, guard};
use crate::console::Progress;
use crate::flow::{Family, Flow, Icarus, Overfull, Placer, Routed, Toolchain, Usage};
use crate::package::VERSION;

/// No seed makes up for a placement that reaches less of its clock than this.
const HOPELESS: f64 = 0.75;

/// A packed design that meets its timing.
#[derive(Clone, Debug)]
pub struct Bitstream {
    pub bytes: Vec<u8>,
    pub report: Report,
}

/// What a bitstream is, and how it was made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub name: String,
    pub board: String,
    pub part: String,
    /// The file's name.
    pub bitstream: String,
    pub clock_mhz: f64,
    pub pll: bool,
    /// The rate on the header, which the clock's steps may put above the spec's.
    pub sample_rate_hz: f64,
    pub fmax_mhz: f64,
    pub seed: u32,
    /// Of the whole design, with the self-test and the UART.
    pub resources: Usage,
    /// Samples of the netlist that were simulated and equal the model's. Only for an iCE40.
    pub netlist_samples: Option<usize>,
    pub self_test_symbols: usize,
    /// The longest burst that the core makes for the host without a stall.
    pub capture_samples: usize,
    pub lutwave: String,
    pub yosys: String,
    pub nextpnr: String,
    /// See [`Design::digest`].
    pub design_sha256: String,
    pub bitstream_sha256: String,
}

impl Report {
    /// Whether these are the bytes that the report is about.
    pub fn describes(&self, bitstream: &[u8]) -> bool {
        self.bitstream_sha256 == sha256(bitstream)
    }
}

impl Design<'_> {
    /// Runs the tools in `folder`, placing with the seeds from 1 to `seeds` until timing is met.
    pub fn build(&self, tools: &Toolchain, folder: &Path, seeds: u32) -> Result<Bitstream> {
        let (name, device) = (self.plan.spec().name(), self.board.device);
        let is_ice40 = device.family == Family::Ice40;
        let (pins, extension) = if is_ice40 {
            ("pins.pcf", "bin")
        } else {
            ("pins.lpf", "bit")
        };
        let (yosys, nextpnr) = (
            tools.yosys_version()?,
            tools.nextpnr_version(device.family)?,
        );
        if is_ice40 {
            Icarus::require().context("an iCE40 netlist is simulated before it is packed")?;
        }
        for (file, text) in [("board.v", &*self.verilog()), (pins, &self.constraints)] {
            let path = folder.join(file);
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        }

        let flow = Flow::new(tools, device, folder);
        step("synthesising", || {
            flow.synthesise(&self.top(), &["board.v"], &guard::PROBES)
        })?;
        let (seed, routed) = self.route(&flow, pins, seeds)?;
        let check = || {
            step("simulating the netlist", || {
                guard::check_ice40_netlist(self, &flow)
            })
        };
        let netlist_samples = is_ice40.then(check).transpose()?;
        let bytes = step("packing", || flow.pack())?;
        let report = Report {
            name: name.into(),
            board: self.board.name.into(),
            part: device.part.into(),
            bitstream: format!("{name}.{extension}"),
            clock_mhz: self.settings.clock.hz() / 1e6,
            pll: self.settings.clock.uses_pll(),
            sample_rate_hz: self.sample_rate_hz(),
            fmax_mhz: (routed.fmax_mhz * 100.0).round() / 100.0,
            seed,
            resources: routed.usage,
            netlist_samples,
            self_test_symbols: self.settings.symbols,
            capture_samples: self.settings.capture_depth,
            lutwave: VERSION.into(),
            yosys,
            nextpnr,
            design_sha256: self.digest(),
            bitstream_sha256: sha256(&bytes),
        };
        Ok(Bitstream { bytes, report })
    }

    /// Cells are counted only where the DSP blocks may be crowded, since that takes a while.
    fn placer(&self, flow: &Flow) -> Placer {
        let device = self.board.device;
        let has_many_dsps = 2 * self.plan.resources(device.family).dsps > device.multipliers;
        let usage = has_many_dsps.then(|| flow.count_cells().ok()).flatten();
        usage.map_or(Placer::Heap, |usage| usage.best_placer(device.family))
    }

    fn route(&self, flow: &Flow, pins: &str, seeds: u32) -> Result<(u32, Routed)> {
        ensure!(seeds > 0, "at least one seed is needed");
        let clock_mhz = self.settings.clock.hz() / 1e6;
        let placer = self.placer(flow);
        let mut best_mhz = 0.0_f64;
        for seed in 1..=seeds {
            let label = format!("routing with seed {seed}");
            let route = |placer| flow.with_placer(placer).route(clock_mhz, seed, Some(pins));
            let routed = step(&label, || match route(placer) {
                Err(_) if placer != Placer::Heap => route(Placer::Heap),
                outcome => outcome,
            });
            let routed = routed.map_err(|error| match error.downcast_ref::<Overfull>() {
                Some(overfull) => anyhow!(advice::overfull(self.plan, &self.board, overfull)),
                None => error,
            })?;
            if routed.fmax_mhz >= clock_mhz {
                return Ok((seed, routed));
            }
            best_mhz = best_mhz.max(routed.fmax_mhz);
            if best_mhz < HOPELESS * clock_mhz {
                break;
            }
        }
        let spec = self.plan.spec();
        Err(anyhow!(advice::too_slow(
            spec,
            &self.board,
            clock_mhz * 1e6,
            best_mhz * 1e6
        )))
    }
}

fn step<T>(label: &str, work: impl FnOnce() -> T) -> T {
    let _progress = Progress::spinner(label);
    work()
}
