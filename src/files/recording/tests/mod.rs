//! Other tools' recordings, whole and broken.

mod wav;

use std::fs;
use std::path::Path;

use anyhow::Result;
use num_complex::Complex64;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};
use sha2::{Digest, Sha512};

use super::RecordingReader;
use crate::files::leftovers::Scratch;
use crate::files::tests::broken;

const META: &str = r#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6,
    "core:offset": 0, "core:trailing_bytes": 0, "lutwave:positions": [1]}, "captures": [
    {"core:header_bytes": 4}, {"core:sample_start": 2, "core:global_index": 3,
    "core:header_bytes": 4}]}"#;

type Files<'a> = &'a [(&'a str, &'a [u8])];

#[derive(Debug)]
struct Contents {
    samples: Vec<Complex64>,
    warnings: String,
}

impl Contents {
    fn real_parts(&self) -> Vec<f64> {
        self.samples.iter().map(|sample| sample.re).collect()
    }
}

/// Reads `name` in a folder of these files, a few samples at a time.
fn read_among(files: Files, name: &str) -> Result<Contents> {
    let scratch = Scratch::new()?;
    for (name, bytes) in files {
        fs::write(scratch.path().join(name), bytes)?;
    }
    let mut reader = RecordingReader::open(&scratch.path().join(name))?;
    let mut samples = Vec::new();
    while let more @ [_, ..] = &reader.read(3)?[..] {
        samples.extend(more);
    }
    assert_eq!(reader.samples(), Some(samples.len() as u64));
    let warnings = reader.take_warnings().join("\n");
    Ok(Contents { samples, warnings })
}

fn read_pair(meta: impl AsRef<[u8]>, data: &[u8]) -> Result<Contents> {
    let files = [("a.sigmf-meta", meta.as_ref()), ("a.sigmf-data", data)];
    read_among(&files, "a")
}

/// Metadata for `ci8`, unless `global` names another datatype.
fn meta(mut global: Value, captures: Value) -> String {
    if global["core:datatype"].is_null() {
        global["core:datatype"] = json!("ci8");
    }
    json!({"global": global, "captures": captures}).to_string()
}

fn meta_of(datatype: &str) -> String {
    meta(json!({"core:datatype": datatype}), json!([]))
}

fn archive(files: Files) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        (builder.append_data(&mut header, Path::new(name), *bytes)).unwrap();
    }
    builder.into_inner().unwrap()
}

#[track_caller]
fn assert_refused(outcome: Result<Contents>, part: &str) {
    let error = format!("{:#}", outcome.unwrap_err());
    assert!(error.contains(part), "`{part}` is not in: {error}");
}

#[test]
fn each_datatype_is_decoded() {
    let middle = 1_u32 << 31;
    let cases = [
        ("ci8", vec![3, 0xfe]),
        ("ci16_be", vec![0, 3, 0xff, 0xfe]),
        ("cu16_le", vec![3, 0x80, 0xfe, 0x7f]),
        ("ci32_le", [3, -2].map(i32::to_le_bytes).concat()),
        (
            "cu32_be",
            [middle + 3, middle - 2].map(u32::to_be_bytes).concat(),
        ),
        ("CF32_LE", [3.0, -2.0].map(f32::to_le_bytes).concat()),
        ("cf64_be", [3.0, -2.0].map(f64::to_be_bytes).concat()),
    ];
    for (datatype, data) in cases {
        let samples = read_pair(meta_of(datatype), &data).unwrap().samples;
        assert_eq!(samples, [Complex64::new(3.0, -2.0)], "{datatype}");
    }
    let marked = format!("\u{feff}{}", meta_of("cu8"));
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let samples = read_pair(utf16, &[0, 255]).unwrap().samples;
    assert_eq!(samples, [Complex64::new(-127.5, 127.5)]);
}

#[test]
fn captures_say_which_bytes_are_samples() {
    let data: Vec<u8> = (0..12).collect();
    let at =
        |start: u64, header: u64| json!({"core:sample_start": start, "core:header_bytes": header});
    let big = 1_u64 << 62;
    let cases = [
        (json!({}), json!([at(4, 0)]), vec![8.0, 10.0]),
        (
            json!({"core:offset": big}),
            json!([at(big + 5, 0)]),
            vec![10.0],
        ),
        (
            json!({"core:offset": 100}),
            json!([at(4, 0)]),
            vec![8.0, 10.0],
        ),
        (
            json!({}),
            json!([at(0, 3), at(2, 1)]),
            vec![3.0, 5.0, 8.0, 10.0],
        ),
        (json!({}), json!([at(2, 1), at(1, 3)]), vec![5.0, 8.0, 10.0]),
        (
            json!({"core:trailing_bytes": 7}),
            json!([at(0, 1)]),
            vec![1.0, 3.0],
        ),
    ];
    for (global, captures, expected) in cases {
        let text = meta(global, captures);
        let contents = read_pair(&text, &data).unwrap();
        assert_eq!(contents.real_parts(), expected, "{text}");
        assert_eq!(contents.warnings, "", "{text}");
    }
}

