//! What to call a variable in a formula, where several may share its name.
//!
//! A plain name means what it means in the source at that spot. Any other variable has a number:
//! `n'2` is the second `n` that the source binds.

use std::ops::Range;

use plumbline_semantics::program::{Location, Program, Role, Var, Variable};
use rustc_hash::FxHashMap;

/// An expression, by its number in preorder. So a scope is a range of them.
#[derive(Clone, Copy)]
pub(crate) struct Spot(u32);

/// The names of a program's variables.
pub struct Names {
    variables: Vec<Variable>,
    last_definition: Option<Var>,
    spots: Vec<u32>,
    scopes: Vec<Range<u32>>,
    numbers: Vec<u32>,
    /// The variables of each name, outer before inner.
    namesakes: FxHashMap<String, Vec<Var>>,
}

impl Names {
    /// Finds the scope and the number of each variable.
    pub fn of(program: &Program) -> Self {
        let (spots, scopes) = scopes(program);
        let mut namesakes = FxHashMap::<_, Vec<_>>::default();
        for (index, variable) in (0..).zip(program.variables()) {
            namesakes.entry(variable.name.clone()).or_default().push(Var(index));
        }
        // The front end may copy a variable of the source. Its own variables come last.
        let origin = |variable: &Var| {
            let declared = &program.variables()[variable.index()];
            (!declared.from_source, declared.span, (!declared.from_source).then_some(*variable))
        };
        let mut numbers = vec![0; scopes.len()];
        for variables in namesakes.values_mut() {
            variables.sort_by_key(origin);
            for (number, copies) in (1..).zip(variables.chunk_by(|a, b| origin(a) == origin(b))) {
                copies.iter().for_each(|copy| numbers[copy.index()] = number);
            }
            variables.sort_by_key(|variable| scopes[variable.index()].start);
        }
        // The parts of a tuple pattern are bound from the right.
        let last_definition = program.definitions().iter().copied().max_by_key(|it| scopes[it.index()].start);
        let variables = program.variables().to_vec();
        Self { variables, last_definition, spots, scopes, numbers, namesakes }
    }

    /// The name of a top-level definition, which has a number if a later one hides it.
    pub fn definition(&self, variable: Var) -> String {
        self.name(variable, self.top_level(), &|_| false)
    }

    /// The name of a variable at a spot, in a formula that itself binds the `taken` names.
    pub(crate) fn name(&self, variable: Var, spot: Spot, taken: &dyn Fn(&str) -> bool) -> String {
        let name = &self.variables[variable.index()].name;
        if !taken(name) && (self.namesakes[name].len() == 1 || self.is_visible(variable, spot)) {
            return name.to_owned();
        }
        let mut primed = format!("{name}'");
        while self.is_used(&format!("{primed}{}", self.numbers[variable.index()])) {
            primed.push('\'');
        }
        format!("{primed}{}", self.numbers[variable.index()])
    }

    /// Whether the source means this variable by its name at a spot.
    pub(crate) fn is_visible(&self, variable: Var, Spot(spot): Spot) -> bool {
        let namesakes = &self.namesakes[&self.variables[variable.index()].name];
        let begun = namesakes.partition_point(|other| self.scopes[other.index()].start <= spot);
        let is_bound =
            |other: &&Var| self.variables[other.index()].from_source && spot < self.scopes[other.index()].end;
        namesakes[..begun].iter().rfind(is_bound) == Some(&variable)
    }

    /// Whether any variable has this name.
    pub(crate) fn is_used(&self, name: &str) -> bool {
        self.namesakes.contains_key(name)
    }

    /// An expression, or the start of a variable's scope.
    pub(crate) fn spot(&self, location: Location) -> Spot {
        Spot(match location {
            Location::Expression(label) | Location::Intermediate(label, _) => self.spots[label.index()],
            Location::Variable(variable) => self.scopes[variable.index()].start,
        })
    }

    /// After the last top-level definition.
    pub(crate) fn top_level(&self) -> Spot {
        self.last_definition.map_or(Spot(0), |last| self.spot(Location::Variable(last)))
    }
}

/// `input n`, which is not the parameter `n` of every call of `main`. One without a name of its own is `input #2`.
pub(crate) fn show_input(program: &Program, index: usize) -> String {
    let name = &program.inputs()[index].name;
    let is_own = program.inputs().iter().filter(|other| other.name == *name).count() == 1;
    if is_own { format!("input {name}") } else { format!("input #{}", index + 1) }
}

/// The spot of each expression, and the scope of each variable.
fn scopes(program: &Program) -> (Vec<u32>, Vec<Range<u32>>) {
    let mut sizes: Vec<u32> = Vec::new();
    for label in program.labels() {
        sizes.push(program[label].children().iter().fold(1, |size, child| size + sizes[child.index()]));
    }
    let (mut spots, mut scopes) = (vec![0; sizes.len()], vec![0..0; program.variables().len()]);
    for label in program.labels().rev() {
        let mut next = spots[label.index()] + 1;
        for child in program[label].children() {
            spots[child.index()] = next;
            next += sizes[child.index()];
        }
        let parts = program[label].parts();
        for child in &parts {
            let within = match child.role {
                Role::Definition => parts[parts.len() - 1].label,
                Role::Recursion => label,
                Role::Operand | Role::Body | Role::Rest | Role::Branch | Role::Arm(_) => child.label,
            };
            let start = spots[within.index()];
            child.variables.iter().for_each(|it| scopes[it.index()] = start..start + sizes[within.index()]);
        }
    }
    (spots, scopes)
}
