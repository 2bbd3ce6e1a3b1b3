//! Liquid types against the values of expressions, which reach the templates of cells and of data.

use std::collections::BTreeSet;

use plumbline_abstract::liquid::{Error, Formula, Known, Prover};
use plumbline_semantics::Int;
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Shape, View, observe};
use plumbline_semantics::program::{Constructor, Expr, Label, Program};
use plumbline_semantics::stack::Stack;

use super::cover::Types;
use crate::check::{Layer, LayerReport, Violation, rule};
use crate::dice::Dice;

/// How many values of a run are put to the prover.
const SAMPLE: usize = 12;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Seen {
    Int(Int),
    Bool(bool),
    Other,
}

#[derive(Default)]
struct Values(BTreeSet<(Label, Seen)>);

impl Observer for Values {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        let seen = match value.shape() {
            Shape::Int(value) => Seen::Int(value.clone()),
            Shape::Data(Constructor::Bool(value), _) => Seen::Bool(value),
            _ => Seen::Other,
        };
        self.0.insert((label, seen));
    }
}

fn has_value(known: &Known, seen: &Seen) -> Formula {
    match (known, seen) {
        (Known::Int(term), Seen::Int(value)) => Formula::equal(term, &value.clone().into()),
        (Known::Bool(truth), Seen::Bool(true)) => truth.clone(),
        (Known::Bool(truth), Seen::Bool(false)) => truth.negated(),
        (Known::Int(_) | Known::Bool(_), _) => Formula::constant(false),
        (Known::Nothing, _) => Formula::constant(true),
    }
}

impl Types<'_> {
    /// The prover must not refute that an expression has a value which it had in this run.
    pub fn cover_values(
        &self,
        (program, stimulus, fuel): (&Program, &Stimulus, u64),
        prover: &mut dyn Prover,
        dice: &mut Dice,
        report: &mut LayerReport,
    ) -> Result<(), Error> {
        let mut values = Values::default();
        observe(program, stimulus, fuel, &mut values);
        let claims = |label: Label| self.system.claims.iter().filter(move |claim| claim.label == label);
        let inputs = values.0.iter().filter(|(label, _)| matches!(program[*label], Expr::Input(_)));
        let inputs: Vec<_> = inputs
            .flat_map(|(label, seen)| claims(*label).map(|claim| has_value(&claim.value, seen)))
            .collect();
        // The walk describes a `let` by its body, and a function where it is called.
        let described = values.0.iter().filter(|(label, _)| {
            !matches!(program[*label], Expr::Let { .. } | Expr::LetRec { .. } | Expr::Lambda { .. })
        });
        for (_, (label, seen)) in dice.spread(described.map(|value| (rule(program, value.0), value)), SAMPLE)
        {
            // With the inputs fixed the claim says more, and without them the prover has more cases.
            let inputs = if dice.chance(500) { &inputs[..] } else { &[] };
            let mut is_refuted = true;
            for claim in claims(*label) {
                let facts = inputs.iter().chain(&claim.path).cloned().chain([has_value(&claim.value, seen)]);
                is_refuted =
                    is_refuted && prover.refutes(&self.assignment.interpret(&Formula::all(facts)))?;
            }
            report.rules.add("value", 1);
            report.facts += 1;
            report.top_facts += u64::from(claims(*label).all(|claim| matches!(claim.value, Known::Nothing)));
            if is_refuted {
                let concrete = match seen {
                    Seen::Int(value) => value.to_string(),
                    Seen::Bool(value) => value.to_string(),
                    Seen::Other => "a value".to_owned(),
                };
                let violation = Violation::new(Layer::Liquid, "the liquid types rule out a value");
                report.violate(violation.at(program.span(*label)).values(concrete, "not this").on(stimulus));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use plumbline_abstract::liquid::{Assignment, System};
    use plumbline_semantics::{Options, load};

    use super::super::{Steps, check_steps};
    use super::*;
    use crate::check::{Settings, Subject};

    /// Stops before the last constraint, which here is that of the write.
    struct Hasty;

    impl Steps for Hasty {
        fn solve(
            &self,
            system: &System,
            start: Assignment,
            prover: &mut dyn Prover,
        ) -> Result<Assignment, Error> {
            let mut system = system.clone();
            system.clauses.remove(system.clauses.iter().rposition(|it| it.defined().is_some()).unwrap());
            plumbline_abstract::liquid::solve(&system, start, prover)
        }
    }

    #[test]
    fn a_cell_whose_type_misses_a_write_shows_without_a_call_or_a_failure() {
        let text = "let a = Array.make 1 0 let () = a.(0) <- -1 let x = a.(0)";
        let subject = Subject::new(text, load(text, &Options::default()).unwrap(), vec![Stimulus::default()]);
        let settings = Settings { uses_solver: false, ..Settings::default() };
        let report = check_steps(&subject, &settings, &Hasty);
        assert_eq!(report.violation().unwrap().message, "the liquid types rule out a value");
    }
}