#[test]
fn doubts_are_warned_of_and_the_samples_still_read() {
    let data = [1; 12];
    let sha512 = |bytes: &[u8]| json!({"core:sha512": format!("{:X}", Sha512::digest(bytes))});
    let needs = |optional| json!({"core:extensions": [{"name": "odd", "optional": optional}]});
    let twice = |key: &str, first: u64, second: u64| json!([{"core:sample_start": 0, key: first}, {"core:sample_start": 4, key: second}]);
    let counted = |step: u64| twice("core:global_index", 1 << 60, (1 << 60) + step);
    let cases = [
        (sha512(&data), counted(4), ""),
        (needs(true), twice("core:frequency", 9, 9), ""),
        (sha512(b"other"), json!([]), "`core:sha512`"),
        (needs(false), json!([]), "\"odd\" required"),
        (json!({"core:version": "2.0.0"}), json!([]), "SigMF 2"),
        (json!({}), counted(7), "3 samples were lost before sample 4"),
        (json!({}), counted(2), "2 samples were repeated"),
        (json!({}), twice("core:frequency", 9, 8), "8 Hz at sample 4"),
        (
            json!({}),
            json!([{}, {"core:sample_start": 7}]),
            "end sooner",
        ),
    ];
    for (global, captures, part) in cases {
        let Contents { samples, warnings } = read_pair(meta(global, captures), &data).unwrap();
        assert_eq!(samples.len(), 6);
        assert!(warnings.contains(part), "`{part}` is not in: {warnings}");
        assert_eq!(warnings.is_empty(), part.is_empty(), "{warnings}");
    }
}

#[test]
fn an_archive_is_read_in_place() {
    let (plain, deep) = (meta_of("ci8"), "folder/".repeat(20));
    let named = meta(json!({"core:dataset": "b.dat"}), json!([]));
    let one = archive(&[
        (&format!("{deep}a.sigmf-data"), &[1, 0, 2, 0]),
        (&format!("{deep}._a.sigmf-meta"), b"\0"),
        (&format!("{deep}a.sigmf-meta"), plain.as_bytes()),
    ]);
    let contents = read_among(&[("x.sigmf", &one)], "x.sigmf").unwrap();
    assert_eq!(contents.real_parts(), [1.0, 2.0]);

    let two = archive(&[
        ("a/a.sigmf-meta", plain.as_bytes()),
        ("b/b.sigmf-meta", named.as_bytes()),
        ("b/b.dat", &[7; 600]),
    ]);
    let read = |length: usize, name| read_among(&[("x.sigmf", &two[..length])], name);
    for name in ["x.sigmf/b", "x.sigmf/b/b", "x.sigmf/b/b.sigmf-meta"] {
        assert_eq!(read(two.len(), name).unwrap().real_parts(), [7.0; 300]);
    }
    assert_refused(read(two.len(), "x.sigmf"), "a/a, b/b; name one");
    assert_refused(read(two.len(), "x.sigmf/a"), "does not hold a/a.sigmf-data");
    assert_refused(read(3000, "x.sigmf/b"), "cut short");
}

#[test]
fn what_holds_no_samples_is_named_for_what_it_is() {
    let only = meta(json!({"core:metadata_only": true}), json!([]));
    let (plain, gzip) = (meta_of("ci8"), b"\x1f\x8b\x08\0");
    let cases: [(Files, &str); 7] = [
        (&[("a.sigmf-meta", only.as_bytes())], "metadata only"),
        (
            &[("a.sigmf.gz", gzip)],
            "compressed; unpack it with `gunzip`",
        ),
        (&[("a.sigmf", b"PK\x03\x04")], "`unzip`"),
        (&[("a.sigmf-collection", b"{}")], "only lists recordings"),
        (&[("a.json", plain.as_bytes())], "is JSON"),
        (&[("a.bin", &[1; 8])], "give --sample-format"),
        (
            &[
                ("a.sigmf-meta", plain.as_bytes()),
                ("a.sigmf-data.gz", gzip),
            ],
            "a.sigmf-data.gz is compressed",
        ),
    ];
    for (files, part) in cases {
        assert_refused(read_among(files, files[0].0), part);
    }
}

#[test]
fn recordings_that_would_be_misread_are_refused() {
    let global = |fields| meta(fields, json!([]));
    let cases = [
        (meta_of("cf32"), 8, "`core:datatype` is \"cf32\""),
        (global(json!({"core:num_channels": 2})), 8, "must be 1"),
        (global(json!({"core:dataset": "../a"})), 8, "same folder"),
        (meta_of("ci16_le"), 6, "cut short"),
        (meta_of("ci16_le"), 0, "no samples"),
        (
            meta(json!({}), json!([{"core:sample_start": u64::MAX}])),
            8,
            "pass over all",
        ),
        (meta_of("cf32_le"), 8, "sample 0 is not a number"),
        ("{\n\"global\": {},\n}".into(), 8, "a.sigmf-meta:3: "),
    ];
    for (meta, length, part) in cases {
        assert_refused(read_pair(meta, &vec![0xff; length]), part);
    }
    let overflowing = [1.0, 1.0, 1.0, 1e300].map(f64::to_le_bytes).concat();
    assert_refused(read_pair(meta_of("cf64_le"), &overflowing), "sample 1 ");
}

/// The bytes with a few of them changed, and perhaps cut short.
fn damaged(bytes: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let edits = prop::collection::vec(any::<(Index, u8)>(), 0..4);
    (edits, any::<Option<Index>>()).prop_map(move |(edits, end)| {
        let mut damaged = bytes.clone();
        for (place, byte) in edits {
            *place.get_mut(&mut damaged) = byte;
        }
        damaged.truncate(end.map_or(bytes.len(), |end| end.index(bytes.len())));
        damaged
    })
}

fn assert_read_or_named(outcome: Result<Contents>, name: &str) {
    if let Err(error) = outcome {
        assert!(error.to_string().contains(name), "{error}");
    }
}

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn broken_metadata_is_read_or_refused(bytes in broken(META)) {
        assert_read_or_named(read_pair(bytes, &[1; 24]), "a.sigmf-");
    }

    #[test]
    fn a_damaged_archive_is_read_or_refused(
        bytes in damaged(archive(&[("a.sigmf-meta", META.as_bytes()), ("a.sigmf-data", &[1; 24])]))
    ) {
        assert_read_or_named(read_among(&[("x.sigmf", &bytes)], "x.sigmf"), "x.sigmf");
    }
}
