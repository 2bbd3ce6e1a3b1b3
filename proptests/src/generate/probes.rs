//! Assertions that are written to fit the values of a rehearsal.
//!
//! A random assertion is mostly false at once, which ends the run, or true by a wide margin, which no
//! fault disturbs. So the generator leaves a probe, `let probe'0 = subject in ()`, and replaces it
//! with the tightest claim that the subject's values meet, or with one that they only just miss.

use std::collections::BTreeSet;

use plumbline_semantics::Int;
use plumbline_semantics::syntax::{File, Pattern, PatternKind, Term, TermKind};

use super::build::{assertion, call, let_in, offset, unit};
use super::choices::Choices;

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

#[derive(Default)]
pub(super) struct Probes(Vec<Probed>);

/// The number of the probe that binds this name.
pub(super) fn number(name: &str) -> Option<usize> {
    name.strip_prefix(PREFIX)?.parse().ok()
}

impl Probes {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn add(&mut self, probed: Probed, subject: Term) -> Term {
        self.0.push(probed);
        let_in(Pattern::variable(format!("{PREFIX}{}", self.0.len() - 1)), subject, unit())
    }

    /// Replaces each probe, given its claim and the values that it saw.
    pub(super) fn write(&self, tree: &mut File, seen: &[(Claim, BTreeSet<Int>)], choices: &mut Choices) {
        let mut pending = tree.terms_mut();
        while let Some(term) = pending.pop() {
            if let TermKind::Let(definition, _) = &mut term.kind
                && let PatternKind::Variable(name) = &definition.bindings[0].pattern.kind
                && let Some(probe) = number(name)
            {
                let subject = std::mem::take(&mut definition.bindings[0].value);
                let (claim, values) = &seen[probe];
                *term = match (claim, self.0[probe]) {
                    (Claim::Nothing, _) => dropped(subject),
                    (_, Probed::Boolean) => about_boolean(subject, *claim, values),
                    (_, Probed::Integer) => assertion(about_integer(subject, *claim, values, choices)),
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

fn about_integer(subject: Term, claim: Claim, values: &BTreeSet<Int>, choices: &mut Choices) -> Term {
    let zero = Int::ZERO;
    let (least, greatest) = (values.first().unwrap_or(&zero), values.last().unwrap_or(&zero));
    let member = values.iter().nth(choices.below(values.len().min(256))).unwrap_or(&zero);
    let (operator, bound) = if claim == Claim::False {
        choices
            .pick(&[(">", least), ("<", greatest), ("<>", member)].map(|(name, bound)| (name, bound.clone())))
    } else {
        let gap = values.iter().map(|value| value + 1).find(|next| !values.contains(next));
        choices.weighted(&[
            (3, (">=", least.clone())),
            (3, ("<=", greatest.clone())),
            (1, (">", least - 1)),
            (1, ("<", greatest + 1)),
            (1, ("<>", gap.unwrap_or_default())),
            (if least == greatest { 6 } else { 0 }, ("=", least.clone())),
        ])
    };
    let Some(bound) = i64::try_from(&bound).ok().filter(|bound| bound.unsigned_abs() < 1 << 62) else {
        // OCaml has no literal for the bound, so the claim is about the sign.
        let positive = (bound > zero) == (claim == Claim::True);
        return Term::infix(if positive { ">" } else { "<" }, subject, Term::integer(0));
    };
    match subject.kind {
        TermKind::Infix(minus, left, right) if minus == "-" => {
            Term::infix(operator, *left, offset(*right, bound))
        }
        kind => Term::infix(operator, kind.into(), Term::integer(bound)),
    }
}
