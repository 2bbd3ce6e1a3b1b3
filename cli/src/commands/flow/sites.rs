//! The call graph in the terms of the source, where copies of one expression are one.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::flows::{Analysis, Applied, CallGraph};
use plumbline_semantics::program::{Expr, Label};
use serde_json::{Value, json};

use super::names::{Named, Names};

#[derive(Default)]
pub struct Sites {
    /// Each call that is analysed.
    pub calls: BTreeMap<Named, Site>,
    /// Each function, and whether it may be called.
    pub functions: BTreeMap<Named, bool>,
    /// For each label, the innermost function around it.
    pub enclosing: Vec<Option<Named>>,
}

#[derive(Default)]
pub struct Site {
    /// The functions whose bodies hold the call. `None` is the top level.
    pub callers: BTreeSet<Option<Named>>,
    pub callees: BTreeMap<Named, Applied>,
}

impl Sites {
    pub fn new(names: &Names<'_>, analysis: &Analysis) -> Self {
        let (graph, core) = (CallGraph::new(names.program, analysis), names.program.program());
        let mut sites = Self { enclosing: vec![None; core.labels().len()], ..Self::default() };
        let mut functions = BTreeMap::new();
        for label in core.labels().rev() {
            let mut inside = sites.enclosing[label.index()].clone();
            if matches!(core[label], Expr::Lambda { .. }) && Some(label) != core.annex().uncaught {
                let function = names.function(label);
                *sites.functions.entry(function.clone()).or_default() |= !graph.never_called.contains(&label);
                functions.insert(label, function.clone());
                inside = Some(function);
            }
            core[label]
                .children()
                .iter()
                .for_each(|child| sites.enclosing[child.index()].clone_from(&inside));
        }
        let uncaught = core.annex().uncaught.and_then(|lambda| names.variable(lambda)).map(Expr::Variable);
        let is_own = |label: Label| Some(&core[core[label].children()[0]]) != uncaught.as_ref();
        for (&label, callees) in graph.calls.iter().filter(|call| is_own(*call.0)) {
            let site = sites.calls.entry(names.expression(label)).or_default();
            site.callers.insert(sites.enclosing[label.index()].clone());
            for (lambda, &applied) in callees {
                let furthest = site.callees.entry(functions[lambda].clone()).or_insert(applied);
                *furthest = applied.max(*furthest);
            }
        }
        sites
    }

    fn never_called(&self) -> impl Iterator<Item = &Named> {
        self.functions.iter().filter(|(_, called)| !**called).map(|(function, _)| function)
    }

    /// The calls, then the functions that are never called.
    pub fn paragraphs(&self) -> Vec<String> {
        let calls = self.calls.iter().map(|(call, site)| {
            let callees = site.callees.iter().map(|(function, applied)| match applied {
                Applied::Fully => format!("\n    -> {function}"),
                Applied::Partly => format!("\n    -> {function}, partly applied"),
            });
            let callees: String = callees.collect();
            format!("\n  {call}{}", if callees.is_empty() { "\n    -> nothing" } else { &callees })
        });
        let never = self.never_called().map(|function| format!("\n  {function}"));
        let listed =
            |heading, lines: String| format!("{heading}:{}", if lines.is_empty() { " none" } else { &lines });
        vec![listed("calls", calls.collect()), listed("never called", never.collect())]
    }

    pub fn calls_json(&self) -> Vec<Value> {
        let with = |mut object: Value, key: &str, value: Value| {
            object[key] = value;
            object
        };
        let callee = |(function, applied): (&Named, &Applied)| {
            with(function.json("name"), "partial", json!(*applied == Applied::Partly))
        };
        let call = |(call, site): (&Named, &Site)| {
            with(call.json("text"), "functions", site.callees.iter().map(callee).collect())
        };
        self.calls.iter().map(call).collect()
    }

    pub fn never_called_json(&self) -> Vec<Value> {
        self.never_called().map(|function| function.json("name")).collect()
    }
}
