//! The arrays that an input may be or contain: those that the top level may make.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use crate::Error;
use crate::program::{Effect, Expr, Label, Located, MlType, TypeId};

impl Lowering<'_> {
    /// A type variable of an input counts as `int`, so no array of another sort would be given for it.
    pub(super) fn refuse_generic_sharing(&self) -> Result<(), Error> {
        let table = &self.typing.table;
        let has_other_cells = |&ty: &TypeId| matches!(table[ty], MlType::Array(cell) if matches!(table[cell], MlType::Bool | MlType::Unit));
        match self.typing.generic_cells.filter(|_| !self.annex.shared_arrays.is_empty()) {
            Some(span) if self.typing.nodes.iter().flatten().any(has_other_cells) => Err(Error::unsupported(
                span,
                "inputs of type `'a array` that could be a top-level array of `bool` or `unit`",
            )),
            _ => Ok(()),
        }
    }

    /// Each `Array.make` in the values of the top level, and in the functions that those mention.
    pub(super) fn shared_arrays(&self, top_level: &[Link]) -> Vec<Label> {
        let writes = |it: &Located| it.expr.effect() == Effect::Write;
        if !self
            .typing
            .inputs
            .iter()
            .any(|input| input.sort.within(&[]).iter().any(|it| matches!(it, crate::program::Sort::Array(_))))
            || !self.expressions.iter().any(writes)
        {
            return Vec::new();
        }
        let expr = |label: Label| &self.expressions[label.index()].expr;
        let (mut pending, mut functions) = (Vec::new(), FxHashMap::default());
        for link in top_level {
            match link {
                Link::Let(variable, bound) if matches!(expr(*bound), Expr::Lambda { .. }) => {
                    functions.insert(*variable, *bound);
                }
                Link::Rec(bindings) => functions.extend(bindings.iter().copied()),
                Link::Let(_, value) | Link::Case { scrutinee: value, .. } => pending.push(*value),
                // The test of a pattern or a precondition leaves no array behind.
                Link::If { .. } => {}
            }
        }
        let mut arrays = Vec::new();
        while let Some(label) = pending.pop() {
            if let Expr::Variable(variable) = expr(label) {
                pending.extend(functions.remove(variable));
            }
            arrays.extend((expr(label).effect() == Effect::Allocate).then_some(label));
            pending.extend(expr(label).children());
        }
        arrays.sort();
        arrays
    }
}
