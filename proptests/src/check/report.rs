//! What a check found: for each layer, one of three outcomes that are never confused.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::{Program, Span};

use super::{Coverage, Layer};

/// Evidence that a layer is wrong. Values are text, in the notation of their layer.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The layer at fault.
    pub layer: Layer,
    /// Which property broke, such as `a value is not covered`. It should not mention the program's
    /// values, so that the same fault reads the same in a smaller program.
    pub message: String,
    /// The place of the node in the source.
    pub span: Option<Span>,
    /// The value of the layer below.
    pub concrete: Option<String>,
    /// The variables in its scope, with their values.
    pub scope: Vec<(String, String)>,
    /// The value of this layer, which misses it.
    pub abstraction: Option<String>,
    /// The inputs and draws of the run.
    pub stimulus: Option<Stimulus>,
    /// Whether the checked code panicked, instead of giving a wrong answer.
    pub panicked: bool,
}

impl Violation {
    /// A violation without details yet.
    pub fn new(layer: Layer, message: impl Into<String>) -> Self {
        Self {
            layer,
            message: message.into(),
            span: None,
            concrete: None,
            scope: Vec::new(),
            abstraction: None,
            stimulus: None,
            panicked: false,
        }
    }

    /// Sets the place.
    #[must_use]
    pub fn at(self, span: Span) -> Self {
        Self { span: Some(span), ..self }
    }

    /// Sets the concrete value, and the abstract value that misses it.
    #[must_use]
    pub fn values(self, concrete: impl Into<String>, abstraction: impl Into<String>) -> Self {
        Self { concrete: Some(concrete.into()), abstraction: Some(abstraction.into()), ..self }
    }

    /// Sets the scope of the concrete value.
    #[must_use]
    pub fn in_scope(self, scope: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { scope: scope.into_iter().collect(), ..self }
    }

    /// Sets the run.
    #[must_use]
    pub fn on(self, stimulus: &Stimulus) -> Self {
        Self { stimulus: Some(stimulus.clone()), ..self }
    }

    /// The values, the scope and the run, each with a label, leaving out those that are absent.
    pub fn evidence(&self, program: &Program) -> Vec<(String, String)> {
        let scope: Vec<_> = self.scope.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        let lines = [
            ("concrete", self.concrete.clone()),
            ("scope", Some(scope.join(", "))),
            ("abstract", self.abstraction.clone()),
            ("input", self.stimulus.as_ref().map(|stimulus| stimulus.show_inputs(program))),
            ("draws", self.stimulus.as_ref().map(Stimulus::show_draws)),
        ];
        let lines = lines.into_iter().filter_map(|(label, text)| Some((label.to_owned(), text?)));
        lines.filter(|(_, text)| !text.is_empty()).collect()
    }
}

/// Reasons for [`Outcome::Inconclusive`] that several modules give or look for.
#[doc(hidden)]
pub mod reason {
    /// The machine does not finish a run.
    pub const OUT_OF_FUEL: &str = "the run does not end within its fuel";
    /// The data flow semantics holds only a part of a run.
    pub const PARTIAL_MAP: &str = "the execution map is past its budget";
    /// The facts of a run are collected only down to some depth of calls, whatever the fuel.
    pub const TOO_DEEP: &str = "the calls of the run nest too deeply";
    /// The runs have nothing that the layer describes.
    pub const NO_FACT: &str = "no fact was checked";
    /// No run calls the entry.
    pub const REJECTED: &str = "no run meets the preconditions";
    /// The layer is defined for typed programs only.
    pub const UNTYPED: &str = "the layer needs a typed program";
    /// The layer `definition` has no rule for a construct, or the program is too large.
    pub const OUTSIDE_CALCULUS: &str = "the program is not a small one of the papers' calculus";
}

/// How the check of a layer ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// There were facts, every one held, and no run was cut short.
    Sound,
    /// A fact did not hold.
    Violation(Box<Violation>),
    /// A budget ran out, or there was nothing to check. The reason is one of a few fixed phrases, since campaigns count by it.
    Inconclusive(String),
}

impl Outcome {
    /// The name of this outcome in JSON output.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Sound => "sound",
            Self::Violation(_) => "violation",
            Self::Inconclusive(_) => "inconclusive",
        }
    }
}

/// What the check of one layer found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayerReport {
    /// The layer.
    pub layer: Layer,
    /// How its check ended.
    pub outcome: Outcome,
    /// The number of concrete values and failures that were tested against the layer.
    pub facts: u64,
    /// Those of the facts of which the layer claims nothing: they were tested against ⊤.
    pub top_facts: u64,
    /// The run that made the layer inconclusive, if it was a run and not the program.
    pub cut_run: Option<Stimulus>,
    /// How often each of the layer's rules was reached.
    pub rules: Coverage,
}

impl LayerReport {
    /// The report before any fact is tested, for a layer with these rules.
    pub fn new(layer: Layer, rules: impl IntoIterator<Item = &'static str>) -> Self {
        Self {
            layer,
            outcome: Outcome::Sound,
            facts: 0,
            top_facts: 0,
            cut_run: None,
            rules: Coverage::declare(rules),
        }
    }

    /// Records a violation, unless there is one already.
    pub fn violate(&mut self, violation: Violation) {
        if self.violation().is_none() {
            self.outcome = Outcome::Violation(Box::new(violation));
        }
    }

    /// Records that a budget ran out. This never hides a violation.
    pub fn give_up(&mut self, reason: impl Into<String>) {
        if self.outcome == Outcome::Sound {
            self.outcome = Outcome::Inconclusive(reason.into());
        }
    }

    /// As [`LayerReport::give_up`], for a budget that this run is too large for.
    pub(crate) fn give_up_on(&mut self, stimulus: &Stimulus, reason: impl Into<String>) {
        if self.outcome == Outcome::Sound {
            self.cut_run = Some(stimulus.clone());
        }
        self.give_up(reason);
    }

    /// The violation, if that is the outcome.
    pub fn violation(&self) -> Option<&Violation> {
        match &self.outcome {
            Outcome::Violation(violation) => Some(violation),
            _ => None,
        }
    }
}

/// What the check of one program found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// One report for each layer that was checked, in the order of the layers.
    pub layers: Vec<LayerReport>,
}

impl Report {
    /// The first violation, or else the first inconclusive outcome, or else [`Outcome::Sound`].
    pub fn outcome(&self) -> &Outcome {
        let outcomes = || self.layers.iter().map(|layer| &layer.outcome);
        outcomes()
            .find(|outcome| matches!(outcome, Outcome::Violation(_)))
            .or_else(|| outcomes().find(|outcome| matches!(outcome, Outcome::Inconclusive(_))))
            .unwrap_or(&Outcome::Sound)
    }

    /// The violations, from the lowest layer up.
    pub fn violations(&self) -> impl Iterator<Item = &Violation> {
        self.layers.iter().filter_map(LayerReport::violation)
    }

    /// The report on one layer, if it was checked.
    pub fn layer(&self, layer: Layer) -> Option<&LayerReport> {
        self.layers.iter().find(|report| report.layer == layer)
    }

    /// The facts of all layers.
    pub fn facts(&self) -> u64 {
        self.layers.iter().map(|layer| layer.facts).sum()
    }
}

impl From<Vec<LayerReport>> for Report {
    fn from(mut layers: Vec<LayerReport>) -> Self {
        layers.sort_by_key(|report| report.layer);
        Self { layers }
    }
}

impl From<LayerReport> for Report {
    fn from(layer: LayerReport) -> Self {
        Self { layers: vec![layer] }
    }
}
