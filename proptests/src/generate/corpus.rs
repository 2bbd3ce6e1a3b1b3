//! A user's own programs, and small changes to them.
//!
//! A change knows nothing of types or scopes. It is made anywhere, and kept if the program still loads.

use arbitrary::Unstructured;
use plumbline_semantics::program::Program;
use plumbline_semantics::syntax::tree::{File, Pattern, PatternKind, Term, TermKind, parse};
use plumbline_semantics::{Error, Options, load, load_file};

use super::build::{COMPARISONS, assertion, call, conditional, int, offset, sequence, unit};
use super::choices::{Choices, bytes_of_seed};
use super::origin::with_runs;
use super::series::digest;
use super::{Case, Mode, Settings};
use crate::shrink::walk::{each_pattern, each_term};

/// The most changes that are tried for one program.
const ATTEMPTS: usize = 48;
/// A subterm is copied elsewhere only if it has at most this many nodes.
const COPIED_NODES: usize = 24;

/// Operators that may take each other's place.
const OPERATORS: [&[&str]; 5] =
    [&["+", "-", "*", "/", "mod"], &COMPARISONS, &["&&", "||"], &["land", "lor", "lxor"], &["lsl", "asr"]];

/// Why a file cannot be in a corpus.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    /// The front end refuses it.
    #[error(transparent)]
    Refused(#[from] Error),
    /// Changed programs are printed without attributes, and one of those names the entry.
    #[error("its entry is named by an attribute, which a changed program would lose; call it `main`")]
    Entry,
}

/// The programs to start from.
#[derive(Debug, Default)]
pub struct Corpus {
    trees: Vec<File>,
    digest: u64,
}

impl Corpus {
    /// Adds the program of a text, which is loaded with types or without, and gives it.
    pub fn add(&mut self, text: &str, typed: bool) -> Result<Program, Unfit> {
        let options = Options::default().with_types(typed);
        let (program, tree) = (load(text, &options)?, parse(text)?);
        let printed = tree.to_string();
        if !load(&printed, &options).is_ok_and(|again| again.inputs().len() == program.inputs().len()) {
            return Err(Unfit::Entry);
        }
        self.digest = digest([self.digest.to_string(), printed]);
        self.trees.push(tree);
        Ok(program)
    }

    /// Whether it has no program. Then it has no case either.
    pub fn is_empty(&self) -> bool {
        self.trees.is_empty()
    }

    pub(super) fn digest(&self) -> u64 {
        self.digest
    }

    /// The programs take turns: first as they are, and from then on with one to four changes.
    pub(super) fn case(&self, index: u64, seed: u64, settings: &Settings) -> Case {
        let count = self.trees.len() as u64;
        let mut trees = vec![self.trees[(index % count) as usize].clone()];
        let bytes = bytes_of_seed(seed, 16 * ATTEMPTS);
        let mut bytes = Unstructured::new(&bytes);
        let mut choices = Choices::new(&mut bytes);
        let changes = if index < count { 0 } else { choices.pick(&[1, 1, 2, 2, 3, 4]) };
        let options = Options::default().with_types(settings.mode != Mode::Untyped);
        for _ in 0..ATTEMPTS {
            let Some(last) = trees.last().filter(|_| trees.len() <= changes) else { break };
            let mut changed = last.clone();
            change(&mut changed, &mut choices);
            if changed != *last && load_file(&changed, &options).is_ok() {
                trees.push(changed);
            }
        }
        // The last changes are undone if no run ends with them.
        loop {
            let (case, has_run) = with_runs(trees.pop().unwrap_or_default(), seed, settings);
            if has_run || trees.is_empty() {
                return case;
            }
        }
    }
}

fn is_small(term: &Term) -> bool {
    let mut pending = vec![term];
    std::iter::from_fn(|| pending.pop().map(|term| pending.extend(term.children())))
        .nth(COPIED_NODES)
        .is_none()
}

