//! Systems of linear congruences (Granger 1991).

mod grid;

use std::rc::Rc;

pub(super) use grid::{Grid, Residue};

use super::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, Relation};

/// Conjunctions of linear equalities and congruences, such as `y = 2·x` and `x + z ≡ 1 (mod 4)`.
///
/// Every operation but those on inequalities and nonlinear results is the best possible. The domain
/// knows no bounds, so it is most useful in a [`Product`](super::Product).
#[derive(Clone, Copy, Debug, Default)]
pub struct Congruences;

fn multiple(expression: Linear, modulus: Int) -> Constraint {
    let relation = if modulus.is_zero() { Relation::Zero } else { Relation::MultipleOf(modulus) };
    Constraint { expression, relation }
}

impl Domain for Congruences {
    type Element = Option<Rc<Grid>>;

    fn name(&self) -> String {
        "congruence".to_owned()
    }

    fn top(&self) -> Self::Element {
        Some(Rc::default())
    }

    fn bottom(&self) -> Self::Element {
        None
    }

    fn is_bottom(&self, a: &Self::Element) -> bool {
        a.is_none()
    }

    fn contains(&self, a: &Self::Element, point: &dyn Fn(Dim) -> Int) -> bool {
        a.as_ref().is_some_and(|a| a.contains(point))
    }

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        match b {
            Some(b) => b.constraints().iter().all(|constraint| self.entails(a, constraint)),
            None => a.is_none(),
        }
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        match (a, b) {
            (Some(a), Some(b)) => Some(Rc::new(a.join(b))),
            (only, None) | (None, only) => only.clone(),
        }
    }

    fn meet(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        self.assume_all(a, b.as_ref()?.constraints())
    }

    /// A rising chain of grids is finite: each step adds a direction or divides the size of a cell.
    fn widen(&self, previous: &Self::Element, next: &Self::Element) -> Self::Element {
        self.join(previous, next)
    }

    fn widen_with_thresholds(&self, a: &Self::Element, b: &Self::Element, _: &[Constraint]) -> Self::Element {
        self.join(a, b)
    }

    fn assume(&self, a: &Self::Element, constraint: &Constraint) -> Self::Element {
        let grid = a.as_ref()?;
        match constraint.relation {
            _ if grid.entails(constraint) => a.clone(),
            Relation::Zero | Relation::MultipleOf(_) => Grid::clone(grid).assume(constraint).map(Rc::new),
            _ => a.clone().filter(|grid| !grid.residue(&constraint.expression).modulus.is_zero()),
        }
    }

    fn project(&self, a: &Self::Element, keep: &dyn Fn(Dim) -> bool) -> Self::Element {
        let grid = a.as_ref()?;
        let unchanged = grid.dimensions().iter().all(|dim| keep(*dim));
        if unchanged { a.clone() } else { Some(Rc::new(grid.project(keep))) }
    }

    fn rename(&self, a: &Self::Element, rename: &dyn Fn(Dim) -> Dim) -> Self::Element {
        a.as_ref().map(|a| Rc::new(a.rename(rename)))
    }

    fn dimensions(&self, a: &Self::Element) -> Vec<Dim> {
        a.as_ref().map_or_else(Vec::new, |a| a.dimensions().to_vec())
    }

    fn entails(&self, a: &Self::Element, constraint: &Constraint) -> bool {
        a.as_ref().is_none_or(|a| a.entails(constraint))
    }

    fn bounds(&self, a: &Self::Element, expression: &Linear) -> Range {
        let residue = a.as_ref().map(|a| a.residue(expression)).filter(|residue| residue.modulus.is_zero());
        residue.map_or(Range::ALL, |residue| Range::point(residue.remainder))
    }

    fn assume_result(
        &self,
        a: &Self::Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Self::Element {
        let (grid, target) = (a.as_ref()?, Linear::from(target));
        let (x, y) = (grid.residue(left), grid.residue(right));
        let fact = match operation {
            _ if x.modulus.is_zero() && y.modulus.is_zero() => {
                Constraint::equal(&target, &operation.evaluate(&x.remainder, &y.remainder)?.into())
            }
            // The product of the moduli divides (left − x)·(right − y).
            Nonlinear::Multiply => {
                let linear = &(left * &y.remainder) + &(&(right - &y.remainder.into()) * &x.remainder);
                multiple(&target - &linear, x.modulus * y.modulus)
            }
            // Whatever divides the divisor also divides left − target.
            Nonlinear::Modulo => multiple(&target - left, y.common_factor()),
            Nonlinear::Divide
                if y.modulus.is_zero() && grid.entails(&multiple(left.clone(), y.common_factor())) =>
            {
                Constraint::equal(&(&target * &y.remainder), left)
            }
            Nonlinear::Divide => return a.clone(),
        };
        self.assume(a, &fact)
    }

    fn constraints(&self, a: &Self::Element) -> Vec<Vec<Constraint>> {
        a.iter().map(|a| a.constraints().to_vec()).collect()
    }
}
