//! Templates (JM §4.1), and the splitting of subtyping into simple constraints (Fig. 8).
//!
//! One unknown refines all the base values of a [`Slot`] together, and they are in scope of the
//! functions and elements beside them, whichever comes first in the source.

use std::rc::Rc;

use plumbline_semantics::program::{Constructor, Former, Label, Var};

use super::shape::Shape;
use super::{Generation, Instantiated};
use crate::domain::Linear;
use crate::liquid::formula::{Application, Formula};
use crate::liquid::symbolic::{Callee, ILL_SHAPED, Kind, Opaque, Step, Stop, Value, Walk};
use crate::liquid::system::{Head, Parameter, Unknown};

/// Values that are refined together: the arguments of a function, its result, or an element.
pub(super) struct Slot {
    /// `None` stands for `true`.
    pub unknown: Option<usize>,
    pub parts: Vec<Template>,
}

pub(super) enum Template {
    Never,
    /// Any value at all.
    Any,
    Int,
    Bool,
    Product(Vec<Template>),
    /// The elements of a list or an array, or the field of each constructor of a variant.
    Opaque(Kind, Rc<[Slot]>),
    /// The arguments and the result of a function of this shape.
    Function(Shape, Rc<[Slot]>),
}

impl Slot {
    /// Whether a template in it, outside functions, passes the test.
    pub fn has(&self, test: &dyn Fn(&Template) -> bool) -> bool {
        self.parts.iter().any(|part| part.has(test))
    }
}

impl Template {
    fn has(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Product(parts) => parts.iter().any(|part| part.has(test)),
                Self::Opaque(_, slots) => slots.iter().any(|slot| slot.has(test)),
                Self::Never | Self::Any | Self::Int | Self::Bool | Self::Function(..) => false,
            }
    }
}

/// The base values that refinements of a slot may mention.
pub(super) type Context = Vec<Linear>;

impl Walk<'_, Generation<'_>> {
    /// JM's `Fresh`, for a function that takes `variables` at once. Unnamed ones are `None`.
    pub(super) fn fresh_function(
        &mut self,
        shape: &Shape,
        variables: &[Option<Var>],
        name: &str,
        scope: &[Parameter],
    ) -> Step<Rc<[Slot]>> {
        let (mut result, mut parameters) = (shape, Vec::new());
        for &variable in variables {
            let Shape(Some(Former::Arrow), parts) = result else { return Err(ILL_SHAPED) };
            parameters.push((&parts[0], variable));
            result = &parts[1];
        }
        let (arguments, scope) = self.fresh_slot(&parameters, name, "arguments", scope)?;
        Ok([arguments, self.fresh_slot(&[(result, None)], name, "result", &scope)?.0].into())
    }

    /// A slot with a new unknown, and that unknown's parameters.
    pub(super) fn fresh_slot(
        &mut self,
        parts: &[(&Shape, Option<Var>)],
        owner: &str,
        role: &str,
        scope: &[Parameter],
    ) -> Step<(Slot, Vec<Parameter>)> {
        let mut parameters = scope.to_vec();
        for &(shape, variable) in parts {
            let name =
                variable.map_or(if role == "arguments" { "a" } else { "v" }, |it| self.program.name(it));
            let variable = variable.filter(|_| !matches!(shape.0, Some(Former::Unit | Former::Tuple(_))));
            (0..scalar_count(shape)).for_each(|_| add_parameter(&mut parameters, name, variable));
        }
        self.spend(parameters.len())?;
        let (unknown, name) = (self.mode.system.unknowns.len(), format!("{owner}.{role}"));
        let (tag, scope) = (self.mode.calls.iter().rev().copied().collect(), scope.len());
        self.mode.system.unknowns.push(Unknown {
            name: name.clone(),
            parameters: parameters.clone(),
            scope,
            tag,
        });
        let parts = parts.iter().map(|&(shape, variable)| {
            let name = variable.map_or(name.clone(), |it| format!("{owner}.{}", self.program.name(it)));
            self.fresh_template(shape, &name, &parameters)
        });
        Ok((Slot { unknown: Some(unknown), parts: parts.collect::<Step<_>>()? }, parameters))
    }

