//! What checkers leave to chance: the detail of the tower's analyses, the policy and the junk of `flows`,
//! the near misses of `certificate`, and the values that `liquid` asks about.

use std::hash::{Hash, Hasher};
use std::mem::discriminant;

use plumbline_semantics::program::{Expr, Program};
use rustc_hash::FxHasher;

use super::{Check, Layer, Report, Settings, Subject};

/// The layers that draw lots.
const DRAWING: [Layer; 6] =
    [Layer::Relational, Layer::Collapsed, Layer::Types, Layer::Flows, Layer::Certificate, Layer::Liquid];

/// How many more lots a finding gets if it does not show on its own.
const RETRIES: u64 = 16;

/// A hash of the shape of the core program. Layout, comments and names have no part in it.
pub(super) fn of(program: &Program) -> u64 {
    let mut hasher = FxHasher::default();
    for expression in program.labels().map(|label| &program[label]) {
        discriminant(expression).hash(&mut hasher);
        expression.children().into_iter().for_each(|child| child.hash(&mut hasher));
        if let Expr::Integer(value) = expression {
            value.hash(&mut hasher);
        }
    }
    hasher.finish()
}

/// Checks a finding. Its lot may have changed, with an edit or with the release, so other lots are
/// tried before it passes.
pub fn replay(subject: &Subject, settings: &Settings, check: Check<'_>) -> Report {
    let mut report = check(subject, settings);
    let drawing =
        settings.clone().with_layers(DRAWING.into_iter().filter(|&layer| report.layer(layer).is_some()));
    if report.violations().next().is_some() || drawing.layers.is_empty() {
        return report;
    }
    // Some stored findings drew their lot from the text in this way.
    let of_text =
        subject.text.bytes().fold(0, |lot: u64, byte| lot.wrapping_mul(31).wrapping_add(byte.into()));
    let mut others = [of_text]
        .into_iter()
        .chain(0..RETRIES)
        .map(|lot| check(&Subject { lot, ..subject.clone() }, &drawing));
    if let Some(found) = others.find(|other| other.violations().next().is_some()) {
        report.layers.retain(|layer| found.layer(layer.layer).is_none());
        report = [report.layers, found.layers].concat().into();
    }
    report
}
