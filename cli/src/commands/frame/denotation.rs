//! `plumbline frame --denotation`: the relation that correlations abstract (Montagu and Jensen 2020, §4).

use plumbline_semantics::program::Program;
use plumbline_semantics::stable::{Derivation, Environment, Extent, Relation, Runner, Substitution};
use plumbline_semantics::stable::{Term, Translation, World, denote, with_stack_for};
use serde_json::json;

use crate::batch::Answer;
use crate::diagnostic::Error;
use crate::status::Status;

/// The text of a denotation repeats the body of each function, so it grows with the square of this.
const LARGEST_TERM: u32 = 1_000;

/// The steps for finding the values of a closed term.
const FUEL: u64 = 100_000;

pub fn answer(program: &Program) -> Result<Answer, Error> {
    with_stack_for(program, || show(&Translation::new(program)))
        .map_err(|error| Error::new(error.to_string()))?
}

fn show(translation: &Translation<'_>) -> Result<Answer, Error> {
    let term = translation.term();
    if term.size() > LARGEST_TERM {
        return Err(Error::new(format!(
            "a denotation is shown only for a term of up to {LARGEST_TERM} nodes"
        )));
    }
    let inputs =
        translation.inputs().fold(Environment::default(), |inputs, x| inputs.with(x, Relation::top()));
    let (relation, derivation) = (denote(term, &inputs), Derivation::of_denotation(term));
    let (status, logic) = match derivation.check(&inputs, term, &[]) {
        // `==` would compare the environment of each `GATHER` anew, in exponential time.
        Ok(it) if it.relation.to_string() == relation.to_string() => {
            (Status::Holds, "accepts the derivation, whose conclusion is the denotation".to_owned())
        }
        Ok(other) => (Status::Refuted, format!("concludes another relation, {}", other.relation)),
        Err(rejection) => (Status::Refuted, rejection.to_string()),
    };
    let values =
        if inputs.split().is_some() { "they depend on the inputs".to_owned() } else { values(&relation) };
    let fields = [
        ("term", term.to_string()),
        ("denotation", relation.to_string()),
        ("derivation", derivation.to_string()),
        ("logic", logic),
        ("values", values),
    ];
    let text = fields.each_ref().map(|(name, value)| format!("{name}: {value}")).join("\n");
    Ok(Answer { status, text, json: fields.into_iter().map(|(name, value)| (name, json!(value))).collect() })
}

fn values(relation: &Relation) -> String {
    let mut runner = Runner::default();
    match runner.image(relation, &Substitution::new(), &mut World::new(FUEL)) {
        Ok(values) => {
            let values: Vec<_> = values.iter().map(Term::to_string).collect();
            let sampled = if runner.draws() == Extent::Sampled { ", for a sample of the draws" } else { "" };
            format!("{{{}}}{sampled}", values.join(", "))
        }
        Err(undecided) => format!("undecided: {undecided}"),
    }
}
