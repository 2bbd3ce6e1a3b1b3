//! Source names for places, and refinements as formulas over them.

use plumbline_semantics::program::{Expr, Failure, Label, Location, MlType, Var};

use super::encodings::Reading;
use crate::domain::{Constraint, Dim, Linear, Relation, summands};
use crate::names::{Names, Spot, show_input};
use crate::refinement::engine::Analysis;
use crate::refinement::vocabulary::{Place, Root};

impl Analysis<'_> {
    /// The names that its types give to the variables.
    #[doc(hidden)]
    pub fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::of(self.program))
    }

    pub(super) fn is_from_source(&self, variable: Var) -> bool {
        self.program.variables()[variable.index()].from_source
    }

    /// The index of the input that a place lies in.
    fn input_at(&self, place: Place) -> Option<usize> {
        let Root::Expression(label) = place.root() else { return None };
        if let Expr::Input(index) = self.program[label] { Some(index) } else { None }
    }

    /// A place in the scope of a node: `x`, `len xs`, `input n`, or `p.1` for the first component of `p`.
    /// The formula around it binds the `taken` names.
    pub(super) fn show_place(&self, place: Place, spot: Spot, taken: &dyn Fn(&str) -> bool) -> String {
        self.spell(place, spot, taken).unwrap_or_else(|| format!("_{place}"))
    }

    /// As [`Self::show_place`], unless no variable leads there or the source has no such integer.
    pub(super) fn spell(&self, place: Place, spot: Spot, taken: &dyn Fn(&str) -> bool) -> Option<String> {
        let nearest = around(place)
            .flat_map(|(whole, rest)| {
                self.layout.variables_at(whole).map(move |variable| (variable, rest.clone()))
            })
            .min_by_key(|(it, rest)| {
                (!self.is_from_source(*it), !self.names().is_visible(*it, spot), rest.len())
            });
        let (variable, fields) = nearest?;
        let ml_type = self.program.variable_type(variable).map(|id| self.program.ml_type(id));
        let is_sequence = fields.is_empty() && matches!(ml_type, Some(MlType::List(_) | MlType::Array(_)));
        let (name, whole, fields) = match self.input_at(place).filter(|_| !self.is_from_source(variable)) {
            Some(index) => {
                let input = self.layout.variables_at(place.root().into()).next()?;
                (show_input(self.program, index), input, place.fields().collect())
            }
            None => (self.names().name(variable, spot, taken), variable, fields),
        };
        let types = self.types_of(whole);
        match self.read(&types, &self.heads(&types), &name, &fields) {
            Reading::Plain => Some(measure(is_sequence, with_fields(&name, fields))),
            Reading::Named(name) => Some(name),
            Reading::Hidden => None,
        }
    }

    /// Whether a person would know the place by its name.
    pub(super) fn is_named(&self, place: Place) -> bool {
        let mut variables = around(place).flat_map(|(whole, _)| self.layout.variables_at(whole));
        variables.any(|variable| self.is_from_source(variable) || self.input_at(place).is_some())
            && (!self.program.has_encodings()
                || self.spell(place, self.names().top_level(), &|_| false).is_some())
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
        let variables = (0..self.program.variables().len() as u32).map(Var);
        variables.filter(|&variable| label.is_some_and(|label| visible(label, variable))).collect()
    }

    /// What is known of the variables where a failure may happen, in all calls together.
    pub fn explain(&self, failure: Failure) -> String {
        let domain = &self.refinements.domain;
        let keep = |dim: Dim| self.is_named(Place::of(dim)) && self.input_at(Place::of(dim)).is_none();
        let paths = self.alarms.get(&failure).into_iter().flat_map(|paths| paths.values());
        let known = paths
            .map(|&path| domain.project(self.refinements.element(path), &keep))
            .reduce(|a, b| domain.join(&a, &b));
        let spot = self.names().spot(Location::Expression(failure.label));
        show_formula(&known.map_or(vec![], |known| domain.constraints(&known)), &|dim| {
            self.show_place(Place::of(dim), spot, &|_| false)
        })
    }
}

/// The place and each tuple around it, from the root inwards, with the fields that lead on from there.
pub(super) fn around(place: Place) -> impl Iterator<Item = (Place, Vec<u32>)> {
    std::iter::successors(
        Some((place.root().into(), place.fields().collect())),
        |(whole, rest): &(Place, Vec<_>)| Some((whole.field(*rest.first()?)?, rest[1..].to_vec())),
    )
}

/// `len xs` for a list or an array.
pub(super) fn measure(is_sequence: bool, name: String) -> String {
    if is_sequence { format!("len {name}") } else { name }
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
    let mut terms = summands(sum, name);
    terms.sort_by_key(|term| term.starts_with('-'));
    terms.join(" + ").replace("+ -", "- ")
}
