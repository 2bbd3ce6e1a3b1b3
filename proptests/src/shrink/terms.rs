//! Smaller terms and patterns to try in the place of one.

use plumbline_abstract::stimuli::Shrink;
use plumbline_semantics::Int;
use plumbline_semantics::program::Span;
use plumbline_semantics::syntax::tree::{
    Case, Definition, Pattern, PatternKind, Term, TermKind, escaped, string_bytes,
};

use super::walk::{name_of, substitute, value_of};
use crate::generate::build::{
    assertion, call, conditional, construct, define_in, let_in, sequence, string, unit,
};

/// How far below a term to look for one to put in its place.
const HOIST_DEPTH: usize = 4;
/// How many bytes of a string to try leaving out.
const GAPS: usize = 12;

/// Each way to leave one item out of at least `least + 1`.
pub(super) fn without_one<T: Clone>(items: &[T], least: usize) -> impl Iterator<Item = Vec<T>> {
    (0..if items.len() > least { items.len() } else { 0 })
        .map(|gap| [&items[..gap], &items[gap + 1..]].concat())
}

/// The text of a string literal, empty or with a byte less.
fn shorter(text: &str) -> Vec<String> {
    let bytes = string_bytes(text, Span::default()).unwrap_or_default();
    let half = bytes[..bytes.len() / 2].to_vec();
    [vec![], half]
        .into_iter()
        .chain(without_one(&bytes, 1).take(GAPS))
        .map(|rest| escaped(&rest, b'"'))
        .collect()
}

/// `values` are integers that the term had in a run, `constants` are of the program's own types, and `names` are
/// variables that may be in scope.
pub(super) fn smaller_terms(term: &Term, values: &[Int], constants: &[Term], names: &[String]) -> Vec<Term> {
    let mut all = match &term.kind {
        TermKind::Integer(value) => {
            return Shrink::Rank.integer(value).into_iter().map(Term::integer).collect();
        }
        TermKind::Unit | TermKind::Bool(_) | TermKind::Labelled(..) => return vec![],
        TermKind::String(text) => return shorter(text).iter().map(|text| string(text)).collect(),
        TermKind::Char(_) => return vec![TermKind::Char(b'a').into()],
        _ if values.is_empty() => {
            let none = TermKind::Construct("None".to_owned(), None);
            let usual = [TermKind::Bool(true), TermKind::Bool(false), TermKind::List(vec![]), none];
            [Term::integer(0), unit()]
                .into_iter()
                .chain(usual.map(Term::from))
                .chain(constants.iter().cloned())
                .collect()
        }
        _ => vec![Term::integer(0), Term::integer(1)],
    };
    all.extend(values.iter().cloned().map(Term::integer));
    let mut level = term.children();
    if level.is_empty() {
        return all;
    }
    for _ in 0..HOIST_DEPTH {
        all.extend(level.iter().copied().filter(|it| !matches!(it.kind, TermKind::Labelled(..))).cloned());
        level = level.into_iter().flat_map(Term::children).collect();
    }
    all.extend(rewritten(term));
    all.extend(names.iter().map(Term::variable));
    all
}

