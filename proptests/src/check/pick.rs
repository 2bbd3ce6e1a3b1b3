//! Runs for a program that comes without any: ones that fit the budgets of a check.

use plumbline_abstract::stimuli::Shrink;
use plumbline_semantics::Int;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, run_counting};
use rustc_hash::FxHashSet;

use super::{Check, Layer, Outcome, Report, Settings, Subject};
use crate::generate;

/// How many runs a program gets.
const RUNS: usize = 6;
/// How many random candidates there are to replace those that do not fit.
const CANDIDATES: usize = 8 * RUNS;
/// How many candidates are put to the layers.
const PROBES: usize = 4 * RUNS;

/// The runs that were picked, and their check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picked {
    /// The program with those runs.
    pub subject: Subject,
    /// The result on them.
    pub report: Report,
    /// How many of the first choices were given up, since they are too large for a budget.
    pub replaced: usize,
}

/// Checks a program on a few runs, which all have the given draws if there are any. Runs that are too
/// large for a budget give way to smaller ones, but only if their check shows no violation.
pub fn pick(subject: &Subject, draws: Option<&[Int]>, settings: &Settings, check: Check<'_>) -> Picked {
    let program = &subject.program;
    let on = |stimuli: Vec<Stimulus>| Subject { stimuli, ..subject.clone() };
    let distinct = |stimuli: Vec<Stimulus>| {
        let mut seen = FxHashSet::default();
        let drawn =
            stimuli.into_iter().map(|it| Stimulus { draws: draws.map_or(it.draws, <[_]>::to_vec), ..it });
        drawn.filter(|stimulus| seen.insert(stimulus.clone())).collect::<Vec<_>>()
    };
    let first = on(distinct(generate::stimuli(program, RUNS, 0)));
    let report = check(&first, settings);
    if report.violations().next().is_some() || cut_layers(&report) == 0 {
        return Picked { subject: first, report, replaced: 0 };
    }

    // Simpler forms of the first choices come last, since they do the least.
    let simpler =
        first.stimuli.iter().flat_map(|it| Shrink::Rank.stimulus(program, it).into_iter().take(CANDIDATES));
    let candidates =
        first.stimuli.iter().cloned().chain(generate::stimuli(program, CANDIDATES, 1)).chain(simpler);
    let probe = probe_settings(&report, settings);
    let (mut fitting, mut probes, mut too_long) = (Vec::new(), 0, u64::MAX);
    // If no run fits every layer, the one that fits the most will do.
    let (mut nearest, mut fewest) = (None, cut_layers(&report));
    for stimulus in distinct(candidates.collect()) {
        if fitting.len() == RUNS || probes == PROBES {
            break;
        }
        // A run that takes longer than one that did not fit is unlikely to.
        let (outcome, steps) = run_counting(program, &stimulus, settings.fuel);
        if matches!(outcome, operational::Outcome::OutOfFuel | operational::Outcome::Rejected)
            || steps >= too_long
        {
            continue;
        }
        probes += 1;
        let probed = check(&on(vec![stimulus.clone()]), &probe);
        let cut = cut_layers(&probed);
        if cut == 0 || probed.violations().next().is_some() {
            fitting.push(stimulus);
            continue;
        }
        too_long = steps;
        if cut < fewest {
            (nearest, fewest) = (Some(stimulus), cut);
        }
    }
    fitting.extend(nearest.filter(|_| fitting.is_empty()));
    if fitting.is_empty() {
        return Picked { subject: first, report, replaced: 0 };
    }
    let replaced = first.stimuli.iter().filter(|it| !fitting.contains(it)).count();
    let subject = on(fitting);
    Picked { report: check(&subject, settings), subject, replaced }
}

/// How many layers are inconclusive because of a run.
fn cut_layers(report: &Report) -> usize {
    report.layers.iter().filter(|layer| layer.cut_run.is_some()).count()
}

/// Settings that tell whether a run fits, without the analyses that are the same for every run.
fn probe_settings(report: &Report, settings: &Settings) -> Settings {
    let hopeful = report.layers.iter().filter(|it| it.outcome == Outcome::Sound || it.cut_run.is_some());
    settings.clone().with_layers(hopeful.filter_map(|it| match it.layer {
        // Its only budget for a run is that of the execution map.
        Layer::Types => Some(Layer::Dataflow),
        Layer::Verify | Layer::Flows | Layer::Liquid | Layer::Certificate => None,
        layer => Some(layer),
    }))
}
