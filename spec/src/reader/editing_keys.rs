//! Reads and checks the `[editing]` table.

use crate::settings::{Entry, Section, SpecError};
use crate::{ChipCode, EditMode, Editing, Spreading, Waveform};

pub(super) const KEYS: &[&str] = &["mode", "count", "placement", "bins", "code"];

const MODES: &[(&str, EditMode)] = &[
    ("delete", EditMode::Delete),
    ("add", EditMode::Add),
    ("spread", EditMode::Spread(ChipCode::Hadamard)),
];

const CODES: &[(&str, ChipCode)] = &[
    ("hadamard", ChipCode::Hadamard),
    ("gold", ChipCode::Gold),
    ("walsh", ChipCode::Hadamard),
];

#[derive(Clone, Copy, PartialEq)]
enum Placement {
    Upper,
    Lower,
    Edges,
    Dispersed,
}

const PLACEMENTS: &[(&str, Placement)] = &[
    ("upper", Placement::Upper),
    ("lower", Placement::Lower),
    ("edges", Placement::Edges),
    ("dispersed", Placement::Dispersed),
];

pub(super) fn read(table: &Section, waveform: &Waveform) -> Result<Editing, SpecError> {
    let subcarriers = waveform.subcarriers;
    if waveform.spreading == Spreading::None || subcarriers < 2 {
        return Err(table.error(
            "[editing] needs `spreading` (\"dft\" or \"walsh\") over 2 `subcarriers` or more; \
             without it, an edited point is simply lost",
        ));
    }
    let mode = mode(table)?;
    let most = match mode {
        EditMode::Delete => subcarriers - 1,
        EditMode::Add | EditMode::Spread(_) => subcarriers / 2,
    };
    let edited = match table.get("bins") {
        Some(bins) => {
            let keys = ["count", "placement"];
            table.forbid(&keys, "does not apply beside `bins`; keep one")?;
            listed(bins, most, subcarriers)?
        }
        None => {
            let missing = || table.error("[editing] needs `count` or `bins`");
            let count = table.get("count").ok_or_else(missing)?.integer(1..=most)?;
            let placement = table.optional("placement", |entry| entry.choice(PLACEMENTS))?;
            placed(placement.unwrap_or(Placement::Upper), count, subcarriers)
        }
    };
    Ok(Editing::new(mode, subcarriers, &edited))
}

fn mode(table: &Section) -> Result<EditMode, SpecError> {
    let mode = table.require("mode")?.choice(MODES)?;
    match (mode, table.get("code")) {
        (_, None) => Ok(mode),
        (EditMode::Spread(_), Some(code)) => code.choice(CODES).map(EditMode::Spread),
        (_, Some(code)) => Err(code.error("needs `mode = \"spread\"`")),
    }
}

fn listed(entry: Entry, most: usize, subcarriers: usize) -> Result<Vec<usize>, SpecError> {
    if !entry.is_list() {
        return Err(entry.error("must be a list of bins, such as [3, 7]; `count` says how many"));
    }
    let mut bins = entry.list_of(1..=most, |bin| bin.integer(0..=subcarriers - 1))?;
    bins.sort_unstable();
    match bins.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(entry.error(format!("lists bin {} twice", pair[0]))),
        None => Ok(bins),
    }
}

fn placed(placement: Placement, count: usize, subcarriers: usize) -> Vec<usize> {
    let bin = |index: usize| match placement {
        Placement::Lower => index,
        Placement::Edges if index < count / 2 => index,
        Placement::Upper | Placement::Edges => subcarriers - count + index,
        Placement::Dispersed => (2 * index + 1) * subcarriers / (2 * count),
    };
    (0..count).map(bin).collect()
}

#[cfg(test)]
mod tests {
    use crate::{Spec, SpecError};

    fn parse(spreading: &str, editing: &str) -> Result<Spec, SpecError> {
        Spec::parse(&format!(
            "name = 'tx'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = 32\nsubcarriers = 8\n\
             modulation = 'qpsk'\nspreading = '{spreading}'\n[editing]\n{editing}"
        ))
    }

    #[test]
    fn each_placement_keeps_its_own_bins() {
        for (keys, kept) in [
            ("count = 3", [0, 1, 2, 3, 4]),
            ("count = 3\nplacement = 'lower'", [3, 4, 5, 6, 7]),
            ("count = 3\nplacement = 'edges'", [1, 2, 3, 4, 5]),
            ("count = 3\nplacement = 'dispersed'", [0, 2, 3, 5, 7]),
            ("bins = [7, 2, 3]", [0, 1, 4, 5, 6]),
        ] {
            let spec = parse("dft", &format!("mode = 'delete'\n{keys}")).unwrap();
            let routes = spec.waveform().editing.iter().flat_map(|e| e.routes());
            assert_eq!(routes.map(|route| route.from).collect::<Vec<_>>(), kept);
        }
    }

    #[test]
    fn mistakes_are_refused_with_their_line() {
        for (spreading, keys, line, cause) in [
            ("none", "mode = 'delete'\ncount = 1", 8, "needs `spreading`"),
            ("dft", "mode = 'delete'", 8, "`count` or `bins`"),
            ("dft", "mode = 'delete'\ncount = 8", 10, "1 to 7"),
            ("dft", "mode = 'add'\ncount = 5", 10, "1 to 4"),
            ("dft", "mode = 'add'\nbins = 2", 10, "must be a list"),
            ("dft", "mode = 'add'\nbins = [8]", 10, "0 to 7"),
            ("dft", "mode = 'add'\nbins = [1, 1]", 10, "twice"),
            ("dft", "mode = 'add'\nbins = [1]\ncount = 1", 11, "keep one"),
            ("dft", "mode = 'add'\ncode = 'gold'", 10, "\"spread\""),
        ] {
            let error = parse(spreading, keys).unwrap_err();
            assert_eq!(error.line(), Some(line), "{error}");
            assert!(error.message().contains(cause), "{error}");
        }
    }
}
