//! The typing and subtyping rules (PSW Figs. 1–2), extended to the whole core.
//!
//! A judgement is `Γ, Ŝ, φ ⊢ e : t`. The paper pushes the environment into each type, as `t[Γ]`; here
//! the path condition `φ` stands for it. Where `φ` is false there is nothing to show.
//!
//! No name is captured, because a value is known by the label of its expression, by its binder or by a
//! fresh temporary, and W-Scope keeps each of those out of the value's own type.

mod comparison;
mod data;
mod expressions;
mod functions;
mod inputs;
mod operators;
mod recursive;
mod sharing;
mod subtyping;
mod values;

use std::time::Instant;

use plumbline_semantics::program::{Expr, Label, Location, Program, Var};
use plumbline_semantics::resources::Budget;
use rustc_hash::FxHashSet;
use values::Value;

use super::logic::Logic;
use super::typing::{BOTTOM, Frame, Stack, Type, Typing};
use super::{Rejection, Sharing};
use crate::domain::Dim;
use crate::names::{Names, show_input};
use crate::refinement::vocabulary::{Place, ROOT_LIMIT, Root, View};

/// The most steps of one check. A step is an expression, a case of a type, or a split of a call.
const STEPS: u64 = 20_000_000;

type Checked<T = ()> = Result<T, Rejection>;

struct Checker<'c> {
    program: &'c Program,
    typing: &'c Typing,
    logic: Logic,
    /// `Γ`. Each variable has one binder, so a row is only overwritten once it is out of scope.
    environment: Vec<Option<Value<'c>>>,
    /// The inputs, unless sharing is ignored.
    inputs: Option<Vec<Value<'c>>>,
    /// The roots that a type may mention here, and the order in which they came into scope.
    scope: FxHashSet<Root>,
    bound: Vec<Root>,
    /// The expression whose rule is being checked, its frame, and `Ŝ`.
    at: Label,
    frame: Frame,
    stack: Stack,
    /// How many temporaries are in use.
    temporaries: u32,
    /// The pairs of summaries whose subtyping is being shown, and may be assumed within that.
    assumed: Vec<[(*const Type, View); 2]>,
    budget: Budget,
    deadline: Option<Instant>,
}

/// `∅, ε, true ⊢ program : t`.
pub(super) fn check(
    program: &Program,
    typing: &Typing,
    logic: Logic,
    sharing: Sharing,
    deadline: Option<Instant>,
) -> Checked {
    let mut checker = Checker {
        program,
        typing,
        logic,
        environment: vec![None; program.variables().len()],
        inputs: (sharing == Sharing::Possible).then(Vec::new),
        scope: FxHashSet::default(),
        bound: Vec::new(),
        at: program.root(),
        frame: 0,
        stack: 0,
        temporaries: 0,
        assumed: Vec::new(),
        budget: Budget::new(STEPS),
        deadline,
    };
    if program.labels().len().max(program.variables().len()) >= ROOT_LIMIT {
        return checker.fail("Limit", format!("the program has fewer than {ROOT_LIMIT} parts"));
    }
    checker.synthesise(program.root(), checker.logic.top()).map(drop)
}

