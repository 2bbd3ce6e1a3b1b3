//! Faults in the lowering of records, references and exceptions.

use plumbline_semantics::syntax::tree::{Case, File, ItemKind, Pattern, PatternKind, Term, TermKind};

use super::Fault;
use super::template::{ahead, contains, filled, rewrite};
use crate::shrink::walk::{each_pattern, each_term};

pub(super) const FAULTS: [Fault; 13] = [
    (
        "surface-fields-as-written",
        "a record's fields are evaluated as they are written, from the left",
        |file| {
            rewrite(file, |term| {
                matches!(term.kind, TermKind::Record { .. }).then(|| ahead(term, Term::children_mut))
            });
        },
    ),
    ("surface-with-shares-field", "`{ r with f = a }` shares the mutable field `f` with `r`", |file| {
        change_updates(
            file,
            "let base' = _0 in let copy' = { base' with FIELD = _1 } in base'.FIELD <- copy'.FIELD; copy'",
        );
    }),
    (
        "surface-with-drops-field",
        "`{ r with f = a }` keeps the old content of the mutable field `f`",
        |file| {
            change_updates(file, "let base' = _0 in let _ = _1 in { base' with FIELD = base'.FIELD }");
        },
    ),
    ("surface-loop-forgets-reference", "what a loop's body assigns does not reach its next round", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::For { body, .. } | TermKind::While(_, body) = &mut term.kind {
                undo(body);
            }
        });
    }),
    ("surface-branch-forgets-reference", "what a branch assigns is lost where the branches meet", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::If(_, branch, _) = &mut term.kind {
                undo(branch);
            }
        });
    }),
    ("surface-closure-copies-reference", "a function assigns to its own copy of a reference", |file| {
        rewrite(file, |term| {
            let mut term = term.clone();
            let body = match &mut term.kind {
                TermKind::Fun(_, body) => &mut **body,
                TermKind::Let(it, _) => {
                    &mut it.bindings.iter_mut().find(|it| !it.parameters.is_empty())?.value
                }
                _ => return None,
            };
            *body = filled(&format!("let {0} = ref !{0} in _0", assigned(body)?), body.span, &[body]);
            Some(term)
        });
    }),
    ("surface-raise-undoes-effects", "a handler sees a reference as it was before the `try`", |file| {
        rewrite(file, |term| {
            let mut inner = term.clone();
            let TermKind::Try(body, cases) = &mut inner.kind else { return None };
            let name = assigned(body)?;
            for Case { body, .. } in cases {
                *body = filled("reference' := saved'; _0", body.span, &[body]);
            }
            Some(filled(
                &format!("let reference' = {name} in let saved' = !{name} in _0"),
                term.span,
                &[&inner],
            ))
        });
    }),
    ("surface-handler-catches-all", "the last case of a `try` takes every exception", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::Try(_, cases) = &mut term.kind
                && let Some(last) = cases.last_mut().filter(|it| !it.pattern.binds(&|_| true))
            {
                last.pattern.kind = PatternKind::Wildcard;
            }
        });
    }),
    ("surface-handler-misses-argument", "no case takes an exception that has an argument", |file| {
        disable(file, |pattern| matches!(pattern.kind, PatternKind::Construct(_, Some(_))));
    }),
    (
        "surface-failure-not-caught",
        "a handler does not see a division by zero, a false assertion or a missing case",
        |file| {
            const BUILT_IN: [&str; 3] = ["Division_by_zero", "Assert_failure", "Match_failure"];
            disable(
                file,
                |it| matches!(&it.kind, PatternKind::Construct(name, _) if BUILT_IN.contains(&&**name)),
            );
        },
    ),
    (
        "surface-handler-covers-cases",
        "the `exception` cases of a `match` also cover its other cases",
        |file| {
            each_term(file.terms_mut(), |term| {
                if let TermKind::Match(_, cases) = &mut term.kind
                    && cases.iter().any(handles)
                {
                    let handlers = Vec::from_iter(
                        cases
                            .extract_if(.., |case| handles(case))
                            .map(|case| Case { pattern: case.pattern.children()[0].clone(), ..case }),
                    );
                    term.kind = TermKind::Try(Box::new(term.clone()), handlers);
                }
            });
        },
    ),
    ("surface-handled-tuple-from-left", "`match a, b with … | exception …` evaluates `a` first", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::Match(subject, cases) = &mut term.kind
                && cases.iter().any(handles)
                && matches!(subject.kind, TermKind::Tuple(_))
            {
                **subject = ahead(subject, Term::children_mut);
            }
        });
    }),
    ("surface-exit-is-caught", "`with _` catches an `exit`", |file| {
        each_term(file.terms_mut(), |term| {
            if let TermKind::Try(body, cases) = &mut term.kind
                && cases.iter().any(|it| it.pattern.kind == PatternKind::Wildcard && it.guard.is_none())
            {
                each_term(vec![body], |term| {
                    if term.kind == TermKind::Variable("exit".to_owned()) {
                        *term = filled("fun (_ : int) -> raise End_of_file", term.span, &[]);
                    }
                });
            }
        });
    }),
];

fn handles(case: &Case) -> bool {
    matches!(case.pattern.kind, PatternKind::Exception(_))
}

/// Makes the guard of each such case for an exception false.
fn disable(file: &mut File, is_missed: fn(&Pattern) -> bool) {
    each_term(file.terms_mut(), |term| {
        let is_try = matches!(term.kind, TermKind::Try(..));
        let is_missed = |case: &Case| match &case.pattern.kind {
            PatternKind::Exception(inner) => is_missed(inner),
            _ => is_try && is_missed(&case.pattern),
        };
        if let TermKind::Try(_, cases) | TermKind::Match(_, cases) = &mut term.kind {
            for case in cases.iter_mut().filter(|it| it.guard.is_none() && is_missed(it)) {
                case.guard = Some(TermKind::Bool(false).into());
            }
        }
    });
}

/// Puts `template` for each `{ _0 with FIELD = _1 }` whose field is mutable.
fn change_updates(file: &mut File, template: &str) {
    let text = file.to_string();
    rewrite(file, |term| {
        let TermKind::Record { base: Some(base), fields } = &term.kind else { return None };
        let [(field, value)] = &fields[..] else { return None };
        let is_mutable = text.contains(&format!("mutable {} ", field.rsplit('.').next()?));
        is_mutable.then(|| filled(&template.replace("FIELD", field), term.span, &[base, value]))
    });
}

/// A reference from outside that `term` assigns to.
fn assigned(term: &Term) -> Option<String> {
    let (mut file, mut names) = (File { items: vec![ItemKind::Term(term.clone()).into()] }, Vec::new());
    each_term(file.terms_mut(), |term| {
        let target = match &term.kind {
            TermKind::Infix(operator, target, _) if operator == ":=" => target,
            TermKind::Apply(function, arguments) if **function == Term::variable("incr") => &arguments[0],
            _ => return,
        };
        if let TermKind::Variable(name) = &target.kind {
            names.push(name.clone());
        }
    });
    each_pattern(&mut file, |pattern| names.retain(|name| !pattern.binds(&|bound| bound == name)));
    let is_undone = contains(term, |it| *it == Term::variable("saved'"));
    names.into_iter().find(|name| !is_undone && !name.contains('.'))
}

/// Gives a reference that `term` assigns to its old content afterwards.
fn undo(term: &mut Term) {
    if let Some(name) = assigned(term) {
        *term = filled(
            &format!("let saved' = !{name} in let value' = _0 in {name} := saved'; value'"),
            term.span,
            &[term],
        );
    }
}
