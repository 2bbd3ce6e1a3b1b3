//! Assertions that are written to fit the values of a rehearsal.
//!
//! A random assertion is mostly false at once, which ends the run, or true by a wide margin, which no
//! fault disturbs. So the generator leaves a probe, `let probe'0 = subject in ()`, and replaces it
//! with the tightest claim that the subject's values meet, or with one that they only just miss.

use std::collections::BTreeSet;

use plumbline_semantics::Int;
use plumbline_semantics::syntax::tree::{Binding, File, Pattern, PatternKind, Term, TermKind};

use super::build::{assertion, call, conditional, let_in, offset, unit};
use super::choices::Choices;
use crate::shrink::walk::each_term;

const PREFIX: &str = "probe'";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Probed {
    Integer,
    /// Its values are recorded as 0 and 1.
    Boolean,
}

/// What is to become of a probe.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// The subject is evaluated and dropped.
    Nothing,
    True,
    False,
}

/// What the rehearsal showed of one probe.
#[derive(Clone)]
pub(super) struct Seen {
    pub(super) claim: Claim,
    pub(super) values: BTreeSet<Int>,
    /// Whether the subject seems to have no least value, and no greatest.
    pub(super) unbounded: [bool; 2],
}

impl Seen {
    /// Whether there is a bound to claim, for which OCaml has a literal.
    fn has_bound(&self) -> bool {
        let ends =
            [self.values.first().map(|least| least - 1), self.values.last().map(|greatest| greatest + 1)];
        self.unbounded != [true; 2] && ends.iter().all(|end| end.as_ref().and_then(literal).is_some())
    }
}

fn literal(value: &Int) -> Option<i64> {
    i64::try_from(value).ok().filter(|value| value.unsigned_abs() < 1 << 62)
}

#[derive(Default)]
pub(super) struct Probes {
    all: Vec<Probed>,
    is_silent: bool,
}

/// The number of the probe that binds this name.
pub(super) fn number(name: &str) -> Option<usize> {
    name.strip_prefix(PREFIX)?.parse().ok()
}

/// The tree with each subject named before its probe. The core of a subject that may raise or assign gives more than
/// its value, and that of a name does not.
pub(super) fn with_named_subjects(tree: &File) -> File {
    let mut tree = tree.clone();
    each_term(tree.terms_mut(), |term| {
        if let TermKind::Let(definition, _) = &mut term.kind
            && let Binding { pattern, value, .. } = &mut definition.bindings[0]
            && pattern.binds(&|name| number(name).is_some())
            && !matches!(value.kind, TermKind::Variable(_))
        {
            let subject = std::mem::replace(value, Term::variable("subject"));
            *term = let_in(Pattern::variable("subject"), subject, std::mem::take(term));
        }
    });
    tree
}

impl Probes {
    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    /// Says whether the subjects that follow are just dropped, and returns what was said before.
    pub(super) fn silence(&mut self, is_silent: bool) -> bool {
        std::mem::replace(&mut self.is_silent, is_silent)
    }

    pub(super) fn add(&mut self, probed: Probed, subject: Term) -> Term {
        if self.is_silent {
            return dropped(subject);
        }
        self.all.push(probed);
        let_in(Pattern::variable(format!("{PREFIX}{}", self.all.len() - 1)), subject, unit())
    }

    /// Replaces each probe, given its claim and the values that it saw.
    pub(super) fn write(&self, tree: &mut File, seen: &[Seen], choices: &mut Choices) {
        let mut pending = tree.terms_mut();
        while let Some(term) = pending.pop() {
            if let TermKind::Let(definition, _) = &mut term.kind
                && let PatternKind::Variable(name) = &definition.bindings[0].pattern.kind
                && let Some(probe) = number(name)
            {
                let subject = std::mem::take(&mut definition.bindings[0].value);
                let seen @ Seen { claim, values, .. } = &seen[probe];
                *term = match (claim, self.all[probe]) {
                    (Claim::Nothing, _) => dropped(subject),
                    (_, Probed::Boolean) => about_boolean(subject, *claim, values),
                    (Claim::True, Probed::Integer) if !seen.has_bound() => implied(subject, values, choices),
                    (_, Probed::Integer) => assertion(about_integer(subject, seen, choices)),
                };
            }
            pending.extend(term.children_mut());
        }
    }
}

fn dropped(subject: Term) -> Term {
    let_in(Pattern::default(), subject, unit())
}

fn about_boolean(subject: Term, claim: Claim, values: &BTreeSet<Int>) -> Term {
    match (claim, values.contains(&Int::ZERO), values.contains(&Int::ONE)) {
        (Claim::True, true, true) => dropped(subject),
        (Claim::True, true, false) | (Claim::False, false, _) => assertion(call("not", vec![subject])),
        _ => assertion(subject),
    }
}

/// `let v = subject in if v > 2 then assert (v >= 3)`: true of any subject, and with no margin.
fn implied(subject: Term, values: &BTreeSet<Int>, choices: &mut Choices) -> Term {
    let member = values.iter().nth(values.len() / 2).and_then(|value| i32::try_from(value).ok());
    let compared = |operator, step| {
        Term::infix(operator, Term::variable("v"), Term::integer(i64::from(member.unwrap_or(0)) + step))
    };
    let (guard, step, claim) = choices.pick(&[
        (">", -1, (">=", 0)),
        ("<", 1, ("<=", 0)),
        (">=", 0, ("<>", -1)),
        ("<=", 0, ("<", 1)),
        ("=", 0, (">", -1)),
    ]);
    let guarded = conditional(compared(guard, step), assertion(compared(claim.0, claim.1)), unit());
    let_in(Pattern::variable("v"), subject, guarded)
}

fn about_integer(subject: Term, seen: &Seen, choices: &mut Choices) -> Term {
    let (zero, claim, values) = (Int::ZERO, seen.claim, &seen.values);
    let [below, above] = seen.unbounded.map(|unbounded| usize::from(!unbounded));
    let (least, greatest) = (values.first().unwrap_or(&zero), values.last().unwrap_or(&zero));
    let member = values.iter().nth(choices.below(values.len().min(256))).unwrap_or(&zero);
    let (operator, bound) = if claim == Claim::False {
        choices
            .pick(&[(">", least), ("<", greatest), ("<>", member)].map(|(name, bound)| (name, bound.clone())))
    } else {
        let gap = values.iter().map(|value| value + 1).find(|next| !values.contains(next));
        choices.weighted(&[
            (3 * below, (">=", least.clone())),
            (3 * above, ("<=", greatest.clone())),
            (below, (">", least - 1)),
            (above, ("<", greatest + 1)),
            (below * above, ("<>", gap.unwrap_or_default())),
            (if least == greatest { 6 } else { 0 }, ("=", least.clone())),
        ])
    };
    let Some(bound) = literal(&bound) else {
        // OCaml has no literal for the bound, so the false claim is about the sign.
        return Term::infix(if bound < zero { ">" } else { "<" }, subject, Term::integer(0));
    };
    match subject.kind {
        TermKind::Infix(minus, left, right) if minus == "-" => {
            Term::infix(operator, *left, offset(*right, bound))
        }
        kind => Term::infix(operator, kind.into(), Term::integer(bound)),
    }
}
