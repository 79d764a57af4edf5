//! What a user must know to get its file: its bins, its turn, the pilots and the code.

use lutwave_spec::settings::{Document, Section, excerpt};
use lutwave_spec::{Point, Spec, SpecError, Waveform};

use super::coding::Coding;
use super::plan::DopplerPlan;
use super::user::{MOST_USERS, WIDEST_BAND, find_user};
use crate::MappingOptions;
use crate::framing::{Framing, Pilot, Pilots};

/// Where users take turns, a turn has this many gaps between pilots, and a pilot at each end.
const GAPS_IN_A_TURN: u64 = 8;

/// Which symbols are pilots, and which slot each belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rhythm {
    pilot_every: u64,
    slots: u64,
}

impl Rhythm {
    pub fn slot(self, symbol: u64) -> usize {
        match symbol.checked_sub(self.opening()) {
            Some(later) => (later / self.turn() % self.slots) as usize,
            None => symbol as usize,
        }
    }

    pub fn is_pilot(self, symbol: u64) -> bool {
        let later = symbol.checked_sub(self.opening());
        later.is_none_or(|later| (later % self.turn()).is_multiple_of(self.pilot_every))
    }

    /// Turns begin after one pilot for each slot, since a receiver cannot wait long for its first.
    fn opening(self) -> u64 {
        if self.slots > 1 { self.slots } else { 0 }
    }

    fn turn(self) -> u64 {
        match self.slots {
            1 => self.pilot_every,
            _ => GAPS_IN_A_TURN * self.pilot_every + 1,
        }
    }
}

/// The users that are sent a file, and where each finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timetable {
    coding: Coding,
    slots: u64,
    pub(super) shares: Vec<Share>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Share {
    pub name: String,
    pub bins: Vec<i32>,
    pub slot: usize,
}

impl Timetable {
    /// For the users of `plan` with these indices.
    pub(super) fn new(plan: &DopplerPlan, users: &[usize], coding: Coding) -> Self {
        let share = |&index: &usize| {
            let user = &plan.users[index];
            Share {
                name: user.name.clone(),
                bins: user.subcarriers.iter().map(|&bin| bin as i32).collect(),
                slot: user.slots.iter().flatten().copied().next().unwrap_or(0),
            }
        };
        Self {
            coding,
            slots: plan.slots() as u64,
            shares: users.iter().map(share).collect(),
        }
    }

    /// Reads what [`Self::text`] wrote.
    pub fn parse(text: &str) -> Result<Self, SpecError> {
        let document = Document::parse(text)?;
        let root = document.root(&[Coding::KEYS, &["slots", "user"]].concat())?;
        for key in Coding::KEYS {
            root.require(key)?;
        }
        let slots = root.require("slots")?.integer(1..=MOST_USERS)?;
        let shares = root.require("user")?.list_of(1..=MOST_USERS, |entry| {
            Share::read(&entry.section(&["name", "bins", "slot"])?, slots)
        })?;
        Ok(Self {
            coding: Coding::read(&root, 0.0)?,
            slots: slots as u64,
            shares,
        })
    }

    /// The timetable as TOML.
    pub fn text(&self) -> String {
        let mut text = format!(
            "# Tells `lutwave demod --plan` where each user's file is.\n{}slots = {}\n",
            self.coding.text(),
            self.slots
        );
        for Share { name, bins, slot } in &self.shares {
            let name = name.replace('\\', r"\\").replace('"', "\\\"");
            text += &format!("\n[[user]]\nname = \"{name}\"\nslot = {slot}\nbins = {bins:?}\n");
        }
        text
    }

    /// What a [`Receiver`](crate::receiver::Receiver) needs to get this user's file from a
    /// [`Transmitter`](super::Transmitter) whose spec has this waveform.
    pub fn reception(&self, user: &str, sent: &Waveform) -> Result<(Framing, Pilots), SpecError> {
        let names = self.shares.iter().map(|share| share.name.as_str());
        let index = find_user(names, user).map_err(|hint| {
            let message = format!("no user \"{}\" is sent a file{hint}", excerpt(user));
            SpecError::new(None, message)
        })?;
        self.ends(&self.shares[index], sent)
    }

    /// What both ends of one user's link agree on.
    pub(super) fn ends(
        &self,
        share: &Share,
        sent: &Waveform,
    ) -> Result<(Framing, Pilots), SpecError> {
        let framing = self.framing(share, sent)?;
        let pilots = self.pilots(share, &framing);
        Ok((framing, pilots))
    }

    pub(super) fn rhythm(&self) -> Rhythm {
        Rhythm {
            pilot_every: self.coding.pilot_every,
            slots: self.slots,
        }
    }

    /// To a user each bin is a sub-band of QPSK, whichever way the core lays them out.
    fn framing(&self, share: &Share, sent: &Waveform) -> Result<Framing, SpecError> {
        let (size, prefix) = (sent.fft_size, &sent.cyclic_prefix);
        if let Some(bin) = share.bins.iter().find(|&&bin| bin as usize >= size) {
            let message =
                format!("bin {bin} is beyond the spec's {size}; give the plan's own spec");
            return Err(SpecError::new(None, message));
        }
        let spec = Spec::parse(&format!(
            "name = 'doppler'\n[waveform]\nkind = 'cp-ofdm'\nfft_size = {size}\nsubcarriers = 1\n\
             cyclic_prefix = {prefix:?}\nmodulation = 'qpsk'"
        ))?;
        let options = MappingOptions {
            code: Some((self.coding.code, self.coding.block_bytes)),
            ..MappingOptions::default()
        };
        let framing = Framing::new(&spec, &share.bins, options);
        framing.map_err(|error| SpecError::new(None, error.to_string()))
    }

    /// Another slot's symbols count as silent pilots, which carry no data and show no channel.
    fn pilots(&self, share: &Share, framing: &Framing) -> Pilots {
        let known = framing.mapping().pilot(&share.bins);
        let known: Vec<Pilot> = known.into_iter().map(Pilot::from).collect();
        let mut silent = known.clone();
        for pilot in &mut silent {
            pilot.subband.points.fill(Point::MUTED);
        }
        let (rhythm, slot) = (self.rhythm(), share.slot);
        let pilots = move |symbol| match rhythm.slot(symbol) == slot {
            true => rhythm.is_pilot(symbol).then(|| known.clone()),
            false => Some(silent.clone()),
        };
        Pilots::of((0..).filter_map(move |symbol| Some(Ok((symbol, pilots(symbol)?)))))
    }
}

impl Share {
    fn read(table: &Section, slots: usize) -> Result<Self, SpecError> {
        let entry = table.require("bins")?;
        let bins = entry.list_of(1..=WIDEST_BAND, |bin| {
            bin.integer(0..=WIDEST_BAND as i32 - 1)
        })?;
        if !bins.is_sorted_by(|lower, higher| lower < higher) {
            return Err(entry.error("must rise"));
        }
        Ok(Self {
            name: table.require("name")?.text()?.into(),
            slot: table.require("slot")?.integer(0..=slots - 1)?,
            bins,
        })
    }
}
