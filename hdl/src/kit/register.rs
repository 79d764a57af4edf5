//! The register leaf: `q` is `d`, a chosen number of enabled clocks later.

use super::ast::{Verilog, VerilogExpression, VerilogStatement};
use super::{Block, Clocking, Direction, Flag, Logic, Signal, Value, WordFormat, block, probe};

pub struct Register<T> {
    pub clock: Clocking,
    /// A second enable, present after [`Register::gated`].
    pub load: Flag,
    pub d: Signal<T>,
    pub q: Signal<T>,
    /// The newest first.
    stages: Vec<T>,
    reset_value: Option<T>,
}

impl<T: Value> Register<T> {
    /// The export knows a register by this first line, and writes the rest into its parent.
    pub(crate) const HEADING: &str = "// A register.\n";

    /// A register that reset does not reach.
    pub fn data(format: WordFormat) -> Self {
        Self {
            clock: Clocking::input(),
            load: Flag::absent(true),
            d: Signal::new(Direction::In, format),
            q: Signal::new(Direction::Out, format),
            stages: vec![T::default()],
            reset_value: None,
        }
    }

    /// A register that is zero at power-up and after reset.
    pub fn control(format: WordFormat) -> Self {
        Self::data(format).reset_to(T::default())
    }

    /// Only a reset value of zero is also the power-up value, since that is all an iCE40 has.
    pub fn reset_to(self, value: T) -> Self {
        Self {
            reset_value: Some(value),
            ..self
        }
    }

    /// Makes a delay line. With no stages it is a wire.
    pub fn stages(self, count: usize) -> Self {
        Self {
            stages: vec![T::default(); count],
            ..self
        }
    }

    /// Adds the `load` input.
    pub fn gated(self) -> Self {
        Self {
            load: Flag::input(),
            ..self
        }
    }

    /// All stages are one vector, which a simulator moves much faster than a register each.
    fn clocked_verilog(&self) -> String {
        let (format, count) = (self.d.format(), self.stages.len() as u32);
        let (declaration, state, next) = match count {
            1 => (String::new(), "q", "d"),
            _ => (
                format!("reg [{}:0] earlier;\n", (count - 1) * format.bits - 1),
                "{q, earlier}",
                "{earlier, d}",
            ),
        };
        let every = |value| match count {
            1 => format!("{}'d{value}", format.bits),
            _ => format!("{{{count}{{{}'d{value}}}}}", format.bits),
        };
        let (power_up, on_reset) = match self.reset_value.map(|value| format.truncate(value.into()))
        {
            None => Default::default(),
            Some(0) => (
                format!("initial {state} = 0;\n"),
                format!("if (clock$reset) {state} <= 0;\n    else "),
            ),
            Some(value) => (
                String::new(),
                format!("if (clock$reset) {state} <= {};\n    else ", every(value)),
            ),
        };
        let enable = if self.load.is_present() {
            "clock$enable && load"
        } else {
            "clock$enable"
        };
        format!(
            "{declaration}{power_up}always @(posedge clock$tick)\n    {on_reset}if ({enable}) {state} <= {next};"
        )
    }
}

impl<T: Value> Logic for Register<T> {
    #[inline]
    fn update(&mut self) {
        let Some(oldest) = self.stages.len().checked_sub(1) else {
            self.q.next = self.d.val();
            return;
        };
        if !self.clock.tick.rose() {
            return;
        }
        match self.reset_value {
            Some(value) if self.clock.reset.val() => self.stages.fill(value),
            _ if self.clock.enable.val() && self.load.val() => {
                self.stages.copy_within(..oldest, 1);
                self.stages[0] = self.d.val();
            }
            _ => {}
        }
        self.q.next = self.stages[oldest];
    }

    fn hdl(&self) -> Verilog {
        if self.stages.is_empty() {
            let [q, d] = ["q", "d"].map(|port| VerilogExpression::Signal(port.into()));
            return Verilog::Combinatorial(vec![VerilogStatement::Assignment(q, d)]);
        }
        Verilog::Custom(Self::HEADING.to_owned() + &self.clocked_verilog())
    }
}

/// Written out because registers are most of a simulation: only `q` can unsettle the design.
impl<T: Value> block::Block for Register<T> {
    fn connect_all(&mut self) {}

    #[inline]
    fn update_all(&mut self) {
        self.update();
        self.clock.tick.update_all();
        self.q.update_all();
    }

    #[inline]
    fn has_changed(&self) -> bool {
        self.q.has_changed()
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        probe.visit_start_scope(name, self);
        let ports: [(&str, &dyn Block); 4] = [
            ("clock", &self.clock),
            ("load", &self.load),
            ("d", &self.d),
            ("q", &self.q),
        ];
        for (port, signal) in ports {
            signal.accept(port, probe);
        }
        probe.visit_end_scope(name, self);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kit::{cycle, unsigned};

    /// `q` after each clock, for these values of `d`, reset and enable.
    fn run<const N: usize>(mut register: Register<i64>, inputs: [(i64, u8, u8); N]) -> [i64; N] {
        inputs.map(|(d, reset, enable)| {
            register.d.next = d;
            (register.clock.reset.next, register.clock.enable.next) = (reset == 1, enable == 1);
            cycle(&mut register, |register| &mut register.clock.tick);
            register.q.val()
        })
    }

    #[test]
    fn stages_delay_by_enabled_clocks() {
        let line = |stages| Register::data(unsigned(4)).stages(stages);
        let inputs = [(17, 0, 1), (2, 0, 0), (3, 0, 1), (4, 0, 1)];
        assert_eq!(run(line(0), inputs), [1, 2, 3, 4]);
        assert_eq!(run(line(1), inputs), [1, 1, 3, 4]);
        assert_eq!(run(line(2), inputs), [0, 0, 1, 3]);
    }

    #[test]
    fn reset_reaches_only_control_registers_and_needs_no_enable() {
        let inputs = [(5, 0, 1), (6, 1, 0)];
        assert_eq!(run(Register::data(unsigned(4)), inputs), [5, 5]);
        assert_eq!(run(Register::control(unsigned(4)), inputs), [5, 0]);
        assert_eq!(run(Register::data(unsigned(4)).reset_to(9), inputs), [5, 9]);
    }
}
