//! Two files that share a base name, such as `BASE.toml` and `BASE.csv`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::paths::names_a_folder;

/// The two extensions.
pub(crate) struct Pair(pub [&'static str; 2]);

impl Pair {
    /// The file with this extension. `base` may have either of the pair's.
    pub fn member(&self, base: &Path, extension: &str) -> PathBuf {
        let is_own = |given: &OsStr| self.0.iter().any(|own| given.eq_ignore_ascii_case(own));
        if base.extension().is_some_and(is_own) {
            return base.with_extension(extension);
        }
        let mut name = base.as_os_str().to_owned();
        name.push(format!(".{extension}"));
        name.into()
    }

    /// Where to write both files. A folder as `base` would give them hidden names.
    pub fn outputs(&self, base: &Path, noun: &str) -> Result<[PathBuf; 2]> {
        ensure!(
            !names_a_folder(base),
            "{} is a folder; name the {noun}, as in {}",
            base.display(),
            base.join("tx").display()
        );
        Ok(self.0.map(|extension| self.member(base, extension)))
    }
}
