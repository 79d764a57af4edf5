//! Gathers sub-bands into blocks, receives them, and passes all on in the order that it was sent.

use anyhow::Result;
use lutwave_golden::Spec;
use lutwave_link::receiver::{BlockReceiver, ReceiverOptions, Reception, Slot};
use lutwave_link::{Format, FormatOptions};

use super::payload::Payload;
use super::rows::{Received, Rows};
use super::summary::Summary;

pub struct Blocks {
    format: Format,
    subcarriers: usize,
    /// Whether the points are those of a constellation, and not any complex values.
    has_labels: bool,
    receiver: BlockReceiver,
    /// For sub-bands at the end that make no whole block.
    plain: BlockReceiver,
    /// The present block's sub-bands, and the pilots among them.
    waiting: Vec<Slot>,
    data_waiting: usize,
    rows: Option<Rows>,
    payload: Payload,
    error_sum: f64,
    error_count: u64,
}

impl Blocks {
    pub fn new(
        spec: &Spec,
        format: &Format,
        has_labels: bool,
        mut options: ReceiverOptions,
        rows: Option<Rows>,
        payload: Payload,
    ) -> Result<Self> {
        if !has_labels {
            options.passes = Some(1);
        }
        let plain = FormatOptions {
            modulation: Some(format.modulation()),
            ..FormatOptions::default()
        };
        Ok(Self {
            format: format.clone(),
            subcarriers: spec.waveform().subcarriers,
            has_labels,
            receiver: BlockReceiver::new(format, options),
            plain: BlockReceiver::new(&Format::new(spec.waveform(), 1, plain)?, options),
            waiting: Vec::new(),
            data_waiting: 0,
            rows,
            payload,
            error_sum: 0.0,
            error_count: 0,
        })
    }

    pub fn push(&mut self, mut slot: Slot) -> Result<()> {
        if slot.pilot.is_some() {
            // Its tones have served their turn, and many pilots may wait behind a block.
            slot.observation = Default::default();
        }
        self.data_waiting += usize::from(slot.pilot.is_none());
        self.waiting.push(slot);
        if self.data_waiting == 0 {
            self.release(&Reception::default())
        } else if self.data_waiting == self.format.block_subbands() {
            let reception = self.receive(&self.receiver);
            if !self.payload.is_complete() {
                self.measure(&reception);
                self.payload.push_block(&reception)?;
            }
            self.release(&reception)
        } else {
            Ok(())
        }
    }

    /// The summary, and what is wrong with the payload if anything is.
    pub fn finish(mut self, symbols: u64) -> Result<(Summary, Option<String>)> {
        for slot in std::mem::take(&mut self.waiting) {
            let is_data = slot.pilot.is_none();
            self.waiting.push(slot);
            let reception = is_data.then(|| self.receive(&self.plain));
            self.release(&reception.unwrap_or_default())?;
        }
        self.rows.map(Rows::finish).transpose()?;
        let mean = self.error_sum / self.error_count as f64;
        let (blocks, failed_blocks) = self.payload.blocks().unzip();
        let summary = Summary {
            symbols,
            evm_db: (self.error_count > 0).then(|| 10.0 * mean.max(1e-30).log10()),
            blocks,
            failed_blocks,
            bytes: self.payload.written(),
        };
        Ok((summary, self.payload.finish()?))
    }

    fn receive(&self, receiver: &BlockReceiver) -> Reception {
        let data = self.waiting.iter().filter(|slot| slot.pilot.is_none());
        let observations: Vec<_> = data.map(|slot| slot.observation.clone()).collect();
        receiver.receive(&observations)
    }

    /// A silent sub-band, such as one that flushes a tail, has no error to speak of.
    fn measure(&mut self, reception: &Reception) {
        let subbands = Received::all(reception, self.subcarriers);
        for subband in subbands.filter(|_| self.has_labels) {
            let (mut heard, mut chosen, mut error) = (0.0, 0.0, 0.0);
            for (index, (point, &label)) in subband.points.iter().zip(subband.labels).enumerate() {
                let ideal = self.format.modulation().point(label, index);
                heard += point.value.norm_sqr();
                chosen += ideal.norm_sqr();
                error += (point.value - ideal).norm_sqr();
            }
            if heard > chosen / 4.0 {
                self.error_sum += error;
                self.error_count += self.subcarriers as u64;
            }
        }
    }

    fn release(&mut self, reception: &Reception) -> Result<()> {
        let mut data = Received::all(reception, self.subcarriers);
        self.data_waiting = 0;
        for slot in self.waiting.drain(..) {
            if let Some(pilot) = &slot.pilot {
                self.payload.push_pilot(pilot)?;
            }
            let Some(rows) = &mut self.rows else { continue };
            match &slot.pilot {
                Some(pilot) => rows.write_pilot(&slot, pilot)?,
                None => data.next().map_or(Ok(()), |got| rows.write(&slot, got))?,
            }
        }
        Ok(())
    }
}
