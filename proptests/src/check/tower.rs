//! The layers of Pavlinovic, Su and Wies (2021), each checked against the run and against the layer below.

use plumbline_abstract::layers::{self, Exact, Miss};
use plumbline_abstract::transformer::{self, Analysis, Detail, Exhausted, RULES};
use plumbline_semantics::dataflow::{self, ExecutionMap};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome, Trace};
use plumbline_semantics::program::Label;
use plumbline_semantics::source;

use super::aim::{Claims, may_share};
use super::{Layer, LayerReport, Settings, Subject, Violation, agreement, reason};

/// The budgets of the other semantics, for each step of the machine's fuel.
const DATAFLOW_WORK: u64 = 8;
const EXACT_WORK: u64 = 20;
/// A run that does not end repeats itself, so its prefix gets only this share of the budget.
const PREFIX_SHARE: u64 = 20;
/// Whole-program passes do the same with this much more work.
const REFERENCE_WORK: u64 = 100;
/// The fuel that buys one more vector in a set.
const FUEL_PER_VECTOR: u64 = 200;

/// One program in this many is analysed in full detail, and the others by the fast path.
const FULL_DETAIL: u64 = 4;
/// Only programs of up to this many expressions are, since every node then relates to every variable.
const FULL_DETAIL_SIZE: usize = 400;

/// The exact layers are computed again for each run, so they see only this many of the aimed ones.
const AIMED_AT_ALL_LAYERS: usize = 1;

pub(super) fn check(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    let analysis = analysis_settings(subject, settings);
    let mut tower = Tower {
        subject,
        settings,
        analysis: &analysis,
        dataflow: LayerReport::new(Layer::Dataflow, []),
        layers: [Layer::Relational, Layer::Collapsed, Layer::Types].map(|layer| {
            LayerReport::new(
                layer,
                RULES.iter().copied().filter(|&rule| layer == Layer::Types || rule != "widen"),
            )
        }),
    };
    let types = tower.analyse(
        TYPES,
        None,
        || layers::types(&subject.program, (settings.domain)(), &analysis, settings.deadline()),
        |types| types,
    );
    let needs_claims = subject.aim.most > 0 || subject.stimuli.iter().any(may_share);
    let claims = types.as_ref().filter(|_| needs_claims).map(Claims::of);
    let aimed = subject.aimed_runs(claims.as_ref(), settings);
    for (position, stimulus) in subject.stimuli.iter().chain(aimed.iter().take(subject.aim.most)).enumerate()
    {
        if position < subject.stimuli.len() + AIMED_AT_ALL_LAYERS || types.is_none() {
            tower.check_run(stimulus, types.as_ref());
        } else {
            let (_, run) = tower.run(stimulus);
            tower.compare(TYPES, types.as_ref(), &run, None, stimulus);
        }
        claims.iter().for_each(|claims| tower.check_sharing(stimulus, claims));
    }
    [tower.dataflow].into_iter().chain(tower.layers).collect()
}

/// The settings that were asked for, with the detail chosen by lot if they leave it open.
pub(super) fn analysis_settings(subject: &Subject, settings: &Settings) -> transformer::Settings {
    let mut analysis = settings.analysis.clone();
    if settings.mixes_detail
        && subject.lot.is_multiple_of(FULL_DETAIL)
        && subject.program.labels().len() <= FULL_DETAIL_SIZE
    {
        analysis.detail = Detail::Full;
    }
    analysis
}

const RELATIONAL: usize = 0;
const COLLAPSED: usize = 1;
const TYPES: usize = 2;

struct Tower<'a> {
    subject: &'a Subject,
    settings: &'a Settings,
    analysis: &'a transformer::Settings,
    dataflow: LayerReport,
    layers: [LayerReport; 3],
}

