//! Checks a sub-band's phase and a symbol's format. Latency 1; the outputs hold until the next load.
//! A core that has neither gets constants.

use lutwave_spec::{Spec, port};

use super::beat::format_number;
use crate::bits::index_bits;
use crate::blocks::general::Lookup;
use crate::kit::*;

/// Takes and checks the upper half of `tuser`.
#[derive(ClockedBlock)]
pub struct TagDecoder {
    pub clock: Clocking,
    pub user: Wire,
    pub taking_header: Flag,
    pub at_symbol_start: Flag,
    pub offered_format: Wire,
    pub coming_format: Wire,
    pub phase: Wire,
    pub format: Wire,
    pub restart: Flag,
    pub illegal: Flag,
    offered_phase: Wire,
    held_phase: Register<i64>,
    wrong_phase: Register<bool>,
    legal_format: Lookup,
    held_format: Register<i64>,
    wrong_format: Register<bool>,
    held_restart: Register<bool>,
    phase_field: BitField,
    format_field: BitField,
    restart_field: BitField,
    phase_steps: Constant,
    phase_bits: Constant,
    formats: Constant,
    wraps_by_itself: Choice,
}

impl TagDecoder {
    pub fn new(spec: &Spec) -> Self {
        let (steps, formats) = (spec.phase_steps().unwrap_or(1), spec.formats().len());
        let (has_phase, has_formats) = (spec.phase_steps().is_some(), spec.has_formats());
        let field = |field: port::Field, is_read: bool| {
            if is_read {
                field.into()
            } else {
                BitField::default()
            }
        };
        fn held<T: Value>(format: WordFormat, is_read: bool) -> Register<T> {
            Register::data(format).stages(is_read.into()).gated()
        }
        let (phase, format) = (unsigned(index_bits(steps)), format_number(spec));
        Self {
            clock: Clocking::input(),
            user: Wire::input(unsigned(spec.user_bits() as u32)),
            taking_header: Flag::input(),
            at_symbol_start: Flag::input(),
            offered_format: Wire::output(BitField::from(port::FORMAT).format()),
            coming_format: Wire::output(format),
            phase: Wire::output(phase),
            format: Wire::output(format),
            restart: Flag::output(),
            illegal: Flag::output(),
            offered_phase: Wire::local(BitField::from(port::PHASE).format()),
            held_phase: held(phase, has_phase),
            wrong_phase: held(BIT, has_phase),
            legal_format: Lookup::new(
                (0..1 << port::FORMAT.bits).map(|number| number * usize::from(number < formats)),
            ),
            held_format: held(format, has_formats),
            wrong_format: held(BIT, has_formats),
            held_restart: held(BIT, has_formats),
            phase_field: field(port::PHASE, has_phase),
            format_field: field(port::FORMAT, has_formats),
            restart_field: field(port::RESTART, has_formats),
            phase_steps: Constant::new(steps),
            phase_bits: Constant::new(index_bits(steps)),
            formats: Constant::new(formats),
            wraps_by_itself: Choice::new(steps.is_power_of_two()),
        }
    }
}

impl Logic for TagDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self,
            clock,
            held_phase,
            wrong_phase,
            held_format,
            wrong_format,
            held_restart
        );
        self.offered_phase.next = self.user.val() >> self.phase_field;
        self.held_phase.load.next = self.taking_header.val();
        self.held_phase.d.next = self.offered_phase.val();
        self.wrong_phase.load.next = self.taking_header.val();
        if self.wraps_by_itself.val() {
            self.wrong_phase.d.next = (self.offered_phase.val() >> self.phase_bits.val()) != 0;
            self.phase.next = self.held_phase.q.val();
        } else {
            self.wrong_phase.d.next = self.offered_phase.val() >= self.phase_steps.val();
            if self.wrong_phase.q.val() {
                self.phase.next = 0;
            } else {
                self.phase.next = self.held_phase.q.val();
            }
        }

        self.offered_format.next = self.user.val() >> self.format_field;
        self.legal_format.index.next = self.offered_format.val();
        self.held_format.load.next = self.taking_header.val() & self.at_symbol_start.val();
        self.held_format.d.next = self.legal_format.value.val();
        self.wrong_format.load.next = self.held_format.load.val();
        self.wrong_format.d.next = self.offered_format.val() >= self.formats.val();
        self.held_restart.load.next = self.held_format.load.val();
        self.held_restart.d.next = (self.user.val() >> self.restart_field).any();
        if self.at_symbol_start.val() {
            self.coming_format.next = self.legal_format.value.val();
        } else {
            self.coming_format.next = self.held_format.q.val();
        }
        self.format.next = self.held_format.q.val();
        self.restart.next = self.held_restart.q.val();
        self.illegal.next = self.wrong_phase.q.val() | self.wrong_format.q.val();
    }
}
