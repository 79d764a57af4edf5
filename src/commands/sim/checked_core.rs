//! The simulated core, with each of its outputs held against the bit-exact model.

use std::collections::VecDeque;
use std::io::Write;

use anyhow::{Result, bail, ensure};
use lutwave_golden::Subband;
use lutwave_hdl::Plan;
use lutwave_sim::{Bench, Counts, Model, Output, Sample, Traffic, beats};

pub struct CheckedCore<'a> {
    bench: Bench<'a>,
    model: Model<'a>,
    due: VecDeque<Output>,
    checked: u64,
}

impl<'a> CheckedCore<'a> {
    pub fn new(plan: &'a Plan, vcd: Option<impl Write + 'a>) -> Self {
        let mut bench = Bench::new(plan, Traffic::Paced);
        if let Some(file) = vcd {
            bench.trace_to(file);
        }
        Self {
            bench,
            model: Model::new(plan),
            due: VecDeque::new(),
            checked: 0,
        }
    }

    /// Feeds a symbol, and gives the samples that the core must have put out by the finish.
    pub fn send(&mut self, symbol: &[Subband]) -> Result<Vec<Sample>> {
        let samples = self.model.symbol(symbol);
        let expected = samples.iter().enumerate().map(|(index, &sample)| Output {
            sample,
            last: index + 1 == samples.len(),
        });
        self.due.extend(expected);
        let outputs = self.bench.send(&beats(symbol))?;
        self.check(&outputs)?;
        Ok(samples)
    }

    pub fn finish(mut self) -> Result<Counts> {
        let outputs = self.bench.drain()?;
        self.check(&outputs)?;
        let missing = self.due.len();
        ensure!(missing == 0, "the core left out {missing} samples");
        Ok(self.bench.counts())
    }

    fn check(&mut self, outputs: &[Output]) -> Result<()> {
        for output in outputs {
            let index = self.checked;
            match self.due.pop_front() {
                Some(due) if due == *output => self.checked += 1,
                Some(due) => {
                    bail!("sample {index}: the core gave {output:?}, and its model {due:?}")
                }
                None => bail!("sample {index}: the core gave more samples than its model"),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_that_differs_from_the_model_is_an_error() {
        let spec = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/nbiot_3.toml");
        let plan = crate::load_plan(spec).unwrap();
        let mut core = CheckedCore::new(&plan, None::<Vec<u8>>);
        core.send(&[Subband::new(0, [0, 1, 2])]).unwrap();
        core.due[100].sample.q ^= 1;
        assert!(
            core.finish()
                .unwrap_err()
                .to_string()
                .starts_with("sample 100:")
        );
    }
}
