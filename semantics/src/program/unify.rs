//! Types during inference: unification in place, and generalisation by levels.
//!
//! The front end and [`super::CoreTypes`] both infer with it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use super::demand::{Demand, Holds, Obstacle};
use super::{Comparison, Former, Operator, Slot, Span};
use crate::Error;
use crate::limits::{Depth, INFERENCE_STEPS, TYPE_SIZE};

/// A type during inference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

pub(crate) const GENERALISED: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Variable { level: u32, demand: Demand },
    Link(Ty),
    Applied(Former, Rc<[Ty]>),
}

/// Why two types do not unify.
pub(crate) enum Misfit {
    Clash,
    Cycle,
    /// This part does not meet the demand.
    Unmet(Obstacle, Ty),
    Limit(Error),
}

impl From<Error> for Misfit {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

/// Whether the part with this index of a type with this former is weak.
type IsWeak<'a> = &'a dyn Fn(Former, usize) -> bool;

pub(crate) struct Unifier {
    forms: Vec<Form>,
    /// For each variant type whose parts do not show all that it holds, what it does.
    pub(crate) variants: Vec<Holds>,
    /// Whether some cell holds more than an `int`, a `bool` or `unit`. None if no cell may.
    pub(crate) rich_cells: Option<bool>,
    pub(crate) compares_functions: bool,
    /// The types that a signature has made abstract.
    pub(crate) sealed: FxHashSet<Ty>,
    pub(crate) level: u32,
    /// The expression to blame if a limit is passed.
    span: Span,
    depth: Depth,
    steps: usize,
    walk_start: usize,
}

impl Unifier {
    pub(crate) fn new(depth: Depth, allows_rich_cells: bool) -> Self {
        Self {
            forms: vec![],
            variants: vec![],
            rich_cells: allows_rich_cells.then_some(false),
            compares_functions: false,
            sealed: FxHashSet::default(),
            level: 0,
            span: Span::default(),
            depth,
            steps: 0,
            walk_start: 0,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.forms.len()
    }

    pub(crate) fn is_spent(&self) -> bool {
        self.steps > INFERENCE_STEPS
    }

    /// Starts a walk over one type, which may take [`TYPE_SIZE`] steps.
    pub(crate) fn walk(&mut self, span: Span) -> Depth {
        (self.span, self.walk_start) = (span, self.steps);
        self.depth
    }

    pub(crate) fn step(&mut self, depth: Depth) -> Result<Depth, Error> {
        self.steps += 1;
        if self.steps - self.walk_start > 2 * TYPE_SIZE {
            return Err(too_large(self.span));
        }
        if self.is_spent() {
            return Err(Error::limit(
                self.span,
                "the types take too long to infer",
                INFERENCE_STEPS,
                "steps",
            ));
        }
        depth.deeper(self.span)
    }

    fn add(&mut self, form: Form) -> Ty {
        self.forms.push(form);
        Ty(self.forms.len() as u32 - 1)
    }

    pub(crate) fn fresh(&mut self) -> Ty {
        self.demanding(Demand::NOTHING)
    }

    pub(crate) fn demanding(&mut self, demand: Demand) -> Ty {
        self.variable(self.level, demand)
    }

    pub(crate) fn variable(&mut self, level: u32, demand: Demand) -> Ty {
        self.add(Form::Variable { level, demand })
    }

    pub(crate) fn apply(&mut self, former: Former, parts: &[Ty]) -> Ty {
        self.add(Form::Applied(former, parts.into()))
    }

    /// A type of this former, with new variables for its parts; and those.
    pub(crate) fn any(&mut self, former: Former, parts: usize) -> (Ty, Vec<Ty>) {
        let parts: Vec<Ty> = (0..parts).map(|_| self.fresh()).collect();
        (self.apply(former, &parts), parts)
    }

    /// The types of an operator's operands, and of its result.
    pub(crate) fn operator(&mut self, operator: Operator) -> (Vec<Ty>, Ty) {
        let (signature, mut known) = (operator.signature(), None);
        let mut of = |slot: &Slot| {
            let mut variable = |demand| *known.get_or_insert_with(|| self.demanding(demand));
            let (former, part) = match slot {
                Slot::Int => (Former::Int, None),
                Slot::Bool => (Former::Bool, None),
                Slot::Unit => (Former::Unit, None),
                Slot::List => (Former::List, Some(variable(Demand::NOTHING))),
                Slot::Array => (Former::Array, Some(variable(Demand::CELL))),
                Slot::Element => return variable(Demand::CELL),
                Slot::Comparable => {
                    let is_equation =
                        matches!(operator, Operator::Compare(Comparison::Equal | Comparison::NotEqual));
                    return variable(if is_equation { Demand::EQUATED } else { Demand::ORDERED });
                }
            };
            self.apply(former, part.as_slice())
        };
        (signature.operands.iter().map(&mut of).collect(), of(&signature.result))
    }

    /// The representative of a type, which is not a link.
    pub(crate) fn find(&mut self, mut ty: Ty) -> Ty {
        while let Form::Link(next) = self.forms[ty.0 as usize] {
            if let Form::Link(after) = self.forms[next.0 as usize] {
                self.forms[ty.0 as usize] = Form::Link(after);
            }
            ty = next;
        }
        ty
    }

    pub(crate) fn form(&mut self, ty: Ty) -> Form {
        let ty = self.find(ty);
        self.forms[ty.0 as usize].clone()
    }

    /// As [`super::CoreTypes::form`].
    pub(crate) fn inspect(&self, mut ty: Ty) -> Result<(Former, &[Ty]), u32> {
        loop {
            match &self.forms[ty.0 as usize] {
                Form::Link(next) => ty = *next,
                Form::Variable { .. } => return Err(ty.0),
                Form::Applied(former, parts) => return Ok((*former, parts)),
            }
        }
    }

    fn set(&mut self, ty: Ty, form: Form) {
        let ty = self.find(ty);
        self.forms[ty.0 as usize] = form;
    }

    /// Makes `ty` the base type `former`, if it is still a variable.
    pub(crate) fn default_to(&mut self, ty: Ty, former: Former) {
        if matches!(self.form(ty), Form::Variable { .. }) {
            self.set(ty, Form::Applied(former, Rc::from([])));
        }
    }

    pub(crate) fn unify(&mut self, left: Ty, right: Ty, span: Span) -> Result<(), Misfit> {
        let depth = self.walk(span);
        self.merge(left, right, depth)
    }

    fn merge(&mut self, left: Ty, right: Ty, depth: Depth) -> Result<(), Misfit> {
        let depth = self.step(depth)?;
        let (left, right) = (self.find(left), self.find(right));
        let (variable, level, demand, other) = match (self.form(left), self.form(right)) {
            _ if left == right => return Ok(()),
            (_, Form::Variable { level, demand }) => (right, level, demand, left),
            (Form::Variable { level, demand }, _) => (left, level, demand, right),
            (Form::Applied(a, lefts), Form::Applied(b, rights)) if a == b => {
                return lefts
                    .iter()
                    .zip(&*rights)
                    .try_for_each(|(&left, &right)| self.merge(left, right, depth));
            }
            _ => return Err(Misfit::Clash),
        };
        self.absorb(other, variable, level, demand, depth)?;
        self.set(variable, Form::Link(other));
        Ok(())
    }

    /// Checks that `variable` is not in `ty`, and passes its level and its demand on to what is.
    fn absorb(
        &mut self,
        ty: Ty,
        variable: Ty,
        level: u32,
        demand: Demand,
        depth: Depth,
    ) -> Result<(), Misfit> {
        let depth = self.step(depth)?;
        match self.form(ty) {
            _ if self.find(ty) == variable => return Err(Misfit::Cycle),
            Form::Variable { level: own_level, demand: own_demand } => {
                self.set(ty, Form::Variable { level: level.min(own_level), demand: demand | own_demand });
            }
            Form::Applied(former, parts) => {
                if demand != Demand::NOTHING {
                    self.meet(demand, self.holds(former)).map_err(|obstacle| Misfit::Unmet(obstacle, ty))?;
                }
                let demand = if former == Former::Arrow { Demand::NOTHING } else { demand };
                parts.iter().try_for_each(|&part| self.absorb(part, variable, level, demand, depth))?;
            }
            Form::Link(_) => {}
        }
        Ok(())
    }

    fn meet(&mut self, demand: Demand, holds: Holds) -> Result<(), Obstacle> {
        demand.obstacle(holds).map_or(Ok(()), Err)?;
        self.compares_functions |=
            demand.meets(Demand::EQUATED | Demand::ORDERED) && holds.meets(Holds::FUNCTION);
        if demand.meets(Demand::CELL) && holds.meets(Holds::COMPOUND) {
            *self.rich_cells.as_mut().ok_or(Obstacle::RichCell)? = true;
        }
        Ok(())
    }

    /// What a type with this former holds, whatever its parts.
    pub(crate) fn holds(&self, former: Former) -> Holds {
        let block = Holds::COMPOUND | Holds::BLOCK;
        match former {
            Former::Int | Former::Bool | Former::Unit => Holds::NOTHING,
            Former::Opaque("string") => block | Holds::ERASED_STRING,
            Former::Opaque(_) => block | Holds::ERASED_EXCEPTION,
            Former::Arrow => block | Holds::FUNCTION,
            Former::Variant(family) => self.variants.get(family as usize).copied().unwrap_or(block),
            Former::List | Former::Array | Former::Tuple(_) => block,
        }
    }

    /// Moves the variables that are deeper than the current level to `level`: all of them, or only the weak.
    fn relevel(&mut self, ty: Ty, level: u32, weak: Option<IsWeak>, depth: Depth) -> Result<(), Error> {
        let depth = self.step(depth)?;
        match self.form(ty) {
            Form::Variable { level: own, demand } if weak.is_none() && own > self.level => {
                self.set(ty, Form::Variable { level, demand });
            }
            Form::Applied(former, parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    self.relevel(part, level, weak.filter(|is_weak| !is_weak(former, index)), depth)?;
                }
            }
            Form::Variable { .. } | Form::Link(_) => {}
        }
        Ok(())
    }

