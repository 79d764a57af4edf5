//! The cycle-accurate bench: the core's own blocks in rust-hdl's simulator, driven at their ports.

use std::io::Write;

use lutwave_hdl::kit::{Block, settle};
use lutwave_hdl::{Core, Plan, Trace};
use lutwave_spec::{Engine, port};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Beat, Sample, TaggedBeat};

/// A VCD shows a clock of 100 MHz.
const HALF_PERIOD_PS: u64 = 5_000;

/// How the two ends of the stream behave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Traffic {
    /// A beat is offered at every clock, and a DAC takes one every `clocks_per_sample` clocks
    /// once it has waited for twice the tail's length.
    Paced,
    /// At each clock the source offers a beat and the sink is ready with these chances.
    Random { seed: u64, offered: f64, ready: f64 },
}

/// One sample on `m_axis`. Of the samples in a beat, only the latest can be `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Output {
    pub sample: Sample,
    pub last: bool,
}

/// What the bench has seen since the last reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub clocks: u64,
    pub samples: u64,
    /// Clocks from the first symbol's last beat to its first sample.
    pub latency: Option<u64>,
    /// Clocks from the first output beat taken to the latest.
    pub output_clocks: u64,
    /// Times that the DAC of [`Traffic::Paced`] found no sample while one was due.
    pub starved: u64,
    pub bad_inputs: u64,
}

#[derive(Debug, thiserror::Error)]
pub enum BenchError {
    #[error("the core stopped at clock {0}, with samples still due")]
    Hung(u64),
    #[error("the core changed its output at clock {0}, while the sink stalled")]
    Unstable(u64),
    #[error("cannot write the VCD: {0}")]
    Trace(#[from] std::io::Error),
}

/// Clock numbers of the things that the counts are measured from.
#[derive(Default)]
struct Moments {
    first_last_beat: Option<u64>,
    first_offered: Option<u64>,
    first_taken: Option<u64>,
    latest_transfer: u64,
}

pub struct Bench<'a> {
    /// Boxed because a trace knows signals by their addresses.
    core: Box<Core>,
    traffic: Traffic,
    rng: ChaCha8Rng,
    clocks_per_sample: u64,
    dac_wait: u64,
    /// Clocks without a transfer after which the core has hung.
    patience: u64,
    trace: Option<Trace<Box<dyn Write + 'a>>>,
    picoseconds: u64,
    counts: Counts,
    moments: Moments,
    symbols_due: i64,
    /// The beat that is on `m_axis`, if any.
    shown: Vec<Output>,
    is_stalled: bool,
    outputs: Vec<Output>,
}

impl<'a> Bench<'a> {
    /// A core that has just been reset.
    pub fn new(plan: &Plan, traffic: Traffic) -> Self {
        let (spec, core) = (plan.spec(), plan.spec().core());
        let clocks_per_sample = core.clocks_per_sample as u64;
        let clocks_for = |samples: usize| samples as u64 * clocks_per_sample;
        let dac_wait = clocks_for(2 * spec.waveform().tail_length());
        let transform_latency = match spec.engine() {
            Engine::Transform => clocks_for(3 * spec.longest_symbol()),
            _ => 0,
        };
        let seed = if let Traffic::Random { seed, .. } = traffic {
            seed
        } else {
            0
        };
        let mut bench = Self {
            core: Box::new(Core::new(plan)),
            traffic,
            rng: ChaCha8Rng::seed_from_u64(seed),
            clocks_per_sample,
            dac_wait,
            patience: 10_000
                + 2 * (dac_wait + clocks_per_sample)
                + transform_latency
                + (core.max_subbands * spec.most_subcarriers()) as u64,
            trace: None,
            picoseconds: 0,
            counts: Counts::default(),
            moments: Moments::default(),
            symbols_due: 0,
            shown: Vec::new(),
            is_stalled: false,
            outputs: Vec::new(),
        };
        bench
            .reset()
            .expect("only a trace can fail, and there is none yet");
        bench
    }

