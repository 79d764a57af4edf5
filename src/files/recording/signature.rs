//! What a file's first bytes show it to be.

/// How many bytes [`Signature::of`] looks at.
pub(super) const HEAD_BYTES: u64 = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signature {
    Tar,
    Wav,
    /// With the command that unpacks it.
    Compressed(&'static str),
    Json,
    Unknown,
}

const COMPRESSORS: [(&[u8], &str); 5] = [
    (b"\x1f\x8b\x08", "gunzip"),
    (b"\xfd7zXZ\0", "unxz"),
    (b"\x28\xb5\x2f\xfd", "unzstd"),
    (b"BZh91AY", "bunzip2"),
    (b"PK\x03\x04", "unzip"),
];

impl Signature {
    pub fn of(head: &[u8]) -> Self {
        let compressor = COMPRESSORS.iter().find(|(mark, _)| head.starts_with(mark));
        let opens_an_object = head.trim_ascii_start().strip_prefix(b"{");
        let is_json = opens_an_object
            .is_some_and(|rest| rest.trim_ascii_start().starts_with(b"\""))
            && !head.contains(&0);
        match compressor {
            Some((_, command)) => Self::Compressed(command),
            None if head.get(257..262) == Some(b"ustar") => Self::Tar,
            None if head.get(8..12) == Some(b"WAVE") => Self::Wav,
            None if is_json => Self::Json,
            None => Self::Unknown,
        }
    }
}