    /// Keeps the variables in the weak parts of a type from being generalised.
    pub(crate) fn weaken(&mut self, ty: Ty, span: Span, is_weak: IsWeak) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, self.level, Some(is_weak), depth)
    }

    pub(crate) fn keep_monomorphic(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, self.level, None, depth)
    }

    pub(crate) fn generalise(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, GENERALISED, None, depth)
    }

    /// A copy with new variables for the generalised ones, which it notes in `copies`.
    pub(crate) fn instantiate(
        &mut self,
        ty: Ty,
        copies: &mut FxHashMap<Ty, Ty>,
        span: Span,
    ) -> Result<Ty, Error> {
        let depth = self.walk(span);
        self.copy(ty, copies, depth)
    }

    fn copy(&mut self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>, depth: Depth) -> Result<Ty, Error> {
        let depth = self.step(depth)?;
        Ok(match self.form(ty) {
            Form::Variable { level: GENERALISED, demand } => {
                *copies.entry(self.find(ty)).or_insert_with(|| self.demanding(demand))
            }
            Form::Applied(former, parts) => {
                let new = parts
                    .iter()
                    .map(|&part| self.copy(part, copies, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                let (original, copy) =
                    (self.find(ty), if *new == *parts { ty } else { self.apply(former, &new) });
                if self.sealed.contains(&original) {
                    self.sealed.insert(copy);
                }
                copy
            }
            _ => ty,
        })
    }
}

impl Ty {
    pub(crate) fn number(self) -> u32 {
        self.0
    }
}

pub(crate) fn too_large(span: Span) -> Error {
    Error::limit(span, "the type of this is too large", TYPE_SIZE, "constructors and variables")
}
