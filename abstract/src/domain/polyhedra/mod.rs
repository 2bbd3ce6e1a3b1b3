//! Convex polyhedra, tightened to their integer points.
//!
//! Equalities are kept solved, and the inequalities on the remaining dimensions fall into independent
//! blocks. Elements share their blocks, and only a block that changes goes through the double
//! description method.

mod block;
mod bounds;
mod cone;
mod draft;
mod form;
mod hull;
mod join;
mod lattice;
mod project;
mod system;
mod widening;

use std::convert::identity;
use std::rc::Rc;
use std::{fmt, slice};

use plumbline_semantics::caps::Caps;

use self::cone::Room;
use self::draft::Draft;
use self::form::Form;
use self::system::System;
use super::forward::forward;
use super::{Constraint, Dim, Domain, Int, Linear, Range, Relation, convex};

/// The domain of linear constraints `c₁·x₁ + … + cₙ·xₙ ≤ c`.
///
/// An operation whose exact result would be too large gives a sound approximation instead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Polyhedra;

/// An element of [`Polyhedra`].
#[derive(Clone)]
pub struct Polyhedron(Option<Rc<System>>);

impl Polyhedron {
    fn edit(&self, edit: impl FnOnce(&mut Draft) -> Option<()>) -> Self {
        Self(
            self.0
                .clone()
                .map(Draft::new)
                .and_then(|mut draft| edit(&mut draft).and_then(|()| draft.search())),
        )
    }

    /// An upper bound of both, from one for elements that are not empty.
    fn upper_bound(
        &self,
        other: &Self,
        combine: impl FnOnce(&Rc<System>, &Rc<System>) -> Rc<System>,
    ) -> Self {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Self(Some(combine(a, b))),
            (a, b) => Self(a.as_ref().or(b.as_ref()).cloned()),
        }
    }
}

impl fmt::Debug for Polyhedron {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        convex::debug(&Polyhedra.constraints(self), formatter)
    }
}

impl Domain for Polyhedra {
    type Element = Polyhedron;

    fn name(&self) -> String {
        "polyhedra".to_owned()
    }

    fn top(&self) -> Polyhedron {
        Capped::new(&Caps::USUAL).top()
    }

    fn bottom(&self) -> Polyhedron {
        Polyhedron(None)
    }

    fn is_bottom(&self, a: &Polyhedron) -> bool {
        a.0.is_none()
    }

    fn contains(&self, a: &Polyhedron, point: &dyn Fn(Dim) -> Int) -> bool {
        a.0.as_ref().is_some_and(|system| system.contains(point))
    }

    fn leq(&self, a: &Polyhedron, b: &Polyhedron) -> bool {
        a.0.as_ref().is_none_or(|a| b.0.as_ref().is_some_and(|b| a.leq(b)))
    }

    fn join(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        a.upper_bound(b, join::join)
    }

    fn meet(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        let (Some(first), Some(second)) = (&a.0, &b.0) else { return self.bottom() };
        // The side with more equations has less to learn.
        let (base, other) =
            if first.equations.len() >= second.equations.len() { (a, second) } else { (b, first) };
        if Rc::ptr_eq(first, second) { a.clone() } else { base.edit(|draft| draft.meet(other)) }
    }

    fn widen(&self, previous: &Polyhedron, next: &Polyhedron) -> Polyhedron {
        self.widen_with_thresholds(previous, next, &[])
    }

    fn widen_with_thresholds(
        &self,
        previous: &Polyhedron,
        next: &Polyhedron,
        thresholds: &[Constraint],
    ) -> Polyhedron {
        previous.upper_bound(next, |previous, next| widening::widen(previous, next, thresholds))
    }

    fn assume(&self, a: &Polyhedron, constraint: &Constraint) -> Polyhedron {
        self.assume_all(a, slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Polyhedron, constraints: &[Constraint]) -> Polyhedron {
        let convex = a.edit(|draft| {
            for Constraint { expression, relation } in constraints {
                match relation {
                    Relation::Zero => draft.equate(&expression.into())?,
                    Relation::NonNegative => draft.pending.push(expression.into()),
                    _ => {}
                }
            }
            Some(())
        });
        convex::shave(self, convex, constraints)
    }

    fn project(&self, a: &Polyhedron, keep: &dyn Fn(Dim) -> bool) -> Polyhedron {
        Polyhedron(a.0.as_ref().and_then(|system| project::project(system, keep)))
    }

    fn rename(&self, a: &Polyhedron, rename: &dyn Fn(Dim) -> Dim) -> Polyhedron {
        Polyhedron(a.0.as_ref().map(|system| Rc::new(system.renamed(rename))))
    }

    fn dimensions(&self, a: &Polyhedron) -> Vec<Dim> {
        a.0.as_ref().map_or_else(Vec::new, |system| system.dimensions())
    }

    fn entails(&self, a: &Polyhedron, constraint: &Constraint) -> bool {
        let Some(system) = &a.0 else { return true };
        let form = Form::from(&constraint.expression);
        match &constraint.relation {
            Relation::NonNegative => system.entails(&form),
            Relation::Zero => system.entails(&form) && system.entails(&form.negated()),
            Relation::MultipleOf(modulus)
                if *modulus > Int::ZERO && system.divides(&modulus.into(), &form) =>
            {
                true
            }
            _ => convex::entails(self, a, constraint),
        }
    }

    fn bounds(&self, a: &Polyhedron, expression: &Linear) -> Range {
        let Some(system) = &a.0 else { return Range::ALL };
        let form = Form::from(expression);
        Range {
            low: system.lower(&form).as_ref().map(Int::from),
            high: system.lower(&form.negated()).map(|minus_high| -Int::from(&minus_high)),
        }
    }

    fn constraints(&self, a: &Polyhedron) -> Vec<Vec<Constraint>> {
        let conjunction = a.0.iter().map(|system| {
            let (equations, inequalities) = system.canonical();
            let equalities = equations.iter().map(|equation| (equation.form().negated(), Relation::Zero));
            let forms = equalities.chain(inequalities.into_iter().map(|form| (form, Relation::NonNegative)));
            forms.map(|(form, relation)| Constraint { expression: (&form).into(), relation }).collect()
        });
        conjunction.collect()
    }
}

/// [`Polyhedra`] with other caps. Each element inherits them from `top`.
pub(super) struct Capped(Room);

impl Capped {
    pub(super) fn new(caps: &Caps) -> Self {
        Self(caps.into())
    }
}

impl Domain for Capped {
    type Element = Polyhedron;

    fn top(&self) -> Polyhedron {
        Polyhedron(Some(Rc::new(System::top(self.0))))
    }

    forward! { self => Polyhedra, identity, identity;
        questions {
            name() -> String,
            is_bottom(a) -> bool,
            contains(a; point: &dyn Fn(Dim) -> Int) -> bool,
            leq(a, b) -> bool,
            dimensions(a) -> Vec<Dim>,
            entails(a; constraint: &Constraint) -> bool,
            bounds(a; expression: &Linear) -> Range,
            constraints(a) -> Vec<Vec<Constraint>>,
        }
        operations {
            meet(a, b),
            assume(a; constraint: &Constraint),
            assume_all(a; constraints: &[Constraint]),
            project(a; keep: &dyn Fn(Dim) -> bool),
            rename(a; rename: &dyn Fn(Dim) -> Dim),
            bottom(),
            join(a, b),
            widen(previous, next),
            widen_with_thresholds(previous, next; thresholds: &[Constraint]),
        }
    }
}