    fn fresh_template(&mut self, shape: &Shape, name: &str, scope: &[Parameter]) -> Step<Template> {
        let Some(former) = shape.0 else {
            return Ok(if self.mode.losses.has_untyped_values { Template::Any } else { Template::Never });
        };
        let kind = match former {
            Former::Opaque(_) => return Err(ILL_SHAPED),
            Former::Int => return Ok(Template::Int),
            Former::Bool => return Ok(Template::Bool),
            Former::Unit | Former::Tuple(_) => {
                let parts = shape.1.iter().map(|part| self.fresh_template(part, name, scope));
                return parts.collect::<Step<_>>().map(Template::Product);
            }
            Former::Arrow => {
                let arity = self.mode.arities.get(shape).copied().unwrap_or_else(|| full_arity(shape));
                let slots = self.fresh_function(shape, &vec![None; arity], name, scope)?;
                return Ok(Template::Function(shape.clone(), slots));
            }
            Former::List => Kind::List,
            Former::Array => Kind::Array,
            Former::Variant(family) if self.is_recursive(family) => {
                return Ok(Template::holding_anything(self.program, Kind::Variant(family)));
            }
            Former::Variant(family) => Kind::Variant(family),
        };
        let slots = shape.1.iter().map(|part| match part.0 {
            None => Ok(Slot { unknown: None, parts: vec![self.fresh_template(part, name, scope)?] }),
            Some(_) => Ok(self.fresh_slot(&[(part, None)], name, "element", scope)?.0),
        });
        Ok(Template::Opaque(kind, slots.collect::<Step<_>>()?))
    }

    /// Extends Γ with any values of a slot. Gives them, and the context that they extend.
    pub(super) fn bind_slot(
        &mut self,
        slot: &Slot,
        context: &[Linear],
        site: Option<Label>,
    ) -> Step<(Vec<Value>, Context)> {
        let (mut context, mut handles) = (context.to_vec(), Vec::new());
        let values = slot.parts.iter().map(|part| self.any_value(part, &mut context, &mut handles));
        let values = values.collect::<Step<_>>()?;
        handles.into_iter().for_each(|handle| self.mode.instances[handle].context = context.clone());
        if let Some(unknown) = slot.unknown {
            self.assume(Formula::Unknown(Application {
                unknown,
                arguments: context.as_slice().into(),
                site,
            }))?;
        }
        Ok((values, context))
    }

    /// The caller gives the new `handles` their context, once it is complete.
    fn any_value(
        &mut self,
        template: &Template,
        scalars: &mut Context,
        handles: &mut Vec<usize>,
    ) -> Step<Value> {
        match template {
            Template::Never => Err(Stop::Dead),
            Template::Any => Ok(self.any()),
            Template::Int => {
                let value = Linear::from(self.fresh());
                scalars.push(value.clone());
                Ok(Value::Int(value))
            }
            Template::Bool => {
                let (value, bit, is_bit) = self.fresh_boolean();
                scalars.push(bit);
                self.assume(is_bit).and(Ok(value))
            }
            Template::Product(parts) => {
                let fields = parts.iter().map(|part| self.any_value(part, scalars, handles));
                Ok(Value::Data(product(parts.len()), fields.collect::<Step<_>>()?))
            }
            Template::Opaque(kind, slots) => {
                let (measure, handle) = (Linear::from(self.fresh()), self.mode.instance(slots, Vec::new()));
                self.assume(self.is_measure(&measure, *kind))?;
                scalars.push(measure.clone());
                handles.push(handle);
                Ok(Value::Opaque(Opaque { kind: *kind, measure, handle }))
            }
            Template::Function(_, slots) => {
                let handle = self.mode.instance(slots, Vec::new());
                handles.push(handle);
                Ok(Value::Function(Callee::Template { handle, arity: slots[0].parts.len() }, Rc::default()))
            }
        }
    }

