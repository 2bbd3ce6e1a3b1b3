//! The laws of a domain, as a layer of a campaign and as a stage before one.

use super::{Finding, LayerTally, Progress, Report, Soundness, Trial, program_seed};
use crate::dice::Dice;
use crate::laws::{self, LAYER};

/// What the laws have shown before a campaign starts.
#[derive(Clone, Debug, Default)]
pub struct Laws {
    pub(crate) broken: Vec<Finding>,
    /// Their counts, if they hold and no program is to follow.
    pub(crate) alone: Option<LayerTally>,
}

impl Laws {
    pub(super) fn added_to(&self, mut report: Report) -> Report {
        report.add_broken_laws(self.broken.iter().cloned());
        report.tally.layers.extend(self.alone.clone().map(|counts| (LAYER.to_owned(), counts)));
        report
    }
}

impl Soundness {
    /// Those of its flags that decide the domain.
    pub(crate) fn domain_flags(&self) -> String {
        let words = shlex::split(&self.flags).unwrap_or_default();
        let names = [
            "--domain",
            "--domain-cmd",
            "--domain-timeout",
            "--skip",
            "--qualifiers",
            "--partition",
            "--caps",
        ];
        let flags = words.windows(2).filter(|flag| names.contains(&&*flag[0]));
        shlex::try_join(flags.flatten().map(String::as_str)).unwrap_or_default()
    }
}

/// Puts the target's domain to the first sequences of a seed.
pub(super) fn check_laws(
    target: &Soundness,
    seed: u64,
    sequences: u64,
    progress: Progress<'_>,
    trial: &mut Trial,
) {
    let stored = |broken: &laws::Finding| broken.stored(&target.domain_flags());
    let found = |broken: &laws::Finding| (progress.found)(stored(broken));
    for index in 0..sequences {
        let dice = Dice::new(program_seed(seed, index));
        let (checks, broken) = laws::check_watched(&(target.check.domain)(), dice, &found, progress.is_over);
        trial.tally.facts += checks;
        let counts = trial.tally.layer(LAYER);
        counts.facts += checks;
        (counts.sound, counts.violations) = (broken.is_none().into(), broken.is_some().into());
        trial.finding = broken.as_ref().map(stored);
        if broken.is_some() {
            return;
        }
    }
}
