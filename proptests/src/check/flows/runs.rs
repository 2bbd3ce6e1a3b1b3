//! An analysis or a typing against the runs of its program.

use plumbline_abstract::flows::types::Typing;
use plumbline_abstract::flows::{
    Analysis, Node, Reduced, Rejection, SortAlarm, Uncovered, Value, cover_run, reduce_with_flows,
    reduce_with_types,
};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::Outcome;
use plumbline_semantics::program::{Failure, FailureKind, Label};
use plumbline_semantics::source::position;

use super::{Checked, Checker};
use crate::check::{Layer, Violation, reason};

impl Checker<'_> {
    // ANCHOR: covers_runs
    /// The analysis is valid, covers each run, and has an alarm at each sort error. Says if it is safe.
    pub(super) fn covers_runs(&mut self, analysis: &Analysis) -> Checked<bool> {
        self.accepted(self.system.validate(self.program, analysis), "the analysis is not valid")?;
        let alarms = self.system.sort_alarms(self.program, analysis);
        for stimulus in &self.subject.stimuli {
            let covered = cover_run(self.program, analysis, stimulus, self.fuel)
                .map_err(|uncovered| self.uncovered(analysis, uncovered).on(stimulus))?;
            self.report.facts += covered.base_values + covered.closures;
            self.report.facts += u64::from(sort_error(&covered.outcome).is_some());
            if covered.outcome == Outcome::OutOfFuel {
                self.report.give_up_on(stimulus, reason::OUT_OF_FUEL);
            }
            self.report.rules.extend([("closure covered", covered.closures), ("data covered", covered.data)]);
            if let Some(label) = sort_error(&covered.outcome) {
                let here = |alarm: &SortAlarm| self.program.origin(alarm.node.point) == label;
                if !alarms.iter().any(here) {
                    return Err(self.at(label, "a run has a sort error where there is no alarm", stimulus));
                }
                self.count("sort error with its alarm");
            }
        }
        self.count(if alarms.is_empty() { "valid and safe" } else { "valid and unsafe" });
        Ok(alarms.is_empty())
    }
    // ANCHOR_END: covers_runs

    /// Theorem 4.2.
    pub(super) fn flows_are_preserved(&mut self, analysis: &Analysis) -> Checked {
        for stimulus in &self.subject.stimuli {
            let reduced = reduce_with_flows(self.program, analysis, stimulus, self.fuel);
            self.preserved(reduced, "step keeps flows", stimulus)?;
        }
        Ok(())
    }

    /// Theorem 3.2, and that a typed program is never stuck.
    pub(super) fn type_is_preserved(&mut self, typing: &Typing) -> Checked {
        for stimulus in &self.subject.stimuli {
            let reduced = reduce_with_types(self.program, typing, stimulus, self.fuel);
            if let Some(label) = self.preserved(reduced, "step keeps type", stimulus)? {
                return Err(self.at(label, "a program with a typing is stuck", stimulus));
            }
        }
        Ok(())
    }

    /// Counts the steps, and gives the place at which the reduction was stuck.
    fn preserved(
        &mut self,
        reduced: Option<Result<Reduced, Rejection>>,
        rule: &'static str,
        stimulus: &Stimulus,
    ) -> Checked<Option<Label>> {
        let Some(reduced) = reduced else { return Ok(None) };
        let claim = format!("not every {rule}");
        let reduced = self.accepted(reduced, &claim).map_err(|violation| violation.on(stimulus))?;
        self.report.rules.add(rule, reduced.steps);
        Ok(sort_error(&reduced.outcome))
    }

    fn at(&self, label: Label, message: &str, stimulus: &Stimulus) -> Box<Violation> {
        Violation::new(Layer::Flows, message).at(self.subject.program.span(label)).on(stimulus).into()
    }

    fn uncovered(&self, analysis: &Analysis, uncovered: Uncovered) -> Violation {
        let violation = self.violation(uncovered.node, uncovered.what);
        let Some(value) = uncovered.value else { return violation };
        let made = |what: &str, node: Node| {
            let span = self.subject.program.span(self.program.origin(node.point));
            let mementoes: Vec<_> =
                analysis.contexts.mementoes(node.context).map(|memento| memento.0).collect();
            format!("the {what} made at {} in {mementoes:?}", position(&self.subject.text, span.start))
        };
        let show = |value| match value {
            Value::Base(sort) => sort.name().to_owned(),
            Value::Closure(node) => made("closure", node),
            Value::Data(node) => made("data", node),
            Value::Array(node) => made("array", node),
        };
        let set = analysis.result(uncovered.node).map(|set| set.values().map(show).collect::<Vec<_>>());
        violation.values(show(value), set.map_or("⊥".to_owned(), |set| format!("{{{}}}", set.join(", "))))
    }
}

fn sort_error(outcome: &Outcome) -> Option<Label> {
    match *outcome {
        Outcome::Failure(Failure { label, kind: FailureKind::WrongSort }) => Some(label),
        _ => None,
    }
}
