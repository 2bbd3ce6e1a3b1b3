//! The rule for `=`, `<` and their kin: each order that the operands may be in gives a boolean of type `t`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use plumbline_semantics::program::Comparison;

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::Type;
use crate::domain::{Constraint, Relation};
use crate::refinement::vocabulary::Head;

/// Whether a comparison is true of operands in this order.
fn holds(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Equal => order == Equal,
        Comparison::NotEqual => order != Equal,
        Comparison::Less => order == Less,
        Comparison::LessEqual => order != Greater,
        Comparison::Greater => order == Greater,
        Comparison::GreaterEqual => order != Less,
    }
}

/// Whether a type, or one of its fields, elements or summaries, has a head that passes the test. No operand lies in
/// a summary, so each summary that is shared within its type is a part of it.
fn contains(ty: &Type, reads_cells: bool, test: fn(Head) -> bool) -> bool {
    ty.0.iter().any(|case| {
        let read = if case.head == Head::Array { usize::from(reads_cells) } else { usize::MAX };
        test(case.head) || case.parts.iter().take(read).any(|part| contains(part, reads_cells, test))
    })
}

impl<'c> Checker<'c> {
    /// T-Compare: the comparison meets no function.
    pub(super) fn t_compare(
        &mut self,
        comparison: Comparison,
        operands: [&Operand<'c>; 2],
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        for (left, path) in self.heads(operands[0], path) {
            for (right, path) in self.heads(operands[1], &path) {
                self.step()?;
                if let (Some(a), Some(b)) = (left.constructor(), right.constructor())
                    && a.same_family(b)
                    && (a != b || a.arity() == 0)
                {
                    self.truth(holds(comparison, a.cmp(&b)), &path, t)?;
                    continue;
                }
                match (left, right, operands[0]) {
                    (Head::Int, Head::Int, _) => self.compare_integers(comparison, operands, &path, t)?,
                    (Head::Function(_), Head::Function(_), _) => {
                        return self.unmet("no function is compared");
                    }
                    (.., Operand::Typed(value)) if left == right => {
                        let reads_cells = self.program.annex().has_rich_cells;
                        if contains(value.ty, reads_cells, |head| matches!(head, Head::Function(_))) {
                            return self.unmet("no function is compared");
                        }
                        self.wrong_sort("the parts of both operands have the same sorts")?;
                        self.compare_structures(comparison, value, operands[1], &path, t)?;
                    }
                    _ => self.wrong_sort("both operands have the same sort")?,
                }
            }
        }
        Ok(())
    }

    fn compare_integers(
        &mut self,
        comparison: Comparison,
        operands: [&Operand<'c>; 2],
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let [a, b] = &operands.map(Operand::measure);
        for outcome in [false, true] {
            let condition = match [Less, Equal, Greater].map(|order| holds(comparison, order) == outcome) {
                [true, false, false] => Constraint::less(a, b),
                [true, true, false] => Constraint::at_most(a, b),
                [false, true, false] => Constraint::equal(a, b),
                [false, true, true] => Constraint::at_most(b, a),
                [false, false, true] => Constraint::less(b, a),
                _ => Constraint::not_equal(a, b),
            };
            self.logic.assume(path, &[condition]).map_or(Ok(()), |path| self.truth(outcome, &path, t))?;
        }
        Ok(())
    }

    /// Equal values have equal measures. Tuples of scalars that are not equal differ in a measure.
    fn compare_structures(
        &mut self,
        comparison: Comparison,
        left: &Value<'c>,
        right: &Operand<'c>,
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let Operand::Typed(right) = right else { return self.unmet("both operands have parts") };
        let mut equalities = Vec::new();
        self.equate(&Operand::Typed(left.clone()), right.place, &mut equalities)?;
        let mut orders =
            Vec::from_iter(self.logic.assume(path, &equalities).map(|path| (&[Equal][..], path)));
        if contains(left.ty, false, |head| head.is_measured() && !head.is_scalar()) {
            orders.push((&[Less, Greater], path.clone()));
        } else {
            let differences =
                equalities.into_iter().map(|it| Constraint { relation: Relation::NonZero, ..it });
            let paths = differences.filter_map(|difference| self.logic.assume(path, &[difference]));
            orders.extend(paths.map(|path| (&[Less, Greater][..], path)));
        }
        for (orders, path) in orders {
            for outcome in [false, true] {
                if orders.iter().any(|&order| holds(comparison, order) == outcome) {
                    self.truth(outcome, &path, t)?;
                }
            }
        }
        Ok(())
    }
}
