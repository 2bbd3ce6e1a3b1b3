//! A domain chosen at run time.
//!
//! The analyses are compiled once, against [`AnyDomain`], and its elements are shared, not copied.

use std::any::Any;
use std::fmt::{self, Debug};
use std::ops::Deref;
use std::rc::Rc;

use super::{Constraint, Dim, Domain, Int, Linear, Nonlinear, Range};

/// Any [`Domain`], with its type erased.
#[derive(Clone)]
pub struct AnyDomain(Rc<dyn Domain<Element = AnyElement>>);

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

    pub(crate) fn try_get<T: Any>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }

    pub(crate) fn get<T: Any>(&self) -> &T {
        self.try_get().expect("an element is used with the domain that made it")
    }
}

struct Erased<D>(D);

impl<D: Domain> Domain for Erased<D> {
    type Element = AnyElement;

    fn name(&self) -> String {
        self.0.name()
    }

    fn top(&self) -> AnyElement {
        AnyElement::new(self.0.top())
    }

    fn is_bottom(&self, a: &AnyElement) -> bool {
        self.0.is_bottom(a.get())
    }

    fn contains(&self, a: &AnyElement, point: &dyn Fn(Dim) -> Int) -> bool {
        self.0.contains(a.get(), point)
    }

    fn leq(&self, a: &AnyElement, b: &AnyElement) -> bool {
        self.0.leq(a.get(), b.get())
    }

    fn join(&self, a: &AnyElement, b: &AnyElement) -> AnyElement {
        AnyElement::new(self.0.join(a.get(), b.get()))
    }

    fn meet(&self, a: &AnyElement, b: &AnyElement) -> AnyElement {
        AnyElement::new(self.0.meet(a.get(), b.get()))
    }

    fn widen(&self, previous: &AnyElement, next: &AnyElement) -> AnyElement {
        AnyElement::new(self.0.widen(previous.get(), next.get()))
    }

    fn assume(&self, a: &AnyElement, constraint: &Constraint) -> AnyElement {
        AnyElement::new(self.0.assume(a.get(), constraint))
    }

    fn project(&self, a: &AnyElement, keep: &dyn Fn(Dim) -> bool) -> AnyElement {
        AnyElement::new(self.0.project(a.get(), keep))
    }

    fn rename(&self, a: &AnyElement, rename: &dyn Fn(Dim) -> Dim) -> AnyElement {
        AnyElement::new(self.0.rename(a.get(), rename))
    }

    fn dimensions(&self, a: &AnyElement) -> Vec<Dim> {
        self.0.dimensions(a.get())
    }

    fn bottom(&self) -> AnyElement {
        AnyElement::new(self.0.bottom())
    }

    fn assume_all(&self, a: &AnyElement, constraints: &[Constraint]) -> AnyElement {
        AnyElement::new(self.0.assume_all(a.get(), constraints))
    }

    fn entails(&self, a: &AnyElement, constraint: &Constraint) -> bool {
        self.0.entails(a.get(), constraint)
    }

    fn bounds(&self, a: &AnyElement, expression: &Linear) -> Range {
        self.0.bounds(a.get(), expression)
    }

    fn assume_result(
        &self,
        a: &AnyElement,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> AnyElement {
        AnyElement::new(self.0.assume_result(a.get(), target, operation, left, right))
    }

    fn widen_with_thresholds(
        &self,
        previous: &AnyElement,
        next: &AnyElement,
        thresholds: &[Constraint],
    ) -> AnyElement {
        AnyElement::new(self.0.widen_with_thresholds(previous.get(), next.get(), thresholds))
    }

    fn narrow(&self, widened: &AnyElement, recomputed: &AnyElement) -> AnyElement {
        AnyElement::new(self.0.narrow(widened.get(), recomputed.get()))
    }

    fn constraints(&self, a: &AnyElement) -> Vec<Vec<Constraint>> {
        self.0.constraints(a.get())
    }

    fn satisfying(&self, formula: &[Vec<Constraint>]) -> AnyElement {
        AnyElement::new(self.0.satisfying(formula))
    }
}
