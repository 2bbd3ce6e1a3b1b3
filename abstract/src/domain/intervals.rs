//! Intervals: a range for each dimension, and no relations.

use std::rc::Rc;
use std::slice;

use super::{Constraint, Dim, Domain, Int, Linear, Range, Relation, convex};

/// The domain of bounds `a ≤ x ≤ b`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intervals;

/// An element of [`Intervals`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntervalBox(Option<Rc<Ranges>>);

/// Sorted by dimension. No range is empty, and none is [`Range::ALL`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Ranges(Vec<(Dim, Range)>);

impl Ranges {
    fn get(&self, dim: Dim) -> &Range {
        self.0.binary_search_by_key(&dim, |entry| entry.0).map_or(&Range::ALL, |index| &self.0[index].1)
    }

    /// The range of `expression`, without its term in the dimension to `skip`.
    fn evaluate(&self, expression: &Linear, skip: Option<Dim>) -> Range {
        let terms = expression.terms().iter().filter(|term| Some(term.0) != skip);
        terms.fold(Range::point(expression.constant().clone()), |sum, (dim, factor)| {
            sum.sum(&self.get(*dim).scaled(factor))
        })
    }

    /// `None` if no point is left.
    fn restrict(self: &mut Rc<Self>, dim: Dim, range: &Range) -> Option<()> {
        if range.includes(self.get(dim)) {
            return Some(());
        }
        let range = Some(range.intersection(self.get(dim))).filter(|range| !range.is_empty())?;
        let entries = &mut Rc::make_mut(self).0;
        match entries.binary_search_by_key(&dim, |entry| entry.0) {
            Ok(index) => entries[index].1 = range,
            Err(index) => entries.insert(index, (dim, range)),
        }
        Some(())
    }

    /// Bounds each term of an equality or inequality by the others.
    fn assume(self: &mut Rc<Self>, Constraint { expression, relation }: &Constraint) -> Option<()> {
        let allowed = match relation {
            Relation::Zero => Range::point(Int::ZERO),
            Relation::NonNegative => Range { low: Some(Int::ZERO), high: None },
            _ => return Some(()),
        };
        for (dim, factor) in expression.terms() {
            let others = self.evaluate(expression, Some(*dim));
            self.restrict(*dim, &allowed.sum(&others.scaled(&Int::NEG_ONE)).divided(factor))?;
        }
        (!self.evaluate(expression, None).intersection(&allowed).is_empty()).then_some(())
    }
}

impl IntervalBox {
    fn new(entries: impl Iterator<Item = (Dim, Range)>) -> Self {
        Self(Some(Rc::new(Ranges(entries.filter(|entry| entry.1 != Range::ALL).collect()))))
    }

    fn entries(&self) -> &[(Dim, Range)] {
        self.0.as_ref().map_or(&[], |ranges| &ranges.0)
    }

    /// An upper bound of both, from an upper bound of each pair of ranges.
    fn pointwise(&self, other: &Self, combine: impl Fn(&Range, &Range) -> Range) -> Self {
        match (&self.0, &other.0) {
            (None, _) => other.clone(),
            (_, None) => self.clone(),
            (Some(a), Some(b)) => {
                Self::new(a.0.iter().map(|(dim, range)| (*dim, combine(range, b.get(*dim)))))
            }
        }
    }
}

impl Domain for Intervals {
    type Element = IntervalBox;

    fn name(&self) -> String {
        "interval".to_owned()
    }

    fn top(&self) -> IntervalBox {
        IntervalBox(Some(Rc::default()))
    }

    fn bottom(&self) -> IntervalBox {
        IntervalBox(None)
    }

    fn is_bottom(&self, a: &IntervalBox) -> bool {
        a.0.is_none()
    }

    fn contains(&self, a: &IntervalBox, point: &dyn Fn(Dim) -> Int) -> bool {
        a.0.is_some() && a.entries().iter().all(|(dim, range)| range.contains(&point(*dim)))
    }

