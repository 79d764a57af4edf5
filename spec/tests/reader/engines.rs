//! The keys that choose how a core is built: its engine, its table and its samples a clock.

use lutwave_spec::{Engine, Spec, random_tagged_symbol};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::{assert_refused, text};

const TRANSFORM: &str = "[core]\nengine = 'transform'";

#[test]
fn what_the_transform_cannot_do_points_to_the_tables() {
    let with =
        |before: &str, after: &str| text("cp-ofdm", &format!("{before}\n{TRANSFORM}\n{after}"));
    for (text, line) in [
        (with("", "").replace("64", "48"), 4),
        (
            with("filter_length = 3", "").replace("cp-ofdm", "f-ofdm"),
            3,
        ),
        (with("spreading = 'dft'", ""), 7),
        (with("half_shift = true", ""), 7),
        (with("tone_bins = [0]", "").replace("12", "1"), 7),
        (with("[[format]]", ""), 7),
        (with("", "table = 'compact'"), 10),
        (with("", "table_bits = 12"), 10),
        (with("", "samples_per_clock = 2"), 10),
        (with("", "max_subbands = 6\nclocks_per_sample = 2"), 10),
        (with("", "max_subbands = 2\npositions = [0, 60]"), 11),
    ] {
        assert_refused(&text, line, &["transform engine", "\"tables\""]);
    }
}

#[test]
fn random_input_for_the_transform_shares_no_bin() {
    let extra = format!("stride = 2\n{TRANSFORM}\nmax_subbands = 4\nphase_steps = 3");
    let spec = Spec::parse(&text("cp-ofdm", &extra)).unwrap();
    let tables = spec.with_engine(Engine::Tables).unwrap();
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut is_legal = |made_for| {
        spec.check_symbol(&random_tagged_symbol(made_for, &mut rng))
            .is_ok()
    };
    assert!((0..200).all(|_| is_legal(&spec)));
    assert!(!(0..200).all(|_| is_legal(&tables)));
}

#[test]
fn a_refusal_names_the_nearest_setting_that_works() {
    for (kind, extra, line, advice) in [
        (
            "uf-ofdm",
            "filter_length = 6\n[core]\nsamples_per_clock = 4",
            9,
            "68, with a filter of 5 taps",
        ),
        (
            "cp-ofdm",
            "cyclic_prefix = [8, 7]\n[core]\nsamples_per_clock = 4",
            9,
            "72, with a `cyclic_prefix` of 8 for 7",
        ),
        (
            "cp-ofdm",
            "[core]\nsamples_per_clock = 3",
            8,
            "1, 2, 4, 8 or 16",
        ),
        ("cp-ofdm", "[core]\nsamples_per_clock = 8", 8, "4 or less"),
        (
            "cp-ofdm",
            "[core]\nsamples_per_clock = 2\nclocks_per_sample = 2",
            8,
            "to be 1",
        ),
        ("cp-ofdm", "[core]\nphase_steps = 1025", 8, "1026 steps"),
        (
            "uf-ofdm",
            "filter_length = 6\n[core]\ntable = 'kernel'",
            9,
            "\"compact\"",
        ),
    ] {
        assert_refused(&text(kind, extra), line, &[advice]);
    }
}
