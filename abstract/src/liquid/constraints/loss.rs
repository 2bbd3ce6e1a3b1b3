//! Values that the templates lose track of, since nothing refines what a recursive variant holds.
//!
//! Whoever finds such a value again may do anything with it: write any element to an array, or call a function
//! with any argument. So all that is done where it is lost.

use std::rc::Rc;

use plumbline_semantics::program::{Failure, FailureKind, Label, Program};
use rustc_hash::FxHashSet;

use super::Generation;
use super::template::{Slot, Template};
use crate::liquid::formula::Formula;
use crate::liquid::symbolic::{Kind, Step, Value, Walk};
use crate::liquid::system::{Clause, Head, System};

pub(super) struct Losses {
    /// Whether there may be values of a type that nothing determines.
    pub has_untyped_values: bool,
    has_lost_a_function: bool,
    /// The comparisons that fail if they can meet a lost function.
    comparisons: Vec<Clause>,
    /// The functions with a template whose parameters do not stand for all the base values of a call.
    pub vague: FxHashSet<Label>,
}

impl Losses {
    pub fn new(program: &Program) -> Self {
        let annex = program.annex();
        let has_untyped_values = program.variant_types().iter().any(|it| it.recursion.is_some())
            || annex.has_rich_cells && !annex.shared_arrays.is_empty();
        Self {
            has_untyped_values,
            has_lost_a_function: false,
            comparisons: vec![],
            vague: FxHashSet::default(),
        }
    }

    /// The system, once all losses are known.
    pub fn settle(self, mut system: System) -> System {
        system.clauses.extend(self.comparisons.into_iter().filter(|_| self.has_lost_a_function));
        system.functions.retain(|template| !self.vague.contains(&template.lambda));
        system
    }
}

impl Template {
    pub(super) fn holding_anything(program: &Program, kind: Kind) -> Self {
        Self::Opaque(kind, Slot::for_anything(program, kind))
    }

    pub(super) fn hides_base_values(&self) -> bool {
        matches!(self, Self::Any)
            || matches!(self, Self::Product(parts) if parts.iter().any(Self::hides_base_values))
    }
}

impl Slot {
    /// The slots of a list, an array or a variant that may hold anything.
    pub(super) fn for_anything(program: &Program, kind: Kind) -> Rc<[Self]> {
        let count = match kind {
            Kind::List | Kind::Array => 1,
            Kind::Variant(family) => program.variant_types()[family as usize].constructors.len(),
        };
        (0..count).map(|_| Self { unknown: None, parts: vec![Template::Any] }).collect()
    }
}

impl Walk<'_, Generation<'_>> {
    /// `Γ ⊢ value <: any`.
    pub(super) fn lose(&mut self, value: &Value) -> Step<()> {
        self.aside(|this| match value {
            Value::Int(_) | Value::Bool(_) | Value::Any(_) => Ok(()),
            Value::Data(_, fields) => fields.iter().try_for_each(|field| this.lose(field)),
            Value::Choice(_) => this.subtype(value, &Template::Any, &[], None),
            Value::Opaque(it) => {
                this.subtype(value, &Template::holding_anything(this.program, it.kind), &[], None)
            }
            Value::Function(..) => {
                this.mode.losses.has_lost_a_function = true;
                let argument = this.any();
                let result = this.apply(value, &[argument], this.program.root())?;
                this.lose(&result)
            }
        })
    }

    pub(super) fn may_compare_lost_functions(&mut self, label: Label) -> Step<()> {
        let body = Formula::all(self.path.iter().cloned());
        self.spend(body.size())?;
        let head = Head::Failure(Failure { label, kind: FailureKind::Raise });
        self.mode.losses.comparisons.push(Clause { body, head });
        Ok(())
    }
}
