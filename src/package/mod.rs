//! The files that `lutwave generate` writes: all that a user of the core needs.

mod datasheet;
mod header;
pub(crate) mod stimulus;
mod template;
mod testbench;

use std::path::{Path, PathBuf};

use anyhow::Result;
use lutwave_hdl::{Core, Plan, try_export};

pub(crate) use self::template::VERSION;
use self::template::fill;
use crate::files::output::Outputs;

/// A core's files by name. The same spec gives the same bytes on every run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Package {
    files: Vec<(String, String)>,
}

impl Package {
    pub fn new(plan: &Plan) -> Result<Self> {
        let name = plan.spec().name();
        let stimulus = stimulus::Stimulus::new(plan.spec());
        let facts = plan.facts();
        let fusesoc = fill(include_str!("fusesoc.core"), name, &[]);
        let files = [
            (
                ".v",
                header::around(plan, &try_export(name, &Core::new(plan))?),
            ),
            (".json", serde_json::to_string_pretty(&facts)? + "\n"),
            (".md", datasheet::text(plan, &facts, &stimulus)),
            (".core", fusesoc),
            ("_tb.v", testbench::text(plan, &facts, &stimulus)),
        ];
        let named = |(ending, text)| (format!("{name}{ending}"), text);
        Ok(Self {
            files: files.map(named).into(),
        })
    }

    /// The text of `<name>.v`.
    pub fn verilog(&self) -> &str {
        &self.files[0].1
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
