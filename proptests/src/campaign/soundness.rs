//! The target of `plumbline fuzz`: generate a program, check the layers, and shrink a violation.

use plumbline_semantics::{Options, Order, load, source};

use super::{Finding, Run, Tally, Target, Trial};
use crate::check::{self, Coverage, Layer, LayerReport, Report, Subject, Violation};
use crate::generate::{self, Case, Construct, Mode, Size};
use crate::mutants::Mutant;
use crate::shrink::shrink;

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
        Self { check, generate, order: Order::Ocaml, mutant: None, flags }
    }

    /// Checks one case, and shrinks it if a layer is violated. The lowest such layer gets the blame.
    pub fn examine(&self, case: &Case) -> Trial {
        let (mut tally, finding) = match self.subject(case) {
            Ok(subject) => {
                let report = self.report(&subject, &self.check);
                let finding = report.violations().next().map(|found| self.shrunk(case, &subject, found));
                (report.into(), finding)
            }
            Err(error) => {
                let mut tally = Tally::one(true);
                tally.layer("front-end").violations = 1;
                let message = format!("a generated program is refused: {error}");
                (tally, Some(Finding::new("front-end", &case.text, &message, &self.replay(&self.check))))
            }
        };
        tally.constructs = Coverage::declare(Construct::ALL.iter().map(|construct| construct.name()));
        tally.constructs.extend(case.constructs.iter().map(|construct| (construct.name(), 1)));
        Trial { tally, finding }
    }

    fn subject(&self, case: &Case) -> Result<Subject, plumbline_semantics::Error> {
        let program = load(&case.text, &Options::default().with_types(case.typed).with_order(self.order))?;
        Ok(Subject::new(&case.text, program, case.stimuli.clone()))
    }

    fn report(&self, subject: &Subject, settings: &check::Settings) -> Report {
        match &self.mutant {
            Some(mutant) => mutant.check(subject, settings),
            None => check::check(subject, settings),
        }
    }

    fn shrunk(&self, case: &Case, subject: &Subject, found: &Violation) -> Finding {
        let again = |subject: &Subject, settings: &check::Settings| {
            let report = self.report(subject, settings);
            let violation = report.layer(found.layer).and_then(LayerReport::violation);
            violation.filter(|violation| violation.panicked == found.panicked).cloned()
        };
        // One layer is quicker to check, but some faults show only beside the layer below.
        let alone = self.check.clone().with_layers([found.layer]);
        let settings = if again(subject, &alone).is_some() { &alone } else { &self.check };
        let shows = |case: &Case| {
            let subject = self.subject(case).ok()?;
            again(&subject, settings).map(|violation| (subject, violation))
        };
        let small = shrink(case, |case, _| shows(case).is_some());
        // A fault that does not show a second time is still a finding.
        let (subject, violation) = shows(&small).unwrap_or_else(|| (subject.clone(), found.clone()));
        finding(&subject, &violation, &self.replay(settings))
    }

    fn layer_flags(&self, settings: &check::Settings) -> String {
        let layers = self.mutant.as_ref().map_or(settings.layers.clone(), |mutant| [mutant.layer].into());
        let names: Vec<_> = layers.into_iter().map(Layer::name).collect();
        format!("--layer {} {}", names.join(","), self.flags).trim_end().to_owned()
    }

    fn replay(&self, settings: &check::Settings) -> String {
        format!("plumbline check {{}} {}", self.layer_flags(settings))
    }
}

impl Target for Soundness {
    fn settings(&self) -> String {
        let (mut settings, usual) = (self.layer_flags(&self.check), generate::Settings::default());
        if self.generate.features != usual.features {
            settings += &format!(" --features {}", self.generate.features);
        }
        match self.generate.size {
            size if size == usual.size => settings,
            Size::Nodes(nodes) => format!("{settings} --size {nodes}"),
            Size::Lines(lines) => format!("{settings} --lines {lines}"),
        }
    }

    fn trial(&self, seed: u64) -> Trial {
        self.examine(&Case::from_seed(seed, &self.generate))
    }
}

fn finding(subject: &Subject, violation: &Violation, replay: &str) -> Finding {
    let Subject { text, program, stimuli } = subject;
    let mut finding = Finding::new(violation.layer.name(), text, &violation.message, replay);
    let place = violation.span.map(|span| ("at".to_owned(), source::position(text, span.start).to_string()));
    finding.details = place.into_iter().chain(violation.evidence(program)).collect();
    finding.runs = stimuli.iter().map(|stimulus| Run::new(program, stimulus)).collect();
    finding
}
