//! What to send to the core of `nbiot_uplink.toml` for each signal of the NB-IoT uplink.
//!
//! `cargo run --example nbiot_uplink > uplink.csv` writes one of each as `lutwave model`'s CSV.

use anyhow::Result;
use lutwave::{Spec, Subband, TaggedSymbol};

/// The spec's `phase_steps`.
const TURN: i32 = 4096;

/// A slot of 3, 6 or 12 tones, from its six symbols of data and its pilot, all as QPSK labels.
pub fn multi_tone(
    spec: &Spec,
    first_tone: i32,
    data: &[u32],
    pilot: &[u32],
    shift: usize,
) -> Result<Vec<TaggedSymbol>> {
    let tones = pilot.len();
    let format = spec.format_named(&format!("tones{tones}"))?;
    let mut slot: Vec<_> = (data.chunks(tones))
        .map(|labels| symbol(format, first_tone, labels))
        .collect();
    let pilot_format = match shift {
        0 => format,
        _ => spec.format_named(&format!("pilot{tones}_shift{shift}"))?,
    };
    slot.insert(3, symbol(pilot_format, first_tone, pilot));
    slot[3].subbands[0].bypass = true;
    slot[0].restart = true;
    Ok(slot)
}

/// Whole slots of one tone, in the format `tone_15k` or `tone_3k75`. Each point is a label and a
/// cover code in thirds of a turn. π/2-BPSK uses the labels 0 and 3.
pub fn single_tone(
    spec: &Spec,
    format: &str,
    tone: i32,
    is_bpsk: bool,
    points: &[(u32, i32)],
) -> Result<Vec<TaggedSymbol>> {
    let (is_narrow, format) = (format == "tone_3k75", spec.format_named(format)?);
    let waveform = spec.formats()[format].waveform();
    let half_bin = TURN / (2 * waveform.fft_size as i32);
    let rotation = if is_bpsk { TURN / 4 } else { TURN / 8 };
    let (mut symbols, mut carried) = (Vec::new(), 0);
    for (number, &(label, thirds)) in points.iter().enumerate() {
        if number > 0 {
            let samples = waveform.symbol_length(number % 7) as i32;
            carried = (carried + (2 * tone + 1) * samples * half_bin) % TURN;
        }
        let phase = carried + rotation * (number % 2) as i32 + (thirds * TURN + 1) / 3;
        let turned = symbol(format, tone, &[label]).with_phases([phase.rem_euclid(TURN) as u16]);
        symbols.push(turned.with_restart(number % 7 == 0));
        if is_narrow && number % 7 == 6 {
            let mut guard = symbol(spec.format_named("guard_3k75")?, 0, &[0]);
            guard.subbands[0].points[0].muted = true;
            symbols.push(guard);
        }
    }
    Ok(symbols)
}

/// One symbol group of a preamble in format 0 or 1, on a subcarrier from 0 to 47.
pub fn nprach(spec: &Spec, format: usize, subcarrier: i32) -> Result<Vec<TaggedSymbol>> {
    let format = spec.format_named(&format!("nprach{format}"))?;
    let part = |number: i32| {
        // Label 0 lies at an eighth of a turn, and the half shift adds half a turn in each symbol.
        let phase = (number * TURN / 2 - TURN / 8).rem_euclid(TURN);
        let turned = symbol(format, subcarrier - 24, &[0]).with_phases([phase as u16]);
        turned.with_restart(number == 0)
    };
    Ok((0..5).map(part).collect())
}

fn symbol(format: usize, position: i32, labels: &[u32]) -> TaggedSymbol {
    TaggedSymbol::from(vec![Subband::new(position, labels.iter().copied())]).with_format(format)
}

pub fn csv(symbols: &[TaggedSymbol]) -> String {
    let mut text = String::from("symbol,position,bypass,phase,format,restart,label,mute\n");
    for (number, symbol) in symbols.iter().enumerate() {
        let Subband {
            position,
            points,
            bypass,
            ..
        } = &symbol.subbands[0];
        let (phase, format, restart) = (symbol.phase(0), symbol.format, symbol.restart);
        let shared = format!("{number},{position},{bypass},{phase},{format},{restart}");
        text.extend(
            points
                .iter()
                .map(|point| format!("{shared},{},{}\n", point.word, point.muted)),
        );
    }
    text
}

fn main() -> Result<()> {
    let spec = Spec::parse(include_str!("nbiot_uplink.toml"))?;
    // A terminal takes these from its coder and from the standard's tables of pilots.
    let labels: Vec<u32> = (0..72).map(|index| index * index / 5 % 4).collect();
    let qpsk: Vec<_> = labels[..14].iter().map(|&label| (label, 0)).collect();
    let bpsk: Vec<_> = labels[..14]
        .iter()
        .map(|&label| (label % 2 * 3, 0))
        .collect();
    let mut symbols = Vec::new();
    for subcarrier in [12, 13, 19, 18] {
        symbols.extend(nprach(&spec, 0, subcarrier)?);
    }
    symbols.extend(single_tone(&spec, "tone_3k75", -20, true, &bpsk)?);
    symbols.extend(single_tone(&spec, "tone_15k", 2, false, &qpsk)?);
    for (tones, shift) in [(3, 2), (6, 1), (12, 0)] {
        symbols.extend(multi_tone(
            &spec,
            -6,
            &labels[..6 * tones],
            &labels[..tones],
            shift,
        )?);
    }
    print!("{}", csv(&symbols));
    Ok(())
}
