//! The `[[format]]` tables, and the keys that place and weight tones.

use lutwave_spec::{Modulation, PrefixCounter, Spec, Subband, TaggedSymbol};

use crate::support::{assert_refused, text};

fn parse(extra: &str) -> Spec {
    Spec::parse(&text("cp-ofdm", extra)).unwrap()
}

#[test]
fn a_format_inherits_what_it_does_not_set() {
    let spec = parse(
        "cyclic_prefix = 4\ntone_gains = 2\n[[format]]\n[[format]]\nname = 'Narrow'\n\
         subcarriers = 3\nmodulation = 'bpsk'\nfft_size = 128",
    );
    let narrow = &spec.formats()[1];
    assert_eq!(narrow.waveform().modulation, Modulation::Bpsk);
    assert_eq!(narrow.tone_gains(), [2.0; 3]);
    assert_eq!((spec.shortest_symbol(), spec.longest_symbol()), (68, 132));
    assert_eq!((spec.user_bits(), parse("").user_bits()), (64, 32));
    for word in ["1", "narrow"] {
        assert_eq!(spec.format_named(word).ok(), Some(1));
    }
    let unknown = spec.format_named("2").unwrap_err();
    assert!(unknown.message().contains("0, 1 (Narrow)"), "{unknown}");
}

#[test]
fn mistakes_in_formats_are_refused_on_their_line() {
    let many = "[[format]]\n".repeat(17);
    for (extra, line, cause) in [
        (&*many, 7, "1 to 16"),
        ("[[format]]\nwindow = 3", 8, "under [waveform]"),
        ("[[format]]\ngain = true", 8, "under [core]"),
        ("[[format]]\nstrid = 2", 8, "`stride`"),
        ("[[format]]\nname = '3'", 8, "not be a number"),
        ("[[format]]\nname = 'a,b'", 8, "letters, digits"),
        (
            "[[format]]\nname = 'a'\n[[format]]\nname = 'A'",
            10,
            "format 0",
        ),
        (
            "[[format]]\n[[format]]\nmodulation = 'iq'",
            9,
            "all formats",
        ),
        (
            "cyclic_prefix = 20\n[[format]]\nfft_size = 16",
            7,
            "in format 0",
        ),
        ("[[format]]\n[core]\ntable = 'direct'", 9, "[[format]]"),
        ("[[format]]\n[editing]\nmode = 'add'", 8, "[[format]]"),
        (
            "[[format]]\n[[format]]\nfft_size = 16\n[core]\nmax_subbands = 2",
            11,
            "24 input beats",
        ),
    ] {
        assert_refused(&text("cp-ofdm", extra), line, &[cause]);
    }
}

#[test]
fn mistakes_in_tones_are_refused_on_their_line() {
    for (extra, line, cause) in [
        ("tone_gains = [1, 1]", 7, "each of the 3"),
        ("tone_gains = 16.5", 7, "0 to 16"),
        ("tone_gains = 0", 7, "nothing to send"),
        ("tone_phases_deg = [0, nan, 0]", 7, "a number"),
        ("tone_bins = [1, 2, 3]", 7, "start with 0"),
        ("tone_bins = [0, 2, 2]", 7, "must rise"),
        ("tone_bins = [0, 2, 64]", 7, "0 to 63"),
        (
            "tone_bins = [0, 1, 5]\n[core]\naddressing = 'contiguous'",
            9,
            "`tone_bins`",
        ),
        (
            "tone_gains = [1, 1, 1]\n[[format]]\nsubcarriers = 2",
            7,
            "in format 0",
        ),
        (
            "spreading = 'dft'\ntone_gains = [1, 1, 1]\n[editing]\nmode = 'delete'\ncount = 1",
            8,
            "2 tones",
        ),
    ] {
        assert_refused(&text("cp-ofdm", extra).replace("12", "3"), line, &[cause]);
    }
}

#[test]
fn one_counter_walks_every_list_of_prefixes() {
    let spec = parse("[[format]]\ncyclic_prefix = [3, 2, 1]\n[[format]]\ncyclic_prefix = [5, 4]");
    let mut counter = PrefixCounter::default();
    let mut place = |(format, restart)| {
        let symbol = TaggedSymbol::default().with_format(format);
        counter.advance(&spec, &symbol.with_restart(restart))
    };
    let plain = [0, 1, 0, 0, 0, 1, 9].map(|format| place((format, false)));
    assert_eq!(plain, [0, 1, 2, 0, 1, 0, 1]);
    assert_eq!(place((0, true)), 0);
}

#[test]
fn what_the_core_drops_is_not_placed() {
    let spec = parse("[[format]]\n[core]\nmax_subbands = 3\nphase_steps = 8");
    let subbands = [0, 64, 12, 24].map(|position| Subband::new(position, [0; 12]));
    let symbol = TaggedSymbol::from(&subbands[..]).with_phases([8, 0, 7]);
    let placed: Vec<_> = spec
        .place(&symbol)
        .map(|one| (one.index, one.phase))
        .collect();
    assert_eq!(placed, [(2, 7)]);
    assert!(spec.check_symbol(&symbol).is_err());
    assert_eq!(spec.place(&symbol.with_format(1)).count(), 0);
}
