//! `demod --sync`: finds the bursts in a capture, and writes out the first that is whole.

use std::collections::BTreeMap;
use std::io::{self, Seek, Write};

use anyhow::{Result, anyhow};
use lutwave_link::burst::{Burst, BurstError, BurstReceiver, BurstReport, Event};
use lutwave_link::framing::Framing;
use lutwave_link::receiver::ReceivedSubband;
use tempfile::SpooledTempFile;

use super::advice;
use super::args::Args;
use super::listing::Listing;
use super::plots::{Constellation, Spectra};
use super::rows::{Columns, Rows};
use crate::commands::watch::Recording;
use crate::console;
use crate::files::error_at;

/// A burst's output goes to a temporary file once it is longer than this.
const MOST_HELD_BYTES: usize = 1 << 20;

/// What a burst has given so far. Only its end tells whether that is wanted.
struct Draft {
    rows: Option<Rows<SpooledTempFile>>,
    payload: Option<SpooledTempFile>,
    constellation: Constellation,
}

/// Chooses the first burst that is whole, or else the one with the most good blocks.
struct Chooser<'a> {
    args: &'a Args,
    columns: Columns,
    drafts: BTreeMap<usize, Draft>,
    reports: Vec<BurstReport>,
    chosen: Option<(BurstReport, Draft)>,
}

pub fn run(args: &Args, framing: &Framing, mut recording: Recording) -> Result<()> {
    let (spec, burst) = (framing.spec(), args.framing.burst(framing)?);
    let mut receiver = receiver(args, framing, &burst, &recording)?;
    let mut outputs = args.outputs(&recording);
    let [rows_file, payload_file] = args.create(&mut outputs)?;
    let mut spectra = args.plots.is_some().then(Spectra::default);
    let mut chooser = Chooser {
        args,
        columns: args.columns(framing, true),
        drafts: BTreeMap::new(),
        reports: Vec::new(),
        chosen: None,
    };

    let mut has_ended = false;
    while !(has_ended || args.first && chooser.has_a_whole_burst()) {
        let samples = recording.read(Recording::CHUNK_SAMPLES)?;
        has_ended = samples.is_empty();
        let events = match has_ended {
            true => receiver.finish(),
            false => receiver.push(&samples),
        };
        let events = events.map_err(|error| args.framing.blame(error))?;
        if let Some(spectra) = &mut spectra {
            spectra.add(&samples, !events.is_empty());
        }
        events.into_iter().try_for_each(|e| chooser.take(e))?;
    }

    let (report, draft) = chooser.chosen.unzip();
    let listing = Listing::new(
        chooser.reports,
        report.as_ref(),
        spec.waveform(),
        &recording,
    );
    if let Some(trouble) = advice::trouble_with_bursts(&listing, report.as_ref(), spec, &recording)
    {
        let is_refused = match report {
            Some(_) => payload_file.is_some() && !args.keep_damaged,
            None => payload_file.is_some() || rows_file.is_some(),
        };
        let trouble = error_at(&args.meta, None, trouble);
        match (is_refused, &report) {
            (true, Some(_)) => {
                return Err(anyhow!("{trouble}. --keep-damaged writes what there is"));
            }
            (true, None) => return Err(trouble),
            (false, _) => console::warn(trouble),
        }
    }
    let mut plots = Vec::new();
    if let Some(draft) = draft {
        let held = [draft.rows.map(Rows::finish), draft.payload];
        for (mut held, mut file) in held
            .into_iter()
            .zip([rows_file, payload_file])
            .flat_map(|(a, b)| a.zip(b))
        {
            held.rewind()?;
            io::copy(&mut held, &mut file)?;
            file.finish()?;
        }
        if args.plots.is_some() {
            plots.push(("constellation", draft.constellation.svg(framing)?));
        }
    }
    if let Some((folder, spectra)) = args.plots.as_ref().zip(spectra) {
        plots.push(("spectrum", spectra.svg(spec, &recording)?));
        for (word, svg) in plots {
            outputs.write(
                &folder.join(format!("{}_received_{word}.svg", spec.name())),
                svg,
            )?;
        }
    }
    outputs.commit()?;
    drop(recording);
    match args.json {
        true => console::print_json(&listing),
        false => console::print(listing),
    }
}

fn receiver(
    args: &Args,
    framing: &Framing,
    burst: &Burst,
    recording: &Recording,
) -> Result<BurstReceiver> {
    let waveform = framing.spec().waveform();
    if recording.is_real() && !burst.fits_a_real_signal() {
        console::warn(error_at(
            &args.meta,
            None,
            "one channel is a real signal, in which the tones above DC cannot be told from those \
             below it; send on --positions that lie to one side",
        ));
    }
    let settings = args.receiver.settings(framing)?;
    let receiver = BurstReceiver::new(burst, &settings, recording.rate_ratio(waveform));
    receiver.map_err(|error| {
        let rates = recording.sample_rate_hz().zip(waveform.sample_rate_hz);
        let message = match (&error, rates) {
            (BurstError::BandTooWide(part), Some((own, sent))) => format!(
                "a sample rate of {own} Hz cannot hold the band, which needs over {:.0} Hz",
                part * sent
            ),
            (_, Some((own, sent))) => {
                format!("{error}: its own is {own} Hz and the spec's {sent} Hz")
            }
            _ => error.to_string(),
        };
        error_at(&args.meta, None, message)
    })
}

impl Chooser<'_> {
    fn has_a_whole_burst(&self) -> bool {
        self.chosen
            .as_ref()
            .is_some_and(|(report, _)| report.is_whole())
    }

    fn take(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Data {
                burst,
                subbands,
                bytes,
            } if !self.has_a_whole_burst() => {
                let mut draft = self.draft(burst)?;
                draft.add(&subbands, &bytes)?;
                self.drafts.insert(burst, draft);
            }
            Event::End(report) => {
                let merit = |report: &BurstReport| {
                    let good = report.summary.blocks - report.summary.failed_blocks;
                    (report.is_whole(), good)
                };
                let draft = self.draft(report.burst)?;
                let is_better = self
                    .chosen
                    .as_ref()
                    .is_none_or(|old| merit(&report) > merit(&old.0));
                if is_better && !self.has_a_whole_burst() {
                    self.chosen = Some((report.clone(), draft));
                }
                self.reports.push(report);
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes out a burst's draft, or starts one.
    fn draft(&mut self, burst: usize) -> Result<Draft> {
        if let Some(draft) = self.drafts.remove(&burst) {
            return Ok(draft);
        }
        let spool = |_| SpooledTempFile::new(MOST_HELD_BYTES);
        let rows = self.args.output.as_ref().map(spool);
        Ok(Draft {
            rows: rows.map(|file| Rows::new(file, self.columns)).transpose()?,
            payload: self.args.payload.as_ref().map(spool),
            constellation: Constellation::default(),
        })
    }
}

impl Draft {
    fn add(&mut self, subbands: &[ReceivedSubband], bytes: &[u8]) -> Result<()> {
        self.constellation.add(subbands);
        if let Some(payload) = &mut self.payload {
            payload.write_all(bytes)?;
        }
        self.rows
            .iter_mut()
            .try_for_each(|rows| rows.write(subbands))
    }
}
