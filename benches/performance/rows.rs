//! The cores that are measured.

use lutwave::flow::{Device, Placer};

pub const HEADLINE: &str = "examples/uf_ofdm.toml";
pub const LTE: &str = "benches/specs/lte_20mhz.toml";
const LANES: &str = "benches/specs/lanes.toml";
const UF_CARRIER: &str = "examples/uf_carrier.toml";

#[derive(Clone, Copy)]
pub struct Row {
    /// The table that it stands in.
    pub section: &'static str,
    pub name: &'static str,
    pub spec: &'static str,
    /// Keys of `[core]` that replace the spec's.
    pub changes: Changes,
    pub device: Device,
    /// With none, the cells are only counted.
    pub placer: Option<Placer>,
}

/// In the order of measuring: the README's rows first, and the slowest last.
pub const ALL: &[Row] = &[
    Row::new("cores", "uf_ofdm", HEADLINE),
    Row::new("lanes", "lanes_8", LANES)
        .with(&[("samples_per_clock", 8)])
        .placed_statically(),
    Row::new("wide", "wifi", "benches/specs/wifi.toml"),
    Row::new("wide", "streaming", "benches/specs/streaming.toml"),
    Row::new("wide", "uf_carrier", UF_CARRIER).placed_statically(),
    Row::new("cores", "nbiot_uplink", "examples/nbiot_uplink.toml").on_ice40(),
    Row::new("wide", "lte_20mhz", LTE).placed_statically(),
    Row::new("cores", "nbiot_kernel", "benches/specs/nbiot_kernel.toml").on_ice40(),
    Row::new("lanes", "lanes_2", LANES),
    Row::new("lanes", "lanes_4", LANES)
        .with(&[("samples_per_clock", 4)])
        .placed_statically(),
    Row::load(
        "transform_1",
        UF_CARRIER,
        &[("max_subbands", 1), ("clocks_per_sample", 1)],
    ),
    Row::load("transform_50", UF_CARRIER, &[("clocks_per_sample", 1)]),
    Row::load("tables_2", HEADLINE, &[("max_subbands", 2)]),
    Row::load("tables_4", HEADLINE, &[("max_subbands", 4)]),
    Row::new("wide", "nr_carrier", "examples/nr_carrier.toml"),
    Row::new("cores", "nbiot_12", "examples/nbiot_12.toml").on_ice40(),
    Row::new("cores", "uf_ofdm_ice40", HEADLINE).on_ice40(),
    Row::new(
        "cores",
        "one_multiplier",
        "benches/specs/one_multiplier.toml",
    )
    .on_ice40(),
    Row::new("cores", "qam256", "benches/specs/qam256.toml"),
    Row::new(
        "cores",
        "interleaved_fdma",
        "examples/interleaved_fdma.toml",
    ),
    Row::load(
        "transform_12",
        UF_CARRIER,
        &[("max_subbands", 12), ("clocks_per_sample", 1)],
    ),
    Row::load("tables_6", HEADLINE, &[("max_subbands", 6)]),
    Row::new("wide", "carrier", "examples/carrier.toml").placed_statically(),
];

type Changes = &'static [(&'static str, i64)];

impl Row {
    const fn new(section: &'static str, name: &'static str, spec: &'static str) -> Self {
        Self {
            section,
            name,
            spec,
            changes: &[],
            device: Device::ECP5_25K,
            placer: Some(Placer::Heap),
        }
    }

    const fn load(name: &'static str, spec: &'static str, changes: Changes) -> Self {
        let row = Self::new("load", name, spec).with(changes);
        Self {
            placer: None,
            ..row
        }
    }

    const fn with(self, changes: Changes) -> Self {
        Self { changes, ..self }
    }

    const fn on_ice40(self) -> Self {
        Self {
            device: Device::UP5K,
            ..self
        }
    }

    const fn placed_statically(self) -> Self {
        Self {
            placer: Some(Placer::Static),
            ..self
        }
    }
}
