//! The theorems of Montagu and Jensen (2020), on one open or closed term.

use std::hash::BuildHasher;

use plumbline_abstract::correlations::Correlation;
use plumbline_abstract::pointwise::Symbolic;
use plumbline_semantics::caps::Caps;
use plumbline_semantics::dataflow::{self, Location, Node};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::Constructor;
use plumbline_semantics::stable::{
    Derivation, Environment, Extent, Form, Halt, Name, Opaque, Relation, Runner,
};
use plumbline_semantics::stable::{Substitution, Term, Type, Undecided, Value, World};
use plumbline_semantics::stable::{denote, evaluate, outputs, step};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::{Options, Order, load};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use rustc_hash::FxBuildHasher;

use super::Concretised;
use super::collect::Collection;
use super::cover::{Analysed, Cover};
use super::derivations::Prover;
use crate::generate::{Constraint, TermCase};

/// The fuel of one run of the small-step semantics. The others get multiples of it.
const FUEL: u64 = 400;
/// The largest term whose `GATHER`s are also tested by their definition.
const RECHECKED_SIZE: u32 = 16;
/// The random derivations for each term.
const DERIVATIONS: usize = 8;

/// What [`check_term`] was able to test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TermReport {
    /// Whether every property was decided. If not, a budget ran out, and none of the others failed.
    pub conclusive: bool,
    /// How many values the term has under its substitution.
    pub outputs: usize,
    /// Whether the arguments of its arrows were exhausted or sampled.
    pub arguments: Extent,
    /// The values of subterms that the abstractions were tested on.
    pub facts: usize,
    /// How often a value of the term was found in the conclusion of a random derivation.
    #[doc(hidden)]
    pub derived: usize,
}

enum Stop {
    Undecided,
    Violation(String),
}

impl From<Undecided> for Stop {
    fn from(_: Undecided) -> Self {
        Self::Undecided
    }
}

type Property = Result<(), Stop>;

fn require(holds: bool, violation: impl FnOnce() -> String) -> Property {
    if holds { Ok(()) } else { Err(Stop::Violation(violation())) }
}

/// Tests adequacy (Theorem 4.7), Lemma 4.3, stability and well-formedness, the agreement of the small-step
/// semantics with the machine and the data flow semantics, and that both abstractions cover the run.
///
/// # Errors
/// A description of the property that fails.
pub fn check_term(case: &TermCase) -> Result<TermReport, String> {
    let mut report = TermReport::default();
    let closed = case.term.close(&case.substitution).ok_or("the substitution does not close the term")?;
    let reduced = evaluate(&closed, &mut world(case, FUEL));
    let properties = [
        steps_agree(case, &closed, &reduced),
        machine_agrees(case, &closed, &reduced),
        denotation_is_adequate(case, &closed, &mut report),
        abstractions_cover(case, &reduced, &mut report),
    ];
    report.conclusive = properties.iter().all(Result::is_ok);
    let violation =
        |property| if let Err(Stop::Violation(violation)) = property { Some(violation) } else { None };
    properties.into_iter().find_map(violation).map_or(Ok(report), Err)
}

fn world(case: &TermCase, fuel: u64) -> World {
    World::new(fuel).with_draws(&case.draws)
}

/// `evaluate` is repeated `step`.
fn steps_agree(case: &TermCase, closed: &Term, reduced: &Result<Value, Halt>) -> Property {
    let endless = matches!(reduced, Err(Halt::Diverges | Halt::OutOfFuel));
    let (mut term, world) = (closed.clone(), &mut world(case, if endless { FUEL / 8 } else { FUEL }));
    let stepped = loop {
        match step(&term, world) {
            Ok(Some(next)) => term = next,
            end => break end.map(|_| term),
        }
    };
    let expected = if endless { &Err(Halt::OutOfFuel) } else { reduced };
    require(stepped == *expected, || format!("single steps give {stepped:?}, and not {reduced:?}"))
}

