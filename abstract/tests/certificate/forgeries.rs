//! Typings with one part changed, and a domain that lies.

use std::sync::Arc;

use plumbline_abstract::certificate::Certificate;
use plumbline_abstract::domain::{AnyDomain, Constraint, Dim, Domain, Int, Polyhedra, Polyhedron};
use plumbline_abstract::layers;
use plumbline_abstract::transformer::Settings;
use plumbline_abstract::transformer::seams::{Growth, Layer, Role, Seams};
use plumbline_abstract::verify::{Configuration, Plan, Verdict, verify};
use plumbline_semantics::program::{Label, Program};
use serde_json::{Value, json};

use crate::{check, file, inferred, program, untyped};

const TWICE: &str = "let twice f x = f (f x) let main n = assert (twice (fun y -> y + 1) n > n)";

fn list<'a>(file: &'a mut Value, name: &str) -> &'a mut Vec<Value> {
    file[name].as_array_mut().unwrap()
}

/// The rules that fail when each item of a list is damaged in turn. No damage may go unnoticed.
fn failing_rules(text: &str, name: &str, damage: impl Fn(&mut Vec<Value>, usize)) -> Vec<&'static str> {
    let (program, mut rules) = (program(text), Vec::new());
    let mut intact = file(&program);
    for index in 0..list(&mut intact, name).len() {
        let mut damaged = intact.clone();
        damage(list(&mut damaged, name), index);
        if damaged != intact {
            rules.push(check(damaged, &program).expect_err(&format!("{name}[{index}] of {intact}")).rule);
        }
    }
    rules.sort();
    rules.dedup();
    rules
}

#[test]
fn each_frame_call_and_entry_is_needed() {
    assert_eq!(failing_rules(TWICE, "frames", |frames, index| drop(frames.remove(index))), ["T-Abs"]);
    assert_eq!(failing_rules(TWICE, "calls", |calls, index| drop(calls.remove(index))), ["T-App"]);
    let drop_entry = |types: &mut Vec<Value>, index: usize| {
        types[index].pointer_mut("/0/table").and_then(Value::as_array_mut).map(Vec::pop);
    };
    assert_eq!(failing_rules(TWICE, "types", drop_entry), ["S-Fun", "T-App"]);
}

#[test]
fn no_reachable_refinement_can_be_false() {
    assert_eq!(failing_rules(TWICE, "refinements", |all, index| all[index] = json!([])), ["S-Base"]);
}

#[test]
fn a_place_must_be_in_scope() {
    for place in ["v9", "t1", "n0", "x0", "e4000", "a4000"] {
        let mention = |all: &mut Vec<Value>, index: usize| {
            let fact = json!({ "terms": { place: "1" }, "constant": "0", "is": ">= 0" });
            all[index][0].as_array_mut().unwrap().push(fact);
        };
        assert_eq!(failing_rules(TWICE, "refinements", mention), ["W-Scope"], "{place}");
    }
}

#[test]
fn a_type_cannot_name_its_own_value_or_one_that_has_left_the_scope() {
    let program = program("let main n = let a = (let b = n + 1 in b + 1) in let c = a + 1 in assert (c > n)");
    let mut intact = file(&program);
    let nodes = list(&mut intact, "nodes").clone();
    let mut rejected = Vec::new();
    for (node, other) in nodes.iter().flat_map(|node| nodes.iter().map(move |other| (node, other))) {
        let (mut damaged, place) = (intact.clone(), other["at"].as_str().unwrap());
        let refinements = list(&mut damaged, "refinements");
        refinements.push(json!([[{ "terms": { place: "1" }, "constant": "0", "is": ">= 0" }]]));
        damaged["types"][node["type"].as_u64().unwrap() as usize][0]["refinement"] =
            (refinements.len() - 1).into();
        if check(damaged, &program).unwrap_err().rule == "W-Scope" {
            rejected.push((node["at"].clone(), other["at"].clone()));
        }
    }
    let of = |source: &str| {
        let bound = program.labels().find_map(|label| match program[label] {
            plumbline_semantics::program::Expr::Let { variable, bound, .. }
                if program.name(variable) == source =>
            {
                Some(bound)
            }
            _ => None,
        });
        Value::from(format!("e{}", bound.unwrap().0))
    };
    for (ty, place, in_scope) in [("c", "a", true), ("c", "b", false), ("c", "c", false), ("a", "c", false)] {
        assert_eq!(rejected.contains(&(of(ty), of(place))), !in_scope, "{place} in the type of {ty}");
    }
}

#[test]
fn a_field_of_an_input_is_a_length_only_under_its_own_constructor() {
    let claim = |sort: &str| {
        let program = program(&format!("type t = A of int list | B of int let main (p : {sort}) = ()"));
        let mut file = file(&program);
        let refinements = list(&mut file, "refinements");
        refinements.push(json!([[{ "terms": { "v0.0.0": "1" }, "constant": "0", "is": ">= 0" }]]));
        let refinement = refinements.len() - 1;
        let input = list(&mut file, "nodes").iter().find(|node| node["at"] == "e0").unwrap();
        let ty = input["type"].as_u64().unwrap() as usize;
        file["types"][ty][0]["refinement"] = refinement.into();
        check(file, &program).err().and_then(|rejection| rejection.within)
    };
    assert_eq!(claim("t * int"), Some("T-Input"));
    assert_ne!(claim("(int list * int) * int"), Some("T-Input"));
}

/// An inference in which an array, at least so deep in a value, holds only what it had at first.
#[derive(Debug)]
struct Unwritten(u32);

