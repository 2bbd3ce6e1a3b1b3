//! The layer `stable`: on each run, the machine, the small-step semantics and the denotation agree.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, Outcome};
use plumbline_semantics::program::{FailureKind, Program};
use plumbline_semantics::stable::{Environment, Halt, Name, Relation, Runner, Term, Translation, Value};
use plumbline_semantics::stable::{Substitution, World, evaluate};

use super::on_term;
use crate::check::{Layer, LayerReport, Settings, Subject, Violation};

const RULES: [&str; 5] = ["value", "failure", "rejection", "divergence", "extension"];

/// One step of the machine on a wide tuple or variant is many reductions of nested pairs and sums.
const REDUCTIONS_PER_STEP: u64 = 100;
/// The trial calls for the arrows of one run.
const TRIALS: u32 = 24;
/// Finding the support takes quadratic time, so it is not done for larger terms.
const SUPPORT_SIZE: u32 = 2_000;

/// The function under test. A mutant replaces it.
pub(crate) type Denotation = fn(&Term, &Environment) -> Relation;

/// A run that the machine does not finish has no result to agree on, unless it provably diverges.
pub(crate) fn adequacy(subject: &Subject, settings: &Settings, denote: Denotation) -> LayerReport {
    let program = &subject.program;
    on_term(LayerReport::new(Layer::Stable, RULES), program, |translation, report| {
        let inputs =
            translation.inputs().fold(Environment::default(), |inputs, x| inputs.with(x, Relation::top()));
        let relation = denote(translation.term(), &inputs);
        if translation.term().size() <= SUPPORT_SIZE && !relation.is_well_formed(&inputs.domain()) {
            return report.violate(Violation::new(Layer::Stable, "the denotation is not well formed"));
        }
        for stimulus in &subject.stimuli {
            if let Err(violation) = run(program, translation, &relation, (stimulus, settings.fuel), report) {
                return report.violate(violation.on(stimulus));
            }
        }
    })
}

fn run(
    program: &Program,
    translation: &Translation<'_>,
    relation: &Relation,
    (stimulus, fuel): (&Stimulus, u64),
    report: &mut LayerReport,
) -> Result<(), Box<Violation>> {
    let violation = |message, concrete: String, abstraction: String| {
        Err(Violation::new(Layer::Stable, message).values(concrete, abstraction).into())
    };
    let machine = operational::run(program, stimulus, fuel);
    let finished = machine != Outcome::OutOfFuel;
    let fuel = if finished { fuel.saturating_mul(REDUCTIONS_PER_STEP) } else { fuel / 4 };
    let mut start = World::new(fuel).with_draws(&stimulus.draws);
    let Some(inputs) = translation.substitution(&stimulus.inputs, &mut start) else { return Ok(()) };
    let closed = translation.term().close(&inputs).expect("only the inputs are free");

    let mut world = start.clone();
    let reduced = evaluate(&closed, &mut world);
    let rule = match (&machine, &reduced) {
        (Outcome::OutOfFuel, Err(Halt::Diverges)) => "divergence",
        (Outcome::OutOfFuel, _) => return Ok(()),
        (_, Err(Halt::OutOfFuel)) => {
            report.give_up_on(stimulus, "the small-step semantics ran out of fuel");
            return Ok(());
        }
        (Outcome::Value(datum), Ok(value)) if translation.encodes(value, datum, &world) => "value",
        (Outcome::Rejected, Err(Halt::Rejected)) => "rejection",
        // A stuck redex may be one that the translation added, which has no place of its own.
        (Outcome::Failure(failure), Err(Halt::Failure(kind, place)))
            if failure.kind == *kind
                && (*place == Some(failure.label) || *kind == FailureKind::WrongSort) =>
        {
            "failure"
        }
        _ => {
            return violation(
                "the small-step semantics differs from the machine",
                format!("{machine:?}"),
                format!("{reduced:?}"),
            );
        }
    };

    let expected = Vec::from_iter(reduced.ok());
    for (rule, substitution) in [(rule, inputs.clone()), ("extension", extended(&inputs, program))] {
        let mut runner = Runner::default().with_trials(if rule == "extension" { 0 } else { TRIALS });
        let values: Result<Vec<Value>, _> = start
            .clone()
            .with_fuel(fuel.saturating_mul(8), |world| runner.run(relation, &substitution, world));
        match values {
            Ok(values) if values == expected => report.facts += 1,
            Ok(values) if rule == "extension" => {
                return violation(
                    "the denotation is not stable",
                    format!("{expected:?}"),
                    format!("{values:?}"),
                );
            }
            Ok(values) => {
                let message = "the denotation differs from the small-step semantics";
                return violation(message, format!("{expected:?}"), format!("{values:?}"));
            }
            Err(_) => report.give_up_on(stimulus, "the denotation ran out of fuel"),
        }
        report.rules.add(rule, 1);
    }
    Ok(())
}

/// The extension that is most likely to do harm: it binds the names that the program binds itself.
fn extended(inputs: &Substitution, program: &Program) -> Substitution {
    let names = (0..program.variables().len() as u32).step_by(3).take(64).map(Name);
    names.fold(inputs.clone(), |substitution, x| substitution.update(x, Term::int(x.0)))
}
