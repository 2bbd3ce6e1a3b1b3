//! A domain that spares another as many calls as it can, for analyses in which each call is a message.
//!
//! An analysis does the same few things under ever new names. So the inner domain gets names of its own,
//! from 0 up: renaming then costs nothing, and far more requests are repeats of remembered ones. The laws
//! go around all this, since they are to test what it avoids.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::rc::Rc;

use plumbline_abstract::domain::{
    AnyDomain, AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, Relation, defaults,
    linearise,
};

use super::Remote;
use crate::laws::arithmetic_name;
use crate::permutation::Permutation;

/// The inner domain, and the one that says which operations are its own: the same, unless calls are being recorded.
pub(crate) struct Thrifty(pub AnyDomain, pub AnyDomain);

/// The inner name of each dimension that an element may constrain.
#[derive(Clone, Default)]
struct Names(Rc<BTreeMap<Dim, Dim>>);

#[derive(Clone)]
pub(crate) struct Named {
    inner: AnyElement,
    names: Names,
    /// Whether it is worth asking if it is bottom. To say that it is not is always sound.
    may_be_bottom: bool,
}

impl fmt::Debug for Named {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?} with {:?}", self.inner, self.names.0)
    }
}

impl Names {
    /// Gives a dimension a name if it has none: the one that it wishes for, or else the least that is unused.
    fn add(&mut self, dim: Dim, wish: Option<Dim>) {
        if !self.0.contains_key(&dim) {
            let unused = wish.into_iter().chain((0..).map(Dim)).find(|name| self.outer(*name).is_none());
            Rc::make_mut(&mut self.0).extend(unused.map(|name| (dim, name)));
        }
    }

    fn outer(&self, name: Dim) -> Option<Dim> {
        self.0.iter().find(|pair| *pair.1 == name).map(|pair| *pair.0)
    }

    fn expression(&mut self, expression: &Linear) -> Linear {
        expression.terms().iter().for_each(|term| self.add(term.0, None));
        expression.rename(&|dim| self.0[&dim])
    }

    fn constraint(&mut self, constraint: &Constraint) -> Constraint {
        Constraint {
            expression: self.expression(&constraint.expression),
            relation: constraint.relation.clone(),
        }
    }

    /// Whether some dimension without a name can meet the constraint, whatever the others are.
    fn leave_room_for(&self, constraint: &Constraint) -> bool {
        let is_open = matches!(constraint.relation, Relation::NonNegative | Relation::NonZero);
        let mut free = constraint.expression.terms().iter().filter(|term| !self.0.contains_key(&term.0));
        free.any(|(_, factor)| is_open || factor * factor == Int::ONE)
    }
}

/// A sum and its negation share one request.
pub(super) fn bounds_of_sum(sum: &Linear, ask: impl Fn(&Linear) -> Range) -> Range {
    if *sum > -sum {
        return ask(sum);
    }
    let Range { low, high } = ask(&-sum);
    Range { low: high.map(|high| -high), high: low.map(|low| -low) }
}

impl Thrifty {
    /// `b` under names that agree with those of `a`, and the names of both.
    fn align(&self, a: &Named, b: &Named) -> (AnyElement, Names) {
        let mut names = a.names.clone();
        b.names.0.iter().for_each(|(&dim, &name)| names.add(dim, Some(name)));
        let moves = Permutation::making(b.names.0.iter().map(|(dim, &name)| (name, names.0[dim])));
        (
            if moves.0.is_empty() { b.inner.clone() } else { self.0.rename(&b.inner, &|dim| moves.of(dim)) },
            names,
        )
    }

    /// An element with only the names that it uses.
    fn pruned(&self, inner: AnyElement, names: &Names, may_be_bottom: bool) -> Named {
        let used = self.0.dimensions(&inner);
        let names = names.0.iter().filter(|pair| used.contains(pair.1)).map(|(&dim, &name)| (dim, name));
        Named { inner, names: Names(Rc::new(names.collect())), may_be_bottom }
    }
}

impl Domain for Thrifty {
    type Element = Named;

    fn name(&self) -> String {
        self.0.name()
    }

    fn top(&self) -> Named {
        Named { inner: self.0.top(), names: Names::default(), may_be_bottom: false }
    }

    fn is_bottom(&self, a: &Named) -> bool {
        a.may_be_bottom && self.0.is_bottom(&a.inner)
    }

    fn dimensions(&self, a: &Named) -> Vec<Dim> {
        a.names.0.keys().copied().collect()
    }

    fn contains(&self, a: &Named, point: &dyn Fn(Dim) -> Int) -> bool {
        self.0.contains(&a.inner, &|name| a.names.outer(name).map_or(Int::ZERO, point))
    }

    /// A renaming may add points, which is harmless only on the left.
    fn leq(&self, a: &Named, b: &Named) -> bool {
        let a = self.align(b, a).0;
        Remote::is_same(&a, &b.inner) || self.0.leq(&a, &b.inner)
    }

    fn join(&self, a: &Named, b: &Named) -> Named {
        let (other, names) = self.align(a, b);
        self.pruned(self.0.join(&a.inner, &other), &names, self.is_bottom(a) && self.is_bottom(b))
    }

