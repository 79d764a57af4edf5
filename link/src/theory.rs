//! Error rates that theory gives, to hold measured ones against.

use lutwave_spec::Modulation;

use crate::decibels::from_db;

/// The bit error rate of uncoded points in white noise, for a receiver that picks the nearest.
/// An `iq` core is taken to send QPSK.
pub fn bit_error_rate(modulation: Modulation, es_n0_db: f64) -> f64 {
    // Each rail is a Gray-coded row of levels at the odd integers.
    let (rails, bits) = match modulation {
        Modulation::Iq => (2, 1),
        _ if modulation.bits() == 1 => (1, 1),
        _ => (2, modulation.bits() / 2),
    };
    let levels = 1_u32 << bits;
    let energy = f64::from(rails * (levels * levels - 1)) / 3.0;
    let noise = (energy / from_db(es_n0_db)).sqrt();
    let gray = |level: u32| level ^ level >> 1;
    // The chance that noise carries a point at least this many levels to one side.
    let reaches = |steps: u32| libm::erfc(f64::from(2 * steps - 1) / noise) / 2.0;
    let wrong_upward = |sent: u32| {
        let wrong = |heard: u32| f64::from((gray(sent) ^ gray(heard)).count_ones());
        let added = |heard: u32| reaches(heard - sent) * (wrong(heard) - wrong(heard - 1));
        (sent + 1..levels).map(added).sum::<f64>()
    };
    // The code is symmetric, so as many errors go downward.
    2.0 * (0..levels).map(wrong_upward).sum::<f64>() / f64::from(levels * bits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_are_those_of_the_closed_forms() {
        let tail = |x: f64| libm::erfc(x / 2_f64.sqrt()) / 2.0;
        for es_n0_db in [-5.0, 3.0, 14.0] {
            let (ratio, step) = (from_db(es_n0_db), (from_db(es_n0_db) / 5.0).sqrt());
            let qam16 = (3.0 * tail(step) + 2.0 * tail(3.0 * step) - tail(5.0 * step)) / 4.0;
            for (name, expected) in [
                ("bpsk", tail((2.0 * ratio).sqrt())),
                ("qpsk", tail(ratio.sqrt())),
                ("16qam", qam16),
            ] {
                let named = Modulation::NAMES.iter().find(|(known, _)| *known == name);
                let rate = bit_error_rate(named.unwrap().1, es_n0_db);
                assert!((rate / expected - 1.0).abs() < 1e-9, "{name} {es_n0_db}");
            }
        }
    }
}
