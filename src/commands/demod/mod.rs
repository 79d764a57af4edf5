//! `lutwave demod`

mod advice;
mod aligned;
mod args;
mod bursts;
mod listing;
mod plots;
mod receiver_args;
mod rows;
mod sender;
mod summary;
mod user_args;

use anyhow::Result;

pub use self::args::Args;
use crate::files::spec::load_spec;

pub fn run(args: Args) -> Result<()> {
    let whole = load_spec(&args.spec)?;
    let recording = args.recording.open(&args.meta)?;
    let spec = sender::format(&args, &whole, &recording)?;
    if let Some((framing, pilots)) = args.user.reception(&spec)? {
        return aligned::run(&args, &whole, &framing, pilots, recording);
    }
    let positions = sender::positions(&args, &spec, &recording)?;
    let framing = args.framing.framing(&spec, &positions)?;
    if args.framing.sync {
        return bursts::run(&args, &framing, recording);
    }
    let pilots = args.framing.pilots(&framing)?;
    aligned::run(&args, &whole, &framing, pilots, recording)
}
