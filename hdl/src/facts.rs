//! The facts of a plan that only its built core can tell.

use crate::blocks::Core;
use crate::export::Area;
use crate::plan::{Estimate, Estimates, Facts, Family, Plan};

impl Plan {
    /// What a user needs to know about this plan's core.
    pub fn facts(&self) -> Facts {
        let core = Core::new(self);
        self.facts_with(core.latency(), self.estimates_of(&core))
    }

    /// The LUTs, block RAMs and DSP blocks that Yosys is expected to use.
    pub fn estimates(&self) -> Estimates {
        self.estimates_of(&Core::new(self))
    }

    fn estimates_of(&self, core: &Core) -> Estimates {
        let area = Area::of(core);
        let [ecp5, ice40] = [Family::Ecp5, Family::Ice40].map(|family| {
            let resources = self.resources(family);
            Estimate {
                luts: area.luts(family),
                block_rams: resources.block_rams,
                dsps: resources.dsps,
            }
        });
        Estimates { ecp5, ice40 }
    }
}
