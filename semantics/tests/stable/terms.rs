//! Fig. 1, and the laws of transposition on terms (§3).

use plumbline_semantics::program::FailureKind;
use plumbline_semantics::stable::{Halt, Index, evaluate, step};

use super::*;

fn steps(term: &Term) -> Vec<String> {
    let next = |term: &Term| step(term, &mut world()).unwrap();
    std::iter::successors(next(term), next).map(|term| term.to_string()).collect()
}

#[test]
fn reduction_goes_from_left_to_right() {
    let first = Term::let_in(Y, Term::int(1), Term::pair(var(Y), var(Y)));
    let second = Form::Match(Term::bool(true), [(Y, Term::int(2)), (Y, var(Y))]);
    let term = Term::pair(Term::project(Index::Second, first), Term::apply(identity(), second.into()));
    assert_eq!(
        steps(&term),
        [
            "((snd (1, 1)), ((fun x0 -> x0) (match (Inj2 ()) with Inj1 x1 -> 2 | Inj2 x1 -> x1)))",
            "(1, ((fun x0 -> x0) (match (Inj2 ()) with Inj1 x1 -> 2 | Inj2 x1 -> x1)))",
            "(1, ((fun x0 -> x0) ()))",
            "(1, ())",
        ]
    );
}

#[test]
fn a_fixed_point_unfolds_when_it_is_applied() {
    let itself = Term::from(Form::Fix(Y, Term::lambda(X, var(Y))));
    assert_eq!(steps(&itself), [""; 0]);
    assert_eq!(
        steps(&Term::apply(itself.clone(), Term::unit())),
        [format!("((fun x0 -> {itself}) ())"), itself.to_string()]
    );
}

#[test]
fn stuck_divergent_and_unfinished_runs_differ() {
    let stuck = Term::project(Index::First, Term::unit());
    assert_eq!(evaluate(&stuck, &mut world()), Err(Halt::Failure(FailureKind::WrongSort, None)));
    assert_eq!(evaluate(&omega(), &mut world()), Err(Halt::Diverges));
    let count = Term::apply(var(Y), operation(Operator::Add, [var(X), Term::int(1)]));
    let count = Term::apply(Form::Fix(Y, Term::lambda(X, count)).into(), Term::int(0));
    assert_eq!(evaluate(&count, &mut world()), Err(Halt::OutOfFuel));
}

#[test]
fn a_repeated_call_is_no_loop_if_it_returned_or_drew() {
    let call = Term::apply(identity(), Term::unit());
    assert!(evaluate(&Term::tuple(std::iter::repeat_n(call, 5)), &mut world()).is_ok());
    let retry =
        Form::Match(operation(Operator::RandomBool, []), [(Z, Term::apply(var(Y), var(X))), (Z, var(X))]);
    let retry = Term::apply(Form::Fix(Y, Term::lambda(X, retry.into())).into(), Term::unit());
    let draws = [0, 0, 0, 0, 0, 1].map(Into::into);
    assert_eq!(evaluate(&retry, &mut world().with_draws(&draws)), Ok(Term::unit()));
}

#[test]
fn equality_is_alpha_equivalence() {
    let function = |x, y, result| Term::lambda(x, Term::lambda(y, var(result)));
    assert_eq!(function(X, Y, X), function(Y, X, Y));
    assert_eq!(function(X, Y, Y), function(X, X, X));
    assert_ne!(function(X, Y, X), function(X, X, X));
    assert_ne!(function(X, Y, Z), function(Z, Y, Z));
    assert_ne!(var(X), var(Y));
    let shadowing = Term::let_in(X, var(X), function(X, X, X));
    assert_eq!(shadowing.with_distinct_binders([Y]), shadowing);
    assert_eq!(
        shadowing.with_distinct_binders([Y]).to_string(),
        "(let x2 = x0 in (fun x3 -> (fun x4 -> x4)))"
    );
}

#[test]
fn transposition_obeys_its_laws() {
    let names = [X, Y, Z, Name(3), Name(4)];
    let term = Term::let_in(Z, var(X), Term::lambda(X, Term::pair(var(Z), Term::apply(var(X), var(Y)))));
    let pairs = || names.into_iter().flat_map(|a| names.map(|b| (a, b)));
    for (a, b) in pairs() {
        let swapped = term.transpose(a, b);
        assert_eq!(swapped.transpose(a, b).to_string(), term.to_string());
        assert_eq!(swapped.to_string(), term.transpose(b, a).to_string());
        // Lemma 3.2: the free variables are the least supporting set.
        assert_eq!(swapped == term, a == b || ![a, b].iter().any(|x| term.free().contains(x)));
        for (c, d) in pairs() {
            assert_eq!(
                term.transpose(c, d).transpose(a, b),
                swapped.transpose(c.transpose(a, b), d.transpose(a, b))
            );
        }
    }
}

#[test]
fn deep_and_heavily_shared_values_are_compared_and_freed() {
    let long = || Term::list((0..200_000).map(Term::int));
    assert_eq!(long(), long());
    let doubled = |leaf| (0..200).fold(Term::int(leaf), |half, _| Term::pair(half.clone(), half));
    assert_eq!(doubled(1), doubled(1));
    assert_ne!(doubled(1), doubled(2));
}