fn change(tree: &mut File, choices: &mut Choices) {
    if choices.chance(6) {
        let mut patterns = 0;
        each_pattern(tree, |_| patterns += 1);
        let mut left = choices.below(patterns) + 1;
        return each_pattern(tree, |pattern| {
            left = left.wrapping_sub(1);
            if left == 0 {
                change_pattern(pattern, choices);
            }
        });
    }
    let mut terms = 0;
    each_term(tree.terms_mut(), |_| terms += 1);
    // A term nearby is likelier to have its variables in scope.
    let place = choices.below(terms);
    let source = if choices.chance(70) {
        (place + choices.below(17)).saturating_sub(10)
    } else {
        choices.below(terms)
    };
    let (mut positions, mut other) = (0.., int(1));
    each_term(tree.terms_mut(), |term| {
        if positions.next() == Some(source) && is_small(term) && !matches!(term.kind, TermKind::Labelled(..))
        {
            other = term.clone();
        }
    });
    positions = 0..;
    each_term(tree.terms_mut(), |term| {
        if positions.next() == Some(place) && !(choices.chance(60) && change_within(term, choices)) {
            *term = replacement(std::mem::take(term), std::mem::take(&mut other), choices);
        }
    });
}

fn change_pattern(pattern: &mut Pattern, choices: &mut Choices) {
    let other = match &pattern.kind {
        PatternKind::Integer(value) => PatternKind::Integer(value + choices.pick(&[1, -1])).into(),
        PatternKind::Bool(value) => PatternKind::Bool(!value).into(),
        PatternKind::Chars(low, high) => PatternKind::Chars(low.saturating_sub(1), *high).into(),
        PatternKind::String(text) => PatternKind::String(format!("a{text}")).into(),
        _ => Pattern::default(),
    };
    *pattern = match choices.chance(30) {
        true => PatternKind::Or(Box::new(std::mem::take(pattern)), Box::new(other)).into(),
        false => other,
    };
}

/// A change that is particular to the form of the term, if it has one.
fn change_within(term: &mut Term, choices: &mut Choices) -> bool {
    fn shuffle<T: Clone>(items: &mut Vec<T>, choices: &mut Choices) {
        let [one, other] = [(); 2].map(|()| choices.below(items.len()));
        match choices.below(3) {
            0 if items.len() > 2 => drop(items.remove(one)),
            1 => items.insert(other, items[one].clone()),
            _ => items.swap(one, other),
        }
    }
    match &mut term.kind {
        TermKind::Integer(value) => {
            *value = &*value * choices.pick(&[1, 1, 1, -1, 2, 0]) + choices.pick(&[1, -1, 0])
        }
        TermKind::Bool(value) | TermKind::For { downward: value, .. } => *value = !*value,
        TermKind::Infix(name, left, right) => match OPERATORS.iter().find(|kin| kin.contains(&name.as_str()))
        {
            Some(kin) if choices.chance(75) => *name = choices.pick(kin).to_owned(),
            _ => std::mem::swap(left, right),
        },
        TermKind::If(_, one, Some(other)) | TermKind::Sequence(one, other) => std::mem::swap(one, other),
        TermKind::Apply(_, parts)
        | TermKind::Tuple(parts)
        | TermKind::List(parts)
        | TermKind::Array(parts)
            if !parts.is_empty() =>
        {
            shuffle(parts, choices)
        }
        TermKind::Match(_, cases) | TermKind::Function(cases) | TermKind::Try(_, cases) => {
            shuffle(cases, choices)
        }
        TermKind::Record { fields, .. } => shuffle(fields, choices),
        TermKind::Char(code) => *code = code.wrapping_add_signed(choices.pick(&[1, -1])),
        TermKind::String(text) if choices.chance(30) => text.clear(),
        TermKind::String(text) => text.insert(0, 'a'),
        _ => return false,
    }
    true
}

/// Something to stand in the place of `term`, where `other` is from elsewhere in the program.
fn replacement(term: Term, other: Term, choices: &mut Choices) -> Term {
    if let TermKind::Labelled(label, value) = term.kind {
        return TermKind::Labelled(label, Box::new(replacement(*value, other, choices))).into();
    }
    let test = Term::infix(choices.pick(&COMPARISONS), other.clone(), int(choices.pick(&[0, 1, 2, -1])));
    match choices.below(12) {
        0..=2 => other,
        3 if !term.children().is_empty() => choices.pick(&term.children()).clone(),
        3 | 4 => offset(term, choices.pick(&[1, -1, 2])),
        5 => Term::infix(choices.pick(OPERATORS[0]), term, other),
        6 => Term::infix(choices.pick(OPERATORS[2]), term, test),
        7 => call("not", vec![term]),
        8 => conditional(call("Random.bool", vec![unit()]), term, other),
        9 => conditional(test, term, other),
        10 => sequence(assertion(test), term),
        _ => call("Random.int", vec![int(choices.pick(&[0, 2, 5]))]),
    }
}
