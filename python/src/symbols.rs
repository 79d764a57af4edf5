//! Columns of numbers, or a payload, to checked symbols.

use std::io::Cursor;
use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use lutwave::files::Input;
use lutwave::files::payload::PayloadReader;
use lutwave::spec::{Gain, IqPart, Modulation, Point, Spec, Subband, TaggedSymbol, iq_word, port};
use numpy::PyReadonlyArray1;
use numpy::ndarray::ArrayView1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// The input of one call.
#[derive(FromPyObject)]
pub enum Symbols<'py> {
    /// With whether bad input is allowed.
    Columns(Columns<'py>, bool),
    /// With its positions and its format's name.
    Payload(PyBackedBytes, Vec<i32>, String),
}

/// Each has a value for every symbol, sub-band or beat.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Columns<'py> {
    beats: Values<'py>,
    format: Values<'py>,
    restart: Values<'py>,

    position: Values<'py>,
    gain: Values<'py>,
    bypass: Values<'py>,
    phase: Values<'py>,

    /// A label, or I and then Q.
    value: Values<'py>,
    mute: Values<'py>,
}

type Values<'py> = PyReadonlyArray1<'py, f64>;

impl Symbols<'_> {
    /// Hands over one checked symbol at a time, without the interpreter's lock. To hold them all
    /// first would make a second copy of the input.
    pub fn for_each(
        &self,
        py: Python,
        spec: &Spec,
        mut take: impl FnMut(TaggedSymbol) + Send,
    ) -> Result<()> {
        match self {
            Self::Columns(columns, allow_bad_input) => {
                let mut reader = Reader::new(spec, columns, *allow_bad_input);
                py.detach(|| {
                    for index in 0..reader.beats.values.len() {
                        take(reader.symbol().with_context(|| format!("symbol {index}"))?);
                    }
                    Ok(())
                })
            }
            Self::Payload(bytes, positions, format) => py.detach(|| {
                let format = spec.format_named(format)?;
                let own = spec.of_format(format);
                ensure!(!positions.is_empty(), "`positions` is empty");
                own.check_positions(positions).context("`positions`")?;
                let input = Input::from_reader("the payload".as_ref(), Cursor::new(bytes.to_vec()));
                for symbol in PayloadReader::new(input, &own, positions.clone()) {
                    take(TaggedSymbol::from(symbol?).with_format(format));
                }
                Ok(())
            }),
        }
    }
}

struct Reader<'a> {
    spec: &'a Spec,
    allow_bad_input: bool,
    beats: Column<'a>,
    format: Column<'a>,
    restart: Column<'a>,
    position: Column<'a>,
    gain: Column<'a>,
    bypass: Column<'a>,
    phase: Column<'a>,
    value: Column<'a>,
    mute: Column<'a>,
}

impl<'a> Reader<'a> {
    fn new(spec: &'a Spec, columns: &'a Columns, allow_bad_input: bool) -> Self {
        Self {
            spec,
            allow_bad_input,
            beats: Column::new("beats", &columns.beats),
            format: Column::new("format", &columns.format),
            restart: Column::new("restart", &columns.restart),
            position: Column::new("position", &columns.position),
            gain: Column::new("gain", &columns.gain),
            bypass: Column::new("bypass", &columns.bypass),
            phase: Column::new("phase", &columns.phase),
            value: Column::new("label", &columns.value),
            mute: Column::new("mute", &columns.mute),
        }
    }

    fn symbol(&mut self) -> Result<TaggedSymbol> {
        let beats = self.beats.next()? as usize;
        ensure!(beats > 0, "it has no beats");
        let mut symbol = TaggedSymbol::default()
            .with_format(self.format.whole(0..=port::FORMAT.max() as i64)? as usize)
            .with_restart(self.restart.flag()?);
        let waveform = self.spec.formats()[self.spec.format_of(&symbol)].waveform();
        for first in (0..beats).step_by(waveform.subcarriers) {
            let mut subband = self.header()?;
            subband.points.reserve_exact(waveform.subcarriers);
            for beat in first..beats.min(first + waveform.subcarriers) {
                let point = self.point(waveform.modulation);
                let point = point.with_context(|| format!("beat {beat}"))?;
                subband.points.push(point);
            }
            symbol.subbands.push(subband);
            let phase = self.phase.whole(0..=port::PHASE.max() as i64)?;
            symbol.phases.push(phase as u16);
        }
        match self.allow_bad_input {
            true => self.spec.check_bins(&symbol)?,
            false => self.spec.check_symbol(&symbol)?,
        }
        Ok(symbol)
    }

    /// A sub-band with no points yet.
    fn header(&mut self) -> Result<Subband> {
        let position = self.position.whole(i16::MIN.into()..=i16::MAX.into())?;
        let mut subband = Subband::new(position as i32, []);
        let given = self.gain.next()?;
        let fits = |gain: &Gain| given >= 0.0 && u64::from(gain.to_bits()) <= port::GAIN.max();
        subband.gain = (Gain::checked_from_num(given).filter(fits))
            .with_context(|| format!("`gain` is `{given}`, but must be from 0 to 4095/2048"))?;
        subband.bypass = self.bypass.flag()?;
        if let Some(key) = self.spec.unread_input(&subband) {
            bail!("`{key}` would have no effect, as the spec lacks `{key} = true`");
        }
        Ok(subband)
    }

    fn point(&mut self, modulation: Modulation) -> Result<Point> {
        let word = match modulation {
            Modulation::Iq => iq_word(self.part("i")?, self.part("q")?),
            _ => self.value.whole(0..=(1 << modulation.bits()) - 1)? as u32,
        };
        let muted = self.mute.flag()?;
        Ok(Point { word, muted })
    }

    fn part(&mut self, name: &str) -> Result<IqPart> {
        let given = self.value.next()?;
        ensure!(
            given.abs() <= 2.0,
            "`{name}` is `{given}`, but must be from -2 to 2"
        );
        // A float this large has no fraction, so the sum rounds to even. `saturating_from_num`
        // gives the same, but would take a third as long as the model.
        const WHOLE: f64 = (3u64 << 51) as f64;
        let code = given * f64::from(IqPart::ONE.to_bits());
        Ok(IqPart::from_bits((code + WHOLE - WHOLE) as i16))
    }
}

struct Column<'a> {
    name: &'static str,
    values: ArrayView1<'a, f64>,
    taken: usize,
}

impl<'a> Column<'a> {
    fn new(name: &'static str, values: &'a Values) -> Self {
        Self {
            name,
            values: values.as_array(),
            taken: 0,
        }
    }

    #[inline]
    fn next(&mut self) -> Result<f64> {
        let value = self.values.get(self.taken).copied();
        self.taken += 1;
        value.with_context(|| format!("`{}` has too few values", self.name))
    }

    fn whole(&mut self, range: RangeInclusive<i64>) -> Result<i64> {
        let (given, low, high) = (self.next()?, range.start(), range.end());
        let whole = given as i64;
        ensure!(
            whole as f64 == given && range.contains(&whole),
            "`{}` is `{given}`, but must be a whole number from {low} to {high}",
            self.name
        );
        Ok(whole)
    }

    #[inline]
    fn flag(&mut self) -> Result<bool> {
        match self.next()? {
            0.0 => Ok(false),
            1.0 => Ok(true),
            given => bail!("`{}` is `{given}`, but must be 0 or 1", self.name),
        }
    }
}