/// The rewrites that depend on the form of the term.
fn rewritten(term: &Term) -> Vec<Term> {
    let mut all = Vec::new();
    match &term.kind {
        TermKind::Let(definition, body) => all.extend(rewritten_let(definition, body)),
        TermKind::Apply(function, arguments) => {
            all.extend(without_one(arguments, 1).map(|rest| Term::apply((**function).clone(), rest)));
            all.extend(reduced(function, arguments));
            all.extend(plainer_calls(function, arguments));
        }
        TermKind::Fun(parameters, body) => {
            all.extend(without_one(parameters, 1).map(|rest| TermKind::Fun(rest, body.clone()).into()));
            if let TermKind::Fun(more, inner) = &body.kind {
                all.push(TermKind::Fun([&parameters[..], more].concat(), inner.clone()).into());
            }
        }
        TermKind::Function(cases) => {
            all.extend(fewer_cases(cases).map(|cases| TermKind::Function(cases).into()));
        }
        TermKind::Match(subject, cases) => {
            all.extend(fewer_cases(cases).map(|cases| TermKind::Match(subject.clone(), cases).into()));
            let only = |case: &Case| let_in(case.pattern.clone(), (**subject).clone(), case.body.clone());
            all.extend(cases.iter().map(only));
            let handlers = Vec::from_iter(cases.iter().filter_map(|case| match &case.pattern.kind {
                PatternKind::Exception(inner) => Some(Case { pattern: (**inner).clone(), ..case.clone() }),
                _ => None,
            }));
            all.extend((!handlers.is_empty()).then(|| TermKind::Try(subject.clone(), handlers).into()));
        }
        TermKind::Try(body, cases) => {
            all.extend(fewer_cases(cases).map(|cases| TermKind::Try(body.clone(), cases).into()));
        }
        TermKind::Record { base: base @ Some(_), fields } => {
            all.extend(
                without_one(fields, 1).map(|fields| TermKind::Record { base: base.clone(), fields }.into()),
            );
        }
        TermKind::If(condition, consequent, alternative) => {
            for branch in [Some(consequent), alternative.as_ref()].into_iter().flatten() {
                all.push(conditional((**condition).clone(), (**branch).clone(), unit()));
            }
            all.push(assertion((**condition).clone()));
        }
        TermKind::For { variable, first, last, body, .. } => {
            all.extend(
                [first, last]
                    .map(|end| let_in(Pattern::variable(variable), (**end).clone(), (**body).clone())),
            );
        }
        TermKind::List(items) => all.extend(without_one(items, 0).map(|rest| TermKind::List(rest).into())),
        TermKind::Array(items) => all.extend(without_one(items, 1).map(|rest| TermKind::Array(rest).into())),
        TermKind::Tuple(items) => all.extend(without_one(items, 2).map(|rest| TermKind::Tuple(rest).into())),
        TermKind::Infix(operator, left, right) => match operator.as_str() {
            "|>" => all.push(Term::apply((**right).clone(), vec![(**left).clone()])),
            "@@" => all.push(Term::apply((**left).clone(), vec![(**right).clone()])),
            _ => all.extend(regrouped(operator, left, right)),
        },
        _ => {}
    }
    all
}

/// A format with at most one of its arguments, and `raise Exit` for what raises.
fn plainer_calls(function: &Term, arguments: &[Term]) -> Vec<Term> {
    let TermKind::Variable(name) = &function.kind else { return vec![] };
    if matches!(name.as_str(), "raise" | "failwith" | "invalid_arg") {
        return vec![call("raise", vec![construct("Exit", None)])];
    }
    let format = arguments.iter().position(|it| matches!(it.kind, TermKind::String(_)));
    let Some(format) = format.filter(|_| name.ends_with("printf")) else { return vec![] };
    let TermKind::String(text) = &arguments[format].kind else { return vec![] };
    let with =
        |text: &str, values: &[Term]| call(name, [&arguments[..format], &[string(text)], values].concat());
    let directives = text
        .split('%')
        .skip(1)
        .filter_map(|rest| Some(format!("%{}", &rest[..=rest.find(|it: char| it.is_ascii_alphabetic())?])));
    let values = &arguments[format + 1..];
    let each = directives
        .flat_map(|it| values.chunks(1).chain(values.windows(2)).map(move |given| with(&it, given)));
    each.chain([with("a", &[])]).collect()
}

/// `a + 2 < 5` as `a < 3`, and `a < b + 2` as `a < b` with each comparison. Neither side can shrink
/// alone without changing the answer.
fn regrouped(operator: &str, left: &Term, right: &Term) -> Vec<Term> {
    let comparisons = crate::generate::build::COMPARISONS;
    if !comparisons.contains(&operator) {
        return vec![];
    }
    let mut pairs: Vec<(&Term, &Term)> = left.children().into_iter().map(|part| (part, right)).collect();
    pairs.extend(right.children().into_iter().map(|part| (left, part)));
    let zero = Term::integer(0);
    pairs.extend(
        left.children().into_iter().chain(right.children()).chain([left, right]).map(|part| (part, &zero)),
    );
    let compared = |(left, right): (&Term, &Term)| {
        comparisons.map(|name| Term::infix(name, left.clone(), right.clone()))
    };
    let mut all: Vec<Term> = pairs.into_iter().flat_map(compared).collect();
    if let (TermKind::Infix(inner, rest, step), TermKind::Integer(bound)) = (&left.kind, &right.kind)
        && let TermKind::Integer(step) = &step.kind
    {
        let bound = if inner == "+" { bound - step } else { bound + step };
        all.insert(0, Term::infix(operator, (**rest).clone(), Term::integer(bound)));
    }
    all
}