fn machine_agrees(case: &TermCase, closed: &Term, reduced: &Result<Value, Halt>) -> Property {
    // The pair keeps the parameters of a function from becoming those of `main`.
    let text = format!("type ('a, 'b) sum = Inj1 of 'a | Inj2 of 'b\nlet main _ = ({closed}, ())");
    if *reduced == Err(Halt::OutOfFuel) || text.contains("<a large") {
        return Err(Stop::Undecided);
    }
    let options = Options::default().with_types(case.simple_type.is_some()).with_order(Order::Papers);
    let program =
        load(&text, &options).map_err(|error| Stop::Violation(format!("it does not load: {error}")))?;
    let stimulus = Stimulus { inputs: vec![Datum::Int(0.into())], draws: case.draws.clone() };
    let diverges = *reduced == Err(Halt::Diverges);
    let trace = operational::trace(&program, &stimulus, if diverges { FUEL } else { FUEL * 100 });
    let agree = match (&trace.outcome, reduced) {
        (Outcome::Value(datum), Ok(value)) => denotes(&Term::pair(value.clone(), Term::unit()), datum),
        (Outcome::Failure(failure), Err(Halt::Failure(kind, _))) => failure.kind == *kind,
        (outcome, _) => diverges && *outcome == Outcome::OutOfFuel,
    };
    require(agree, || format!("the machine gives {:?}, and not {reduced:?}", trace.outcome))?;

    let work = if diverges { FUEL } else { FUEL * 1_000 };
    let map = dataflow::evaluate(&program, &trace, &dataflow::Settings::new(Engine::default(), work));
    let root = map.get(Node { stack: Stack::EMPTY, location: Location::Expression(program.root()) });
    let agree = match &trace.outcome {
        Outcome::OutOfFuel => root.is_bottom() && map.failure().is_none(),
        _ if !map.is_complete() => return Err(Stop::Undecided),
        Outcome::Value(datum) => root.agrees_with(datum) && map.failure().is_none(),
        Outcome::Failure(failure) => map.failure() == Some(*failure),
        Outcome::Rejected => false,
    };
    require(agree, || format!("the data flow semantics gives {root:?}, and not {reduced:?}"))
}

/// Whether the machine's result is this value.
fn denotes(value: &Value, datum: &Datum) -> bool {
    match (value.form(), datum) {
        (Form::Lambda(..) | Form::Fix(..), Datum::Function)
        | (Form::Unit, Datum::Data(Constructor::Unit, _)) => true,
        (Form::Opaque(Opaque::Int(m)), Datum::Int(n)) => m == n,
        (Form::Pair(parts), Datum::Data(Constructor::Tuple(2), fields)) => {
            parts.iter().zip(fields).all(|(part, field)| denotes(part, field))
        }
        (Form::Inject(index, payload), Datum::Data(Constructor::Variant(variant), fields)) => {
            *index as u32 == variant.tag && denotes(payload, &fields[0])
        }
        _ => false,
    }
}

fn all_outputs(closed: &Term) -> Result<Vec<Value>, Stop> {
    match outputs(closed, &mut World::new(FUEL * 4))? {
        (values, Extent::Exhaustive) => Ok(values),
        (_, Extent::Sampled) => Err(Stop::Undecided),
    }
}

/// The environment of relations, and whether the substitution is in its denotation. The second is
/// found by reduction alone.
fn environment(case: &TermCase) -> Result<(Environment, bool), Stop> {
    let (mut environment, mut admissible) = (Environment::default(), true);
    for (x, _, constraint) in &case.environment {
        let value = &case.substitution[x];
        let (relation, holds) = match constraint {
            Constraint::Any => (Relation::top(), true),
            Constraint::Case(index) => (
                Relation::top().inject(*index),
                matches!(value.form(), Form::Inject(case, _) if case == index),
            ),
            Constraint::ValueOf(term) => {
                let closed = term.close(&case.substitution).expect("it mentions only earlier variables");
                (denote(term, &environment), all_outputs(&closed)?.contains(value))
            }
        };
        environment = environment.with(*x, relation);
        admissible &= holds;
    }
    Ok((environment, admissible))
}

