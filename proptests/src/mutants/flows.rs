//! Faults in the flow solver, the flow logic and the translations.

use plumbline_abstract::flows::types::{Member, Typing};
use plumbline_abstract::flows::{
    self, Analysis, Curried, Demand, FlowSet, Memento, Mementoes, OutsideCalculus, Place, Rejection,
    SortAlarm, Value,
};
use rustc_hash::FxHashMap;

use super::Mutant;
use crate::check::Layer;
use crate::check::flows::{System, check_system, merge_tags};

pub(super) fn mutants() -> Vec<Mutant> {
    vec![
        mutant(
            "flows-parameter-keeps-one-closure",
            "a parameter that several closures reach keeps only one",
            Solver(keep_one_closure),
        ),
        mutant(
            "flows-logic-shares-the-solver-fault",
            "closures of one function are merged whatever their contexts, and the flow logic agrees",
            Unchecked(Solver(forget_contexts)),
        ),
        mutant(
            "flows-cover-keeps-one-memento",
            "a call is analysed for only one value of its argument",
            Solver(keep_one_memento),
        ),
        mutant(
            "flows-sinks-stop-at-variables",
            "sinks do not flow back from the uses of a variable to its binding",
            Solver(forget_local_sinks),
        ),
        mutant(
            "flows-safety-trusts-operators",
            "applying what is not a function raises no alarm",
            TrustsOperators,
        ),
        mutant("flows-types-keep-one-arrow", "an intersection type keeps only its first arrow", OneArrow),
        mutant(
            "flows-translation-ignores-tags",
            "functions of one type are merged on the way back to flows, as by Palsberg and Pavlopoulou",
            IgnoresTags,
        ),
        mutant(
            "flows-translation-forgets-sinks",
            "closures get every sink on the way back to flows",
            AllSinks,
        ),
    ]
}

fn mutant(
    name: &'static str,
    description: &'static str,
    system: impl System + Send + Sync + 'static,
) -> Mutant {
    Mutant::new(name, description, Layer::Flows, move |subject, settings| {
        check_system(&system, subject, settings)
    })
}

/// A solver whose results are damaged.
struct Solver(fn(&mut Analysis));

impl System for Solver {
    fn solved(&self, _program: &Curried<'_>, mut analysis: Analysis) -> Analysis {
        (self.0)(&mut analysis);
        analysis
    }
}

fn rewrite(set: &mut FlowSet, mut entry: impl FnMut(Value, &Mementoes) -> Option<(Value, Mementoes)>) {
    *set = set.iter().filter_map(|(value, sinks)| entry(value, sinks)).collect();
}

fn keep_one_closure(analysis: &mut Analysis) {
    for (_, set) in analysis.flows.iter_mut().filter(|entry| matches!(entry.0, Place::Parameter(..))) {
        let first = set.closures().next().map(|closure| closure.0);
        rewrite(set, |value, sinks| match value {
            Value::Closure(closure) if Some(closure) != first => None,
            _ => Some((value, sinks.clone())),
        });
    }
}

fn forget_contexts(analysis: &mut Analysis) {
    let mut first = FxHashMap::default();
    for set in analysis.flows.values_mut() {
        rewrite(set, |value, sinks| match value {
            Value::Closure(closure) => {
                Some((Value::Closure(*first.entry(closure.point).or_insert(closure)), sinks.clone()))
            }
            _ => Some((value, sinks.clone())),
        });
    }
}

fn keep_one_memento(analysis: &mut Analysis) {
    analysis.covers.values_mut().for_each(|cover| *cover = cover.iter().take(1).collect());
}

fn forget_local_sinks(analysis: &mut Analysis) {
    for (_, set) in analysis.flows.iter_mut().filter(|entry| matches!(entry.0, Place::Local(..))) {
        rewrite(set, |value, _| Some((value, Mementoes::default())));
    }
}

/// A flow logic that accepts whatever the solver gives, so that only the runs can tell.
struct Unchecked(Solver);

impl System for Unchecked {
    fn solved(&self, program: &Curried<'_>, analysis: Analysis) -> Analysis {
        self.0.solved(program, analysis)
    }

    fn validate(&self, _program: &Curried<'_>, _analysis: &Analysis) -> Result<(), Rejection> {
        Ok(())
    }
}

struct TrustsOperators;

impl System for TrustsOperators {
    fn sort_alarms(&self, program: &Curried<'_>, analysis: &Analysis) -> Vec<SortAlarm> {
        let alarms = flows::sort_alarms(program, analysis).into_iter();
        alarms.filter(|alarm| alarm.demand != Demand::Function).collect()
    }
}

struct OneArrow;

impl System for OneArrow {
    fn to_types(&self, program: &Curried<'_>, analysis: &Analysis) -> Result<Typing, OutsideCalculus> {
        let mut typing = flows::to_types(program, analysis)?.typing;
        let types = &mut typing.types;
        let members = types.unions().flat_map(|union| types.members(union)).filter_map(Member::function);
        for (_, intersection) in members.collect::<Vec<_>>() {
            let first = types.arrows(intersection).iter().take(1).cloned().collect();
            types.define(intersection, first).expect("one arrow of an intersection is an intersection");
        }
        Ok(typing)
    }
}

struct IgnoresTags;

impl System for IgnoresTags {
    fn to_flows(&self, program: &Curried<'_>, typing: &Typing) -> Analysis {
        flows::to_flows(program, merge_tags(typing).as_ref().unwrap_or(typing))
    }
}

struct AllSinks;

impl System for AllSinks {
    fn to_flows(&self, program: &Curried<'_>, typing: &Typing) -> Analysis {
        let mut analysis = flows::to_flows(program, typing);
        let all: Mementoes = (0..analysis.mementoes).map(Memento).collect();
        for set in analysis.flows.values_mut() {
            rewrite(set, |value, sinks| {
                Some((value, if matches!(value, Value::Closure(_)) { &all } else { sinks }.clone()))
            });
        }
        analysis
    }
}
