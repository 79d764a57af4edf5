//! Numbers with a decimal point or a decimal comma, and perhaps marks between thousands.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The mark that a file uses, if this cell can be read with only one of them.
    pub fn shown_by(cell: &str) -> Option<Self> {
        if !cell.contains(['.', ',']) {
            return None;
        }
        match (Self::Point.read(cell), Self::Comma.read(cell)) {
            (Some(_), None) => Some(Self::Point),
            (None, Some(_)) => Some(Self::Comma),
            _ => None,
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    /// The finite number that a cell is with this mark.
    pub fn read(self, cell: &str) -> Option<f64> {
        let (decimal, thousands) = match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        };
        let (sign, unsigned) = match cell.strip_prefix(['-', '\u{2212}', '\u{2013}']) {
            Some(unsigned) => ("-", unsigned),
            None => ("+", cell.strip_prefix('+').unwrap_or(cell)),
        };
        let (whole, fraction) = match unsigned.split_once(decimal) {
            Some((whole, fraction)) => (whole, Some(fraction)),
            None => (unsigned, None),
        };
        let whole = ungrouped(whole, thousands)?;
        let plain = match fraction {
            Some(fraction) => [sign, &whole, ".", fraction].concat(),
            None => [sign, &whole].concat(),
        };
        plain.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

/// The digits without the marks between thousands, which must stand in the right places.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let marks = [mark, ' ', '\u{a0}', '\u{202f}', '\''];
    let mut groups = whole.split(marks);
    let first = groups.next()?;
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let follows = |group: &str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
    let is_sound = groups.all(|group| leads && follows(group));
    is_sound.then(|| whole.replace(marks, ""))
}
