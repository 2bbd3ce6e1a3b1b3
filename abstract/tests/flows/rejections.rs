//! Each checker says no to what is slightly wrong.

use plumbline_abstract::flows::types::{Member, Tag, Typing, Witness, check_typing};
use plumbline_abstract::flows::{
    Analysis, Base, Context, Mementoes, Node, Place, cover_run, reduce_with_flows, reduce_with_types,
    to_flows, to_types, validate,
};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::Outcome;

use crate::{Example, P1, P2};

/// A program of the calculus in which no type is empty.
const STRAIGHT: &str = "let rec loop n = if n < 1 then (fun b -> not b) else loop (n - 1) in
                        let id = fun x -> x in id id (id (loop 1) true)";

const DATA: &str = "let a = Array.make 1 0 in a.(0) <- true;
                    match [(succ, a)] with (f, b) :: _ -> (f 1, b.(0)) | [] -> ()";

/// The analysis without one place, one value, one sink or one memento of a cover, in every way.
fn diminished(analysis: &Analysis) -> Vec<Analysis> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Analysis)| {
        all.push(analysis.clone());
        change(all.last_mut().unwrap());
    };
    let without = |set: &Mementoes, lost| set.iter().filter(|&other| other != lost).collect::<Mementoes>();
    for (&place, set) in &analysis.flows {
        add(&|smaller| drop(smaller.flows.remove(&place)));
        for (value, sinks) in set.iter() {
            let others =
                || set.iter().filter(|entry| entry.0 != value).map(|(other, sinks)| (other, sinks.clone()));
            add(&|smaller| drop(smaller.flows.insert(place, others().collect())));
            for sink in sinks.iter() {
                let entries = || others().chain([(value, without(sinks, sink))]);
                add(&|smaller| drop(smaller.flows.insert(place, entries().collect())));
            }
        }
    }
    for (&call, cover) in &analysis.covers {
        add(&|smaller| drop(smaller.covers.remove(&call)));
        cover
            .iter()
            .for_each(|memento| add(&|smaller| drop(smaller.covers.insert(call, without(cover, memento)))));
    }
    all
}

/// Theorem 4.4: the solver's analyses are least. So the flow logic must miss anything that is taken out.
#[test]
fn nothing_can_be_taken_from_a_solved_analysis() {
    for example in [P1, P2, STRAIGHT, DATA].map(Example::new) {
        for policy in ["0cfa", "1cfa", "2cfa", "cpa"] {
            let all = diminished(&example.solve(policy));
            assert!(all.len() > 20);
            assert!(
                all.iter().all(|smaller| validate(&example.program(), smaller).is_err()),
                "{}",
                example.text
            );
        }
    }
}

#[test]
fn a_context_must_fit_its_term() {
    let p1 = Example::new(P1);
    let mut analysis = p1.solve("1cfa");
    analysis.flows.insert(Place::Result(p1.top("g g")), Default::default());
    assert_eq!(validate(&p1.program(), &analysis).unwrap_err().rule, "form");
}

#[test]
fn a_run_notices_each_empty_flow_set_on_its_way() {
    let (p1, none) = (Example::new(P1), Stimulus::default());
    let (program, analysis) = (p1.program(), p1.solve("1cfa"));
    let covered = cover_run(&program, &analysis, &none, 100).unwrap();
    assert_eq!((covered.closures, covered.base_values), (6, 4));
    assert_eq!(reduce_with_flows(&program, &analysis, &none, 100).unwrap().unwrap().steps, 12);
    for &place in analysis.flows.keys() {
        let mut wrong = analysis.clone();
        wrong.flows.insert(place, Default::default());
        assert!(cover_run(&program, &wrong, &none, 100).is_err(), "{place:?}");
        assert!(reduce_with_flows(&program, &wrong, &none, 100).unwrap().is_err(), "{place:?}");
    }
}