fn fewer_cases(cases: &[Case]) -> impl Iterator<Item = Vec<Case>> {
    let unguarded = (0..cases.len()).filter(|&index| cases[index].guard.is_some()).map(|index| {
        let mut cases = cases.to_vec();
        cases[index].guard = None;
        cases
    });
    without_one(cases, 1).chain(unguarded)
}

fn rewritten_let(definition: &Definition, body: &Term) -> Vec<Term> {
    let [binding] = &definition.bindings[..] else { return vec![] };
    let value = value_of(binding);
    let mut all = Vec::new();
    if let Some(name) = name_of(&binding.pattern) {
        let mut inlined = body.clone();
        substitute(&mut inlined, name, &value);
        all.push(inlined);
    }
    let parts = match (&binding.pattern.kind, &value.kind) {
        (PatternKind::Tuple(patterns), TermKind::Tuple(parts)) => patterns.iter().zip(parts).collect(),
        (PatternKind::Cons(head, _), TermKind::List(items)) => {
            items.iter().take(1).map(|item| (&**head, item)).collect()
        }
        (PatternKind::Cons(head, _), TermKind::Infix(_, item, _))
        | (PatternKind::Construct(_, Some(head)), TermKind::Construct(_, Some(item))) => {
            vec![(&**head, &**item)]
        }
        _ => vec![],
    };
    if !parts.is_empty() {
        let bind = |body, (pattern, part): (&Pattern, &Term)| let_in(pattern.clone(), part.clone(), body);
        all.push(parts.into_iter().fold(body.clone(), bind));
    }
    // What the bound term binds is in scope of the body here, so a later step can hoist more.
    if let TermKind::Let(inner, result) = &value.kind {
        all.push(define_in(inner.clone(), (**result).clone()));
    }
    all.push(sequence(value, body.clone()));
    all
}

/// `(fun x -> b) a` as `let x = a in b`, and `(f a) b` as `f a b`.
fn reduced(function: &Term, arguments: &[Term]) -> Option<Term> {
    let (first, rest) = arguments.split_first()?;
    let applied = |term: Term| if rest.is_empty() { term } else { Term::apply(term, rest.to_vec()) };
    match &function.kind {
        TermKind::Apply(head, earlier) => Some(Term::apply((**head).clone(), [earlier, arguments].concat())),
        TermKind::Function(cases) => {
            Some(applied(TermKind::Match(Box::new(first.clone()), cases.clone()).into()))
        }
        TermKind::Fun(parameters, body) => {
            let given = parameters.len().min(arguments.len());
            let inner = match (&parameters[given..], &arguments[given..]) {
                ([], []) => (**body).clone(),
                ([], surplus) => Term::apply((**body).clone(), surplus.to_vec()),
                (missing, _) => TermKind::Fun(missing.to_vec(), body.clone()).into(),
            };
            let bind = |body, (pattern, part): (&Pattern, &Term)| let_in(pattern.clone(), part.clone(), body);
            Some(parameters.iter().zip(arguments).fold(inner, bind))
        }
        _ => None,
    }
}

pub(super) fn smaller_patterns(pattern: &Pattern) -> Vec<Pattern> {
    let mut all = vec![Pattern::default()];
    all.extend(pattern.children().into_iter().cloned());
    match &pattern.kind {
        PatternKind::Wildcard => all.clear(),
        PatternKind::String(text) => {
            all.extend(shorter(text).into_iter().map(|it| PatternKind::String(it).into()))
        }
        PatternKind::Chars(low, _) => all.extend([b'a', *low].map(|it| PatternKind::Chars(it, it).into())),
        PatternKind::Record(fields) => {
            all.extend(without_one(fields, 1).map(|it| PatternKind::Record(it).into()))
        }
        PatternKind::Array(parts) => {
            all.extend(without_one(parts, 0).map(|it| PatternKind::Array(it).into()))
        }
        PatternKind::Labelled(label, inner, Some(default)) => {
            let defaults = smaller_terms(default, &[], &[], &[]).into_iter().map(|it| Some(Box::new(it)));
            all.extend(
                [None]
                    .into_iter()
                    .chain(defaults)
                    .map(|it| PatternKind::Labelled(label.clone(), inner.clone(), it).into()),
            );
        }
        PatternKind::Alias(_, name) => all.push(Pattern::variable(name)),
        PatternKind::Refined(inner, precondition) if precondition.condition.kind != TermKind::Bool(true) => {
            let mut trivial = precondition.clone();
            trivial.condition = TermKind::Bool(true).into();
            all.push(PatternKind::Refined(inner.clone(), trivial).into());
        }
        _ => {}
    }
    all
}
