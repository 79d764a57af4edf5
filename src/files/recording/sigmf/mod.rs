//! SigMF 1.2: samples in `BASE.sigmf-data`, described by the JSON in `BASE.sigmf-meta`. An archive
//! is a tar file of such pairs.

mod archive;
mod captures;
mod describe;
mod fields;
mod metadata;
mod open;
mod stored;

pub(super) use describe::describe;
pub(super) use open::{PAIR, is_named, open_archive, open_by_name};
