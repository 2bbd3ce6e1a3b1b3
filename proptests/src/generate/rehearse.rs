//! Runs a draft on several stimuli, keeps those that reach the most code, and writes its assertions.

use std::collections::BTreeSet;

use arbitrary::Unstructured;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Outcome, Shape, View, observe};
use plumbline_semantics::program::{Constructor, Expr, Label, Program};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::{Int, Options, load_file};

use super::choices::{Choices, bytes_of_seed};
use super::picker::Picker;
use super::probes::{self, Claim, Seen};
use super::{Case, Construct, Draft, Feature, Features, Mode, Settings, Size};

/// A run is too long after this many steps for each expression of the program.
const STEPS_PER_NODE: u64 = 8;

/// More runs are kept, even if they reach nothing new, until they have computed this many values
/// for each expression of the program.
const VALUES_PER_NODE: usize = 2;

/// In this many programs of 100, true claims are fitted to more runs, so that they tend to hold on all.
const LASTING: usize = 50;
/// Those runs: so many on the usual inputs, and as many on inputs far from 0.
const LASTING_RUNS: usize = 6;

/// A run that reaches fewer of 100 expressions has mostly failed at once.
const FAIR_SHARE: usize = 25;

/// One run of the draft.
struct Run<'a> {
    /// For each label, the probe whose subject it is.
    subjects: &'a [Option<usize>],
    stimulus: Stimulus,
    ended: bool,
    reached: Vec<bool>,
    values: usize,
    probed: Vec<(usize, Int)>,
}

impl Observer for Run<'_> {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        self.reached[label.index()] = true;
        self.values += 1;
        match self.subjects[label.index()].map(|probe| (probe, value.shape())) {
            Some((probe, Shape::Int(value))) => self.probed.push((probe, value.clone())),
            Some((probe, Shape::Data(Constructor::Bool(value), _))) => {
                self.probed.push((probe, value.into()))
            }
            _ => {}
        }
    }
}

/// The case, and whether one of its runs reaches a fair share of it.
pub(super) fn rehearse(draft: Draft, features: Features, settings: &Settings, seed: u64) -> (Case, bool) {
    let Draft { mut tree, probes, mut constructs, counts } = draft;
    let (typed, mut stimuli) = (settings.mode != Mode::Untyped, Vec::new());
    let refuted = settings.mode == Mode::Refuted;
    let wanted = if refuted { 32 } else { settings.runs.max(1) + 4 };
    let bytes = bytes_of_seed(seed, 128 * (wanted + 2 * LASTING_RUNS) + 4 * probes.len());
    let (for_claims, for_stimuli) = bytes.split_at(16 + 4 * probes.len());
    let mut for_claims = Unstructured::new(for_claims);
    let mut choices = Choices::new(&mut for_claims);

    let asserts = features.contains(Feature::Assertions);
    let lasts = asserts && !refuted && matches!(settings.size, Size::Nodes(_)) && choices.chance(LASTING);
    let unseen = Seen { claim: Claim::True, values: BTreeSet::new(), unbounded: [false; 2] };
    let (mut seen, mut further) = (vec![unseen; probes.len()], None);
    let (mut diverges, mut is_lively) = (false, true);
    let is_extended =
        settings.is_extended() && !settings.is_miniature && features.extended() != Features::NONE;
    let named = is_extended.then(|| probes::with_named_subjects(&tree));
    // A draft that does not load is a fault, which `Case::load` reports to whoever uses the case.
    if let Ok(program) = load_file(named.as_ref().unwrap_or(&tree), &Options::default().with_types(typed)) {
        let subjects = subjects(&program);
        let mut bytes = Unstructured::new(for_stimuli);
        let mut picker = Picker::new(&program, Choices::new(&mut bytes));
        let mut runs = try_stimuli(&program, &subjects, &counts, wanted, &mut picker);
        further = (lasts && !seen.is_empty()).then(|| {
            [false, true].map(|is_far| {
                picker.is_far = is_far;
                let runs = try_stimuli(&program, &subjects, &counts, LASTING_RUNS, &mut picker);
                runs.into_iter().flat_map(|run| run.probed).collect()
            })
        });
        if !refuted {
            runs = choose(runs, settings.runs, features.contains(Feature::Divergence));
        }
        let share = |run: &Run| 100 * run.reached.iter().filter(|&&it| it).count() / run.reached.len();
        is_lively = runs.iter().any(|run| !run.ended || share(run) >= FAIR_SHARE);
        for run in runs {
            diverges |= !run.ended;
            run.probed.into_iter().for_each(|(probe, value)| _ = seen[probe].values.insert(value));
            stimuli.push(run.stimulus);
        }
    }

    if refuted || !asserts {
        seen.iter_mut().for_each(|probe| probe.claim = Claim::Nothing);
    }
    // With two false assertions, or one beside a loop without end, the order of evaluation shows.
    let false_claims = match choices.below(100) {
        _ if refuted => 1,
        _ if !asserts || matches!(settings.size, Size::Lines(_)) => 0,
        0..50 if diverges => 1,
        0..78 => 0,
        78..94 => 1,
        _ => 2,
    };
    let reached: Vec<usize> = (0..seen.len()).filter(|&probe| !seen[probe].values.is_empty()).collect();
    for _ in 0..false_claims.min(reached.len()) {
        seen[choices.pick(&reached)].claim = Claim::False;
        constructs.insert(Construct::FalseAssertion);
    }
    if asserts && !seen.is_empty() {
        constructs.insert(Construct::Assertion);
    }
    further.into_iter().for_each(|further| generalise(&mut seen, further));
    probes.write(&mut tree, &seen, &mut choices);
    (Case { features, constructs, ..Case::of(tree, typed, stimuli) }, is_lively)
}

