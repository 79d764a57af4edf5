//! WAV files as recorders save them, and files of bare samples.

use super::*;

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let padding = &[0][..body.len() % 2];
    [name, &(body.len() as u32).to_le_bytes(), body, padding].concat()
}

fn format(encoding: u16, channels: u16, bits: u16) -> Vec<u8> {
    let words = [
        encoding,
        channels,
        44100,
        0,
        0,
        0,
        channels * bits / 8,
        bits,
    ];
    words.map(u16::to_le_bytes).concat()
}

/// A file with a chunk of odd length before its samples, and another after them.
fn wav(format: &[u8], samples: &[u8]) -> Vec<u8> {
    let chunks = [
        chunk(b"bext", b"odd"),
        chunk(b"fmt ", format),
        chunk(b"fact", &[0; 8]),
        chunk(b"data", samples),
        chunk(b"LIST", b"INFO"),
    ];
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn read(bytes: &[u8]) -> Result<Contents> {
    read_among(&[("a.wav", bytes)], "a.wav")
}

#[test]
fn each_encoding_is_read_as_one_channel_or_two() {
    let floats = [-2.0_f32, 3.0].map(f32::to_le_bytes).concat();
    let cases: [(u16, u16, &[u8]); 4] = [
        (1, 16, &[0xfe, 0xff, 3, 0]),
        (1, 24, &[0xfe, 0xff, 0xff, 3, 0, 0]),
        (1, 32, &[0xfe, 0xff, 0xff, 0xff, 3, 0, 0, 0]),
        (3, 32, &floats),
    ];
    for (encoding, bits, samples) in cases {
        let mono = read(&wav(&format(encoding, 1, bits), samples)).unwrap();
        assert_eq!(mono.samples, [(-2.0).into(), Complex64::from(3.0)]);
        let more = [22, 0, bits as u8, 0, 3, 0, 0, 0, encoding as u8, 0];
        let extensible = [&format(0xfffe, 2, bits)[..], &more, &[0; 14]].concat();
        let stereo = read(&wav(&extensible, samples)).unwrap();
        assert_eq!(stereo.samples, [Complex64::new(-2.0, 3.0)]);
        assert_eq!(mono.warnings + &stereo.warnings, "");
    }
}

#[test]
fn a_length_that_is_unknown_or_too_long_is_survived() {
    let start = [
        &b"RF64\xff\xff\xff\xffWAVE"[..],
        &chunk(b"fmt ", &format(1, 1, 16)),
    ]
    .concat();
    let ds64 = chunk(b"ds64", &[0_u64, 4, 2].map(u64::to_le_bytes).concat());
    for (extra, length, count, warning) in [
        (&[][..], 0, 3, ""),
        (&[], u32::MAX, 3, ""),
        (&ds64, u32::MAX, 2, ""),
        (&[], 20, 3, "a.wav is cut short: it has 3 of its 10 samples"),
    ] {
        let file = [
            &start,
            extra,
            b"data",
            &length.to_le_bytes(),
            &[1, 0, 2, 0, 3, 0],
        ]
        .concat();
        let contents = read(&file).unwrap();
        assert_eq!(contents.real_parts(), [1.0, 2.0, 3.0][..count]);
        assert!(
            contents.warnings.ends_with(warning)
                && contents.warnings.is_empty() == warning.is_empty()
        );
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_the_cause() {
    let whole = wav(&format(1, 1, 16), &[1, 0]);
    for (bytes, part) in [
        (wav(&format(1, 6, 16), &[0; 12]), "6 channels"),
        (wav(&format(0x55, 1, 16), &[0; 4]), "compressed"),
        (wav(&format(3, 1, 16), &[0; 4]), "samples of 2 bytes"),
        (wav(&[1, 0], &[0; 4]), "needs 16"),
        (whole[..40].to_vec(), "ends before its samples"),
        (b"ID3 and then an MP3".to_vec(), "no WAV file"),
        (
            [&whole[..12], &chunk(b"data", &[0; 4])].concat(),
            "before the `fmt `",
        ),
    ] {
        assert_refused(read(&bytes), part);
    }
}

#[test]
fn the_ending_gives_the_type_of_bare_samples() {
    let first = |name| read_among(&[(name, &[0x80, 0xff, 0, 0x40, 0])], name).unwrap();
    assert_eq!(first("a.cu8").samples[0], Complex64::new(0.5, 127.5));
    assert_eq!(first("a.CS8").samples[0], Complex64::new(-128.0, -1.0));
    assert_eq!(first("a.cs16").samples, [Complex64::new(-128.0, 16384.0)]);
    assert!(first("a.cs16").warnings.contains("1 of its 4 bytes"));
    assert_refused(
        read_among(&[("a.cf32", &[0xff; 8])], "a.cf32"),
        "not a number",
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_damaged_wav_file_is_read_or_refused(bytes in damaged(wav(&format(1, 2, 24), &[1; 24]))) {
        assert_read_or_named(read(&bytes), "a.wav");
    }
}
