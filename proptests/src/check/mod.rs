//! Checks the layers against concrete runs of one program.
//!
//! [`check`] hands a [`Subject`] to the checker of each layer that the [`Settings`] name, and gathers
//! a [`Report`]. To add a layer, name it in [`Layer`] and give its checker a line in `checkers`.

mod agreement;
mod aim;
pub(crate) mod certificate;
mod coverage;
pub(crate) mod definition;
pub mod flows;
mod layer;
pub(crate) mod liquid;
mod lot;
pub(crate) mod ocaml;
mod pick;
mod report;
mod settings;
pub(crate) mod stable;
pub(crate) mod surface;
mod tower;
mod verdict;

use std::panic::{AssertUnwindSafe, catch_unwind};

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational;
use plumbline_semantics::program::{Expr, Label, Operator, Program};

pub use coverage::Coverage;
pub use layer::{Layer, UnknownLayer};
#[doc(hidden)]
pub use lot::replay;
#[doc(hidden)]
pub use ocaml::{Unavailable, require};
#[doc(hidden)]
pub use pick::{Picked, pick};
pub use report::{LayerReport, Outcome, Report, Violation, reason};
pub use settings::{DomainFactory, Settings};
pub use stable::{TermReport, check_term};

/// [`check`], or the same with a fault in place.
type Check<'a> = &'a dyn Fn(&Subject, &Settings) -> Report;

/// The layers that a function checks together, and that function. It reports on each of them that
/// the settings want; what it reports on others is dropped.
type Checker = (&'static [Layer], fn(&Subject, &Settings) -> Vec<LayerReport>);

fn checkers() -> &'static [Checker] {
    &[
        // Pavlinovic, Su and Wies (2021).
        (Layer::TOWER, tower::check),
        (&[Layer::Verify], verdict::check),
        (&[Layer::Certificate], certificate::check),
        (&[Layer::Definition], definition::check),
        // Montagu and Jensen (2020).
        (&[Layer::Stable], stable::stable),
        (&[Layer::Pointwise], stable::pointwise),
        (&[Layer::Correlations], stable::correlations),
        // Amtoft and Turbak (2000).
        (&[Layer::Flows], flows::check),
        // Jhala and Majumdar.
        (&[Layer::Liquid], liquid::check),
        // The front end.
        (&[Layer::Surface], surface::check),
        (&[Layer::Ocaml], ocaml::check),
    ]
}

/// A program, and the runs to check it on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Subject {
    /// The source text, which the program's spans point into.
    pub text: String,
    /// The program.
    pub program: Program,
    /// The inputs and draws of each run.
    pub stimuli: Vec<Stimulus>,
    /// Decides what a checker leaves to chance.
    lot: u64,
    aim: aim::Aim,
}

impl Subject {
    /// The runs of `program`, which was loaded from `text`.
    pub fn new(text: impl Into<String>, program: Program, stimuli: Vec<Stimulus>) -> Self {
        Self { text: text.into(), lot: lot::of(&program), program, stimuli, aim: aim::Aim::default() }
    }
}

/// Checks each layer that the settings name. A panic in a layer is a violation of that layer.
pub fn check(subject: &Subject, settings: &Settings) -> Report {
    let mut reports = Vec::new();
    for (layers, checker) in checkers() {
        let wanted: Vec<_> = layers.iter().copied().filter(|&layer| settings.wants(layer)).collect();
        if !wanted.is_empty() {
            let checker = |settings: &Settings| checker(&subject.for_layer(wanted[0], settings), settings);
            reports.extend(guarded(&wanted, settings, &checker));
        }
    }
    for &layer in &settings.layers {
        if !reports.iter().any(|report| report.layer == layer) {
            let mut silent = LayerReport::new(layer, []);
            silent.give_up("the layer was not checked");
            reports.push(silent);
        }
    }
    audited(reports, subject, settings)
}

/// No layer is sound on a run that was cut short, on rejected runs alone, or without a fact, whatever its checker says.
pub(crate) fn audited(mut reports: Vec<LayerReport>, subject: &Subject, settings: &Settings) -> Report {
    let (mut rejected, mut cut) = (0, None);
    for stimulus in &subject.stimuli {
        match operational::run(&subject.program, stimulus, settings.fuel) {
            operational::Outcome::OutOfFuel => {
                cut = Some(stimulus);
                break;
            }
            operational::Outcome::Rejected => rejected += 1,
            operational::Outcome::Value(_) | operational::Outcome::Failure(_) => {}
        }
    }
    for report in &mut reports {
        if let Some(stimulus) = cut {
            report.give_up_on(stimulus, reason::OUT_OF_FUEL);
        }
        if rejected > 0 && rejected == subject.stimuli.len() {
            report.give_up(reason::REJECTED);
        }
        if report.facts == 0 {
            report.give_up(reason::NO_FACT);
        }
    }
    reports.into()
}

/// Runs a checker of several layers. After a panic it runs on each alone, to see which are to blame.
pub(crate) fn guarded(
    layers: &[Layer],
    settings: &Settings,
    checker: &dyn Fn(&Settings) -> Vec<LayerReport>,
) -> Vec<LayerReport> {
    let message = match catch_panic(|| checker(settings)) {
        Ok(reports) => return reports.into_iter().filter(|report| layers.contains(&report.layer)).collect(),
        Err(message) => message,
    };
    let mut reports = Vec::new();
    if layers.len() > 1 {
        for &layer in layers {
            reports.extend(guarded(&[layer], &settings.clone().with_layers([layer]), checker));
        }
    }
    if let Some(&last) = layers.last()
        && reports.iter().all(|report| report.violation().is_none())
    {
        let mut report = LayerReport::new(last, []);
        report.violate(Violation { panicked: true, ..Violation::new(last, message) });
        reports.retain(|report| report.layer != last);
        reports.push(report);
    }
    reports
}

/// Tells apart the expressions that different rules check, so that a sample can have some of each.
fn rule(program: &Program, label: Label) -> (&'static str, Option<Operator>) {
    match &program[label] {
        Expr::Primitive { operator: Operator::Compare(_), .. } => ("comparison", None),
        Expr::Primitive { operator, .. } => ("operator", Some(*operator)),
        Expr::Apply { arguments, .. } if arguments.len() > 1 => ("calls", None),
        Expr::Apply { .. } => ("call", None),
        Expr::Input(_) => ("input", None),
        Expr::Variable(_) => ("variable", None),
        Expr::Construct { .. } => ("data", None),
        Expr::Case { .. } => ("case", None),
        _ => ("other", None),
    }
}

/// The result of `work`, or the message of its panic.
pub fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str);
        format!("panic: {}", message.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message"))
    })
}