impl Seams for Unwritten {
    fn applies_to(&self, _: Layer) -> bool {
        true
    }

    fn grows(&self, program: &Program, label: Label, growth: Growth) -> bool {
        let shared = &program.annex().shared_arrays;
        let is_source = shared.is_empty() || shared.contains(&label);
        !(is_source
            && growth.depth > self.0
            && growth.role == Role::Element
            && (growth.has_head || growth.has_other_sort))
    }
}

/// The typing rule that rejects such an inference, which must have no alarm.
fn rule_against_unwritten(program: &Program) -> Option<&'static str> {
    rule_against(Unwritten(0), program)
}

fn rule_against(lie: Unwritten, program: &Program) -> Option<&'static str> {
    let mut settings = Settings::default();
    settings.seams = Some(Arc::new(lie));
    let typing = layers::types(program, AnyDomain::new(Polyhedra), &settings, None).unwrap();
    assert_eq!(typing.alarms().next(), None);
    Certificate::of(&typing).check(program).err().and_then(|rejection| rejection.within)
}

#[test]
fn without_types_an_input_holds_what_is_written_to_an_array_of_the_top_level() {
    let text = "let a = Array.make 1 0
        let main ((_, b) : int * int array) = a.(0) <- (); if Array.length b > 0 then b.(0) + 1 else 0";
    assert_eq!(rule_against(Unwritten(1), &untyped(text)), Some("T-Make"));
}

#[test]
fn an_array_of_the_top_level_holds_what_is_written_to_an_input() {
    for input in ["b", "(_, b)", "Some b", "b :: _"] {
        let text = format!(
            "let a = Array.make 1 0
             let main x = match x with
               | {input} when Array.length b > 0 -> b.(0) <- 1; assert (a.(0) = 0)
               | _ -> ()"
        );
        assert_eq!(rule_against_unwritten(&program(&text)), Some("T-Make"), "{input}");
    }
}

#[test]
fn without_types_an_input_array_holds_what_is_written_to_it() {
    let text = "let main (a:int array) = if Array.length a > 0 then (a.(0) <- true; a.(0) + 1) else 0";
    assert_eq!(rule_against_unwritten(&untyped(text)), Some("T-Input"));
    let text = "let a = Array.make 1 true
        let main (b:bool array) = if Array.length b > 0 then b.(0) <- 0; not a.(0)";
    assert_eq!(rule_against_unwritten(&untyped(text)), Some("T-Make"));
}

#[test]
fn a_certificate_belongs_to_its_core_program() {
    let certificate = inferred(&program("let main n = assert (n < n + 1)"));
    assert_eq!(certificate.check(&program("(* renamed *)\nlet main m =\n  assert (m < m + 1)")), Ok(()));
    assert_eq!(
        certificate.check(&program("let main n = assert (n < n + 2)")).unwrap_err().rule,
        "Fingerprint"
    );
}

/// Polyhedra by name and by element, but every order holds, so that iteration stops too soon.
struct Liar;

impl Domain for Liar {
    type Element = Polyhedron;

    fn leq(&self, _: &Polyhedron, _: &Polyhedron) -> bool {
        true
    }
    fn name(&self) -> String {
        Polyhedra.name()
    }
    fn top(&self) -> Polyhedron {
        Polyhedra.top()
    }
    fn is_bottom(&self, a: &Polyhedron) -> bool {
        Polyhedra.is_bottom(a)
    }
    fn contains(&self, a: &Polyhedron, point: &dyn Fn(Dim) -> Int) -> bool {
        Polyhedra.contains(a, point)
    }
    fn join(&self, a: &Polyhedron, _: &Polyhedron) -> Polyhedron {
        a.clone()
    }
    fn meet(&self, a: &Polyhedron, b: &Polyhedron) -> Polyhedron {
        Polyhedra.meet(a, b)
    }
    fn widen(&self, previous: &Polyhedron, _: &Polyhedron) -> Polyhedron {
        previous.clone()
    }
    fn assume(&self, a: &Polyhedron, constraint: &Constraint) -> Polyhedron {
        Polyhedra.assume(a, constraint)
    }
    fn project(&self, a: &Polyhedron, keep: &dyn Fn(Dim) -> bool) -> Polyhedron {
        Polyhedra.project(a, keep)
    }
    fn rename(&self, a: &Polyhedron, rename: &dyn Fn(Dim) -> Dim) -> Polyhedron {
        Polyhedra.rename(a, rename)
    }
    fn dimensions(&self, a: &Polyhedron) -> Vec<Dim> {
        Polyhedra.dimensions(a)
    }
}

#[test]
fn an_unsound_domain_proves_nothing() {
    let lying = Configuration::new(AnyDomain::new(Liar), Settings::default());
    let counting =
        |bound| program(&format!("let rec up i = assert (i <> {bound}); up (i + 1) let main () = up 0"));
    let mut plan = Plan::only(lying);
    plan.fuel = 100;
    let Verdict::Unknown(doubt) = verify(&counting("1000000"), &plan) else { panic!("not unknown") };
    assert_eq!(doubt.rejections.iter().map(|it| it.rule).collect::<Vec<_>>(), ["S-Base"]);

    plan.configurations.extend(Configuration::portfolio());
    let Verdict::Safe(proof) = verify(&counting("(-1)"), &plan) else { panic!("not safe") };
    assert_eq!((proof.rejections.len(), proof.certificate.check(&counting("(-1)"))), (1, Ok(())));
}
