//! The arrays that an input may be or contain: those that the top level may make.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use crate::Error;
use crate::program::{Constructor, Effect, Expr, Label, MlType, Sort, TypeId};

impl Lowering<'_> {
    /// A type variable of an input counts as `int`, so no array of another sort would be given for it.
    pub(super) fn refuse_generic_sharing(&self) -> Result<(), Error> {
        let table = &self.typing.table;
        let is_other = |cell: TypeId| !matches!(table[cell], MlType::Int | MlType::Variable { .. });
        let may_hold_cells = self.resolved.may_hold_cells(self.annex.private_cells.is_empty());
        let has_other_cells = |form: &MlType| match form {
            MlType::Array(cell) => is_other(*cell),
            MlType::Variant { family, arguments } => {
                may_hold_cells[*family as usize] && arguments.iter().any(|&it| is_other(it))
            }
            _ => false,
        };
        match self.typing.generic_cells.filter(|_| !self.annex.shared_arrays.is_empty()) {
            Some(span) if table.forms().any(has_other_cells) => Err(Error::unsupported(
                span,
                "inputs of type `'a array` that could be a top-level array of another type than `int`",
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn find_shared_arrays(&mut self, top_level: &[Link]) {
        let within = |sort| Sort::within(sort, &self.typing.sorts).into_iter();
        let sorts = Vec::from_iter(self.typing.inputs.iter().flat_map(|input| within(&input.sort)));
        let is_mutable = |(constructor, _): &(Constructor, _)| matches!(constructor, Constructor::Variant(it) if self.resolved.record(it.family).iter().any(|it| it.is_mutable));
        if sorts.iter().any(|sort| matches!(sort, Sort::Data(forms) if forms.iter().any(is_mutable))) {
            self.annex.private_cells.clear();
        }
        let mut held = sorts
            .iter()
            .filter_map(|sort| if let Sort::Array(held) = sort { Some(held) } else { None })
            .peekable();
        if held.peek().is_none() || self.expressions.iter().all(|it| it.expr.effect() != Effect::Write) {
            return;
        }
        // Any array may be stored into a cell of an input, and then be reached through another input.
        let mut shared = if held.any(|held| within(held).any(|sort| matches!(sort, Sort::Array(_)))) {
            let labels = (0..).map(Label).zip(&self.expressions);
            labels.filter(|it| it.1.expr.effect() == Effect::Allocate).map(|it| it.0).collect()
        } else {
            self.arrays_of(top_level)
        };
        shared.retain(|label| self.annex.private_cells.binary_search(label).is_err());
        self.annex.shared_arrays = shared;
    }

    /// Each `Array.make` in the values of the top level, and in the functions that those mention.
    fn arrays_of(&self, top_level: &[Link]) -> Vec<Label> {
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
                Link::If { .. } | Link::Either { .. } => {}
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
