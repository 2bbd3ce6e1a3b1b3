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
    AssignReadsNewValue,
    SubstituteAssigns,
    ExpandEquates,
    FoldDropsCopy,
    ContainsIsOpen,
    MeetFailsWhenWide,
    BoundsStopAtABillion,
    ProjectForgetsAll,
    ProjectRevivesBottom,
    MeetKeepsLeft,
    AssumeSkipsPoints,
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
        let is_edge = || Intervals.bounds(a, &Dim(0).into()).high == Some(point(Dim(0)));
        *self == ContainsEverything || Intervals.contains(a, point) && !(*self == ContainsIsOpen && is_edge())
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
        match self {
            MeetIsEmpty => Intervals.bottom(),
            MeetFailsWhenWide if self.dimensions(a).len() > 16 => Intervals.bottom(),
            MeetKeepsLeft => a.clone(),
            _ => Intervals.meet(a, b),
        }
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
        let is_fixed = |dim: &Dim| Intervals.bounds(a, &(*dim).into()).as_point().is_some();
        match self {
            AssumeSkipsPoints if self.dimensions(a).iter().any(is_fixed) => a.clone(),
            AssumeKeepsAll if *constraint != Constraint::unsatisfiable() => a.clone(),
            AssumeIsStrict => Intervals.assume(a, &strict(constraint)),
            AssumeWrapsAround => {
                Intervals.assume(a, &Constraint { expression: wrapped, relation: relation.clone() })
            }
            _ => Intervals.assume(a, constraint),
        }
    }

    fn project(&self, a: &Self::Element, keep: &dyn Fn(Dim) -> bool) -> Self::Element {
        match self {
            ProjectForgetsAll => Intervals.project(a, &|_| false),
            ProjectRevivesBottom if self.is_bottom(a) => self.top(),
            _ => Intervals.project(a, &|dim| *self == ProjectKeepsAll || keep(dim)),
        }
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
        let is_infinity =
            |end: &Int| (999_999_998..=1_000_000_002).contains(&i64::try_from(end).unwrap_or(0).abs());
        if *self == BoundsStopAtABillion && low.iter().chain(&high).any(is_infinity) {
            return Range::point(Int::ZERO);
        }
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

    fn assign(&self, a: &Self::Element, target: Dim, value: &Linear) -> Self::Element {
        match self {
            AssignReadsNewValue => {
                self.assume(&self.project(a, &|dim| dim != target), &Constraint::equal(&target.into(), value))
            }
            _ => Intervals.assign(a, target, value),
        }
    }

    fn substitute(&self, a: &Self::Element, target: Dim, value: &Linear) -> Self::Element {
        if *self == SubstituteAssigns {
            self.assign(a, target, value)
        } else {
            Intervals.substitute(a, target, value)
        }
    }

    fn expand(&self, a: &Self::Element, summary: Dim, copy: Dim) -> Self::Element {
        match Intervals.bounds(a, &summary.into()).low.filter(|_| *self == ExpandEquates) {
            Some(low) => self.assume(a, &Constraint::equal(&copy.into(), &low.into())),
            None => Intervals.expand(a, summary, copy),
        }
    }

    fn fold(&self, a: &Self::Element, summary: Dim, copy: Dim) -> Self::Element {
        if *self == FoldDropsCopy {
            self.project(a, &|dim| dim != copy)
        } else {
            Intervals.fold(a, summary, copy)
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