    fn meet(&self, a: &Named, b: &Named) -> Named {
        let (other, names) = self.align(a, b);
        if Remote::is_same(&a.inner, &other) {
            return Named { names, ..a.clone() };
        }
        let overlap = names.0.len() < a.names.0.len() + b.names.0.len();
        let may_be_bottom = overlap || self.is_bottom(a) || self.is_bottom(b);
        Named { inner: self.0.meet(&a.inner, &other), names, may_be_bottom }
    }

    fn narrow(&self, a: &Named, b: &Named) -> Named {
        let (other, names) = self.align(a, b);
        Named { inner: self.0.narrow(&a.inner, &other), names, may_be_bottom: true }
    }

    fn widen(&self, a: &Named, b: &Named) -> Named {
        let (other, names) = self.align(a, b);
        self.pruned(self.0.widen(&a.inner, &other), &names, self.is_bottom(b))
    }

    fn widen_with_thresholds(&self, a: &Named, b: &Named, thresholds: &[Constraint]) -> Named {
        let (other, mut names) = self.align(a, b);
        let thresholds = Vec::from_iter(thresholds.iter().map(|it| names.constraint(it)));
        self.pruned(self.0.widen_with_thresholds(&a.inner, &other, &thresholds), &names, self.is_bottom(b))
    }

    fn assume(&self, a: &Named, constraint: &Constraint) -> Named {
        self.assume_all(a, std::slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Named, constraints: &[Constraint]) -> Named {
        let is_constant = |it: &&Constraint| it.expression.as_constant().is_some();
        if constraints.iter().filter(is_constant).any(|it| !it.holds(&|_| Int::ZERO)) {
            return Named { inner: self.0.bottom(), names: Names::default(), may_be_bottom: true };
        }
        let (mut names, mut is_roomy, mut seen) = (a.names.clone(), true, BTreeSet::new());
        let inner = constraints.iter().filter(|it| !is_constant(it) && seen.insert(*it)).map(|constraint| {
            is_roomy &= names.leave_room_for(constraint);
            names.constraint(constraint)
        });
        let inner = Vec::from_iter(inner);
        if inner.is_empty() {
            return a.clone();
        }
        let inner = self.0.assume_all(&a.inner, &inner);
        Named { inner, names, may_be_bottom: !is_roomy || self.is_bottom(a) }
    }

    fn assume_result(
        &self,
        a: &Named,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Named {
        // The default makes dozens of calls, and those are to be spared too.
        if self.1.try_get::<Remote>().is_some_and(|remote| !remote.has(arithmetic_name(operation))) {
            return linearise(self, a, target, operation, left, right);
        }
        let mut names = a.names.clone();
        let [left, right] = [left, right].map(|side| names.expression(side));
        names.add(target, None);
        let inner = self.0.assume_result(&a.inner, names.0[&target], operation, &left, &right);
        Named { inner, names, may_be_bottom: true }
    }

    fn project(&self, a: &Named, keep: &dyn Fn(Dim) -> bool) -> Named {
        let is_kept = |name| a.names.outer(name).is_some_and(keep);
        let is_whole = self.0.dimensions(&a.inner).into_iter().all(is_kept);
        let inner = if is_whole { a.inner.clone() } else { self.0.project(&a.inner, &is_kept) };
        let mut names = a.names.clone();
        Rc::make_mut(&mut names.0).retain(|dim, _| keep(*dim));
        self.pruned(inner, &names, self.is_bottom(a))
    }

    fn rename(&self, a: &Named, rename: &dyn Fn(Dim) -> Dim) -> Named {
        let names = a.names.0.iter().map(|(&dim, &name)| (rename(dim), name));
        Named { names: Names(Rc::new(names.collect())), ..a.clone() }
    }

    fn entails(&self, a: &Named, constraint: &Constraint) -> bool {
        self.0.entails(&a.inner, &a.names.clone().constraint(constraint))
    }

    fn bounds(&self, a: &Named, expression: &Linear) -> Range {
        let terms = expression.terms();
        if terms.is_empty() || terms.iter().any(|term| !a.names.0.contains_key(&term.0)) {
            return defaults::bounds(expression);
        }
        let sum = a.names.clone().expression(&Linear::new(terms.iter().cloned(), Int::ZERO));
        let Range { low, high } = bounds_of_sum(&sum, |sum| self.0.bounds(&a.inner, sum));
        let [low, high] = [low, high].map(|end| end.map(|end| end + expression.constant()));
        Range { low, high }
    }

    fn constraints(&self, a: &Named) -> Vec<Vec<Constraint>> {
        let is_named =
            |it: &Constraint| it.expression.terms().iter().all(|term| a.names.outer(term.0).is_some());
        let outer = |it: Constraint| it.rename(&|name| a.names.outer(name).unwrap_or(name));
        let cases = self.0.constraints(&a.inner).into_iter();
        cases.map(|case| case.into_iter().filter(is_named).map(outer).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use plumbline_abstract::domain::named;

    use super::*;
    use crate::laws;

    /// The laws look through a bare [`Thrifty`], but not through one inside a disjunction of one case.
    #[test]
    fn it_obeys_the_laws_of_its_inner_domain() {
        for name in ["octagon", "congruence"] {
            let thrifty = AnyDomain::new(Thrifty(named(name).unwrap(), named(name).unwrap()));
            let hidden = plumbline_abstract::domain::Disjunction::new(thrifty, std::num::NonZeroUsize::MIN);
            let report = laws::check(&AnyDomain::new(hidden), &laws::Settings::default().with_sequences(40));
            assert!(report.holds(), "{name}: {report}");
        }
    }
}