    fn leq(&self, a: &IntervalBox, b: &IntervalBox) -> bool {
        let Some(a) = &a.0 else { return true };
        b.0.is_some() && b.entries().iter().all(|(dim, range)| range.includes(a.get(*dim)))
    }

    fn join(&self, a: &IntervalBox, b: &IntervalBox) -> IntervalBox {
        a.pointwise(b, Range::hull)
    }

    fn meet(&self, a: &IntervalBox, b: &IntervalBox) -> IntervalBox {
        IntervalBox(a.0.clone().filter(|_| b.0.is_some()).and_then(|mut ranges| {
            b.entries().iter().try_for_each(|(dim, range)| ranges.restrict(*dim, range))?;
            Some(ranges)
        }))
    }

    // ANCHOR: widen
    fn widen(&self, previous: &IntervalBox, next: &IntervalBox) -> IntervalBox {
        previous.pointwise(next, |previous, next| {
            let Range { low, high } = previous.hull(next);
            Range {
                low: if low == previous.low { low } else { None },
                high: if high == previous.high { high } else { None },
            }
        })
    }
    // ANCHOR_END: widen

    /// Only thresholds on one dimension count: any other would turn one moving bound into another.
    fn widen_with_thresholds(
        &self,
        previous: &IntervalBox,
        next: &IntervalBox,
        thresholds: &[Constraint],
    ) -> IntervalBox {
        let joined = self.join(previous, next);
        let kept: Vec<_> = convex::half_spaces(thresholds)
            .filter(|expression| expression.terms().len() == 1)
            .filter(|expression| self.bounds(&joined, expression).low.is_some_and(|low| low >= Int::ZERO))
            .map(|expression| Constraint {
                expression: expression.into_owned(),
                relation: Relation::NonNegative,
            })
            .collect();
        self.assume_all(&self.widen(previous, next), &kept)
    }

    fn assume(&self, a: &IntervalBox, constraint: &Constraint) -> IntervalBox {
        self.assume_all(a, slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &IntervalBox, constraints: &[Constraint]) -> IntervalBox {
        let with_arity = |relational: bool| {
            constraints
                .iter()
                .filter(move |constraint| (constraint.expression.terms().len() > 1) == relational)
        };
        let ranges = a.0.clone().and_then(|mut ranges| {
            with_arity(false).chain(with_arity(true)).try_for_each(|constraint| ranges.assume(constraint))?;
            Some(ranges)
        });
        convex::shave(self, IntervalBox(ranges), constraints)
    }

    fn project(&self, a: &IntervalBox, keep: &dyn Fn(Dim) -> bool) -> IntervalBox {
        if a.entries().iter().all(|entry| keep(entry.0)) {
            return a.clone();
        }
        IntervalBox::new(a.entries().iter().filter(|entry| keep(entry.0)).cloned())
    }

    fn rename(&self, a: &IntervalBox, rename: &dyn Fn(Dim) -> Dim) -> IntervalBox {
        IntervalBox(a.0.as_ref().map(|ranges| {
            let mut entries: Vec<_> =
                ranges.0.iter().map(|(dim, range)| (rename(*dim), range.clone())).collect();
            entries.sort_unstable_by_key(|entry| entry.0);
            Rc::new(Ranges(entries))
        }))
    }

    fn dimensions(&self, a: &IntervalBox) -> Vec<Dim> {
        a.entries().iter().map(|entry| entry.0).collect()
    }

    fn entails(&self, a: &IntervalBox, constraint: &Constraint) -> bool {
        convex::entails(self, a, constraint)
    }

    fn bounds(&self, a: &IntervalBox, expression: &Linear) -> Range {
        a.0.as_ref().map_or(Range::ALL, |ranges| ranges.evaluate(expression, None))
    }

    fn constraints(&self, a: &IntervalBox) -> Vec<Vec<Constraint>> {
        let bounds = |(dim, range): &(Dim, Range)| range.constraining(&(*dim).into());
        a.0.iter().map(|ranges| ranges.0.iter().flat_map(bounds).collect()).collect()
    }
}
