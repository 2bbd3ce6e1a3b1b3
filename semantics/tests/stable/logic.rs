//! The program logic (§4.1), with the examples of §2.8.

use plumbline_semantics::stable::Derivation::{self, App, Gather, Inter, Itself, Lam, Let, Sub, Unit, Var};
use plumbline_semantics::stable::{Environment, denote};

use super::*;

fn lam(body: Derivation) -> Derivation {
    Lam(Relation::top(), body.into())
}

fn itself(x: Name) -> Relation {
    Relation::itself(&var(x))
}

/// The relation that a derivation proves of a closed term, which must contain that term's value.
fn proves(derivation: &Derivation, term: &Term) -> Relation {
    let conclusion = derivation.check(&Environment::default(), term, &[]).unwrap();
    assert_eq!(conclusion.tested_inclusions, 0);
    for value in image(&denote(term, &Environment::default()), &Substitution::new()) {
        assert!(contains(&conclusion.relation, &Substitution::new(), &value));
    }
    conclusion.relation
}

fn rejection(derivation: &Derivation, term: &Term) -> String {
    derivation.check(&Environment::default(), term, &[Substitution::new()]).unwrap_err().to_string()
}

#[test]
fn section_2_8_identity() {
    assert_eq!(proves(&lam(Itself), &identity()), arrow(&[], X, itself(X)));
}

#[test]
fn section_2_8_first_boolean() {
    let boolean = |result| Term::lambda(X, Term::lambda(Y, var(result)));
    let relation = proves(&lam(lam(Itself)), &boolean(X));
    assert_eq!(relation, arrow(&[], X, arrow(&[X], Y, itself(X))));
    assert!(!contains(&relation, &Substitution::new(), &boolean(Y)));
}

#[test]
fn section_2_8_application_functional() {
    let apply = Term::lambda(Y, Term::lambda(X, Term::apply(var(Y), var(X))));
    let relation = proves(&lam(lam(App([Itself, Itself].into()))), &apply);
    assert_eq!(relation, arrow(&[], Y, arrow(&[Y], X, Combinator::Apply(itself(Y), itself(X)).into())));
    assert!(!contains(&relation, &Substitution::new(), &Term::lambda(Y, Term::lambda(X, Term::unit()))));
}

#[test]
fn section_2_8_delta_and_omega() {
    let of_delta = proves(&Itself, &delta());
    assert_eq!(image(&of_delta, &Substitution::new()), [delta()]);
    let derivation = App([Itself, Itself].into());
    let of_omega = proves(&derivation, &omega());
    assert_eq!(of_omega, Combinator::Apply(of_delta.clone(), of_delta).into());
    assert_eq!(image(&of_omega, &Substitution::new()), []);
    let empty = Sub(derivation.into(), Relation::bottom());
    assert_eq!(
        empty.check(&Environment::default(), &omega(), &[Substitution::new()]).unwrap().tested_inclusions,
        1
    );
}

#[test]
fn lemma_4_3_the_denotation_is_derivable() {
    let term = Term::let_in(Y, identity(), Term::apply(var(Y), Term::pair(Term::unit(), Term::bool(true))));
    assert_eq!(proves(&Derivation::of_denotation(&term), &term), denote(&term, &Environment::default()));
}

#[test]
fn subsumption_follows_variance() {
    let weaker = arrow(&[], X, itself(X));
    assert_eq!(
        proves(&Sub(Derivation::of_denotation(&identity()).into(), weaker.clone()), &identity()),
        weaker
    );
    let on_unit = Lam(Relation::itself(&Term::unit()), Inter([Var, Itself].into()).into());
    assert_eq!(
        rejection(&Sub(on_unit.into(), weaker), &identity()),
        "rule Sub does not apply to (fun x0 -> x0): no sample decides the inclusion"
    );
}

#[test]
fn a_rejection_names_its_rule_and_premise() {
    let unit = Term::unit();
    assert_eq!(
        rejection(&Unit, &identity()),
        "rule Unit does not apply to (fun x0 -> x0): the term has another form"
    );
    assert!(rejection(&Itself, &omega()).ends_with("the term is not an extended value"));
    assert_eq!(rejection(&Gather, &var(X)), "rule Gather does not apply to x0: x0 is not in the environment");
    assert!(rejection(&Lam(itself(Y), Var.into()), &identity()).ends_with("the relation is not well formed"));
    assert!(rejection(&Sub(Unit.into(), itself(X)), &unit).ends_with("the relation is not well formed"));
    assert!(rejection(&Sub(Unit.into(), Relation::bottom()), &unit).contains("the larger relation lacks ()"));
    let shadowing = Term::let_in(X, unit, identity());
    assert!(
        rejection(&Let([Unit, lam(Var)].into()), &shadowing).ends_with("x0 is already in the environment")
    );
    let dangling = Environment::default().with(X, itself(Y));
    assert_eq!(Var.check(&dangling, &var(X), &[]).unwrap_err().premise, "the environment is not well formed");
}
