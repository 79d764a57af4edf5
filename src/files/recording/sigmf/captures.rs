//! The capture segments of a recording: where their samples lie, and whether they join up.

use std::ops::Range;

use anyhow::Result;
use serde::Deserialize;
use serde_json::Value;

use super::fields::{count, number};

/// A segment as it is written.
#[derive(Default, Deserialize)]
#[serde(default, expecting = "a capture object")]
pub struct CaptureFields {
    #[serde(rename = "core:sample_start")]
    sample_start: Value,
    #[serde(rename = "core:header_bytes")]
    header_bytes: Value,
    #[serde(rename = "core:global_index")]
    global_index: Value,
    #[serde(rename = "core:frequency")]
    frequency: Value,
}

#[derive(Default)]
struct Capture {
    /// Counted from the dataset's first sample.
    start: u64,
    header_bytes: u64,
    /// How far `core:global_index` is ahead of `core:sample_start`. It rises with each sample lost.
    lead: Option<i128>,
    frequency_hz: Option<f64>,
}

/// One or more segments, in order.
pub struct Captures(Vec<Capture>);

impl Captures {
    /// `offset` is `core:offset`, the index of the dataset's first sample.
    pub fn new(fields: &[CaptureFields], offset: u64) -> Result<Self> {
        let mut captures = Vec::new();
        for fields in fields {
            let start = count("core:sample_start", &fields.sample_start)?.unwrap_or(0);
            let index = count("core:global_index", &fields.global_index)?;
            captures.push(Capture {
                start,
                header_bytes: count("core:header_bytes", &fields.header_bytes)?.unwrap_or(0),
                lead: index.map(|index| i128::from(index) - i128::from(start)),
                frequency_hz: number(&fields.frequency),
            });
        }
        if captures.is_empty() {
            captures.push(Capture::default());
        }
        captures.sort_by_key(|capture| capture.start);
        // Indices should include the offset, but some tools count them from the file's start.
        if captures[0].start >= offset {
            captures.iter_mut().for_each(|c| c.start -= offset);
        }
        Ok(Self(captures))
    }

    /// The bytes of each segment's samples, of `size` bytes each, in a dataset that ends at `end`.
    /// Segments that would begin past the end are left out.
    pub fn byte_ranges(&self, size: u64, end: u64) -> Vec<Range<u64>> {
        let place = |start: u64, headers: u64| start.saturating_mul(size).saturating_add(headers);
        let (mut ranges, mut headers) = (Vec::new(), 0_u64);
        for (index, capture) in self.0.iter().enumerate() {
            headers = headers.saturating_add(capture.header_bytes);
            let next = self.0.get(index + 1);
            let stop = next.map_or(end, |next| place(next.start, headers).min(end));
            let first = place(capture.start, headers);
            if first <= end {
                ranges.push(first..stop);
            }
        }
        ranges
    }

    /// Why the first `held` segments, which the dataset holds, are not one whole signal.
    pub fn faults(&self, held: usize) -> Vec<String> {
        let (mut lead, mut frequency_hz) = (self.0[0].lead.unwrap_or(0), self.0[0].frequency_hz);
        let (mut gaps, mut retunings) = (Vec::new(), Vec::new());
        for capture in &self.0[..held] {
            let start = capture.start;
            if let Some(now) = capture.lead.filter(|now| *now != lead) {
                gaps.push((start, now - lead));
                lead = now;
            }
            if let Some(now) = capture.frequency_hz
                && frequency_hz
                    .replace(now)
                    .is_some_and(|before| before != now)
            {
                retunings.push((start, now));
            }
        }
        let gap = gaps.first().map(|&(start, step)| {
            let (count, verb) = (step.abs(), if step > 0 { "lost" } else { "repeated" });
            format!(
                "`core:global_index` shows a gap: {count} samples were {verb} before sample \
                 {start}{}, so what follows is out of step",
                and_later(gaps.len())
            )
        });
        let retuning = retunings.first().map(|(start, hertz)| {
            let later = and_later(retunings.len());
            format!("`core:frequency` changes to {hertz} Hz at sample {start}{later}")
        });
        let missing = self.0.get(held).map(|Capture { start, .. }| {
            format!("a capture has a `core:sample_start` of {start}, but the samples end sooner")
        });
        [gap, retuning, missing].into_iter().flatten().collect()
    }
}

fn and_later(places: usize) -> String {
    match places {
        1 => String::new(),
        _ => format!(" (the first of {places} such places)"),
    }
}
