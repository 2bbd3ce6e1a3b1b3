//! Reachability (AT §4.6), and the filter of Theorem 7.1.

use plumbline_semantics::program::Operator;
use rustc_hash::FxHashSet;

use crate::flows::term::Term;
use crate::flows::{Analysis, Context, Curried, FlowSet, Mementoes, Node, Place, Value};

/// `Reach`: the places that can be reached from the root of the program. The rest is junk.
pub fn reachable(program: &Curried<'_>, analysis: &Analysis) -> FxHashSet<Place> {
    let (mut reached, bodies) = (FxHashSet::default(), analysis.analysed_bodies(program));
    let mut pending = vec![Node { point: program.root(), context: Context::TOP }];
    while let Some(node) = pending.pop() {
        if !reached.insert(Place::Result(node)) {
            continue;
        }
        let (term, local) = (program.term(node.point), |&variable| Place::Local(variable, node.context));
        pending.extend(term.parts().into_iter().map(|part| node.at(part)));
        match term {
            Term::Function { parameter, .. } => {
                for &(memento, body) in bodies.of(node) {
                    reached.insert(Place::Parameter(*parameter, memento));
                    pending.push(body);
                }
            }
            Term::Let { variable, .. } => reached.extend([local(variable)]),
            Term::LetRec { bindings, .. } => reached.extend(bindings.iter().map(|binding| local(&binding.0))),
            Term::Primitive { operator: Operator::ArrayMake, .. } => reached.extend([Place::Elements(node)]),
            Term::Case(cases) => {
                let values = analysis.result(node.at(cases.scrutinee)).into_iter().flat_map(FlowSet::values);
                let heads = values.flat_map(|value| value.constructors(program));
                for branch in heads.filter_map(|head| cases.branch(head)) {
                    reached.extend(branch.fields.iter().map(local));
                    pending.push(node.at(branch.body));
                }
            }
            _ => {}
        }
    }
    reached
}

/// A valid analysis without its unreachable entries, closures and sinks. By Theorem 7.1, this is
/// what the round trip through types gives.
pub fn without_unreachable(program: &Curried<'_>, analysis: &Analysis) -> Analysis {
    let reached = reachable(program, analysis);
    let is_reached = |node| reached.contains(&Place::Result(node));
    let bodies = analysis.analysed_bodies(program);
    let filter = |(value, sinks): (Value, &Mementoes)| match value {
        Value::Closure(closure) => {
            let entered = bodies.of(closure).iter().map(|body| body.0).filter(|&m| sinks.contains(m));
            is_reached(closure).then(|| (value, entered.collect()))
        }
        _ => Some((value, sinks.clone())),
    };
    let mut filtered = Analysis {
        mementoes: analysis.mementoes,
        contexts: analysis.contexts.clone(),
        ..Analysis::default()
    };
    for (&place, set) in analysis.flows.iter().filter(|entry| reached.contains(entry.0)) {
        filtered.flows.insert(place, set.iter().filter_map(filter).collect());
        let Place::Result(node) = place else { continue };
        let Some((function, argument)) = program.application(node.point) else { continue };
        let closures = analysis.result(node.at(function)).into_iter().flat_map(FlowSet::closures);
        for (closure, _) in closures.filter(|entry| is_reached(entry.0)) {
            let call = (node.at(argument), closure);
            filtered.covers.extend(analysis.covers.get(&call).map(|cover| (call, cover.clone())));
        }
    }
    filtered
}
