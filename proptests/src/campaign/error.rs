//! What can go wrong around a campaign. A fault in a layer is a finding, not an error.

use std::io;
use std::path::PathBuf;

use super::Shard;

/// A campaign could not run, or a stored file could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains it")]
pub enum Error {
    #[error("cannot read {}: {cause}", path.display())]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error("{cause}; the finding that was to be saved is:\n{finding}")]
    Unsaved { cause: Box<Self>, finding: String },
    #[error("{}: {cause}", path.display())]
    In { path: PathBuf, cause: Box<Self> },
    #[error("not a valid {what}: {cause}")]
    Malformed { what: &'static str, cause: String },
    #[error("this {what} has version {found}, which this release of Plumbline cannot read")]
    Version { what: &'static str, found: String },
    #[error("the report is of a campaign with `{found}`, not with `{expected}`")]
    Mismatch { expected: String, found: String },
    #[error("shards {first} and {second} of seed {seed} may have programs in common")]
    Overlap { seed: u64, first: Shard, second: Shard },
    #[error("cannot start a thread: {0}")]
    Thread(io::Error),
}
