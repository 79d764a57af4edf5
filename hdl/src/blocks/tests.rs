//! Each block by itself, against plain arithmetic. The blocks that only connect others, and those
//! that need a whole plan, are tested in whole cores.

use std::collections::VecDeque;

use num_complex::Complex;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::general::*;
use super::output::{Overlap, Saturator};
use super::tables::accumulator::Accumulator;
use super::tables::lut2::Lut2;
use super::tables::phase_accumulator::PhaseAccumulator;
use super::tables::range_switch::RangeSwitch;
use crate::kit::*;
use crate::plan::Phases;

type Pair = Complex<i64>;

/// Drives one block a clock at a time, after a reset.
struct Rig<B> {
    block: B,
    clock: fn(&mut B) -> &mut Clocking,
    rng: ChaCha8Rng,
}

impl<B: Block> Rig<B> {
    fn new(block: B, clock: fn(&mut B) -> &mut Clocking) -> Self {
        let mut rig = Self {
            block,
            clock,
            rng: ChaCha8Rng::seed_from_u64(1),
        };
        clock(&mut rig.block).reset.next = true;
        rig.tick();
        clock(&mut rig.block).reset.next = false;
        clock(&mut rig.block).enable.next = true;
        rig
    }

    fn tick(&mut self) {
        cycle(&mut self.block, |block| &mut (self.clock)(block).tick);
    }

    /// Gives a new input at each clock. `drive` says what is due `latency` clocks later, if anything.
    /// Now and then the enable is low for a clock, which must change nothing.
    fn stream<T: PartialEq + std::fmt::Debug>(
        &mut self,
        latency: usize,
        mut drive: impl FnMut(&mut B, usize, &mut ChaCha8Rng) -> Option<T>,
        read: impl Fn(&B) -> T,
    ) {
        let mut due: VecDeque<Option<T>> = (0..latency).map(|_| None).collect();
        let mut checked = 0;
        for time in 0..600 {
            due.push_back(drive(&mut self.block, time, &mut self.rng));
            settle(&mut self.block);
            if let Some(expected) = due.pop_front().flatten() {
                assert_eq!(read(&self.block), expected, "at clock {time}");
                checked += 1;
            }
            for enable in [false, true].into_iter().skip(usize::from(time % 7 != 0)) {
                (self.clock)(&mut self.block).enable.next = enable;
                self.tick();
            }
        }
        assert!(checked > 40);
    }
}

/// Sets both rails at random within ±`most`, the ends included often.
fn randomise(rails: &mut [Wire; 2], most: i64, rng: &mut ChaCha8Rng) -> Pair {
    for rail in rails.iter_mut() {
        rail.next = rng
            .gen_range(-most - most / 4..=most + most / 4)
            .clamp(-most, most);
    }
    pair(rails)
}

fn pair(rails: &[Wire; 2]) -> Pair {
    Pair::new(rails[0].val(), rails[1].val())
}

#[test]
fn a_counter_wraps_and_flags_its_ends() {
    for count in [1, 2, 5, 8] {
        let mut value = 0;
        let drive = |counter: &mut Counter, _, rng: &mut ChaCha8Rng| {
            counter.advance.next = rng.r#gen();
            value = (value + i64::from(counter.advance.next)) % count;
            Some((value, value == 0, value == count - 1))
        };
        let read =
            |counter: &Counter| (counter.value.val(), counter.first.val(), counter.last.val());
        Rig::new(Counter::new(count as usize), |block| &mut block.clock).stream(1, drive, read);
    }
}

