//! Each rule accepts a safe program, and rejects the same typing for a twin of it that fails.

use plumbline_abstract::certificate::Certificate;
use plumbline_abstract::transformer::{Detail, Settings};
use plumbline_abstract::verify::{Configuration, Plan, Verdict, verify};
use plumbline_abstract::{domain, layers};

use crate::{check, file, inferred, program, untyped};

/// Programs in which `⟨safe|failing⟩` marks where the twins differ, and the typing rule that notices.
const TWINS: &[(&str, &str)] = &[
    ("T-Const", "let main (n:int) = let x = ⟨1|0⟩ in assert (x > 0)"),
    ("T-Var", "let main (n:int) = let m = n + 1 in let x = ⟨m|n⟩ in assert (x > n)"),
    ("T-Arith", "let main n = let x = n ⟨+|-⟩ 1 in assert (x > n)"),
    ("T-Arith", "let main n m = if n > 0 && m > 0 then let x = n ⟨*|-⟩ m in assert (x > 0)"),
    ("T-Div", "let main n = if n >= 0 then 1 / (n + ⟨1|0⟩) else 0"),
    ("T-Div", "let main n = if n >= 0 then assert (n mod ⟨3|4⟩ < 3)"),
    ("T-Compare", "let main n = assert (n ⟨<=|<⟩ n)"),
    ("T-Compare", "let main (n:int) = assert (false ⟨<|>⟩ true)"),
    ("T-Compare", "let main n = assert ((n, 1) ⟨=|<>⟩ (n, 1))"),
    ("T-Compare", "let main n = assert ((n, 1) ⟨<>|=⟩ (n, 2))"),
    ("T-Compare", "let main n = let a = [n] in let c = [n; n] in assert (a <> ⟨c|a⟩)"),
    ("T-Not", "let main n = let p = n < n in let q = n <= n in assert (not ⟨p|q⟩)"),
    ("T-Draw", "let main () = assert (Random.int ⟨5|6⟩ < 5)"),
    ("T-Draw", "let main () = assert (Random.int ⟨5|0⟩ < 5)"),
    ("T-Draw", "let main n = if n >= 0 then Random.int (n - ⟨0|1⟩) else 0"),
    ("T-Make", "let main n = if n >= 0 then Array.length (Array.make (n - ⟨0|1⟩) 0) else 0"),
    ("T-Make", "let main () = let a = Array.make 1 ⟨1|0⟩ in assert (a.(0) = 1)"),
    ("T-Get", "let main () = let a = Array.make 2 0 in a.(⟨1|2⟩)"),
    ("T-Get", "let main () = let a = Array.make 2 0 in a.(0 - ⟨0|1⟩)"),
    ("T-Get", "let main () = let a = Array.make 1 1 in let b = Array.make 1 0 in assert (⟨a|b⟩.(0) = 1)"),
    ("T-Set", "let main () = let a = Array.make 1 1 in a.(0) <- ⟨1|0⟩; assert (a.(0) = 1)"),
    (
        "T-Var",
        "let main () = let a = Array.make 1 1 in let b = Array.make 1 1 in let c = ⟨b|a⟩ in c.(0) <- 0; assert (a.(0) = 1)",
    ),
    ("T-Data", "let main n = let m = n + 1 in let p = (n, ⟨m|n⟩) in assert (fst p < snd p)"),
    ("T-Data", "let main (n:int) = let p = (⟨true|false⟩, n) in assert (fst p)"),
    ("T-Cons", "let main (n:int) = match [⟨1|0⟩] with x :: _ -> assert (x = 1) | [] -> ()"),
    (
        "T-Cons",
        "let main () = let a = [1] in let b = [0] in match 1 :: ⟨a|b⟩ with _ :: x :: _ -> assert (x = 1) | _ -> ()",
    ),
    (
        "T-Match",
        "let main () = let a = [1] in let b = [0] in match ⟨a|b⟩ with x :: _ -> assert (x = 1) | [] -> ()",
    ),
    (
        "T-Match",
        "let main () = let a = [1] in let b = [1; 1] in match ⟨a|b⟩ with _ :: r -> assert (r = []) | [] -> ()",
    ),
    (
        "T-Fail",
        "let main (n:int) = let a = Some n in let b = None in match ⟨a|b⟩ with Some x -> x | _ -> assert false",
    ),
    ("T-Input", "let main (x:⟨unit|int⟩) y = assert (x = y)"),
    ("T-App", "let f x = assert (x > 0) let main () = f ⟨1|0⟩"),
    ("T-App", "let f x y = assert (x < y) let main () = let g = f ⟨1|2⟩ in g 2"),
    ("T-App", "let f x = let z = x + 0 in fun y -> assert (z < y) let main () = f 1 ⟨2|1⟩"),
    ("T-App", "let one () = 1 let nil () = 0 let call f = f () let main () = assert (call ⟨one|nil⟩ = 1)"),
    ("T-Const", "let rec sum n = if n <= 0 then ⟨1|0⟩ else n + sum (n - 1) let main n = assert (sum n > n)"),
];

pub(crate) fn twins(text: &str) -> [String; 2] {
    let (before, rest) = text.split_once('⟨').unwrap();
    let (choice, after) = rest.split_once('⟩').unwrap();
    <[&str; 2]>::from(choice.split_once('|').unwrap()).map(|middle| format!("{before}{middle}{after}"))
}

