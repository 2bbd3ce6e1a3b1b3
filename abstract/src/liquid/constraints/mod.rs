//! Constraint generation (JM §4.2): the walk in which a call applies the callee's template.

mod loss;
mod shape;
mod sorts;
mod template;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use loss::Losses;
use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::program::{Constructor, Failure, FailureKind, Former, Label, Program, Sort};
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use shape::Instance;
use shape::{Shape, Shapes};
use sorts::unrefined;
use template::{Context, Slot, Template, add_parameter, slot_index};

use super::Error;
use super::formula::{Formula, dimensions};
use super::symbolic::{Callee, Closure, Mode, Opaque, Scope, Step, Value, Walk};
use super::symbolic::{ILL_SHAPED, TOO_LARGE, mentions, on_deep_stack};
use super::system::{Claim, Clause, FunctionTemplate, Head, Known, Parameter, System};
use crate::domain::{Dim, Linear};

/// Which functions have templates, and how many. Any other function is typed anew at each call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Templates {
    /// Each function that a `let` names has one for each ML type that it is used at (JM Fig. 9).
    PerDefinition,
    /// Each call of such a function from outside has its own (JM's `Clone`, Fig. 6).
    PerCall,
    /// As [`Templates::PerCall`], but only recursive functions have any.
    Recursive,
}

/// The steps of one walk, which also bound the size of the constraints.
const FUEL: usize = 300_000;

/// Later passes recurse as deeply as conditionals nest.
const MOST_GUARDS: usize = 200;

/// The subtyping constraints of a program, split into simple ones.
pub fn constraints(program: &Program, templates: Templates) -> Result<System, Error> {
    generate(program, templates, &Caps::USUAL, false)
}

/// As [`constraints`], with other caps and with claims, each of which copies its path.
#[doc(hidden)]
pub fn constraints_and_claims(program: &Program, templates: Templates, caps: &Caps) -> Result<System, Error> {
    generate(program, templates, caps, true)
}

fn generate(program: &Program, templates: Templates, caps: &Caps, claims: bool) -> Result<System, Error> {
    on_deep_stack(|| {
        let (shapes, mut arities) = (Shapes::infer(program).ok_or(Error::TooLarge)?, FxHashMap::default());
        loop {
            let generation = Generation {
                shapes: &shapes,
                templates,
                claims,
                arities,
                shortened: false,
                system: System::default(),
                instances: Vec::new(),
                shared: FxHashMap::default(),
                inputs: BTreeMap::new(),
                calls: Vec::new(),
                losses: Losses::new(program),
            };
            let mut walk = Walk::new(program, generation, FUEL);
            walk.caps = *caps;
            walk.run()?;
            if !walk.mode.shortened {
                return Ok(walk.mode.losses.settle(walk.mode.system));
            }
            arities = walk.mode.arities;
        }
    })
}

/// As [`constraints`], but with a template for each definition if the others would be too many.
pub fn constraints_or_fewer(program: &Program, templates: Templates) -> Result<System, Error> {
    constraints(program, templates).or_else(|_| constraints(program, Templates::PerDefinition))
}

struct Generation<'s> {
    shapes: &'s Shapes<'s>,
    templates: Templates,
    claims: bool,
    /// How many arguments a function parameter of each shape takes at once, if not all of them.
    arities: FxHashMap<Shape, usize>,
    /// Whether this walk used an arity that was too large, and must be repeated.
    shortened: bool,
    system: System,
    /// What each handle stands for.
    instances: Vec<Instantiated>,
    /// The handle of each closure's template at each shape, for [`Templates::PerDefinition`].
    shared: FxHashMap<(usize, Shape), usize>,
    /// The integer variables of the inputs, each with the index of its input.
    inputs: BTreeMap<Dim, usize>,
    calls: Vec<Label>,
    losses: Losses,
}

/// The slots of a template, with the pending substitution of their scope.
#[derive(Clone)]
struct Instantiated {
    slots: Rc<[Slot]>,
    context: Context,
}

impl Generation<'_> {
    fn instance(&mut self, slots: &Rc<[Slot]>, context: Context) -> usize {
        self.instances.push(Instantiated { slots: slots.clone(), context });
        self.instances.len() - 1
    }

    fn shorten(&mut self, shape: &Shape, arity: usize) {
        self.arities.entry(shape.clone()).and_modify(|known| *known = arity.min(*known)).or_insert(arity);
        self.shortened = true;
    }
}

