//! Writes what was received as `model`'s CSV, with the soft output beside it.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use lutwave_golden::{Modulation, Point, Spec, Subband};
use lutwave_link::receiver::{Demapper, Estimate, Reception, Slot};
use num_complex::Complex64;

use crate::files::output::{OutputFile, Outputs};

/// The columns after `symbol` and `position`.
#[derive(Clone, Copy)]
pub struct Columns {
    /// The constellation of `label`. Without one, `i` and `q` are written.
    pub labels: Option<Modulation>,
    pub gain: bool,
    pub mute: bool,
    pub bypass: bool,
    /// The constellation whose bits get an LLR each.
    pub soft: Option<Modulation>,
}

/// One sub-band's share of a [`Reception`].
#[derive(Clone, Copy)]
pub struct Received<'a> {
    pub points: &'a [Estimate],
    pub labels: &'a [u32],
    llrs: &'a [f32],
}

impl<'a> Received<'a> {
    pub fn all(reception: &'a Reception, subcarriers: usize) -> impl Iterator<Item = Self> {
        let width = reception.llrs.len() / reception.labels.len().max(1);
        let points = reception.points.chunks(subcarriers);
        let subbands = points.zip(reception.labels.chunks(subcarriers)).enumerate();
        subbands.map(move |(index, (points, labels))| Self {
            points,
            labels,
            llrs: &reception.llrs[index * subcarriers * width..][..subcarriers * width],
        })
    }
}

struct Row<'a> {
    value: Complex64,
    label: u32,
    muted: bool,
    llrs: &'a [f32],
}

pub struct Rows {
    file: OutputFile,
    columns: Columns,
    /// How the words of a pilot are read.
    words: Modulation,
    demapper: Demapper,
    subcarriers: usize,
}

impl Rows {
    pub fn create(
        outputs: &mut Outputs,
        path: &Path,
        spec: &Spec,
        columns: Columns,
    ) -> Result<Self> {
        let mut file = outputs.create(path)?;
        let named = [
            ("symbol,position", true),
            (columns.labels.map_or(",i,q", |_| ",label"), true),
            (",gain", columns.gain),
            (",mute", columns.mute),
            (",bypass", columns.bypass),
            (",soft_i,soft_q", columns.soft.is_some()),
        ];
        let mut header: String = named.iter().filter(|n| n.1).map(|n| n.0).collect();
        header.extend((0..columns.soft.map_or(0, Modulation::bits)).map(|i| format!(",llr{i}")));
        writeln!(file, "{header}")?;
        let waveform = spec.waveform();
        Ok(Self {
            file,
            columns,
            words: waveform.modulation,
            demapper: Demapper::new(columns.labels.unwrap_or(Modulation::Iq)),
            subcarriers: waveform.subcarriers,
        })
    }

    pub fn write(&mut self, slot: &Slot, got: Received) -> Result<()> {
        let llrs = got.llrs.chunks(got.llrs.len() / self.subcarriers);
        for (index, ((point, &label), llrs)) in
            got.points.iter().zip(got.labels).zip(llrs).enumerate()
        {
            let value = point.value;
            let nearer_zero =
                |m: Modulation| value.norm_sqr() < (value - m.point(label, index)).norm_sqr();
            let muted = self.columns.mute && self.columns.labels.is_some_and(nearer_zero);
            self.write_row(
                slot,
                &Row {
                    value,
                    label,
                    muted,
                    llrs,
                },
            )?;
        }
        Ok(())
    }

    /// A pilot is written as it is known to be, so its LLRs are infinite.
    pub fn write_pilot(&mut self, slot: &Slot, pilot: &Subband) -> Result<()> {
        for index in 0..self.subcarriers {
            let unsent = Point {
                word: 0,
                muted: true,
            };
            let Point { word, muted } = pilot.points.get(index).copied().unwrap_or(unsent);
            let value = self.words.point(word, index);
            let label = self.demapper.label(value, index);
            let certain = |bit| f32::INFINITY * if label >> bit & 1 == 0 { 1.0 } else { -1.0 };
            let bits = 0..self.columns.soft.map_or(0, Modulation::bits);
            let row = Row {
                value: if muted { Complex64::ZERO } else { value },
                label,
                muted,
                llrs: &bits.map(certain).collect::<Vec<_>>(),
            };
            self.write_row(slot, &row)?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        self.file.finish()
    }

    fn write_row(&mut self, slot: &Slot, row: &Row) -> Result<()> {
        let (file, columns, Complex64 { re, im }) = (&mut self.file, self.columns, row.value);
        write!(file, "{},{}", slot.symbol, slot.position)?;
        match columns.labels {
            Some(_) => write!(file, ",{}", row.label)?,
            // Noise can carry a value past what `model` takes.
            None => write!(
                file,
                ",{:.6},{:.6}",
                re.clamp(-2.0, 2.0),
                im.clamp(-2.0, 2.0)
            )?,
        }
        if columns.gain {
            write!(file, ",{}", slot.gain.to_num::<f64>())?;
        }
        let bypass = slot.pilot.as_ref().is_some_and(|pilot| pilot.bypass);
        for (is_written, flag) in [(columns.mute, row.muted), (columns.bypass, bypass)] {
            if is_written {
                write!(file, ",{}", u8::from(flag))?;
            }
        }
        if columns.soft.is_some() {
            write!(file, ",{re:.6},{im:.6}")?;
            (row.llrs.iter()).try_for_each(|llr| write!(file, ",{llr:.3}"))?;
        }
        Ok(writeln!(file)?)
    }
}