#[test]
fn a_typing_does_not_fit_a_twin_that_fails() {
    let mut by_other_rules = Vec::new();
    for (rule, text) in TWINS {
        let [safe, failing] = twins(text).map(|text| program(&text));
        assert_eq!(verify(&failing, &Plan::default()).name(), "unsafe", "{text}");
        assert_eq!(check(file(&safe), &safe), Ok(()), "{text}");
        let rejection = check(file(&safe), &failing).expect_err(text);
        if rejection.within.unwrap_or(rejection.rule) != *rule {
            by_other_rules.push(format!("{text}: {rejection}"));
        }
        assert!(inferred(&failing).check(&failing).is_err(), "{text}");
    }
    assert_eq!(by_other_rules, [""; 0]);
}

#[test]
fn the_fixpoints_of_every_domain_and_detail_check() {
    let mut configurations = Configuration::portfolio();
    for name in domain::names().chain(["octagon+congruence", "disjunctive-interval"]) {
        for (k, detail) in [(0, Detail::Compact), (1, Detail::Full)] {
            let mut settings = Settings::default();
            (settings.k, settings.detail) = (k, detail);
            configurations.push(Configuration::new(domain::named(name).unwrap(), settings));
        }
    }
    for configuration in configurations {
        let mut checked = 0;
        for (_, text) in TWINS {
            let safe = program(&twins(text)[0]);
            let analysis =
                layers::types(&safe, configuration.domain.clone(), &configuration.settings, None).unwrap();
            if analysis.alarms().next().is_none() {
                assert_eq!(Certificate::of(&analysis).check(&safe), Ok(()), "{configuration}: {text}");
                checked += 1;
            }
        }
        assert!(checked >= 10, "{configuration} proves only {checked}");
    }
}

#[test]
fn a_failure_is_rejected_by_the_rule_of_its_place() {
    let cases = [
        ("T-Fail", "let main n = assert (n > 0)", "assert (n > 0)"),
        ("T-Div", "let main n = 1 + 1 / n", "1 / n"),
        ("T-Set", "let main (a:int array) = a.(0) <- 1", "a.(0) <- 1"),
        ("T-Compare", "let main (n:int) = let f x = x + n in f = f", "f = f"),
        ("T-Compare", "let main (n:int) = let f x = x + n in [f] = [f]", "[f] = [f]"),
        ("T-Compare", "let main (n:int) = let f x y = x + y in let g x = f (x + n) in f = g", "f = g"),
    ];
    for (rule, text, place) in cases {
        let rejection = inferred(&program(text)).check(&program(text)).unwrap_err();
        let span = rejection.span.unwrap();
        assert_eq!((rejection.rule, &text[span.start as usize..span.end as usize]), (rule, place));
    }
}

#[test]
fn an_untyped_program_must_show_its_sorts() {
    let cases = [
        ("T-If", "let x = if 1 then 2 else 3"),
        ("T-App", "let x = 1 2"),
        ("T-Arith", "let x = 1 + true"),
        ("T-Cons", "let x = 1 :: 2"),
        ("T-Match", "let x = match 1 with (a, b) -> a"),
        ("T-Compare", "let x = 1 = true"),
        ("T-Compare", "let x = (1, 2) = (1, true)"),
        ("T-Make", "let x = Array.make 1 (1, 2)"),
    ];
    for (rule, text) in cases {
        assert_eq!(inferred(&untyped(text)).check(&untyped(text)).expect_err(text).rule, rule, "{text}");
    }
    let safe = untyped("let id x = x let x = if id true then id id 1 + 1 else false");
    assert_eq!(inferred(&safe).check(&safe), Ok(()));
}

#[test]
fn what_an_untyped_program_writes_to_an_input_array_can_be_read() {
    let text = "let main (a:int array) = if Array.length a > 0 then (a.(0) <- ⟨1|true⟩; a.(0) + 1) else 0";
    let [safe, failing] = twins(text).map(|text| untyped(&text));
    let plan = Plan::only(Configuration::portfolio().remove(0));
    assert!(matches!(verify(&safe, &plan), Verdict::Safe(_)));
    assert!(matches!(verify(&failing, &plan), Verdict::Unsafe(_)));
    assert_eq!(inferred(&failing).check(&failing).unwrap_err().rule, "T-Arith");
}

/// Theorem 7.7, where the checker's first attempt is too coarse.
#[test]
fn a_fixpoint_checks_although_a_hull_or_a_disjunction_is_too_large() {
    let product = "let f x y = if x >= abs x + y then 0 else 9007199254740992
        let main a b =
          if b >= -4611686018427387901 && a - b > -3458764513820540927 then f (f b b) (b * a) else 0";
    let cases =
        "let rec f l = match l with [] -> 1 | x :: r -> f r + (match l with _ :: _ :: _ -> x | _ -> x)
        let y = f [10; 0; 7]";
    for (name, text) in [("polyhedra", product), ("disjunctive-polyhedra", cases)] {
        let program = program(text);
        let analysis =
            layers::types(&program, domain::named(name).unwrap(), &Settings::default(), None).unwrap();
        assert_eq!(analysis.alarms().next(), None);
        assert_eq!(Certificate::of(&analysis).check(&program), Ok(()), "{name}");
    }
}

#[test]
fn a_long_chain_of_lets_needs_no_stack() {
    let chain: String = (1..3000).map(|index| format!("let x{index} = x{} + 1 in\n", index - 1)).collect();
    let text = format!("let main x0 =\n{chain}assert (x2999 > x0)");
    // Only the checker runs on the small stack of a test.
    let infer = || inferred(&program(&text)).to_json();
    let json = plumbline_semantics::resources::on_large_stack(infer);
    assert_eq!(Certificate::from_json(&json).unwrap().check(&program(&text)), Ok(()));
}