impl Mode for Generation<'_> {
    fn record(_: &mut Walk<Self>, fact: Formula) -> Formula {
        fact
    }

    fn fail(this: &mut Walk<Self>, failure: Failure) -> Step<()> {
        this.emit(Head::Failure(failure))
    }

    fn observe(this: &mut Walk<Self>, label: Label, value: &Value) {
        if this.mode.claims {
            let value = match value {
                Value::Int(term) => Known::Int(term.clone()),
                Value::Bool(truth) => Known::Bool(truth.clone()),
                _ => Known::Nothing,
            };
            this.mode.system.claims.push(Claim { label, path: this.path.clone(), value });
        }
    }

    fn instantiate(this: &mut Walk<Self>, value: Value, used: Label, scope: &Scope) -> Step<Value> {
        if this.guards.len() > MOST_GUARDS {
            return Err(TOO_LARGE);
        }
        let types = this.mode.shapes.instantiation(used, &scope.types).ok_or(TOO_LARGE)?;
        if types.is_empty() { Ok(value) } else { this.specialise(&value, &types) }
    }

    // ANCHOR: call
    fn call(this: &mut Walk<Self>, callee: &Callee, arguments: Vec<Value>, site: Label) -> Step<Value> {
        let handle = match callee {
            Callee::Template { handle, .. } => *handle,
            Callee::Closure(closure) if this.has_template(closure) => {
                this.template_of(closure, &arguments, site)?
            }
            Callee::Closure(closure) => return this.enter(closure.lambda, closure.scope.clone(), arguments),
        };
        let Instantiated { slots, context } = this.mode.instances[handle].clone();
        let context = this.subtype_slot(&arguments, &slots[0], &context, Some(site))?;
        Ok(this.bind_slot(&slots[1], &context, Some(site))?.0.remove(0))
    }
    // ANCHOR_END: call

    fn input(this: &mut Walk<Self>, index: usize, sort: &Sort) -> Step<Value> {
        let (mut values, scalars) = this.bind_slot(&unrefined(this.program, Some(sort)), &[], None)?;
        this.mode.inputs.extend(scalars.iter().flat_map(dimensions).map(|dim| (dim, index)));
        Ok(values.remove(0))
    }

    fn draw(_: &mut Walk<Self>, _: &Linear) {}

    fn open(this: &mut Walk<Self>, value: &Opaque, constructor: Constructor) -> Step<Vec<Value>> {
        let Instantiated { slots, context } = this.mode.instances[value.handle].clone();
        let (mut fields, _) = this.bind_slot(&slots[slot_index(constructor)], &context, None)?;
        if constructor == Constructor::Cons {
            fields.push(Value::Opaque(Opaque { measure: &value.measure - &1.into(), ..*value }));
        }
        Ok(fields)
    }

    fn make(
        this: &mut Walk<Self>,
        length: &Linear,
        element: Value,
        at: Label,
        within: &Scope,
    ) -> Step<usize> {
        let base = |former| Shape(Some(former), Rc::default());
        let shape = match element {
            Value::Int(_) => base(Former::Int),
            Value::Bool(_) => base(Former::Bool),
            Value::Data(Constructor::Unit, _) => base(Former::Unit),
            _ => {
                this.mode.shapes.of(at, &within.types).ok_or(TOO_LARGE)?.1.first().ok_or(ILL_SHAPED)?.clone()
            }
        };
        let is_shared = this.program.annex().shared_arrays.binary_search(&at).is_ok();
        let (context, scope) = this.scope_of(vec![Value::Int(length.clone()), element.clone()])?;
        let (slot, _) = this.fresh_slot(&[(&shape, None)], "array", "element", &scope)?;
        this.aside(|this| {
            this.assume(Formula::less(&0.into(), length))?;
            this.subtype_slot(&[element], &slot, &context, None).map(drop)
        })?;
        // The array may be an input's, whose elements have no template: anything may be written there.
        if is_shared {
            this.aside(|this| {
                let anything = [this.any()];
                this.subtype_slot(&anything, &slot, &context, None).map(drop)
            })?;
        }
        Ok(this.mode.instance(&[slot].into(), context))
    }

    fn get(this: &mut Walk<Self>, array: &Opaque, _: &Linear) -> Step<Value> {
        let Instantiated { slots, context } = this.mode.instances[array.handle].clone();
        Ok(this.bind_slot(&slots[0], &context, None)?.0.remove(0))
    }

    fn set(this: &mut Walk<Self>, array: &Opaque, _: &Linear, element: &Value) -> Step<()> {
        let Instantiated { slots, context } = this.mode.instances[array.handle].clone();
        this.subtype_slot(std::slice::from_ref(element), &slots[0], &context, None).map(drop)
    }

    fn compare_opaque(this: &mut Walk<Self>, both: [&Opaque; 2], at: Label) -> Step<()> {
        let slots = both.map(|it| this.mode.instances[it.handle].slots.clone());
        if !this.program.is_typed() {
            return Err(ILL_SHAPED);
        }
        if slots.iter().flat_map(|slots| slots.iter()).any(|slot| slot.has(&|it| matches!(it, Template::Any)))
        {
            Self::compare_any(this, at)?;
        }
        let is_function = |it: &Template| matches!(it, Template::Function(..));
        let is_safe = !slots.iter().all(|slots| slots[0].has(&is_function));
        let empty = both.map(|it| Formula::at_most(&it.measure, &0.into()));
        this.aside(|this| {
            this.require(
                Formula::any(empty.into_iter().chain([Formula::constant(is_safe)])),
                at,
                FailureKind::Raise,
            )
        })
    }

    fn compare_any(this: &mut Walk<Self>, at: Label) -> Step<()> {
        this.may_compare_lost_functions(at)
    }

    fn lose(this: &mut Walk<Self>, value: &Value) -> Step<()> {
        this.lose(value)
    }
}

