//! Spectrum editing: the linear step between the spreading and the tones.

/// One spread value's share in one tone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Route {
    /// The index of the spread value, below `subcarriers`.
    pub from: usize,
    /// The index of the tone, below [`Editing::tones`].
    pub to: usize,
    pub weight: f64,
}

/// A checked `[editing]` table. A bypassed sub-band is not edited: its first points go on the
/// tones as they are, and the rest are not sent.
#[derive(Clone, Debug, PartialEq)]
pub struct Editing {
    tones: usize,
    routes: Vec<Route>,
}

impl Editing {
    /// How many tones are left.
    pub fn tones(&self) -> usize {
        self.tones
    }

    /// Each tone is the weighted sum of the values routed to it.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }
}
