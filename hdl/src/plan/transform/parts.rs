//! The memories and multipliers of the transform engine.

use lutwave_spec::{Spec, port};

use super::whole::Transform;
use crate::bits::{delay_ram_depth, index_bits};
use crate::plan::resources::{Memory, Multiplier, Parts};

impl Transform {
    /// All but the table engine that makes the edges.
    pub(crate) fn parts(&self, spec: &Spec) -> Parts {
        self.parts_of_bins()
            .and(self.parts_of_pairs())
            .and(self.parts_of_player(spec))
    }

    fn parts_of_bins(&self) -> Parts {
        let (bins, mut parts) = (self.bins(), Parts::default());
        let mut operand_bits = if bins.points.is_empty() {
            port::I.bits as u32
        } else {
            bins.bits
        };
        let mut multiply = |factor_bits, copies| {
            let bits = (std::mem::replace(&mut operand_bits, bins.bits), factor_bits);
            parts.multipliers.push(Multiplier { bits, copies });
        };
        parts.memories.push(Memory::frame_ram(
            self.size(),
            2 * bins.bits,
            self.architecture().bin_banks,
        ));
        parts.memories.extend(
            (!bins.points.is_empty()).then(|| Memory::rom(bins.points.len(), 2 * bins.bits, 1)),
        );
        if let Some((weights, product)) = &bins.weights {
            parts
                .memories
                .push(Memory::rom(weights.len(), 2 * product.factor_bits, 1));
            multiply(product.factor_bits, 4);
        }
        if let Some((phases, product)) = &bins.phases {
            parts.memories.push(Memory::rom(
                phases.turn / 8,
                2 * (product.factor_bits - 2),
                1,
            ));
            multiply(product.factor_bits, 4);
        }
        if let Some(product) = bins.gain {
            multiply(product.factor_bits, 2);
        }
        parts
    }

    fn parts_of_pairs(&self) -> Parts {
        let (built, mut parts) = (self.architecture(), Parts::default());
        for (index, pair) in self.pairs()[..built.pairs].iter().enumerate() {
            let span = 1 << (2 * (built.pairs - 1 - index));
            let lines = [(2 * span, pair.bits + 1), (span, pair.bits + 2)];
            for (delay, bits) in lines.into_iter().filter(|(delay, _)| *delay < self.size()) {
                parts.memories.extend(
                    delay_ram_depth(delay - 1).map(|depth| Memory::frame_ram(depth, 2 * bits, 1)),
                );
            }
            if let Some((product, _)) = pair.twiddle {
                parts.memories.push(Memory::rom(
                    self.turn(index) / 8,
                    2 * (product.factor_bits - 2),
                    1,
                ));
                let bits = (pair.operand_bits(), product.factor_bits);
                parts.multipliers.push(Multiplier {
                    bits,
                    copies: 4 / built.pace,
                });
            }
        }
        if built.passes > 1 {
            parts
                .memories
                .push(Memory::frame_ram(self.size(), 2 * self.pairs()[0].bits, 1));
        }
        parts
    }

    fn parts_of_player(&self, spec: &Spec) -> Parts {
        let (samples, built, mut parts) = (self.samples(), self.architecture(), Parts::default());
        parts.memories.push(Memory::frame_ram(
            built.sample_banks * self.size(),
            2 * samples.bits,
            1,
        ));
        if !samples.ramp.is_empty() {
            parts
                .memories
                .push(Memory::rom(samples.ramp.len(), samples.ramp_bits - 1, 1));
            let copies = if built.period >= 4 { 1 } else { 2 };
            parts.multipliers.push(Multiplier {
                bits: (samples.bits, samples.ramp_bits + 1),
                copies,
            });
        }
        if self.edge_length() > 0 {
            let depth = self.edge_banks(spec) << index_bits(self.edge_length()).max(1);
            parts
                .memories
                .push(Memory::frame_ram(depth, 2 * samples.output.total_bits, 1));
        }
        parts
    }
}