impl Tower<'_> {
    // ANCHOR: check_run
    fn check_run(&mut self, stimulus: &Stimulus, types: Option<&Analysis<'_>>) {
        let program = &self.subject.program;
        let (trace, run) = self.run(stimulus);
        let mut exact = self.analysis.clone();
        exact.work = self.budget(EXACT_WORK);
        let vectors = (self.settings.fuel / FUEL_PER_VECTOR).max(16) as usize;

        // A run without end has no finite relational map. Its prefix still lies within the other layers.
        let relational = if trace.outcome == Outcome::OutOfFuel {
            self.layers.iter_mut().for_each(|layer| layer.give_up_on(stimulus, reason::OUT_OF_FUEL));
            None
        } else {
            self.analyse(
                RELATIONAL,
                Some(stimulus),
                || layers::relational(program, &trace, &exact, vectors),
                |exact| exact,
            )
        };
        let collapsed = self.analyse(
            COLLAPSED,
            Some(stimulus),
            || layers::collapsed(program, &trace, &exact, vectors),
            |exact| exact,
        );

        self.compare(RELATIONAL, relational.as_deref(), &run, None, stimulus);
        self.compare(COLLAPSED, collapsed.as_deref(), &run, relational.as_ref(), stimulus);
        self.compare(TYPES, types, &run, collapsed.as_ref(), stimulus);
    }

    /// A layer must cover the run, and the layer below it.
    fn compare(
        &mut self,
        index: usize,
        layer: Option<&Analysis<'_>>,
        run: &ExecutionMap,
        below: Option<&Exact<'_>>,
        stimulus: &Stimulus,
    ) {
        let Some(layer) = layer else { return };
        let name = |label| place(self.subject, label);
        let mut result = layer.count_covered(run, &name);
        // What a faulty layer holds says nothing about the one above it.
        if let Some(below) =
            below.filter(|below| below.is_exact() && self.layers[index - 1].violation().is_none())
        {
            result = result.and_then(|facts| below.is_covered_by(layer, &name).map(|_| facts));
        }
        let report = &mut self.layers[index];
        match result {
            Ok((facts, top_facts)) => {
                report.facts += facts + u64::from(run.failure().is_some());
                report.top_facts += top_facts;
                if !run.is_complete() {
                    report.give_up_on(stimulus, reason::PARTIAL_MAP);
                }
            }
            Err(miss) => report.violate(violation(report.layer, *miss).on(stimulus)),
        }
    }
    // ANCHOR_END: check_run

    /// The types also cover the runs whose inputs hold arrays of the top level. Those have no execution map.
    fn check_sharing(&mut self, stimulus: &Stimulus, claims: &Claims) {
        let program = &self.subject.program;
        if let Some(breach) = claims.breach_by_sharing(program, stimulus, self.settings.fuel) {
            let message = "a run in which an input holds an array of the top level is not covered";
            let violation = Violation::new(Layer::Types, message).at(program.span(breach.label));
            self.layers[TYPES].violate(violation.values(breach.concrete, breach.claimed).on(stimulus));
        }
    }

    fn run(&mut self, stimulus: &Stimulus) -> (Trace, ExecutionMap) {
        let program = &self.subject.program;
        let trace = operational::trace(program, stimulus, self.settings.fuel);
        let share = if trace.outcome == Outcome::OutOfFuel { PREFIX_SHARE } else { 1 };
        let settings = dataflow::Settings::new(self.analysis.engine, self.budget(DATAFLOW_WORK) / share);
        let run = dataflow::evaluate(program, &trace, &settings);
        if self.settings.wants(Layer::Dataflow) {
            agreement::check(self.subject, stimulus, &trace, &run, &mut self.dataflow);
        }
        (trace, run)
    }

    fn budget(&self, rate: u64) -> u64 {
        let passes = if self.analysis.engine == Engine::Reference { REFERENCE_WORK } else { 1 };
        self.settings.fuel.saturating_mul(rate * passes)
    }

    /// Computes a layer, of one run or of all, if it is wanted.
    fn analyse<'p, T>(
        &mut self,
        index: usize,
        run: Option<&Stimulus>,
        compute: impl FnOnce() -> Result<T, Exhausted>,
        view: impl Fn(&T) -> &Analysis<'p>,
    ) -> Option<T> {
        let report = &mut self.layers[index];
        let result = self.settings.wants(report.layer).then(compute)?;
        match &result {
            Ok(analysis) => report.rules.extend(view(analysis).rule_counts().filter(|(_, count)| *count > 0)),
            Err(reason @ Exhausted::Widening) => {
                report.violate(Violation::new(report.layer, reason.to_string()))
            }
            Err(reason) => match run {
                Some(stimulus) => report.give_up_on(stimulus, reason.to_string()),
                None => report.give_up(reason.to_string()),
            },
        }
        result.ok()
    }
}

/// `line:column`.
pub(super) fn place(subject: &Subject, label: Label) -> String {
    source::position(&subject.text, subject.program.span(label).start).to_string()
}

fn violation(layer: Layer, miss: Miss) -> Violation {
    Violation::new(layer, miss.message)
        .at(miss.span)
        .values(miss.concrete, miss.abstraction)
        .in_scope(miss.scope)
}
