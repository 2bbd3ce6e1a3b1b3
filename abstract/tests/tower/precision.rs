//! Wanted precision. A failure here is a proof lost, not an unsoundness, unless it expects `unsafe`.

use plumbline_abstract::transformer::{Scoping, Settings, Widening};
use plumbline_abstract::verify::{Plan, Verdict, verify};

use super::{program, settings, verdict};

/// The program is proved with the change, and not without it.
fn needs(text: &str, without: impl Fn(&mut Settings), with: impl Fn(&mut Settings)) {
    assert_eq!(verdict(text, "polyhedra", settings(&without)), "unknown");
    let both = settings(|settings| {
        without(settings);
        with(settings);
    });
    assert_eq!(verdict(text, "polyhedra", both), "safe");
}

const COUNT: &str =
    "let rec count i = if i < 100 then count (i + 1) else i  let main () = assert (count 0 = 100)";

#[test]
fn thresholds_keep_a_bound() {
    needs(
        COUNT,
        |settings| settings.widening = Widening::Plain,
        |settings| settings.widening = Widening::Thresholds,
    );
}

#[test]
fn narrowing_recovers_a_bound() {
    let text = "let rec count i = (if Random.bool () then assert (i <= 100)); if i < 100 then count (i + 1)  let main () = count 0";
    needs(text, |settings| settings.widening = Widening::Plain, |settings| settings.narrowing = 1);
}

#[test]
fn a_delay_reaches_a_short_chain_without_widening() {
    let text = "let rec count i = if i <> 5 then (assert (i < 5); count (i + 1))  let main () = count 0";
    needs(text, |settings| settings.widening = Widening::Plain, |settings| settings.delay = 8);
}

#[test]
fn a_function_called_in_a_row_is_not_widened() {
    let text = "let check x = assert (x <= 3)  let main () = check 1; check 2; check 3";
    assert_eq!(
        verdict(
            text,
            "polyhedra",
            settings(|settings| (settings.k, settings.widening) = (0, Widening::Plain))
        ),
        "safe"
    );
}

#[test]
fn more_call_sites_tell_wrappers_apart() {
    let text =
        "let square x = x * x  let wrap x = square x  let main () = assert (wrap 1 + wrap 3 + wrap 2 = 14)";
    needs(text, |settings| settings.k = 1, |settings| settings.k = 2);
}

#[test]
fn boolean_arguments_partition_a_call() {
    let text = "let signed up x = if up then x else -x  let main up x = let y = signed up x in if up then assert (y = x)";
    needs(
        text,
        |settings| settings.partition_arguments = false,
        |settings| settings.partition_arguments = true,
    );
}

#[test]
fn branches_partition_a_result() {
    let text = "let sign x = if x > 0 then 1 else -1  let main x = ignore (10 / sign x)";
    assert_eq!(verdict(text, "polyhedra", Settings::default()), "unknown");
    assert_eq!(verdict(text, "disjunctive-polyhedra", Settings::default()), "safe");
}

#[test]
fn a_function_argument_may_depend_on_a_later_one() {
    let text = "let apply f x = f x  let main () = let n = read_int () in apply (fun m -> assert (m = n)) n";
    needs(
        text,
        |settings| settings.scoping = Some(Scoping::Lexical),
        |settings| settings.scoping = Some(Scoping::Wide),
    );
}

#[test]
fn data_keeps_its_relations() {
    for text in [
        "let rec upto n = if n <= 0 then [] else n :: upto (n - 1)  let main n = List.iter (fun x -> assert (1 <= x && x <= n)) (upto n)",
        "let main n = if n > 0 then let a = Array.make n 0 in a.(0) <- n; assert (0 <= a.(n - 1) && a.(n - 1) <= n)",
        "let sort (a, b) = if a < b then (a, b) else (b, a)  let main x y = let (low, high) = sort (x, y) in assert (low <= high)",
        "let find x = if x > 0 then Some x else None  let main x = match find x with Some y -> assert (y = x && y > 0) | None -> assert (x <= 0)",
        "let main (l : int list) (a : bool array) = assert (List.length l + Array.length a >= 0); if l <> [] then ignore (List.hd l)",
        "let main x y = if (x, y) = (1, 2) then assert (x + y = 3); assert ((x, 1) = (x, 1))",
    ] {
        assert_eq!(verdict(text, "polyhedra", Settings::default()), "safe", "{text}");
    }
}

fn witness(text: &str) -> (String, String) {
    let program = program(text);
    let Verdict::Unsafe(witness) = verify(&program, &Plan::default()) else {
        panic!("no witness for {text}")
    };
    (witness.stimulus.show_inputs(&program), witness.stimulus.show_draws())
}

#[test]
fn an_alarms_refinement_leads_to_a_far_witness() {
    assert_eq!(witness("let check y = assert (y <> 370375)  let main x = check (3 * x + 7)").0, "123456");
    assert_eq!(
        witness("let main (l : int list) = assert (2 * List.length l <> 60)").0.matches('0').count(),
        30
    );
}

#[test]
fn a_witness_is_shrunk() {
    assert_eq!(witness("let main x y = assert (x < 1000 || y > x)"), ("1000 0".into(), String::new()));
    assert_eq!(
        witness("let main () = let _ = read_int () in assert (read_int () < 3)"),
        ("()".into(), "0 3".into())
    );
}
