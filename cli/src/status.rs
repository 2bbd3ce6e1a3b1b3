//! Exit statuses.

use std::process::ExitCode;

use plumbline_proptests::check::Outcome;

/// How a command ends. A batch ends with the greatest status of its files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// 0: it holds.
    Holds,
    /// 3: inconclusive or unknown.
    Inconclusive,
    /// 1: a violation, an unsafe program or a failed run.
    Refuted,
    /// 2: bad input or usage.
    BadInput,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Holds => 0,
            Status::Refuted => 1,
            Status::BadInput => 2,
            Status::Inconclusive => 3,
        })
    }
}

impl From<&Outcome> for Status {
    fn from(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Sound => Self::Holds,
            Outcome::Violation(_) => Self::Refuted,
            Outcome::Inconclusive(_) => Self::Inconclusive,
        }
    }
}
