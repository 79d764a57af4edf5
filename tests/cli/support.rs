//! Runs `lutwave` in a folder of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use num_complex::Complex64;
use serde_json::Value;

/// The absolute path of one of the repository's files.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A command line, parted at its spaces.
pub fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

/// The rms error of a signal, relative to the expected one.
pub fn error_db(made: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(made.len(), expected.len());
    let error: f64 = made
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum();
    10.0 * (error / expected.iter().map(Complex64::norm_sqr).sum::<f64>()).log10()
}

/// A temporary working folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The sorted names at the top of the folder, hidden ones too.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.root()).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = names.collect();
        names.sort();
        names
    }

    /// The samples of a `ci16_le` or `cf32_le` recording.
    pub fn samples(&self, base: &str) -> Vec<Complex64> {
        let data = self.bytes(&format!("{base}.sigmf-data"));
        let is_float = self.text(&format!("{base}.sigmf-meta")).contains("cf32_le");
        let part = |bytes: &[u8]| match is_float {
            true => f32::from_le_bytes(bytes.try_into().unwrap()).into(),
            false => i16::from_le_bytes(bytes.try_into().unwrap()).into(),
        };
        let parts: Vec<f64> = data
            .chunks(if is_float { 4 } else { 2 })
            .map(part)
            .collect();
        let pairs = parts.chunks(2);
        pairs.map(|pair| Complex64::new(pair[0], pair[1])).collect()
    }

    /// What the core of a spec makes of a CSV, with tones of amplitude 1.
    pub fn unscaled_model(&self, spec: &str, rows: &str) -> Vec<Complex64> {
        let send = ["model", spec, "--input", rows, "-o", "unscaled", "--json"];
        let scale = self.json(&send)["scale"].as_f64().unwrap();
        self.samples("unscaled")
            .iter()
            .map(|code| code / scale)
            .collect()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lutwave"));
        command.args(arguments).current_dir(self.root());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        self.command(arguments).output().unwrap()
    }

    /// Runs a command that must succeed, and returns its standard output.
    #[track_caller]
    pub fn succeed(&self, arguments: &[&str]) -> String {
        let output = self.run(arguments);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{arguments:?} failed: {said}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a command that must succeed and print one JSON document.
    #[track_caller]
    pub fn json(&self, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.succeed(arguments)).unwrap()
    }

    /// Runs a command that must end with status 1, leave no file, and say all of `expected`.
    #[track_caller]
    pub fn refuse(&self, arguments: &[&str], expected: &[&str]) {
        let before = self.names();
        let output = self.run(arguments);
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{arguments:?} said: {said}");
        for part in expected {
            assert!(said.contains(part), "`{part}` is not in: {said}");
        }
        assert_eq!(self.names(), before, "{arguments:?} left files behind");
    }
}

/// A spec named `tx` with these lines in its two tables. The first of them is line 3.
pub fn spec(waveform: &str, core: &str) -> String {
    format!("name = 'tx'\n[waveform]\n{waveform}\n[core]\n{core}\n")
}

/// The name and the path of each spec in `examples/`.
pub fn examples() -> Vec<(String, String)> {
    let entries = fs::read_dir(repository("examples")).unwrap();
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names = files.filter_map(|file| file.strip_suffix(".toml").map(String::from));
    let path = |name: &str| repository(&format!("examples/{name}.toml"));
    let examples: Vec<_> = names.map(|name| (name.clone(), path(&name))).collect();
    assert!(!examples.is_empty());
    examples
}