    // ANCHOR: split
    /// `Γ ⊢ values <: slot`. Gives the context, extended with the base values.
    pub(super) fn subtype_slot(
        &mut self,
        values: &[Value],
        slot: &Slot,
        context: &[Linear],
        site: Option<Label>,
    ) -> Step<Context> {
        let mut context = context.to_vec();
        for (value, template) in values.iter().zip(&slot.parts) {
            self.scalars(value, template, &mut context)?;
        }
        if let Some(unknown) = slot.unknown {
            // [<:-Base]
            self.emit(Head::Unknown(Application { unknown, arguments: context.as_slice().into(), site }))?;
        }
        for (value, template) in values.iter().zip(&slot.parts) {
            self.aside(|this| this.subtype(value, template, &context, site))?;
        }
        Ok(context)
    }

    /// [<:-Fun]: whatever the template admits goes in, and what comes out must fit it.
    fn subtype_function(
        &mut self,
        function: &Value,
        slots: &[Slot],
        context: &[Linear],
        site: Option<Label>,
    ) -> Step<()> {
        let (arguments, context) = self.bind_slot(&slots[0], context, site)?;
        let result = self.apply(function, &arguments, site.unwrap_or(self.program.root()))?;
        self.subtype_slot(&[result], &slots[1], &context, site).map(drop)
    }
    // ANCHOR_END: split

    fn scalars(&mut self, value: &Value, template: &Template, scalars: &mut Context) -> Step<()> {
        match (template, value) {
            (Template::Int, Value::Int(value)) => scalars.push(value.clone()),
            (Template::Bool, Value::Bool(truth)) => scalars.push(self.bit(truth)?),
            (Template::Opaque(kind, _), _) => scalars.push(self.measure(value, *kind)?),
            (Template::Product(parts), Value::Data(constructor, fields))
                if *constructor == product(parts.len()) =>
            {
                fields.iter().zip(parts).try_for_each(|(field, part)| self.scalars(field, part, scalars))?;
            }
            (Template::Int | Template::Bool, Value::Any(measure)) => {
                if matches!(template, Template::Bool) {
                    self.assume(Formula::within(&0.into(), measure, &2.into()))?;
                }
                scalars.push(measure.clone());
            }
            (Template::Product(parts), Value::Any(measure)) => {
                let fields = self.any_fields(measure, product(parts.len()));
                fields.iter().zip(parts).try_for_each(|(field, part)| self.scalars(field, part, scalars))?;
            }
            (Template::Function(..) | Template::Any, _) => {}
            _ => return Err(ILL_SHAPED),
        }
        Ok(())
    }

