//! How large a program may be. Past a limit it is refused with [`ErrorKind::Limit`].
//!
//! The front end recurses on nested syntax. It does so on the caller's stack while the nesting is
//! shallow, and otherwise starts again on a thread with room for [`NESTING`] levels.

use crate::program::Span;
use crate::resources::on_stack;
use crate::{Error, ErrorKind};

/// Bytes of decoded source text.
pub const SOURCE_BYTES: usize = 2 << 20;

/// Levels of nesting in an expression, a pattern or a type. A chain of `let`s and `;`s is one level.
pub const NESTING: usize = 5_000;

/// Elements of one list, array or tuple; cases of one match; parameters or arguments of one function.
pub const WIDTH: usize = 5_000;

/// Digits of an integer literal.
pub const LITERAL_DIGITS: usize = 1_000;

/// Constructors and variables in one type, written out in full.
pub const TYPE_SIZE: usize = 20_000;

/// Visits to parts of types during the inference of one program.
pub const INFERENCE_STEPS: usize = 20_000_000;

/// Expressions in the core program.
pub const CORE_SIZE: usize = 1_000_000;

/// Levels of nesting in the core program, where the body of a `let` or `let rec` adds none.
pub const CORE_NESTING: usize = 10_000;

/// The levels that fit, with room to spare, in the 2 MB of a default thread in an unoptimised build.
pub(crate) const SHALLOW: usize = 64;

const LARGE_STACK_BYTES: usize = 192 << 20;

/// How many more levels a recursion may descend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Depth(usize);

impl Depth {
    /// For work on the core, whose caller provides the stack.
    pub(crate) const CORE: Self = Self(CORE_NESTING);

    pub(crate) fn deeper(self, span: Span) -> Result<Self, Error> {
        self.0.checked_sub(1).map(Self).ok_or_else(|| too_deep(span))
    }
}

fn too_deep(span: Span) -> Error {
    Error::limit(span, "this is nested too deeply", NESTING, "levels")
}

/// Runs `job` here, and again on a large stack if it needs more than a shallow one.
pub(crate) fn with_room<T: Send>(job: impl Fn(Depth) -> Result<T, Error> + Sync) -> Result<T, Error> {
    match job(Depth(SHALLOW)) {
        Err(error) if error == too_deep(error.span) => with_full_depth(job),
        result => result,
    }
}

/// Runs `job` on a thread with room for [`NESTING`] levels.
pub(crate) fn with_full_depth<T: Send>(job: impl Fn(Depth) -> Result<T, Error> + Sync) -> Result<T, Error> {
    on_stack(LARGE_STACK_BYTES, || job(Depth(NESTING))).map_err(|cause| {
        Error::new(ErrorKind::Limit, Span::default(), format!("no room to read this program: {cause}"))
    })?
}

pub(crate) fn check_source_size(bytes: usize) -> Result<(), Error> {
    if bytes > SOURCE_BYTES {
        return Err(Error::limit(Span::default(), "the source is too large", SOURCE_BYTES, "bytes"));
    }
    Ok(())
}
