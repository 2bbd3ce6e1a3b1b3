//! Types during inference: unification in place, and generalisation by levels.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::Error;
use crate::limits::{Depth, INFERENCE_STEPS, TYPE_SIZE};
use crate::load::resolved::{Demand, Head, Resolved, Written};
use crate::program::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

pub(super) const GENERALISED: u32 = u32::MAX;

/// The level of a top-level phrase, at whose end the `'a`s of annotations are generalised.
pub(super) const PHRASE_LEVEL: u32 = 1;

#[derive(Clone, Debug)]
pub(super) enum Form {
    Variable { level: u32, demand: Demand },
    Link(Ty),
    Applied(Head, Rc<[Ty]>),
}

/// Why two types do not unify.
pub(super) enum Misfit {
    Clash,
    Cycle,
    /// This part does not meet the demand.
    Unmet(Demand, Ty),
    Limit(Error),
}

impl From<Error> for Misfit {
    fn from(error: Error) -> Self {
        Self::Limit(error)
    }
}

/// What the fields of a variant type may hold, apart from its arguments.
#[derive(Clone, Debug, Default)]
struct Contents {
    functions: bool,
    opaque: bool,
    /// For each parameter, whether it is in an array or on the left of an arrow.
    weak: Vec<bool>,
}

pub(super) struct Store<'a> {
    resolved: &'a Resolved,
    forms: Vec<Form>,
    contents: Vec<Contents>,
    named: FxHashMap<usize, Ty>,
    pub(super) level: u32,
    /// The expression to blame if a limit is passed.
    span: Span,
    depth: Depth,
    steps: usize,
    walk_start: usize,
}

impl<'a> Store<'a> {
    pub(super) fn new(resolved: &'a Resolved, depth: Depth) -> Result<Self, Error> {
        let mut store = Self {
            resolved,
            forms: Vec::new(),
            contents: Vec::new(),
            named: FxHashMap::default(),
            level: 0,
            span: Span::default(),
            depth,
            steps: 0,
            walk_start: 0,
        };
        for family in &resolved.families {
            store.level = 1;
            let parameters: Vec<Ty> = (0..family.parameters).map(|_| store.fresh()).collect();
            store.level = 0;
            let mut contents = Contents::default();
            for field in family.fields.iter().flatten() {
                let field = store.expand(field, &parameters, Span::default())?;
                store.survey(field, &mut contents, depth)?;
                store.weaken(field, Span::default())?;
            }
            let weakened =
                |parameter: &Ty| matches!(store.forms[parameter.0 as usize], Form::Variable { level: 0, .. });
            contents.weak = parameters.iter().map(weakened).collect();
            store.contents.push(contents);
        }
        Ok(store)
    }

    fn survey(&mut self, ty: Ty, contents: &mut Contents, depth: Depth) -> Result<(), Error> {
        let depth = self.step(depth)?;
        let Form::Applied(head, parts) = self.form(ty) else { return Ok(()) };
        match head {
            Head::Arrow => contents.functions = true,
            Head::Opaque(_) => contents.opaque = true,
            Head::Variant(family) => {
                contents.functions |= self.contents[family as usize].functions;
                contents.opaque |= self.contents[family as usize].opaque;
            }
            _ => {}
        }
        parts.iter().try_for_each(|&part| self.survey(part, contents, depth))
    }

    /// Starts a walk over one type, which may take [`TYPE_SIZE`] steps.
    pub(super) fn walk(&mut self, span: Span) -> Depth {
        (self.span, self.walk_start) = (span, self.steps);
        self.depth
    }

