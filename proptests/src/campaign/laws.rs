//! The laws of a domain, as a layer of a campaign.

use super::{Finding, Progress, Soundness, Trial};
use crate::laws;

/// The name under which they are counted.
const LAWS: &str = "laws";

/// Puts the target's domain to the first sequences of a seed, which `plumbline validate` can repeat.
pub(super) fn check_laws(
    target: &Soundness,
    seed: u64,
    sequences: u64,
    progress: Progress<'_>,
    trial: &mut Trial,
) {
    let words = shlex::split(&target.flags).unwrap_or_default();
    let finding = |broken: &laws::Finding| {
        let of_domain =
            |flag: &&[String]| ["--domain", "--qualifiers", "--partition", "--caps"].contains(&&*flag[0]);
        let flags = shlex::try_join(words.windows(2).filter(of_domain).flatten().map(String::as_str));
        let flags = flags.unwrap_or_default();
        let replay = format!("plumbline validate {flags} --seed {seed} --sequences {sequences} --programs 0");
        let steps: String = broken.steps.iter().map(|step| format!("(* {step} *)\n")).collect();
        let message = format!("the law `{}` is broken: {}", broken.law, broken.message);
        let mut finding = Finding::new(LAWS, &steps, &message, &replay);
        finding.details.push(("results".to_owned(), broken.elements.join("; ")));
        finding
    };
    let found = |broken: &laws::Finding| (progress.found)(finding(broken));
    for bytes in laws::sequences(seed).take(sequences as usize) {
        let (checks, broken) =
            laws::check_watched(&(target.check.domain)(), &bytes, &found, progress.is_over);
        trial.tally.facts += checks;
        let counts = trial.tally.layer(LAWS);
        counts.facts += checks;
        (counts.sound, counts.violations) = (broken.is_none().into(), broken.is_some().into());
        trial.finding = broken.as_ref().map(finding);
        if broken.is_some() {
            return;
        }
    }
}
