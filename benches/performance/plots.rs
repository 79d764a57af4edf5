//! The plots of cores and peers. A row whose core has changed since it was measured is left out.

use std::fs;

use anyhow::Result;
use lutwave::plot::{Curve, Plot};

use crate::page::repository;
use crate::peers::{self, Peer};
use crate::record::{Record, Results};

pub fn write(results: &Results) -> Result<()> {
    let (load, rate) = (load(results).svg()?, rate(results).scatter_svg()?);
    fs::write(repository("docs/plots/scaling.svg"), load)?;
    Ok(fs::write(repository("docs/plots/rate.svg"), rate)?)
}

fn load(results: &Results) -> Plot {
    let point = |record: &Record| (record.subcarriers as f64, record.luts as f64);
    let tables = ["uf_ofdm", "tables_2", "tables_4", "tables_6"];
    let transform = ["transform_1", "transform_12", "transform_50"];
    let level = |peer: Peer| {
        let name = format!("{}, {:.0} Msps", peer.project, peer.figures.msps);
        Curve::line(name, [12.0, 600.0].map(|x| (x, peer.figures.luts as f64)))
    };
    let engines = [
        curve("lutwave, tables", results, &tables, point),
        curve("lutwave, transform", results, &transform, point),
        curve("the same, no filter", results, &["streaming"], point),
    ];
    let peers = [peers::STREAMING, peers::UNORDERED, peers::BUTTERFLY].map(level);
    Plot {
        title: "Size against the load, at 1024 bins".into(),
        x_label: "subcarriers in use".into(),
        y_label: "LUTs".into(),
        log_x: true,
        curves: engines.into_iter().chain(peers).collect(),
        ..Plot::default()
    }
}

fn rate(results: &Results) -> Plot {
    let point = |record: &Record| (record.luts as f64, record.msps());
    let lanes = ["uf_ofdm", "lanes_2", "lanes_4", "lanes_8"];
    let transform = ["wifi", "streaming", "lte_20mhz", "uf_carrier"];
    let engines = [
        curve(
            "lutwave, one sub-band in 1 to 8 lanes",
            results,
            &lanes,
            point,
        ),
        curve("lutwave, whole carriers", results, &transform, point),
    ];
    let of_project = |project| {
        let own = peers::ALL.iter().filter(|peer| peer.project == project);
        let points = own.map(|peer| (peer.figures.luts as f64, peer.figures.msps));
        marked(project, points)
    };
    let peers = ["dblclockfft", "r22sdf", "R2FFT"].map(of_project);
    Plot {
        title: "Sample rate against size".into(),
        x_label: "LUTs".into(),
        y_label: "Msps".into(),
        log_y: true,
        curves: engines.into_iter().chain(peers).collect(),
        ..Plot::default()
    }
}

fn curve(name: &str, results: &Results, rows: &[&str], point: fn(&Record) -> (f64, f64)) -> Curve {
    let points = rows
        .iter()
        .filter_map(|row| results.current(row))
        .map(point);
    marked(name, points)
}

fn marked(name: &str, points: impl Iterator<Item = (f64, f64)>) -> Curve {
    Curve {
        markers: true,
        ..Curve::line(name, points)
    }
}
