//! Labelled and optional arguments. The type of the function says which parameter gets which argument.

use super::Inference;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Id, Node, Pat};
use crate::program::unify::{Form, Ty};
use crate::program::{Declared, Former};

/// What a call gives to one parameter.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::load) enum Argument {
    Given(Id),
    /// `Some` of it, for an optional parameter.
    Wrapped(Id),
    /// `None`, for an optional parameter.
    Absent,
    /// Nothing yet: the result is a function of this one.
    Omitted,
}

/// The parameters of a call that are decided, each with whether it is optional.
pub(in crate::load) type Plan = Vec<(Argument, bool)>;

/// The label of a parameter or an argument.
#[derive(Clone, Copy, PartialEq)]
struct Label<'a> {
    name: &'a str,
    is_optional: bool,
}

/// A parameter in the type of a function.
#[derive(Clone, Copy)]
struct Parameter<'a> {
    label: Option<Label<'a>>,
    /// With and without its label.
    labelled: Ty,
    ty: Ty,
    result: Ty,
}

impl Parameter<'_> {
    fn is_optional(&self) -> bool {
        self.label.is_some_and(|label| label.is_optional)
    }
}

impl<'a> Inference<'a> {
    fn label(&self, family: u32) -> Option<Label<'a>> {
        let declared = &self.resolved.variant_types[family as usize];
        let Declared::Label { is_optional } = declared.declared else { return None };
        Some(Label { name: &declared.name, is_optional })
    }

    /// The parameters that a type is known to have.
    fn spine(&mut self, mut ty: Ty) -> Vec<Parameter<'a>> {
        let mut spine = Vec::new();
        while let Form::Applied(Former::Arrow, parts) = self.store.form(ty) {
            let (label, inner) = match self.store.form(parts[0]) {
                Form::Applied(Former::Variant(family), inner) if self.label(family).is_some() => {
                    (self.label(family), inner[0])
                }
                _ => (None, parts[0]),
            };
            spine.push(Parameter { label, labelled: parts[0], ty: inner, result: parts[1] });
            ty = parts[1];
        }
        spine
    }

    fn option_of(&mut self, ty: Ty) -> Ty {
        self.store.apply(Former::Variant(0), &[ty])
    }

    /// The type of what a parameter's pattern matches, where the arrow has `from`.
    pub(super) fn behind_label(&mut self, parameter: Pat, from: Ty) -> Result<Ty, Error> {
        let Some(&family) = self.resolved.parameter_labels.get(&parameter) else { return Ok(from) };
        let (labelled, inner) = self.store.any(Former::Variant(family), 1);
        self.fit("parameter", labelled, from, self.resolved[parameter].span)?;
        Ok(if self.label(family).is_some_and(|it| it.is_optional) {
            self.option_of(inner[0])
        } else {
            inner[0]
        })
    }

    /// Gives `ty` the labels of a recursive function, so that the whole group knows them.
    pub(super) fn outline(&mut self, mut function: Id, mut ty: Ty) -> Result<(), Error> {
        while let Node::Function(parameter, body) = *self.resolved.bare(function)
            && let Some((from, to)) = self.arrow(ty, self.resolved[function].span)?
        {
            self.behind_label(parameter, from)?;
            (function, ty) = (body, to);
        }
        Ok(())
    }

    /// The type of a call of `function`, whose type is `whole`, in a program that has labels.
    pub(super) fn labelled_call(
        &mut self,
        id: Id,
        function: Id,
        whole: Ty,
        depth: Depth,
    ) -> Result<Ty, Error> {
        let resolved = self.resolved;
        let label_of = |argument: &Id| resolved.argument_labels.get(argument).copied();
        let (mut waiting, spine) = (resolved[id].form.children().split_off(1), self.spine(whole));
        let ends_open =
            spine.last().is_none_or(|last| matches!(self.store.form(last.result), Form::Variable { .. }));
        // All labels may be left out of a call that gives every argument that is not optional.
        let ignores_labels = !ends_open
            && waiting.iter().all(|argument| label_of(argument).is_none())
            && spine.iter().filter(|it| !it.is_optional()).count() == waiting.len();
        let (mut plan, mut checks, mut omitted, mut result) = (Plan::new(), Vec::new(), Vec::new(), whole);
        for parameter in spine {
            if waiting.is_empty() {
                break;
            }
            let name = parameter.label.filter(|it| it.is_optional || !ignores_labels).map(|it| it.name);
            let own = |argument| label_of(argument).and_then(|family| self.label(family));
            let found = waiting.iter().position(|argument| own(argument).map(|it| it.name) == name);
            let is_passed_on =
                found.is_some_and(|index| own(&waiting[index]).is_some_and(|it| it.is_optional));
            let argument = match found.map(|index| waiting.remove(index)) {
                Some(argument) if parameter.is_optional() && is_passed_on => {
                    checks.push((argument, self.option_of(parameter.ty)));
                    Argument::Given(argument)
                }
                Some(argument) => {
                    checks.push((argument, parameter.ty));
                    if parameter.is_optional() {
                        Argument::Wrapped(argument)
                    } else {
                        Argument::Given(argument)
                    }
                }
                None if parameter.is_optional() && waiting.iter().any(|it| label_of(it).is_none()) => {
                    Argument::Absent
                }
                None => {
                    omitted.push(parameter.labelled);
                    Argument::Omitted
                }
            };
            plan.push((argument, parameter.is_optional()));
            result = parameter.result;
        }
        checks.into_iter().try_for_each(|(argument, ty)| self.argument(argument, ty, depth))?;
        for argument in waiting {
            let Some((mut from, to)) = self.arrow(result, resolved[function].span)? else {
                return Err(match label_of(&argument).and_then(|family| self.label(family)) {
                    Some(Label { name, .. }) => Error::typing(
                        resolved[argument].span,
                        format!("the function has no parameter `{name}`"),
                    ),
                    None => self.too_many_arguments(function, whole, plan.len()),
                });
            };
            let is_optional =
                label_of(&argument).and_then(|family| self.label(family)).is_some_and(|it| it.is_optional);
            if let Some(family) = label_of(&argument) {
                let (labelled, inner) = self.store.any(Former::Variant(family), 1);
                self.fit_node(argument, labelled, from)?;
                from = if is_optional { self.option_of(inner[0]) } else { inner[0] };
            }
            self.argument(argument, from, depth)?;
            plan.push((Argument::Given(argument), is_optional));
            result = to;
        }
        self.calls.push((id, plan));
        Ok(omitted.into_iter().rfold(result, |result, from| self.store.apply(Former::Arrow, &[from, result])))
    }

    /// Where a function without a label is expected, one that is named or computed gets `None` for its first
    /// parameters, if they are optional.
    fn argument(&mut self, argument: Id, expected: Ty, depth: Depth) -> Result<(), Error> {
        use Node::{Annotated, Apply, Field, Library, Variable};
        let is_inferred = matches!(
            self.resolved[argument].form,
            Variable(_) | Library(_) | Apply(..) | Field(..) | Annotated(..)
        );
        if !is_inferred || self.spine(expected).first().is_none_or(|first| first.label.is_some()) {
            return self.check(argument, expected, depth);
        }
        let actual = self.store.fresh();
        self.check(argument, actual, depth)?;
        let spine = self.spine(actual);
        let optional = spine.iter().take_while(|it| it.is_optional()).count();
        if optional == 0 {
            return self.fit_node(argument, actual, expected);
        }
        self.coerced.push((argument, optional));
        self.fit_node(argument, spine[optional - 1].result, expected)
    }
}
