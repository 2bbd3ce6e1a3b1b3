//! The solver and its policies, on what the core has beyond the paper's calculus.

use plumbline_abstract::flows::{
    Applied, CallGraph, CallStrings, NamedPolicy, Settings, cover_run, solve, to_types,
};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::Outcome;
use plumbline_semantics::program::FailureKind;
use plumbline_semantics::{Options, parse_inputs};

use crate::Example;

fn curried(text: &str) -> Example {
    Example::with(text, Options::default().with_types(false))
}

#[test]
fn each_sort_error_has_its_alarm() {
    for (text, operation) in [
        ("let f x = x + 1 in f true", "x + 1"),
        ("let f x = not x in f 1", "not x"),
        ("let f x = if x then 1 else 2 in f ()", "if x then 1 else 2"),
        ("let f x = x 1 2 in f (fun y -> y)", "x 1 2"),
        ("let f x = 1 :: x in f 2", "1 :: x"),
        ("let f x = List.length x in f (1, 2)", "List.length x"),
        ("let f x = x.(0) in f [1]", "x.(0)"),
        ("let f x = Array.make 1 x in f succ", "Array.make 1 x"),
        ("let f x = x = [(1, 2)] in f [(1, true)]", "x = [(1, 2)]"),
        ("let f x = x = [|1|] in f [|()|]", "x = [|1|]"),
        ("let f x = x < succ in f 1", "x < succ"),
        ("let a = [|1|] in let set b = b.(0) <- true in set a; - a.(0)", "- a.(0)"),
    ] {
        let example = curried(text);
        assert_eq!(example.alarms("1cfa"), [operation], "{text}");
        let run = cover_run(&example.program(), &example.solve("1cfa"), &Stimulus::default(), 1000).unwrap();
        let Outcome::Failure(failure) = run.outcome else { panic!("{text} does not fail") };
        assert_eq!((failure.kind, example.source(failure.label)), (FailureKind::WrongSort, operation));
    }
}

#[test]
fn a_match_analyses_only_the_cases_that_values_select() {
    let text = "let get o = match o with None -> 1 1 | Some f -> f 1 in get (Some succ)";
    assert!(curried(text).alarms("0cfa").is_empty());
    assert_eq!(curried(&text.replace("(Some succ)", "None")).alarms("0cfa"), ["1 1"]);
    assert_eq!(curried(&text.replace("(Some succ)", "[]")).alarms("0cfa").len(), 1);
}

#[test]
fn inputs_of_every_sort_are_covered() {
    let text = "let main (l : (int * bool option) list) (a : bool array) =
                  match l with (n, Some b) :: _ :: _ when b && a.(0) -> n | _ -> 0";
    let example = Example::with(text, Options::default());
    assert!(example.alarms("0cfa").is_empty());
    let inputs = parse_inputs(&example.core, "[(7, Some true); (2, None)] [|true|]").unwrap();
    let stimulus = Stimulus { inputs, draws: vec![] };
    let run = cover_run(&example.program(), &example.solve("cpa"), &stimulus, 1000).unwrap();
    assert!(run.data > 4 && matches!(run.outcome, Outcome::Value(value) if value.show(&example.core) == "7"));
    let refusal = to_types(&example.program(), &example.solve("cpa")).unwrap_err();
    assert_eq!(
        refusal.to_string(),
        "the translation to types does not apply to an input that is not a base value"
    );
}

#[test]
fn each_wrapper_needs_one_more_call_site() {
    for wrappers in 0..6 {
        let chain: String = (0..wrappers).map(|_| "let id x = id x in ").collect();
        let example = curried(&format!("let id x = x in {chain} if id true then id 1 + 1 else 0"));
        assert!(!example.alarms(&format!("{wrappers}cfa")).is_empty());
        assert!(example.alarms(&format!("{}cfa", wrappers + 1)).is_empty());
        assert!(example.alarms("cpa").is_empty());
    }
}

#[test]
fn the_bound_keeps_the_cartesian_product_finite() {
    let example = curried("let rec grow f = grow (fun x -> f x) in grow succ");
    let mementoes = |depth| example.solve(&format!("cpa:{depth}")).mementoes;
    assert_eq!([0, 1, 2, 10].map(mementoes), [2, 2, 3, 11]);
}

#[test]
fn a_blow_up_stops_at_the_budget() {
    let example = curried("let rec spin x = spin x in spin 0");
    let mut settings = Settings::default();
    settings.budget = 10_000;
    // Long strings are paid for, so that they cannot fill the memory first.
    let over = solve(&example.program(), &CallStrings { length: usize::MAX }, settings).unwrap_err();
    assert!(over.budget == 10_000 && over.contexts < 200, "{over}");
}

#[test]
fn policies_are_written_as_they_are_read() {
    for name in ["0cfa", "12cfa", "cpa", "cpa:1"] {
        assert_eq!(name.parse::<NamedPolicy>().unwrap().to_string(), name);
    }
    assert!(["", "cfa", "-1cfa", "cpa:", "kcfa"].iter().all(|name| name.parse::<NamedPolicy>().is_err()));
}

#[test]
fn a_function_that_lacks_an_argument_is_never_called() {
    let example = curried("let add = fun a b -> a + b in let id = fun x -> x in id add 1");
    let graph = CallGraph::new(&example.program(), &example.solve("0cfa"));
    let callees = graph.calls.values().flatten().map(|(&lambda, &applied)| (example.source(lambda), applied));
    assert!(callees.eq([("fun a b -> a + b", Applied::Partly), ("fun x -> x", Applied::Fully)]));
    assert!(graph.never_called.iter().map(|&lambda| example.source(lambda)).eq(["fun a b -> a + b"]));
}

#[test]
fn thousands_of_definitions_need_no_stack() {
    let chain: String = (0..3000).map(|_| "let f x = f (x + 1)\n").collect();
    let example = curried(&format!("let f x = x\n{chain}let r = f 0"));
    let typing = to_types(&example.program(), &example.solve("1cfa")).unwrap().typing;
    assert_eq!(typing.functions().count(), 3001);
    assert!(typing.is_strongly_consistent());
}
