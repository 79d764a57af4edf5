//! A shift register that moves on `shift`: registers when it is short, a RAM when it is long.

use crate::bits::{delay_ram_depth, index_bits};
use crate::kit::*;

/// Delays a word by a fixed number of shifts.
#[derive(ClockedBlock)]
pub struct DelayLine {
    pub clock: Clocking,
    pub shift: Flag,
    pub d: Wire,
    pub q: Wire,
    /// The stages themselves, or the RAM's read address.
    registers: Register<i64>,
    ram: Optional<Ram>,
    write_ahead: Constant,
}

impl DelayLine {
    pub fn new(format: WordFormat, stages: usize) -> Self {
        Self::with_ram(format, stages, |bits| Ram::new(format, bits))
    }

    /// For wide words, which are worth a block RAM sooner.
    pub fn for_frames(format: WordFormat, stages: usize) -> Self {
        Self::with_ram(format, stages, |bits| Ram::for_frames(format, 1 << bits))
    }

    fn with_ram(format: WordFormat, stages: usize, ram: impl Fn(u32) -> Ram) -> Self {
        let address_bits = delay_ram_depth(stages).map(index_bits);
        let registers = match address_bits {
            Some(bits) => Register::control(unsigned(bits)),
            None => Register::data(format).stages(stages),
        };
        Self {
            clock: Clocking::input(),
            shift: Flag::input(),
            d: Wire::input(format),
            q: Wire::output(format),
            registers: registers.gated(),
            ram: address_bits.map(|bits| ram(bits).gated()).into(),
            write_ahead: Constant::new(stages.saturating_sub(1)),
        }
    }
}

impl Logic for DelayLine {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers);
        self.registers.load.next = self.shift.val();
        if self.ram.present.val() {
            clock!(self, clock, ram);
            self.registers.d.next = self.registers.q.val() + 1;
            self.ram.write.next = self.shift.val() & self.clock.enable.val();
            self.ram.write_address.next = self.registers.q.val() + self.write_ahead.val();
            self.ram.write_data.next = self.d.val();
            self.ram.read.next = self.shift.val();
            self.ram.address.next = self.registers.q.val();
            self.q.next = self.ram.data.val();
        } else {
            self.registers.d.next = self.d.val();
            self.q.next = self.registers.q.val();
        }
    }
}
