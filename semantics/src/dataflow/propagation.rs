//! Value propagation ⋉ (PSW Fig. 5), carried through the fields of constructors.

use super::value::{Entry, Table, Value};

// ANCHOR: propagate
/// `source ⋉ target`: values flow to the target, and the calls that it has seen flow back.
pub fn propagate(source: &Value, target: &Value) -> (Value, Value) {
    match (source, target) {
        (Value::Table(table), Value::Bottom) => (source.clone(), Value::Table(Table::empty(table.arity()))),
        (Value::Table(from), Value::Table(to)) if from.arity() == to.arity() => {
            let (from, to) = propagate_tables(from, to);
            (Value::Table(from), Value::Table(to))
        }
        (Value::Data(data), _)
            if source.has_table() && (target.is_bottom() || target.constructor() == source.constructor()) =>
        {
            let targets = target.fields().iter().chain(std::iter::repeat(&Value::Bottom));
            let (from, to) = data.fields().iter().zip(targets).map(|(from, to)| propagate(from, to)).unzip();
            (Value::data(data.constructor(), from), Value::data(data.constructor(), to))
        }
        // A mismatch. The paper has this for `v ⋉ ⊤`, and gets there from any other in one more pass.
        _ if source.has_table() => (Value::Top, Value::Top),
        _ => (source.clone(), source.join(target)),
    }
}

fn propagate_tables(source: &Table, target: &Table) -> (Table, Table) {
    let (mut new_source, mut new_target) = (source.clone(), target.clone());
    for (stack, used) in target.entries() {
        let defined = source.entry(stack);
        let (used_input, defined_input) = propagate(&used.input, &defined.input);
        let (defined_output, used_output) = propagate(&defined.output, &used.output);
        new_source.set(stack, Entry { input: defined_input, output: defined_output });
        new_target.set(stack, Entry { input: used_input, output: used_output });
    }
    (new_source, new_target)
}
// ANCHOR_END: propagate
