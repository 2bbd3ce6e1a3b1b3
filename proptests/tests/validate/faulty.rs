//! Intervals with one fault each.

use plumbline_abstract::domain::{
    Constraint, Dim, Domain, Int, Intervals, Linear, Nonlinear, Range, Relation,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TopIsNatural,
    AssumeIsStrict,
    AssumeWrapsAround,
    AssumeKeepsAll,
    JoinKeepsLeft,
    JoinPanics,
    JoinIsTop,
    MeetIsEmpty,
    WidenKeepsPrevious,
    WidenIsJoin,
    NarrowIsEmpty,
    ProjectKeepsAll,
    RenameDoesNothing,
    ModuloIsNatural,
    SatisfyingTakesFirst,
    ContainsEverything,
    OrderSaysYes,
    OrderSaysNo,
    EntailsIfPossible,
    BoundsAreOpen,
    ConstraintsAreStrict,
    DimensionsSkipFirst,
    NeverBottom,
}

use Fault::*;

fn strict(constraint: &Constraint) -> Constraint {
    match constraint.relation {
        Relation::NonNegative => Constraint::less(&0.into(), &constraint.expression),
        _ => constraint.clone(),
    }
}

impl Domain for Fault {
    type Element = <Intervals as Domain>::Element;

    fn name(&self) -> String {
        format!("{self:?}")
    }

    fn top(&self) -> Self::Element {
        match self {
            TopIsNatural => {
                Intervals.assume(&Intervals.top(), &Constraint::at_most(&0.into(), &Dim(0).into()))
            }
            _ => Intervals.top(),
        }
    }

    fn is_bottom(&self, a: &Self::Element) -> bool {
        *self != NeverBottom && Intervals.is_bottom(a)
    }

    fn contains(&self, a: &Self::Element, point: &dyn Fn(Dim) -> Int) -> bool {
        *self == ContainsEverything || Intervals.contains(a, point)
    }

    fn leq(&self, a: &Self::Element, b: &Self::Element) -> bool {
        *self == OrderSaysYes || (*self != OrderSaysNo && Intervals.leq(a, b))
    }

    fn join(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        match self {
            JoinKeepsLeft => a.clone(),
            JoinIsTop => self.top(),
            JoinPanics if self.dimensions(a).len() > 1 => panic!("too many dimensions"),
            _ => Intervals.join(a, b),
        }
    }

    fn meet(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        if *self == MeetIsEmpty { Intervals.bottom() } else { Intervals.meet(a, b) }
    }

    fn widen(&self, previous: &Self::Element, next: &Self::Element) -> Self::Element {
        match self {
            WidenKeepsPrevious => previous.clone(),
            WidenIsJoin => next.clone(),
            _ => Intervals.widen(previous, next),
        }
    }

    fn narrow(&self, a: &Self::Element, b: &Self::Element) -> Self::Element {
        if *self == NarrowIsEmpty { Intervals.bottom() } else { Intervals.narrow(a, b) }
    }

    fn assume(&self, a: &Self::Element, constraint: &Constraint) -> Self::Element {
        let Constraint { expression, relation } = constraint;
        let wrapped = i128::try_from(expression.constant()).map_or(0, |constant| constant as i64);
        let wrapped = Linear::new(expression.terms().to_vec(), wrapped.into());
        match self {
            AssumeKeepsAll if *constraint != Constraint::unsatisfiable() => a.clone(),
            AssumeIsStrict => Intervals.assume(a, &strict(constraint)),
            AssumeWrapsAround => {
                Intervals.assume(a, &Constraint { expression: wrapped, relation: relation.clone() })
            }
            _ => Intervals.assume(a, constraint),
        }
    }

    fn project(&self, a: &Self::Element, keep: &dyn Fn(Dim) -> bool) -> Self::Element {
        Intervals.project(a, &|dim| *self == ProjectKeepsAll || keep(dim))
    }

    fn rename(&self, a: &Self::Element, rename: &dyn Fn(Dim) -> Dim) -> Self::Element {
        if *self == RenameDoesNothing { a.clone() } else { Intervals.rename(a, rename) }
    }

    fn dimensions(&self, a: &Self::Element) -> Vec<Dim> {
        Intervals.dimensions(a).into_iter().skip(usize::from(*self == DimensionsSkipFirst)).collect()
    }

    fn entails(&self, a: &Self::Element, constraint: &Constraint) -> bool {
        match self {
            EntailsIfPossible => !self.is_bottom(&self.assume(a, constraint)),
            _ => Intervals.entails(a, constraint),
        }
    }

    fn bounds(&self, a: &Self::Element, expression: &Linear) -> Range {
        let Range { low, high } = Intervals.bounds(a, expression);
        Range { low, high: high.map(|high| high - u8::from(*self == BoundsAreOpen)) }
    }

    fn assume_result(
        &self,
        a: &Self::Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Self::Element {
        let result = Intervals.assume_result(a, target, operation, left, right);
        match (self, operation) {
            (ModuloIsNatural, Nonlinear::Modulo) => {
                self.assume(&result, &Constraint::at_most(&0.into(), &target.into()))
            }
            _ => result,
        }
    }

    fn constraints(&self, a: &Self::Element) -> Vec<Vec<Constraint>> {
        let mut formula = Intervals.constraints(a);
        if *self == ConstraintsAreStrict {
            formula.iter_mut().flatten().for_each(|constraint| *constraint = strict(constraint));
        }
        formula
    }

    fn satisfying(&self, formula: &[Vec<Constraint>]) -> Self::Element {
        Intervals.satisfying(if *self == SatisfyingTakesFirst {
            &formula[..formula.len().min(1)]
        } else {
            formula
        })
    }
}
