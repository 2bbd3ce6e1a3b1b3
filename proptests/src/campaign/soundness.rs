//! The target of `plumbline fuzz`: generate a program, check the layers, and shrink a violation.

use plumbline_semantics::{Options, Order, load, source};

use super::finding::QUALIFIERS;
use super::{Finding, Progress, Run, Tally, Target, Trial};
use crate::check::certificate::is_lost_proof;
use crate::check::{self, Coverage, Layer, LayerReport, Outcome, Report, Subject, Violation};
use crate::generate::{self, Case, Construct, Mode, Origin, Size};
use crate::laws::blame;
use crate::mutants::Mutant;
use crate::shrink::{TESTS, shrink_until};

type Loaded = Result<Subject, plumbline_semantics::Error>;

/// Checks layers on generated programs.
///
/// ```
/// use plumbline_proptests::campaign::{Budget, Campaign, Soundness};
///
/// let report = Campaign::new(7, Budget::Programs(5)).run(&Soundness::default())?;
/// assert_eq!(report.violations, []);
/// # Ok::<(), plumbline_proptests::campaign::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Soundness {
    /// What to check.
    pub check: check::Settings,
    /// Which programs to make.
    pub generate: generate::Settings,
    /// The order of evaluation to load them in.
    pub order: Order,
    /// A fault to put in, which shows that a campaign can fail. Only its layer is then checked.
    pub mutant: Option<Mutant>,
    /// The flags of `plumbline check`, other than `--layer`, that stand for the fields above.
    pub flags: String,
    /// The contents of the file that `--qualifiers` names in those flags. Findings hold them instead.
    #[doc(hidden)]
    pub qualifiers: Option<String>,
    /// Where the programs come from.
    #[doc(hidden)]
    pub origin: Origin,
    /// Whether a violation in the type layer is traced to a call of the domain.
    #[doc(hidden)]
    pub blames: bool,
}

impl Default for Soundness {
    fn default() -> Self {
        Self::new(check::Settings::default(), generate::Settings::default())
    }
}

impl Soundness {
    /// A target whose findings name the domain of `check` in their commands.
    pub fn new(check: check::Settings, generate: generate::Settings) -> Self {
        let name = (check.domain)().name();
        let untyped = if generate.mode == Mode::Untyped { " --untyped" } else { "" };
        let flags = format!("--domain {}{untyped}", shlex::try_quote(&name).unwrap_or_default());
        Self {
            check,
            generate,
            order: Order::Ocaml,
            mutant: None,
            flags,
            qualifiers: None,
            origin: Origin::Random,
            blames: false,
        }
    }

    /// Checks one case, and shrinks it if a layer is violated. The lowest such layer gets the blame.
    pub fn examine(&self, case: &Case) -> Trial {
        self.examine_watched(case, Progress::UNWATCHED)
    }

    pub(super) fn examine_watched(&self, case: &Case, progress: Progress<'_>) -> Trial {
        self.examine_loaded(case, self.subject(case), progress)
    }

    pub(super) fn examine_loaded(&self, case: &Case, subject: Loaded, progress: Progress<'_>) -> Trial {
        let (mut tally, finding) = match subject {
            Ok(subject) => {
                let subject = subject.aiming(self.generate.aimed);
                let report = self.report(&subject, &self.check);
                let finding = report.violations().next().map(|found| {
                    // The campaign may end at any moment, and must not lose it.
                    (progress.found)(self.finding(&subject.as_checked(None), found, &self.check));
                    // The run that is blamed may need the other aimed ones beside it.
                    let subject = Some(subject.as_checked(found.stimulus.as_ref()))
                        .filter(|fewer| self.again(found, fewer, &self.check).is_some())
                        .unwrap_or_else(|| subject.as_checked(None));
                    self.shrunk(
                        &Case { stimuli: subject.stimuli.clone(), ..case.clone() },
                        &subject,
                        found,
                        progress,
                    )
                });
                if let (Outcome::Inconclusive(_), Some(keep)) = (report.outcome(), progress.inconclusive) {
                    keep(self.inconclusive(&subject.as_checked(None), &report));
                }
                (report.into(), finding)
            }
            Err(error) => {
                let mut tally = Tally::one(true);
                tally.layer("front-end").violations = 1;
                let message = format!("a generated program is refused: {error}");
                (tally, Some(Finding::new("front-end", &case.text, &message, &self.replay(&self.check))))
            }
        };
        if self.origin.is_random() {
            let possible =
                Construct::ALL.iter().filter(|it| !it.is_extended() || self.generate.is_extended());
            tally.constructs = Coverage::declare(possible.map(|construct| construct.name()));
        }
        tally.constructs.extend(case.constructs.iter().map(|construct| (construct.name(), 1)));
        Trial { tally, finding }
    }

    pub(super) fn case(&self, seed: u64, progress: Progress<'_>) -> Case {
        let mut generate = self.generate.clone();
        generate.calculus |= match &self.mutant {
            Some(mutant) => mutant.layer == Layer::Definition,
            None => self.check.wants(Layer::Definition),
        };
        self.origin.case(progress.index.unwrap_or(seed), seed, &generate)
    }

    pub(super) fn subject(&self, case: &Case) -> Loaded {
        let options = Options::default().with_types(case.typed).with_order(self.order);
        let program = load(&case.text, &options.with_caps(self.check.analysis.caps))?;
        Ok(Subject::new(&case.text, program, case.stimuli.clone()))
    }

    fn report(&self, subject: &Subject, settings: &check::Settings) -> Report {
        match &self.mutant {
            Some(mutant) => mutant.check(subject, settings),
            None => check::check(subject, settings),
        }
    }

