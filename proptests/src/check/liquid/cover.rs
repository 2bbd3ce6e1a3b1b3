//! Liquid types against runs of the machine.

use std::collections::BTreeSet;

use plumbline_abstract::liquid::{Assignment, FunctionTemplate, System};
use plumbline_semantics::Int;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Outcome, Trace, TracedCall};
use plumbline_semantics::program::{Constructor, Expr, Failure, Label, Program};

use crate::check::{Layer, LayerReport, Violation};

/// What one method inferred.
pub(super) struct Types<'a> {
    pub system: &'a System,
    pub assignment: &'a Assignment,
    pub alarms: &'a [Failure],
}

impl Types<'_> {
    /// Each call of a function that has templates must fit one of them, and a failure needs its alarm.
    pub fn cover(&self, program: &Program, stimulus: &Stimulus, run: &Trace, report: &mut LayerReport) {
        let mut calls: Vec<_> = run.calls.iter().collect();
        calls.sort_by_key(|call| call.0);
        for (_, call) in calls {
            let templates: Vec<_> =
                self.system.functions.iter().filter(|it| it.lambda == call.lambda).collect();
            let Some(arguments) = call.arguments.iter().cloned().collect::<Option<Vec<_>>>() else {
                continue;
            };
            if templates.is_empty() {
                continue;
            }
            report.rules.add("call", 1);
            let facts = (scalars(&arguments).len() + result(call).map_or(0, |it| scalars(it).len())) as u64;
            report.facts += facts;
            if templates
                .iter()
                .any(|it| [it.arguments, it.result].iter().all(|&it| self.assignment.0[it].is_empty()))
            {
                report.top_facts += facts;
            }
            if !templates
                .iter()
                .any(|template| self.fits(template, &stimulus.inputs, &arguments, result(call)))
            {
                let show = |data: &[Datum]| {
                    data.iter().map(|it| it.show_argument(program)).collect::<Vec<_>>().join(" ")
                };
                let concrete =
                    format!("{} -> {}", show(&arguments), result(call).map_or("..".to_owned(), show));
                let types: Vec<_> = templates.iter().map(|it| self.show(it)).collect();
                let violation = Violation::new(Layer::Liquid, "a call is not covered by a liquid type");
                report.violate(
                    violation.at(program.span(call.lambda)).values(concrete, types.join(" or ")).on(stimulus),
                );
            }
        }
        if let Outcome::Failure(failure) = run.outcome {
            report.rules.add("alarm", 1);
            report.facts += 1;
            if !self.alarms.contains(&failure) {
                let violation = Violation::new(Layer::Liquid, "a failure has no alarm");
                report.violate(violation.at(program.span(failure.label)).on(stimulus));
            }
        }
    }

    /// A scope starts with the inputs. A qualifier that mentions more of it is not tested.
    fn fits(
        &self,
        template: &FunctionTemplate,
        inputs: &[Datum],
        arguments: &[Datum],
        result: Option<&[Datum]>,
    ) -> bool {
        let mut point: Vec<_> = scalars(inputs).into_iter().map(Some).collect();
        point.resize(self.system.unknowns[template.arguments].scope, None);
        [(template.arguments, Some(arguments)), (template.result, result)].into_iter().all(
            |(unknown, values)| {
                let Some(values) = values else { return true };
                point.extend(scalars(values).into_iter().map(Some));
                point.len() == self.system.unknowns[unknown].parameters.len()
                    && self.assignment.0[unknown].iter().all(|qualifier| {
                        qualifier.dimensions().iter().any(|dim| point[dim.0 as usize].is_none())
                            || qualifier.holds(&|dim| point[dim.0 as usize].clone().unwrap_or_default())
                    })
            },
        )
    }

    fn show(&self, template: &FunctionTemplate) -> String {
        let show = |unknown: usize| self.system.unknowns[unknown].show(&self.assignment.refinement(unknown));
        format!("{{{}}} -> {{{}}}", show(template.arguments), show(template.result))
    }
}

fn result(call: &TracedCall) -> Option<&[Datum]> {
    call.result.as_ref()?.as_ref().map(std::slice::from_ref)
}

/// The integers by which refinements know some values.
fn scalars(data: &[Datum]) -> Vec<Int> {
    let each = data.iter().flat_map(|datum| match datum {
        Datum::Int(value) => vec![value.clone()],
        Datum::Data(Constructor::Bool(value), _) => vec![(*value).into()],
        Datum::Data(Constructor::Variant(variant), _) => vec![variant.tag.into()],
        Datum::Data(_, fields) => scalars(fields),
        Datum::List(items) | Datum::Array(items) => vec![items.len().into()],
        Datum::Function => Vec::new(),
    });
    each.collect()
}

/// Whether a run is one of the unrolled program: no recursive function has more than `depth` calls
/// under way at once.
pub(super) fn is_within(program: &Program, run: &Trace, depth: usize) -> bool {
    let recursive = recursive_functions(program);
    run.calls.iter().filter(|(_, call)| recursive.contains(&call.lambda)).all(|(&stack, call)| {
        let below = std::iter::successors(Some(stack), |&stack| Some(run.stacks.pop(stack)?.1));
        below
            .filter(|stack| run.calls.get(stack).is_some_and(|it| it.lambda == call.lambda))
            .nth(depth)
            .is_none()
    })
}

/// The functions of each `let rec` in which one mentions another or itself.
fn recursive_functions(program: &Program) -> BTreeSet<Label> {
    let mut recursive = BTreeSet::new();
    for label in program.labels() {
        let Expr::LetRec { bindings, .. } = &program[label] else { continue };
        let mut pending: Vec<_> = bindings.iter().map(|binding| binding.1).collect();
        while let Some(part) = pending.pop() {
            if bindings.iter().any(|binding| program[part] == Expr::Variable(binding.0)) {
                recursive.extend(bindings.iter().map(|binding| binding.1));
                break;
            }
            pending.extend(program[part].children());
        }
    }
    recursive
}
