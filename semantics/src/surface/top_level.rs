//! A whole file: its top level, then the preconditions, then the call of the entry.

use super::patterns::plain;
use super::terms::bare;
use super::value::{Declarations, Scope, Value};
use super::{Ending, Interpreter, Step, Stop};
use crate::datum::Datum;
use crate::syntax::tree::{Binding, File, ItemKind, Pattern, PatternKind, Precondition, Term, TermKind};

impl<'a> Interpreter<'a> {
    pub(super) fn file(&mut self, file: &'a File, inputs: &'a [Datum]) -> Step<Datum> {
        if !self.program.is_typed() && self.declarations.has_namesakes() {
            return Err(Declarations::AMBIGUOUS.into());
        }
        let name = self.program.annex().entry.as_str();
        let (mut scope, mut last_term, mut entry) = (Scope::default(), None, None);
        for item in &file.items {
            match &item.kind {
                ItemKind::Let(definition) => {
                    let before = scope;
                    scope = self.define(definition, false, before)?;
                    if definition.bindings.iter().any(|binding| binding.pattern.binds(&|bound| bound == name))
                    {
                        let is_entry = |it: &&Binding| matches!(&plain(&it.pattern).kind, PatternKind::Variable(bound) if bound == name);
                        entry = definition.bindings.iter().find(is_entry).map(|binding| (binding, before));
                    }
                }
                ItemKind::Term(term) => last_term = Some(self.evaluate(term, scope)?),
                ItemKind::Type(_) | ItemKind::Exception(_) => {}
                _ => return Err(Ending::Unknown("the interpreter has no rule for a form").into()),
            }
        }
        self.in_top_level = false;
        let inputs = inputs.iter().map(|input| self.import(input)).collect::<Step<Vec<_>>>()?;
        if let Some((binding, before)) = entry {
            self.admit(binding, &inputs, before)?;
        }
        let result = match scope.find(name).map(|main| main.value.get()) {
            Some(main) if !inputs.is_empty() => self.apply(main, &inputs)?,
            main => last_term.or(main).unwrap_or(Value::Unit),
        };
        Ok(self.export(result).ok_or(Ending::OutOfFuel)?)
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
        PatternKind::Annotated(inner, _) => preconditions(inner),
        PatternKind::Refined(inner, last) => [preconditions(inner), vec![last]].concat(),
        _ => Vec::new(),
    }
}

/// `true`, `unit` or `unit = unit`.
fn is_trivial(condition: &Term, scope: Scope) -> bool {
    let unit = Term::variable("unit");
    condition.kind == TermKind::Bool(true)
        || scope.find("unit").is_none()
            && (*condition == unit || *condition == Term::infix("=", unit.clone(), unit))
}
