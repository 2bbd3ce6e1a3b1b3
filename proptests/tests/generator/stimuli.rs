//! Inputs and draws for programs that were not generated.

use plumbline_semantics::operational::{Outcome, run};

use crate::{loaded, written};

fn outcomes(text: &str, count: usize) -> Vec<Outcome> {
    let case = written(text, count);
    let program = loaded(&case);
    case.stimuli.iter().map(|stimulus| run(&program, stimulus, 1_000)).collect()
}

fn some_run_fails(text: &str) -> bool {
    outcomes(text, 200).iter().any(|outcome| matches!(outcome, Outcome::Failure(_)))
}

#[test]
fn they_meet_preconditions() {
    let text = "let main (x:int(*-:{v:Int | v > 700}*)) (y:int(*-:{v:Int | v < 0}*)) = x + y";
    let outcomes = outcomes(text, 4);
    assert!(outcomes.len() >= 3 && outcomes.iter().all(|outcome| matches!(outcome, Outcome::Value(_))));
}

#[test]
fn a_precondition_that_nothing_meets_leaves_one_rejected_run() {
    assert_eq!(outcomes("let main (x:int(*-:{v:Int | v < v}*)) = x", 4), [Outcome::Rejected]);
}

#[test]
fn a_program_that_takes_nothing_has_one() {
    assert_eq!(outcomes("let x = 1", 5).len(), 1);
}

#[test]
fn they_reach_the_neighbours_of_constants_and_every_sort() {
    assert!(some_run_fails("let main x = assert (x - 1 <> 9000)"));
    assert!(some_run_fails("let () = assert (read_int () <> 77)"));
    assert!(some_run_fails("let main l = match l with [Some true; None] -> assert false | _ -> ()"));
    assert!(some_run_fails("let main (a : int array) = a.(0)"));
}
