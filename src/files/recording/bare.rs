//! Samples with no header, as radios write them and as they pass through a pipe.

use anyhow::Result;

use super::dataset::Dataset;
use super::datatype::{Datatype, Part};
use super::notes::Notes;
use crate::files::Input;

/// The full scale of a core's output.
pub(super) const CORE_FULL_SCALE: f64 = 32768.0;

/// How I and Q are stored where no metadata says it. The lowest byte comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum SampleFormat {
    /// Signed 16-bit integers
    Cs16,
    /// 32-bit floats
    Cf32,
    /// Unsigned bytes around 127.5, as `rtl_sdr` writes them
    Cu8,
    /// Signed bytes, as `hackrf_transfer` reads and writes them
    Cs8,
}

impl SampleFormat {
    pub(super) fn datatype(self) -> Datatype {
        Datatype::complex(match self {
            Self::Cs16 => Part::I16,
            Self::Cf32 => Part::F32,
            Self::Cu8 => Part::U8,
            Self::Cs8 => Part::I8,
        })
    }
}

/// `input` holds nothing but samples of this datatype.
pub(super) fn open(input: Input, datatype: Datatype, source: &'static str) -> Result<Dataset> {
    const EVIDENCE_BYTES: u64 = 64 << 10;
    let (head, input) = input.peek(EVIDENCE_BYTES)?;
    // A core's floats end at 1. The golden model's, which have no scale, pass that.
    let is_past_one = |x: &num_complex::Complex64| x.re.abs().max(x.im.abs()) > 1.0;
    let is_golden = datatype.is_float() && datatype.decode(&head).iter().any(is_past_one);
    // Half of a real signal is its mirror image.
    let share = if datatype.is_real() { 0.5 } else { 1.0 };
    Ok(Dataset {
        paths: [input.path().into(), input.path().into()],
        length: input.length(),
        bytes: input,
        datatype,
        datatype_source: source,
        core_code: (!is_golden).then(|| share * datatype.full_scale() / CORE_FULL_SCALE),
        sample_rate_hz: None,
        notes: Notes::default(),
        spec: None,
        warnings: Vec::new(),
    })
}
