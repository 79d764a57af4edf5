//! The boards that `lutwave build` knows. Their pins are in `constraints/`.

use lutwave_hdl::board::{ClockPlan, Polarity};

use crate::flow::{Device, Family};

/// A development board.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Board {
    /// What `--board` takes.
    pub name: &'static str,
    pub device: Device,
    pub oscillator_hz: u32,
    /// The board's name for `openFPGALoader -b`.
    pub loader: &'static str,
    /// The text of its PCF or LPF file.
    pub constraints: &'static str,
    pub(super) leds: Polarity,
    pub(super) button: Polarity,
    pub(super) held_high: usize,
}

impl Board {
    pub const ICEBREAKER: Self = Self {
        name: "icebreaker",
        device: Device::UP5K,
        oscillator_hz: 12_000_000,
        loader: "ice40_generic",
        constraints: include_str!("../../constraints/icebreaker.pcf"),
        leds: Polarity::Low,
        button: Polarity::Low,
        held_high: 0,
    };

    pub const ORANGECRAB_25F: Self = Self {
        name: "orangecrab-25f",
        device: Device::ECP5_25K_FAST,
        oscillator_hz: 48_000_000,
        loader: "orangeCrab",
        constraints: include_str!("../../constraints/orangecrab.lpf"),
        leds: Polarity::Low,
        button: Polarity::Low,
        held_high: 0,
    };

    pub const ULX3S_25F: Self = Self {
        name: "ulx3s-25f",
        device: Device::ECP5_25K,
        oscillator_hz: 25_000_000,
        loader: "ulx3s",
        constraints: include_str!("../../constraints/ulx3s.lpf"),
        leds: Polarity::High,
        button: Polarity::High,
        held_high: 1,
    };

    pub const ULX3S_85F: Self = Self {
        name: "ulx3s-85f",
        device: Device::ECP5_85K,
        ..Self::ULX3S_25F
    };

    /// Smallest first.
    pub const ALL: [Self; 4] = [
        Self::ICEBREAKER,
        Self::ULX3S_25F,
        Self::ORANGECRAB_25F,
        Self::ULX3S_85F,
    ];

    pub fn named(name: &str) -> Option<Self> {
        let is_named = |board: &Self| board.name.eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named)
    }

    /// Every clock that the board can make, slowest first.
    pub(super) fn clocks(&self) -> Vec<ClockPlan> {
        match self.device.family {
            Family::Ecp5 => ClockPlan::ecp5(self.oscillator_hz),
            Family::Ice40 => ClockPlan::ice40(self.oscillator_hz),
        }
    }
}
