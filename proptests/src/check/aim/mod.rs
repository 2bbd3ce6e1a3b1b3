//! Further runs, aimed at the edges of a program's conditions and of its inferred types.
//!
//! A fault is often reached and not shown, since no run lies where the analysis is off by one. The machine
//! is cheap, so it tries many stimuli, each a change to an earlier one by the distance that was left to
//! some edge. The few that touch the most edges, or cross one, go through the costly checks.

mod watch;

use std::borrow::Cow;
use std::sync::OnceLock;

use arbitrary::Unstructured;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::Outcome;
use rustc_hash::FxHashSet;
pub(super) use watch::{Claims, may_share};
use watch::{EDGES, Marks, Watch};

use super::{Layer, Settings, Subject};
use crate::generate::choices::{Choices, bytes_of_seed};
use crate::generate::picker::Picker;

/// The most stimuli that the machine tries, and how many in a row may touch nothing new.
const TRIES: usize = 64;
const PATIENCE: usize = 16;
/// The steps of one run, and of all, for each expression of the program.
const STEPS: u64 = 12;
const ALL_STEPS: u64 = 80;
/// An edge is worth this many expressions that are merely reached.
const EDGE_WORTH: u32 = 3;
/// A layer that costs no more than the machine takes this many times as many runs.
const CHEAP: usize = 4;

/// How many further runs a subject gets, and those runs once they are found.
#[derive(Clone, Debug, Default)]
pub(super) struct Aim {
    pub(super) most: usize,
    runs: OnceLock<Vec<Stimulus>>,
}

impl Subject {
    /// This subject, whose layers are also checked on up to `most` aimed runs.
    pub(crate) fn aiming(self, most: usize) -> Self {
        Self { aim: Aim { most, runs: OnceLock::new() }, ..self }
    }

    /// The aimed runs, the most promising first. They are found once, with the claims of the first caller.
    pub(super) fn aimed_runs(&self, claims: Option<&Claims>, settings: &Settings) -> &[Stimulus] {
        self.aim
            .runs
            .get_or_init(|| if self.aim.most == 0 { vec![] } else { search(self, claims, settings.fuel) })
    }

    /// A further run that is aimed at these claims, and the likeliest to break them.
    pub(super) fn run_against(&self, claims: &Claims, fuel: u64) -> Option<Stimulus> {
        search(self, Some(claims), fuel).into_iter().next()
    }

    /// The subject with all the runs that a layer is to see. The tower aims its own, once it has the types.
    pub(crate) fn for_layer(&self, layer: Layer, settings: &Settings) -> Cow<'_, Self> {
        let most = match layer {
            _ if self.aim.most == 0 || Layer::TOWER.contains(&layer) => return Cow::Borrowed(self),
            // A run costs it as much as a new program does.
            Layer::Definition => return Cow::Owned(self.clone().aiming(0)),
            Layer::Surface | Layer::Ocaml | Layer::Verify | Layer::Certificate => CHEAP * self.aim.most,
            _ => self.aim.most.div_ceil(2),
        };
        Cow::Owned(self.with_runs(self.aimed_runs(None, settings).iter().take(most)))
    }

    /// A subject that aims no more, and shows again what was seen on this run, or else on any run.
    pub(crate) fn as_checked(&self, culprit: Option<&Stimulus>) -> Self {
        match culprit {
            Some(run) => self.with_runs(Some(run).into_iter().filter(|run| !self.stimuli.contains(run))),
            None => self.with_runs(self.aim.runs.get().into_iter().flatten()),
        }
    }

    fn with_runs<'a>(&self, further: impl Iterator<Item = &'a Stimulus>) -> Self {
        let mut subject = self.clone().aiming(0);
        subject.stimuli.extend(further.cloned());
        subject
    }
}

/// A run that touched something new.
struct Kept {
    stimulus: Stimulus,
    marks: Vec<Marks>,
    gaps: Vec<i128>,
    draws: usize,
    /// Whether it ended, and its inputs were not rejected.
    is_whole: bool,
}

