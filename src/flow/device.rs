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
    /// How nextpnr is told the part.
    pub(super) selection: &'static [&'static str],
}

impl Device {
    pub const ECP5_25K: Self = Self {
        part: "LFE5U-25F-6BG381C",
        family: Family::Ecp5,
        block_rams: 56,
        multipliers: 28,
        selection: &["--25k", "--package", "CABGA381", "--speed", "6"],
    };

    pub const ECP5_25K_FAST: Self = Self {
        part: "LFE5U-25F-8MG285C",
        selection: &["--25k", "--package", "CSFBGA285", "--speed", "8"],
        ..Self::ECP5_25K
    };

    pub const ECP5_85K: Self = Self {
        part: "LFE5U-85F-6BG381C",
        family: Family::Ecp5,
        block_rams: 208,
        multipliers: 156,
        selection: &["--85k", "--package", "CABGA381", "--speed", "6"],
    };

    pub const UP5K: Self = Self {
        part: "iCE40UP5K-SG48",
        family: Family::Ice40,
        block_rams: 30,
        multipliers: 8,
        selection: &["--up5k", "--package", "sg48"],
    };
}
