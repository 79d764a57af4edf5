//! For each term lane, the swap and the quarter turns that undo the mirroring of LUT1's rows and the
//! folding of its time, and the planes that its format uses.

use super::buses::{Strobes, plane_mask};
use crate::bits::index_bits;
use crate::kit::*;
use crate::plan::{Layout, Plan, RowUse, Weighting};

bit_fields! {
    /// How an input's row follows from the stored one, as in [`RowUse`].
    struct Symmetry(plan: &Plan) {
        mirrored: 1,
        spin: 2,
        planes: plan.weighting().planes(),
    }
}

/// Says how each term's row follows from the stored one.
#[derive(ClockedBlock)]
pub struct Unfolder {
    pub clock: Clocking,
    pub strobes: Strobes,
    pub picks: Vec<Wire>,
    pub row_planes: Vec<Wire>,
    pub row_swaps: Vec<Flag>,
    pub row_turns: Vec<Wire>,
    shifts: Register<i64>,
    reflected: Register<bool>,
    symmetries: Vec<Rom>,
    spun: Vec<Wire>,
    planes: Vec<Register<i64>>,
    swaps: Vec<Register<bool>>,
    turns: Vec<Register<i64>>,
    symmetry: Symmetry,
    all_planes: Constant,
    has_formats: Choice,
    folded: Choice,
    bare_rows: Choice,
}

impl Unfolder {
    /// `picks` come `to_picks` clocks after `strobes`, and the outputs `latency` after them.
    pub fn new(plan: &Plan, to_picks: usize, latency: usize) -> Self {
        let (map, lanes) = (plan.memory_map(), plan.schedule().term_lanes);
        let to_symmetries = to_picks + usize::from(map.uses[0].len() > 1);
        let (wait, has_formats) = (latency - to_symmetries, plan.formats().len() > 1);
        let symmetry = Symmetry::new(plan);
        let word = |(pick, row): (usize, &Option<RowUse>)| {
            let planes = plane_mask(plan, plan.formats()[pick / map.format_picks].unused_planes);
            row.map_or(0, |row| {
                row.mirrored << symmetry.mirrored
                    | i64::from(row.spin) << symmetry.spin
                    | planes << symmetry.planes
            })
        };
        let symmetries = |uses: &Vec<_>| {
            Rom::new(
                symmetry.format(),
                uses.iter().enumerate().map(word).collect::<Vec<_>>(),
            )
        };
        let registers = |format, stages| {
            (0..lanes)
                .map(|_| Register::data(format).stages(stages))
                .collect()
        };
        Self {
            clock: Clocking::input(),
            strobes: Strobes::new(plan, Direction::In),
            picks: vec![Wire::input(unsigned(index_bits(map.uses[0].len()))); lanes],
            row_planes: vec![Wire::output(symmetry.planes.format()); lanes],
            row_swaps: vec![Flag::output(); lanes],
            row_turns: vec![Wire::output(unsigned(2)); lanes],
            shifts: Register::data(unsigned(2)).stages(to_symmetries),
            reflected: Register::data(BIT).stages(to_symmetries),
            symmetries: map.uses.iter().map(symmetries).collect(),
            spun: vec![Wire::local(unsigned(2)); lanes],
            planes: registers(symmetry.planes.format(), wait * usize::from(has_formats)),
            swaps: (0..lanes)
                .map(|_| Register::data(BIT).stages(wait))
                .collect(),
            turns: registers(unsigned(2), wait),
            symmetry,
            all_planes: Constant::new(plane_mask(plan, 0)),
            has_formats: Choice::new(has_formats),
            folded: Choice::new(matches!(
                plan.rows().layout,
                Layout::Tones | Layout::Mixtures
            )),
            bare_rows: Choice::new(plan.weighting() == Weighting::Product),
        }
    }
}

impl Logic for Unfolder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, shifts, reflected);
        self.shifts.d.next = self.strobes.shifts.val();
        self.reflected.d.next = self.strobes.reflected.val();
        for i in 0..self.picks.len() {
            clock!(self, clock, symmetries[i], planes[i], swaps[i], turns[i]);
            self.symmetries[i].address.next = self.picks[i].val();
            // With one format, a slot that has no term is never written, and so reads as muted.
            if self.has_formats.val() {
                self.planes[i].d.next = self.symmetries[i].data.val() >> self.symmetry.planes;
            } else {
                self.planes[i].d.next = self.all_planes.val();
            }
            self.row_planes[i].next = self.planes[i].q.val();
            if self.folded.val() {
                self.swaps[i].d.next = (self.symmetries[i].data.val() >> self.symmetry.mirrored)
                    .any()
                    ^ self.reflected.q.val();
                // spin × shifts modulo 4, in gates: Yosys would spend a multiplier on it.
                self.spun[i].next = (self.shifts.q.val()
                    & -((self.symmetries[i].data.val() >> self.symmetry.spin) & 1))
                    ^ ((self.shifts.q.val() << 1)
                        & (self.symmetries[i].data.val() >> self.symmetry.spin));
            } else {
                self.swaps[i].d.next = false;
                self.spun[i].next = 0;
            }
            if self.bare_rows.val() {
                // A swap is a conjugate and a quarter turn. Only a row with 1 + j in it wants that turn.
                self.turns[i].d.next = self.spun[i].val() - self.swaps[i].d.val().to_bits();
            } else {
                self.turns[i].d.next = self.spun[i].val();
            }
            self.row_swaps[i].next = self.swaps[i].q.val();
            self.row_turns[i].next = self.turns[i].q.val();
        }
    }
}
