//! Arithmetic on words, as gates and carry chains.

use super::netlist::{Bit, Kind, Netlist};

/// A number in two's complement, lowest bit first. Its last bit repeats for ever.
#[derive(Clone)]
pub(super) struct Word(Vec<Bit>);

impl Word {
    pub fn new(bits: impl IntoIterator<Item = Bit>, is_signed: bool) -> Self {
        let mut bits: Vec<_> = bits
            .into_iter()
            .chain((!is_signed).then_some(Bit::ZERO))
            .collect();
        while matches!(bits[..], [.., below, last] if below == last) {
            bits.pop();
        }
        Self(bits)
    }

    pub fn constant(value: i64) -> Self {
        Self::new(
            (0..64).map(|place| [Bit::ZERO, Bit::ONE][(value >> place & 1) as usize]),
            true,
        )
    }

    pub fn flag(bit: Bit) -> Self {
        Self::new([bit], false)
    }

    pub fn bits(&self) -> &[Bit] {
        &self.0
    }

    pub fn bit(&self, place: usize) -> Bit {
        self.0[place.min(self.0.len() - 1)]
    }

    /// As a net of this format holds it.
    pub fn fitted(&self, (bits, is_signed): (usize, bool)) -> Self {
        Self::new((0..bits).map(|place| self.bit(place)), is_signed)
    }

    pub fn is_flag(&self) -> bool {
        self.0.len() <= 2 && self.bit(1) == Bit::ZERO
    }

    pub fn inverted(&self) -> Self {
        Self(self.0.iter().map(|&bit| !bit).collect())
    }

    fn moved(&self, places: usize, is_up: bool) -> Self {
        let up = |place: usize| {
            place
                .checked_sub(places)
                .map_or(Bit::ZERO, |from| self.bit(from))
        };
        match is_up {
            true => Self::new((0..self.0.len() + places).map(up), true),
            false => Self::new(
                (0..self.0.len()).map(|place| self.bit(place + places)),
                true,
            ),
        }
    }
}

impl Netlist {
    pub fn bitwise(
        &mut self,
        a: &Word,
        b: &Word,
        mut gate: impl FnMut(&mut Self, Bit, Bit) -> Bit,
    ) -> Word {
        let places = 0..a.0.len().max(b.0.len());
        Word::new(
            places.map(|place| gate(self, a.bit(place), b.bit(place))),
            true,
        )
    }

    pub fn choose(&mut self, test: Bit, yes: &Word, no: &Word) -> Word {
        self.bitwise(yes, no, |netlist, yes, no| netlist.mux(test, yes, no))
    }

    /// Whether any bit is set, from a tree of four bits to a branch.
    pub fn any(&mut self, bits: &[Bit]) -> Bit {
        if bits.len() <= 4 {
            return bits.iter().fold(Bit::ZERO, |any, &bit| self.or(any, bit));
        }
        let branches: Vec<_> = bits.chunks(4).map(|branch| self.any(branch)).collect();
        self.any(&branches)
    }

    pub fn add(&mut self, a: &Word, b: &Word, mut carry: Bit) -> Word {
        let sum = |place| {
            let sum;
            (sum, carry) = self.full_adder(a.bit(place), b.bit(place), carry);
            sum
        };
        Word::new((0..=a.0.len().max(b.0.len())).map(sum), true)
    }

    /// The sum of several words, each with whether it is subtracted. As in Yosys, one chain ends it,
    /// and gates first bring three words down to two.
    pub fn total(&mut self, terms: Vec<(Word, bool)>) -> Word {
        let (mut words, mut carries) = (Vec::new(), Vec::new());
        let has_spare = terms.len() > 2;
        for (word, is_subtracted) in terms {
            match is_subtracted {
                true => {
                    words.push(word.inverted());
                    carries.push(Bit::ONE);
                }
                false if has_spare && word.is_flag() => carries.push(word.bit(0)),
                false => words.push(word),
            }
        }
        // The chain takes one single bit, and each rank of gates another.
        words.resize(words.len().max(2).max(carries.len() + 1), Word::constant(0));
        let mut carry = || carries.pop().unwrap_or(Bit::ZERO);
        while let [.., a, b, c] = &words[..] {
            let differs = self.bitwise(a, b, Self::xor);
            let sum = self.bitwise(&differs, c, Self::xor);
            let places = 0..differs.0.len().max(a.0.len()).max(c.0.len());
            let majority = places.map(|n| self.mux(differs.bit(n), c.bit(n), a.bit(n)));
            let carried = Word::new([carry()].into_iter().chain(majority), true);
            words.truncate(words.len() - 3);
            words.splice(..0, [sum, carried]);
        }
        self.add(&words[0], &words[1], carry())
    }

    pub fn is_less(&mut self, a: &Word, b: &Word) -> Bit {
        let is_fixed = |word: &Word| word.0.iter().all(|bit| bit.is_constant());
        let width = a.0.len().max(b.0.len());
        if width > 5 || !(is_fixed(a) || is_fixed(b)) {
            return self.add(a, &b.inverted(), Bit::ONE).bit(width);
        }
        // A few bits against a constant fit one LUT.
        (0..width).fold(Bit::ZERO, |less, place| {
            let differs = self.xor(a.bit(place), b.bit(place));
            self.mux(
                differs,
                if place + 1 == width { a } else { b }.bit(place),
                less,
            )
        })
    }

    pub fn shift(&mut self, word: &Word, places: &Word, is_up: bool) -> Word {
        let stages = places.0.iter().enumerate().take(9);
        stages.fold(word.clone(), |word, (stage, &bit)| match bit {
            Bit::ZERO => word,
            _ => self.choose(bit, &word.moved(1 << stage, is_up), &word),
        })
    }

    /// A DSP block's product, unless a factor is a constant power of two.
    pub fn multiply(&mut self, a: &Word, b: &Word) -> Word {
        for (word, factor) in [(a, b), (b, a)] {
            match &factor.0[..] {
                [Bit::ZERO] => return factor.clone(),
                [low @ .., Bit::ONE, Bit::ZERO] if low.iter().all(|&bit| bit == Bit::ZERO) => {
                    return word.moved(low.len(), true);
                }
                _ => {}
            }
        }
        let block = self.cell(Kind::Product, [&a.0[..], &b.0].concat());
        Word::new(
            (0..a.0.len() + b.0.len()).map(|_| self.cell(Kind::Product, vec![block])),
            true,
        )
    }
}
