//! Miné's octagons over the integers, always tightly closed.
//!
//! Constants and copies stay out of the matrix, and the matrix does not know the names of dimensions.
//! So defining, renaming and dropping a copy take linear time, and share the matrix.

mod draft;
mod matrix;
mod order;
mod sum;
mod system;
mod widening;

use std::rc::Rc;
use std::{fmt, slice};

use self::draft::Draft;
use self::sum::Sum;
use self::system::System;
use super::num::Num;
use super::{Constraint, Dim, Domain, Int, Linear, Range, convex};

/// The domain of constraints `±x ± y ≤ c`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Octagons;

/// An element of [`Octagons`].
#[derive(Clone)]
pub struct Octagon(Option<Rc<System>>);

impl Octagon {
    fn new(system: System) -> Self {
        Self(Some(Rc::new(system)))
    }

    fn edit(&self, edit: impl FnOnce(&mut Draft) -> Option<()>) -> Self {
        Self(self.0.as_ref().map(Draft::new).and_then(|mut draft| edit(&mut draft).map(|()| draft.finish())))
    }
}

impl fmt::Debug for Octagon {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        convex::debug(&Octagons.constraints(self), formatter)
    }
}

impl System {
    fn lower(&self, expression: &Linear) -> Option<Num> {
        Some(-&Sum::of(self, expression.terms(), expression.constant())?.negated().upper(&self.matrix)?)
    }
}

impl Domain for Octagons {
    type Element = Octagon;

    fn name(&self) -> String {
        "octagon".to_owned()
    }

    fn top(&self) -> Octagon {
        Octagon::new(System::default())
    }

    fn bottom(&self) -> Octagon {
        Octagon(None)
    }

    fn is_bottom(&self, a: &Octagon) -> bool {
        a.0.is_none()
    }

    fn contains(&self, a: &Octagon, point: &dyn Fn(Dim) -> Int) -> bool {
        a.0.as_ref().is_some_and(|system| system.contains(point))
    }

    fn leq(&self, a: &Octagon, b: &Octagon) -> bool {
        a.0.as_ref().is_none_or(|a| b.0.as_ref().is_some_and(|b| Rc::ptr_eq(a, b) || a.leq(b)))
    }

    fn join(&self, a: &Octagon, b: &Octagon) -> Octagon {
        match (&a.0, &b.0) {
            _ if self.leq(b, a) => a.clone(),
            (Some(first), Some(second)) if !first.leq(second) => Octagon::new(first.join(second)),
            _ => b.clone(),
        }
    }

    fn meet(&self, a: &Octagon, b: &Octagon) -> Octagon {
        match &b.0 {
            _ if self.leq(a, b) => a.clone(),
            Some(other) if !self.leq(b, a) => a.edit(|draft| draft.meet(other)),
            _ => b.clone(),
        }
    }

    fn widen(&self, previous: &Octagon, next: &Octagon) -> Octagon {
        self.widen_with_thresholds(previous, next, &[])
    }

    /// Only octagonal thresholds count: any other would turn one moving bound into another.
    fn widen_with_thresholds(
        &self,
        previous: &Octagon,
        next: &Octagon,
        thresholds: &[Constraint],
    ) -> Octagon {
        let joined = self.join(previous, next);
        match (&previous.0, &joined.0) {
            (Some(previous), Some(next)) if !Rc::ptr_eq(previous, next) => {
                widening::widen(previous, next, thresholds)
            }
            _ => joined,
        }
    }

    fn assume(&self, a: &Octagon, constraint: &Constraint) -> Octagon {
        self.assume_all(a, slice::from_ref(constraint))
    }

    fn assume_all(&self, a: &Octagon, constraints: &[Constraint]) -> Octagon {
        convex::shave(self, a.edit(|draft| draft.assume_all(constraints)), constraints)
    }

    fn project(&self, a: &Octagon, keep: &dyn Fn(Dim) -> bool) -> Octagon {
        let Some(system) = a.0.as_ref().filter(|system| !system.slots.iter().all(|slot| keep(slot.0))) else {
            return a.clone();
        };
        let mut slots = Vec::with_capacity(system.slots.len());
        slots.extend(system.slots.iter().filter(|slot| keep(slot.0)).cloned());
        let mut system = System { slots, variables: system.variables, matrix: system.matrix.clone() };
        system.collect_garbage();
        Octagon::new(system)
    }

    fn rename(&self, a: &Octagon, rename: &dyn Fn(Dim) -> Dim) -> Octagon {
        Octagon(a.0.as_ref().map(|system| {
            let mut system = System::clone(system);
            system.slots.iter_mut().for_each(|slot| slot.0 = rename(slot.0));
            system.slots.sort_unstable_by_key(|slot| slot.0);
            Rc::new(system)
        }))
    }

    fn dimensions(&self, a: &Octagon) -> Vec<Dim> {
        a.0.as_ref().map_or_else(Vec::new, |system| system.slots.iter().map(|slot| slot.0).collect())
    }

    fn entails(&self, a: &Octagon, constraint: &Constraint) -> bool {
        convex::entails(self, a, constraint)
    }

    fn bounds(&self, a: &Octagon, expression: &Linear) -> Range {
        let Some(system) = &a.0 else { return Range::ALL };
        Sum::of(system, expression.terms(), expression.constant()).map_or(Range::ALL, |sum| Range {
            low: sum.negated().upper(&system.matrix).map(|minus_low| -Int::from(&minus_low)),
            high: sum.upper(&system.matrix).as_ref().map(Int::from),
        })
    }

    fn constraints(&self, a: &Octagon) -> Vec<Vec<Constraint>> {
        a.0.iter().map(|system| [system.equalities(), system.inequalities()].concat()).collect()
    }
}
