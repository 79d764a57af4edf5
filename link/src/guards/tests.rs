use std::ops::Range;

use lutwave_golden::Modulator;
use lutwave_spec::{Spec, random_word};
use num_complex::Complex64;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustfft::FftPlanner;

use super::fit::Fit;
use super::spectrum::{Spectra, add_moved};
use super::*;
use crate::decibels::to_db;

const SIZE: usize = 64;

/// One bin is 1 kHz.
fn spec(waveform: &str, core: &str) -> Spec {
    let common = format!("fft_size = {SIZE}\nsample_rate_hz = {SIZE}e3");
    let text = format!(
        "name = 'tx'\n[waveform]\n{common}\n{waveform}\n[core]\nclocks_per_sample = 8\n{core}"
    );
    Spec::parse(&text.replace("; ", "\n")).unwrap()
}

fn rows(rows: &[(f64, f64)]) -> Vec<MaskRow> {
    let row = |&(offset_khz, limit_db): &(f64, f64)| MaskRow {
        offset_hz: offset_khz * 1e3,
        limit_db,
    };
    rows.iter().map(row).collect()
}

fn lopsided_mask() -> Mask {
    Mask::new(rows(&[
        (-26.0, -19.0),
        (-20.3, -12.0),
        (-20.3, 0.0),
        (13.0, 0.0),
        (22.0, -20.0),
    ]))
    .unwrap()
}

fn waveforms() -> Vec<Spec> {
    let many = "max_subbands = 12";
    vec![
        spec(
            "kind = 'cp-ofdm'; subcarriers = 5; modulation = 'qpsk'; cyclic_prefix = [16, 4, 4]",
            many,
        ),
        spec(
            "kind = 'uf-ofdm'; subcarriers = 6; modulation = '16qam'; filter_length = 17; flatten = 'magnitude'",
            many,
        ),
        spec(
            "kind = 'w-ofdm'; subcarriers = 4; modulation = 'pi2-bpsk'; cyclic_prefix = 4; window = 8; half_shift = true",
            "max_subbands = 12; addressing = 'contiguous'",
        ),
        spec(
            "kind = 'f-ofdm'; subcarriers = 4; modulation = 'iq'; cyclic_prefix = 8; filter_taps = [1, 3, 4, 4, 2]; stride = 3",
            many,
        ),
        spec(
            "kind = 'cp-ofdm'; subcarriers = 6; modulation = 'qpsk'; cyclic_prefix = 8; spreading = 'dft'",
            many,
        ),
        spec(
            "kind = 'w-ofdm'; subcarriers = 5; modulation = 'qpsk'; window = 8",
            "max_subbands = 12; table = 'direct'; groups = [3, 2]",
        ),
        spec(
            "kind = 'w-ofdm'; subcarriers = 4; modulation = 'qpsk'; window = 16",
            "max_subbands = 12; table = 'direct'; groups = [4]; clip_db = 1",
        ),
    ]
}

/// The mean periodogram of many bursts of random data, each a whole cycle of prefixes and a tail.
fn simulated_spectrum(spec: &Spec, plan: &SplitPlan) -> Vec<f64> {
    let grid = plan.spectrum.len();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let fft = FftPlanner::new().plan_fft_forward(grid);
    let fresh = Modulator::new(spec);
    let mut sum = vec![0.0; grid];
    for _ in 0..1500 {
        let mut modulator = fresh.clone();
        let mut samples = Vec::new();
        for _ in &spec.waveform().cyclic_prefix {
            let symbol = plan.symbol(spec, || random_word(spec.waveform().modulation, &mut rng));
            samples.extend(modulator.symbol(&symbol));
        }
        samples.extend(modulator.symbol(&[]));
        samples.resize(grid, Complex64::ZERO);
        fft.process(&mut samples);
        sum.iter_mut()
            .zip(samples)
            .for_each(|(total, value)| *total += value.norm_sqr());
    }
    sum.rotate_right(grid / 2);
    sum
}

fn assert_has_spectrum(spec: &Spec, plan: &SplitPlan) {
    let simulated = simulated_spectrum(spec, plan);
    let expected = plan.spectrum.iter().map(|&(_, level_db)| level_db);
    let pairs = expected
        .zip(simulated)
        .filter(|&(level_db, _)| level_db > -100.0);
    let offsets: Vec<f64> = pairs
        .map(|(level_db, power)| to_db(power) - level_db)
        .collect();
    let mean = offsets.iter().sum::<f64>() / offsets.len() as f64;
    assert!(
        offsets.iter().all(|offset| (offset - mean).abs() < 0.5),
        "{}",
        spec.text()
    );
}

