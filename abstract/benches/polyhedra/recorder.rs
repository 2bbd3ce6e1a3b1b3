//! Polyhedra that note the operands of their joins, meets, projections and widenings.

use std::cell::RefCell;
use std::rc::Rc;

use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Linear, Polyhedra, Polyhedron, Range};

pub enum Call {
    Join(Polyhedron, Polyhedron),
    Meet(Polyhedron, Polyhedron),
    /// With the dimensions to drop.
    Project(Polyhedron, Vec<Dim>),
    Widen(Polyhedron, Polyhedron),
}

#[derive(Clone, Default)]
pub struct Recorder(pub Rc<RefCell<Vec<Call>>>);

impl Recorder {
    /// A call on ⊥ or ⊤ would time nothing.
    fn note(&self, call: fn(Polyhedron, Polyhedron) -> Call, a: &Polyhedron, b: &Polyhedron) {
        if !self.dimensions(a).is_empty() && !self.dimensions(b).is_empty() {
            self.0.borrow_mut().push(call(a.clone(), b.clone()));
        }
    }
}

macro_rules! unrecorded {
    ($($method:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {
        $(fn $method(&self, $($argument: $type),*) -> $result {
            Polyhedra.$method($($argument),*)
        })*
    };
}

impl Domain for Recorder {
    type Element = Polyhedron;

    unrecorded! {
        name() -> String;
        top() -> Polyhedron;
        is_bottom(a: &Polyhedron) -> bool;
        contains(a: &Polyhedron, point: &dyn Fn(Dim) -> Int) -> bool;
        leq(a: &Polyhedron, b: &Polyhedron) -> bool;
        assume(a: &Polyhedron, constraint: &Constraint) -> Polyhedron;
        assume_all(a: &Polyhedron, constraints: &[Constraint]) -> Polyhedron;
        rename(a: &Polyhedron, rename: &dyn Fn(Dim) -> Dim) -> Polyhedron;
        dimensions(a: &Polyhedron) -> Vec<Dim>;
        entails(a: &Polyhedron, constraint: &Constraint) -> bool;
        bounds(a: &Polyhedron, expression: &Linear) -> Range;
        constraints(a: &Polyhedron) -> Vec<Vec<Constraint>>;
    }

    fn join(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        self.note(Call::Join, a, b);
        Polyhedra.join(a, b)
    }

    fn meet(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        self.note(Call::Meet, a, b);
        Polyhedra.meet(a, b)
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
        self.note(Call::Widen, previous, next);
        Polyhedra.widen_with_thresholds(previous, next, thresholds)
    }

    fn project(&self, a: &Polyhedron, keep: &dyn Fn(Dim) -> bool) -> Polyhedron {
        let dropped: Vec<_> = self.dimensions(a).into_iter().filter(|&dim| !keep(dim)).collect();
        if !dropped.is_empty() {
            self.0.borrow_mut().push(Call::Project(a.clone(), dropped));
        }
        Polyhedra.project(a, keep)
    }
}
