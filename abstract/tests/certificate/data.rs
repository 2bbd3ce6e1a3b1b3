//! The rules for recursive variants, and for cells that hold more than a number.

use std::sync::Arc;

use plumbline_abstract::certificate::Certificate;
use plumbline_abstract::domain::{AnyDomain, Polyhedra};
use plumbline_abstract::layers;
use plumbline_abstract::liquid::{self, Cases, Qualifiers};
use plumbline_abstract::transformer::Settings;
use plumbline_abstract::transformer::seams::{Growth, Layer, Role, Seams};
use plumbline_abstract::verify::{Plan, verify};
use plumbline_semantics::program::{Constructor, Expr, FailureKind, Label, Program};
use serde_json::json;

use crate::rules::twins;
use crate::{check, file, inferred, program};

/// The programs of a file, each with its first line.
fn programs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n\n").skip(1).map(|entry| entry.split_once('\n').unwrap())
}

fn is_safe_by_liquid_types(program: &Program) -> bool {
    liquid::infer(program, &Qualifiers::default(), &mut Cases::until(None)).verdict == liquid::Verdict::Safe
}

#[test]
fn a_typing_does_not_fit_a_twin_that_fails() {
    let mut by_other_rules = Vec::new();
    for (title, text) in programs(include_str!("data.txt")) {
        let [safe, failing] = twins(text).map(|text| program(&text));
        assert_eq!(verify(&failing, &Plan::default()).name(), "unsafe", "{title}");
        assert!(!is_safe_by_liquid_types(&failing), "{title}");
        let typing = file(&safe);
        assert_eq!(check(typing.clone(), &safe), Ok(()), "{title}");
        let rejection = check(typing, &failing).expect_err(title);
        if !title.starts_with(&format!("# {}:", rejection.within.unwrap_or(rejection.rule))) {
            by_other_rules.push(format!("{title}: {rejection}"));
        }
        assert!(inferred(&failing).check(&failing).is_err(), "{title}");
    }
    assert_eq!(by_other_rules, [""; 0]);
}

#[test]
fn a_program_that_fails_by_an_alias_is_never_safe() {
    for (title, text) in programs(include_str!("aliases.txt")) {
        let program = program(text);
        assert!(!is_safe_by_liquid_types(&program), "{title}");
        let typing = layers::types(&program, AnyDomain::new(Polyhedra), &Settings::default(), None).unwrap();
        let alarms = Vec::from_iter(typing.alarms().map(|alarm| alarm.kind));
        assert_eq!(alarms, [FailureKind::Assertion], "{title}");
    }
}

/// An inference in which some values do not flow at some expressions.
#[derive(Debug)]
struct Withholding(fn(&Program, Label, Growth) -> bool);

impl Seams for Withholding {
    fn applies_to(&self, _: Layer) -> bool {
        true
    }

    fn grows(&self, program: &Program, label: Label, growth: Growth) -> bool {
        !self.0(program, label, growth)
    }
}

/// The typing rule that rejects such an inference, which must have no alarm.
fn rule_against(lie: Withholding, text: &str) -> Option<&'static str> {
    let (program, mut settings) = (program(text), Settings::default());
    settings.seams = Some(Arc::new(lie));
    let typing = layers::types(&program, AnyDomain::new(Polyhedra), &settings, None).unwrap();
    assert_eq!(typing.alarms().next(), None, "{text}");
    Certificate::of(&typing).check(&program).err().and_then(|rejection| rejection.within)
}

#[test]
fn a_new_array_must_hold_what_is_written_to_any_that_an_input_has() {
    // Each program starts its cells with 0 and `None`, and the lie is that they get no more.
    let unshared = |program: &Program, label, growth: Growth| {
        let is_later = match growth.constructor {
            Some(Constructor::Variant(variant)) => program.variant_name(variant) == "Some",
            other => other.is_none() && growth.has_head,
        };
        program.annex().shared_arrays.contains(&label) && growth.role == Role::Element && is_later
    };
    // A linked record gets the write also through the summary that it shares, at other expressions.
    for (title, text) in programs(include_str!("aliases.txt")).filter(|it| !it.0.contains("linked")) {
        assert_eq!(rule_against(Withholding(unshared), text), Some("T-Make"), "{title}");
    }
}

#[test]
fn a_comparison_looks_for_functions_in_a_summary() {
    let text =
        "type t = Fn of (int -> int) | Wrap of t let main () = let a = Wrap (Fn (fun x -> x)) in a = a";
    assert_eq!(inferred(&program(text)).check(&program(text)).unwrap_err().rule, "T-Compare");
}

#[test]
fn the_summary_of_an_input_must_have_every_sort_of_its_group() {
    let mutual = "type even = Zero | E of odd and odd = O of even
        let main e = match e with E (O _) -> assert false | _ -> ()";
    let nested = "type 'a chain = End | Link of 'a * 'a chain
        let main (t : bool chain chain) = match t with Link (Link (true, _), _) -> assert false | _ -> ()";
    let first_entry_only = |program: &Program, label, growth: Growth| {
        let is_other =
            matches!(growth.constructor, Some(Constructor::Variant(it)) if program.variant_name(it) == "O");
        matches!(program[label], Expr::Input(_)) && growth.role == Role::Element && is_other
    };
    assert_eq!(rule_against(Withholding(first_entry_only), mutual), Some("T-Input"));
    let outer_sort_only = |program: &Program, label, growth: Growth| {
        matches!(program[label], Expr::Input(_)) && matches!(growth.constructor, Some(Constructor::Bool(_)))
    };
    assert_eq!(rule_against(Withholding(outer_sort_only), nested), Some("T-Input"));
}

#[test]
fn a_new_value_must_have_the_size_that_its_type_says() {
    let program = program("type t = Z | S of t let x = S Z");
    let mut file = file(&program);
    let refinements = file["refinements"].as_array_mut().unwrap();
    refinements.push(json!([[{ "terms": { "v0": "1" }, "constant": "-2", "is": "= 0" }]]));
    let size_two = refinements.len() - 1;
    let cases = file["types"].as_array_mut().unwrap().iter_mut().flat_map(|it| it.as_array_mut().unwrap());
    cases
        .filter(|case| case["head"].as_str().unwrap().starts_with("node") && case.get("parts").is_some())
        .for_each(|case| case["refinement"] = size_two.into());
    let rejection = check(file, &program).unwrap_err();
    assert_eq!(
        (rejection.within, rejection.premise.contains("v = 2")),
        (Some("T-Data"), true),
        "{rejection}"
    );
}
