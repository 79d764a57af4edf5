//! The checksum of a core's output, as its test bench and a board's self-test compute it.

use lutwave_hdl::board::Checksum;
use lutwave_sim::Sample;
use lutwave_spec::port;

/// Adds the samples of one whole symbol, `lanes` at a time.
pub(crate) fn add_samples(mut sum: Checksum, symbol: &[Sample], lanes: usize) -> Checksum {
    for (index, beat) in symbol.chunks(lanes).enumerate() {
        let words = beat.iter().map(|sample| (tdata(sample), sample.saturated));
        sum.add_beat(words, (index + 1) * lanes == symbol.len());
    }
    sum
}

pub(crate) fn tdata(sample: &Sample) -> u32 {
    (port::I.put_signed(sample.i.into()) | port::Q.put_signed(sample.q.into())) as u32
}
