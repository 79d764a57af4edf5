//! The FPGAs that lutwave routes for, and what their tools call things.

pub use lutwave_hdl::plan::Family;

pub(super) fn router(family: Family) -> &'static str {
    match family {
        Family::Ecp5 => "nextpnr-ecp5",
        Family::Ice40 => "nextpnr-ice40",
    }
}

/// One FPGA, in one package and speed grade.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Device {
    /// The maker's part number.
    pub part: &'static str,
    pub family: Family,
    pub block_rams: usize,
    pub multipliers: usize,
    /// LUTs, or an iCE40's logic cells.
    pub luts: usize,
    /// How nextpnr is told the part.
    pub(super) selection: &'static [&'static str],
}

impl Device {
    /// nextpnr offers all of the 25F's cells on this part. These are the data sheet's.
    pub const ECP5_12K: Self = Self {
        part: "LFE5U-12F-6BG381C",
        block_rams: 32,
        luts: 12_000,
        selection: &["--12k", "--package", "CABGA381", "--speed", "6"],
        ..Self::ECP5_25K
    };

    pub const ECP5_25K: Self = Self {
        part: "LFE5U-25F-6BG381C",
        family: Family::Ecp5,
        block_rams: 56,
        multipliers: 28,
        luts: 24_288,
        selection: &["--25k", "--package", "CABGA381", "--speed", "6"],
    };

    pub const ECP5_25K_FAST: Self = Self {
        part: "LFE5U-25F-8MG285C",
        selection: &["--25k", "--package", "CSFBGA285", "--speed", "8"],
        ..Self::ECP5_25K
    };

    pub const ECP5_45K: Self = Self {
        part: "LFE5U-45F-6BG381C",
        family: Family::Ecp5,
        block_rams: 108,
        multipliers: 72,
        luts: 43_848,
        selection: &["--45k", "--package", "CABGA381", "--speed", "6"],
    };

    pub const ECP5_85K: Self = Self {
        part: "LFE5U-85F-6BG381C",
        family: Family::Ecp5,
        block_rams: 208,
        multipliers: 156,
        luts: 83_640,
        selection: &["--85k", "--package", "CABGA381", "--speed", "6"],
    };

    pub const ECP5_85K_FAST: Self = Self {
        part: "LFE5U-85F-8MG285C",
        selection: &["--85k", "--package", "CSFBGA285", "--speed", "8"],
        ..Self::ECP5_85K
    };

    pub const UP5K: Self = Self {
        part: "iCE40UP5K-SG48",
        family: Family::Ice40,
        block_rams: 30,
        multipliers: 8,
        luts: 5280,
        selection: &["--up5k", "--package", "sg48"],
    };

    /// The data sheet's limit for a design with this many DSP blocks, where nextpnr does not time
    /// them. Yosys leaves an iCE40 multiplier's pipeline register off, which rates it at 50 MHz.
    pub fn dsp_limit_hz(&self, dsps: usize) -> Option<f64> {
        (self.family == Family::Ice40 && dsps > 0).then_some(50e6)
    }
}