    /// Subtyping for what lies below the base values.
    pub(super) fn subtype(
        &mut self,
        value: &Value,
        template: &Template,
        context: &[Linear],
        site: Option<Label>,
    ) -> Step<()> {
        let below = |this: &mut Self, value: &Value, template| {
            this.aside(|this| this.subtype(value, template, context, site))
        };
        match (template, value) {
            (Template::Int | Template::Bool, _) => Ok(()),
            (_, Value::Choice(choice)) => [(choice.0.clone(), &choice.1), (choice.0.negated(), &choice.2)]
                .into_iter()
                .try_for_each(|(guard, value)| {
                    self.aside(|this| this.assume(guard).and_then(|()| below(this, value, template)))
                }),
            (Template::Any, _) => self.lose(value),
            (Template::Product(parts), Value::Any(_)) => parts.iter().try_for_each(|part| {
                let field = self.any();
                below(self, &field, part)
            }),
            (Template::Opaque(kind, _), Value::Any(measure)) => {
                let handle = self.mode.instance(&Slot::for_anything(self.program, *kind), Vec::new());
                below(
                    self,
                    &Value::Opaque(Opaque { kind: *kind, measure: measure.clone(), handle }),
                    template,
                )
            }
            (Template::Function(_, slots), Value::Any(_)) => {
                self.subtype_function(value, slots, context, site)
            }
            (Template::Product(parts), Value::Data(_, fields)) => {
                fields.iter().zip(parts).try_for_each(|(field, part)| below(self, field, part))
            }
            (Template::Function(shape, slots), Value::Function(callee, given)) => {
                // A template that takes several arguments at once hides what happens between them.
                let missing = self.arity(callee) - given.len();
                if missing < slots[0].parts.len() {
                    self.mode.shorten(shape, missing);
                }
                self.subtype_function(value, slots, context, site)
            }
            (Template::Opaque(_, slots), Value::Data(constructor, fields)) => {
                let Some(first) = fields.get(..1) else { return Ok(()) };
                let slot = &slots[slot_index(*constructor)];
                self.aside(|this| this.subtype_slot(first, slot, context, site).map(drop))?;
                fields.get(1).map_or(Ok(()), |tail| below(self, tail, template))
            }
            (Template::Opaque(kind, slots), Value::Opaque(opaque)) if opaque.kind == *kind => {
                let own = self.mode.instances[opaque.handle].clone();
                let wanted = Instantiated { slots: slots.clone(), context: context.to_vec() };
                for index in 0..slots.len() {
                    let inhabited = match kind {
                        Kind::Variant(family) if self.has_no_field(*family, index) => continue,
                        Kind::Variant(_) => Formula::equal(&opaque.measure, &(index as i64).into()),
                        Kind::List | Kind::Array => Formula::less(&0.into(), &opaque.measure),
                    };
                    self.include(&inhabited, [&own, &wanted], index, site)?;
                    if *kind == Kind::Array {
                        // What is written through either name is read through the other.
                        self.include(&inhabited, [&wanted, &own], index, site)?;
                    }
                }
                Ok(())
            }
            _ => Err(ILL_SHAPED),
        }
    }

    fn has_no_field(&self, family: u32, tag: usize) -> bool {
        self.program.variant_types()[family as usize].constructors[tag].1.arity == 0
    }

    /// Where `guard` holds, the slot with this index of one template is a subtype of the other's.
    fn include(
        &mut self,
        guard: &Formula,
        [from, to]: [&Instantiated; 2],
        index: usize,
        site: Option<Label>,
    ) -> Step<()> {
        self.aside(|this| {
            this.assume(guard.clone())?;
            let (values, _) = this.bind_slot(&from.slots[index], &from.context, site)?;
            this.subtype_slot(&values, &to.slots[index], &to.context, site).map(drop)
        })
    }
}

/// Which slot of an opaque template holds the first field of a constructor.
pub(super) fn slot_index(constructor: Constructor) -> usize {
    constructor.row().parts.start as usize
}

fn product(arity: usize) -> Constructor {
    if arity == 0 { Constructor::Unit } else { Constructor::Tuple(arity as u32) }
}

fn full_arity(shape: &Shape) -> usize {
    if shape.0 == Some(Former::Arrow) { 1 + full_arity(&shape.1[1]) } else { 0 }
}

fn scalar_count(shape: &Shape) -> usize {
    match shape.0 {
        None | Some(Former::Arrow) => 0,
        Some(Former::Unit | Former::Tuple(_)) => shape.1.iter().map(scalar_count).sum(),
        _ => 1,
    }
}

/// Adds a parameter, with a number after its name if the name is taken.
pub(super) fn add_parameter(parameters: &mut Vec<Parameter>, name: &str, variable: Option<Var>) {
    let is_taken = |name: &str| parameters.iter().any(|other| other.name == name);
    let (mut unique, mut number) =
        (name.to_owned(), parameters.iter().filter(|it| it.stem() == name).count().max(1));
    while is_taken(&unique) {
        number += 1;
        unique = format!("{name}'{number}");
    }
    parameters.push(Parameter { name: unique, variable });
}
