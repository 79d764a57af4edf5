//! The PLL leaf. In a simulation the oscillator passes straight through it.

use super::clock_plan::{ClockPlan, Source};
use crate::kit::ast::Verilog;
use crate::kit::*;

#[derive(LogicBlock)]
pub(super) struct Pll {
    pub oscillator: Flag,
    pub tick: Flag,
    pub locked: Flag,
    _plan: ClockPlan,
}

impl Pll {
    pub fn new(plan: ClockPlan) -> Self {
        Self {
            oscillator: Flag::input(),
            tick: Flag::output(),
            locked: Flag::output(),
            _plan: plan,
        }
    }
}

impl Logic for Pll {
    fn update(&mut self) {
        self.tick.next = self.oscillator.val();
        self.locked.next = true;
    }

    fn hdl(&self) -> Verilog {
        let through = "assign made = oscillator;\nassign steady = 1;";
        let body = match cell(&self._plan) {
            Some(cell) => format!("`ifdef SYNTHESIS\n{cell}\n`else\n{through}\n`endif"),
            None => through.into(),
        };
        Verilog::Custom(format!(
            "// pll\nwire made;\nwire steady;\n{body}\nassign tick = made;\nassign locked = steady;"
        ))
    }
}

/// The vendor's cell. Its analogue settings are the ones that `ecppll` and `icepll` choose.
fn cell(plan: &ClockPlan) -> Option<String> {
    match plan.source {
        Source::Oscillator => None,
        Source::Ecp5 {
            input,
            feedback,
            loop_output,
            output,
        } => Some(format!(
            "wire loop;\n\
             (* ICP_CURRENT=\"12\", LPF_RESISTOR=\"8\", MFG_ENABLE_FILTEROPAMP=\"1\", MFG_GMCREF_SEL=\"2\" *)\n\
             EHXPLLL #(.CLKI_DIV({input}), .CLKFB_DIV({feedback}), .FEEDBK_PATH(\"CLKOP\"),\n  \
               .CLKOP_ENABLE(\"ENABLED\"), .CLKOP_DIV({loop_output}), .CLKOP_CPHASE({}),\n  \
               .CLKOS_ENABLE(\"ENABLED\"), .CLKOS_DIV({output}), .CLKOS_CPHASE({}))\n\
             vendor(.CLKI(oscillator), .CLKFB(loop), .CLKOP(loop), .CLKOS(made), .LOCK(steady),\n  \
               .RST(1'b0), .STDBY(1'b0), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0), .PHASESEL0(1'b0),\n  \
               .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1));",
            loop_output - 1,
            output - 1,
        )),
        Source::Ice40 {
            input,
            feedback,
            output_log2,
        } => {
            let detector_mhz = plan.oscillator_mhz() / f64::from(input);
            let range_ends = [17.0, 26.0, 44.0, 66.0, 101.0];
            let filter_range = 1 + range_ends.partition_point(|&end| end <= detector_mhz);
            Some(format!(
                "SB_PLL40_PAD #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{}), .DIVF(7'd{}),\n  \
                   .DIVQ(3'd{output_log2}), .FILTER_RANGE(3'd{filter_range}))\n\
                 vendor(.PACKAGEPIN(oscillator), .PLLOUTGLOBAL(made), .LOCK(steady),\n  \
                   .RESETB(1'b1), .BYPASS(1'b0));",
                input - 1,
                feedback - 1,
            ))
        }
    }
}
