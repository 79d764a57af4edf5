//! Input beats and expected output beats as files for `$readmemh`.
//!
//! A line is one beat in plain hexadecimal digits: `tlast`, `tuser` and `tdata`, from the highest
//! bit down. `tdata` and `tuser` each fill whole digits, so that any language can cut them apart.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_sim::{Sample, tagged_beats};
use lutwave_spec::{Spec, TaggedSymbol, port};

use super::output::{OutputFile, Outputs};

const WORD_BITS: usize = port::Q.end();

pub struct VectorWriter {
    name: String,
    user_bits: usize,
    lanes: usize,
    sizes: PathBuf,
    input: BeatFile,
    output: BeatFile,
}

struct BeatFile {
    file: OutputFile,
    beats: u64,
}

impl VectorWriter {
    /// Starts `<name>_input.hex` and `<name>_output.hex` in `folder`.
    pub fn create(outputs: &mut Outputs, folder: &Path, spec: &Spec) -> Result<Self> {
        let path = |ending: &str| folder.join(format!("{}_{ending}", spec.name()));
        let mut start = |ending| {
            let file = outputs.create(&path(ending));
            file.map(|file| BeatFile { file, beats: 0 })
        };
        Ok(Self {
            name: spec.name().into(),
            user_bits: spec.user_bits(),
            lanes: spec.samples_per_clock(),
            sizes: path("vectors.vh"),
            input: start("input.hex")?,
            output: start("output.hex")?,
        })
    }

    pub fn write(&mut self, symbol: &TaggedSymbol, samples: &[Sample]) -> Result<()> {
        for beat in tagged_beats(symbol) {
            let data = [beat.data.into()].into_iter();
            (self.input).write(beat.last, beat.user, self.user_bits, data)?;
        }
        let beats = samples.len() / self.lanes;
        for (count, beat) in (1..).zip(samples.chunks(self.lanes)) {
            let highest_first = beat.iter().rev();
            let flag = |user, sample: &Sample| user << 1 | u64::from(sample.saturated);
            let user = highest_first.clone().fold(0, flag);
            let word = |sample: &Sample| {
                port::I.put_signed(sample.i.into()) | port::Q.put_signed(sample.q.into())
            };
            (self.output).write(count == beats, user, self.lanes, highest_first.map(word))?;
        }
        Ok(())
    }

    /// Adds `<name>_vectors.vh`, with the length and the width of each file.
    pub fn finish(self, outputs: &mut Outputs) -> Result<()> {
        let (name, prefix) = (&self.name, self.name.to_uppercase());
        let mut text =
            format!("// Sizes of the memories for {name}_input.hex and {name}_output.hex.\n");
        let sides = [
            ("INPUT", self.input, self.user_bits, WORD_BITS),
            ("OUTPUT", self.output, self.lanes, WORD_BITS * self.lanes),
        ];
        for (side, BeatFile { file, beats }, user_bits, data_bits) in sides {
            file.finish()?;
            let bits = 4 + user_bits.next_multiple_of(4) + data_bits;
            text += &format!("localparam {prefix}_{side}_BEATS = {beats};\n");
            text += &format!("localparam {prefix}_{side}_BITS = {bits};\n");
        }
        outputs.write(&self.sizes, text)
    }
}

impl BeatFile {
    fn write(
        &mut self,
        last: bool,
        user: u64,
        user_bits: usize,
        mut words: impl Iterator<Item = u64>,
    ) -> Result<()> {
        let (file, digits) = (&mut self.file, user_bits.div_ceil(4));
        write!(file, "{}{user:0digits$x}", u8::from(last))?;
        words.try_for_each(|word| write!(file, "{word:08x}"))?;
        self.beats += 1;
        Ok(writeln!(file)?)
    }
}
