//! The checker's reasoning about integers. It always uses a built-in domain, never the user's own.

use std::borrow::Cow;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::resources::Budget;
use rustc_hash::FxHashMap;

use crate::domain::{
    self, AnyDomain, AnyElement, Constraint, Dim, Disjunction, Linear, Nonlinear, Polyhedra, Polyhedron,
    Relation,
};
use crate::refinement::vocabulary::{Place, Root, View};

/// A disjunction of conjunctions.
pub(super) type Formula = Vec<Vec<Constraint>>;

/// What is known of some places. Where an operation finds that no values fit, it gives `None`.
pub(super) type Fact = AnyElement;

type Test<'a> = &'a dyn Fn(&Fact) -> bool;

/// The base refinements of a typing.
#[derive(Clone)]
pub(super) enum Refinements {
    /// Each is a [`Polyhedron`], which needs no translation.
    Polyhedra(Vec<AnyElement>),
    Formulas(Vec<Formula>),
}

impl Refinements {
    pub(super) fn of(domain: &AnyDomain, elements: Vec<AnyElement>) -> Self {
        if elements.iter().all(|element| element.try_get::<Polyhedron>().is_some()) {
            Self::Polyhedra(elements)
        } else {
            Self::Formulas(elements.iter().map(|element| domain.constraints(element)).collect())
        }
    }

    pub(super) fn formulas(&self) -> Cow<'_, [Formula]> {
        match self {
            Self::Polyhedra(elements) => {
                let domain = AnyDomain::new(Polyhedra);
                elements.iter().map(|element| domain.constraints(element)).collect()
            }
            Self::Formulas(formulas) => formulas.into(),
        }
    }

    // ANCHOR: logics
    /// The logic to try first: polyhedra, with cases and congruences if the typing may need them.
    /// Then those to fall back on: the built-in domain of this name, and those with more cases.
    pub(super) fn logics(&self, inferred_by: &str) -> (Logic, impl Iterator<Item = Logic>) {
        let formulas = if let Self::Formulas(formulas) = self { &formulas[..] } else { &[] };
        let relations = || formulas.iter().flatten().flatten().map(|constraint| &constraint.relation);
        let congruences = inferred_by.contains("congruence")
            || relations().any(|relation| matches!(relation, Relation::MultipleOf(_)));
        let most = formulas.iter().map(Vec::len).max().unwrap_or(1);
        let splits = most > 1
            || inferred_by.contains("disjunctive")
            || relations().any(|relation| *relation == Relation::NonZero);

        let convex = if congruences { "polyhedra+congruence" } else { "polyhedra" };
        let cases = most.max(Disjunction::DEFAULT_LIMIT.get());
        let with_cases = |limit: usize| format!("disjunctive-{}-{convex}", limit.min(u8::MAX.into()));
        let first = if splits { with_cases(cases) } else { convex.to_owned() };
        let first = domain::named(&first).expect("these are built-in domains");
        let tried = first.name();
        let others = [inferred_by.to_owned(), with_cases(cases.saturating_mul(4))].into_iter();
        // The path condition is a meet of several types, which multiplies their cases.
        let others = others.chain(splits.then(|| with_cases(usize::MAX)));
        let others = others.filter_map(|name| domain::named(&name).ok());
        (self.in_domain(first), others.filter(move |it| it.name() != tried).map(|it| self.in_domain(it)))
    }
    // ANCHOR_END: logics

    /// A domain may weaken a formula that it cannot express. It is then the weaker typing that is checked.
    fn in_domain(&self, domain: AnyDomain) -> Logic {
        let elements = match self {
            Self::Polyhedra(elements) if domain.top().try_get::<Polyhedron>().is_some() => elements.clone(),
            _ => self.formulas().iter().map(|formula| domain.satisfying(formula)).collect(),
        };
        let top = domain.top();
        let refinement = |element| {
            let dimensions = domain.dimensions(&element);
            Refinement { is_true: dimensions.is_empty() && domain.leq(&top, &element), element, dimensions }
        };
        let refinements = elements.into_iter().map(refinement).collect();
        Logic { domain, top, refinements, opened: FxHashMap::default(), splits: Cap::Splits.usual() }
    }
}

struct Refinement {
    element: AnyElement,
    dimensions: Vec<Dim>,
    is_true: bool,
}

/// The refinements of a typing in one built-in domain, with the operations that the rules need.
pub(super) struct Logic {
    domain: AnyDomain,
    top: Fact,
    refinements: Vec<Refinement>,
    opened: FxHashMap<(usize, View), Fact>,
    splits: usize,
}

impl Logic {
    pub(super) fn with_caps(self, caps: &Caps) -> Self {
        Self { splits: caps.get(Cap::Splits), ..self }
    }

    pub(super) fn top(&self) -> Fact {
        self.top.clone()
    }

    pub(super) fn is_true(&self, refinement: usize) -> bool {
        self.refinements[refinement].is_true
    }

    pub(super) fn places(&self, refinement: usize) -> impl Iterator<Item = Place> {
        self.refinements[refinement].dimensions.iter().copied().map(Place::of)
    }

