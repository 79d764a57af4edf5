//! The planner's refusals.

/// Why a cell cannot be served.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DopplerError {
    #[error(
        "the users ask for {asked} subcarriers and there are {band}; ask for fewer, or let them take \
         turns with strategy = \"time-division\""
    )]
    Crowded { asked: usize, band: usize },
    #[error(
        "self_interference_db = {limit_db} cannot be met for user {name:?}: the widest spacing that is \
         free gives {reached_db:.1} dB; raise the limit, or ask for fewer subcarriers"
    )]
    Spacing {
        name: String,
        limit_db: f64,
        reached_db: f64,
    },
    #[error(
        "the targets cannot be met at any power ({} short at equal power); they can if all are \
         {:.1} dB lower, and another strategy or fewer subcarriers may help",
        names_are(missing),
        (shortfall_db * 10.0).ceil() / 10.0
    )]
    Targets {
        missing: Vec<String>,
        shortfall_db: f64,
    },
}

fn names_are(names: &[String]) -> String {
    match names {
        [name] => format!("{name:?} is"),
        [first, second] => format!("{first:?} and {second:?} are"),
        [first, others @ ..] => format!("{first:?} and {} others are", others.len()),
        [] => "nobody is".to_owned(),
    }
}
