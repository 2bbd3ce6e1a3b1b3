//! Faults in lowering and in parsing. The core is made from a damaged tree, which keeps the places of the text.

mod names;
mod state;
mod template;
mod text;

use plumbline_semantics::program::Program;
use plumbline_semantics::syntax::tree::{self, Case, File, Pattern, PatternKind, Term, TermKind};
use plumbline_semantics::{Error, Options, Order, load_file};

use super::Mutant;
use crate::check::surface::{Cores, options_of};
use crate::check::{Layer, LayerReport, Settings, Subject, ocaml, surface};
use crate::shrink::walk::{each_definition, each_pattern, each_term};

/// A name, a description, and the damage.
type Fault = (&'static str, &'static str, fn(&mut File));

pub(super) fn all() -> Vec<Mutant> {
    let faults: [Fault; 12] = [
        (
            "surface-wildcard-row-lost",
            "a decision tree forgets a wildcard row in the branches that later rows open",
            |file| {
                each_match(file, |cases| lose_wildcard_row(cases));
            },
        ),
        ("surface-guard-skips-cases", "after a false guard only the last case is tried", |file| {
            each_match(file, |cases| {
                if let Some(guarded) = cases.iter().position(|case| case.guard.is_some()) {
                    let pattern = cases[guarded].pattern.clone();
                    let body = cases[cases.len() - 1].body.clone();
                    cases.insert(guarded + 1, Case { pattern, guard: None, body });
                }
            });
        }),
        ("surface-or-pattern-one-sided", "`p | q` matches only what `p` does", |file| {
            each_pattern(file, |pattern| {
                if let PatternKind::Or(left, _) = &pattern.kind {
                    *pattern = (**left).clone();
                }
            });
        }),
        ("surface-list-pattern-is-prefix", "`[p]` matches longer lists too", |file| {
            each_pattern(file, |pattern| {
                if let PatternKind::List(items) = &pattern.kind
                    && let [only] = &items[..]
                {
                    pattern.kind = PatternKind::Cons(Box::new(only.clone()), Box::default());
                }
            });
        }),
        ("surface-matched-tuple-from-right", "`match a, b with` evaluates `b` first", |file| {
            each_term(file.terms_mut(), |term| {
                if let TermKind::Match(subject, _) = &mut term.kind {
                    subject.kind = TermKind::Sequence(Box::default(), subject.clone());
                }
            });
        }),
        ("surface-conjunction-is-strict", "`a && b` evaluates `b` when `a` is false", |file| {
            each_term(file.terms_mut(), |term| {
                if let TermKind::Infix(operator, left, right) = &term.kind
                    && operator == "&&"
                {
                    let otherwise = TermKind::Sequence(right.clone(), Box::new(TermKind::Bool(false).into()));
                    term.kind = TermKind::If(left.clone(), right.clone(), Some(Box::new(otherwise.into())));
                }
            });
        }),
        ("surface-loop-runs-once-more", "`for` goes one step past its last bound", |file| {
            each_term(file.terms_mut(), |term| {
                if let TermKind::For { last, downward, .. } = &mut term.kind {
                    **last =
                        Term::infix(if *downward { "-" } else { "+" }, (**last).clone(), Term::integer(1));
                }
            });
        }),
        ("surface-unused-binding-dropped", "`let _ = a` does not evaluate `a`", |file| {
            each_definition(file, |definition| {
                for binding in
                    definition.bindings.iter_mut().filter(|it| it.pattern.kind == PatternKind::Wildcard)
                {
                    binding.value.kind = TermKind::Unit;
                }
            });
        }),
        ("surface-let-does-not-shadow", "a local `let` leaves a name with its outer meaning", |file| {
            let mut names = Vec::new();
            each_pattern(file, |pattern| names.push(pattern.clone()));
            each_term(file.terms_mut(), |term| {
                if let TermKind::Let(definition, _) = &mut term.kind
                    && let pattern = &mut definition.bindings[0].pattern
                    && matches!(pattern.kind, PatternKind::Variable(_))
                    && names.iter().any(|other| other == pattern && other.span < pattern.span)
                {
                    pattern.kind = PatternKind::Wildcard;
                }
            });
        }),
        ("surface-pipe-function-first", "`a |> f` evaluates `f` before `a`", |file| {
            each_term(file.terms_mut(), |term| {
                if let TermKind::Infix(operator, argument, function) = &term.kind
                    && operator == "|>"
                {
                    let flipped = vec![Term::variable("Fun.id"), (**argument).clone(), (**function).clone()];
                    term.kind = TermKind::Apply(Box::new(Term::variable("Fun.flip")), flipped);
                }
            });
        }),
        ("surface-precondition-dropped", "every input is taken to meet the preconditions", |file| {
            each_pattern(file, |pattern| {
                if let PatternKind::Refined(_, precondition) = &mut pattern.kind {
                    precondition.condition =
                        Term::infix("||", precondition.condition.clone(), TermKind::Bool(true).into());
                }
            });
        }),
        (
            "surface-library-reverses",
            "the library's `@` and `List.map` leave their elements in reverse",
            |file| {
                each_term(file.terms_mut(), |term| match &mut term.kind {
                    TermKind::Variable(name) if name == "List.map" => *name = "List.rev_map".to_owned(),
                    TermKind::Variable(name) | TermKind::Infix(name, ..)
                        if name == "@" || name == "List.append" =>
                    {
                        *name = "List.rev_append".to_owned();
                    }
                    _ => {}
                });
            },
        ),
    ];
    let order = Mutant::new(
        "surface-operands-from-left",
        "no operand is bound ahead of those on its left",
        Layer::Surface,
        |subject, settings| {
            let lower = |options: &Options| {
                load_file(&tree::parse(&subject.text)?, &options.with_order(Order::Papers))
            };
            compare(Layer::Surface, subject, settings, &lower)
        },
    );
    let everyday = state::FAULTS.into_iter().chain(text::FAULTS).chain(names::FAULTS);
    let everyday = everyday.map(|fault| mutant(Layer::Surface, fault).among_extended());
    faults.into_iter().map(|fault| mutant(Layer::Surface, fault)).chain([order]).chain(everyday).collect()
}

