//! Execution maps as text, for `run --map`.

use plumbline_semantics::dataflow::{self, ExecutionMap, Location, Node, Notation, Settings};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational;
use plumbline_semantics::program::{Label, Program};
use serde_json::{Value, json};

use crate::source::Source;

/// A map is for reading, so it is cut short long before the machine would be.
const FUEL: u64 = 5_000;
const WORK: u64 = 40_000;
const WORK_OF_PASSES: u64 = 2_000_000;
/// The longest excerpt beside a node.
const EXCERPT: usize = 24;

/// The map of a run, or what each pass changes in it, as text and as fields of JSON.
pub fn show(
    source: &Source,
    program: &Program,
    stimulus: &Stimulus,
    fuel: u64,
    iterates: bool,
) -> (String, Vec<(&'static str, Value)>) {
    let trace = operational::trace(program, stimulus, fuel.min(FUEL));
    let maps = if iterates {
        dataflow::iterates(program, &trace, WORK_OF_PASSES)
    } else {
        vec![dataflow::evaluate(program, &trace, &Settings::new(Engine::Incremental, WORK))]
    };
    let (mut lines, mut passes, mut before) = (Vec::new(), Vec::new(), &ExecutionMap::default());
    for (number, map) in (1..).zip(&maps) {
        let changes = changes(source, program, before, map);
        lines.extend(iterates.then(|| format!("({number})")));
        let width = changes.iter().map(|change| change[1].chars().count()).max().unwrap_or(0);
        lines.extend(changes.iter().map(|[node, code, value]| format!("  {code:width$}  {node} ↦ {value}")));
        passes.push(
            changes
                .iter()
                .map(|[node, code, value]| json!({ "node": node, "code": code, "value": value }))
                .collect::<Value>(),
        );
        before = map;
    }
    lines.extend(
        (!before.is_complete()).then(|| "  … the run is too long: this is a prefix of its map".to_owned()),
    );
    let shown = if iterates { ("iterates", passes.into()) } else { ("map", passes.swap_remove(0)) };
    (lines.join("\n"), vec![shown, ("complete", before.is_complete().into())])
}

/// Each node that has grown, with its code and its value.
fn changes(
    source: &Source,
    program: &Program,
    before: &ExecutionMap,
    after: &ExecutionMap,
) -> Vec<[String; 3]> {
    let name = |label: Label| source.position(program.span(label)).to_string();
    let notation = Notation { program, stacks: after.stacks(), name: &name };
    let grown = after.nodes().into_iter().filter(|(node, value)| !value.leq(before.get(*node)));
    grown
        .map(|(node, value)| [notation.node(node), code(source, program, node), notation.value(value)])
        .collect()
}

fn code(source: &Source, program: &Program, node: Node) -> String {
    let span = match node.location {
        Location::Expression(label) | Location::Intermediate(label, _) => program.span(label),
        Location::Variable(variable) => return program.name(variable).to_owned(),
    };
    source.quote(span, EXCERPT, EXCERPT - 1)
}
