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
    /// The number of the program in its campaign.
    pub(crate) index: Option<u64>,
}

impl Progress<'_> {
    /// For a trial outside a campaign.
    pub(crate) const UNWATCHED: Progress<'static> =
        Progress { found: &|_| (), inconclusive: None, is_over: &|| false, index: None };
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering;

    use super::*;
    use crate::campaign::{Budget, Campaign, Tally, Target, Trial};

    /// Given a campaign, it finds a violation and is interrupted while it shrinks. Else it finds nothing.
    struct Flaky<'a>(Option<&'a Campaign>);

    impl Target for Flaky<'_> {
        fn settings(&self) -> String {
            String::new()
        }

        fn trial(&self, _: u64) -> Trial {
            Trial { tally: Tally::one(true), finding: None }
        }

        fn watched_trial(&self, seed: u64, progress: Progress<'_>) -> Trial {
            if let Some(campaign) = self.0 {
                (progress.found)(Finding::new("types", "1", "a value is not covered", "replay"));
                campaign.interrupt.store(true, Ordering::SeqCst);
            }
            self.trial(seed)
        }
    }

    #[test]
    fn a_finding_that_does_not_show_again_after_a_resume_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let mut campaign = Campaign::new(0, Budget::Programs(1));
        (campaign.checkpoint, campaign.resume) = (Some(folder.path().join("report.json")), true);
        assert_eq!(campaign.run(&Flaky(Some(&campaign))).unwrap().violations.len(), 1);
        campaign.interrupt.store(false, Ordering::SeqCst);
        let resumed = campaign.run(&Flaky(None)).unwrap();
        assert_eq!((resumed.finished, resumed.violations.len()), (true, 1));
    }
}