    /// `b[x/ν]` at every level. The view's roots must be distinct, and out of the refinement's scope.
    pub(super) fn open(&mut self, refinement: usize, view: &View) -> Fact {
        let substitute = |dim| match Place::of(dim).root() {
            root @ Root::Subject(level) => {
                let place = Place::of(dim).rebase(root.into(), view[level as usize]);
                place.expect("a view consists of roots").dim()
            }
            _ => dim,
        };
        let Refinement { element, dimensions, .. } = &self.refinements[refinement];
        if dimensions.iter().all(|&dim| substitute(dim) == dim) {
            return element.clone();
        }
        let opened = self.opened.entry((refinement, view.clone()));
        opened.or_insert_with(|| self.domain.rename(element, &substitute)).clone()
    }

    pub(super) fn possible(&self, fact: Fact) -> Option<Fact> {
        (!self.domain.is_bottom(&fact)).then_some(fact)
    }

    pub(super) fn both(&self, a: &Fact, b: &Fact) -> Option<Fact> {
        self.possible(self.domain.meet(a, b))
    }

    /// A fact that follows from each of these.
    pub(super) fn any(&self, facts: impl IntoIterator<Item = Fact>) -> Option<Fact> {
        let either = |a, b| match (self.domain.leq(&b, &a), &a, &b) {
            (true, ..) => a,
            (_, below, above) if self.domain.leq(below, above) => b,
            _ => self.domain.join(&a, &b),
        };
        self.possible(facts.into_iter().reduce(either)?)
    }

    pub(super) fn assume(&self, fact: &Fact, constraints: &[Constraint]) -> Option<Fact> {
        if constraints.is_empty() {
            return Some(fact.clone());
        }
        self.possible(self.domain.assume_all(fact, constraints))
    }

    /// `fact ∧ target = left ∘ right`, for a target that the fact does not mention.
    pub(super) fn assume_result(
        &self,
        fact: &Fact,
        target: Place,
        operation: Nonlinear,
        [left, right]: [&Linear; 2],
    ) -> Option<Fact> {
        self.possible(self.domain.assume_result(fact, target.dim(), operation, left, right))
    }

    pub(super) fn entails(&self, fact: &Fact, constraint: &Constraint) -> bool {
        let refuted = |case: &Constraint| self.domain.is_bottom(&self.domain.assume(fact, case));
        self.domain.entails(fact, constraint)
            || constraint.negation().is_some_and(|cases| cases.iter().all(refuted))
    }

    /// `a ⊑ b`. Domains are incomplete over the integers, so there are three ways, from cheap to dear.
    pub(super) fn implies(&self, a: &Fact, b: &Fact) -> bool {
        if self.domain.leq(a, b) {
            return true;
        }
        let dimensions = self.domain.dimensions(b);
        let projected = self.domain.project(a, &|dim| dimensions.contains(&dim));
        self.domain.leq(&projected, b) || self.implies_unless(a, b, &|_| false)
    }

    /// Whether each part of `a` lies within `b`, or else is impossible.
    pub(super) fn implies_unless(&self, a: &Fact, b: &Fact, is_impossible: Test<'_>) -> bool {
        self.covered(a, &self.domain.constraints(b), is_impossible, &mut Budget::new(self.splits as u64))
    }

    /// Whether each part of `a` that lies outside the first case lies within the others.
    fn covered(
        &self,
        a: &Fact,
        cases: &[Vec<Constraint>],
        is_impossible: Test<'_>,
        splits: &mut Budget,
    ) -> bool {
        let Some((first, others)) = cases.split_first() else { return is_impossible(a) };
        if self.assume(a, first).is_none() {
            return self.covered(a, others, is_impossible, splits);
        }
        let mut inside = a.clone();
        for constraint in first.iter().filter(|constraint| !self.entails(a, constraint)) {
            let outside = match constraint.negation() {
                Some(negation) => negation.into_iter().filter_map(|it| self.assume(&inside, &[it])).collect(),
                None if self.entails(&inside, constraint) => vec![],
                None => vec![inside.clone()],
            };
            for part in outside {
                if splits.spend(1).is_err() || !self.covered(&part, others, is_impossible, splits) {
                    return false;
                }
            }
            let Some(rest) = self.assume(&inside, std::slice::from_ref(constraint)) else { break };
            inside = rest;
        }
        true
    }

    /// The part of `b` that does not follow from `a`, as text.
    pub(super) fn show_gap(&self, a: &Fact, b: &Fact, name: &dyn Fn(Dim) -> String) -> String {
        let mut cases = self.domain.constraints(b);
        if let [only] = &mut cases[..] {
            only.retain(|constraint| !self.entails(a, constraint));
        }
        let show =
            |case: &Vec<Constraint>| case.iter().map(|it| it.show(name)).collect::<Vec<_>>().join(" && ");
        cases.iter().map(show).reduce(|a, b| format!("{a} || {b}")).unwrap_or_else(|| "false".to_owned())
    }
}
