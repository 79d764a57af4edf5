//! A file through a whole board design, its pins, a filter and a sound card, and back.

use std::f64::consts::{PI, TAU};

use lutwave::board::{Board, Design};
use lutwave::files::Input;
use lutwave::files::symbols::{Leniency, SymbolReader};
use lutwave::flow::Icarus;
use lutwave::{Model, Sample, Subband};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{SMALL, plan};
use crate::support::{Folder, spec, words};

const WAV_HZ: f64 = 44_100.0;

/// Of 1 kΩ and 4.7 nF.
const RC_SECONDS: f64 = 4.7e-6;

/// The level on a design's pin, or with `-DJACK` on its jack, at each clock from power-up.
fn listen(design: &Design, options: &str, clocks: usize) -> Vec<f64> {
    let folder = Folder::new();
    folder.write("board.v", design.verilog());
    folder.write("listen.v", include_str!("playing.v"));
    let arguments = format!(
        "-DTOP={} -DCLOCKS={clocks} {options} listen.v board.v",
        design.top()
    );
    let simulation = Icarus::compile(folder.root(), "listen", &words(&arguments)).unwrap();
    let printed = simulation.run(&[]).unwrap();
    let digits = printed.chars().take(clocks);
    digits
        .map(|digit| digit.to_digit(16).unwrap().into())
        .collect()
}

/// What a sound card makes of a pin's levels, one for each clock, behind an RC filter.
fn recorded(levels: impl Iterator<Item = f64>, clock_hz: f64) -> Vec<i16> {
    let share = 1.0 - (-1.0 / (RC_SECONDS * clock_hz)).exp();
    let charge = |volts: &mut f64, level| {
        *volts += share * (level - *volts);
        Some(*volts)
    };
    let volts: Vec<f64> = levels.scan(0.5, charge).collect();
    // The card's own filter: a sinc at half its rate, under a Hann window.
    let (period, reach) = (clock_hz / WAV_HZ, 12.0);
    let tap =
        |at: f64| (PI * at).sin() / (PI * at) * (0.5 + 0.5 * (TAU * at / (2.0 * reach)).cos());
    let sample = |number: usize| {
        let start = number as f64 * period;
        let heard = (start as usize..).zip(&volts[start as usize..]);
        let heard = heard.take((2.0 * reach * period) as usize);
        let terms = heard.map(|(clock, volts)| {
            (volts - 0.5) * tap((clock as f64 + 0.5 - start) / period - reach)
        });
        (terms.sum::<f64>() / period * 32768.0).round() as i16
    };
    (0..(volts.len() as f64 / period - 2.0 * reach) as usize)
        .map(sample)
        .collect()
}

fn mono_wav(samples: &[i16]) -> Vec<u8> {
    let (size, rate) = (2 * samples.len() as u32, WAV_HZ as u32);
    let tag = |name: &[u8; 4]| u32::from_le_bytes(*name);
    let (pcm_in_one_channel, two_bytes_of_16_bits) = (1 | 1 << 16, 2 | 16 << 16);
    let riff = [tag(b"RIFF"), 36 + size, tag(b"WAVE")];
    let format = [
        tag(b"fmt "),
        16,
        pcm_in_one_channel,
        rate,
        2 * rate,
        two_bytes_of_16_bits,
    ];
    let head = riff.into_iter().chain(format).chain([tag(b"data"), size]);
    let data = samples.iter().flat_map(|sample| sample.to_le_bytes());
    head.flat_map(u32::to_le_bytes).chain(data).collect()
}

#[test]
fn a_stored_file_comes_back_from_a_recording_of_the_pin() {
    // From 3 to 13.5 kHz. A wide band keeps the burst, and so the simulation, short.
    let text = spec(
        "kind = 'cp-ofdm'\nfft_size = 32\nsubcarriers = 8\ncyclic_prefix = [5, 4]\n\
         modulation = '16qam'\nsample_rate_hz = 48000",
        "clocks_per_sample = 16\npositions = [2]",
    );
    let (folder, plan) = (Folder::new(), plan(&text));
    folder.write("spec.toml", &text);
    folder.write("sent", "by one pin");
    folder.succeed(&words(
        "encode spec.toml --payload sent --code 3/4 --sync -o burst.csv",
    ));
    let burst = Input::open(&folder.path("burst.csv")).unwrap();
    let burst = SymbolReader::new(burst, plan.spec(), Leniency::default()).unwrap();
    let design = Design::new(&plan, Board::ICEBREAKER).unwrap();
    let design = design.playing(burst.map(|row| Ok(row?.1))).unwrap();
    assert_eq!(design.sample_rate_hz(), 48_000.0);

    // The recording starts somewhere in the first pass, so only the second is whole.
    let samples = design.stored_symbols().unwrap().len() * plan.spec().longest_symbol();
    let pass = samples * design.settings().pace;
    let start = ChaCha8Rng::seed_from_u64(1).gen_range(pass / 8..pass);
    let levels = listen(&design, "", 2 * pass + pass / 8);
    let heard = recorded(
        levels[start..].iter().copied(),
        design.settings().clock.hz(),
    );
    folder.write("heard.wav", mono_wav(&heard));
    folder.succeed(&words(
        "demod spec.toml heard.wav --sync --code 3/4 --payload got",
    ));
    assert_eq!(folder.text("got"), "by one pin");
}

#[test]
fn the_mean_level_on_the_audio_jack_follows_each_sample() {
    let plan = plan(&format!("{SMALL}sample_rate_hz = 100e3"));
    let symbol = [Subband::new(3, [0, 3, 1, 1])];
    let design = Design::new(&plan, Board::ULX3S_25F).unwrap();
    let design = design.playing([Ok(symbol[..].into())]).unwrap();
    let (samples, pace) = (Model::new(&plan).symbol(&symbol), design.settings().pace);
    let levels = listen(&design, "-DJACK", 2000 + samples.len() * pace);
    let follows = |(clocks, sample): (&[f64], &Sample)| {
        let wanted = 15.0 * (f64::from(sample.i) / 65536.0 + 0.5);
        (clocks.iter().sum::<f64>() - wanted * pace as f64).abs() < 1.0
    };
    assert!((0..2000).any(|start| levels[start..].chunks(pace).zip(&samples).all(follows)));
}