#[test]
fn an_occupancy_counter_knows_when_it_fills() {
    let mut level = 0;
    let drive = |counter: &mut Occupancy, _, rng: &mut ChaCha8Rng| {
        (counter.up.next, counter.down.next) = (level < 3 && rng.r#gen(), level > 0 && rng.r#gen());
        let any = level > 0;
        level += i32::from(counter.up.next) - i32::from(counter.down.next);
        Some((any, level == 3))
    };
    Rig::new(Occupancy::new(3), |block| &mut block.clock).stream(0, drive, |counter| {
        (counter.any.val(), counter.will_be_full.val())
    });
}

#[test]
fn a_delay_line_delays_in_registers_and_in_ram() {
    for stages in [1, 8, 9, 16, 21] {
        let mut pushed = Vec::new();
        let drive = |line: &mut DelayLine, time, rng: &mut ChaCha8Rng| {
            (line.shift.next, line.d.next) = (rng.r#gen(), time as i64);
            pushed.extend(line.shift.next.then_some(time as i64));
            pushed.len().checked_sub(stages).map(|index| pushed[index])
        };
        Rig::new(DelayLine::new(unsigned(10), stages), |block| {
            &mut block.clock
        })
        .stream(1, drive, |line| line.q.val());
    }
}

#[test]
fn a_modular_adder_is_right_for_every_input() {
    for modulus in [32, 40, 56] {
        for (mut adder, sign) in [
            (ModularAdder::sum(modulus), 1),
            (ModularAdder::difference(modulus), -1),
        ] {
            let modulus = modulus as i64;
            for both in 0..modulus * modulus {
                (adder.a.next, adder.b.next) = (both / modulus, both % modulus);
                settle(&mut adder);
                assert_eq!(
                    adder.result.val(),
                    (adder.a.next + sign * adder.b.next).rem_euclid(modulus)
                );
            }
        }
    }
}

#[test]
fn a_rotator_turns_swaps_and_mutes_exactly() {
    let mut controls = (false, false, 0);
    let drive = |rotator: &mut Rotator, _, rng: &mut ChaCha8Rng| {
        let odd = randomise(&mut rotator.code, 127, rng) * 2 + Pair::new(1, 1);
        let (active, swap, turn) = std::mem::replace(
            &mut controls,
            (rng.gen_bool(0.8), rng.r#gen(), rng.gen_range(0..4)),
        );
        (rotator.active.next, rotator.swap.next, rotator.turn.next) = controls;
        let swapped = if swap { Pair::new(odd.im, odd.re) } else { odd };
        active
            .then(|| swapped * Pair::I.powu(turn as u32))
            .or(controls.0.then_some(Pair::ZERO))
    };
    let mut rig = Rig::new(Rotator::new(8), |block| &mut block.clock);
    rig.tick();
    rig.stream(1, drive, |rotator| pair(&rotator.value));
}

#[test]
fn a_multiplier_gives_the_same_product_in_one_two_or_four_clocks() {
    for (clocks, period) in [(1, 1), (2, 2), (2, 3), (4, 4), (4, 7)] {
        let multiplier = Multiplier::new(signed(16), signed(12), 3, signed(26), clocks);
        let drive = |block: &mut Multiplier, time: usize, rng: &mut ChaCha8Rng| {
            let (a, b) = (
                randomise(&mut block.a, 32767, rng),
                randomise(&mut block.b, 2047, rng),
            );
            block.load.next = time.is_multiple_of(period);
            let cut = |product: i64| product.div_euclid(8);
            let product = Pair::new(
                cut(a.re * b.re) - cut(a.im * b.im),
                cut(a.re * b.im) + cut(a.im * b.re),
            );
            block.load.next.then_some(product)
        };
        let latency = multiplier.latency();
        Rig::new(multiplier, |block| &mut block.clock)
            .stream(latency, drive, |block| pair(&block.product));
    }
}

#[test]
fn three_multipliers_make_a_complex_product() {
    let drive = |block: &mut GaussMultiplier, _, rng: &mut ChaCha8Rng| {
        Some(randomise(&mut block.a, 32767, rng) * randomise(&mut block.b, 2047, rng))
    };
    let mut rig = Rig::new(
        GaussMultiplier::new(signed(16), signed(12), 0, signed(29), false),
        |block| &mut block.clock,
    );
    rig.stream(GaussMultiplier::LATENCY, drive, |block| {
        pair(&block.product)
    });
}

#[test]
fn an_accumulator_weighs_its_lanes_and_adds_its_slots() {
    for (shifts, slots) in [
        (vec![0], 1),
        (vec![0; 12], 1),
        (vec![0, 0, 0, 1, 1, 1, 2], 3),
        (vec![0], 5),
    ] {
        let accumulator = Accumulator::new(signed(8), &shifts, slots, signed(15));
        let mut total = Pair::ZERO;
        let drive = |block: &mut Accumulator, time: usize, rng: &mut ChaCha8Rng| {
            let lanes = block.inputs.iter_mut().zip(&shifts);
            let sum: Pair = lanes
                .map(|(input, shift)| randomise(input, 127, rng) * (1 << shift))
                .sum();
            let slot = time / 2 % slots;
            (block.add.next, block.first.next) = (time % 2 == 1, slot == 0);
            if block.add.next {
                total = if slot == 0 { sum } else { total + sum };
            }
            (block.add.next && slot == slots - 1).then_some(total)
        };
        let latency = accumulator.latency();
        Rig::new(accumulator, |block| &mut block.clock)
            .stream(latency, drive, |block| pair(&block.sum));
    }
}

#[test]
fn a_rounder_goes_to_the_nearest_or_down() {
    for (to_nearest, lift) in [(true, 0.5), (false, 0.0)] {
        let drive = |block: &mut Rounder, _, rng: &mut ChaCha8Rng| {
            let exact = randomise(&mut block.exact, 100, rng);
            let round = |part: i64| (part as f64 / 8.0 + lift).floor() as i64;
            Some(Pair::new(round(exact.re), round(exact.im)))
        };
        let rounder = Rounder::new(signed(8), 3, to_nearest);
        let latency = rounder.latency();
        Rig::new(rounder, |block| &mut block.clock)
            .stream(latency, drive, |block| pair(&block.rounded));
    }
}

#[test]
fn a_range_switch_keeps_every_bit_of_a_small_value() {
    let mut rig = Rig::new(
        RangeSwitch::new(signed(8), 2, signed(12), 0, false),
        |block| &mut block.clock,
    );
    for both in 0..1 << 16 {
        let block = &mut rig.block;
        (block.wide[0].next, block.wide[1].next) = (both, both >> 8);
        settle(block);
        let (wide, operand) = (pair(&block.wide), pair(&block.operand));
        (block.product[0].next, block.product[1].next) = (4 * operand.re, 4 * operand.im);
        settle(block);
        let error = pair(&block.restored) - wide;
        let small = (-32..32).contains(&wide.re) && (-32..32).contains(&wide.im);
        let allowed = if small { 0..=0 } else { -3..=4 };
        assert!(
            allowed.contains(&error.re) && allowed.contains(&error.im),
            "{wide}"
        );
    }
}

#[test]
fn a_saturator_limits_each_rail_and_says_so() {
    let drive = |block: &mut Saturator, time: usize, rng: &mut ChaCha8Rng| {
        let wide = randomise(
            &mut block.wide,
            [32767, 32768, 32769, 131_071][time % 4],
            rng,
        );
        let limited = Pair::new(wide.re.clamp(-32768, 32767), wide.im.clamp(-32768, 32767));
        Some((
            (limited.im & 0xffff) << 16 | limited.re & 0xffff,
            limited != wide,
        ))
    };
    let mut rig = Rig::new(Saturator::new(signed(18), true), |block| &mut block.clock);
    rig.stream(1, drive, |block| (block.codes.val(), block.saturated.val()));
}

#[test]
fn a_phase_accumulator_passes_its_origin_after_the_lead() {
    for (turn, leads, slots, [lane, lanes]) in [
        (256, [0, 0], 1, [0, 1]),
        (256, [10, 9], 3, [0, 1]),
        (40, [39, 5], 1, [0, 1]),
        (384, [72, 0], 11, [0, 1]),
        (64, [0, 0], 1, [5, 8]),
        (40, [12, 4], 1, [3, 4]),
    ] {
        let ramp = PhaseAccumulator::new(
            turn as usize,
            (leads[0] | leads[1]) as usize,
            slots,
            [lane, lanes],
        );
        let drive = |block: &mut PhaseAccumulator, time: usize, _: &mut ChaCha8Rng| {
            let (slot, sample, symbol) = (time % slots, time / slots % 9, time / slots / 9);
            let (step, lead) = ((37 * slot + 11 * symbol) as i64 % turn, leads[symbol % 2]);
            (block.advance.next, block.first_sample.next) = (true, sample == 0);
            let origin = (5 * symbol + slot) as i64 % turn;
            (block.step.next, block.lead.next, block.origin.next) = (step, lead, origin);
            Some((origin + step * ((sample * lanes + lane) as i64 - lead)).rem_euclid(turn))
        };
        let latency = ramp.latency();
        Rig::new(ramp, |block| &mut block.clock).stream(latency, drive, |block| block.phase.val());
    }
}

#[test]
fn lut2_gives_the_whole_circle_from_one_octant() {
    for fft_size in [16, 20, 192, 256] {
        let phases = Phases::new(2 * fft_size, 0, 30_000.0);
        let table = Lut2::new(&phases, 16);
        let drive = |block: &mut Lut2, time: usize, _: &mut ChaCha8Rng| {
            block.phase.next = (time % phases.turn) as i64;
            let exact = Complex::from_polar(
                30_000.0,
                std::f64::consts::PI * time as f64 / fft_size as f64,
            );
            let phasor = phases.phasor(time % phases.turn);
            assert!(
                (Complex::new(f64::from(phasor.re), f64::from(phasor.im)) - exact).norm() < 1.42
            );
            Some(Pair::new(phasor.re.into(), phasor.im.into()))
        };
        let latency = table.latency();
        Rig::new(table, |block| &mut block.clock)
            .stream(latency, drive, |block| pair(&block.phasor));
    }
}

#[test]
fn a_tail_lands_on_the_next_head() {
    let (length, tail) = (7, 4);
    let mut kept = VecDeque::new();
    let drive = |block: &mut Overlap, time: usize, rng: &mut ChaCha8Rng| {
        let in_head = time % length < tail;
        (block.in_head.next, block.keep.next) = (in_head, in_head);
        block.ends_symbol.next = time % length == length - 1;
        kept.extend(in_head.then_some(randomise(&mut block.tail, 1000, rng)));
        let added = if in_head && time >= length {
            kept.pop_front().unwrap()
        } else {
            Pair::ZERO
        };
        Some(randomise(&mut block.sample, 1000, rng) + added)
    };
    let mut rig = Rig::new(Overlap::new(signed(12), tail), |block| &mut block.clock);
    rig.stream(Overlap::LATENCY, drive, |block| pair(&block.sum));
}

/// Sends a count through a buffer whose sink stalls for long spells, and gives the most that it held.
macro_rules! most_held {
    ($buffer:expr) => {{
        let mut rig = Rig::new($buffer, |block| &mut block.clock);
        let (mut sent, mut received, mut most) = (0, 0, 0);
        for time in 0..2000 {
            rig.block.sink.valid.next = rig.rng.gen_bool(0.7);
            rig.block.sink.data.next = sent;
            rig.block.source.ready.next = time % 100 > 40 && rig.rng.gen_bool(0.8);
            settle(&mut rig.block);
            sent += i64::from(rig.block.sink.valid.val() && rig.block.sink.ready.val());
            if rig.block.source.valid.val() {
                assert_eq!(rig.block.source.data.val(), received);
                received += i64::from(rig.block.source.ready.val());
            }
            most = most.max(sent - received);
            rig.tick();
        }
        assert!(received > 500);
        most
    }};
}

#[test]
fn buffers_keep_the_order_and_fill_up() {
    assert_eq!(most_held!(SkidBuffer::new(unsigned(12))), 2);
    assert_eq!(most_held!(Fifo::new(unsigned(12), 16)), 16);
}
