//! A design through the tools: synthesis, the netlist check, routing and packing.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use serde::{Deserialize, Serialize};

use super::design::{Design, sha256};
use super::{advice, guard};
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
    /// The rate of the samples, which is the spec's wherever the board can make that.
    pub sample_rate_hz: f64,
    pub fmax_mhz: f64,
    pub seed: u32,
    /// Of the whole design, with the self-test and the UART.
    pub resources: Usage,
    /// Samples of the netlist that were simulated and equal the model's. Only for an iCE40.
    pub netlist_samples: Option<usize>,
    pub self_test_symbols: usize,
    /// The longest burst that the core makes for the host without a stall; 0 if there is no host.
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

/// The best that the placements of a design reached.
enum Timing {
    Met {
        seed: u32,
        placer: Placer,
        routed: Routed,
    },
    Missed {
        fmax_hz: f64,
    },
}

impl Design<'_> {
    /// Runs the tools in `folder`, placing with the seeds from 1 to `seeds` until timing is met.
    /// If the clock that makes the rate exact is too fast, the nearest slower one is tried.
    pub fn build(&self, tools: &Toolchain, folder: &Path, seeds: u32) -> Result<Bitstream> {
        self.clone().build_watched(tools, folder, seeds, |_| {})
    }

    /// As [`build`](Self::build), telling `watch` of each step as it starts. The design becomes
    /// the one that was built, whose clock may be another.
    pub fn build_watched(
        &mut self,
        tools: &Toolchain,
        folder: &Path,
        seeds: u32,
        mut watch: impl FnMut(&str),
    ) -> Result<Bitstream> {
        ensure!(seeds > 0, "at least one seed is needed");
        let (name, device) = (self.plan.spec().name(), self.board.device);
        let is_ice40 = device.family == Family::Ice40;
        let extension = if is_ice40 { "bin" } else { "bit" };
        let (yosys, nextpnr) = (
            tools.yosys_version()?,
            tools.nextpnr_version(device.family)?,
        );
        if is_ice40 {
            Icarus::require().context("an iCE40 netlist is simulated before it is packed")?;
        }

        let flow = Flow::new(tools, device, folder);
        let (seed, routed) = loop {
            watch("synthesising");
            self.synthesise(&flow)?;
            match self.route(&flow, seeds, &mut watch)? {
                Timing::Met {
                    seed,
                    placer,
                    routed,
                } => {
                    self.placer = placer;
                    break (seed, routed);
                }
                Timing::Missed { fmax_hz } => *self = self.after_missing_timing(fmax_hz)?,
            }
        };
        let check = || {
            watch("simulating the netlist");
            guard::check_ice40_netlist(self, &flow)
        };
        let netlist_samples = is_ice40.then(check).transpose()?;
        watch("packing");
        let bytes = flow.pack()?;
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

    fn pins_file(&self) -> &'static str {
        match self.board.device.family {
            Family::Ecp5 => "pins.lpf",
            Family::Ice40 => "pins.pcf",
        }
    }

    fn synthesise(&self, flow: &Flow) -> Result<()> {
        let verilog = self.verilog();
        for (file, text) in [
            ("board.v", &*verilog),
            (self.pins_file(), &self.constraints),
        ] {
            let path = flow.folder().join(file);
            fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
        }
        let probes = guard::probes(self);
        let probes: Vec<_> = probes.iter().map(String::as_str).collect();
        flow.synthesise(&self.top(), &["board.v"], &probes)
    }

    /// Cells are counted only where the DSP blocks may be crowded, since that takes a while.
    fn first_placer(&self, flow: &Flow) -> Placer {
        let device = self.board.device;
        let has_many_dsps = 2 * self.plan.resources(device.family).dsps > device.multipliers;
        let usage = has_many_dsps.then(|| flow.count_cells().ok()).flatten();
        usage.map_or(Placer::Heap, |usage| usage.best_placer(device.family))
    }

    /// If a placement misses timing, the other placer gets the same seed. Each varies more from
    /// seed to seed than they differ, so neither is given up.
    fn route(&self, flow: &Flow, seeds: u32, watch: &mut impl FnMut(&str)) -> Result<Timing> {
        let (clock_mhz, pins) = (self.settings.clock.hz() / 1e6, Some(self.pins_file()));
        let mut placer = self.first_placer(flow);
        let mut best_mhz = 0.0_f64;
        for seed in 1..=seeds {
            watch(&format!("routing for {clock_mhz:.2} MHz with seed {seed}"));
            let route = |placer| flow.with_placer(placer).route(clock_mhz, seed, pins);
            let mut outcome = route(placer);
            let rival = match (placer, &outcome) {
                (Placer::Static, Err(_)) => Some(Placer::Heap),
                (_, Ok(first)) if first.fmax_mhz < clock_mhz => self.rival(placer, first),
                _ => None,
            };
            if let Some(rival) = rival {
                let speed = |outcome: &Result<Routed>| {
                    outcome.as_ref().map_or(0.0, |routed| routed.fmax_mhz)
                };
                let second = route(rival);
                if speed(&second) >= speed(&outcome) {
                    (placer, outcome) = (rival, second);
                }
            }
            let routed = outcome.map_err(|error| self.explained(error))?;
            if routed.fmax_mhz >= clock_mhz {
                return Ok(Timing::Met {
                    seed,
                    placer,
                    routed,
                });
            }
            best_mhz = best_mhz.max(routed.fmax_mhz);
            if best_mhz < HOPELESS * clock_mhz {
                break;
            }
        }
        Ok(Timing::Missed {
            fmax_hz: best_mhz * 1e6,
        })
    }

    fn rival(&self, placer: Placer, routed: &Routed) -> Option<Placer> {
        let has_room = routed.usage.suits_static_placer(self.board.device.family);
        match placer {
            Placer::Heap => has_room.then_some(Placer::Static),
            Placer::Static => Some(Placer::Heap),
        }
    }

    fn explained(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(overfull) = error.downcast_ref::<Overfull>() else {
            return error;
        };
        let shorter = self
            .playlist
            .as_ref()
            .map_or("", |_| "\n  or store fewer symbols");
        anyhow!(advice::overfull(self.plan, &self.board, overfull) + shorter)
    }

    /// The design to try next. The error is about the slowest clock that would serve.
    fn after_missing_timing(&self, fmax_hz: f64) -> Result<Self> {
        let slower = self.slower(fmax_hz);
        let clock_hz = slower.as_ref().unwrap_or(self).settings.clock.hz();
        let hopeful = slower.filter(|_| fmax_hz >= HOPELESS * clock_hz);
        hopeful.with_context(|| advice::too_slow(self.plan.spec(), &self.board, clock_hz, fmax_hz))
    }
}