/// Adds the values of further runs to the true claims. A bound that far inputs move is taken to be none.
fn generalise(seen: &mut [Seen], [near, far]: [Vec<(usize, Int)>; 2]) {
    for (probe, seen) in seen.iter_mut().enumerate().filter(|(_, seen)| seen.claim == Claim::True) {
        let values = |runs: &[(usize, Int)]| -> Vec<Int> {
            runs.iter().filter(|value| value.0 == probe).map(|value| value.1.clone()).collect()
        };
        let ends = |seen: &Seen| [seen.values.first().cloned(), seen.values.last().cloned()];
        seen.values.extend(values(&near));
        let before = ends(seen);
        seen.values.extend(values(&far));
        let after = ends(seen);
        seen.unbounded = [0, 1].map(|end| before[end].is_none() || before[end] != after[end]);
    }
}

fn subjects(program: &Program) -> Vec<Option<usize>> {
    let mut subjects = vec![None; program.labels().len()];
    for label in program.labels() {
        if let Expr::Let { variable, bound, .. } = program[label] {
            subjects[bound.index()] = probes::number(program.name(variable));
        }
    }
    subjects
}

/// Runs on up to `wanted` different stimuli that meet the preconditions.
fn try_stimuli<'a>(
    program: &Program,
    subjects: &'a [Option<usize>],
    counts: &[bool],
    wanted: usize,
    picker: &mut Picker,
) -> Vec<Run<'a>> {
    let fuel = STEPS_PER_NODE * subjects.len().max(64) as u64;
    let (mut runs, mut rejected): (Vec<Run>, _) = (Vec::new(), None);
    for _ in 0..8 * wanted {
        let stimulus = picker.stimulus(counts);
        if runs.iter().any(|run| run.stimulus == stimulus) {
            continue;
        }
        let reached = vec![false; subjects.len()];
        let mut run =
            Run { subjects, stimulus: Stimulus::default(), ended: true, reached, values: 0, probed: vec![] };
        let outcome = observe(program, &stimulus, fuel, &mut run);
        let run = Run { stimulus, ended: outcome != Outcome::OutOfFuel, ..run };
        match outcome {
            Outcome::Rejected => rejected = Some(run),
            _ => runs.push(run),
        }
        if runs.len() == wanted {
            break;
        }
    }
    if runs.is_empty() { rejected.into_iter().collect() } else { runs }
}

/// At most `most` runs, each of which adds the most code. One that did not end is kept only if
/// divergence is wanted, or if none ended.
fn choose(mut runs: Vec<Run>, most: usize, divergence: bool) -> Vec<Run> {
    let mut chosen: Vec<Run> = Vec::new();
    let endless = runs.iter().position(|run| !run.ended);
    if let Some(endless) = endless.filter(|_| divergence || runs.iter().all(|run| !run.ended)) {
        chosen.push(runs.remove(endless));
    }
    runs.retain(|run| run.ended);
    while chosen.len() < most.max(1) {
        let gain = |run: &Run| {
            let new = |&label: &usize| run.reached[label] && !chosen.iter().any(|old| old.reached[label]);
            (0..run.reached.len()).filter(new).count()
        };
        let Some((gain, _, best)) =
            runs.iter().zip(0..).map(|(run, index)| (gain(run), run.values, index)).max()
        else {
            break;
        };
        let values: usize = chosen.iter().map(|run| run.values).sum();
        if gain == 0 && values >= VALUES_PER_NODE * runs[best].reached.len() {
            break;
        }
        chosen.push(runs.remove(best));
    }
    chosen
}
