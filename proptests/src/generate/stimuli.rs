//! Inputs and draws for a program.

use arbitrary::Unstructured;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Outcome, View, observe};
use plumbline_semantics::program::{Expr, Label, Program};
use plumbline_semantics::stack::Stack;
use rustc_hash::FxHashSet;

use super::choices::{Choices, bytes_of_seed};
use super::picker::Picker;

/// How many stimuli are tried for each that is asked for.
const ATTEMPTS: usize = 16;
const ATTEMPTS_IF_GUARDED: usize = 256;

/// Up to `count` different stimuli for `program`: small numbers, the program's constants and their
/// neighbours, and inputs that are equal or nearly so.
///
/// They meet the program's preconditions. If none that was tried does, the result is one stimulus
/// that the program rejects. A program without inputs or draws has just one.
pub fn stimuli(program: &Program, count: usize, seed: u64) -> Vec<Stimulus> {
    let guarded = program.labels().any(|label| program[label] == Expr::Reject);
    let (attempts, inputs) = (if guarded { ATTEMPTS_IF_GUARDED } else { ATTEMPTS }, program.inputs().len());
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    // The rejected stimulus that got furthest, and how far.
    let mut nearest: Option<(usize, Stimulus)> = None;
    for round in 0..count as u64 {
        let bytes = bytes_of_seed(seed ^ round.rotate_right(20), attempts * (32 + 8 * inputs));
        let mut bytes = Unstructured::new(&bytes);
        let mut picker = Picker::new(program, Choices::new(&mut bytes));
        for attempt in 0..attempts {
            // The first stimulus is of small positive numbers, on which most programs do some work.
            let mut stimulus = picker.stimulus(&vec![round == 0 && attempt < 4; inputs]);
            if let Some((_, start)) = nearest.as_ref().filter(|_| attempt % 4 != 0) {
                stimulus.inputs = picker.neighbour(&start.inputs);
            }
            if !seen.insert(stimulus.clone()) {
                continue;
            }
            match guarded.then(|| steps_to_rejection(program, &stimulus)).flatten() {
                None => {
                    found.push(stimulus);
                    break;
                }
                Some(steps) if nearest.as_ref().is_none_or(|old| steps >= old.0) => {
                    nearest = Some((steps, stimulus))
                }
                Some(_) => {}
            }
        }
    }
    if found.is_empty() { nearest.into_iter().map(|nearest| nearest.1).collect() } else { found }
}

/// How many values the program computes before it rejects the stimulus, if it does.
fn steps_to_rejection(program: &Program, stimulus: &Stimulus) -> Option<usize> {
    struct Steps(usize);

    impl Observer for Steps {
        fn value(&mut self, _: Label, _: Stack, _: View<'_>) {
            self.0 += 1;
        }
    }

    // The top level may run before the preconditions are tested.
    let (mut steps, fuel) = (Steps(0), 1_000 + 4 * program.labels().len() as u64);
    (observe(program, stimulus, fuel, &mut steps) == Outcome::Rejected).then_some(steps.0)
}
