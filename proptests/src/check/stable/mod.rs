//! The layers `stable`, `pointwise` and `correlations`, on programs and on open terms.

mod adequacy;
mod collect;
mod cover;
mod derivations;
mod terms;

use plumbline_abstract::correlations::Correlation;
use plumbline_abstract::pointwise::Symbolic;
use plumbline_semantics::program::{Program, Var};
use plumbline_semantics::stable::{Halt, Name, Term, Translation, Type, World, denote, with_stack_for};

pub(crate) use adequacy::{Denotation, adequacy};
use collect::{Collection, Fact};
use cover::{Analysed, Cover, RULES, rule};
pub(crate) use cover::{Concretised, Membership};
pub use terms::{TermReport, check_term};

use super::{Layer, LayerReport, Settings, Subject, Violation, reason};

/// Substitution and symbolic relations take time in proportion to the free variables of all subterms,
/// which can be quadratic in the size of a program.
const FREE_VARIABLES: usize = 1_000_000;

pub(super) fn stable(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![adequacy(subject, settings, denote)]
}

pub(super) fn pointwise(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![abstraction::<Symbolic>(Layer::Pointwise, subject, settings)]
}

pub(super) fn correlations(subject: &Subject, settings: &Settings) -> Vec<LayerReport> {
    vec![abstraction::<Correlation>(Layer::Correlations, subject, settings)]
}

/// Has `job` fill in a report on the program's term, unless that is too large.
fn on_term(
    mut report: LayerReport,
    program: &Program,
    job: impl FnOnce(&Translation<'_>, &mut LayerReport) + Send,
) -> LayerReport {
    let checked = with_stack_for(program, || {
        let translation = Translation::new(program);
        let affordable =
            translation.term().subterms().map(|term| term.free().len()).sum::<usize>() <= FREE_VARIABLES;
        affordable.then(|| job(&translation, &mut report))
    });
    if !matches!(checked, Ok(Some(()))) {
        report.give_up("the program is too large");
    }
    report
}

/// Checks that the analysis with these binary relations covers every run.
pub(crate) fn abstraction<R: Concretised>(
    layer: Layer,
    subject: &Subject,
    settings: &Settings,
) -> LayerReport {
    let (program, mut report) = (&subject.program, LayerReport::new(layer, RULES));
    if R::TYPED && !program.is_typed() {
        report.give_up(reason::UNTYPED);
        return report;
    }
    on_term(report, program, |translation, report| {
        let analysed = Analysed::<R>::new(translation.term(), &settings.analysis.caps);
        for stimulus in &subject.stimuli {
            let world = &mut World::new(settings.fuel).with_draws(&stimulus.draws);
            let Some(inputs) = translation.substitution(&stimulus.inputs, world) else { continue };
            let mut start = world.clone();
            let (result, with_trials) =
                Collection::of_run(translation.term(), &inputs, program.is_typed(), world);
            let (mut collection, mut cover) = (&with_trials, analysed.cover(&with_trials, settings.fuel));
            // The trial calls go beyond the run. If they show nothing and are too many, the run is decided alone.
            let alone;
            if matches!(cover, Cover::Undecided) {
                alone = Collection::without_trials(translation.term(), &inputs, &mut start).1;
                (collection, cover) = (&alone, analysed.cover(&alone, settings.fuel));
            }
            report.facts += collection.facts.len() as u64;
            report.top_facts +=
                collection.facts.iter().filter(|fact| analysed.is_top(&fact.term)).count() as u64;
            report.rules.extend(collection.facts.iter().map(|fact| (rule(&fact.term), 1)));
            if matches!(result, Err(Halt::OutOfFuel)) {
                let reason = if collection.is_too_deep { reason::TOO_DEEP } else { reason::OUT_OF_FUEL };
                report.give_up_on(stimulus, reason);
            }
            match cover {
                Cover::Complete => {}
                Cover::Undecided => report.give_up_on(stimulus, "the membership tests ran out of steps"),
                Cover::Misses(fact) => {
                    return report.violate(miss(layer, program, fact, &analysed).on(stimulus));
                }
            }
        }
        for x in (0..program.variables().len() as u32).map(Var) {
            if let (Some(relation), Some(of_type)) =
                (analysed.bindings.get(&x.into()), translation.type_of(x))
                && !relation.is_well_formed(&Type::Unit, of_type)
            {
                let violation = Violation::new(layer, "a relation does not fit the type of its variable");
                let violation = violation.values(format!("{of_type:?}"), relation.to_string());
                return report.violate(violation.at(program.variables()[x.index()].span));
            }
        }
    })
}

fn miss<R: Concretised>(layer: Layer, program: &Program, fact: &Fact, analysed: &Analysed<R>) -> Violation {
    let relation = analysed.at(&fact.term);
    let label = |x: Name| match program.variables().get(x.0 as usize) {
        Some(variable) => format!("{} ({x})", variable.name),
        None => x.to_string(),
    };
    let scope =
        relation.variables().filter_map(|(x, _)| Some((label(x), fact.substitution.get(&x)?.to_string())));
    let violation =
        Violation::new(layer, "a value is not covered").values(fact.value.to_string(), relation.to_string());
    let origin = fact.term.subterms().find_map(Term::origin).unwrap_or(program.root());
    violation.in_scope(scope).at(program.span(origin))
}
