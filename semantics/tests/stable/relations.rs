//! The combinators of Fig. 2, and denotations.

use plumbline_semantics::stable::{Environment, Extent, Index, Undecided, ValueRelation, denote};

use super::*;

fn itself(x: Name) -> Relation {
    Relation::itself(&var(x))
}

fn closed(term: &Term) -> Relation {
    denote(term, &Environment::default())
}

#[test]
fn an_arrow_says_whether_it_exhausted_its_arguments() {
    let extent = |of_type| {
        let (mut runner, function) = (Runner::default(), typed(Y, of_type, var(Y)));
        assert_eq!(
            runner.contains(&arrow(&[], X, itself(X)), &Substitution::new(), &function, &mut world()),
            Ok(true)
        );
        runner.arguments()
    };
    assert_eq!(extent(Type::pair(Type::bool(), Type::sum(Type::Unit, Type::bool()))), Extent::Exhaustive);
    assert_eq!(extent(Type::Int), Extent::Sampled);
    assert_eq!(extent(Type::function(Type::Unit, Type::Unit)), Extent::Sampled);
    assert_eq!(extent((0..5).fold(Type::Unit, |rest, _| Type::pair(Type::bool(), rest))), Extent::Sampled);
}

#[test]
fn an_arrow_is_extensional_and_respects_its_precondition() {
    let by_cases =
        |first| typed(X, Type::bool(), Form::Match(var(X), [(Y, first), (Y, Term::bool(true))]).into());
    let none = Substitution::new();
    assert!(contains(&arrow(&[], X, itself(X)), &none, &by_cases(Term::bool(false))));
    assert!(!contains(&arrow(&[], X, itself(X)), &none, &by_cases(Term::bool(true))));
    assert!(contains(&arrow(&[], X, itself(X)), &none, &by_cases(omega())));
    let on_true = Combinator::Arrow(Names::new(), X, Relation::itself(&Term::bool(true)), itself(X));
    assert!(contains(&on_true.into(), &none, &by_cases(Term::bool(true))));
    assert!(!contains(&arrow(&[Y], X, itself(X)), &none, &identity()), "the substitution must cover `S`");
}

#[test]
fn draws_give_several_outputs() {
    let coin = || operation(Operator::RandomBool, []);
    let none = Substitution::new();
    assert_eq!(image(&closed(&Term::pair(coin(), coin())), &none).len(), 4);
    let shared = closed(&Term::let_in(X, coin(), Term::pair(var(X), var(X))));
    assert_eq!(image(&shared, &none), [false, true].map(|b| Term::pair(Term::bool(b), Term::bool(b))));
    assert!(!contains(&shared, &none, &Term::pair(Term::bool(false), Term::bool(true))));

    let (mut runner, any) = (Runner::default(), closed(&operation(Operator::RandomInt, [Term::int(0)])));
    assert!(runner.image(&any, &none, &mut world()).is_ok_and(|values| values.len() > 1));
    assert_eq!(runner.draws(), Extent::Sampled);
    assert_eq!(runner.contains(&any, &none, &Term::int(1_000), &mut world()), Err(Undecided::Draws));
    assert_eq!(runner.image(&Relation::top(), &none, &mut world()), Err(Undecided::Infinite));
}

#[test]
fn match_is_the_union_of_section_2_5_and_not_that_of_figure_2() {
    let arms = [(Y, Relation::itself(&Term::pair(var(Y), var(Y)))), (Y, itself(Y))];
    let expanded = |bound: &dyn Fn(Index) -> Relation| {
        let arm = |i: Index| Combinator::Let(i.of(&arms).0, bound(i), i.of(&arms).1.clone()).into();
        Relation::from(Combinator::Union(Index::BOTH.map(arm)))
    };
    let with_pair = |i: Index| {
        let projection = ValueRelation::Pair(i.place(ValueRelation::Equal, ValueRelation::Bottom).into());
        Combinator::Compose(itself(X), projection).into()
    };
    for index in Index::BOTH {
        let substitution = Substitution::unit(X, Term::inject(index, Term::int(4)));
        let values = image(&Combinator::Match(itself(X), arms.clone()).into(), &substitution);
        assert_eq!(values.len(), 1);
        assert_eq!(image(&expanded(&|i| itself(X).case(i)), &substitution), values);
        assert_eq!(image(&expanded(&with_pair), &substitution), []);
    }
}

/// The environment `E₀` of §2.4.
#[test]
fn gather_ties_a_variable_to_the_earlier_ones() {
    let tied = Relation::itself(&Term::pair(var(X), Term::bool(false)));
    let environment = Environment::default().with(X, Relation::top()).with(Y, tied.clone());
    let lemma_2_6 = |x, relation: Relation| {
        Relation::from(Combinator::Compose(relation.and(itself(x)), ValueRelation::Top))
    };
    let inductive = lemma_2_6(X, Relation::top()).and(lemma_2_6(Y, tied.clone()));
    for first in [1, 2] {
        let y = Term::pair(Term::int(first), Term::bool(false));
        let substitution = Substitution::unit(X, Term::int(1)).update(Y, y.clone());
        assert_eq!(contains(&Relation::gather(&environment), &substitution, &Term::unit()), first == 1);
        assert_eq!(contains(&inductive, &substitution, &Term::unit()), first == 1);
        // Lemma 2.7.
        assert_eq!(
            image(&denote(&var(Y), &environment), &substitution),
            Vec::from_iter((first == 1).then_some(y))
        );
    }
    let impossible = Environment::default().with(X, Relation::top()).with(Y, Relation::bottom());
    let substitution = Substitution::unit(X, Term::unit()).update(Y, Term::unit());
    assert_eq!(image(&denote(&var(X), &impossible), &substitution), []);
}

#[test]
fn let_binds_its_name() {
    let relation = Relation::from(Combinator::Let(X, itself(Y), itself(X)));
    assert_eq!(relation.support(), Names::unit(Y));
    assert_eq!(relation.transpose(Y, Z).support(), Names::unit(Z));
    assert!(relation.is_well_formed(&Names::unit(Y)) && !relation.is_well_formed(&Names::unit(X)));
    let substitution = Substitution::unit(X, Term::int(1)).update(Y, Term::int(2)).update(Z, Term::int(3));
    assert_eq!(image(&relation, &substitution), [Term::int(2)]);
    assert_eq!(image(&relation.transpose(X, Z), &substitution), [Term::int(2)]);
    assert_eq!(image(&relation.transpose(Y, Z), &substitution), [Term::int(3)]);
}

/// §4.3: only with `SELF` and `GATHER` is the denotation of a function complete.
#[test]
fn a_denotation_has_the_function_and_not_its_expansion() {
    let expansion = Term::lambda(Y, Term::apply(identity(), var(Y)));
    assert_eq!(image(&closed(&identity()), &Substitution::new()), [identity()]);
    assert!(contains(&arrow(&[], X, itself(X)), &Substitution::new(), &expansion));
    assert!(!contains(&closed(&identity()), &Substitution::new(), &expansion));
}
