//! The datasheet's picture of a constellation: which word on `s_axis_tdata` makes which point.

use lutwave_spec::{Modulation, Spec};

use super::words::modulations;

/// Longer labels are written in hexadecimal, which keeps the table narrow.
const MOST_BINARY_DIGITS: usize = 4;

pub(super) fn section(spec: &Spec) -> String {
    let parts: Vec<_> = modulations(spec).into_iter().map(describe).collect();
    parts.join("\n\n")
}

fn describe(modulation: Modulation) -> String {
    if modulation == Modulation::Iq {
        return "The core takes any complex value, and maps nothing.".into();
    }
    let bits = modulation.bits() as usize;
    let parts = (0..1 << bits).map(|label| modulation.point(label, 0).re.abs());
    let unit = parts.fold(f64::INFINITY, f64::min);
    let turned = match modulation {
        Modulation::Pi2Bpsk => " The odd subcarriers of a sub-band are then turned by 90°.",
        _ => "",
    };
    let radix = if bits > MOST_BINARY_DIGITS {
        "hexadecimal"
    } else {
        "binary"
    };
    format!(
        "For `{modulation}`, each cell is `s_axis_tdata` in {radix}. I runs to the right and Q up, in \
         units of {unit:.4}.{turned}\nThe first bit in time, b(0), is bit 0, the rightmost, so a \
         byte that is sent highest bit first must be reversed.\n\n{}",
        grid(modulation, unit)
    )
}

fn grid(modulation: Modulation, unit: f64) -> String {
    let bits = modulation.bits() as usize;
    let reach = (1 << bits.div_ceil(2)) - 1;
    let levels = || (-reach..=reach).rev().step_by(2);
    let cell = |i: i32, q: i32| {
        let is_here = |label: &u32| {
            let point = modulation.point(*label, 0) / unit;
            (point.re.round() as i32, point.im.round() as i32) == (i, q)
        };
        match (0..1 << bits).find(is_here) {
            Some(label) if bits > MOST_BINARY_DIGITS => format!(" `{label:02x}` |"),
            Some(label) => format!(" `{label:0bits$b}` |"),
            None => " |".into(),
        }
    };
    let head: String = levels().map(|level| format!(" {:+} |", -level)).collect();
    let row =
        |q| format!("\n| **{q:+}** |") + &levels().map(|level| cell(-level, q)).collect::<String>();
    let rule = "---|".repeat(levels().count());
    format!("| Q, I |{head}\n|---|{rule}") + &levels().map(row).collect::<String>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_stand_where_ts_38_211_puts_them() {
        let qam16 = describe(Modulation::Qam16);
        assert!(qam16.contains("units of 0.3162"), "{qam16}");
        assert!(
            qam16.contains("| **+3** | `1101` | `1001` | `1000` | `1100` |"),
            "{qam16}"
        );
        assert!(describe(Modulation::Bpsk).ends_with("| **+1** | | `0` |\n| **-1** | `1` | |"));
        for (modulation, points) in [(Modulation::Qam64, 64), (Modulation::Qam256, 256)] {
            assert_eq!(describe(modulation).matches("` |").count(), points);
        }
    }
}
