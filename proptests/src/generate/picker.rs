//! Random stimuli, and changes to them.

use plumbline_abstract::stimuli::{build, constants, has_draws};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Program, Sort};
use plumbline_semantics::{Int, word};

use super::choices::Choices;

/// How many values of recursive variants in an input are picked freely.
const ROOM: usize = 7;

fn integers<'a>(datum: &'a mut Datum, all: &mut Vec<&'a mut Int>) {
    match datum {
        Datum::Int(value) => all.push(value),
        Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => {
            parts.iter_mut().for_each(|part| integers(part, all));
        }
        Datum::Function => {}
    }
}

pub(crate) struct Picker<'a, 'data> {
    program: &'a Program,
    pub(crate) choices: Choices<'a, 'data>,
    constants: Vec<&'a Int>,
    draws: usize,
    /// The last integer picked for this stimulus.
    previous: Option<Int>,
    /// Whether most integers are far from 0.
    pub(crate) is_far: bool,
}

impl<'a, 'data> Picker<'a, 'data> {
    pub(crate) fn new(program: &'a Program, choices: Choices<'a, 'data>) -> Self {
        let draws = if has_draws(program) { 10 } else { 0 };
        Self { program, choices, constants: constants(program), draws, previous: None, is_far: false }
    }

    /// An input that is marked in `counts` is small and mostly positive.
    pub(crate) fn stimulus(&mut self, counts: &[bool]) -> Stimulus {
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

    /// A change to a run that made so many draws, and missed edges by these distances.
    pub(crate) fn changed(&mut self, stimulus: &Stimulus, draws: usize, gaps: &[i128]) -> Stimulus {
        let (mut changed, kind) = (stimulus.clone(), self.choices.below(16));
        let mut all = Vec::from_iter(changed.draws.iter_mut().take(draws));
        changed.inputs.iter_mut().for_each(|input| integers(input, &mut all));
        let [one, other] = [(); 2].map(|()| self.choices.below(all.len()));
        let step: i128 = match kind {
            0 | 1 => {
                self.is_far = kind == 1;
                let fresh = self.stimulus(&[]);
                self.is_far = false;
                return fresh;
            }
            2 if !stimulus.inputs.is_empty() => {
                // Two inputs of one sort become equal.
                let [from, to] = [(); 2].map(|()| self.choices.below(stimulus.inputs.len()));
                if self.program.inputs()[from].sort == self.program.inputs()[to].sort {
                    changed.inputs[to] = stimulus.inputs[from].clone();
                }
                return changed;
            }
            _ if kind < 6 || all.is_empty() => {
                return Stimulus { inputs: self.neighbour(&stimulus.inputs), ..changed };
            }
            _ if kind < 9 || gaps.is_empty() => self.choices.pick(&[1, 1, 1, 2, 3, 7]),
            // The integer may count twice or three times in the distance.
            _ => {
                self.choices.pick(gaps) / self.choices.pick(&[1, 1, 1, 1, 2, 3])
                    + self.choices.pick(&[0, 0, 1, -1])
            }
        };
        let step = Int::from(step * self.choices.pick(&[1, -1]));
        // Moving two together keeps their difference.
        for index in [one].into_iter().chain((other != one && self.choices.chance(20)).then_some(other)) {
            *all[index] = word::nearest(&*all[index] + &step);
        }
        // A code may have left the bytes.
        if !changed.inputs.iter().all(|input| self.program.admits(input)) {
            changed.inputs = self.neighbour(&stimulus.inputs);
        }
        changed
    }

    /// `inputs` with one of them changed, often to near a constant or another input.
    pub(super) fn neighbour(&mut self, inputs: &[Datum]) -> Vec<Datum> {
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

    /// A list or an array has at most 4 elements, and a list within it half as many.
    fn datum(&mut self, sort: &Sort) -> Datum {
        build(self.program, sort, ROOM, &mut |sort, route| {
            let longest = route.iter().fold(4, |most, step| if step.is_none() { most / 2 } else { most });
            // A rose tree has its children in a list.
            let longest = if self.program.annex().sorts.is_empty() { longest } else { longest.max(2) };
            match sort {
                Sort::Int => self.integer(),
                Sort::List(_) => self.choices.pick(&[2, 0, 1, 2, 3, 3, 4]).min(longest).into(),
                Sort::Array(_) => self.choices.pick(&[2, 0, 1, 2, 2, 3, 3, 3, 4, 4]).into(),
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