/// Faults of the parser, which the layer `surface` shares and so cannot see.
pub(super) fn of_parser() -> Vec<Mutant> {
    let faults: [Fault; 3] = [
        ("ocaml-minus-groups-right", "`a - b + c` is read as `a - (b + c)`", |file| {
            regroup(file, "-", &["+", "-"])
        }),
        ("ocaml-product-binds-looser", "`a * b + c` is read as `a * (b + c)`", |file| {
            regroup(file, "*", &["+", "-"])
        }),
        ("ocaml-and-binds-looser", "`a && b || c` is read as `a && (b || c)`", |file| {
            regroup(file, "&&", &["||"])
        }),
    ];
    faults.into_iter().map(|fault| mutant(Layer::Ocaml, fault)).collect()
}

fn mutant(layer: Layer, (name, description, damage): Fault) -> Mutant {
    Mutant::new(name, description, layer, move |subject, settings| {
        compare(layer, subject, settings, &|options| {
            let mut file = tree::parse(&subject.text)?;
            damage(&mut file);
            load_file(&file, options)
        })
    })
}

/// Checks the cores that `lower` makes, if they load and take the same inputs.
fn compare(
    layer: Layer,
    subject: &Subject,
    settings: &Settings,
    lower: &dyn Fn(&Options) -> Result<Program, Error>,
) -> LayerReport {
    let sorts = |program: &Program| Vec::from_iter(program.inputs().iter().map(|input| input.sort.clone()));
    let plain = lower(&options_of(&subject.program)).ok().filter(|it| sorts(it) == sorts(&subject.program));
    let cores = match &plain {
        Some(plain) => Cores::with(&subject.text, plain, lower),
        None => Cores::of(&subject.text, &subject.program),
    };
    let compare = if layer == Layer::Ocaml { ocaml::compare } else { surface::compare };
    compare(subject, &cores, settings)
}

fn each_match(file: &mut File, mut change: impl FnMut(&mut Vec<Case>)) {
    each_term(file.terms_mut(), |term| {
        if let TermKind::Match(_, cases) | TermKind::Function(cases) = &mut term.kind {
            change(cases);
        }
    });
}

/// The tree first tests the column that the first row tests. A row without a test there goes behind the
/// later rows that open a new branch.
fn lose_wildcard_row(cases: &mut [Case]) {
    let is_open =
        |pattern: &Pattern| matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Variable(_));
    let column = match &cases[0].pattern.kind {
        PatternKind::Tuple(parts) => parts.iter().position(|part| !is_open(part)),
        _ => None,
    };
    let test = |case: &Case| {
        let part = match (&case.pattern.kind, column) {
            (PatternKind::Tuple(parts), Some(column)) => parts.get(column).unwrap_or(&case.pattern),
            _ => &case.pattern,
        };
        (!is_open(part)).then(|| part.clone())
    };
    let Some(wildcard) = cases.iter().position(|case| test(case).is_none()).filter(|&index| index > 0) else {
        return;
    };
    let opened = Vec::from_iter(cases[..wildcard].iter().map(test));
    cases[wildcard..].sort_by_key(|case| test(case).is_none() || opened.contains(&test(case)));
}

/// Reads `a first b second c` as `a first (b second c)`.
fn regroup(file: &mut File, first: &str, seconds: &[&str]) {
    each_term(file.terms_mut(), |term| {
        if let TermKind::Infix(second, left, c) = &term.kind
            && let TermKind::Infix(operator, a, b) = &left.kind
            && operator == first
            && seconds.contains(&second.as_str())
            && left.span.start == term.span.start
        {
            let right = Term::infix(second, (**b).clone(), (**c).clone());
            term.kind = TermKind::Infix(operator.clone(), a.clone(), Box::new(right));
        }
    });
}
