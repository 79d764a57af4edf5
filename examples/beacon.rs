//! A core inside a larger rust-hdl design: a beacon that hops between two frequencies.
//!
//! `cargo run --example beacon > beacon.v` writes the whole design as Verilog.

use anyhow::Result;
use lutwave::golden::Spec;
use lutwave::hdl::kit::*;
use lutwave::hdl::{Core, Plan, export};

const SPEC: &str = r#"
name = "tone"

[waveform]
kind = "uf-ofdm"
fft_size = 64
subcarriers = 1
filter_length = 8
modulation = "bpsk"
"#;

const BINS: [i32; 2] = [-5, 9];

#[derive(LogicBlock)]
struct Beacon {
    pub clock: Clocking,
    pub valid: Flag,
    pub sample: Wire,
    low_bin: Constant,
    high_bin: Constant,
    is_high: Register<bool>,
    core: Core,
}

impl Beacon {
    fn new(plan: &Plan) -> Self {
        Self {
            clock: Clocking::input(),
            valid: Flag::output(),
            sample: Wire::output(unsigned(32)),
            low_bin: Constant::new(BINS[0] & 0xffff),
            high_bin: Constant::new(BINS[1] & 0xffff),
            is_high: Register::control(BIT).gated(),
            core: Core::new(plan),
        }
    }
}

impl Logic for Beacon {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, is_high);
        self.core.aclk.next = self.clock.tick.val();
        self.core.aresetn.next = !self.clock.reset.val();

        // With one subcarrier, each beat is a whole symbol.
        self.core.s_axis_tvalid.next = self.clock.enable.val();
        self.core.s_axis_tlast.next = true;
        self.core.s_axis_tdata.next = 0;
        self.core.s_axis_tuser.next = self.low_bin.val();
        if self.is_high.q.val() {
            self.core.s_axis_tuser.next = self.high_bin.val();
        }
        self.is_high.load.next = self.core.s_axis_tready.val();
        self.is_high.d.next = !self.is_high.q.val();

        self.core.m_axis_tready.next = true;
        self.valid.next = self.core.m_axis_tvalid.val();
        self.sample.next = self.core.m_axis_tdata.val();
    }
}

fn main() -> Result<()> {
    let plan = Plan::new(&Spec::parse(SPEC)?)?;
    print!("{}", export("beacon", &Beacon::new(&plan)));
    Ok(())
}

#[test]
fn the_beacon_sends_the_models_samples_and_its_verilog_compiles() -> Result<()> {
    use lutwave::golden::Subband;

    let plan = Plan::new(&Spec::parse(SPEC)?)?;
    let mut model = lutwave::sim::Model::new(&plan);
    let symbols = BINS
        .repeat(2)
        .into_iter()
        .map(|bin| [Subband::new(bin, [0])]);
    let samples = symbols.flat_map(|symbol| model.symbol(&symbol));
    let expected: Vec<_> = samples.map(|sample| (sample.i, sample.q)).collect();

    let mut beacon = Beacon::new(&plan);
    beacon.clock.enable.next = true;
    let mut sent = Vec::new();
    for clock in 0..2 * expected.len() {
        beacon.clock.reset.next = clock == 0;
        cycle(&mut beacon, |beacon| &mut beacon.clock.tick);
        let word = beacon.sample.val();
        sent.extend(
            beacon
                .valid
                .val()
                .then_some((word as i16, (word >> 16) as i16)),
        );
    }
    assert!(sent.starts_with(&expected));

    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("beacon.v"), export("beacon", &beacon))?;
    lutwave::flow::Icarus::compile(folder.path(), "beacon", &["beacon.v"]).map(drop)
}
