//! The kinds of scenario, and the keys that each takes.

use lutwave_spec::SpecError;
use lutwave_spec::settings::Document;

use super::experiment::Experiment;
use super::keys::Keys;
use super::plans::Plans;
use super::{doppler, doppler_loop, link_keys, superframe};
use crate::doppler::Cell;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Link,
    Superframe,
    Doppler,
    DopplerLoop,
}

impl Kind {
    const NAMES: &[(&str, Self)] = &[
        ("link", Self::Link),
        ("superframe", Self::Superframe),
        ("doppler", Self::Doppler),
        ("doppler-loop", Self::DopplerLoop),
    ];

    /// The kind that a file states. `common` are the keys that every kind takes.
    pub fn of(document: &Document, common: &[&str]) -> Result<Self, SpecError> {
        if document.line_of("kind").is_none() {
            return Ok(Self::Link);
        }
        let own = Self::NAMES
            .iter()
            .flat_map(|(_, kind)| [kind.top_keys(), kind.curve_keys()]);
        let mut any = own.chain([common]).collect::<Vec<_>>().concat();
        any.sort_unstable();
        any.dedup();
        document.root(&any)?.require("kind")?.choice(Self::NAMES)
    }

    /// Its keys that only the top of the file may have.
    pub fn top_keys(self) -> &'static [&'static str] {
        match self {
            Self::Link | Self::Superframe => &[],
            Self::Doppler | Self::DopplerLoop => Cell::KEYS,
        }
    }

    pub fn curve_keys(self) -> &'static [&'static str] {
        match self {
            Self::Link => link_keys::CURVE_KEYS,
            Self::Superframe => superframe::CURVE_KEYS,
            Self::Doppler => doppler::CURVE_KEYS,
            Self::DopplerLoop => doppler_loop::CURVE_KEYS,
        }
    }

    pub fn read(self, keys: &Keys, plans: &mut Plans) -> Result<Box<dyn Experiment>, SpecError> {
        Ok(match self {
            Self::Link => link_keys::read(keys, plans)?,
            Self::Superframe => Box::new(superframe::Superframes::read(keys, plans)?),
            Self::Doppler => Box::new(doppler::Downlink::read(keys)?),
            Self::DopplerLoop => Box::new(doppler_loop::DopplerLoop::read(keys)?),
        })
    }
}
