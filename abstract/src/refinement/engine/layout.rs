//! Where values live: what the rules need to know of a program before they run.

use std::cell::OnceCell;
use std::ops::RangeInclusive;

use plumbline_semantics::program::{Child, Expr, Label, Levels, Operator, Program, Role, Var};
use rustc_hash::FxHashMap;

use super::scopes::Scopes;
use super::settings::{Detail, Exhausted, Settings};
use crate::domain::Linear;
use crate::refinement::vocabulary::{Head, Place, ROOT_LIMIT, Root};

/// A variable is a name for a root, or for a field within one: a parameter is a field of its
/// function's arguments, and a variable of a pattern is a field of what is matched.
#[derive(Clone, Debug)]
pub(crate) struct Binding {
    pub(crate) place: Place,
    /// The constructor and field number at each step from the root.
    pub(crate) steps: Vec<(Head, u32)>,
    /// How many functions enclose the root.
    pub(crate) level: u32,
}

impl Binding {
    fn whole(root: Root, level: u32) -> Self {
        Self { place: root.into(), steps: Vec::new(), level }
    }

    fn field(&self, head: Head, index: u32) -> Result<Self, Exhausted> {
        let steps = [&self.steps[..], &[(head, index)]].concat();
        Ok(Self { place: self.place.field(index).ok_or(Exhausted::Shape)?, steps, level: self.level })
    }
}

pub(crate) struct Layout {
    bindings: Vec<Binding>,
    /// The inverse of the bindings, which only printing needs.
    variables: OnceCell<FxHashMap<Place, Vec<Var>>>,
    terms: Vec<Option<(Head, Linear)>>,
    inlined: Vec<bool>,
    results: Vec<Label>,
    /// For each function of a `let rec` that calls itself or its siblings, the labels of them all.
    recursive: FxHashMap<Label, RangeInclusive<Label>>,
    pub(crate) scopes: Scopes,
}

impl Layout {
    pub(crate) fn of(
        program: &Program,
        settings: &Settings,
        interrupt: &dyn Fn() -> Option<Exhausted>,
    ) -> Result<Self, Exhausted> {
        if program.labels().len().max(program.variables().len()) >= ROOT_LIMIT {
            return Err(Exhausted::Work);
        }
        let compact = settings.detail == Detail::Compact;
        let bindings = bindings(program, compact)?;
        let scopes = Scopes::of(program, &bindings, settings, interrupt)?;
        let count = program.labels().len();
        let results = program.labels().collect();
        let mut layout = Self {
            bindings,
            variables: OnceCell::new(),
            terms: Vec::new(),
            inlined: vec![false; count],
            results,
            recursive: recursive_groups(program),
            scopes,
        };
        for label in program.labels() {
            layout.terms.push(layout.as_term(program, label));
        }
        if compact {
            program.labels().rev().for_each(|label| layout.compact(program, label));
        }
        Ok(layout)
    }

    pub(crate) fn binding(&self, variable: Var) -> &Binding {
        &self.bindings[variable.index()]
    }

    /// The variables that stand for a place.
    pub(crate) fn variables_at(&self, place: Place) -> impl Iterator<Item = Var> {
        let variables = self.variables.get_or_init(|| {
            let mut variables = FxHashMap::<_, Vec<_>>::default();
            (0..)
                .zip(&self.bindings)
                .for_each(|(x, bound)| variables.entry(bound.place).or_default().push(Var(x)));
            variables
        });
        variables.get(&place).into_iter().flatten().copied()
    }

    /// The head and measure of a constant, or of linear arithmetic over variables.
    pub(crate) fn term(&self, label: Label) -> Option<&(Head, Linear)> {
        self.terms[label.index()].as_ref()
    }

    /// Whether an expression is a variable or a term that its parent uses in place. It has no node.
    pub(crate) fn is_inlined(&self, label: Label) -> bool {
        self.inlined[label.index()]
    }

    /// The expression whose type describes this one: itself, or what it is the tail of.
    pub(crate) fn result(&self, label: Label) -> Label {
        self.results[label.index()]
    }

    /// Whether a call to a function, from this application or from anywhere, is one of its own.
    pub(crate) fn is_recursive_call(&self, lambda: Label, application: Option<Label>) -> bool {
        self.recursive.get(&lambda).is_some_and(|group| application.is_none_or(|call| group.contains(&call)))
    }

    /// A variable's measure or a term's, for an expression that is one of them.
    pub(crate) fn linear(&self, program: &Program, label: Label) -> Option<Linear> {
        match &program[label] {
            Expr::Variable(variable) => Some(self.binding(*variable).place.measure()),
            _ => self.term(label).map(|term| term.1.clone()),
        }
    }

