//! What a trial tells its campaign before it ends.

use super::Finding;

/// The campaign, as a trial sees it.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    /// Takes a violation as soon as it is seen, and again each time that it gets smaller.
    pub(crate) found: &'a dyn Fn(Finding),
    /// Takes an inconclusive program, with the reasons for its message, if those are kept.
    pub(crate) inconclusive: Option<&'a dyn Fn(Finding)>,
    /// Whether the result of the trial is of no more use.
    pub(crate) is_over: &'a dyn Fn() -> bool,
}

impl Progress<'_> {
    /// For a trial outside a campaign.
    pub(crate) const UNWATCHED: Progress<'static> =
        Progress { found: &|_| (), inconclusive: None, is_over: &|| false };
}
