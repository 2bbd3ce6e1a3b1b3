//! Whether a warning changes the exit status.

use clap::Args;

use crate::status::Status;

/// The `--strict` flag.
#[derive(Args, Clone, Copy, Debug)]
pub struct Strict {
    /// Exit with status 3, not 0, if there is a warning
    #[arg(long)]
    strict: bool,
}

impl Strict {
    /// The status of a result that would have `status` without the flag. A warning hides no failure.
    pub fn status(self, status: Status, has_warnings: bool) -> Status {
        if self.strict && has_warnings { status.max(Status::Inconclusive) } else { status }
    }
}