    pub(super) fn step(&mut self, depth: Depth) -> Result<Depth, Error> {
        self.steps += 1;
        if self.steps - self.walk_start > 2 * TYPE_SIZE {
            return Err(too_large(self.span));
        }
        if self.steps > INFERENCE_STEPS {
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

    pub(super) fn fresh(&mut self) -> Ty {
        self.demanding(Demand::Nothing)
    }

    pub(super) fn demanding(&mut self, demand: Demand) -> Ty {
        self.add(Form::Variable { level: self.level, demand })
    }

    pub(super) fn apply(&mut self, head: Head, parts: &[Ty]) -> Ty {
        self.add(Form::Applied(head, parts.into()))
    }

    /// The representative of a type, which is not a link.
    pub(super) fn find(&mut self, mut ty: Ty) -> Ty {
        while let Form::Link(next) = self.forms[ty.0 as usize] {
            if let Form::Link(after) = self.forms[next.0 as usize] {
                self.forms[ty.0 as usize] = Form::Link(after);
            }
            ty = next;
        }
        ty
    }

    pub(super) fn form(&mut self, ty: Ty) -> Form {
        let ty = self.find(ty);
        self.forms[ty.0 as usize].clone()
    }

    fn set(&mut self, ty: Ty, form: Form) {
        let ty = self.find(ty);
        self.forms[ty.0 as usize] = form;
    }

    /// Makes `ty` the base type `head`, if it is still a variable.
    pub(super) fn default_to(&mut self, ty: Ty, head: Head) {
        if matches!(self.form(ty), Form::Variable { .. }) {
            self.set(ty, Form::Applied(head, Rc::from([])));
        }
    }

    /// A written type, with `parameters` for those of its declaration.
    pub(super) fn expand(&mut self, written: &Written, parameters: &[Ty], span: Span) -> Result<Ty, Error> {
        let depth = self.walk(span);
        self.expand_within(written, parameters, depth)
    }

    fn expand_within(&mut self, written: &Written, parameters: &[Ty], depth: Depth) -> Result<Ty, Error> {
        let depth = self.step(depth)?;
        let mut all = |parts: &[Written]| {
            parts
                .iter()
                .map(|part| self.expand_within(part, parameters, depth))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match written {
            Written::Fresh(demand) => self.demanding(*demand),
            Written::Parameter(index) => parameters[*index],
            Written::Named(number) => {
                let new = self.add(Form::Variable { level: PHRASE_LEVEL, demand: Demand::Nothing });
                *self.named.entry(*number).or_insert(new)
            }
            Written::Applied(head, parts) => {
                let parts = all(parts)?;
                self.apply(*head, &parts)
            }
            Written::Alias(alias, parts) => {
                let parts = all(parts)?;
                self.expand_within(&self.resolved.aliases[*alias], &parts, depth)?
            }
        })
    }

    pub(super) fn unify(&mut self, left: Ty, right: Ty, depth: Depth) -> Result<(), Misfit> {
        let depth = self.step(depth)?;
        let (left, right) = (self.find(left), self.find(right));
        let (variable, level, demand, other) = match (self.form(left), self.form(right)) {
            _ if left == right => return Ok(()),
            (_, Form::Variable { level, demand }) => (right, level, demand, left),
            (Form::Variable { level, demand }, _) => (left, level, demand, right),
            (Form::Applied(a, lefts), Form::Applied(b, rights)) if a == b && lefts.len() == rights.len() => {
                return lefts
                    .iter()
                    .zip(&*rights)
                    .try_for_each(|(&left, &right)| self.unify(left, right, depth));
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
                self.set(ty, Form::Variable { level: level.min(own_level), demand: demand.max(own_demand) });
            }
            Form::Applied(head, _) if demand > self.most_met(head) => return Err(Misfit::Unmet(demand, ty)),
            Form::Applied(head, parts) => {
                let demand = if head == Head::Arrow { Demand::Nothing } else { demand };
                parts.iter().try_for_each(|&part| self.absorb(part, variable, level, demand, depth))?;
            }
            Form::Link(_) => {}
        }
        Ok(())
    }

    pub(super) fn most_met(&self, head: Head) -> Demand {
        match head {
            Head::Int | Head::Bool | Head::Unit => Demand::Identity,
            Head::Opaque(_) => Demand::Nothing,
            Head::Arrow => Demand::Visible,
            Head::Variant(family) if self.contents[family as usize].opaque => Demand::Nothing,
            Head::Variant(family) if self.contents[family as usize].functions => Demand::Visible,
            Head::List | Head::Array | Head::Tuple | Head::Variant(_) => Demand::Data,
        }
    }

    /// Moves the variables that are deeper than the current level to `level`: all of them, or only the weak.
    fn relevel(&mut self, ty: Ty, level: u32, all: bool, depth: Depth) -> Result<(), Error> {
        let depth = self.step(depth)?;
        match self.form(ty) {
            Form::Variable { level: own, demand } if all && own > self.level => {
                self.set(ty, Form::Variable { level, demand });
            }
            Form::Applied(head, parts) => {
                for (index, &part) in parts.iter().enumerate() {
                    let weak = match head {
                        Head::Array | Head::Arrow => index == 0,
                        Head::Variant(family) => self.contents[family as usize].weak[index],
                        _ => false,
                    };
                    self.relevel(part, level, all || weak, depth)?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The relaxed value restriction of OCaml: the variables in an array or on the left of an
    /// arrow will not be generalised.
    pub(super) fn weaken(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, self.level, false, depth)
    }

    pub(super) fn keep_monomorphic(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, self.level, true, depth)
    }

    pub(super) fn generalise(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let depth = self.walk(span);
        self.relevel(ty, GENERALISED, true, depth)
    }

    pub(super) fn instantiate(&mut self, ty: Ty, span: Span) -> Result<Ty, Error> {
        let depth = self.walk(span);
        self.copy(ty, &mut FxHashMap::default(), depth)
    }

    fn copy(&mut self, ty: Ty, copies: &mut FxHashMap<Ty, Ty>, depth: Depth) -> Result<Ty, Error> {
        let depth = self.step(depth)?;
        Ok(match self.form(ty) {
            Form::Variable { level: GENERALISED, demand } => {
                *copies.entry(self.find(ty)).or_insert_with(|| self.demanding(demand))
            }
            Form::Applied(head, parts) => {
                let new = parts
                    .iter()
                    .map(|&part| self.copy(part, copies, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                if *new == *parts { ty } else { self.apply(head, &new) }
            }
            _ => ty,
        })
    }
}

impl Ty {
    pub(super) fn number(self) -> u32 {
        self.0
    }
}

pub(super) fn too_large(span: Span) -> Error {
    Error::limit(span, "the type of this is too large", TYPE_SIZE, "constructors and variables")
}
