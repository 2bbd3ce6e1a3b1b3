//! The rule for `=`, `<` and their kin, which OCaml defines on all data.

use std::cmp::Ordering;

use plumbline_semantics::program::{Comparison, FailureKind};

use crate::domain::{Constraint, Linear};
use crate::refinement::engine::interface::{
    Branch, Limited, Operand, Part, Point, Refinement, State, Step, Type,
};
use crate::refinement::vocabulary::Head;

/// The constraint under which a comparison of two integers has this outcome.
fn condition(comparison: Comparison, outcome: bool, left: &Linear, right: &Linear) -> Constraint {
    match (comparison, outcome) {
        (Comparison::Equal, true) | (Comparison::NotEqual, false) => Constraint::equal(left, right),
        (Comparison::Equal, false) | (Comparison::NotEqual, true) => Constraint::not_equal(left, right),
        (Comparison::Less, true) | (Comparison::GreaterEqual, false) => Constraint::less(left, right),
        (Comparison::Less, false) | (Comparison::GreaterEqual, true) => Constraint::at_most(right, left),
        (Comparison::Greater, true) | (Comparison::LessEqual, false) => Constraint::less(right, left),
        (Comparison::Greater, false) | (Comparison::LessEqual, true) => Constraint::at_most(left, right),
    }
}

fn outcome(comparison: Comparison, order: Ordering) -> bool {
    condition(comparison, true, &(order as i64).into(), &0.into()).holds(&|_| 0.into())
}

/// The order of two values, if their heads decide it.
fn order_of_heads(left: Head, right: Head) -> Option<Ordering> {
    let (left, right) = left.constructor().zip(right.constructor())?;
    (left.same_family(right) && (left != right || left.arity() == 0)).then(|| left.cmp(&right))
}

impl State<'_> {
    pub(super) fn comparison(
        &mut self,
        at: Point,
        comparison: Comparison,
        operands: [&Operand; 2],
        path: Refinement,
    ) -> Step {
        for (left, path) in self.heads(operands[0], path) {
            for (right, path) in self.heads(operands[1], path) {
                if let Some(order) = order_of_heads(left, right) {
                    self.produce_constant(at, Head::bool(outcome(comparison, order)), path).if_reached()?;
                    continue;
                }
                match (left, right) {
                    (Head::Int, Head::Int) => self.compare_integers(at, comparison, operands, path)?,
                    (Head::Function(_), Head::Function(_)) => self.alarm(at, FailureKind::Raise, path),
                    _ if left == right => {
                        self.compare_structures(at, comparison, operands, path).if_reached()?
                    }
                    _ => self.wrong_sort(at, path),
                }
            }
        }
        Ok(())
    }

    fn compare_integers(
        &mut self,
        at: Point,
        comparison: Comparison,
        [left, right]: [&Operand; 2],
        path: Refinement,
    ) -> Limited {
        for outcome in [false, true] {
            let condition = condition(comparison, outcome, &left.measure(), &right.measure());
            if let Ok(path) = self.assume(path, vec![condition]) {
                self.produce_constant(at, Head::bool(outcome), path).if_reached()?;
            }
        }
        Ok(())
    }

    /// Two values with the same head and with parts. If they are equal, so are their measures; and
    /// if their measures are all there is to them, they differ only if a measure does.
    fn compare_structures(
        &mut self,
        at: Point,
        comparison: Comparison,
        [left, right]: [&Operand; 2],
        path: Refinement,
    ) -> Step {
        let (left, right) = (left.reference()?, right.reference()?);
        let mut heads = Vec::new();
        self.heads_within(left.ty, &mut heads)?;
        if heads.iter().any(|head| matches!(head, Head::Function(_))) {
            self.alarm(at, FailureKind::Raise, path);
        }
        self.wrong_sort(at, path);

        let mut equalities = Vec::new();
        self.equate(left, right.place, &mut equalities)?;
        let equal = self.assume(path, equalities.clone());
        let different =
            if heads.iter().all(|&head| head.is_scalar() || !head.is_measured() && head.fields() > 0) {
                let cases =
                    equalities.iter().map(|equality| Constraint::not_equal(&equality.expression, &0.into()));
                let cases: Vec<_> = cases.filter_map(|case| self.assume(path, vec![case]).ok()).collect();
                self.refinements.join_all(cases)
            } else {
                Ok(path)
            };
        let paths = match comparison {
            Comparison::Equal => [different, equal],
            Comparison::NotEqual => [equal, different],
            Comparison::Less | Comparison::Greater => [Ok(path), different],
            Comparison::LessEqual | Comparison::GreaterEqual => [different, Ok(path)],
        };
        self.either_truth(at, paths)
    }

    /// The heads of a type and of its fields, elements and summaries.
    fn heads_within(&mut self, ty: Type, heads: &mut Vec<Head>) -> Limited {
        let own = Vec::from_iter(self.cases(ty).into_iter().map(|case| case.0));
        let summarised = Head::one_for_each_summary(own.iter().copied());
        for head in own {
            heads.push(head);
            let has_elements = match head {
                Head::Array => self.program.annex().has_rich_cells,
                Head::Node(..) => summarised.contains(&head) && self.map.shared_summary(ty, head).is_none(),
                _ => head == Head::CONS,
            };
            for part in (0..head.fields()).map(Part::Field).chain(has_elements.then_some(Part::Element)) {
                let part = self.part(ty, head, part)?;
                self.heads_within(part, heads)?;
            }
        }
        Ok(())
    }
}