#[test]
fn the_expected_spectrum_is_that_of_random_data() {
    for spec in waveforms() {
        let plan = GuardPlan::new(&spec, &lopsided_mask()).unwrap();
        assert_has_spectrum(&spec, &plan.into());
    }
}

#[test]
fn the_plan_fits_and_nothing_wider_does() {
    let mask = lopsided_mask();
    for spec in waveforms() {
        let plan = GuardPlan::new(&spec, &mask).unwrap();
        let Allocation {
            first,
            count,
            guard_low,
            guard_high,
        } = plan.allocation;
        assert_eq!(Allocation::new(&spec, first, count), Ok(plan.allocation));
        assert_eq!(
            Allocation::between(&spec, guard_low, guard_high),
            Ok(plan.allocation)
        );
        assert!(guard_low < guard_high, "{:?}", plan.allocation);
        assert!(
            plan.spectrum
                .iter()
                .all(|&(hz, level_db)| level_db <= mask.limit_db(hz) + 1e-6)
        );

        let spectra = Spectra::new(&spec).unwrap();
        let wider = spectra
            .narrowing(SIZE / spec.waveform().stride)
            .filter(|(wider, _)| *wider > count);
        for (wider, mut powers) in wider {
            let peak = powers.iter().copied().fold(0.0, f64::max);
            for low in 0..SIZE - (wider - 1) * spec.waveform().stride {
                let breaks = |(power, (hz, _)): (&f64, &(f64, f64))| {
                    to_db(power / peak) > mask.limit_db(*hz)
                };
                assert!(
                    powers.iter().zip(&plan.spectrum).any(breaks),
                    "{wider} bins over {low}"
                );
                powers.rotate_right(spectra.resolution);
            }
        }
    }
}

#[test]
fn a_loose_mask_gives_all_that_the_core_can_send_in_the_middle() {
    let mask = Mask::new(rows(&[(0.0, 0.0)])).unwrap();
    let plan = |core| {
        let spec = spec(
            "kind = 'cp-ofdm'; subcarriers = 12; modulation = 'qpsk'",
            core,
        );
        let Allocation {
            first,
            count,
            guard_low,
            guard_high,
        } = GuardPlan::new(&spec, &mask).unwrap().allocation;
        (first, count, guard_low, guard_high)
    };
    assert_eq!(plan("max_subbands = 2"), (-12, 24, 20, 20));
    assert_eq!(plan("max_subbands = 6"), (-32, 64, 0, 0));
}

#[test]
fn masks_that_nothing_meets_are_refused() {
    let plan = |limits| GuardPlan::new(&waveforms()[4], &Mask::new(rows(limits)).unwrap());
    assert_eq!(plan(&[(0.0, -0.1)]), Err(GuardError::UnderThePeak));
    assert_eq!(
        plan(&[(9.0, 0.0), (10.0, -80.0)]),
        Err(GuardError::NothingFits { narrowest: 6 })
    );
}

#[test]
fn a_notch_between_grid_points_counts() {
    let notch = Mask::new(rows(&[(10.01, 0.0), (10.015, -15.0), (10.02, 0.0)])).unwrap();
    let allocation = GuardPlan::new(&waveforms()[0], &notch).unwrap().allocation;
    assert!(
        allocation.first + allocation.count as i32 <= 10,
        "{allocation:?}"
    );
}

#[test]
fn a_mask_is_straight_between_rows_and_level_beyond_them() {
    let rising = [(-2.0, -40.0), (0.0, 0.0), (1.0, 0.0), (1.0, -30.0)];
    let mask = Mask::new(rows(&rising)).unwrap();
    let limits = [-9e3, -500.0, 999.0, 1e3, 9e3].map(|offset_hz| mask.limit_db(offset_hz));
    assert_eq!(limits, [-40.0, -10.0, 0.0, -30.0, -30.0]);
    assert_eq!(
        Mask::new(rows(&rising).into_iter().rev().collect()),
        Ok(mask)
    );
    let shuffled = [rising[2], rising[0], rising[3]];
    assert_eq!(Mask::new(rows(&shuffled)).unwrap_err().row(), Some(2));
}

