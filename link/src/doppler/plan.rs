//! What the planner gives each user.

use serde::Serialize;

/// What each user is given, in the order of the cell's users.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DopplerPlan {
    pub users: Vec<Assignment>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Assignment {
    pub name: String,
    /// Bins in rising order, counted from 0.
    pub subcarriers: Vec<usize>,
    /// The power on each of these bins. It averages 1 over the used bins of a slot.
    pub power: f64,
    /// Mean wanted power over mean interference and noise; `None` if there is neither.
    pub sinr_db: Option<f64>,
    /// Under time division, the slots in which the user is served, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slots: Option<Vec<usize>>,
}

impl Assignment {
    pub fn is_served_in(&self, slot: usize) -> bool {
        self.slots
            .as_ref()
            .is_none_or(|slots| slots.contains(&slot))
    }
}

impl DopplerPlan {
    /// How many slots pass before the pattern repeats.
    pub fn slots(&self) -> usize {
        let slots = self.users.iter().filter_map(|user| user.slots.as_ref());
        slots.flatten().max().map_or(1, |last| last + 1)
    }
}
