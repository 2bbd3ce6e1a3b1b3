//! The domain of signs: for each dimension, whether it may be negative, zero or positive.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Linear, Range, Relation};

/// The signs that a value may have, among -1, 0 and 1.
type Possible = BTreeSet<i8>;

const ANY: [i8; 3] = [-1, 0, 1];

/// The domain. It has no settings.
#[derive(Clone)]
pub struct Signs;

/// `None` is bottom. A dimension that is absent may have any sign.
pub type Element = Option<BTreeMap<Dim, Possible>>;

fn sign(value: &Int) -> i8 {
    value.cmp(&Int::ZERO) as i8
}

fn possible(signs: &BTreeMap<Dim, Possible>, dim: Dim) -> Possible {
    signs.get(&dim).cloned().unwrap_or(ANY.into())
}

/// Bottom if a dimension has no sign left.
fn element(signs: impl Iterator<Item = (Dim, Possible)>) -> Element {
    let constrained = signs.filter(|(_, possible)| possible.len() < ANY.len());
    constrained.map(|(dim, possible)| (!possible.is_empty()).then_some((dim, possible))).collect()
}

/// The least value of an expression, if it has one.
fn least(signs: &BTreeMap<Dim, Possible>, expression: &Linear) -> Option<Int> {
    expression.terms().iter().try_fold(expression.constant().clone(), |sum, (dim, factor)| {
        let lowest = possible(signs, *dim).into_iter().map(|value| factor * value).min()?;
        // A term that can be negative at all can be as negative as one likes.
        (lowest >= Int::ZERO).then(|| sum + lowest)
    })
}

impl Domain for Signs {
    type Element = Element;

    fn name(&self) -> String {
        "signs".to_owned()
    }

    fn top(&self) -> Element {
        Some(BTreeMap::new())
    }

    fn is_bottom(&self, a: &Element) -> bool {
        a.is_none()
    }

    fn contains(&self, a: &Element, point: &dyn Fn(Dim) -> Int) -> bool {
        a.as_ref().is_some_and(|a| a.iter().all(|(dim, possible)| possible.contains(&sign(&point(*dim)))))
    }

    fn leq(&self, a: &Element, b: &Element) -> bool {
        self.join(a, b) == *b
    }

    fn join(&self, a: &Element, b: &Element) -> Element {
        match (a, b) {
            (Some(a), Some(b)) => element(a.iter().map(|(dim, ours)| (*dim, ours | &possible(b, *dim)))),
            (only, None) | (None, only) => only.clone(),
        }
    }

    fn meet(&self, a: &Element, b: &Element) -> Element {
        let (a, b) = (a.as_ref()?, b.as_ref()?);
        element(a.keys().chain(b.keys()).map(|dim| (*dim, &possible(a, *dim) & &possible(b, *dim))))
    }

    /// Every rising chain is finite.
    fn widen(&self, _previous: &Element, next: &Element) -> Element {
        next.clone()
    }

    /// Keeps each sign of each dimension under which the constraint can still hold.
    fn assume(&self, a: &Element, constraint: &Constraint) -> Element {
        let can_hold = |a: &Element| {
            let range = self.bounds(a, &constraint.expression);
            match constraint.relation {
                Relation::NonNegative => range.high.is_none_or(|high| high >= Int::ZERO),
                Relation::Zero => range.contains(&Int::ZERO),
                Relation::NonZero => range.as_point() != Some(&Int::ZERO),
                _ => true,
            }
        };
        let survives = |dim: Dim, sign: i8| can_hold(&self.meet(a, &Some([(dim, [sign].into())].into())));
        let surviving = |dim: Dim| (dim, ANY.into_iter().filter(|sign| survives(dim, *sign)).collect());
        let kept = element(constraint.expression.terms().iter().map(|term| surviving(term.0)));
        self.meet(a, &kept).filter(|_| can_hold(a))
    }

    fn project(&self, a: &Element, keep: &dyn Fn(Dim) -> bool) -> Element {
        element(a.clone()?.into_iter().filter(|(dim, _)| keep(*dim)))
    }

    fn rename(&self, a: &Element, rename: &dyn Fn(Dim) -> Dim) -> Element {
        element(a.clone()?.into_iter().map(|(dim, possible)| (rename(dim), possible)))
    }

    fn dimensions(&self, a: &Element) -> Vec<Dim> {
        a.iter().flat_map(BTreeMap::keys).copied().collect()
    }

    /// This method is optional. With it, the defaults for `*`, `/` and `mod` know the operands' signs.
    fn bounds(&self, a: &Element, expression: &Linear) -> Range {
        let Some(a) = a else { return Range::ALL };
        Range { low: least(a, expression), high: least(a, &-expression).map(|least| -least) }
    }
}
