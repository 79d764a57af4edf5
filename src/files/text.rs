//! Text as editors and spreadsheets save it: UTF-8, UTF-16 or a Windows code page, with or without
//! a byte-order mark, and with any kind of line end.

use std::io::{BufRead, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use chardetng::EncodingDetector;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::input::Input;
use super::paths::{cannot_read, error_at};

/// A whole file of at most `limit` bytes, with `\n` line ends. Doubts are added to `warnings`.
pub fn read(path: &Path, limit: usize, warnings: &mut Vec<String>) -> Result<String> {
    read_from(Input::open(path)?, limit, warnings)
}

pub(super) fn read_from(input: Input, limit: usize, warnings: &mut Vec<String>) -> Result<String> {
    let (path, mut bytes) = (&input.path().to_owned(), Vec::new());
    let read = input.take(limit as u64 + 1).read_to_end(&mut bytes);
    if read.with_context(|| cannot_read(path))? > limit {
        let message = format!("the file is over the limit of {} MiB", limit >> 20);
        return Err(error_at(path, None, message));
    }
    let mut reader = Lines::new(path, Cursor::new(bytes), 2 * limit)?;
    let (mut unmarked, mut line) = (Vec::new(), Vec::new());
    while reader.next(&mut line)? {
        unmarked.append(&mut line);
        unmarked.push(b'\n');
    }
    match String::from_utf8(unmarked) {
        Ok(text) => Ok(text),
        Err(error) => Ok(from_code_page(path, error.as_bytes(), warnings)),
    }
}

/// A code page is not marked, so it is guessed, and the user is told where the guess matters.
fn from_code_page(path: &Path, bytes: &[u8], warnings: &mut Vec<String>) -> String {
    const EVIDENCE: usize = 64 << 10;
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n');
    let is_foreign = |line: &[u8]| str::from_utf8(line).is_err();
    let evidence = lines().filter(|line| is_foreign(line)).flatten().copied();
    let evidence: Vec<_> = evidence.take(EVIDENCE).collect();
    if is_mostly_utf8(&evidence) {
        let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        let chunks = bytes.utf8_chunks();
        return chunks
            .flat_map(|c| [c.valid().into(), stray(c.invalid())])
            .collect();
    }
    let mut detector = EncodingDetector::new();
    detector.feed(&evidence, false);
    let encoding = detector.guess(None, false);

    let matters = |line: &[u8]| line.split(|&byte| byte == b'#').take(1).any(is_foreign);
    if let Some(index) = lines().position(matters) {
        let message = format!(
            "this is not UTF-8 and was read as {}; if letters come out wrong, save it as UTF-8",
            encoding.name()
        );
        warnings.push(error_at(path, Some(index + 1), message).to_string());
    }
    let decoded = lines().map(|line| match str::from_utf8(line) {
        Ok(line) => line.into(),
        Err(_) => encoding.decode_without_bom_handling(line).0,
    });
    decoded.collect()
}

/// Whether this is UTF-8 with a stray byte pasted in. Text in a code page has few valid sequences.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let strays = bytes.utf8_chunks().flat_map(|chunk| chunk.invalid());
    sound.filter(|letter| !letter.is_ascii()).count() >= 3 * strays.count()
}

/// Streams a file's lines. UTF-16 becomes UTF-8; the bytes of a code page stay as they are.
pub(super) struct Lines {
    path: PathBuf,
    source: Box<dyn BufRead>,
    longest: usize,
    number: usize,
    after_return: bool,
}

impl Lines {
    pub fn new(path: &Path, mut source: impl Read + 'static, longest: usize) -> Result<Self> {
        let mut start = Vec::new();
        let peeked = source.by_ref().take(2).read_to_end(&mut start);
        peeked.with_context(|| cannot_read(path))?;
        let decoder = DecodeReaderBytesBuilder::new()
            .encoding(unmarked_utf16(&start))
            .utf8_passthru(true)
            .strip_bom(true)
            .build(Cursor::new(start).chain(source));
        Ok(Self {
            path: path.into(),
            source: Box::new(BufReader::new(decoder)),
            longest,
            number: 0,
            after_return: false,
        })
    }

    /// The number of the last line that was read, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Puts the next line, without its end, in `line`. Returns false after the last.
    pub fn next(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        line.clear();
        self.number += 1;
        let ended = self.read_to_line_end(line)?;
        let found = ended || !line.is_empty();
        // The fence that comes along when text is copied from Markdown.
        if line.starts_with(b"```") {
            line.clear();
        }
        Ok(found)
    }

    fn read_to_line_end(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        loop {
            let buffer = self.source.fill_buf();
            let buffer = buffer.with_context(|| cannot_read(&self.path))?;
            if std::mem::take(&mut self.after_return) && buffer.starts_with(b"\n") {
                self.source.consume(1);
                continue;
            }
            let end = buffer.iter().position(|b| matches!(b, b'\n' | b'\r' | 0));
            let (length, stop) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            line.extend_from_slice(&buffer[..length]);
            self.source.consume(length + usize::from(end.is_some()));
            self.after_return = stop == Some(b'\r');
            if stop == Some(0) {
                let message = "this is not a text file; save it as plain text or CSV";
                return Err(error_at(&self.path, None, message));
            }
            if line.len() > self.longest {
                let message = format!("the line is over the limit of {} KiB", self.longest >> 10);
                return Err(error_at(&self.path, Some(self.number), message));
            }
            if end.is_some() || length == 0 {
                return Ok(end.is_some());
            }
        }
    }
}

fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [1..=127, 0] => Some(UTF_16LE),
        [0, 1..=127] => Some(UTF_16BE),
        _ => None,
    }
}
