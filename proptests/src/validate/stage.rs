//! The laws as the first stage of a validation: each finding has a file from the moment that it is seen.

use std::fs;

use super::Validation;
use crate::campaign::{Error, Finding};
use crate::laws::{self, Event};

/// Is shown each event, and with a new finding its stored form, or why that could not be saved.
pub(super) type Watch<'a> = &'a mut dyn FnMut(&Event<'_>, Option<Result<&Finding, Error>>);

impl Validation {
    /// The report of the laws, and its failures as they are stored.
    pub(super) fn test_laws(
        &self,
        is_over: &dyn Fn() -> bool,
        watch: Watch<'_>,
    ) -> (laws::Report, Vec<Finding>) {
        let folder = self.campaign.findings.as_deref();
        let save = |finding: &Finding| folder.map_or(Ok(()), |folder| finding.save(folder));
        let (mut broken, mut unshrunk) = (Vec::new(), None);
        let report =
            laws::check_until(&(self.target.check.domain)(), &self.laws, is_over, &mut |event| match event {
                Event::Seen(finding) => {
                    let stored = self.stored(finding);
                    // An earlier run may have left this very file, which then is not ours to remove.
                    let path =
                        folder.map(|folder| folder.join(stored.file_name())).filter(|path| !path.exists());
                    unshrunk = path.filter(|_| save(&stored).is_ok());
                }
                Event::Shrunk(finding) => {
                    let stored = finding.map(|finding| self.stored(finding));
                    let saved = stored.as_ref().map(|stored| save(stored).map(|()| stored));
                    let stays = |path: &std::path::PathBuf| match &saved {
                        Some(Ok(stored)) => path.ends_with(stored.file_name()),
                        other => other.is_some(),
                    };
                    unshrunk
                        .take()
                        .filter(|path| !stays(path))
                        .into_iter()
                        .for_each(|path| drop(fs::remove_file(path)));
                    watch(&event, saved);
                    broken.extend(stored);
                }
                Event::Progress(_) => watch(&event, None),
            });
        (report, broken)
    }

    fn stored(&self, finding: &laws::Finding) -> Finding {
        let mut stored = finding.stored(&(self.target.domain_flags() + &self.law_flags));
        stored.seed = self.laws.seed;
        // No command knows a domain that is written in Rust.
        if !self.replay.starts_with("plumbline ") {
            stored.replay.clone_from(&self.replay);
        }
        stored
    }
}