/// The typing with `never` for one judgement or binding, in every way.
fn emptied(typing: &Typing) -> Vec<Typing> {
    let mut typing = typing.clone();
    let never = typing.types.union([]).unwrap();
    let judgements = typing.judgements.keys().map(|node| {
        let mut wrong = typing.clone();
        wrong.judgements.get_mut(node).unwrap().union = never;
        wrong
    });
    let bindings = typing.bindings.keys().map(|&binding| {
        let mut wrong = typing.clone();
        wrong.bindings.insert(binding, never);
        wrong
    });
    judgements.chain(bindings).collect()
}

fn typing(example: &Example, policy: &str) -> Typing {
    to_types(&example.program(), &example.solve(policy)).unwrap().typing
}

#[test]
fn the_rules_and_a_run_notice_each_empty_type() {
    for (text, result) in [(P1, Datum::Int(0.into())), (STRAIGHT, Datum::bool(false))] {
        let (example, none) = (Example::new(text), Stimulus::default());
        let (program, typing) = (example.program(), typing(&example, "cpa"));
        check_typing(&program, &typing).unwrap();
        assert_eq!(
            reduce_with_types(&program, &typing, &none, 1000).unwrap().unwrap().outcome,
            Outcome::Value(result)
        );
        for wrong in emptied(&typing) {
            assert!(check_typing(&program, &wrong).is_err());
            // A branch takes the label, and so the type, of its `if`. P1 has none.
            assert!(text != P1 || reduce_with_types(&program, &wrong, &none, 1000).unwrap().is_err());
            assert!(!wrong.equals_up_to_tags(&typing));
        }
    }
}

#[test]
fn witnesses_and_the_shape_of_the_tree_are_checked() {
    let p1 = Example::new(P1);
    let right = typing(&p1, "1cfa");
    let rule = |change: &dyn Fn(&mut Typing)| {
        let mut wrong = right.clone();
        change(&mut wrong);
        check_typing(&p1.program(), &wrong).unwrap_err().rule
    };
    let witness = |node: Node, witness: Witness| {
        rule(&|wrong| wrong.judgements.get_mut(&node).unwrap().witness = witness.clone())
    };
    let (identity, tag, arrows) =
        right.functions().find(|function| function.0 == p1.top("fun x -> x")).unwrap();
    let Witness::Apply(choices) = &right.judgements[&p1.root()].witness else { panic!("the root is a call") };
    assert_eq!(witness(identity, Witness::None), "fun");
    assert_eq!(witness(identity, Witness::Function(Tag(tag.0 + 7), arrows)), "fun");
    assert_eq!(witness(p1.root(), Witness::Apply(vec![])), "app");
    assert_eq!(witness(p1.root(), Witness::Apply(vec![(choices[0].0, Mementoes::default())])), "app");
    assert_eq!(rule(&|wrong| drop(wrong.judgements.remove(&identity))), "tree");
    assert_eq!(
        rule(&|wrong| drop(wrong.judgements.insert(p1.top("g g"), right.judgements[&identity].clone()))),
        "tree"
    );
    assert_eq!(rule(&|wrong| wrong.mementoes = 1), "fun");
}

#[test]
fn a_parameter_with_two_types_for_one_tag_is_not_uniform() {
    let example = Example::new("let k = fun a -> fun b -> 0 in let use f = f 1 in use (k 1) + use (k 2)");
    let mut typing = typing(&example, "1cfa");
    assert!(typing.is_uniform(&example.program()));
    let addresses: Vec<(_, Context)> =
        typing.bindings.keys().copied().filter(|binding| binding.0 == example.variable("b")).collect();
    assert_eq!(addresses.len(), 2);
    let wider = typing.types.union([Base::Int, Base::Bool].map(Member::Base)).unwrap();
    typing.bindings.insert(addresses[0], wider);
    assert!(!typing.is_uniform(&example.program()));
}

/// The condition `t ≤ tᵢ` of `F_T`.
#[test]
fn a_shared_tag_does_not_mix_functions_of_different_types() {
    let example = Example::new("(fun x -> succ x) ((fun y -> 1) true)");
    let flows = to_flows(&example.program(), &typing(&example, "0cfa").with_tags(|_| Tag(0)).unwrap());
    assert_eq!(flows.flows, example.solve("0cfa").flows);
}
