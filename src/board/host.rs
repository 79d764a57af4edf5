//! The host's end of the UART: sends a core its symbols, and tells a bad line from a bad core.

use std::io::ErrorKind;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use lutwave_hdl::Plan;
use lutwave_hdl::board::Checksum;
use lutwave_hdl::board::protocol::{BAUD, Command, WORD_BYTES, Word, beat_bytes, tag_bytes};
use lutwave_sim::{Model, Sample, tagged_beats};
use lutwave_spec::{Subband, TaggedSymbol, port};
use serde::Serialize;
use serial2::SerialPort;

use super::self_test::round_checksum;

/// Longer than a USB serial adapter holds bytes back.
const QUIET: Duration = Duration::from_millis(100);

const NOISE: &str = "noise on the line has changed or lost bytes: check the cable and its ground, \
                     and that no other program has the port open";

/// What the board's own test had found when the host took over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Passed,
    Failed,
    Unfinished,
}

/// A session with a board. When it is dropped, the board goes back to its self-test.
pub struct Host<'a> {
    port: SerialPort,
    timeout: Duration,
    sent: Checksum,
    received: Checksum,
    model: Model<'a>,
    has_tags: bool,
    symbols: usize,
}

impl<'a> Host<'a> {
    /// Resets the board's core, and checks that it is the one of `plan`. The `timeout` is the
    /// longest that the board may be silent.
    pub fn connect(path: &Path, plan: &'a Plan, timeout: Duration) -> Result<Self> {
        let mut port = SerialPort::open(path, BAUD).context("cannot open it as a serial port")?;
        port.set_write_timeout(timeout)?;
        let mut host = Self {
            port,
            timeout,
            sent: Checksum::LINE,
            received: Checksum::LINE,
            model: Model::new(plan),
            has_tags: plan.spec().user_bits() == port::WIDE_USER_BITS,
            symbols: 0,
        };
        host.start()?;
        let Some((identity, _)) = host.ask(Command::Identify)? else {
            bail!(
                "no answer within {timeout:?}: check that this is the board's port, and that a \
                 bitstream from `lutwave build` is loaded, with no stored symbols"
            );
        };
        host.audit()?;
        let expected = round_checksum(plan);
        ensure!(
            identity == expected,
            "the board's core was built from another spec or another version of lutwave (its \
             signature is {identity:08x}, and this spec's is {expected:08x}): build and load it again"
        );
        Ok(host)
    }

    /// Has the core make one symbol. Any difference from the model is an error.
    pub fn symbol(&mut self, subbands: &[Subband]) -> Result<Vec<Sample>> {
        self.tagged(&subbands.into())
    }

    /// As [`symbol`](Self::symbol), with the symbol's format, `restart` and phases.
    pub fn tagged(&mut self, symbol: &TaggedSymbol) -> Result<Vec<Sample>> {
        let has_tags = self.has_tags;
        self.send(tagged_beats(symbol).into_iter().flat_map(|beat| {
            let tags = tag_bytes(beat.user).filter(move |_| has_tags);
            tags.chain(beat_bytes(beat.data, beat.user as u32, beat.last))
        }))?;
        let expected = self.model.tagged(symbol);
        let mut words = Vec::with_capacity(expected.len());
        while words.len() < expected.len() {
            let Some(word) = self.receive()? else { break };
            words.push(word);
        }
        if let Some(fault) = fault(&words, &expected) {
            self.audit()?;
            bail!("the line is clean, but in symbol {} {fault}", self.symbols);
        }
        self.symbols += 1;
        Ok(expected)
    }

    /// Checks that every byte so far has crossed the line unharmed, both ways.
    pub fn audit(&mut self) -> Result<Verdict> {
        let received = self.received.value();
        let reply = self.ask(Command::Audit)?;
        let (sums, verdict) = reply.context("the board has stopped answering")?;
        ensure!(sums == received << 16 | self.sent.value(), NOISE);
        Ok(verdict)
    }

    /// Stops whatever the board was doing, and lets what it had sent drain away.
    fn start(&mut self) -> Result<()> {
        self.send([Command::Start as u8])?;
        self.sent = Checksum::LINE;
        self.port.set_read_timeout(QUIET)?;
        let began = Instant::now();
        while self.read(&mut [0; 4096])? > 0 {
            ensure!(
                began.elapsed() < self.timeout,
                "bytes keep coming that nothing asked for: this is noise on the line, or another device"
            );
        }
        Ok(self.port.set_read_timeout(self.timeout)?)
    }

    fn ask(&mut self, command: Command) -> Result<Option<(u32, Verdict)>> {
        self.send([command as u8])?;
        let (value, passed, failed) = match self.receive()? {
            Some(Word::Reply {
                value,
                passed,
                failed,
            }) => (value, passed, failed),
            Some(Word::Sample { .. }) => bail!(NOISE),
            None => return Ok(None),
        };
        let verdict = match (passed, failed) {
            (_, true) => Verdict::Failed,
            (true, false) => Verdict::Passed,
            (false, false) => Verdict::Unfinished,
        };
        Ok(Some((value, verdict)))
    }

    fn send(&mut self, bytes: impl IntoIterator<Item = u8>) -> Result<()> {
        let bytes: Vec<u8> = bytes.into_iter().collect();
        bytes.iter().for_each(|&byte| self.sent.add(byte.into()));
        let written = self.port.write_all(&bytes).and_then(|()| self.port.flush());
        written.context("cannot write to the board")
    }

    /// `None` if the board is silent.
    fn receive(&mut self) -> Result<Option<Word>> {
        let mut bytes = [0; WORD_BYTES];
        let mut filled = 0;
        while filled < WORD_BYTES {
            match self.read(&mut bytes[filled..])? {
                0 if filled == 0 => return Ok(None),
                0 => bail!(NOISE),
                count => filled += count,
            }
        }
        bytes
            .iter()
            .for_each(|&byte| self.received.add(byte.into()));
        Word::decode(bytes).map(Some).context(NOISE)
    }

    /// Zero bytes mean that the time ran out.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        match self.port.read(buffer) {
            Ok(0) => Err(anyhow!("the port has closed")),
            Err(error) if error.kind() == ErrorKind::TimedOut => Ok(0),
            outcome => outcome.context("cannot read from the board"),
        }
    }
}

impl Drop for Host<'_> {
    fn drop(&mut self) {
        // A board that cannot be reached is the reason why the session is ending.
        let _ = self.send([Command::Resume as u8]);
    }
}

/// The first way in which a symbol's words differ from the model's samples.
fn fault(words: &[Word], expected: &[Sample]) -> Option<String> {
    for (index, (word, wanted)) in words.iter().zip(expected).enumerate() {
        let &Word::Sample {
            tdata,
            saturated,
            last,
        } = word
        else {
            return Some(format!(
                "sample {index} is an answer that was not asked for"
            ));
        };
        let (i, q) = [port::I, port::Q]
            .map(|part| part.get_signed(tdata.into()) as i16)
            .into();
        if (i, q) != (wanted.i, wanted.q) {
            let model = (wanted.i, wanted.q);
            return Some(format!(
                "sample {index} is {:?} where the model's is {model:?}",
                (i, q)
            ));
        }
        if (saturated, last) != (wanted.saturated, index + 1 == expected.len()) {
            return Some(format!("sample {index} has the wrong `tuser` or `tlast`"));
        }
    }
    let (got, wanted) = (words.len(), expected.len());
    (got < wanted).then(|| format!("the core stopped after {got} of {wanted} samples"))
}