fn search(subject: &Subject, claims: Option<&Claims>, fuel: u64) -> Vec<Stimulus> {
    let (program, own) = (&subject.program, &subject.stimuli);
    let size = program.labels().len().max(64) as u64;
    let (fuel, mut steps_left) = (fuel.min(STEPS * size), ALL_STEPS * size);
    let bytes = bytes_of_seed(subject.lot, TRIES * (16 + 4 * program.inputs().len()));
    let mut bytes = Unstructured::new(&bytes);
    let mut picker = Picker::new(program, Choices::new(&mut bytes));
    let (mut kept, mut tried): (Vec<Kept>, _) = (Vec::new(), FxHashSet::default());
    let (mut touched, mut checked) = (vec![0; program.labels().len()], vec![0; program.labels().len()]);
    let mut last_gain = 0;
    for turn in 0..own.len() + TRIES {
        let stimulus = match (own.get(turn), kept.get(picker.choices.below(kept.len()))) {
            (Some(given), _) => given.clone(),
            (None, Some(Kept { stimulus, gaps, draws, .. })) => picker.changed(stimulus, *draws, gaps),
            (None, None) => picker.stimulus(&[]),
        };
        if turn > last_gain + PATIENCE + own.len() || steps_left == 0 {
            break;
        }
        if !tried.insert(stimulus.clone()) {
            continue;
        }
        let (Watch { marks, gaps, draws, breach, values, .. }, outcome) =
            Watch::run(program, claims, &stimulus, fuel);
        steps_left = steps_left.saturating_sub(values);
        let shared = || claims.and_then(|claims| claims.breach_by_sharing(program, &stimulus, fuel));
        if turn >= own.len() && breach.or_else(shared).is_some() {
            return vec![stimulus];
        }
        let is_whole = matches!(outcome, Outcome::Value(_) | Outcome::Failure(_));
        if turn < own.len() {
            add(&mut checked, &marks);
        }
        // A run that is cut short or rejected may lead to a better one, but uses up no edge.
        if is_whole && gain(&touched, &marks) > 0 {
            add(&mut touched, &marks);
            last_gain = turn;
        } else if kept.len() > own.len() {
            continue;
        }
        kept.push(Kept { stimulus, marks, gaps, draws, is_whole });
    }
    kept.retain(|run| run.is_whole);
    let best = || {
        let gains = kept.iter().map(|run| (gain(&checked, &run.marks), run));
        let (_, best) = gains.filter(|(gain, _)| *gain > 0).max_by_key(|(gain, _)| *gain)?;
        add(&mut checked, &best.marks);
        Some(best.stimulus.clone())
    };
    std::iter::from_fn(best).take(CHEAP * subject.aim.most).collect()
}

fn gain(old: &[Marks], new: &[Marks]) -> u32 {
    let worth = |marks: Marks| marks.count_ones() + (EDGE_WORTH - 1) * (marks & EDGES).count_ones();
    old.iter().zip(new).map(|(old, new)| worth(new & !old)).sum()
}

fn add(old: &mut [Marks], new: &[Marks]) {
    old.iter_mut().zip(new).for_each(|(old, new)| *old |= new);
}

#[cfg(test)]
mod tests {
    use plumbline_abstract::layers;
    use plumbline_semantics::program::Program;
    use plumbline_semantics::{Options, load, parse_inputs};

    use super::*;

    fn subject(text: &str, input: &str) -> Subject {
        let program = load(text, &Options::default()).unwrap();
        let stimulus = Stimulus { inputs: parse_inputs(&program, input).unwrap(), draws: vec![] };
        Subject::new(text, program, vec![stimulus]).aiming(3)
    }

    fn claims(program: &Program) -> Claims {
        let settings = Settings::default();
        Claims::of(&layers::types(program, (settings.domain)(), &settings.analysis, None).unwrap())
    }

    /// The claims for a text that differs in one literal stand for those of a faulty analysis.
    fn claims_with(subject: &Subject, old: &str, new: &str) -> Claims {
        claims(&load(&subject.text.replace(old, new), &Options::default()).unwrap())
    }

    #[test]
    fn a_run_lies_on_the_edge_of_a_condition_far_from_any_constant() {
        let subject = subject("let main x = if x + 170 <= 1170 then 0 else 1", "2");
        let runs = subject.aimed_runs(None, &Settings::default());
        assert!(runs.iter().any(|run| run.show_inputs(&subject.program) == "1000"), "{runs:?}");
    }

    #[test]
    fn a_run_past_a_bound_of_the_types_comes_alone() {
        let subject = subject("let main x = (x * x * 0 + x) mod 501", "2");
        let runs = subject.aimed_runs(Some(&claims_with(&subject, "501", "500")), &Settings::default());
        let [run] = runs else { panic!("{runs:?}") };
        let input: i64 = run.show_inputs(&subject.program).trim_matches(['(', ')']).parse().unwrap();
        assert_eq!(input.abs() % 501, 500);
    }

    #[test]
    fn a_write_to_an_input_shows_in_the_array_of_the_top_level_that_it_is() {
        let text = "let g = Array.make 2 0 let main (_, a) = a.(0) <- 5; g.(0)";
        for (input, can_share) in [("(0, [|1; 1|])", true), ("(0, [|1|])", false)] {
            let subject = subject(text, input);
            let breach =
                |claims: Claims| claims.breach_by_sharing(&subject.program, &subject.stimuli[0], 1000);
            assert!(breach(claims(&subject.program)).is_none());
            let concrete =
                breach(claims_with(&subject, "a.(0) <- 5; g.(0)", "a.(0) <- 0; g.(0)")).map(|it| it.concrete);
            assert_eq!(concrete.as_deref(), can_share.then_some("5"));
        }
    }
}
