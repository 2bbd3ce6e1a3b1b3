//! Source names for places, and refinements as formulas over them.

use plumbline_semantics::dataflow::Location;
use plumbline_semantics::program::{Expr, Failure, Label, MlType, Var};

use crate::domain::{Constraint, Dim, Linear, Relation};
use crate::transformer::Analysis;
use crate::transformer::place::{Place, Root};

impl Analysis<'_> {
    fn variables(&self) -> impl Iterator<Item = Var> + use<> {
        (0..self.program.variables().len() as u32).map(Var)
    }

    /// The variable that names a place or the nearest tuple around it, and the fields that lead on from it.
    pub(super) fn variable_at(&self, place: Place) -> Option<(Var, Vec<u32>)> {
        let within = |variable: Var| {
            let rest = place.rebase(self.layout.binding(variable).place, Root::Subject(0).into())?;
            Some((variable, rest.fields().collect::<Vec<_>>()))
        };
        let from_source = |variable: Var| self.program.variables()[variable.index()].from_source;
        self.variables()
            .filter_map(within)
            .min_by_key(|(variable, rest)| (!from_source(*variable), rest.len()))
    }

    /// A place in the scope of a node: `x`, `len xs`, or `p.1` for the first component of `p`.
    pub(super) fn show_place(&self, place: Place) -> String {
        let Some((variable, fields)) = self.variable_at(place) else { return "_".to_owned() };
        let ml_type = self.program.variable_type(variable).map(|id| self.program.ml_type(id));
        let is_sequence = fields.is_empty() && matches!(ml_type, Some(MlType::List(_) | MlType::Array(_)));
        with_fields(
            &format!("{}{}", if is_sequence { "len " } else { "" }, self.program.name(variable)),
            fields,
        )
    }

    /// Whether a person would know the place by its name.
    pub(super) fn is_named(&self, place: Place) -> bool {
        let is_input = || matches!(place.root(), Root::Expression(label) if matches!(self.program[label], Expr::Input(_)));
        self.variable_at(place)
            .is_some_and(|(variable, _)| self.program.variables()[variable.index()].from_source || is_input())
    }

    /// The variables that the type at a location may mention.
    pub(super) fn variables_in_scope(&self, location: Location) -> Vec<Var> {
        let label = match location {
            Location::Expression(label) | Location::Intermediate(label, _) => Some(label),
            Location::Variable(variable) => {
                self.program.labels().find(|&label| self.program[label].binders().contains(&variable))
            }
        };
        let scopes = &self.layout.scopes;
        let visible = |label: Label, variable| {
            scopes.contains(scopes.of_context(label), self.layout.binding(variable).place.root())
        };
        self.variables().filter(|&variable| label.is_some_and(|label| visible(label, variable))).collect()
    }

    /// What is known of the variables where a failure may happen, in all calls together.
    pub fn explain(&self, failure: Failure) -> String {
        let domain = &self.refinements.domain;
        let is_input = |place: Place| matches!(place.root(), Root::Expression(label) if matches!(self.program[label], Expr::Input(_)));
        let keep = |dim: Dim| self.is_named(Place::of(dim)) && !is_input(Place::of(dim));
        let paths = self.alarms.get(&failure).into_iter().flat_map(|paths| paths.values());
        let known = paths
            .map(|&path| domain.project(self.refinements.element(path), &keep))
            .reduce(|a, b| domain.join(&a, &b));
        show_formula(&known.map_or(vec![], |known| domain.constraints(&known)), &|dim| {
            self.show_place(Place::of(dim))
        })
    }
}

/// `p.2.1`, counting fields from 1.
pub(super) fn with_fields(name: &str, fields: impl IntoIterator<Item = u32>) -> String {
    fields.into_iter().fold(name.to_owned(), |name, field| format!("{name}.{}", field + 1))
}

/// `a && b || c`.
pub(super) fn show_formula(formula: &[Vec<Constraint>], name: &dyn Fn(Dim) -> String) -> String {
    let conjunction = |constraints: &Vec<Constraint>| {
        let texts: Vec<_> = constraints.iter().map(|constraint| show_constraint(constraint, name)).collect();
        if texts.is_empty() { "true".to_owned() } else { texts.join(" && ") }
    };
    if formula.is_empty() {
        "false".to_owned()
    } else {
        formula.iter().map(conjunction).collect::<Vec<_>>().join(" || ")
    }
}

/// As [`Constraint::show`], but an equality is solved for its last dimension, which is the value that
/// a type describes, and a bound on one dimension keeps the sign of its constant.
fn show_constraint(constraint: &Constraint, name: &dyn Fn(Dim) -> String) -> String {
    let expression = &constraint.expression;
    match (expression.terms(), &constraint.relation) {
        ([.., (dim, factor)], Relation::Zero) if *factor == 1.into() || *factor == (-1).into() => {
            format!("{} = {}", name(*dim), show_sum(&(&Linear::from(*dim) - &(expression * factor)), name))
        }
        ([(dim, factor)], Relation::NonNegative) if *factor == 1.into() => {
            format!("{} <= {}", -expression.constant(), name(*dim))
        }
        ([(dim, factor)], Relation::NonNegative) if *factor == (-1).into() => {
            format!("{} <= {}", name(*dim), expression.constant())
        }
        _ => constraint.show(name),
    }
}

fn show_sum(sum: &Linear, name: &dyn Fn(Dim) -> String) -> String {
    let terms = sum.terms().iter().map(|(dim, factor)| match factor.to_string().as_str() {
        "1" => name(*dim),
        "-1" => format!("-{}", name(*dim)),
        factor => format!("{factor} * {}", name(*dim)),
    });
    let constant = (!sum.constant().is_zero() || sum.terms().is_empty()).then(|| sum.constant().to_string());
    let mut terms: Vec<_> = terms.chain(constant).collect();
    terms.sort_by_key(|term| term.starts_with('-'));
    terms.join(" + ").replace("+ -", "- ")
}
