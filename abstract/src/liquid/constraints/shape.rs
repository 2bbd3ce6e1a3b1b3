//! JM's oracle `HM`: the ML types that templates refine.
//!
//! Soundness does not rest on this. Types that do not unify are left as they are, and a value that
//! meets a template of another shape stops constraint generation.

use std::rc::Rc;

use plumbline_semantics::program::{CoreTypes, Former, Generalise, Label, Program, Ty};
use plumbline_semantics::resources::Budget;

/// An ML type without variables. It has no former where nothing determines one: by parametricity, no
/// value has that type, but for those that come out of a recursive variant or that a caller writes to a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::liquid) struct Shape(pub Option<Former>, pub Rc<[Shape]>);

/// A shape that still has its variables. In `let g = f`, those of `f` stand for those of `g`, until `g` is used.
#[derive(Clone, Debug)]
pub(in crate::liquid) enum Open {
    Variable(u32),
    Applied(Former, Rc<[Open]>),
}

/// What the generalised variables stand for in one instance of a definition.
pub(in crate::liquid) type Instance = im::HashMap<u32, Open>;

/// The nodes that a shape may have. Types can be exponentially large.
const FUEL: u64 = 2_000;

/// The type of each function.
pub(in crate::liquid) struct Shapes<'p>(CoreTypes<'p>);

impl<'p> Shapes<'p> {
    /// The types, unless they are too large.
    pub fn infer(program: &'p Program) -> Option<Self> {
        CoreTypes::infer(program, Generalise::Restricted).map(Self)
    }

    /// The shape of a function or of a new array in an instance, unless it is too large.
    pub fn of(&self, lambda: Label, instance: &Instance) -> Option<Shape> {
        Some(self.resolve(self.0.of_lambda(lambda), instance, &mut Budget::new(FUEL))?.closed())
    }

    /// What a use of a variable, in an instance, puts for the variable's generalised type variables.
    pub fn instantiation(&self, used: Label, instance: &Instance) -> Option<Instance> {
        let copies = self.0.instantiation(used);
        copies
            .map(|(generic, copy)| Some((generic, self.resolve(copy, instance, &mut Budget::new(FUEL))?)))
            .collect()
    }

    fn resolve(&self, ty: Ty, instance: &Instance, budget: &mut Budget) -> Option<Open> {
        budget.spend(1).ok()?;
        match self.0.form(ty) {
            Ok((former, parts)) => {
                let parts = parts.iter().map(|&part| self.resolve(part, instance, budget));
                Some(Open::Applied(former, parts.collect::<Option<_>>()?))
            }
            Err(variable) => Open::Variable(variable).within(instance, budget),
        }
    }
}

/// An instance, once `more` variables are known, unless a shape gets too large.
pub(super) fn refined(instance: &Instance, more: &Instance) -> Option<Instance> {
    let known =
        instance.iter().map(|(&variable, it)| Some((variable, it.within(more, &mut Budget::new(FUEL))?)));
    known.chain(more.clone().into_iter().map(Some)).collect()
}

impl Open {
    /// With what an instance puts for its variables, if the budget pays for each node.
    fn within(&self, instance: &Instance, budget: &mut Budget) -> Option<Self> {
        budget.spend(1).ok()?;
        match self {
            Self::Variable(variable) => match instance.get(variable) {
                Some(known) => known.within(&Instance::new(), budget),
                None => Some(self.clone()),
            },
            Self::Applied(former, parts) => Some(Self::Applied(
                *former,
                parts.iter().map(|it| it.within(instance, budget)).collect::<Option<_>>()?,
            )),
        }
    }

    fn closed(&self) -> Shape {
        match self {
            Self::Variable(_) => Shape::default(),
            Self::Applied(former, parts) => Shape(Some(*former), parts.iter().map(Self::closed).collect()),
        }
    }
}
