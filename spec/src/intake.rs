//! What a core makes of its input: which sub-bands it sends, in which format and with which prefix,
//! and which input is a mistake.

use crate::{Addressing, Engine, Format, Gain, Spec, Subband, TaggedSymbol};

/// A sub-band that a core sends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Placed<'a> {
    /// Its place in the symbol.
    pub index: usize,
    /// Its first bin.
    pub position: i32,
    /// In steps. It is 0 if the core has no phase input.
    pub phase: usize,
    pub subband: &'a Subband,
}

/// Why a symbol is not one that the core can be meant to send.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct SymbolFault {
    /// The index of the sub-band at fault.
    pub subband: usize,
    message: String,
}

fn fault(subband: usize, message: String) -> Result<(), SymbolFault> {
    Err(SymbolFault { subband, message })
}

impl Spec {
    /// The index of the format that a symbol comes out in: its own, or 0 if that is illegal.
    pub fn format_of(&self, symbol: &TaggedSymbol) -> usize {
        match symbol.format < self.formats.len() {
            true => symbol.format,
            false => 0,
        }
    }

    /// The sub-bands that are sent. Those past `max_subbands`, those with an illegal position or
    /// phase, and all of a symbol with an illegal format are left out.
    pub fn place<'a>(&self, symbol: &'a TaggedSymbol) -> impl Iterator<Item = Placed<'a>> {
        let is_muted = self.has_formats && symbol.format >= self.formats.len();
        let subbands = if is_muted { &[] } else { &symbol.subbands[..] };
        let waveform = self.formats[self.format_of(symbol)].waveform();
        let placed = move |(index, position)| Placed {
            index,
            position,
            phase: self.phase_steps.map_or(0, |_| symbol.phase(index).into()),
            subband: &subbands[index],
        };
        let placed = self.core.first_bins(waveform, subbands).map(placed);
        placed.filter(|placed| placed.phase < self.phase_steps.unwrap_or(1))
    }

    /// Refuses a symbol that raises `event_bad_input`, that uses a phase, format or restart input
    /// which the core lacks, or that fails [`check_bins`](Self::check_bins).
    pub fn check_symbol(&self, symbol: &TaggedSymbol) -> Result<(), SymbolFault> {
        if let Some(input) = self.missing_input(symbol) {
            return fault(0, input.into());
        }
        let Some(format) = self.formats.get(symbol.format) else {
            let (given, last) = (symbol.format, self.formats.len() - 1);
            return fault(
                0,
                format!("`format` is `{given}`, but must be from 0 to {last}"),
            );
        };
        let (count, most) = (symbol.subbands.len(), self.core.max_subbands);
        if !(1..=most).contains(&count) {
            let message = format!("a symbol has {count} sub-bands, and `max_subbands` is {most}");
            return fault(count.min(most), message);
        }
        (0..count).try_for_each(|index| self.check_subband(format, symbol, index))?;
        self.check_bins(symbol)
    }

    /// Refuses a symbol whose samples the core leaves unspecified: with the transform engine, one
    /// whose sub-bands share a bin, muted or not.
    pub fn check_bins(&self, symbol: &TaggedSymbol) -> Result<(), SymbolFault> {
        if self.engine != Engine::Transform {
            return Ok(());
        }
        let placed: Vec<_> = self.place(symbol).collect();
        match self.format().clash(placed.iter().map(|one| one.position)) {
            Some((later, bin)) => fault(placed[later].index, shared_bin_refusal(bin)),
            None => Ok(()),
        }
    }

    /// The key, `gain` or `bypass`, that the spec would need for the core to read all of this
    /// sub-band.
    pub fn unread_input(&self, subband: &Subband) -> Option<&'static str> {
        let gain = (subband.gain != Gain::ONE && !self.core.gain).then_some("gain");
        gain.or((subband.bypass && !self.core.bypass).then_some("bypass"))
    }

    fn missing_input(&self, symbol: &TaggedSymbol) -> Option<&'static str> {
        if self.phase_steps.is_none() && symbol.phases.iter().any(|&phase| phase != 0) {
            Some("`phase` must be 0, as the spec has no `phase_steps`")
        } else if !self.has_formats && symbol.format != 0 {
            Some("`format` must be 0, as the spec has no [[format]] tables")
        } else if !self.has_formats && symbol.restart {
            Some("`restart` must be 0, as the spec has no [[format]] tables")
        } else {
            None
        }
    }

    fn check_subband(
        &self,
        format: &Format,
        symbol: &TaggedSymbol,
        index: usize,
    ) -> Result<(), SymbolFault> {
        let (subband, waveform) = (&symbol.subbands[index], format.waveform());
        let is_contiguous = self.core.addressing == Addressing::Contiguous;
        let (legal, position) = (waveform.positions(), subband.position);
        let (phase, steps) = (
            usize::from(symbol.phase(index)),
            self.phase_steps.unwrap_or(1),
        );
        let (points, wanted) = (subband.points.len(), waveform.subcarriers);
        let may_be_short = is_contiguous && index + 1 == symbol.subbands.len();
        let message = if (index == 0 || !is_contiguous) && !legal.contains(&position) {
            let (low, high) = (legal.start, legal.end - 1);
            format!("`position` is `{position}`, but must be from {low} to {high}")
        } else if phase >= steps {
            format!("`phase` is `{phase}`, but must be from 0 to {}", steps - 1)
        } else if points != wanted && !(may_be_short && (1..wanted).contains(&points)) {
            format!("a sub-band has {points} points, but needs {wanted}; mute those not used")
        } else {
            return Ok(());
        };
        fault(index, message)
    }
}

pub(crate) fn shared_bin_refusal(bin: i64) -> String {
    format!(
        "two sub-bands share bin {bin}, which the transform engine cannot send; \
         `engine = \"tables\"` can"
    )
}

/// Walks the lists of prefixes as a core does, from its reset on.
#[derive(Clone, Copy, Debug, Default)]
pub struct PrefixCounter(usize);

impl PrefixCounter {
    /// Counts a symbol, and gives the place of its prefix in its format's list. That is the
    /// argument for its waveform's `prefix` and `symbol_length`.
    pub fn advance(&mut self, spec: &Spec, symbol: &TaggedSymbol) -> usize {
        let prefixes = &spec.formats[spec.format_of(symbol)].waveform.cyclic_prefix;
        if spec.has_formats && symbol.restart || self.0 >= prefixes.len() {
            self.0 = 0;
        }
        self.0 += 1;
        self.0 - 1
    }
}
