//! nextpnr and the packers: a netlist to figures and a bitstream.

use std::collections::BTreeMap;
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::device::router;
use super::synthesis::DESIGN;
use super::{Device, Family, Flow, Placer};

const LOG: &str = "nextpnr.log";
const REPORT: &str = "nextpnr.json";
const LAYOUT: &str = "layout.txt";

/// How much of one resource a design takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Share {
    pub used: usize,
    pub available: usize,
}

/// The resources that decide whether a core fits. On the iCE40, `luts` counts logic cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Usage {
    pub luts: Share,
    pub block_rams: Share,
    pub multipliers: Share,
}

impl Share {
    fn is_crowded(self) -> bool {
        4 * self.used > 3 * self.available
    }
}

impl Usage {
    /// The placer to try first. With an ECP5's row of DSP blocks nearly full, the default one often
    /// leaves a block across the chip from its registers, and the static one does not.
    pub fn best_placer(&self, family: Family) -> Placer {
        match self.multipliers.is_crowded() && self.suits_static_placer(family) {
            true => Placer::Static,
            false => Placer::Heap,
        }
    }

    /// The static placer needs room to spread.
    pub(crate) fn suits_static_placer(&self, family: Family) -> bool {
        let fits = |share: Share| share.used <= share.available;
        family == Family::Ecp5
            && !self.luts.is_crowded()
            && fits(self.block_rams)
            && fits(self.multipliers)
    }
}

/// What one run of nextpnr reached.
#[derive(Clone, Debug, PartialEq)]
pub struct Routed {
    pub usage: Usage,
    /// At most [`Device::dsp_limit_hz`].
    pub fmax_mhz: f64,
}

/// The error of [`Flow::route`] when the device has too few of some cell.
#[derive(Clone, Debug)]
pub struct Overfull {
    pub usage: Usage,
    /// nextpnr's name for the cell that is shortest.
    pub cell: String,
    pub share: Share,
}

impl fmt::Display for Overfull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Share { used, available } = self.share;
        write!(f, "it needs {used} {} of {available}", self.cell)
    }
}

impl std::error::Error for Overfull {}

impl Flow<'_> {
    /// Places and routes the synthesised design, aiming at `target_mhz`. Missing that is no
    /// error. Without a file of `pins`, nextpnr chooses them. The log goes to `nextpnr.log`.
    pub fn route(&self, target_mhz: f64, seed: u32, pins: Option<&str>) -> Result<Routed> {
        let family = self.device.family;
        let (pins_option, layout_option) = match family {
            Family::Ecp5 => ("--lpf", "--textcfg"),
            Family::Ice40 => ("--pcf", "--asc"),
        };
        let (target, seed) = (target_mhz.to_string(), seed.to_string());
        let mut arguments = self.device.selection.to_vec();
        arguments.extend(["--json", DESIGN, "--freq", &target, "--seed", &seed]);
        arguments.extend([
            "--timing-allow-fail",
            "-q",
            "--log",
            LOG,
            "--report",
            REPORT,
        ]);
        if self.placer == Placer::Static {
            arguments.extend(["--placer", "static"]);
        }
        if let Some(pins) = pins {
            arguments.extend([pins_option, pins, layout_option, LAYOUT]);
        }
        let outcome = self.run(router(family), &arguments);
        // A run that fails writes no report, so the cells are counted from the log.
        let log = fs::read_to_string(self.folder.join(LOG)).unwrap_or_default();
        let cells = cell_counts(&log, &self.device);
        if let Some(overfull) = overfull(&cells, family) {
            return Err(overfull.into());
        }
        outcome?;
        let usage = usage(&cells, family).context("nextpnr's log does not count the cells")?;
        let timed_mhz = fmax(&fs::read_to_string(self.folder.join(REPORT))?)?;
        let limit_hz = self.device.dsp_limit_hz(usage.multipliers.used);
        Ok(Routed {
            usage,
            fmax_mhz: limit_hz.map_or(timed_mhz, |hz| timed_mhz.min(hz / 1e6)),
        })
    }

    /// Counts the synthesised design's cells as [`Flow::route`] would, without placing them.
    pub fn count_cells(&self) -> Result<Usage> {
        let mut arguments = self.device.selection.to_vec();
        arguments.extend(["--json", DESIGN, "--pack-only", "-q", "--log", LOG]);
        self.run(router(self.device.family), &arguments)?;
        let log = fs::read_to_string(self.folder.join(LOG))?;
        usage(&cell_counts(&log, &self.device), self.device.family)
            .context("nextpnr's log does not count the cells")
    }

    /// Packs the design that was last routed with pins, and returns the bitstream.
    pub fn pack(&self) -> Result<Vec<u8>> {
        let packed = "packed.bit";
        match self.device.family {
            Family::Ecp5 => self.run("ecppack", &["--compress", LAYOUT, packed])?,
            Family::Ice40 => self.run("icepack", &[LAYOUT, packed])?,
        };
        fs::read(self.folder.join(packed)).context("the packer wrote no bitstream")
    }
}

