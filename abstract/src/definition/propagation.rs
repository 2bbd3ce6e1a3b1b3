//! Propagation `⋉` (PSW Figs. 6 and 11).

use super::base::{Base, Name};
use super::types::{Table, Type};

// ANCHOR: propagate
/// `t₁ ⋉ t₂`: values flow from `t₁` to `t₂`, and the inputs of calls flow back.
pub fn propagate<B: Base>(t1: &Type<B>, t2: &Type<B>) -> (Type<B>, Type<B>) {
    within_outputs(0, t1, t2)
}

/// The same for two types that lie within `depth` outputs, which gives their `x` its number.
fn within_outputs<B: Base>(depth: usize, t1: &Type<B>, t2: &Type<B>) -> (Type<B>, Type<B>) {
    match (t1, t2) {
        (Type::Function(table1), Type::Function(table2)) => {
            let (x, mut table1, mut table2) = (Name::Dependency(depth), table1.clone(), table2.clone());
            // At any other stack t2i is ⊥, and nothing changes.
            for stack in t2.calls() {
                let ((t1i, t1o), (t2i, t2o)) = (t1.entry(&stack), t2.entry(&stack));
                let (new_t2i, new_t1i) = within_outputs(depth, &t2i, &t1i);
                let (new_t1o, new_t2o) =
                    within_outputs(depth + 1, &t1o.strengthen(x, &t2i), &t2o.strengthen(x, &t2i));
                table1.insert(stack.clone(), (new_t1i, t1o.join(&new_t1o)));
                table2.insert(stack, (new_t2i, t2o.join(&new_t2o)));
            }
            (Type::Function(table1), Type::Function(table2))
        }
        (Type::Function(_), Type::Bottom) => (t1.clone(), Type::Function(Table::new())),
        (Type::Function(_), Type::Top) => (Type::Top, Type::Top),
        _ => (t1.clone(), t1.join(t2)),
    }
}
// ANCHOR_END: propagate
