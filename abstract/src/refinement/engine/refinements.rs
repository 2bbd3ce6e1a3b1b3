//! The operations on base refinements (PSW §7.1), over any domain.
//!
//! Each result is remembered, so a rule that runs again pays only for what has changed. An empty
//! refinement has no name: it is [`Unreachable`].

use plumbline_semantics::resources::Budget;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::scopes::{Scope, Scopes};
use super::stop::{Reachable, Unreachable};
use crate::domain::{AnyDomain, AnyElement, Constraint, Dim, Linear, Nonlinear};
use crate::refinement::vocabulary::{Place, Root, View};

/// The name of a refinement that is not known to be empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Refinement(u32);

impl Refinement {
    pub(crate) const TOP: Self = Self(0);
}

/// What a type may mention besides its subjects, and which fields of them it may not.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Visible {
    pub(crate) scope: Scope,
    /// A level whose subject is a tuple of arguments, and the last of them that can be seen.
    pub(crate) horizons: Vec<(u32, u32)>,
}

impl From<Scope> for Visible {
    fn from(scope: Scope) -> Self {
        Self { scope, horizons: Vec::new() }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Operation {
    Meet(Refinement, Refinement),
    Join(Refinement, Refinement),
    Widen(Refinement, Refinement, bool),
    Assume(Refinement, Vec<Constraint>),
    Result(Refinement, Place, Nonlinear, Box<[Linear; 2]>),
    Open(Refinement, View),
    Close(Refinement, View, Visible),
}

/// The table of results starts with room for a small program.
const ROOM: usize = 400;

pub(crate) struct Refinements {
    pub(crate) domain: AnyDomain,
    elements: Vec<(AnyElement, Vec<Dim>)>,
    results: FxHashMap<Operation, Reachable<Refinement>>,
    orders: FxHashMap<(Refinement, Refinement), bool>,
    /// The work of the whole analysis, which grows with the time and memory used.
    pub(super) budget: Budget,
}

impl Refinements {
    pub(crate) fn new(domain: AnyDomain, budget: Budget) -> Self {
        let elements = vec![(domain.top(), vec![])];
        Self {
            domain,
            elements,
            results: FxHashMap::with_capacity_and_hasher(ROOM, Default::default()),
            orders: FxHashMap::default(),
            budget,
        }
    }

    pub(crate) fn element(&self, refinement: Refinement) -> &AnyElement {
        &self.elements[refinement.0 as usize].0
    }

    pub(crate) fn dimensions(&self, refinement: Refinement) -> &[Dim] {
        &self.elements[refinement.0 as usize].1
    }

    fn add(&mut self, element: AnyElement) -> Reachable<Refinement> {
        if self.domain.is_bottom(&element) {
            return Err(Unreachable);
        }
        let mut dimensions = self.domain.dimensions(&element);
        dimensions.sort_unstable();
        self.budget.charge(8 + dimensions.len() as u64);
        self.elements.push((element, dimensions));
        Ok(Refinement(self.elements.len() as u32 - 1))
    }

    fn remember(
        &mut self,
        operation: Operation,
        compute: impl FnOnce(&mut Self, &Operation) -> Reachable<Refinement>,
    ) -> Reachable<Refinement> {
        if let Some(&result) = self.results.get(&operation) {
            return result;
        }
        let result = compute(self, &operation);
        self.results.insert(operation, result);
        result
    }

    pub(crate) fn leq(&mut self, a: Refinement, b: Refinement) -> bool {
        let elements = |refinement: Refinement| &self.elements[refinement.0 as usize].0;
        a == b
            || b == Refinement::TOP
            || *self.orders.entry((a, b)).or_insert_with(|| self.domain.leq(elements(a), elements(b)))
    }

    pub(crate) fn meet(&mut self, a: Refinement, b: Refinement) -> Reachable<Refinement> {
        match (a, b) {
            (Refinement::TOP, other) | (other, Refinement::TOP) => Ok(other),
            _ if a == b => Ok(a),
            _ => self.remember(Operation::Meet(a, b), |this, _| {
                this.add(this.domain.meet(this.element(a), this.element(b)))
            }),
        }
    }

    pub(crate) fn join(&mut self, a: Refinement, b: Refinement) -> Refinement {
        if self.leq(b, a) {
            return a;
        }
        if self.leq(a, b) {
            return b;
        }
        let join =
            |this: &mut Self, _: &Operation| this.add(this.domain.join(this.element(a), this.element(b)));
        self.remember(Operation::Join(a, b), join).unwrap_or(a)
    }

    pub(crate) fn join_all(&mut self, all: impl IntoIterator<Item = Refinement>) -> Reachable<Refinement> {
        all.into_iter().reduce(|a, b| self.join(a, b)).ok_or(Unreachable)
    }

    /// `previous ∇ next`, where `next` is above `previous`.
    pub(crate) fn widen(
        &mut self,
        previous: Refinement,
        next: Refinement,
        thresholds: Option<impl Fn(&Self) -> Vec<Constraint>>,
    ) -> Refinement {
        let widened = self.remember(Operation::Widen(previous, next, thresholds.is_some()), |this, _| {
            let (previous, next) = (this.element(previous), this.element(next));
            let thresholds = thresholds.map(|thresholds| thresholds(this));
            let widened = match &thresholds {
                Some(thresholds) => this.domain.widen_with_thresholds(previous, next, thresholds),
                None => this.domain.widen(previous, next),
            };
            this.add(widened)
        });
        widened.unwrap_or(next)
    }

    pub(crate) fn narrow(&mut self, widened: Refinement, recomputed: Refinement) -> Refinement {
        self.add(self.domain.narrow(self.element(widened), self.element(recomputed))).unwrap_or(widened)
    }

    pub(crate) fn assume(&mut self, a: Refinement, constraints: Vec<Constraint>) -> Reachable<Refinement> {
        if constraints.is_empty() {
            return Ok(a);
        }
        self.remember(Operation::Assume(a, constraints), |this, operation| {
            let Operation::Assume(_, constraints) = operation else { return Ok(a) };
            this.add(this.domain.assume_all(this.element(a), constraints))
        })
    }

    /// `a ∧ target = left ∘ right`.
    pub(crate) fn assume_result(
        &mut self,
        a: Refinement,
        target: Place,
        operation: Nonlinear,
        [left, right]: [&Linear; 2],
    ) -> Reachable<Refinement> {
        self.remember(
            Operation::Result(a, target, operation, Box::new([left.clone(), right.clone()])),
            |this, _| {
                this.add(this.domain.assume_result(this.element(a), target.dim(), operation, left, right))
            },
        )
    }

    // ANCHOR: rescoping
    /// `b[x/ν]` at every level: a type's refinement, in terms of the places that a rule works with.
    pub(crate) fn open(&mut self, a: Refinement, view: &View) -> Reachable<Refinement> {
        if a == Refinement::TOP {
            return Ok(a);
        }
        self.remember(Operation::Open(a, View::from_slice(view)), |this, _| {
            this.transport(a, |place| match place.root() {
                root @ Root::Subject(level) => place.rebase(root.into(), *view.get(level as usize)?),
                _ => Some(place),
            })
        })
    }

    /// The way back: the places of the view become subjects, and what is out of scope is forgotten.
    pub(crate) fn close(
        &mut self,
        a: Refinement,
        view: &View,
        visible: &Visible,
        scopes: &Scopes,
    ) -> Reachable<Refinement> {
        self.remember(Operation::Close(a, View::from_slice(view), visible.clone()), |this, _| {
            this.transport(a, |place| {
                let subject =
                    (0..).zip(view).find_map(|(level, &at)| place.rebase(at, Root::Subject(level).into()));
                match subject {
                    Some(subject) => visible.shows(subject).then_some(subject),
                    None => scopes.contains(visible.scope, place.root()).then_some(place),
                }
            })
        })
    }
    // ANCHOR_END: rescoping

    /// Forgets what is out of scope.
    pub(crate) fn restrict(&mut self, a: Refinement, scope: Scope, scopes: &Scopes) -> Reachable<Refinement> {
        if self.dimensions(a).iter().all(|&dim| scopes.contains(scope, Place::of(dim).root())) {
            return Ok(a);
        }
        self.close(a, &View::new(), &scope.into(), scopes)
    }

    /// Moves each place to its image, and forgets those without one.
    fn transport(&mut self, a: Refinement, image: impl Fn(Place) -> Option<Place>) -> Reachable<Refinement> {
        let images: SmallVec<[(Dim, Option<Dim>); 16]> =
            self.dimensions(a).iter().map(|&dim| (dim, image(Place::of(dim)).map(Place::dim))).collect();
        let forgets = images.iter().any(|(_, image)| image.is_none());
        let moves = images.iter().any(|(dim, image)| image.is_some_and(|image| image != *dim));
        let image = |dim: Dim| {
            images.binary_search_by_key(&dim, |pair| pair.0).ok().and_then(|index| images[index].1)
        };
        if !forgets && !moves {
            return Ok(a);
        }
        let mut element = self.element(a).clone();
        if forgets {
            element = self.domain.project(&element, &|dim| image(dim).is_some());
        }
        if moves {
            element = self.domain.rename(&element, &|dim| image(dim).unwrap_or(dim));
        }
        self.add(element)
    }
}

impl Visible {
    /// Whether a subject is on this side of every horizon.
    fn shows(&self, subject: Place) -> bool {
        self.horizons.iter().all(|&(level, last)| {
            subject.root() != Root::Subject(level)
                || subject.fields().next().is_none_or(|field| field <= last)
        })
    }
}
