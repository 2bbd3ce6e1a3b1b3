//! The points at which a test can change what the transformer does. Every default changes nothing.
//!
//! Seeded faults and damaged typings implement [`Seams`], so that none of them is in this crate.
//! This module is for them alone, and may change in any release.

use std::fmt::Debug;
use std::mem::discriminant;

use plumbline_semantics::program::{Constructor, FailureKind, Label, Program, Var};
use plumbline_semantics::stack::Site;

use super::operand::RESULT;
use super::types::{Cell, Part};
use crate::domain::{Constraint, Dim};
use crate::refinement::vocabulary::{Head, Place, Root};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Relational,
    Collapsed,
    Types,
}

/// What a type describes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    #[default]
    Node,
    Field,
    Element,
    Written,
    Input,
    Output,
}

/// A type is about to get more values.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub role: Role,
    /// How many parts lead from a node to the type.
    pub depth: u32,
    pub in_recursive_call: bool,
    /// Whether the type has values of this head already, and of another sort.
    pub has_head: bool,
    pub has_other_sort: bool,
    pub is_false: bool,
    /// The constructor of the new values, if they are data.
    pub constructor: Option<Constructor>,
}

impl Growth {
    pub(super) fn of(Cell { cases, position, .. }: &Cell, head: Head) -> Self {
        Self {
            role: match position.part {
                None => Role::Node,
                Some(Part::Field(_)) => Role::Field,
                Some(Part::Element) => Role::Element,
                Some(Part::Written) => Role::Written,
                Some(Part::Input(_)) => Role::Input,
                Some(Part::Output(_)) => Role::Output,
            },
            depth: position.depth,
            in_recursive_call: position.recursive,
            has_head: cases.iter().any(|case| case.head == head),
            has_other_sort: cases.iter().any(|case| discriminant(&case.head) != discriminant(&head)),
            is_false: head == Head::bool(false),
            constructor: head.constructor(),
        }
    }
}

pub trait Seams: Debug + Send + Sync {
    fn applies_to(&self, layer: Layer) -> bool;

    /// The rule for `label` is about to assume these constraints.
    fn assume(&self, _program: &Program, _label: Label, _constraints: &mut Vec<Constraint>) {}

    /// Whether the rule for `label` lets a type grow.
    fn grows(&self, _program: &Program, _label: Label, _growth: Growth) -> bool {
        true
    }

    /// Whether an alarm is raised.
    fn raises(&self, _kind: FailureKind) -> bool {
        true
    }

    /// The site that a call pushes, if any.
    fn pushes(&self, site: Site, _top: Option<Site>) -> Option<Site> {
        Some(site)
    }

    /// One more value that the type of `label` may mention.
    fn also_in_scope(&self, _program: &Program, _label: Label) -> Option<Dim> {
        None
    }
}

pub fn arguments_of(lambda: Label) -> Dim {
    Place::from(Root::Arguments(lambda)).dim()
}

pub fn value_of(expression: Label) -> Dim {
    Place::from(Root::Expression(expression)).dim()
}

/// What these fields lead to, in the value that a rule is making.
pub fn part_of_result(fields: &[u32]) -> Option<Dim> {
    fields.iter().try_fold(Place::from(RESULT), |place, &index| place.field(index)).map(Place::dim)
}

pub fn list_variable(variable: Var) -> Dim {
    Place::from(Root::Variable(variable)).dim()
}
