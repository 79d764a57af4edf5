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
    /// What its owner must know or do before loading a bitstream.
    pub before_loading: Option<&'static str>,
    pub(super) leds: Polarity,
    pub(super) button: Polarity,
    pub(super) held_high: usize,
    pub(super) has_audio_jack: bool,
}

impl Board {
    pub const ICEBREAKER: Self = Self {
        name: "icebreaker",
        device: Device::UP5K,
        oscillator_hz: 12_000_000,
        loader: "ice40_generic",
        constraints: include_str!("../../constraints/icebreaker.pcf"),
        before_loading: None,
        leds: Polarity::Low,
        button: Polarity::Low,
        held_high: 0,
        has_audio_jack: false,
    };

    pub const ORANGECRAB_25F: Self = Self {
        name: "orangecrab-25f",
        device: Device::ECP5_25K_FAST,
        oscillator_hz: 48_000_000,
        loader: "orangeCrab",
        constraints: include_str!("../../constraints/orangecrab.lpf"),
        before_loading: Some("hold the button while you plug the board in"),
        leds: Polarity::Low,
        button: Polarity::Low,
        held_high: 0,
        has_audio_jack: false,
    };

    pub const ORANGECRAB_85F: Self = Self {
        name: "orangecrab-85f",
        device: Device::ECP5_85K_FAST,
        ..Self::ORANGECRAB_25F
    };

    pub const ULX3S_12F: Self = Self {
        name: "ulx3s-12f",
        device: Device::ECP5_12K,
        ..Self::ULX3S_25F
    };

    pub const ULX3S_25F: Self = Self {
        name: "ulx3s-25f",
        device: Device::ECP5_25K,
        oscillator_hz: 25_000_000,
        loader: "ulx3s",
        constraints: include_str!("../../constraints/ulx3s.lpf"),
        before_loading: Some(
            "a v3.1.6 or v3.1.7 board needs --constraints, with `held_high$0` on F1",
        ),
        leds: Polarity::High,
        button: Polarity::High,
        held_high: 1,
        has_audio_jack: true,
    };

    pub const ULX3S_45F: Self = Self {
        name: "ulx3s-45f",
        device: Device::ECP5_45K,
        ..Self::ULX3S_25F
    };

    pub const ULX3S_85F: Self = Self {
        name: "ulx3s-85f",
        device: Device::ECP5_85K,
        ..Self::ULX3S_25F
    };

    /// Every board, smallest first.
    pub const KNOWN: &[Self] = &[
        Self::ICEBREAKER,
        Self::ULX3S_12F,
        Self::ULX3S_25F,
        Self::ORANGECRAB_25F,
        Self::ULX3S_45F,
        Self::ULX3S_85F,
        Self::ORANGECRAB_85F,
    ];

    pub fn named(name: &str) -> Option<Self> {
        let is_named = |board: &Self| board.name.eq_ignore_ascii_case(name);
        Self::KNOWN.iter().copied().find(is_named)
    }

    /// Every clock that the board can make with at most one PLL, slowest first.
    pub(super) fn clocks(&self) -> Vec<ClockPlan> {
        match self.device.family {
            Family::Ecp5 => ClockPlan::ecp5(self.oscillator_hz),
            Family::Ice40 => ClockPlan::ice40(self.oscillator_hz),
        }
    }
}