    /// A violation of the same layer and gravity as one that was found.
    fn again(&self, found: &Violation, subject: &Subject, settings: &check::Settings) -> Option<Violation> {
        let report = self.report(subject, settings);
        let gravity = |it: &Violation| (it.panicked, is_lost_proof(&it.message));
        report
            .layer(found.layer)
            .and_then(LayerReport::violation)
            .filter(|it| gravity(it) == gravity(found))
            .cloned()
    }

    fn shrunk(&self, case: &Case, subject: &Subject, found: &Violation, progress: Progress<'_>) -> Finding {
        let first = self.finding(subject, found, &self.check);
        (progress.found)(first.clone());
        let again = |subject: &Subject, settings: &check::Settings| self.again(found, subject, settings);
        // One layer is quicker to check, but some faults show only beside the layer below.
        let alone = self.check.clone().with_layers([found.layer]);
        let settings = if again(subject, &alone).is_some() { &alone } else { &self.check };
        let small = shrink_until(case, TESTS, progress.is_over, |case, _| {
            let Ok(subject) = self.subject(case) else { return false };
            let Some(violation) = again(&subject, settings) else { return false };
            (progress.found)(self.finding(&subject, &violation, settings));
            true
        });
        // A fault that does not show a second time is still a finding.
        let last = self.subject(&small).ok().and_then(|small| Some((again(&small, settings)?, small)));
        let (violation, small) =
            last.as_ref().map_or((found, subject), |(violation, small)| (violation, small));
        let mut finding = if last.is_some() { self.finding(small, violation, settings) } else { first };
        if self.blames && violation.layer == Layer::Types {
            blame(small, settings, progress.is_over)
                .into_iter()
                .for_each(|cause| cause.explain(&mut finding.details));
        }
        finding
    }

    fn finding(&self, subject: &Subject, violation: &Violation, settings: &check::Settings) -> Finding {
        let mut finding = self.record(subject, violation.layer.name(), &violation.message, settings);
        // A layer may make up a run of its own, which another release need not make up again.
        let blamed = violation.stimulus.iter().filter(|run| !subject.stimuli.contains(run));
        finding.runs.extend(blamed.map(|run| Run::new(&subject.program, run)));
        let place = violation
            .span
            .map(|span| ("at".to_owned(), source::position(&subject.text, span.start).to_string()));
        finding.details.splice(..0, place.into_iter().chain(violation.evidence(&subject.program)));
        finding
    }

    fn inconclusive(&self, subject: &Subject, report: &Report) -> Finding {
        let reasons = report.layers.iter().filter_map(|it| match &it.outcome {
            Outcome::Inconclusive(reason) => Some(format!("{}: {reason}", it.layer)),
            Outcome::Sound | Outcome::Violation(_) => None,
        });
        self.record(subject, Finding::INCONCLUSIVE, &reasons.collect::<Vec<_>>().join("; "), &self.check)
    }

    /// A finding with all that it takes to check the subject again.
    fn record(&self, subject: &Subject, layer: &str, message: &str, settings: &check::Settings) -> Finding {
        let mut finding = Finding::new(layer, &subject.text, message, &self.replay(settings));
        finding.details.extend(self.qualifiers.clone().map(|text| (QUALIFIERS.to_owned(), text)));
        finding.runs = subject.stimuli.iter().map(|stimulus| Run::new(&subject.program, stimulus)).collect();
        finding
    }

    fn layer_flags(&self, settings: &check::Settings) -> String {
        let layers = self.mutant.as_ref().map_or(settings.layers.clone(), |mutant| [mutant.layer].into());
        let names: Vec<_> = layers.into_iter().map(Layer::name).collect();
        format!("--layer {} {}", names.join(","), self.flags).trim_end().to_owned()
    }

    fn replay(&self, settings: &check::Settings) -> String {
        let mut flags = self.layer_flags(settings);
        let words = shlex::split(&flags).filter(|_| self.qualifiers.is_some()).unwrap_or_default();
        if let Some(at) = words.iter().position(|word| word == "--qualifiers") {
            let others = words[..at].iter().chain(words.iter().skip(at + 2));
            flags = shlex::try_join(others.map(String::as_str)).unwrap_or(flags);
        }
        format!("plumbline check {{}} {flags}")
    }
}

impl Target for Soundness {
    fn settings(&self) -> String {
        let (mut settings, usual) = (self.layer_flags(&self.check), generate::Settings::default());
        let (features, extended) = (self.generate.features, self.generate.extended);
        let is_extended = self.generate.is_extended() && self.origin.is_random();
        if features != usual.features {
            settings += &format!(" --features {}", if is_extended { features } else { features.basic() });
        }
        if is_extended && (features, extended) != (usual.features, generate::Settings::EXTENDED) {
            settings += &format!(" --extended {extended}");
        }
        if self.generate.aimed != usual.aimed {
            settings += &format!(" --aimed {}", self.generate.aimed);
        }
        if let Some(flag) = self.origin.flag() {
            return format!("{settings} {flag}");
        }
        match self.generate.size {
            size if size == usual.size => settings,
            Size::Nodes(nodes) => format!("{settings} --size {nodes}"),
            Size::Lines(lines) => format!("{settings} --lines {lines}"),
        }
    }

    fn trial(&self, seed: u64) -> Trial {
        self.watched_trial(seed, Progress::UNWATCHED)
    }

    fn watched_trial(&self, seed: u64, progress: Progress<'_>) -> Trial {
        self.examine_watched(&self.case(seed, progress), progress)
    }

    fn programs(&self) -> Option<u64> {
        self.origin.programs()
    }
}