impl Walk<'_, Generation<'_>> {
    fn emit(&mut self, head: Head) -> Step<()> {
        let body = Formula::all(self.path.iter().cloned());
        self.spend(body.size())?;
        self.mode.system.clauses.push(Clause { body, head });
        Ok(())
    }

    fn has_template(&self, closure: &Closure) -> bool {
        let named = closure.name.is_some_and(|name| self.program.variables()[name.index()].from_source);
        !closure.group.is_empty() || (named && self.mode.templates != Templates::Recursive)
    }

    /// The handle of the template that a call uses. A new one is checked against the function's body.
    fn template_of(&mut self, closure: &Closure, arguments: &[Value], site: Label) -> Step<usize> {
        let itself = Value::closure(closure.clone());
        if self.mode.templates == Templates::PerDefinition {
            let shape = self.mode.shapes.of(closure.lambda, &closure.scope.types).ok_or(TOO_LARGE)?;
            let key = (closure.identity, shape);
            if !self.mode.shared.contains_key(&key) {
                let scope = self.scope_of(vec![itself])?;
                let handle = self.define(closure, scope, Vec::new())?;
                self.mode.shared.insert(key.clone(), handle);
            }
            return Ok(self.mode.shared[&key]);
        }
        // This template serves one call, so it may depend on what the functions passed there capture.
        let functions = arguments.iter().filter(|it| matches!(it, Value::Function(..) | Value::Choice(_)));
        let scope = self.scope_of(functions.cloned().chain([itself]).collect())?;
        let visible: BTreeSet<_> = scope.0.iter().flat_map(dimensions).collect();
        let facts =
            self.path.iter().filter(|it| it.applications().is_empty() && it.dimensions().is_subset(&visible));
        let facts = facts.cloned().collect();
        self.mode.calls.push(site);
        let handle = self.define(closure, scope, facts);
        self.mode.calls.pop();
        handle
    }

