//! The PLL leaf. In a simulation the oscillator passes straight through it.

use super::clock_plan::{ClockPlan, Dividers, Source};
use crate::kit::ast::Verilog;
use crate::kit::*;

/// Makes the board's clock from its oscillator.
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
        let body = match cells(&self._plan) {
            Some(cells) => format!("`ifdef SYNTHESIS\n{cells}\n`else\n{through}\n`endif"),
            None => through.into(),
        };
        Verilog::Custom(format!(
            "// pll\nwire made;\nwire steady;\n{body}\nassign tick = made;\nassign locked = steady;"
        ))
    }
}

/// The vendor's cells. Their analogue settings are the ones that `ecppll` and `icepll` choose.
fn cells(plan: &ClockPlan) -> Option<String> {
    Some(match plan.source {
        Source::Oscillator => return None,
        Source::Ecp5(only, None) => ecp5("vendor", only, ["oscillator", "1'b0", "made", "steady"]),
        // The second is held in reset until its input has settled.
        Source::Ecp5(first, Some(second)) => format!(
            "wire link;\nwire linked;\n{}\n{}",
            ecp5("first", first, ["oscillator", "1'b0", "link", "linked"]),
            ecp5("second", second, ["link", "!linked", "made", "steady"]),
        ),
        Source::Ice40(only) => ice40(only, plan.plls().next()?.detector_hz),
    })
}

/// One output closes the loop and a second makes the clock, which gives far finer steps.
fn ecp5(name: &str, pll: Dividers, [clock, reset, made, locked]: [&str; 4]) -> String {
    format!(
        "wire {name}_loop;\n\
         (* ICP_CURRENT=\"12\", LPF_RESISTOR=\"8\", MFG_ENABLE_FILTEROPAMP=\"1\", MFG_GMCREF_SEL=\"2\" *)\n\
         EHXPLLL #(.CLKI_DIV({}), .CLKFB_DIV(1), .FEEDBK_PATH(\"CLKOP\"), .PLLRST_ENA(\"ENABLED\"),\n  \
           .CLKOP_ENABLE(\"ENABLED\"), .CLKOP_DIV({}), .CLKOP_CPHASE({}),\n  \
           .CLKOS_ENABLE(\"ENABLED\"), .CLKOS_DIV({}), .CLKOS_CPHASE({}))\n\
         {name}(.CLKI({clock}), .CLKFB({name}_loop), .CLKOP({name}_loop), .CLKOS({made}), .LOCK({locked}),\n  \
           .RST({reset}), .STDBY(1'b0), .PLLWAKESYNC(1'b0), .ENCLKOP(1'b0), .PHASESEL0(1'b0),\n  \
           .PHASESEL1(1'b0), .PHASEDIR(1'b1), .PHASESTEP(1'b1), .PHASELOADREG(1'b1));",
        pll.input,
        pll.feedback,
        pll.feedback - 1,
        pll.output,
        pll.output - 1,
    )
}

fn ice40(pll: Dividers, detector_hz: f64) -> String {
    let range_ends = [17e6, 26e6, 44e6, 66e6, 101e6];
    let filter_range = 1 + range_ends.partition_point(|&end| end <= detector_hz);
    format!(
        "SB_PLL40_PAD #(.FEEDBACK_PATH(\"SIMPLE\"), .DIVR(4'd{}), .DIVF(7'd{}),\n  \
           .DIVQ(3'd{}), .FILTER_RANGE(3'd{filter_range}))\n\
         vendor(.PACKAGEPIN(oscillator), .PLLOUTGLOBAL(made), .LOCK(steady),\n  \
           .RESETB(1'b1), .BYPASS(1'b0));",
        pll.input - 1,
        pll.feedback - 1,
        pll.output.ilog2(),
    )
}
