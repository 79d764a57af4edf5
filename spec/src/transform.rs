//! Which specs the transform engine takes.

use crate::{CoreOptions, Engine, Kind, Spec, SpecError, Spreading, Table};

impl Spec {
    /// The same waveform from this engine, or the reason why it cannot make it. The transform
    /// engine has no `table` or `table_bits`, so it drops them. The [`text`](Self::text) is still
    /// this spec's.
    pub fn with_engine(&self, engine: Engine) -> Result<Self, SpecError> {
        let mut spec = Self {
            engine,
            ..self.clone()
        };
        if engine == Engine::Transform {
            self.check_transform()?;
            spec.has_kernels = false;
            spec.core = CoreOptions {
                table: Table::Compact,
                table_bits: None,
                ..spec.core
            };
        }
        Ok(spec)
    }

    pub(crate) fn check_transform(&self) -> Result<(), SpecError> {
        let (waveform, core) = (self.waveform(), &self.core);
        let (size, load) = (waveform.fft_size, core.max_subbands * waveform.subcarriers);
        let is_clipped = matches!(
            core.table,
            Table::Direct {
                clip_db: Some(_),
                ..
            }
        );
        let has_bins = self.line_of("waveform.tone_bins").is_some() || self.format().is_scattered();
        let odd_size = format!("`fft_size = {size}`, which is not a power of two");
        let crowd = format!(
            "`max_subbands = {}`, which is {load} subcarriers in {size} bins",
            core.max_subbands
        );
        let obstacles = [
            (self.has_formats, "format", "[[format]] tables"),
            (
                waveform.kind == Kind::FOfdm,
                "waveform.kind",
                "`kind = \"f-ofdm\"`",
            ),
            (!size.is_power_of_two(), "waveform.fft_size", &odd_size),
            (
                waveform.spreading != Spreading::None,
                "waveform.spreading",
                "`spreading`",
            ),
            (waveform.half_shift, "waveform.half_shift", "`half_shift`"),
            (has_bins, "waveform.tone_bins", "`tone_bins`"),
            (is_clipped, "core.clip_db", "`clip_db`"),
            (
                self.samples_per_clock > 1,
                "core.samples_per_clock",
                "`samples_per_clock`",
            ),
            (load > size, "core.max_subbands", &crowd),
        ];
        match obstacles.into_iter().find(|(holds, ..)| *holds) {
            Some((_, path, what)) => Err(SpecError::new(self.line_of(path), refusal(what))),
            None => Ok(()),
        }
    }
}

pub(crate) fn refusal(what: &str) -> String {
    format!("the transform engine does not take {what}; `engine = \"tables\"` does")
}