    /// [T-Fun] and [T-Letrec]: gives each function of the closure's group a template and checks its
    /// body, where only `facts` are known of the scope.
    fn define(
        &mut self,
        closure: &Closure,
        (context, scope): (Context, Vec<Parameter>),
        facts: Vec<Formula>,
    ) -> Step<usize> {
        let alone = closure.name.map(|name| (name, closure.lambda));
        let group = if closure.group.is_empty() { alone.as_slice() } else { &closure.group };
        let (mut inner, mut handles) = (closure.scope.clone(), FxHashMap::default());
        for &(name, lambda) in group {
            let shape = self.mode.shapes.of(lambda, &inner.types).ok_or(TOO_LARGE)?;
            let variables: Vec<_> = self.program.lambda(lambda).0.iter().copied().map(Some).collect();
            let slots = self.fresh_function(&shape, &variables, self.program.name(name), &scope)?;
            let (handle, arity) = (self.mode.instance(&slots, context.clone()), variables.len());
            inner.values.insert(name, Value::Function(Callee::Template { handle, arity }, Rc::default()));
            handles.insert(lambda, handle);
            if slots.iter().flat_map(|slot| &slot.parts).any(Template::hides_base_values) {
                self.mode.losses.vague.insert(lambda);
            }
            let unknowns = slots[0].unknown.zip(slots[1].unknown);
            self.mode.system.functions.extend(unknowns.map(|(arguments, result)| FunctionTemplate {
                lambda,
                arguments,
                result,
            }));
        }
        let outer = std::mem::replace(&mut self.path, facts);
        let checked = group.iter().try_for_each(|&(_, lambda)| {
            let slots = self.mode.instances[handles[&lambda]].slots.clone();
            self.aside(|this| {
                let (arguments, context) = this.bind_slot(&slots[0], &context, None)?;
                let result = this.enter(lambda, inner.clone(), arguments)?;
                this.subtype_slot(&[result], &slots[1], &context, None).map(drop)
            })
        });
        self.path = outer;
        checked.map(|()| handles[&closure.lambda])
    }

    /// The scope of a new template: the inputs, and the integer variables that some values hold.
    /// Leaving one out is sound, since the template's body then knows nothing of it.
    fn scope_of(&mut self, mut pending: Vec<Value>) -> Step<(Context, Vec<Parameter>)> {
        let (mut found, mut seen) = (BTreeSet::new(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            self.spend(1)?;
            let context = |handle: usize| self.mode.instances[handle].context.iter().flat_map(dimensions);
            match &value {
                Value::Int(term) | Value::Any(term) => found.extend(dimensions(term)),
                Value::Bool(truth) => found.extend(truth.dimensions()),
                Value::Data(_, fields) => pending.extend_from_slice(fields),
                Value::Opaque(it) => found.extend(dimensions(&it.measure).chain(context(it.handle))),
                Value::Choice(choice) => {
                    pending.extend([Value::Bool(choice.0.clone()), choice.1.clone(), choice.2.clone()])
                }
                Value::Function(callee, given) => {
                    pending.extend_from_slice(given);
                    match callee {
                        Callee::Template { handle, .. } => found.extend(context(*handle)),
                        Callee::Closure(closure) if seen.insert(closure.identity) => {
                            let lambdas = closure.group.iter().map(|it| it.1).chain([closure.lambda]);
                            let free: BTreeSet<_> =
                                lambdas.flat_map(|it| mentions(self.program, it)).collect();
                            pending
                                .extend(free.iter().filter_map(|it| closure.scope.values.get(it)).cloned());
                        }
                        Callee::Closure(_) => {}
                    }
                }
            }
        }
        let newest = found
            .iter()
            .rev()
            .filter(|dim| !self.mode.inputs.contains_key(dim))
            .take(self.caps.get(Cap::LiquidScope));
        let kept: BTreeSet<_> = self.mode.inputs.keys().chain(newest).copied().collect();
        let mut parameters = Vec::new();
        for dim in &kept {
            let variable = self.names.get(dim).copied();
            let name = match self.mode.inputs.get(dim) {
                Some(&index) => format!("main.{}", self.program.inputs()[index].name),
                None => variable.map_or("t", |it| self.program.name(it)).to_owned(),
            };
            add_parameter(&mut parameters, &name, variable);
        }
        Ok((kept.into_iter().map(Linear::from).collect(), parameters))
    }

    /// [T-Inst]: tells the closures in a value what their generalised type variables stand for.
    fn specialise(&mut self, value: &Value, types: &Instance) -> Step<Value> {
        self.deeper(|this| {
            let mut all = |values: &[Value]| {
                values.iter().map(|it| this.specialise(it, types)).collect::<Step<Vec<_>>>()
            };
            Ok(match value {
                Value::Function(Callee::Closure(closure), given) => {
                    let mut closure = Closure::clone(closure);
                    closure.scope.types = shape::refined(&closure.scope.types, types).ok_or(TOO_LARGE)?;
                    Value::Function(Callee::Closure(Rc::new(closure)), given.clone())
                }
                Value::Data(constructor, fields) => Value::Data(*constructor, all(fields)?.into()),
                Value::Choice(choice) => {
                    let mut both = all(&[choice.1.clone(), choice.2.clone()])?;
                    Value::Choice(Rc::new((choice.0.clone(), both.remove(0), both.remove(0))))
                }
                _ => value.clone(),
            })
        })
    }
}