#[test]
fn the_slowest_design_that_holds_the_channel_is_picked() {
    let pick = |half_khz: f64| {
        let edges = [
            (-half_khz - 4.0, -25.0),
            (-half_khz, 0.0),
            (half_khz, 0.0),
            (half_khz + 4.0, -25.0),
        ];
        let plan = |size: usize| {
            let text = format!(
                "name = 'tx'\n[waveform]\nkind = 'w-ofdm'\nfft_size = {size}\nsample_rate_hz = {size}e3\nsubcarriers = 8\n\
                 window = {}\nmodulation = 'qpsk'\n[core]\nmax_subbands = {}",
                size / 8,
                size / 8
            );
            GuardPlan::new(
                &Spec::parse(&text).unwrap(),
                &Mask::new(rows(&edges)).unwrap(),
            )
            .unwrap()
        };
        pick_design(&[256, 64, 128].map(plan))
    };
    assert_eq!([20.0, 45.0, 90.0].map(pick), [Some(1), Some(2), Some(0)]);
}

fn notched_mask() -> Mask {
    let edges = rows(&[(-30.0, -16.0), (-26.0, 0.0), (26.0, 0.0), (30.0, -16.0)]);
    Mask::new(edges).unwrap().with_notch(-1e3..=3e3, -16.0)
}

#[test]
fn a_split_plan_has_the_spectrum_of_its_symbols_and_beats_a_single_run() {
    let scattered = "kind = 'w-ofdm'; subcarriers = 3; modulation = 'qpsk'; window = 8; tone_bins = [0, 1, 3]; tone_gains = [1, 0.5, 1]";
    let mask = notched_mask();
    for spec in waveforms()
        .into_iter()
        .chain([spec(scattered, "max_subbands = 12")])
    {
        let plan = SplitPlan::new(&spec, &mask).unwrap();
        let single = GuardPlan::new(&spec, &mask).unwrap().allocation;
        assert!(
            plan.runs.len() == 2 && plan.count() > single.count,
            "{:?}",
            plan.runs
        );
        let is_under = |&(hz, level_db): &(f64, f64)| level_db <= mask.limit_db(hz) + 1e-6;
        assert!(plan.spectrum.iter().all(is_under), "{}", spec.text());
        assert!(plan.symbol(&spec, || 0).len() <= spec.core().max_subbands);
        assert_has_spectrum(&spec, &plan);
    }
}

#[test]
fn a_split_plan_comes_within_a_bin_of_the_best_pair_of_runs() {
    let mask = notched_mask();
    for spec in &waveforms()[..2] {
        let spectra = Spectra::new(spec).unwrap();
        let fit = Fit::new(&mask, SIZE as f64 * 1e3, spectra.resolution * SIZE);
        let sides = |lows: Range<usize>, ends: Range<usize>| -> Vec<(usize, Vec<f64>)> {
            let pairs = lows.flat_map(|low| ends.clone().map(move |end| (low, end - low)));
            let moved = |(low, count)| {
                let mut powers = spectra.of(count);
                powers.rotate_right(low * spectra.resolution);
                (count, powers)
            };
            pairs.map(moved).collect()
        };
        let (lower, upper) = (sides(5..11, 26..33), sides(35..42, 54..61));
        let pairs = lower
            .iter()
            .flat_map(|low| upper.iter().map(move |high| (low, high)));
        let fitting = pairs.filter(|(low, high)| {
            fit.worst_fault(&add_moved(low.1.clone(), &high.1, 0))
                .is_none()
        });
        let best = fitting.map(|(low, high)| low.0 + high.0).max().unwrap();
        let found = SplitPlan::new(spec, &mask).unwrap().count();
        assert!(found + 1 >= best, "{found} of {best}");
    }
}

#[test]
fn a_split_plan_keeps_to_the_cores_sub_bands() {
    for (core, fewest) in [("", 30), ("addressing = 'contiguous'", 25)] {
        let waveform = "kind = 'w-ofdm'; subcarriers = 4; modulation = 'qpsk'; window = 16";
        let spec = spec(waveform, &format!("max_subbands = 8; {core}"));
        let plan = SplitPlan::new(&spec, &notched_mask()).unwrap();
        assert_eq!(plan.symbol(&spec, || 0).len(), 8);
        assert!(
            plan.runs.len() == 2 && plan.count() >= fewest,
            "{:?}",
            plan.runs
        );
    }
}

#[test]
fn a_notch_lowers_a_mask_only_where_it_lies() {
    let sloping = Mask::new(rows(&[(0.0, 0.0), (4.0, -40.0), (8.0, 0.0)])).unwrap();
    let mask = sloping.with_notch(1e3..=7e3, -20.0);
    let limits = [0.5, 1.0, 4.0, 7.0, 7.5].map(|khz| mask.limit_db(khz * 1e3));
    assert_eq!(limits, [-5.0, -20.0, -40.0, -20.0, -5.0]);
}
