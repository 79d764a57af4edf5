//! The checksum of a core's output, as its test bench and a board's self-test compute it.

use lutwave_hdl::board::Checksum;
use lutwave_sim::Sample;
use lutwave_spec::port;

/// Adds the samples of one whole symbol.
pub(crate) fn add_samples(mut sum: Checksum, symbol: &[Sample]) -> Checksum {
    for (index, sample) in symbol.iter().enumerate() {
        sum.add_sample(tdata(sample), sample.saturated, index + 1 == symbol.len());
    }
    sum
}

pub(crate) fn tdata(sample: &Sample) -> u32 {
    (port::I.put_signed(sample.i.into()) | port::Q.put_signed(sample.q.into())) as u32
}
