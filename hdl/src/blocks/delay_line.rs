//! A shift register that moves on `shift`: registers when it is short, a RAM when it is long.

use crate::bits::index_bits;
use crate::kit::*;

#[derive(ClockedBlock)]
pub struct DelayLine {
    pub clock: Clocking,
    pub shift: Flag,
    pub d: Wire,
    pub q: Wire,
    /// The stages themselves, or the RAM's read address.
    registers: Register<i64>,
    ram: Vec<Ram>,
    in_ram: Choice,
    write_ahead: Constant,
}

impl DelayLine {
    pub fn new(format: Format, stages: usize) -> Self {
        let address_bits = Self::ram_depth(stages).map(index_bits);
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
            ram: address_bits
                .map(|bits| Ram::new(format, bits).gated())
                .into_iter()
                .collect(),
            in_ram: Choice::new(address_bits.is_some()),
            write_ahead: Constant::new(stages.saturating_sub(1)),
        }
    }

    /// Words of the RAM, if a line of this length has one.
    pub fn ram_depth(stages: usize) -> Option<usize> {
        (stages > 8).then(|| stages.next_power_of_two())
    }
}

impl Logic for DelayLine {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, registers);
        self.registers.load.next = self.shift.val();
        if self.in_ram.val() {
            clock!(self, clock, ram[0]);
            self.registers.d.next = self.registers.q.val() + 1;
            self.ram[0].write.next = self.shift.val() & self.clock.enable.val();
            self.ram[0].write_address.next = self.registers.q.val() + self.write_ahead.val();
            self.ram[0].write_data.next = self.d.val();
            self.ram[0].read.next = self.shift.val();
            self.ram[0].address.next = self.registers.q.val();
            self.q.next = self.ram[0].data.val();
        } else {
            self.registers.d.next = self.d.val();
            self.q.next = self.registers.q.val();
        }
    }
}
