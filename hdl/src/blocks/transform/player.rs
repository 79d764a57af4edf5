//! Plays each transformed symbol: its prefix, its body, and its window or its edges.
//!
//! It takes `period` clocks for a sample, since a player that outran the transform would leave gaps.

use lutwave_spec::{Spec, Waveform};

use super::edge_adder::EdgeAdder;
use super::frame_buffer::FrameBuffer;
use super::window::Window;
use crate::bits::index_bits;
use crate::blocks::general::{Counter, RunCounter, RunEntry};
use crate::blocks::output::SampleFlags;
use crate::kit::*;
use crate::plan::Transform;

bit_fields! {
    /// What a run is to its symbol.
    struct Role(size: usize) {
        rising: 1,
        /// The falling edge, or the samples that the window's tail repeats.
        falling: 1,
        first_time: index_bits(size),
    }
}

fn program(wave: &Waveform, fields: Role) -> Vec<RunEntry> {
    let (size, window, edge) = (wave.fft_size, wave.window, wave.taps.len() - 1);
    let (rising, falling) = (true << fields.rising, true << fields.falling);
    let symbol = |&prefix: &usize| {
        let runs = match window {
            0 => vec![(edge, rising), (prefix + size - edge, 0), (edge, falling)],
            _ => vec![
                (window, rising),
                (prefix, 0),
                (window, falling),
                (size - window, 0),
            ],
        };
        let mut time = -((window + prefix) as i64);
        let end = (size + edge) as i64;
        runs.into_iter()
            .filter(|(length, _)| *length > 0)
            .map(move |(length, role)| {
                let role = role | time << fields.first_time;
                time += length as i64;
                RunEntry {
                    length,
                    ends_symbol: time == end,
                    role,
                }
            })
    };
    wave.cyclic_prefix.iter().flat_map(symbol).collect()
}

/// Reads each transformed symbol in the order in which it is sent.
#[derive(ClockedBlock)]
pub struct Player {
    pub clock: Clocking,
    pub frame_waits: Flag,
    pub takes_frame: Flag,
    pub ends_frame: Flag,
    pub instant: Wire,
    /// What the frame buffers hold for `instant`.
    pub sample: [Wire; 2],
    pub edge_sample: [Wire; 2],
    pub flags: SampleFlags,
    pub total: [Wire; 2],
    pub tail: [Wire; 2],
    pace: Counter,
    runs: RunCounter,
    address: Register<i64>,
    window: Optional<Window>,
    edge_adder: Optional<EdgeAdder>,
    late_valid: Register<bool>,
    late_last: Register<bool>,
    late_role: Register<i64>,
    fields: Role,
    raise: Constant,
    _latency: usize,
}

impl Player {
    pub fn new(spec: &Spec, plan: &Transform) -> Self {
        let (samples, fields, period) = (
            plan.samples(),
            Role::new(plan.size()),
            plan.architecture().period,
        );
        let total = signed(samples.output.total_bits);
        let window = Optional::when(!samples.ramp.is_empty(), || Window::new(plan));
        let edge_adder = Optional::when(plan.edge_length() > 0, || EdgeAdder::new(samples));
        let shaping = window.get().map_or(0, Window::latency)
            + edge_adder.get().map_or(0, |_| EdgeAdder::LATENCY);
        let depth = FrameBuffer::READ_LATENCY + shaping;
        Self {
            clock: Clocking::input(),
            frame_waits: Flag::input(),
            takes_frame: Flag::output(),
            ends_frame: Flag::output(),
            instant: Wire::output(fields.first_time.format()),
            sample: rails(|| Wire::input(signed(samples.bits))),
            edge_sample: rails(|| Wire::input(total)),
            flags: SampleFlags::new(Direction::Out),
            total: rails(|| Wire::output(total)),
            tail: rails(|| Wire::output(total)),
            pace: Counter::new(period),
            runs: RunCounter::new(&program(spec.waveform(), fields), fields.format(), true),
            address: Register::control(fields.first_time.format()).gated(),
            window,
            edge_adder,
            late_valid: Register::control(BIT).stages(depth),
            late_last: Register::data(BIT).stages(depth),
            late_role: Register::data(unsigned(fields.falling.end())).stages(depth),
            fields,
            raise: Constant::new(samples.raise),
            _latency: period + depth,
        }
    }

    /// Clocks from `frame_waits` to the first `total`.
    pub fn latency(&self) -> usize {
        self._latency
    }
}

impl Logic for Player {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(
            self, clock, pace, runs, address, late_valid, late_last, late_role
        );
        self.pace.advance.next = self.runs.running.val();
        self.runs.last_clock.next = self.pace.last.val();
        self.runs.first_run.next = 0;
        self.runs.symbol_waits.next = self.frame_waits.val();
        self.takes_frame.next = self.runs.takes_symbol.val();
        self.ends_frame.next = self.runs.sample_end.val() & self.runs.symbol_done.val();
        self.address.load.next = self.runs.step.val();
        if self.runs.run_done.val() {
            self.address.d.next = self.runs.coming_role.val() >> self.fields.first_time;
        } else {
            self.address.d.next = self.address.q.val() + 1;
        }
        self.instant.next = self.address.q.val();

        self.late_valid.d.next = self.runs.sample_end.val();
        self.late_last.d.next = self.runs.symbol_done.val();
        self.late_role.d.next = self.runs.role.val();
        self.flags.valid.next = self.late_valid.q.val();
        self.flags.last.next = self.late_last.q.val();
        self.flags.head.next = (self.late_role.q.val() >> self.fields.rising).any();
        self.flags.keep.next =
            self.late_valid.q.val() & (self.late_role.q.val() >> self.fields.falling).any();

        if self.window.present.val() {
            clock!(self, clock, window);
            self.window.valid.next = self.runs.sample_end.val();
            self.window.head.next = (self.runs.role.val() >> self.fields.rising).any();
            self.window.remaining.next = self.runs.remaining.val();
            for rail in 0..2 {
                self.window.sample[rail].next = self.sample[rail].val();
                self.total[rail].next = self.window.total[rail].val();
                self.tail[rail].next = self.window.tail[rail].val();
            }
        } else if self.edge_adder.present.val() {
            clock!(self, clock, edge_adder);
            self.edge_adder.rising.next = (self.runs.role.val() >> self.fields.rising).any();
            self.edge_adder.falling.next = (self.runs.role.val() >> self.fields.falling).any();
            for rail in 0..2 {
                self.edge_adder.sample[rail].next = self.sample[rail].val();
                self.edge_adder.edge_sample[rail].next = self.edge_sample[rail].val();
                self.total[rail].next = self.edge_adder.total[rail].val();
                self.tail[rail].next = 0;
            }
        } else {
            for rail in 0..2 {
                self.total[rail].next = self.sample[rail].val() << self.raise.val();
                self.tail[rail].next = 0;
            }
        }
    }
}
