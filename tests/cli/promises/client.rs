//! A program as it was written against the first release: its paths, struct literals with every
//! field, and matches with no wildcard. If a change makes this file fail to compile, the change is
//! wrong.

use lutwave::board::Board;
use lutwave::golden::settings::Document;
use lutwave::golden::{
    Addressing, CoreOptions, Flatten, Gain, IqPart, Kind, Modulation, Modulator, Packer, Point,
    Spec, SpecError, Spreading, Subband, Symbol, Table, Unpacker, Waveform, chebyshev_taps,
    iq_word, random_symbol,
};
use lutwave::hdl::kit::cycle;
use lutwave::hdl::plan::{Layout, Weighting};
use lutwave::hdl::{Core, Plan, PlanError};
use lutwave::link::receiver::{Analyser, Demodulator, Spectrum};
use lutwave::link::{Format, FormatOptions};
use lutwave::sim::{Beat, Bench, Model, Output, Sample, Traffic, beats};
use lutwave::{Package, load_plan, load_spec};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::support::repository;

fn radio() -> Spec {
    load_spec(repository("tests/released/radio.toml")).unwrap()
}

#[test]
fn a_spec_has_the_same_parts() {
    let waveform = Waveform {
        kind: Kind::CpOfdm,
        fft_size: 32,
        subcarriers: 12,
        modulation: Modulation::Qpsk,
        taps: chebyshev_taps(1, 40.0),
        flatten: Flatten::None,
        cyclic_prefix: vec![4],
        window: 0,
        stride: 1,
        half_shift: false,
        spreading: Spreading::Dft,
        editing: None,
        sample_rate_hz: None,
    };
    let core = CoreOptions {
        max_subbands: 2,
        clocks_per_sample: 1,
        table: Table::Compact,
        table_bits: None,
        gain: true,
        bypass: true,
        addressing: Addressing::Positioned,
        level_dbfs: None,
    };
    let spec = radio();
    assert_eq!((spec.waveform(), spec.core()), (&waveform, &core));
    let (Kind::UfOfdm | Kind::CpOfdm | Kind::WOfdm | Kind::FOfdm) = waveform.kind;
    let (Spreading::None | Spreading::Dft | Spreading::Walsh) = waveform.spreading;
    let (Table::Compact
    | Table::Direct {
        groups: _,
        clip_db: _,
    }) = core.table;
    let error: SpecError = Document::parse("\n=").unwrap_err();
    assert_eq!(error.line(), Some(2));
}

#[test]
fn the_model_the_bench_and_the_receiver_agree() {
    let spec = radio();
    let plan: Result<Plan, PlanError> = Plan::new(&spec);
    let plan = plan.unwrap();
    let symbol: Symbol = vec![Subband {
        position: -6,
        points: vec![
            Point {
                word: 0,
                muted: false
            };
            12
        ],
        gain: Gain::ONE,
        bypass: true,
    }];
    let (data, user, last) = (0, 0x2800_fffa_u32, false);
    assert_eq!(beats(&symbol)[0], Beat { data, user, last });

    let samples: Vec<Sample> = Model::new(&plan).symbol(&symbol);
    let mut bench = Bench::new(&plan, Traffic::Paced);
    let mut outputs = bench.send(&beats(&symbol)).unwrap();
    outputs.extend(bench.drain().unwrap());
    let sent = outputs.iter().map(|&Output { sample, last: _ }| sample);
    assert_eq!(sent.collect::<Vec<_>>(), samples);

    let golden = Modulator::new(&spec).symbol(&symbol);
    for (&Sample { i, q, saturated }, exact) in samples.iter().zip(&golden) {
        let exact = exact * plan.scale();
        assert!(!saturated && (exact.re - f64::from(i)).hypot(exact.im - f64::from(q)) < 8.0);
    }
    let mut demodulator = Demodulator::new(Analyser::new(spec.waveform()), &[-6]).unwrap();
    demodulator.push(&golden);
    demodulator.finish();
    let Spectrum { tones, noise: _ } = demodulator.pop().unwrap();
    assert!((tones[11] - Modulation::Qpsk.point(0, 11)).norm() < 1e-9);
}

#[test]
fn a_build_script_gets_its_verilog() {
    let plan = load_plan(repository("tests/released/radio.toml")).unwrap();
    assert!(
        Package::new(&plan)
            .unwrap()
            .verilog()
            .contains("module radio")
    );
    assert!(lutwave::hdl::verilog(&plan).contains("s_axis_tuser"));
    let (Layout::Tones | Layout::Mixtures | Layout::Direct | Layout::Repeat) = plan.rows().layout;
    assert_eq!(plan.weighting(), Weighting::Planes(1));

    let mut core = Core::new(&plan);
    core.aresetn.next = false;
    core.s_axis_tuser.next = 0;
    cycle(&mut core, |core| &mut core.aclk);
    let saturated: bool = core.m_axis_tuser.val();
    assert!(!(core.m_axis_tvalid.val() && saturated));

    let boards: [Board; 4] = Board::ALL;
    assert!(
        boards
            .iter()
            .all(|board| Board::named(board.name).is_some())
    );
}

#[test]
fn payloads_and_random_input_are_made_the_same_way() {
    let mut bytes = [0xa5].into_iter();
    let word = Packer::new(Modulation::Qam256).word(&mut bytes).unwrap();
    assert_eq!(Unpacker::new(Modulation::Qam256).push(word), Some(0xa5));
    assert_eq!(iq_word(IqPart::ONE, -IqPart::ONE), 0xc000_4000);
    let symbol: Symbol = random_symbol(&radio(), &mut ChaCha8Rng::seed_from_u64(1));
    assert_eq!(symbol.len(), 2);
    let options = FormatOptions {
        code: None,
        modulation: None,
        spread_over: None,
    };
    assert!(Format::new(radio().waveform(), 2, options).is_ok());
}
