//! WAV files. One channel is a real signal, and two are I and Q.
//!
//! A file is a row of *chunks*, each a four-letter name, a length and that many bytes. `fmt `
//! describes the samples and `data` holds them. Recorders add others, which are passed over.

use std::io::{self, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::bare;
use super::dataset::Dataset;
use super::datatype::{Datatype, Part};
use crate::files::{Input, cannot_read, error_at};

const HEADER_BYTES: u64 = 44;
/// A recorder that cannot go back to its header states a length of zero, or at least this.
const ENDLESS: u64 = 0x7fff_0000;
const MOST_CHUNKS: usize = 1000;

const INTEGERS: u16 = 1;
const FLOATS: u16 = 3;
/// The true encoding is further on in the chunk.
const EXTENSIBLE: u16 = 0xfffe;

/// What comes before the samples.
struct Header {
    datatype: Datatype,
    sample_rate_hz: u32,
    /// Where the samples start, and how many bytes they are said to have.
    start: u64,
    length: u64,
}

pub(super) fn open(mut input: Input) -> Result<Dataset> {
    let path = input.path().to_owned();
    let header = Header::read(&mut input).map_err(|error| match error.downcast::<io::Error>() {
        Ok(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            error_at(&path, None, "the WAV file ends before its samples begin")
        }
        Ok(error) => anyhow!(error).context(cannot_read(&path)),
        Err(error) => error_at(&path, None, error),
    })?;
    let left = input.length().map(|all| all.saturating_sub(header.start));
    let is_endless = header.length == 0
        || (header.length >= ENDLESS && left.is_none_or(|left| left < header.length));
    let length = if is_endless {
        left
    } else {
        Some(header.length)
    };
    let samples = input.through(|input| input.take(length.unwrap_or(u64::MAX)));
    Ok(Dataset {
        length,
        sample_rate_hz: Some(header.sample_rate_hz.into()),
        ..bare::open(samples, header.datatype, "the WAV header")?
    })
}

impl Header {
    fn read(input: &mut Input) -> Result<Self> {
        let riff: [u8; 12] = bytes(input)?;
        ensure!(&riff[..4] != b"RIFX", "big-endian WAV cannot be read");
        let is_wav = [b"RIFF", b"RF64", b"BW64"]
            .iter()
            .any(|mark| riff.starts_with(*mark));
        ensure!(
            is_wav && riff.ends_with(b"WAVE"),
            "this is no WAV file, as it does not begin with RIFF and WAVE; if it holds bare \
             samples, give --sample-format"
        );
        let (mut start, mut format, mut long_length) = (riff.len() as u64, None, None);
        for _ in 0..MOST_CHUNKS {
            let (name, length): ([u8; 4], _) = (bytes(input)?, u32::from_le_bytes(bytes(input)?));
            start += 8;
            if &name == b"data" {
                let (datatype, sample_rate_hz) = format
                    .context("the samples come before the `fmt ` chunk that describes them")?;
                return Ok(Self {
                    datatype,
                    sample_rate_hz,
                    start,
                    length: long_length.unwrap_or(length.into()),
                });
            }
            // A chunk of odd length is followed by a byte of padding.
            let padded = u64::from(length).next_multiple_of(2);
            let mut chunk = input.by_ref().take(padded);
            match &name {
                b"fmt " => {
                    ensure!(
                        length >= 16,
                        "the `fmt ` chunk has {length} bytes, and needs 16"
                    );
                    format = Some(read_format(&mut chunk)?);
                }
                b"ds64" => {
                    let _whole_file: [u8; 8] = bytes(&mut chunk)?;
                    long_length = Some(u64::from_le_bytes(bytes(&mut chunk)?));
                }
                _ => {}
            }
            io::copy(&mut chunk, &mut io::sink())?;
            start += padded;
        }
        bail!("there are no samples in the first {MOST_CHUNKS} chunks")
    }
}

fn read_format(chunk: &mut impl Read) -> Result<(Datatype, u32)> {
    let fields: [u8; 16] = bytes(chunk)?;
    let word = |at: usize| u16::from_le_bytes([fields[at], fields[at + 1]]);
    let (mut encoding, channels, frame, bits) = (word(0), word(2), word(12), word(14));
    let sample_rate_hz = u32::from(word(4)) | u32::from(word(6)) << 16;
    if encoding == EXTENSIBLE {
        let [.., low, high]: [u8; 10] = bytes(chunk)?;
        encoding = u16::from_le_bytes([low, high]);
    }
    ensure!(
        matches!(channels, 1 | 2),
        "there are {channels} channels, where one is a real signal and two are I and Q"
    );
    ensure!(sample_rate_hz > 0, "the sample rate is 0 Hz");
    // Samples of 20 or 24 bits may lie in wider slots.
    let part = match (encoding, frame / channels) {
        (INTEGERS, 1) => Part::U8,
        (INTEGERS, 2) => Part::I16,
        (INTEGERS, 3) => Part::I24,
        (INTEGERS, 4) => Part::I32,
        (FLOATS, 4) => Part::F32,
        (FLOATS, 8) => Part::F64,
        (INTEGERS | FLOATS, size) => bail!("samples of {size} bytes cannot be read"),
        _ => bail!(
            "the samples are compressed (encoding {encoding:#06x}); save them as PCM or floats"
        ),
    };
    ensure!(
        frame % channels == 0 && (1..=frame / channels).contains(&bits.div_ceil(8)),
        "{channels} channels of {bits} bits do not fit the {frame} bytes that the header gives them"
    );
    Ok((
        Datatype::complex(part).with_real(channels == 1),
        sample_rate_hz,
    ))
}

fn bytes<const N: usize>(reader: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    reader.read_exact(&mut bytes)?;
    Ok(bytes)
}

/// What goes before `length` bytes of samples, or before a stream of them.
pub(super) fn header(
    datatype: Datatype,
    sample_rate_hz: f64,
    length: Option<u64>,
) -> Result<Vec<u8>> {
    let (size, rate) = (datatype.size() as u32, sample_rate_hz.round() as u32);
    let channels = if datatype.is_real() { 1 } else { 2 };
    let each_second = rate
        .checked_mul(size)
        .filter(|_| (f64::from(rate) / sample_rate_hz - 1.0).abs() < 1e-5);
    let each_second = each_second.with_context(|| {
        format!("a WAV file cannot state a rate of {sample_rate_hz} Hz; give --sample-rate")
    })?;
    let overhead = HEADER_BYTES - 8;
    let whole = length.map_or(Ok(u32::MAX), |length| u32::try_from(length + overhead));
    let whole = whole
        .ok()
        .context("a WAV file holds 4 GiB at most; write .cs16 or SigMF")?;
    let encoding = if datatype.is_float() {
        FLOATS
    } else {
        INTEGERS
    };
    let pair = |low: u32, high: u32| (low | high << 16).to_le_bytes();
    let fields = [
        *b"RIFF",
        whole.to_le_bytes(),
        *b"WAVE",
        *b"fmt ",
        16_u32.to_le_bytes(),
        pair(encoding.into(), channels),
        rate.to_le_bytes(),
        each_second.to_le_bytes(),
        pair(size, 8 * size / channels),
        *b"data",
        (whole - overhead as u32).to_le_bytes(),
    ];
    Ok(fields.concat())
}
