use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::{Int, Options, load};

fn outcome(text: &str, draws: &[i64], fuel: u64) -> String {
    let program = load(text, &Options::default()).unwrap();
    let stimulus = Stimulus { inputs: vec![], draws: draws.iter().copied().map(Int::from).collect() };
    match run(&program, &stimulus, fuel) {
        Outcome::Value(value) => value.show(&program),
        Outcome::Failure(failure) => failure.kind.name().to_owned(),
        other => format!("{other:?}"),
    }
}

#[test]
fn deep_recursion_and_long_lists_need_no_native_stack() {
    let text = "let rec upto n = if n = 0 then [] else n :: upto (n - 1) in let l = upto 100000 in (List.length l, l = l)";
    assert_eq!(outcome(text, &[], 10_000_000), "(100000, true)");
}

#[test]
fn fuel_ends_loops_and_huge_values() {
    assert_eq!(outcome("let rec spin x = spin x in spin 0 + 1", &[], 10_000), "OutOfFuel");
    assert_eq!(outcome("let rec square x = square (x * x) in square 2 + 1", &[], u64::MAX), "OutOfFuel");
    assert_eq!(outcome("Array.length (Array.make 4000000000000 0)", &[], u64::MAX), "OutOfFuel");
}

#[test]
fn draws_are_reduced_to_their_range_and_then_run_out() {
    let text =
        "let a = Random.int 5 in let b = Random.bool () in let c = read_int () in (a, b, c, read_int ())";
    assert_eq!(outcome(text, &[-1, -3, -7], 100), "(4, true, -7, 0)");
    assert_eq!(outcome("Random.int (-1)", &[], 100), "raise");
}