fn denotation_is_adequate(case: &TermCase, closed: &Term, report: &mut TermReport) -> Property {
    let (environment, admissible) = environment(case)?;
    let (relation, domain) = (denote(&case.term, &environment), environment.domain());
    require(environment.is_well_formed() && relation.is_well_formed(&domain), || {
        "it is not well formed".into()
    })?;

    let values = all_outputs(closed)?;
    let expected = if admissible { &values[..] } else { &[] };
    report.outputs = expected.len();
    let has_image = |what: &str, runner: &mut Runner, relation: &Relation, substitution: &Substitution| {
        let image = runner.image(relation, substitution, &mut World::new(FUEL * 200))?;
        let equal = image.len() == expected.len() && image.iter().all(|value| expected.contains(value));
        if runner.draws() == Extent::Sampled {
            return Err(Stop::Undecided);
        }
        require(equal, || format!("{what} has the values {image:?}, and not {expected:?}"))
    };
    let mut runner = Runner::default().with_trials(64);
    has_image("the denotation", &mut runner, &relation, &case.substitution)?;
    report.arguments = runner.arguments();

    let quick = &mut Runner::default().with_trials(0);
    let others = case
        .substitution
        .values()
        .cloned()
        .chain([Term::bool(true), Term::pair(closed.clone(), Term::unit())]);
    for value in values.iter().cloned().chain(others.filter(Term::is_value)) {
        let member = quick.contains(&relation, &case.substitution, &value, &mut World::new(FUEL * 200))?;
        require(member == expected.contains(&value), || format!("membership of {value} is {member}"))?;
    }

    // The names that come next are those that the term binds.
    let outside: Vec<_> = (0..).map(Name).filter(|x| !domain.contains(x)).take(4).collect();
    let extended =
        outside[..3].iter().fold(case.substitution.clone(), |more, &x| more.update(x, Term::int(x.0)));
    has_image("an extension", quick, &relation, &extended)?;
    has_image(
        "a transposition outside the support",
        quick,
        &relation.transpose(outside[0], outside[3]),
        &extended,
    )?;
    if let Some(&x) = domain.get_max() {
        let moved = case.substitution.without(&x).update(outside[0], case.substitution[&x].clone());
        has_image("a transposition of both sides", quick, &relation.transpose(x, outside[0]), &moved)?;
    }
    if case.term.size() <= RECHECKED_SIZE {
        has_image(
            "the definition of GATHER",
            &mut quick.clone().rechecking(),
            &relation,
            &case.substitution,
        )?;
    }

    let term = case.term.with_distinct_binders(domain);
    let derived = Derivation::of_denotation(&term).check(&environment, &term, &[]);
    let derived = derived.map_err(|rejection| Stop::Violation(rejection.to_string()))?;
    has_image("the logic's conclusion", quick, &derived.relation, &case.substitution)?;
    derivations_include(case, &term, &environment, expected, report)
}

/// Lemma 4.3: whatever is derived of a term includes its denotation, whose `values` are given.
///
/// A conclusion such as `APP(⊤, ⊤)` cannot be run, so only the questions with an answer are counted.
fn derivations_include(
    case: &TermCase,
    term: &Term,
    environment: &Environment,
    values: &[Value],
    report: &mut TermReport,
) -> Property {
    let mut prover = Prover(ChaCha8Rng::seed_from_u64(FxBuildHasher.hash_one(term.to_string())));
    for _ in 0..DERIVATIONS {
        let (derivation, relation) = prover.prove(environment, term);
        for value in values {
            let (mut runner, world) = (Runner::default().with_trials(16), &mut World::new(FUEL * 20));
            if let Ok(member) = runner.contains(&relation, &case.substitution, value, world) {
                require(member, || format!("{derivation} concludes {relation}, which lacks {value}"))?;
                report.derived += 1;
            }
        }
    }
    Ok(())
}

fn abstractions_cover(case: &TermCase, reduced: &Result<Value, Halt>, report: &mut TermReport) -> Property {
    let term = unshared(&case.term).with_distinct_binders(case.substitution.keys().copied());
    let typed = case.simple_type.is_some();
    let (result, collection) = Collection::of_run(&term, &case.substitution, typed, &mut world(case, FUEL));
    let unfinished = |result: &Result<_, _>| matches!(result, Err(Halt::OutOfFuel | Halt::Diverges));
    let agree = unfinished(&result)
        || *reduced == Err(Halt::OutOfFuel)
        || result.as_ref().ok() == reduced.as_ref().ok();
    require(agree, || format!("the collecting run gives {result:?}, and not {reduced:?}"))?;
    report.facts = collection.facts.len();
    let pointwise = covers::<Symbolic>(case, &term, &collection);
    if typed {
        covers::<Correlation>(case, &term, &collection)?;
    }
    pointwise
}

fn unshared(term: &Term) -> Term {
    term.edit_parts(|_, part| *part = unshared(part))
}

fn covers<R: Concretised>(case: &TermCase, term: &Term, collection: &Collection) -> Property {
    let analysed = Analysed::<R>::new(term, &Caps::USUAL);
    if let Some(result) = &case.simple_type {
        let whole = analysed.at(term);
        let fits = |(x, of_type, _): &(Name, Type, _)| whole.get(*x).is_well_formed(of_type, result);
        let well_formed =
            whole.this().is_well_formed(&Type::Unit, result) && case.environment.iter().all(fits);
        require(well_formed, || format!("{whole} is not well formed"))?;
    }
    match analysed.cover(collection, crate::check::Settings::FUEL) {
        Cover::Complete => Ok(()),
        Cover::Undecided => Err(Stop::Undecided),
        Cover::Misses(fact) => Err(Stop::Violation(format!(
            "{} misses the value {} of {} under {:?}",
            analysed.at(&fact.term),
            fact.value,
            fact.term,
            fact.substitution
        ))),
    }
}
