//! Reads a users file, and the recordings and payloads that it names.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lutwave_link::doppler::{Motion, PilotRecording, UsersFile};

use super::estimate;
use crate::commands::watch::RecordingArgs;
use crate::files::Input;
use crate::files::spec::{load_spec, load_toml};

/// A file and its length.
type Payload = (BufReader<Input>, u64);

pub struct Users {
    pub file: UsersFile,
    /// The name and the motion of each user that gave a recording.
    pub measured: Vec<(String, Motion)>,
    /// The path of each user's payload.
    pub payloads: Vec<Option<PathBuf>>,
    /// Every file that is read.
    pub inputs: Vec<PathBuf>,
}

impl Users {
    pub fn load(path: &Path) -> Result<Self> {
        let mut meter = Meter {
            folder: path.parent().unwrap_or(Path::new("")),
            inputs: vec![path.into()],
            measured: Vec::new(),
            spacing_hz: None,
        };
        let measure = |files: PilotRecording| meter.measure(files).map_err(|e| format!("{e:#}"));
        let file = load_toml(path, |text| UsersFile::parse(text, measure))?;
        let paths = file.payloads.iter();
        let payloads = paths.map(|name| name.as_ref().map(|name| meter.input(name)));
        Ok(Self {
            payloads: payloads.collect(),
            measured: meter.measured,
            inputs: meter.inputs,
            file,
        })
    }

    pub fn open_payloads(&self) -> Result<Vec<Option<Payload>>> {
        let open = |path: &Path| {
            let (input, length) = Input::open(path)?.measured()?;
            Ok((BufReader::new(input), length))
        };
        let paths = self.payloads.iter();
        paths
            .map(|path| path.as_deref().map(open).transpose())
            .collect()
    }
}

struct Meter<'a> {
    folder: &'a Path,
    inputs: Vec<PathBuf>,
    measured: Vec<(String, Motion)>,
    /// The subcarrier spacing of the recordings so far, if their specs give it.
    spacing_hz: Option<f64>,
}

impl Meter<'_> {
    /// A path in a users file counts from that file's folder.
    fn input(&mut self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        self.inputs.push(path.clone());
        path
    }

    fn measure(&mut self, files: PilotRecording) -> Result<f64> {
        let (path, pilots) = (self.input(files.recording), self.input(files.pilots));
        let recording = RecordingArgs::default().open(&path)?;
        self.inputs.extend(recording.paths().map(PathBuf::from));
        let spec = match files.spec {
            Some(name) => load_spec(self.input(name))?,
            None => (recording.spec())
                .context("it does not note the spec that was sent, so this user needs `spec`")?,
        };
        let waveform = spec.waveform();
        if let Some(own) = waveform
            .sample_rate_hz
            .map(|rate| rate / waveform.fft_size as f64)
        {
            let earlier = *self.spacing_hz.get_or_insert(own);
            ensure!(
                (own / earlier - 1.0).abs() < 0.01,
                "its subcarriers are {own} Hz apart and an earlier recording's are {earlier} Hz, \
                 but all must have the cell's spacing"
            );
        }
        let (motion, _) = estimate::measure(&spec, recording, &path, &pilots)?;
        self.measured.push((files.user.into(), motion));
        Ok(motion.doppler)
    }
}
