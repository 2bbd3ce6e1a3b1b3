//! Inputs and draws for a program.

use arbitrary::Unstructured;
use plumbline_abstract::stimuli::{build, constants, has_draws};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Observer, Outcome, View, observe};
use plumbline_semantics::program::{Expr, Label, Program, Sort};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::{Int, word};
use rustc_hash::FxHashSet;

use super::choices::{Choices, bytes_of_seed};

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
        let mut picker = Picker::new(program, Choices(&mut bytes));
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

pub(super) struct Picker<'a, 'data> {
    program: &'a Program,
    choices: Choices<'a, 'data>,
    constants: Vec<&'a Int>,
    draws: usize,
    /// The last integer picked for this stimulus.
    previous: Option<Int>,
    /// Whether most integers are far from 0.
    pub(super) is_far: bool,
}

impl<'a, 'data> Picker<'a, 'data> {
    pub(super) fn new(program: &'a Program, choices: Choices<'a, 'data>) -> Self {
        let draws = if has_draws(program) { 10 } else { 0 };
        Self { program, choices, constants: constants(program), draws, previous: None, is_far: false }
    }

    /// An input that is marked in `counts` is small and mostly positive.
    pub(super) fn stimulus(&mut self, counts: &[bool]) -> Stimulus {
        self.previous = None;
        let inputs = self.program.inputs().iter().enumerate().map(|(index, input)| match input.sort {
            Sort::Int if counts.get(index) == Some(&true) => {
                let near = [2, 3, 1, 2, 3, 4, 2, 3, 1, 4, 5, 0, 0, -1, -3];
                let count = Int::from(self.choices.pick(if self.is_far { &[6, 7, -6, -20] } else { &near }));
                Datum::Int(self.previous.insert(count).clone())
            }
            _ => self.datum(&input.sort),
        });
        let inputs = inputs.collect();
        Stimulus { inputs, draws: (0..self.draws).map(|_| self.integer()).collect() }
    }

    /// `inputs` with one of them changed, often to near a constant or another input.
    fn neighbour(&mut self, inputs: &[Datum]) -> Vec<Datum> {
        let mut inputs = inputs.to_vec();
        let index = self.choices.below(inputs.len());
        let Some(input) = self.program.inputs().get(index) else { return inputs };
        inputs[index] = match (&input.sort, self.choices.pick(&inputs), self.choices.below(4)) {
            (Sort::Int, _, 0 | 1) if !self.constants.is_empty() => {
                let constant = self.choices.pick(&self.constants);
                Datum::Int(self.near(constant))
            }
            (Sort::Int, Datum::Int(other), 2) => Datum::Int(self.near(&other)),
            (sort, ..) => self.datum(sort),
        };
        inputs
    }

    /// Real OCaml can replay a stimulus only if it is within 63 bits.
    fn near(&mut self, value: &Int) -> Int {
        let near: Int = value + self.choices.pick(&[0, 0, 1, -1]);
        word::nearest(if self.choices.chance(15) { -near } else { near })
    }

    /// A list or an array has at most 4 elements, and one within it half as many.
    fn datum(&mut self, sort: &Sort) -> Datum {
        build(sort, &[], &mut |sort, route| {
            let longest = route.iter().fold(4, |most, step| if step.is_none() { most / 2 } else { most });
            match sort {
                Sort::Int => self.integer(),
                Sort::List(_) => self.choices.pick(&[2, 0, 1, 2, 3, 3, 4]).min(longest).into(),
                Sort::Array(_) => self.choices.pick(&[2, 0, 1, 2, 2, 3, 3, 3, 4, 4]).min(longest).into(),
                Sort::Data(forms) => self.choices.below(forms.len()).into(),
            }
        })
    }

    fn integer(&mut self) -> Int {
        let value = match (self.choices.below(20), self.previous.take()) {
            (0..=15, _) if self.is_far => Int::from(self.choices.below(256)) * 4 - 510,
            (12..=15, _) if !self.constants.is_empty() => {
                let constant = self.choices.pick(&self.constants);
                self.near(constant)
            }
            (16 | 17, Some(previous)) => self.near(&previous),
            (18 | 19, _) => Int::from(self.choices.below(33)) - 16,
            _ => Int::from(self.choices.pick(&[0, 1, 2, 3, 4, 5, 0, 1, -1, -2, -3, -4, -1, -5])),
        };
        self.previous.insert(value).clone()
    }
}
