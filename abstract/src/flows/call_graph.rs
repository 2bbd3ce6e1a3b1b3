//! What an analysis says about the functions and calls of the core program, without its contexts.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_semantics::program::{Expr, Label};

use super::{Analysis, Curried, FlowSet};

/// Which functions each application may call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallGraph {
    /// Each analysed application, with the functions to which it may pass an argument.
    pub calls: BTreeMap<Label, BTreeMap<Label, Applied>>,
    /// The functions whose bodies are not analysed: no run calls them.
    pub never_called: BTreeSet<Label>,
}

/// How far an application takes a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Applied {
    /// It passes some arguments, and never the last.
    Partly,
    /// It may run the body.
    Fully,
}

impl CallGraph {
    /// The call graph of a valid analysis.
    pub fn new(program: &Curried<'_>, analysis: &Analysis) -> Self {
        let core = program.program();
        let functions = core.labels().filter(|&label| matches!(core[label], Expr::Lambda { .. }));
        let mut graph = Self { calls: BTreeMap::new(), never_called: functions.collect() };
        for node in analysis.nodes() {
            let Some((function, argument)) = program.application(node.point) else { continue };
            let callees = graph.calls.entry(program.origin(node.point)).or_default();
            for (closure, _) in analysis.result(node.at(function)).into_iter().flat_map(FlowSet::closures) {
                let cover = analysis.covers.get(&(node.at(argument), closure));
                let Some((_, body)) = program.function(closure.point) else { continue };
                if cover.is_some_and(|cover| cover.iter().len() > 0) {
                    let lambda = program.origin(closure.point);
                    let applied = callees.entry(lambda).or_insert(Applied::Partly);
                    if program.origin(body) != lambda {
                        *applied = Applied::Fully;
                        graph.never_called.remove(&lambda);
                    }
                }
            }
        }
        graph
    }
}
