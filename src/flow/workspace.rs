//! The tools, the device and the folder that all steps of a flow share.

use std::path::Path;

use super::device::Device;
use super::process;
use super::toolchain::Toolchain;

/// nextpnr's ways to place a design.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Placer {
    /// Its default.
    Heap,
    Static,
}

/// Synthesis, routing and packing for one device, in one folder.
#[derive(Clone, Copy, Debug)]
pub struct Flow<'a> {
    tools: &'a Toolchain,
    pub(super) device: Device,
    pub(super) folder: &'a Path,
    pub(super) placer: Placer,
}

impl<'a> Flow<'a> {
    pub fn new(tools: &'a Toolchain, device: Device, folder: &'a Path) -> Self {
        Self {
            tools,
            device,
            folder,
            placer: Placer::Heap,
        }
    }

    pub fn with_placer(self, placer: Placer) -> Self {
        Self { placer, ..self }
    }

    pub fn folder(&self) -> &Path {
        self.folder
    }

    pub(super) fn run(&self, tool: &str, arguments: &[&str]) -> anyhow::Result<String> {
        let mut command = self.tools.command(tool)?;
        process::run(command.args(arguments).current_dir(self.folder))
    }
}
