//! Pinned twins: a program with one more assertion, which fails only for the value that a variable had
//! there in one run. A checker that loses some of the paths into a branch, or a result of a rule, accepts their typing.

use plumbline_semantics::dataflow::{ExecutionMap, Node, Value};
use plumbline_semantics::program::{Child, Constructor, Expr, Label, Location, Program, Role, Var};
use plumbline_semantics::{Options, load};

use super::twins::scopes;
use crate::check::{Subject, rule};
use crate::dice::Dice;

/// Up to `count` of them, each with the place of its assertion, and words for it.
pub(super) fn draw<'a>(
    Subject { text, program, .. }: &Subject,
    runs: impl Iterator<Item = &'a ExecutionMap>,
    count: usize,
    dice: &mut Dice,
) -> Vec<(Label, String, Program)> {
    let (mut kinds, scopes) = (vec![None; program.labels().len()], scopes(program));
    // After a `let`, it is the new variable that tests the rule of what it is bound to.
    let mut newest = vec![None; program.labels().len()];
    for parent in program.labels() {
        for Child { label, role, .. } in program[parent].parts() {
            kinds[label.index()] = match (role, &program[parent]) {
                (Role::Rest, &Expr::Let { variable, bound, .. })
                    if program.variables()[variable.index()].from_source =>
                {
                    newest[label.index()] = Some(variable);
                    Some((rule(program, bound), "let"))
                }
                (Role::Body, _) => Some((rule(program, parent), "body")),
                (Role::Branch, _) => Some((rule(program, parent), "branch")),
                (Role::Arm(_), _) => Some((rule(program, parent), "arm")),
                _ => None,
            };
        }
    }
    let nodes = Vec::from_iter(runs.map(ExecutionMap::nodes));
    let sites = nodes.iter().flat_map(|run| {
        run.iter()
            .filter_map(|(node, _)| match node.location {
                Location::Expression(label) => Some((kinds[label.index()]?, label)),
                Location::Variable(_) | Location::Intermediate(..) => None,
            })
            .map(move |(kind, label)| (kind, (label, run)))
    });
    let sites = dice.spread(sites, count);
    let pinned = |(_, (label, run)): (_, (Label, &Vec<(Node, &Value)>))| {
        let is_named = |it: Var| {
            program.variables()[it.index()].from_source
                && scopes[label.index()].contains(&it)
                && newest[label.index()].is_none_or(|newest| newest == it)
        };
        let facts = run.iter().filter_map(|(node, value)| match (node.location, value) {
            (Location::Variable(it), value) if is_named(it) => Some((it, denial(program, it, value)?)),
            _ => None,
        });
        let (assertion, span) = (dice.spread(facts, 1).pop()?.1, program.span(label));
        let [before, within, after] =
            [0..span.start as usize, span.start as usize..span.end as usize, span.end as usize..text.len()]
                .map(|part| text.get(part));
        let twin = format!("{}({assertion}; {}){}", before?, within?, after?);
        let twin = load(&twin, &Options::default().with_types(program.is_typed())).ok()?;
        let sorts = |it: &Program| Vec::from_iter(it.inputs().iter().map(|input| input.sort.clone()));
        (sorts(&twin) == sorts(program)).then(|| (label, format!(", with `{assertion}` here"), twin))
    };
    sites.into_iter().filter_map(pinned).collect()
}

/// An assertion that the variable has not this integer, or not this constructor.
fn denial(program: &Program, variable: Var, value: &Value) -> Option<String> {
    let name = program.name(variable);
    let pattern = match value {
        Value::Int(value) => return Some(format!("assert ({name} <> ({value}))")),
        Value::Data(data) => match data.constructor() {
            Constructor::Bool(truth) => truth.to_string(),
            Constructor::Nil => "[]".to_owned(),
            Constructor::Cons => "_ :: _".to_owned(),
            Constructor::Variant(variant) => format!("{} _", program.variant_name(variant)),
            Constructor::Unit | Constructor::Tuple(_) => return None,
        },
        Value::Array(_) | Value::Table(_) | Value::Bottom | Value::Top => return None,
    };
    Some(format!("assert (match {name} with {pattern} -> false | _ -> true)"))
}
