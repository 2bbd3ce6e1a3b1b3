//! Refinement from no qualifiers, with z3.

use std::collections::BTreeSet;
use std::sync::Arc;

use plumbline_abstract::domain::{Dim, Linear, Nonlinear};
use plumbline_abstract::liquid::{self, Answer, Formula, Operation, Prover, Settings, Verdict};
use plumbline_abstract::verify::Witness;

use crate::{example, program, z3};

/// The verdict, in the words of an example's first line.
fn verdict(text: &str) -> String {
    let program = program(text);
    match liquid::refine(&program, &Settings::default(), &mut z3()).verdict {
        Verdict::Safe => "safe".to_owned(),
        Verdict::Unsafe(Witness { stimulus: run, .. }) => {
            format!("unsafe; main {} {}", run.show_inputs(&program), run.show_draws()).trim().to_owned()
        }
        Verdict::Unknown(reason) => reason.to_string(),
    }
}

#[test]
#[ignore = "needs z3"]
fn the_examples_get_their_verdicts() {
    for name in ["sum.ml", "inc.ml", "fib.ml", "countdown.ml", "needle.ml"] {
        let text = example(name);
        assert_eq!(text.lines().next(), Some(format!("(* expect: {} *)", verdict(&text)).as_str()));
    }
}

#[test]
#[ignore = "needs z3"]
fn a_witness_may_have_any_sort() {
    for (text, witness) in [
        ("let main (a, b) c = assert (not (c && a = 17 && b = -4))", "(17, -4) true"),
        ("let main l = match l with [a; b] -> assert (a <> 5 || b <> 6) | _ -> ()", "[5; 6]"),
        (
            "type t = Z | S of t | V of int let main t = match t with S (S (V 4711)) -> assert false | _ -> ()",
            "(S (S (V 4711)))",
        ),
        ("let main (c : char) = assert (Char.code c < 255)", "'\\255'"),
        ("let main (r : int ref ref) = assert (! !r <> 4711)", "{contents = {contents = 4711}}"),
        ("let main (l : unit list) = assert (List.length l <> 3)", "[(); (); ()]"),
        (
            "let main a = if Array.length a = 2 then (a.(0) <- a.(0) + 1; assert (a.(0) <> 8 || a.(1) <> 9))",
            "[|7; 9|]",
        ),
        ("let main o = match o with Some x -> assert (x <> 99) | None -> ()", "(Some 99)"),
        (
            "let main () = if Random.bool () then ignore (read_int ()) else assert (Random.int 50 <> 42)",
            "() 0 42",
        ),
        (
            "let rec count n = if n <= 0 then 0 else 2 + count (n - 1) let main n = assert (count n <> 40)",
            "20",
        ),
    ] {
        assert_eq!(verdict(text), format!("unsafe; main {witness}"));
    }
}

#[test]
#[ignore = "needs z3"]
fn invariants_over_each_sort_are_found() {
    for text in [
        "let rec flip b n = if n <= 0 then b else flip (not (not b)) (n - 1) let main b n = assert (flip b n = b)",
        "let rec walk (a, b) n = if n <= 0 then (a, b) else walk (a + 1, b + 3) (n - 1)
         let main n = let (a, b) = walk (0, 1) n in assert (b = 3 * a + 1)",
        "let rec double l = match l with [] -> [] | x :: r -> x :: x :: double r
         let main (l : int list) = assert (List.length (double l) = 2 * List.length l)",
        "let rec fill a i = if i < Array.length a then (a.(i) <- i; fill a (i + 1))
         let main n = if n >= 0 then fill (Array.make n 0) 0",
    ] {
        assert_eq!(verdict(text), "safe", "{text}");
    }
}

#[test]
#[ignore = "needs z3"]
fn division_by_a_constant_truncates() {
    assert_eq!(
        verdict("let main n = if n < 0 then assert (n mod 3 <= 0 && 2 * (n / 2) >= n && n / (-1) = -n)"),
        "safe"
    );
    assert_eq!(verdict("let main n = assert (n / 2 <> -3 || n mod 2 <> -1)"), "unsafe; main (-7)");
}

/// Both the exact SMT-LIB text and the linear consequences that proofs use.
#[test]
#[ignore = "needs z3"]
fn operations_agree_with_ocaml_for_each_sign() {
    let (solver, [target, left, right]) = (&mut z3(), [0, 1, 2].map(|index| Linear::from(Dim(index))));
    for operator in [Nonlinear::Multiply, Nonlinear::Divide, Nonlinear::Modulo] {
        let operation =
            Operation { target: target.clone(), operator, left: left.clone(), right: right.clone() };
        for (a, b) in
            [-7, -2, -1, 0, 1, 2, 7].into_iter().flat_map(|a| [-7, -2, -1, 0, 1, 2, 9].map(|b| (a, b)))
        {
            let operands = [Formula::equal(&left, &a.into()), Formula::equal(&right, &b.into())];
            let formula =
                Formula::all(operands.into_iter().chain([Formula::Operation(Arc::new(operation.clone()))]));
            let result = match solver.satisfy(&formula, &BTreeSet::from([Dim(0)]), 100_000).unwrap() {
                Answer::Satisfiable(model) => Some(model.value(Dim(0))),
                _ => None,
            };
            assert_eq!(result, operator.evaluate(&a.into(), &b.into()), "{a} {operator:?} {b}");
            assert_eq!(solver.refutes(&formula), Ok(result.is_none()), "{a} {operator:?} {b}");
        }
    }
}
