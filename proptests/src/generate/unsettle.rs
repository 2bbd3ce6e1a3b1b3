//! Changes to a finished draft that can fall on any kind of place.
//!
//! The typed generator has effects and slips only where its rules ask for them. Here a form is drawn from
//! those that the program has, each as likely as any other, so a rule cannot forget one.

use std::collections::BTreeMap;
use std::mem::{discriminant, take};

use plumbline_semantics::syntax::tree::{File, Pattern, Term, TermKind};
use plumbline_semantics::{Options, load_file};

use super::build::{call, conditional, construct, int, lambda, let_in, unit};
use super::choices::Choices;
use super::{Feature, Features};
use crate::shrink::walk::{each_term, term_at};

/// Puts a draw before each operand of one term, so that their order shows.
pub(super) fn draw_in_operands(tree: &mut File, choices: &mut Choices) {
    change(tree, true, 2, choices, |operands, _| {
        for operand in operands {
            *operand = let_in(Pattern::default(), call("read_int", vec![unit()]), take(operand));
        }
    });
}

/// Gives one operand a value of any sort, in every run or only in some.
pub(super) fn slip(tree: &mut File, features: Features, choices: &mut Choices) {
    let values = [
        (None, int(0)),
        (None, unit()),
        (Some(Feature::Booleans), TermKind::Bool(true).into()),
        (Some(Feature::Lists), TermKind::List(vec![]).into()),
        (Some(Feature::Lists), TermKind::List(vec![int(0)]).into()),
        (Some(Feature::Options), construct("None", None)),
        (Some(Feature::Tuples), TermKind::Tuple(vec![int(0), int(0)]).into()),
        (Some(Feature::Arrays), call("Array.make", vec![int(1), int(0)])),
        (Some(Feature::HigherOrder), lambda(vec![Pattern::default()], int(0))),
    ];
    let values = values.into_iter().filter(|it| it.0.is_none_or(|feature| features.contains(feature)));
    let values = Vec::from_iter(values.map(|it| it.1));
    change(tree, false, 1, choices, |mut operands, choices| {
        let (operand, wrong) = (operands.swap_remove(choices.below(operands.len())), choices.pick(&values));
        *operand = match features.contains(Feature::Draws) && choices.chance(60) {
            true => conditional(call("Random.bool", vec![unit()]), wrong, take(operand)),
            false => wrong,
        };
    });
}

/// The children that a term evaluates before it acts. A name that is called is not among them.
fn operands(term: &mut Term) -> Vec<&mut Term> {
    let (skipped, count) = match &term.kind {
        TermKind::Apply(function, _) if matches!(function.kind, TermKind::Variable(_)) => (1, usize::MAX),
        TermKind::If(..) | TermKind::Match(..) | TermKind::While(..) => (0, 1),
        TermKind::For { .. } => (0, 2),
        TermKind::Let(..) | TermKind::Sequence(..) | TermKind::Fun(..) | TermKind::Function(_) => (0, 0),
        TermKind::Try(..) | TermKind::Labelled(..) | TermKind::Open(..) => (0, 0),
        _ => (0, usize::MAX),
    };
    term.children_mut().into_iter().skip(skipped).take(count).map(unlabelled).collect()
}

fn unlabelled(argument: &mut Term) -> &mut Term {
    match argument {
        Term { kind: TermKind::Labelled(_, value), .. } => value,
        plain => plain,
    }
}

/// Each operator and each function of the library is a form of its own.
fn form(term: &Term) -> String {
    match &term.kind {
        TermKind::Infix(name, ..) => name.clone(),
        TermKind::Apply(function, _) if let TermKind::Variable(name) = &function.kind => {
            name.trim_end_matches(|it: char| it.is_ascii_digit()).to_owned()
        }
        other => format!("{:?}", discriminant(other)),
    }
}

/// Edits the operands of a term that has at least so many, unless the program is then refused.
fn change(
    tree: &mut File,
    is_typed: bool,
    least: usize,
    choices: &mut Choices,
    edit: impl Fn(Vec<&mut Term>, &mut Choices),
) {
    let (mut forms, mut positions) = (BTreeMap::<_, Vec<usize>>::new(), 0..);
    each_term(tree.terms_mut(), |term| {
        let position = positions.next().filter(|_| operands(term).len() >= least);
        position.into_iter().for_each(|position| forms.entry(form(term)).or_default().push(position));
    });
    if forms.is_empty() {
        return;
    }
    let among = choices.pick(&Vec::from_iter(forms.into_values()));
    let (mut changed, position) = (tree.clone(), choices.pick(&among));
    term_at(&mut changed, position).into_iter().for_each(|term| edit(operands(term), choices));
    if load_file(&changed, &Options::default().with_types(is_typed)).is_ok() {
        *tree = changed;
    }
}
