//! All decisions of the table engine that come before its schedule.

use lutwave_spec::{Engine, Spec};
use num_complex::Complex64;

use super::formats::{Draft, FormatPlan};
use super::kernels::Kernels;
use super::points::Weighting;
use super::precision::Precision;
use super::rows::Layout;
use super::size_limit;
use super::turn::{scaling_clocks, turn};
use super::widths::Demands;
use crate::bits::nearest_odd;
use crate::plan::error::PlanError;
use crate::plan::phases::Phases;

/// LUT1 and LUT2, and the widths that follow from them.
#[derive(Clone, Debug)]
pub(crate) struct Tables {
    pub formats: Vec<FormatPlan>,
    /// For each format, the first one with the same table.
    pub twins: Vec<usize>,
    /// What is stored in place of the formats' tables, if the spec asks for that.
    pub kernels: Option<Kernels<i32>>,
    pub weighting: Weighting,
    pub phases: Phases,
    pub precision: Precision,
}

impl Tables {
    /// `headroom` output codes are left free for the error of another engine.
    pub fn new(spec: &Spec, headroom: f64) -> Result<Self, PlanError> {
        let turn = turn(spec)?;
        let mut formats: Vec<_> = (0..spec.formats().len())
            .map(|index| FormatPlan::new(spec, index, turn))
            .collect();
        let layout = formats[0].rows.layout;
        let has_kernels = spec.has_kernels() && layout != Layout::Repeat;
        if !has_kernels {
            size_limit::check_early(spec, &formats)?;
        }

        let draft = |(index, format)| Draft::new(spec, index, format);
        let mut drafts: Vec<_> = formats.iter().enumerate().map(draft).collect();
        let peak = drafts
            .iter()
            .map(|draft| draft.levels.entry_peak)
            .fold(0.0, f64::max);
        let kernels = has_kernels
            .then(|| Kernels::find(drafts.iter().map(|draft| &draft.values[..]), 1e-10 * peak));
        if let Some(kernels) = &kernels {
            drafts[0].levels.entry_peak = peak.max(kernels.entry_peak());
        }
        let weighting = Weighting::of_core(spec, layout);
        let demands = Demands {
            spec,
            weighting,
            drafts: &drafts,
            headroom,
        };
        let precision = demands.choose().ok_or_else(|| PlanError {
            key: "core.level_dbfs",
            message: "at this level the filter's gain puts the signal thousands of times above full scale; \
                      remove `level_dbfs`, or use taps whose sum is not so near zero"
                .into(),
        })?;

        let gain = demands.table_gain(precision.table_bits);
        let kernels = kernels.map(|kernels| kernels.rounded(gain));
        let round =
            |row: Vec<Complex64>| row.iter().map(|value| nearest_odd(value * gain)).collect();
        let table = |(index, draft): (usize, Draft)| match &kernels {
            Some(kernels) => kernels.table(index, draft.plan.columns.count),
            None => draft.values.into_iter().map(round).collect(),
        };
        let rounded: Vec<_> = drafts.into_iter().enumerate().map(table).collect();
        // With several samples in a beat, what is stored depends on the prefixes too.
        let may_share = spec.samples_per_clock() == 1;
        let twin = |(index, table)| {
            rounded[..index]
                .iter()
                .position(|other| may_share && other == table)
                .unwrap_or(index)
        };
        let twins = rounded.iter().enumerate().map(twin).collect();
        formats
            .iter_mut()
            .zip(rounded)
            .for_each(|(format, table)| format.table = table);
        let phases = Phases::new(
            turn,
            formats[0].base_step as i64,
            precision.phasor_amplitude,
        );
        let tables = Self {
            formats,
            twins,
            kernels,
            weighting,
            phases,
            precision,
        };
        if spec.engine() == Engine::Tables {
            size_limit::check(
                spec,
                &tables.formats,
                tables.entries() as f64,
                tables.precision.table_bits,
            )?;
        }
        Ok(tables)
    }

    /// Complex values in one copy of LUT1.
    pub fn entries(&self) -> usize {
        let stored = self
            .formats
            .iter()
            .enumerate()
            .filter(|(index, _)| self.twins[*index] == *index);
        let of_rows = || {
            stored
                .flat_map(|(_, format)| &format.table)
                .map(Vec::len)
                .sum()
        };
        self.kernels.as_ref().map_or_else(of_rows, Kernels::entries)
    }

    /// Drops all columns but those of the filter's rising edge.
    pub fn keep_rising_edge(&mut self) {
        let format = &mut self.formats[0];
        let (columns, kept) = format.columns.rising_edge();
        format.columns = columns;
        format
            .table
            .iter_mut()
            .for_each(|row| *row = row[kept.clone()].to_vec());
    }

    /// What a position is multiplied by in each format, and what a phase is, to count in LUT2's phases.
    pub fn scales(&self, spec: &Spec) -> [Vec<usize>; 2] {
        let of_phase = spec
            .phase_steps()
            .map_or(1, |steps| (self.phases.turn / steps).max(1));
        [
            self.formats.iter().map(|format| format.bin_step).collect(),
            vec![of_phase],
        ]
    }

    /// Clocks that those products take.
    pub fn scaling_clocks(&self, spec: &Spec) -> usize {
        let [of_position, of_phase] = self.scales(spec);
        scaling_clocks(&of_position).max(scaling_clocks(&of_phase))
    }
}
