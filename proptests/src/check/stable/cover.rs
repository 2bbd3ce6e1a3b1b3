//! Whether an analysis covers the facts of a run, subterm by subterm.

use plumbline_abstract::correlations::Correlation;
use plumbline_abstract::pointwise::{
    BinaryRelation, Calls, Observer, Pointwise, Solver, Symbolic, analyse_capped,
};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::stable::{Form, Name, Term, Type, Value};
use rustc_hash::FxHashMap;

use super::collect::{Collection, Fact};
use crate::check::Settings;

/// The solver's steps for the facts of one run, for each step of fuel.
const SOLVER_STEPS: u64 = 40;

/// The rules of the analysis, as coverage names them.
pub(super) const RULES: [&str; 11] = [
    "variable",
    "constant",
    "let",
    "lambda",
    "fix",
    "apply",
    "pair",
    "project",
    "inject",
    "match",
    "primitive",
];

pub(super) fn rule(term: &Term) -> &'static str {
    match term.form() {
        Form::Variable(_) => "variable",
        Form::Unit | Form::Opaque(_) => "constant",
        Form::Let(..) => "let",
        Form::Lambda(..) => "lambda",
        Form::Fix(..) => "fix",
        Form::Apply(..) => "apply",
        Form::Pair(_) => "pair",
        Form::Project(..) => "project",
        Form::Inject(..) => "inject",
        Form::Match(..) => "match",
        Form::Primitive(..) => "primitive",
    }
}

/// Whether a relation holds of two values. `None` if the budget of the test is spent.
pub(crate) type Membership<'a, R> = Box<dyn FnMut(&R, &Value, &Value) -> Option<bool> + 'a>;

/// Binary relations with a concretisation.
pub(crate) trait Concretised: BinaryRelation + 'static {
    /// Whether it is sound for well-typed terms only.
    const TYPED: bool;

    fn membership(calls: &dyn Calls, steps: u64) -> Membership<'_, Self>;

    fn is_well_formed(&self, left: &Type, right: &Type) -> bool;
}

impl Concretised for Symbolic {
    const TYPED: bool = false;

    fn membership(calls: &dyn Calls, steps: u64) -> Membership<'_, Self> {
        let mut solver = Solver::new(calls, steps);
        Box::new(move |relation, left, right| {
            Some(solver.relates(relation, left, right)).filter(|&related| !related || !solver.is_spent())
        })
    }

    /// These relations are untyped.
    fn is_well_formed(&self, _: &Type, _: &Type) -> bool {
        true
    }
}

impl Concretised for Correlation {
    const TYPED: bool = true;

    fn membership(calls: &dyn Calls, _: u64) -> Membership<'_, Self> {
        Box::new(move |correlation, left, right| Some(correlation.relates(left, right, calls)))
    }

    fn is_well_formed(&self, left: &Type, right: &Type) -> bool {
        Self::is_well_formed(self, left, right)
    }
}

/// What the analysis found for each subterm, by address, and for each bound variable.
pub(super) struct Analysed<R> {
    terms: FxHashMap<usize, Pointwise<R>>,
    pub(super) bindings: FxHashMap<Name, R>,
}

impl<R: BinaryRelation> Observer<R> for Analysed<R> {
    fn term(&mut self, term: &Term, relation: &Pointwise<R>) {
        self.terms.insert(term.address(), relation.clone());
    }

    fn binding(&mut self, x: Name, relation: &Pointwise<R>) {
        self.bindings.insert(x, relation.this().clone());
    }
}

/// How a test of all the facts of a run ends.
pub(super) enum Cover<'a> {
    Complete,
    Undecided,
    Misses(&'a Fact),
}

impl<R: Concretised> Analysed<R> {
    /// The term's binders must be distinct, and it must not share subterms.
    pub(super) fn new(term: &Term, caps: &Caps) -> Self {
        let mut analysed = Self { terms: FxHashMap::default(), bindings: FxHashMap::default() };
        analyse_capped(term, &mut analysed, caps);
        analysed
    }

    pub(super) fn at(&self, term: &Term) -> &Pointwise<R> {
        &self.terms[&term.address()]
    }

    /// Whether the analysis plainly says nothing of a subterm.
    pub(super) fn is_top(&self, term: &Term) -> bool {
        Pointwise::top().is_included_in(self.at(term))
    }

    pub(super) fn cover<'a>(&self, collection: &'a Collection, fuel: u64) -> Cover<'a> {
        let steps = fuel.max(Settings::FUEL).saturating_mul(SOLVER_STEPS);
        let (mut membership, mut decided) = (R::membership(collection, steps), true);
        let mut relates = |relation: &R, left: &Value, right: &Value| {
            let answer = membership(relation, left, right);
            decided &= answer.is_some();
            answer != Some(false)
        };
        let missed =
            |fact: &&Fact| !self.at(&fact.term).contains(&fact.substitution, &fact.value, &mut relates);
        match collection.facts.iter().find(missed) {
            Some(fact) => Cover::Misses(fact),
            None if decided => Cover::Complete,
            None => Cover::Undecided,
        }
    }
}
