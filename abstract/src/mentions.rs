//! What the code of each top-level definition may do: its own, and that of the definitions that it mentions.

use std::collections::BTreeSet;

use plumbline_semantics::program::{Expr, Label, Program, Role, Var};
use rustc_hash::FxHashMap;

/// For each variable of the top level, the `facts` of all expressions that a call of it may reach, unless through
/// its arguments. No cell holds a function, so code is reached only by way of a variable.
pub(crate) fn reachable<T: Ord + Clone, Facts: IntoIterator<Item = T>>(
    program: &Program,
    facts: impl Fn(Label) -> Facts,
    is_followed: impl Fn(Var) -> bool,
) -> FxHashMap<Var, BTreeSet<T>> {
    let (mut known, mut chain) = (FxHashMap::<Var, BTreeSet<T>>::default(), vec![program.root()]);
    while let Some(link) = chain.pop() {
        let (parts, mut found) = (program[link].parts(), BTreeSet::new());
        let mut pending = Vec::from_iter(parts.iter().filter(|it| !it.role.is_tail()).map(|it| it.label));
        while let Some(label) = pending.pop() {
            found.extend(facts(label));
            match program[label] {
                Expr::Variable(it) if is_followed(it) => {
                    found.extend(known.get(&it).into_iter().flatten().cloned())
                }
                ref expr => pending.extend(expr.children()),
            }
        }
        let named = parts.iter().filter(|it| it.role != Role::Body).flat_map(|it| it.variables);
        known.extend(named.map(|&variable| (variable, found.clone())));
        chain.extend(parts.iter().filter(|it| it.role.is_tail()).map(|it| it.label));
    }
    known
}