    fn as_term(&self, program: &Program, label: Label) -> Option<(Head, Linear)> {
        match &program[label] {
            Expr::Integer(value) => Some((Head::Int, value.clone().into())),
            Expr::Construct { constructor, fields } if fields.is_empty() => {
                let head = Head::of(program, *constructor);
                Some((head, head.fixed_measure().unwrap_or_default().into()))
            }
            // Without types, each operand's sort has to be checked by a rule.
            Expr::Primitive { operator, operands } if program.is_typed() => {
                let operands = operands.iter().map(|&operand| self.linear(program, operand));
                Some((Head::Int, linear_result(*operator, &operands.collect::<Option<Vec<_>>>()?)?))
            }
            _ => None,
        }
    }

    fn compact(&mut self, program: &Program, label: Label) {
        for Child { label: child, role, .. } in program[label].parts() {
            self.inlined[child.index()] = role == Role::Operand
                && (self.term(child).is_some() || matches!(program[child], Expr::Variable(_)));
            if role.is_tail() && !owns_cycles(&program[child]) {
                self.results[child.index()] = self.results[label.index()];
            }
        }
    }
}

/// The result of an operator that cannot fail, where it is linear in the measures of the operands.
pub(crate) fn linear_result(operator: Operator, operands: &[Linear]) -> Option<Linear> {
    match (operator, operands) {
        (Operator::Add, [a, b]) => Some(a + b),
        (Operator::Subtract, [a, b]) => Some(a - b),
        (Operator::Negate, [a]) => Some(-a),
        (Operator::Multiply, [a, b]) => {
            b.as_constant().map(|b| a * b).or_else(|| a.as_constant().map(|a| b * a))
        }
        (Operator::ListLength | Operator::ArrayLength, [a]) => Some(a.clone()),
        _ => None,
    }
}

/// Every cycle in the flow of data passes through a function's table or through an array.
pub(crate) fn owns_cycles(expr: &Expr) -> bool {
    matches!(expr, Expr::Lambda { .. } | Expr::Primitive { operator: Operator::ArrayMake, .. })
}

fn bindings(program: &Program, compact: bool) -> Result<Vec<Binding>, Exhausted> {
    let levels = Levels::of(program);
    let whole = |root, variable: Var| Binding::whole(root, levels.of_variable(variable));
    let variables = (0..program.variables().len() as u32).map(Var);
    let mut bindings: Vec<_> = variables.map(|variable| whole(Root::Variable(variable), variable)).collect();
    for label in program.labels().rev() {
        let parts = program[label].parts();
        for child in &parts {
            for (index, &variable) in (0..).zip(child.variables) {
                bindings[variable.index()] = match child.role {
                    Role::Definition | Role::Recursion => whole(Root::Expression(child.label), variable),
                    Role::Body => {
                        let head = Head::arguments(child.variables.len() as u32);
                        whole(Root::Arguments(label), variable).field(head, index)?
                    }
                    Role::Arm(constructor) if Head::of(program, constructor).fields() > 0 => {
                        let matched = match program[parts[0].label] {
                            Expr::Variable(scrutinee) if compact => bindings[scrutinee.index()].clone(),
                            _ => whole(Root::Expression(parts[0].label), variable),
                        };
                        matched.field(Head::Data(constructor), index)?
                    }
                    Role::Arm(_) | Role::Operand | Role::Rest | Role::Branch => continue,
                };
            }
        }
    }
    Ok(bindings)
}

/// The range is a guess, exact when labels are given in the order of the source. It only decides
/// how soon to widen.
fn recursive_groups(program: &Program) -> FxHashMap<Label, RangeInclusive<Label>> {
    let mut first_within: Vec<Label> = Vec::new();
    let mut first_use = FxHashMap::default();
    let mut groups = FxHashMap::default();
    for label in program.labels() {
        let children = program[label].children();
        first_within.push(children.iter().map(|child| first_within[child.index()]).min().unwrap_or(label));
        match &program[label] {
            Expr::Variable(variable) => drop(first_use.entry(*variable).or_insert(label)),
            Expr::LetRec { bindings, .. } => {
                let first =
                    bindings.iter().map(|binding| first_within[binding.1.index()]).min().unwrap_or(label);
                let group = first..=bindings.iter().map(|binding| binding.1).max().unwrap_or(label);
                if bindings
                    .iter()
                    .any(|binding| first_use.get(&binding.0).is_some_and(|used| group.contains(used)))
                {
                    groups.extend(bindings.iter().map(|binding| (binding.1, group.clone())));
                }
            }
            _ => {}
        }
    }
    groups
}