impl<'c> Checker<'c> {
    /// The type that the certificate gives to a location of this frame, for a value known as `place`.
    fn annotation(&mut self, location: Location, place: impl Into<Place>) -> Checked<Value<'c>> {
        let ty = self.typing.nodes.get(&(location, self.frame)).unwrap_or(&BOTTOM);
        self.w_scope(ty, 0)?;
        Ok(Value::new(ty, place.into()))
    }

    fn is_annotated(&self, label: Label) -> bool {
        self.typing.nodes.contains_key(&(Location::Expression(label), self.frame))
    }

    // ANCHOR: scope
    /// W-Scope: a type at nesting level `n` mentions only what is in scope, and the subjects up to `n`.
    fn w_scope(&mut self, ty: &Type, level: u32) -> Checked {
        for case in &ty.0 {
            self.step()?;
            let visible = |place: &Place| match place.root() {
                Root::Subject(subject) => subject <= level,
                root => self.scope.contains(&root),
            };
            if let Some(place) = self.logic.places(case.refinement).find(|place| !visible(place)) {
                return self.fail("W-Scope", format!("`{place}` is in scope"));
            }
            let inner = if case.head.fields() > 0 { level } else { level + 1 };
            case.parts.iter().try_for_each(|part| self.w_scope(part, inner))?;
            for entry in &case.table {
                self.w_scope(&entry.input, level + 1)?;
                self.w_scope(&entry.output, level + 2)?;
            }
        }
        Ok(())
    }
    // ANCHOR_END: scope

    fn bring_into_scope(&mut self, root: Root) {
        self.scope.insert(root);
        self.bound.push(root);
    }

    /// Checks a premise, and then drops the roots and temporaries that it brought in.
    fn locally<T>(&mut self, premise: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (bound, outer) = (self.bound.len(), (self.at, self.frame, self.stack, self.temporaries));
        let result = premise(self)?;
        for root in self.bound.drain(bound..) {
            self.scope.remove(&root);
        }
        (self.at, self.frame, self.stack, self.temporaries) = outer;
        Ok(result)
    }

    fn bind(&mut self, variable: Var, value: Value<'c>) {
        self.environment[variable.index()] = Some(value.assumed());
    }

    /// `Γ(x)`.
    fn lookup(&self, variable: Var) -> Value<'c> {
        self.environment[variable.index()].clone().expect("a core program is closed")
    }

    /// A place that no fact or view mentions.
    fn fresh(&mut self) -> Checked<Place> {
        self.temporaries += 1;
        if self.temporaries as usize >= ROOT_LIMIT {
            return self.fail("Limit", format!("a rule has fewer than {ROOT_LIMIT} temporaries"));
        }
        Ok(Root::Temporary(self.temporaries).into())
    }

    fn step(&mut self) -> Checked {
        if self.budget.spend(1).is_err() {
            return self.fail("Limit", format!("the check ends within {STEPS} steps"));
        }
        if self.budget.left().is_multiple_of(64)
            && self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
        {
            return self.fail("Limit", "the check ends in time");
        }
        Ok(())
    }

    /// A premise of the rule for the present expression fails.
    fn unmet<T>(&self, premise: impl Into<String>) -> Checked<T> {
        self.fail(expressions::rule_name(&self.program[self.at]), premise)
    }

    fn fail<T>(&self, rule: &'static str, premise: impl Into<String>) -> Checked<T> {
        let within = (!rule.starts_with("T-")).then(|| expressions::rule_name(&self.program[self.at]));
        Err(Rejection { rule, within, premise: premise.into(), span: Some(self.program.span(self.at)) })
    }

    /// Hindley–Milner inference has shown that no operation of a typed program meets the wrong sort of
    /// value. A type has such a case only through another use of a polymorphic function.
    fn wrong_sort(&self, premise: &str) -> Checked {
        if self.program.is_typed() { Ok(()) } else { self.unmet(premise) }
    }

    /// What the source calls a place, for a message about `subject`.
    fn name(&self, dim: Dim, subject: Place) -> String {
        let place = Place::of(dim);
        if let (Root::Expression(label), None) = (place.root(), place.fields().next())
            && let Expr::Input(index) = self.program[label]
        {
            return show_input(self.program, index);
        }
        let holds = |row: &Option<Value<'_>>| row.as_ref().is_some_and(|value| value.place == place);
        match self.environment.iter().position(holds) {
            _ if place == subject => "v".to_owned(),
            Some(index) if self.program.variables()[index].from_source => {
                let names = Names::of(self.program);
                names.name(Var(index as u32), names.spot(Location::Expression(self.at)), &|name| name == "v")
            }
            _ => format!("_{place}"),
        }
    }
}
