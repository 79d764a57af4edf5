//! Writes what was received as `model`'s CSV, with the soft output beside it.

use std::io::Write;

use anyhow::Result;
use lutwave_link::receiver::{ReceivedPoint, ReceivedSubband};
use lutwave_spec::Modulation;
use num_complex::Complex64;

use crate::console;

/// The largest I or Q that `model` takes.
const LARGEST_PART: f64 = 2.0;

/// The columns after `symbol` and `position`.
#[derive(Clone, Copy)]
pub struct Columns {
    /// Whether `label` is written, and not `i` and `q`.
    pub labels: bool,
    pub gain: bool,
    pub mute: bool,
    pub bypass: bool,
    pub phase: bool,
    /// The number of the format, if the spec has formats.
    pub format: Option<usize>,
    /// The constellation whose bits get an LLR each.
    pub soft: Option<Modulation>,
}

pub struct Rows<W> {
    file: W,
    columns: Columns,
    written: u64,
    /// The `iq` points that lay well past what `model` takes.
    clamped: u64,
}

impl<W: Write> Rows<W> {
    pub fn new(mut file: W, columns: Columns) -> Result<Self> {
        let named = [
            ("symbol,position", true),
            (if columns.labels { ",label" } else { ",i,q" }, true),
            (",gain", columns.gain),
            (",mute", columns.mute),
            (",bypass", columns.bypass),
            (",phase", columns.phase),
            (",format", columns.format.is_some()),
            (",soft_i,soft_q", columns.soft.is_some()),
        ];
        let mut header: String = named.iter().filter(|n| n.1).map(|n| n.0).collect();
        header.extend((0..columns.soft.map_or(0, Modulation::bits)).map(|i| format!(",llr{i}")));
        writeln!(file, "{header}")?;
        Ok(Self {
            file,
            columns,
            written: 0,
            clamped: 0,
        })
    }

    pub fn write(&mut self, subbands: &[ReceivedSubband]) -> Result<()> {
        for subband in subbands {
            let mut points = subband.points.iter();
            points.try_for_each(|point| self.write_row(subband, point))?;
        }
        Ok(())
    }

    pub fn finish(self) -> W {
        if self.clamped > 0 {
            console::warn(format_args!(
                "{} of {} points lay beyond ±{LARGEST_PART} and were clamped; if the recording is \
                 not at `model`'s level, give --scale or pilots",
                self.clamped, self.written
            ));
        }
        self.file
    }

    fn write_row(&mut self, subband: &ReceivedSubband, point: &ReceivedPoint) -> Result<()> {
        let (file, columns, Complex64 { re, im }) = (&mut self.file, self.columns, point.value);
        self.written += 1;
        write!(file, "{},{}", subband.symbol, subband.position)?;
        if columns.labels {
            write!(file, ",{}", point.label)?;
        } else {
            // Rounding alone carries a point that was sent at the limit a little past it.
            self.clamped += u64::from(re.abs().max(im.abs()) > 1.005 * LARGEST_PART);
            let [i, q] = [re, im].map(|part| part.clamp(-LARGEST_PART, LARGEST_PART));
            write!(file, ",{i:.6},{q:.6}")?;
        }
        if columns.gain {
            write!(file, ",{}", subband.gain.to_num::<f64>())?;
        }
        let nearer_zero = point.value.norm_sqr() < (point.value - point.ideal).norm_sqr();
        let muted = (point.pilot).map_or(columns.labels && nearer_zero, |sent| sent.muted);
        for (is_written, flag) in [(columns.mute, muted), (columns.bypass, subband.bypass)] {
            if is_written {
                write!(file, ",{}", u8::from(flag))?;
            }
        }
        let phase = columns.phase.then_some(subband.phase.into());
        for number in [phase, columns.format].into_iter().flatten() {
            write!(file, ",{number}")?;
        }
        if let Some(modulation) = columns.soft {
            write!(file, ",{re:.6},{im:.6}")?;
            let mut llrs = point.llrs.iter().take(modulation.bits() as usize);
            llrs.try_for_each(|llr| write!(file, ",{llr:.3}"))?;
        }
        Ok(writeln!(file)?)
    }
}