    /// Writes every signal to a VCD from here on.
    pub fn trace_to(&mut self, file: impl Write + 'a) {
        self.trace = Some(Trace::new(Box::new(file), &*self.core));
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Resets the core for one clock, and forgets what was in flight.
    pub fn reset(&mut self) -> Result<(), BenchError> {
        self.core.aresetn.next = false;
        self.half_period(false)?;
        self.half_period(true)?;
        self.core.aresetn.next = true;
        self.core.s_axis_tvalid.next = false;
        (self.counts, self.moments) = Default::default();
        (self.symbols_due, self.is_stalled) = (0, false);
        self.outputs.clear();
        Ok(())
    }

    /// Runs until the core has taken these beats, and gives what came out meanwhile.
    pub fn send(&mut self, beats: &[Beat]) -> Result<Vec<Output>, BenchError> {
        let beats: Vec<_> = beats.iter().copied().map(TaggedBeat::from).collect();
        self.send_tagged(&beats)
    }

    /// As [`send`](Self::send), with all of `tuser`.
    pub fn send_tagged(&mut self, beats: &[TaggedBeat]) -> Result<Vec<Output>, BenchError> {
        for beat in beats {
            while self.chance(|offered, _| offered) == Some(false) {
                self.clock(None)?;
            }
            while !self.clock(Some(beat))? {}
        }
        Ok(std::mem::take(&mut self.outputs))
    }

    /// Runs until every symbol that was sent has come out, and gives the rest of the output.
    pub fn drain(&mut self) -> Result<Vec<Output>, BenchError> {
        while self.symbols_due > 0 {
            self.clock(None)?;
        }
        Ok(std::mem::take(&mut self.outputs))
    }

    /// Runs with no input for a number of clocks, and gives what came out.
    pub fn idle(&mut self, clocks: u64) -> Result<Vec<Output>, BenchError> {
        for _ in 0..clocks {
            self.clock(None)?;
        }
        Ok(std::mem::take(&mut self.outputs))
    }

    /// `None` unless the traffic is random.
    fn chance(&mut self, pick: impl Fn(f64, f64) -> f64) -> Option<bool> {
        match self.traffic {
            Traffic::Paced => None,
            Traffic::Random { offered, ready, .. } => Some(self.rng.gen_bool(pick(offered, ready))),
        }
    }

    fn dac_is_due(&self) -> bool {
        let waited = self
            .moments
            .first_offered
            .map(|start| self.counts.clocks - start - 1);
        waited.is_some_and(|waited| {
            waited >= self.dac_wait && waited.is_multiple_of(self.clocks_per_sample)
        })
    }

    /// One clock. Says whether the beat was taken.
    fn clock(&mut self, offered: Option<&TaggedBeat>) -> Result<bool, BenchError> {
        // Between beats the port carries noise, which the core must not take for anything.
        let noise = || TaggedBeat::new(self.rng.r#gen(), self.rng.r#gen(), self.rng.r#gen());
        let beat = offered.copied().unwrap_or_else(noise);
        let ready = self
            .chance(|_, ready| ready)
            .unwrap_or_else(|| self.dac_is_due());
        self.core.s_axis_tvalid.next = offered.is_some();
        self.core.s_axis_tdata.next = beat.data.into();
        self.core.s_axis_tuser.next = beat.user as i64;
        self.core.s_axis_tlast.next = beat.last;
        self.core.m_axis_tready.next = ready;
        self.half_period(false)?;

        let now = self.counts.clocks;
        let taken = offered.is_some() && self.core.s_axis_tready.val();
        if taken || self.symbols_due == 0 && offered.is_none() {
            self.moments.latest_transfer = now;
        }
        if taken && beat.last {
            self.symbols_due += 1;
            self.moments.first_last_beat.get_or_insert(now);
        }
        self.watch_output(ready)?;
        self.counts.bad_inputs += u64::from(self.core.event_bad_input.val());
        if now - self.moments.latest_transfer > self.patience {
            return Err(BenchError::Hung(now));
        }
        self.half_period(true)?;
        self.counts.clocks += 1;
        Ok(taken)
    }

    /// The samples of the beat on `m_axis`, whether it is valid or not.
    fn beat_shown(core: &Core) -> impl Iterator<Item = Output> {
        (0..core.lanes()).map(|lane| {
            let (word, saturated) = core.sample(lane);
            let [i, q] = [port::I, port::Q].map(|part| part.get_signed(word as u64) as i16);
            Output {
                sample: Sample { i, q, saturated },
                last: core.m_axis_tlast.val() && lane + 1 == core.lanes(),
            }
        })
    }

    fn watch_output(&mut self, ready: bool) -> Result<(), BenchError> {
        let (now, is_valid) = (self.counts.clocks, self.core.m_axis_tvalid.val());
        let is_same = || Self::beat_shown(&self.core).eq(self.shown.iter().copied());
        if self.is_stalled && !(is_valid && is_same()) {
            return Err(BenchError::Unstable(now));
        }
        self.is_stalled = is_valid && !ready;
        if !is_valid {
            self.counts.starved +=
                u64::from(ready && self.traffic == Traffic::Paced && self.symbols_due > 0);
            return Ok(());
        }
        self.shown.clear();
        self.shown.extend(Self::beat_shown(&self.core));
        if self.moments.first_offered.is_none() {
            self.moments.first_offered = Some(now);
            self.counts.latency = self.moments.first_last_beat.map(|beat| now - beat);
        }
        if ready {
            self.outputs.extend(&self.shown);
            self.counts.samples += self.shown.len() as u64;
            self.counts.output_clocks = now - *self.moments.first_taken.get_or_insert(now);
            self.moments.latest_transfer = now;
            // A symbol with too many sub-bands can be out before its last beat is in.
            self.symbols_due -= i64::from(self.core.m_axis_tlast.val());
        }
        Ok(())
    }

    fn half_period(&mut self, level: bool) -> Result<(), BenchError> {
        self.core.aclk.next = level;
        if level && self.trace.is_none() {
            // One pass clocks every register. Their outputs settle along with the next inputs.
            self.core.update_all();
        } else {
            settle(&mut *self.core);
        }
        self.picoseconds += HALF_PERIOD_PS;
        if let Some(trace) = &mut self.trace {
            trace.record(self.picoseconds, &*self.core)?;
        }
        Ok(())
    }
}
