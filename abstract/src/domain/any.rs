//! A domain chosen at run time.
//!
//! The analyses are compiled once, against [`AnyDomain`], and its elements are shared, not copied.

use std::any::Any;
use std::fmt::{self, Debug};
use std::ops::Deref;
use std::rc::Rc;

use super::forward::forward;
use super::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Range};

/// Any [`Domain`], with its type erased.
#[derive(Clone)]
pub struct AnyDomain(Rc<dyn OpaqueDomain>);

trait OpaqueDomain: Any + Domain<Element = AnyElement> {}

impl<D: Domain> OpaqueDomain for Erased<D> {}

/// An element of an [`AnyDomain`]. Passing it to another domain panics.
#[derive(Clone)]
pub struct AnyElement(Rc<dyn Opaque>);

trait Opaque: Any + Debug {}

impl<T: Any + Debug> Opaque for T {}

impl AnyDomain {
    /// Erases the type of a domain.
    pub fn new(domain: impl Domain) -> Self {
        Self(Rc::new(Erased(domain)))
    }

    /// The domain, if it is of this type.
    #[doc(hidden)]
    pub fn try_get<D: Domain>(&self) -> Option<&D> {
        (&*self.0 as &dyn Any).downcast_ref().map(|erased: &Erased<D>| &erased.0)
    }
}

impl Deref for AnyDomain {
    type Target = dyn Domain<Element = AnyElement>;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl Debug for AnyDomain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.name())
    }
}

impl Debug for AnyElement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl AnyElement {
    fn new(element: impl Opaque) -> Self {
        Self(Rc::new(element))
    }

    /// The element, if it is of this type.
    #[doc(hidden)]
    pub fn try_get<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    /// The element as its domain made it.
    #[doc(hidden)]
    pub fn get<T: Any>(&self) -> &T {
        self.try_get().expect("an element is used with the domain that made it")
    }
}

struct Erased<D>(D);

impl<D: Domain> Domain for Erased<D> {
    type Element = AnyElement;

    forward! { self => self.0, AnyElement::get, AnyElement::new;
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
            top(),
            meet(a, b),
            assume(a; constraint: &Constraint),
            assume_all(a; constraints: &[Constraint]),
            assume_result(a; target: Dim, operation: Nonlinear, left: &Linear, right: &Linear),
            project(a; keep: &dyn Fn(Dim) -> bool),
            rename(a; rename: &dyn Fn(Dim) -> Dim),
            bottom(),
            join(a, b),
            widen(previous, next),
            widen_with_thresholds(previous, next; thresholds: &[Constraint]),
            narrow(widened, recomputed),
            satisfying(; formula: &[Vec<Constraint>]),
            assign(a; target: Dim, value: &Linear),
            substitute(a; target: Dim, value: &Linear),
            expand(a; summary: Dim, copy: Dim),
            fold(a; summary: Dim, copy: Dim),
        }
    }
}
