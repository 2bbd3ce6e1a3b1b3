//! Faulty certificate checkers. The checker is trusted, so it has no seams: each of these is the real
//! one, which is either shown less than the whole program, or not heeded about one premise.

use plumbline_abstract::certificate::Rejection;
use plumbline_semantics::program::{Expr, Label, Program, Role};

use super::Mutant;
use crate::check::Layer;
use crate::check::certificate::check_judge;

/// A checker that accepts these parts of each expression unseen.
fn blind(name: &'static str, description: &'static str, skips: fn(&Program, Label) -> Vec<Label>) -> Mutant {
    Mutant::new(name, description, Layer::Certificate, move |subject, settings| {
        check_judge(subject, settings, &|certificate, program, effort| {
            let mut seen = program.clone();
            program
                .labels()
                .flat_map(|label| skips(program, label))
                .for_each(|it| seen.replace(it, Expr::Reject));
            certificate.check_rules(&seen, effort)
        })
    })
}

/// A checker that accepts a typing as soon as such a premise fails.
fn lenient(name: &'static str, description: &'static str, waives: fn(&Rejection) -> bool) -> Mutant {
    Mutant::new(name, description, Layer::Certificate, move |subject, settings| {
        check_judge(subject, settings, &|certificate, program, effort| {
            certificate.check_rules(program, effort).or_else(|it| if waives(&it) { Ok(()) } else { Err(it) })
        })
    })
}

pub(super) fn all() -> Vec<Mutant> {
    vec![
        blind("checker-fail-has-no-premise", "T-Fail holds under any path condition", |program, label| {
            Vec::from_iter(matches!(program[label], Expr::Fail(_)).then_some(label))
        }),
        blind("checker-skips-else", "T-If checks only the first branch", |program, label| {
            match program[label] {
                Expr::If { alternative, .. } if !matches!(program[alternative], Expr::Fail(_)) => {
                    vec![alternative]
                }
                _ => Vec::new(),
            }
        }),
        blind("checker-skips-default", "T-Match does not check the default", |program, label| {
            if let Expr::Case { default, .. } = program[label] { Vec::from_iter(default) } else { Vec::new() }
        }),
        blind(
            "checker-trusts-recursion",
            "T-LetRec does not check the functions' bodies",
            |program, label| {
                let functions =
                    program[label].parts().into_iter().filter(|child| child.role == Role::Recursion);
                functions.map(|function| program.lambda(function.label).1).collect()
            },
        ),
        lenient("checker-divides-by-zero", "T-Div does not need a divisor other than 0", |it| {
            it.rule == "T-Div"
        }),
        lenient("checker-reads-past-the-end", "T-Get does not need an index below the length", |it| {
            it.rule == "T-Get" && it.premise.contains("below")
        }),
        lenient("checker-makes-negative-lengths", "T-Make takes any length", |it| it.rule == "T-Make"),
        lenient("checker-trusts-writes", "T-Set takes any element", |it| it.within == Some("T-Set")),
        lenient("checker-trusts-draws", "T-Draw takes any type for its result", |it| {
            it.within == Some("T-Draw")
        }),
        lenient("checker-trusts-inputs", "T-Input takes any type", |it| it.within == Some("T-Input")),
        lenient("checker-trusts-conses", "T-Cons takes any list type", |it| it.within == Some("T-Cons")),
        lenient("checker-ignores-scope", "W-Scope lets a type mention anything", |it| it.rule == "W-Scope"),
    ]
}
