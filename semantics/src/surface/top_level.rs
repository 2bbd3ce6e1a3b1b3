//! A whole file: its top level, then the preconditions, then the call of the entry.

use std::cell::Cell;

use super::declarations::Declarations;
use super::patterns::plain;
use super::scope::{Scope, Space, last_name};
use super::terms::bare;
use super::value::Value;
use super::{Ending, Interpreter, Step, Stop};
use crate::datum::Datum;
use crate::syntax::tree::{Binding, Definition, File, Pattern, PatternKind, Precondition, Term, TermKind};

/// A variable that has the entry's name, its binding, and the scope before that.
pub(super) type Candidate<'a> = (&'a Cell<Value<'a>>, &'a Binding, Scope<'a>);

impl<'a> Interpreter<'a> {
    pub(super) fn file(&mut self, file: &'a File, inputs: &'a [Datum]) -> Step<Datum> {
        if !self.program.is_typed() && self.declarations.has_namesakes() {
            return Err(Declarations::AMBIGUOUS.into());
        }
        let top = self.structure(&file.items, Scope::default())?;
        self.in_top_level = false;
        let inputs = inputs.iter().map(|input| self.import(input)).collect::<Step<Vec<_>>>()?;
        let annex = self.program.annex();
        let cell = top.scope.cell(&annex.entry);
        let is_entry = |it: &&Candidate<'a>| cell.is_some_and(|cell| std::ptr::eq(cell, it.0));
        if let Some(&(_, binding, before)) = self.candidates.iter().find(is_entry) {
            self.admit(binding, &inputs, before)?;
        }
        let result = match cell.map(Cell::get) {
            Some(main) if !inputs.is_empty() => {
                inputs.iter().try_fold(main, |main, &it| self.give(main, it))?
            }
            main => top.last_term.or(main).unwrap_or(Value::Unit),
        };
        Ok(self.export(result).ok_or(Ending::OutOfFuel)?)
    }

    /// Only the end of the file shows which definition the entry's name means.
    pub(super) fn remember(&mut self, definition: &'a Definition, before: Scope<'a>, after: Scope<'a>) {
        let name = last_name(&self.program.annex().entry);
        for binding in &definition.bindings {
            if matches!(&plain(&binding.pattern).kind, PatternKind::Variable(bound) if bound == name) {
                self.candidates.extend(after.cell(name).map(|cell| (cell, binding, before)));
            }
        }
    }

    /// Tests each precondition, which sees the definitions before the entry and the parameters so far.
    fn admit(&mut self, entry: &'a Binding, inputs: &[Value<'a>], mut scope: Scope<'a>) -> Step<()> {
        let mut has_values = true;
        for (parameter, &input) in parameters(entry).into_iter().zip(inputs) {
            has_values &= self.matches(parameter, input, &mut scope)? || !parameter.binds(&|_| true);
            for Precondition { variable, condition, .. } in preconditions(parameter) {
                let scope = self.heap.bind(scope, variable, input);
                if is_trivial(condition, scope) {
                    continue;
                }
                if !has_values {
                    return Err(
                        Ending::Unknown("a precondition follows a parameter that does not match").into()
                    );
                }
                match self.holds(condition, scope) {
                    Ok(true) => {}
                    Ok(false)
                    | Err(Stop::Fails(_) | Stop::Ends(Ending::Failure(..) | Ending::Mismatch(_))) => {
                        return Err(Ending::Rejected.into());
                    }
                    Err(stop) => return Err(stop),
                }
            }
        }
        Ok(())
    }
}

/// Those before `=`, those of each `fun`, and the first pattern of a `function`.
fn parameters(binding: &Binding) -> Vec<&Pattern> {
    let (mut all, mut body) = (Vec::from_iter(&binding.parameters), bare(&binding.value));
    while let TermKind::Fun(more, inner) = &body.kind {
        all.extend(more);
        body = bare(inner);
    }
    if let TermKind::Function(cases) = &body.kind {
        all.push(&cases[0].pattern);
    }
    all
}

fn preconditions(parameter: &Pattern) -> Vec<&Precondition> {
    match &parameter.kind {
        PatternKind::Annotated(inner, _) | PatternKind::Labelled(_, inner, _) => preconditions(inner),
        PatternKind::Refined(inner, last) => [preconditions(inner), vec![last]].concat(),
        _ => Vec::new(),
    }
}

/// `true`, `unit` or `unit = unit`.
fn is_trivial(condition: &Term, scope: Scope) -> bool {
    let unit = Term::variable("unit");
    condition.kind == TermKind::Bool(true)
        || scope.find(Space::Value, "unit").is_none()
            && (*condition == unit || *condition == Term::infix("=", unit.clone(), unit))
}