/// Reads the lines such as `Info:   DP16KD:   7/  56   12%`. No more is available than the data sheet says.
fn cell_counts<'a>(log: &'a str, device: &Device) -> BTreeMap<&'a str, Share> {
    fn count(line: &str) -> Option<(&str, Share)> {
        let (cell, figures) = line.strip_prefix("Info:")?.split_once(':')?;
        let (used, rest) = figures.split_once('/')?;
        let share = Share {
            used: used.trim().parse().ok()?,
            available: rest.split_whitespace().next()?.parse().ok()?,
        };
        Some((cell.trim(), share))
    }
    let table = log
        .lines()
        .skip_while(|line| !line.contains("Device utilisation"));
    let mut cells: BTreeMap<_, _> = table.skip(1).map_while(count).collect();
    let rated = [device.luts, device.block_rams, device.multipliers];
    for (cell, most) in cell_names(device.family).into_iter().zip(rated) {
        if let Some(share) = cells.get_mut(cell) {
            share.available = share.available.min(most);
        }
    }
    cells
}

/// What nextpnr calls LUTs, block RAMs and multipliers.
fn cell_names(family: Family) -> [&'static str; 3] {
    match family {
        Family::Ecp5 => ["TRELLIS_COMB", "DP16KD", "MULT18X18D"],
        Family::Ice40 => ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP"],
    }
}

fn usage(cells: &BTreeMap<&str, Share>, family: Family) -> Option<Usage> {
    let [luts, block_rams, multipliers] = cell_names(family);
    Some(Usage {
        luts: *cells.get(luts)?,
        block_rams: *cells.get(block_rams)?,
        multipliers: *cells.get(multipliers)?,
    })
}

fn overfull(cells: &BTreeMap<&str, Share>, family: Family) -> Option<Overfull> {
    let (cell, &share) = cells
        .iter()
        .filter(|(_, share)| share.used > share.available)
        .max_by_key(|(_, share)| share.used * 100 / share.available.max(1))?;
    Some(Overfull {
        usage: usage(cells, family)?,
        cell: (*cell).to_owned(),
        share,
    })
}

fn fmax(report: &str) -> Result<f64> {
    #[derive(Deserialize)]
    struct Report {
        fmax: BTreeMap<String, Clock>,
    }
    #[derive(Deserialize)]
    struct Clock {
        achieved: f64,
    }
    let report: Report = serde_json::from_str(report).context("cannot read nextpnr's report")?;
    let slowest = report
        .fmax
        .values()
        .map(|clock| clock.achieved)
        .reduce(f64::min);
    slowest.context("nextpnr timed no clock")
}

#[cfg(test)]
mod tests {
    use super::*;

    const LOG: &str = "Info: Checksum: 0x1234\n\nInfo: Device utilisation:\n\
        Info: \t         ICESTORM_LC:    5400/   5280   102%\n\
        Info: \t        ICESTORM_RAM:      45/     30   150%\n\
        Info: \t        ICESTORM_DSP:       4/      8    50%\n\nInfo: Placed 0 cells.\n";

    #[test]
    fn the_shortest_cell_is_named() {
        let overfull = overfull(&cell_counts(LOG, &Device::UP5K), Family::Ice40).unwrap();
        assert_eq!(overfull.to_string(), "it needs 45 ICESTORM_RAM of 30");
        assert_eq!(overfull.usage.luts.used, 5400);
    }

    #[test]
    fn a_12f_is_held_to_its_data_sheet() {
        let log = "Info: Device utilisation:\nInfo: TRELLIS_COMB: 900/ 24288 3%\n\
            Info: DP16KD: 33/ 56 58%\nInfo: MULT18X18D: 4/ 28 14%\n";
        let overfull = |device| overfull(&cell_counts(log, device), Family::Ecp5);
        let message = overfull(&Device::ECP5_12K).unwrap().to_string();
        assert_eq!(message, "it needs 33 DP16KD of 32");
        assert!(overfull(&Device::ECP5_25K).is_none());
    }

    #[test]
    fn only_a_crowded_row_of_dsp_blocks_gets_the_static_placer() {
        let usage = |luts, multipliers| {
            let share = |used, available| Share { used, available };
            Usage {
                luts: share(luts, 24288),
                block_rams: share(15, 56),
                multipliers: share(multipliers, 28),
            }
        };
        assert_eq!(usage(10_000, 27).best_placer(Family::Ecp5), Placer::Static);
        assert_eq!(usage(10_000, 27).best_placer(Family::Ice40), Placer::Heap);
        for (luts, multipliers) in [(10_000, 21), (10_000, 29), (20_000, 27)] {
            assert_eq!(
                usage(luts, multipliers).best_placer(Family::Ecp5),
                Placer::Heap
            );
        }
    }

    #[test]
    fn the_slowest_clock_counts() {
        let report = r#"{"fmax": {"a": {"achieved": 90.5}, "b": {"achieved": 61.25}}}"#;
        assert_eq!(fmax(report).unwrap(), 61.25);
        assert!(fmax(r#"{"fmax": {}}"#).is_err());
    }
}
