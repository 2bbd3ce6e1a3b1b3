//! Faults that need a relational domain, or elements that can change.

use std::cell::RefCell;
use std::rc::Rc;

use plumbline_abstract::domain::{AnyDomain, Constraint, Dim, Domain, Int, Linear, Octagon, Octagons};
use plumbline_proptests::laws::{Law, Settings};

use crate::laws::first_with;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Subtle {
    WidenCloses,
    MeetWorksInPlace,
    JoinGivesUpPastTwoDimensions,
    OrderGivesUpIfMuchIsLost,
}

type Shared = Rc<RefCell<Octagon>>;

fn shared(octagon: Octagon) -> Shared {
    Rc::new(octagon.into())
}

impl Domain for Subtle {
    type Element = Shared;

    fn name(&self) -> String {
        format!("{self:?}")
    }

    fn top(&self) -> Shared {
        shared(Octagons.top())
    }

    fn is_bottom(&self, a: &Shared) -> bool {
        Octagons.is_bottom(&a.borrow())
    }

    fn contains(&self, a: &Shared, point: &dyn Fn(Dim) -> Int) -> bool {
        Octagons.contains(&a.borrow(), point)
    }

    fn leq(&self, a: &Shared, b: &Shared) -> bool {
        let gives_up = *self == Self::OrderGivesUpIfMuchIsLost
            && self.dimensions(a).len() > self.dimensions(b).len() + 1;
        !gives_up && Octagons.leq(&a.borrow(), &b.borrow())
    }

    fn join(&self, a: &Shared, b: &Shared) -> Shared {
        let is_large = |it| self.dimensions(it).len() > 2;
        let gives_up = *self == Self::JoinGivesUpPastTwoDimensions && is_large(a) && is_large(b);
        if gives_up { self.top() } else { shared(Octagons.join(&a.borrow(), &b.borrow())) }
    }

    fn meet(&self, a: &Shared, b: &Shared) -> Shared {
        let result = Octagons.meet(&a.borrow(), &b.borrow());
        if *self == Self::MeetWorksInPlace {
            a.replace(result.clone());
        }
        shared(result)
    }

    fn widen(&self, a: &Shared, b: &Shared) -> Shared {
        let (a, b) = (&*a.borrow(), &*b.borrow());
        if *self != Self::WidenCloses || Octagons.is_bottom(a) {
            return shared(Octagons.widen(a, b));
        }
        // `bounds` reads the closure, so a bound that was dropped comes back by way of the others.
        let dims =
            Vec::from_iter(Octagons.dimensions(a).into_iter().map(Linear::from).chain([Linear::default()]));
        let differences = dims.iter().flat_map(|x| dims.iter().map(move |y| x - y));
        let stable = differences.filter_map(|it| {
            let high = Octagons
                .bounds(a, &it)
                .high
                .filter(|high| Octagons.bounds(b, &it).high.as_ref() == Some(high))?;
            Some(Constraint::at_most(&it, &high.into()))
        });
        shared(Octagons.assume_all(&Octagons.top(), &Vec::from_iter(stable)))
    }

    fn assume(&self, a: &Shared, constraint: &Constraint) -> Shared {
        shared(Octagons.assume(&a.borrow(), constraint))
    }

    fn project(&self, a: &Shared, keep: &dyn Fn(Dim) -> bool) -> Shared {
        shared(Octagons.project(&a.borrow(), keep))
    }

    fn rename(&self, a: &Shared, rename: &dyn Fn(Dim) -> Dim) -> Shared {
        shared(Octagons.rename(&a.borrow(), rename))
    }

    fn dimensions(&self, a: &Shared) -> Vec<Dim> {
        Octagons.dimensions(&a.borrow())
    }
}

#[test]
fn each_breaks_its_law() {
    for (fault, law, operation) in [
        (Subtle::WidenCloses, Law::Stabilises, "widen"),
        (Subtle::MeetWorksInPlace, Law::Persistent, "meet"),
        (Subtle::JoinGivesUpPastTwoDimensions, Law::Associative, "join"),
        (Subtle::OrderGivesUpIfMuchIsLost, Law::Transitive, "leq"),
    ] {
        let mut settings = Settings::default();
        settings.dimensions = 5;
        let report =
            first_with(&AnyDomain::new(fault), settings, |it| (it.law, it.operation) == (law, operation));
        assert!(law != Law::Associative || report.holds(), "{report}");
    }
}
