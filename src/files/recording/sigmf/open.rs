//! Finds a recording's two files, in a folder or an archive, and checks one against the other.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use lutwave_spec::settings::excerpt;

use super::archive::Archive;
use super::metadata::Metadata;
use super::stored::Stored;
use crate::files::pair::Pair;
use crate::files::recording::dataset::Dataset;
use crate::files::{Input, error_at, is_stream};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";
const ARCHIVE: &str = "sigmf";
const COLLECTION: &str = "sigmf-collection";
pub const PAIR: Pair = Pair([DATA, META]);

/// Whether `path` is named as SigMF's metadata or archives are.
pub fn is_named(path: &Path) -> bool {
    ends_in(path, META) || ends_in(path, ARCHIVE)
}

/// Opens the recording that `path` names, unless it is a file whose contents must tell what it is.
/// `ARCHIVE/NAME` is one recording of an archive.
pub fn open_by_name(path: &Path) -> Result<Option<Dataset>> {
    let meta_path = find(path, META, Path::exists);
    let is_own = ends_in(path, META) || ends_in(path, DATA);
    if ends_in(path, COLLECTION) {
        let message = "a collection only lists recordings; give one of their .sigmf-meta files";
        return Err(error_at(path, None, message));
    }
    if !is_own && (is_stream(path) || path.is_file()) && !is_base_name(path, &meta_path) {
        return Ok(None);
    }
    let mut folders = path.ancestors().skip(1);
    if let Some(archive) = folders.find(|folder| ends_in(folder, ARCHIVE) && folder.is_file()) {
        return open_archive(Input::open(archive)?, path.strip_prefix(archive).ok()).map(Some);
    }
    if !is_own && !meta_path.exists() && path.extension().is_some() {
        return Ok(None);
    }
    let metadata = Metadata::read(Input::open(&meta_path)?)?;
    let data_path = data_path(&metadata, &meta_path, Path::exists)?;
    let data = Stored::open(&data_path)?;
    dataset(metadata, data, [meta_path, data_path]).map(Some)
}

/// `model --payload tx -o tx` leaves a file that has the recording's base name.
fn is_base_name(path: &Path, meta_path: &Path) -> bool {
    !is_stream(path) && meta_path.exists()
}

/// Opens the archive's only recording, or the one that is `wanted`.
pub fn open_archive(input: Input, wanted: Option<&Path>) -> Result<Dataset> {
    const MOST_NAMED: usize = 8;
    let (path, name) = (input.path().to_owned(), input.name());
    let archive = Archive::read(input)?;
    let all: Vec<_> = archive.names().filter(|n| ends_in(n, META)).collect();
    ensure!(!all.is_empty(), "{name} holds no .sigmf-meta file");
    let wanted = wanted.map(|wanted| PAIR.member(wanted, META));
    let mut chosen = all.clone();
    if let Some(wanted) = &wanted {
        let is_exact = all.contains(&wanted.as_path());
        chosen.retain(|meta| meta == wanted || !is_exact && meta.ends_with(wanted));
    }
    let [meta_path] = chosen[..] else {
        let base = |meta: &&Path| excerpt(&meta.with_extension("").to_string_lossy());
        let bases: Vec<_> = all.iter().take(MOST_NAMED).map(base).collect();
        let more = if all.len() > MOST_NAMED { ", …" } else { "" };
        bail!(
            "{name} holds the recordings {}{more}; name one, as in {}",
            bases.join(", "),
            Path::new(&name).join(all[0].with_extension("")).display()
        );
    };
    let metadata = Metadata::read(archive.member(meta_path)?.whole())?;
    let data_path = data_path(&metadata, meta_path, |name| archive.has(name))?;
    dataset(metadata, archive.member(&data_path)?, [path.clone(), path])
}

fn ends_in(path: &Path, extension: &str) -> bool {
    (path.extension()).is_some_and(|given| given.eq_ignore_ascii_case(extension))
}

/// Files that have passed through Windows may have their extensions in capitals.
fn find(base: &Path, extension: &str, exists: impl Fn(&Path) -> bool) -> PathBuf {
    let capitals = PAIR.member(base, &extension.to_ascii_uppercase());
    let usual = PAIR.member(base, extension);
    match !exists(&usual) && exists(&capitals) {
        true => capitals,
        false => usual,
    }
}

fn data_path(metadata: &Metadata, meta: &Path, exists: impl Fn(&Path) -> bool) -> Result<PathBuf> {
    let path = match &metadata.dataset {
        Some(name) => meta.with_file_name(name),
        None => find(meta, DATA, &exists),
    };
    if exists(&path) {
        return Ok(path);
    }
    if metadata.is_metadata_only {
        let message = "this is metadata only (`core:metadata_only`), and comes with no samples";
        return Err(error_at(&metadata.path, None, message));
    }
    for extension in ["gz", "xz", "zst", "bz2", "zip"] {
        let mut packed = path.clone().into_os_string();
        packed.push(format!(".{extension}"));
        let packed = Path::new(&packed);
        ensure!(
            !exists(packed),
            "{} is compressed; unpack it first",
            packed.display()
        );
    }
    Ok(path)
}

fn dataset(metadata: Metadata, data: Stored, paths: [PathBuf; 2]) -> Result<Dataset> {
    let size = metadata.datatype.size() as u64;
    let end = data.length().saturating_sub(metadata.trailing_bytes);
    let ranges = metadata.captures.byte_ranges(size, end);
    let length: u64 = ranges.iter().map(|range| range.end - range.start).sum();
    let (data_name, meta_name) = (data.path.display(), metadata.path.display());
    ensure!(
        length > 0 || data.length() == 0,
        "{data_name} holds no samples: `core:sample_start`, `core:header_bytes` and \
         `core:trailing_bytes` pass over all of its {} bytes",
        data.length()
    );
    ensure!(
        length.is_multiple_of(size),
        "{data_name}: {length} bytes are no whole number of {size}-byte samples; the file is cut \
         short, or `core:datatype` is wrong"
    );
    let mut warnings = metadata.warnings;
    let faults = metadata.captures.faults(ranges.len());
    warnings.extend(faults.iter().map(|fault| format!("{meta_name}: {fault}")));
    if let Some(stated) = &metadata.sha512
        && !stated.eq_ignore_ascii_case(&data.sha512()?)
    {
        warnings.push(format!(
            "{data_name}: its checksum is not the metadata's `core:sha512`, so the samples have \
             been damaged or changed"
        ));
    }
    Ok(Dataset {
        paths,
        bytes: data.pieces(ranges),
        length: Some(length),
        datatype: metadata.datatype,
        datatype_source: "`core:datatype`",
        core_code: (!metadata.datatype.is_float()).then_some(1.0),
        sample_rate_hz: metadata.sample_rate_hz,
        notes: metadata.notes,
        spec: metadata.spec,
        warnings,
    })
}
