//! Faults in a numeric domain: octagons with one operation replaced.

use plumbline_abstract::domain::{
    AnyDomain, AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Octagons, Range, Relation,
};

use crate::check::{Layer, check};
use crate::mutants::Mutant;

type Element = AnyElement;

/// The operands of `*`, `/` or `mod`, and where the result goes.
struct Arithmetic<'a> {
    base: &'a AnyDomain,
    element: &'a Element,
    target: Dim,
    left: &'a Linear,
    right: &'a Linear,
}

#[derive(Clone, Copy)]
enum Fault {
    Leq(fn(&AnyDomain, &Element, &Element) -> bool),
    Join(fn(&AnyDomain, &Element, &Element) -> Element),
    Widen(fn(&AnyDomain, &Element, &Element, &[Constraint]) -> Element),
    Assume(fn(&AnyDomain, &Element, &Constraint) -> Element),
    Project(fn(&AnyDomain, &Element, &dyn Fn(Dim) -> bool) -> Element),
    Rename(fn(&AnyDomain, &Element, &dyn Fn(Dim) -> Dim) -> Element),
    /// Applied to the right result.
    Result(Nonlinear, fn(&Arithmetic<'_>, Element) -> Element),
}

struct Faulty(AnyDomain, Fault);

impl Domain for Faulty {
    type Element = Element;

    fn name(&self) -> String {
        format!("faulty {}", self.0.name())
    }

    fn top(&self) -> Element {
        self.0.top()
    }

    fn is_bottom(&self, a: &Element) -> bool {
        self.0.is_bottom(a)
    }

    fn contains(&self, a: &Element, point: &dyn Fn(Dim) -> Int) -> bool {
        self.0.contains(a, point)
    }

    fn leq(&self, a: &Element, b: &Element) -> bool {
        if let Fault::Leq(leq) = self.1 { leq(&self.0, a, b) } else { self.0.leq(a, b) }
    }

    fn join(&self, a: &Element, b: &Element) -> Element {
        if let Fault::Join(join) = self.1 { join(&self.0, a, b) } else { self.0.join(a, b) }
    }

    fn meet(&self, a: &Element, b: &Element) -> Element {
        self.0.meet(a, b)
    }

    fn widen(&self, previous: &Element, next: &Element) -> Element {
        self.widen_with_thresholds(previous, next, &[])
    }

    fn widen_with_thresholds(
        &self,
        previous: &Element,
        next: &Element,
        thresholds: &[Constraint],
    ) -> Element {
        match self.1 {
            Fault::Widen(widen) => widen(&self.0, previous, next, thresholds),
            _ => self.0.widen_with_thresholds(previous, next, thresholds),
        }
    }

    fn assume(&self, a: &Element, constraint: &Constraint) -> Element {
        if let Fault::Assume(assume) = self.1 {
            assume(&self.0, a, constraint)
        } else {
            self.0.assume(a, constraint)
        }
    }

    fn project(&self, a: &Element, keep: &dyn Fn(Dim) -> bool) -> Element {
        if let Fault::Project(project) = self.1 { project(&self.0, a, keep) } else { self.0.project(a, keep) }
    }

    fn rename(&self, a: &Element, rename: &dyn Fn(Dim) -> Dim) -> Element {
        if let Fault::Rename(faulty) = self.1 { faulty(&self.0, a, rename) } else { self.0.rename(a, rename) }
    }

    fn dimensions(&self, a: &Element) -> Vec<Dim> {
        self.0.dimensions(a)
    }

    fn bounds(&self, a: &Element, expression: &Linear) -> Range {
        self.0.bounds(a, expression)
    }

    fn assume_result(
        &self,
        element: &Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Element {
        let result = self.0.assume_result(element, target, operation, left, right);
        match self.1 {
            Fault::Result(faulty, spoil) if faulty == operation => {
                spoil(&Arithmetic { base: &self.0, element, target, left, right }, result)
            }
            _ => result,
        }
    }

    fn constraints(&self, a: &Element) -> Vec<Vec<Constraint>> {
        self.0.constraints(a)
    }
}

fn mutant(name: &'static str, description: &'static str, fault: Fault) -> Mutant {
    Mutant::new(name, description, Layer::Types, move |subject, settings| {
        check(
            subject,
            &settings.clone().with_domain(move || AnyDomain::new(Faulty(AnyDomain::new(Octagons), fault))),
        )
    })
}

#[rustfmt::skip]
pub(super) fn all() -> Vec<Mutant> {
    vec![
        mutant("domain-join-is-left", "a join forgets its second operand", Fault::Join(|_, a, _| a.clone())),
        mutant("domain-join-keeps-one-sided-bounds", "a join keeps the bounds of a dimension that only one side mentions",
            Fault::Join(|base, a, b| {
                let shared = base.dimensions(b);
                base.meet(&base.join(a, b), &base.project(a, &|dim| !shared.contains(&dim)))
            })),
        mutant("domain-leq-is-true", "the order always says yes", Fault::Leq(|_, _, _| true)),
        mutant("domain-leq-ignores-relations", "the order compares only the bounds of each dimension",
            Fault::Leq(|base, a, b| base.dimensions(b).into_iter().all(|own| base.leq(a, &base.project(b, &|dim| dim == own))))),
        mutant("domain-widening-keeps-equalities", "a widening keeps the old equalities (widen-not-upper-bound)",
            Fault::Widen(|base, previous, next, thresholds| {
                let old = base.constraints(previous).concat().into_iter();
                let equalities: Vec<_> = old.filter(|old| old.relation == Relation::Zero && old.expression.terms().len() > 1).collect();
                base.assume_all(&base.widen_with_thresholds(previous, next, thresholds), &equalities)
            })),
        mutant("domain-thresholds-of-the-old", "a threshold is kept if the old iterate satisfies it",
            Fault::Widen(|base, previous, next, thresholds| {
                let kept: Vec<_> = thresholds.iter().filter(|&threshold| base.entails(previous, threshold)).cloned().collect();
                base.assume_all(&base.widen(previous, next), &kept)
            })),
        mutant("domain-widening-never-ends", "bounds that a widening drops come back (widen-closure-diverges)",
            Fault::Widen(|base, previous, next, _| base.meet(&base.widen(previous, next), next))),
        mutant("domain-bounds-wrap", "a bound wraps around at 63 bits (bound-overflow)", Fault::Assume(wrapping)),
        mutant("domain-tightening-rounds-up", "`2x >= 1` is tightened as if it were `2x >= 3`",
            Fault::Assume(|base, a, constraint| {
                let scaled = constraint.expression.terms().iter().any(|term| &term.1 * &term.1 > Int::ONE);
                let stricter = Constraint::less(&Linear::default(), &constraint.expression);
                base.assume(a, if scaled && constraint.relation == Relation::NonNegative { &stricter } else { constraint })
            })),
        mutant("domain-projection-substitutes-zero", "a forgotten dimension is set to 0 where it may be 0",
            Fault::Project(|base, a, keep| {
                let zero = |a: Element, dim: Dim| Some(base.assume(&a, &Constraint::equal(&dim.into(), &0.into()))).filter(|zeroed| !base.is_bottom(zeroed)).unwrap_or(a);
                base.project(&base.dimensions(a).into_iter().filter(|&dim| !keep(dim)).fold(a.clone(), zero), keep)
            })),
        mutant("domain-renaming-keeps-the-order", "a renaming is taken to keep the order of the dimensions",
            Fault::Rename(|base, a, rename| {
                let mut old = base.dimensions(a);
                old.sort();
                let mut new: Vec<_> = old.iter().map(|&dim| rename(dim)).collect();
                new.sort();
                base.rename(a, &|dim| old.binary_search(&dim).map_or(dim, |index| new[index]))
            })),
        mutant("domain-remainder-is-positive", "`mod` is never negative (mod-sign)",
            Fault::Result(Nonlinear::Modulo, |it, result| it.base.assume(&result, &Constraint::at_most(&0.into(), &it.target.into())))),
        mutant("domain-divisor-sign-ignored", "`/` divides by the divisor's absolute value (div-negative-divisor)",
            Fault::Result(Nonlinear::Divide, |it, result| {
                let is_negative = it.base.entails(it.element, &Constraint::less(it.right, &0.into()));
                if is_negative { it.base.assume_result(it.element, it.target, Nonlinear::Divide, it.left, &-it.right) } else { result }
            })),
        mutant("domain-divisor-across-zero", "dividing by a range around 0 has no result (div-maybe-zero)",
            Fault::Result(Nonlinear::Divide, |it, result| if it.base.bounds(it.element, it.right).contains(&Int::ZERO) { it.base.bottom() } else { result })),
        mutant("domain-division-rounds-down", "`/` rounds down, not towards zero",
            Fault::Result(Nonlinear::Divide, |it, result| {
                let negative = [Constraint::less(it.left, &0.into()), Constraint::less(&0.into(), it.right)];
                let rounds = negative.iter().all(|sign| it.base.entails(it.element, sign));
                if rounds { it.base.assume(&result, &Constraint::less(&it.target.into(), &0.into())) } else { result }
            })),
        mutant("domain-zero-times-infinity", "a bound of 0 times an infinite one makes a product empty (mul-zero-infinity)",
            Fault::Result(Nonlinear::Multiply, |it, result| {
                let ends = [it.left, it.right].map(|factor| it.base.bounds(it.element, factor)).map(|range| [range.low, range.high]);
                let undefined = |zero: usize| ends[zero].contains(&Some(Int::ZERO)) && ends[1 - zero].contains(&None);
                if undefined(0) || undefined(1) { it.base.bottom() } else { result }
            })),
    ]
}

fn wrapping(base: &AnyDomain, a: &Element, constraint: &Constraint) -> Element {
    let (exact, half) = (base.assume(a, constraint), Int::ONE << 62);
    let wrap = |mut constraint: Constraint| {
        let constant = constraint.expression.constant();
        let wrapped: Int = ((constant + &half) & (&half * 2 - 1)) - &half;
        constraint.expression = &constraint.expression + &Linear::from(wrapped - constant);
        constraint
    };
    let cases: Vec<Vec<_>> =
        base.constraints(&exact).into_iter().map(|case| case.into_iter().map(wrap).collect()).collect();
    if cases == base.constraints(&exact) { exact } else { base.satisfying(&cases) }
}
