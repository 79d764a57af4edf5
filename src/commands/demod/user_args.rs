//! The options that pick one user's file out of a signal that `plan doppler` laid out.

use std::path::PathBuf;

use anyhow::Result;
use lutwave_link::doppler::Timetable;
use lutwave_link::framing::{Framing, Pilots};
use lutwave_spec::Spec;

use crate::files::spec::load_toml;

#[derive(clap::Args)]
#[command(next_help_heading = "One user of a Doppler plan")]
pub struct UserArgs {
    /// The BASE.plan.toml of `plan doppler`, which gives the bins, the pilots and the code
    #[arg(long, value_name = "TOML", requires = "user")]
    #[arg(conflicts_with_all = ["positions", "FramingArgs", "bytes", "scale"])]
    pub plan: Option<PathBuf>,
    /// The user whose file is received
    #[arg(long, value_name = "NAME", requires = "plan")]
    user: Option<String>,
}

impl UserArgs {
    /// How the user's file was sent, if a user is named.
    pub fn reception(&self, spec: &Spec) -> Result<Option<(Framing, Pilots)>> {
        let named = self.plan.as_ref().zip(self.user.as_ref());
        let reception = named.map(|(path, user)| {
            load_toml(path, |text| {
                Timetable::parse(text)?.reception(user, spec.waveform())
            })
        });
        reception.transpose()
    }
}
