//! The files that `lutwave generate` writes: all that a user of the core needs.

mod bytes;
mod constellation;
mod datasheet;
mod diagram;
mod header;
pub(crate) mod stimulus;
mod template;
mod testbench;
mod words;

use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_hdl::{Core, Plan, try_export};

pub(crate) use self::template::VERSION;
use self::template::fill;
use crate::files::output::Outputs;

const BYTES: &str = "_bytes.v";

/// A core's files by name. The same spec gives the same bytes on every run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    files: Vec<(String, String)>,
}

impl Package {
    pub fn new(plan: &Plan) -> Result<Self> {
        Self::make(plan, None)
    }

    /// The same files and `<name>_bytes.v`, which sends packets in the format with this index.
    pub fn with_bytes(plan: &Plan, format: usize) -> Result<Self> {
        Self::make(plan, Some(format))
    }

    fn make(plan: &Plan, bytes: Option<usize>) -> Result<Self> {
        let name = plan.spec().name();
        let wrapper = bytes
            .map(|format| bytes::verilog(plan, format))
            .transpose()?;
        let (facts, stimulus) = (plan.facts(), stimulus::Stimulus::new(plan.spec()));
        let listed = bytes.map(|_| format!(", \"{name}{BYTES}\""));
        let fusesoc = [("WRAPPER", listed.unwrap_or_default())];
        let files = [
            (
                ".v",
                header::of_core(plan, &try_export(name, &Core::new(plan))?),
            ),
            (".json", serde_json::to_string_pretty(&facts)? + "\n"),
            (".md", datasheet::text(plan, &facts, &stimulus, bytes)),
            (".core", fill(include_str!("fusesoc.core"), name, &fusesoc)),
            ("_tb.v", testbench::text(plan, &facts, &stimulus)),
        ];
        let files = files.into_iter().chain(wrapper.map(|text| (BYTES, text)));
        let named = |(ending, text)| (format!("{name}{ending}"), text);
        Ok(Self {
            files: files.map(named).collect(),
        })
    }

    /// The text of `<name>.v`.
    pub fn verilog(&self) -> &str {
        &self.files[0].1
    }

    /// The text of `<name>_bytes.v`, which needs no other file, if the package has it.
    pub fn bytes_verilog(&self) -> Option<&str> {
        let file = self.files[1..]
            .iter()
            .find(|(name, _)| name.ends_with(BYTES));
        file.map(|(_, text)| text.as_str())
    }

    /// Writes all the files into `folder`, or none, and returns their paths.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        self.write_with(Outputs::default(), folder.as_ref())
    }

    pub(crate) fn write_with(&self, mut outputs: Outputs, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for (name, text) in &self.files {
            let path = folder.join(name);
            outputs.write(&path, text)?;
            paths.push(path);
        }
        outputs.commit()?;
        Ok(paths)
    }
}
