//! Types as a rule sees them: each with the places that stand for its subjects.

use plumbline_semantics::dataflow::Location;
use plumbline_semantics::program::{Label, Var};
use smallvec::smallvec;

use super::context::Key;
use super::layout::owns_cycles;
use super::scopes::Scope;
use super::seams::Role;
use super::settings::{Exhausted, Scoping};
use super::state::{Point, State, Step};
use super::types::{Cell, Frame, Part, Position, Type};
use crate::refinement::vocabulary::{Head, Place, Root, View};

/// Shape widening (PSW §7.3): a type with parts deeper than this is ⊤. Hindley–Milner types are
/// finite, so a typed program gets more room.
const DEPTH_TYPED: u32 = 160;
const DEPTH_UNTYPED: u32 = 24;

#[derive(Clone)]
pub(crate) struct Reference {
    pub(crate) ty: Type,
    pub(crate) view: View,
    /// The value's own place: the last of the view, or a field within it.
    pub(crate) place: Place,
    /// Whether the rule's condition already says all that the cases have in common.
    pub(crate) assumed: bool,
}

impl State<'_> {
    fn node_type(&mut self, location: Location, frame: Frame, scope: Scope) -> Type {
        self.map.node(location, frame).unwrap_or_else(|| {
            let owner = match location {
                Location::Expression(label) => Some(label).filter(|&label| owns_cycles(&self.program[label])),
                _ => None,
            };
            let position = Position { owner, ..Position::default() };
            self.map.add_node(location, frame, Cell { visible: scope.into(), position, ..Cell::default() })
        })
    }

    /// The type of an expression, whose value is known as `place`.
    pub(crate) fn node(&mut self, at: Point, place: impl Into<Place>) -> Reference {
        let location = self.result_location(at);
        let owner = if let Location::Expression(label) = location { label } else { at.label };
        let ty = self.node_type(location, at.frame, self.layout.scopes.of_type(owner));
        let place = place.into();
        Reference { ty, view: smallvec![place], place, assumed: false }
    }

    /// The type at a location within an expression: a variable of its pattern, or an intermediate function.
    pub(crate) fn inner_node(&mut self, at: Point, location: Location, place: impl Into<Place>) -> Reference {
        let ty = self.node_type(location, at.frame, self.layout.scopes.of_context(at.label));
        let place = place.into();
        Reference { ty, view: smallvec![place], place, assumed: false }
    }

    /// `Γ(x)`.
    pub(crate) fn binding(&mut self, variable: Var, frame: Frame) -> Step<Reference> {
        let binding = self.layout.binding(variable);
        let (root, frame) = (binding.place.root(), self.map.enclosing(frame, binding.level));
        let whole = match (root, self.map.activation(frame).call) {
            (Root::Arguments(_), Some((label, parent, key))) => {
                self.own_entry(Point { label, frame: parent }, key)?.0
            }
            (Root::Expression(label), _) => self.node(Point { label, frame }, root),
            (Root::Variable(variable), _) => {
                let ty = self.map.node(Location::Variable(variable), frame)?;
                Reference { ty, view: smallvec![root.into()], place: root.into(), assumed: false }
            }
            _ => return None,
        };
        let field =
            binding.steps.iter().try_fold(whole, |whole, &(head, index)| self.field(&whole, head, index))?;
        Some(Reference { assumed: true, ..field })
    }

    /// The input and output of a function's entry, as its body knows them.
    pub(crate) fn own_entry(&mut self, lambda: Point, key: Key) -> Step<(Reference, Reference)> {
        let arity = self.program.lambda(lambda.label).0.len() as u32;
        let function = self.node(lambda, Root::Expression(lambda.label));
        self.entry(&function, arity, key, [Root::Arguments(lambda.label), Root::Temporary(0)])
    }

    /// The input and output of a table's entry, known by these two roots.
    pub(crate) fn entry(
        &mut self,
        function: &Reference,
        arity: u32,
        key: Key,
        [input, output]: [Root; 2],
    ) -> Step<(Reference, Reference)> {
        let head = Head::Function(arity);
        Some((
            self.descend(function, head, Part::Input(key), &[input.into()])?,
            self.descend(function, head, Part::Output(key), &[input.into(), output.into()])?,
        ))
    }

    pub(crate) fn field(&mut self, whole: &Reference, head: Head, index: u32) -> Step<Reference> {
        let place = whole.place.field(index).or_else(|| self.too_deep())?;
        Some(Reference {
            ty: self.part(whole.ty, head, Part::Field(index))?,
            view: whole.view.clone(),
            place,
            assumed: true,
        })
    }

    /// A part that is a value of its own, known by the last of `places`.
    pub(crate) fn descend(
        &mut self,
        whole: &Reference,
        head: Head,
        part: Part,
        places: &[Place],
    ) -> Step<Reference> {
        let view = whole.view.iter().chain(places).copied().collect();
        Some(Reference { ty: self.part(whole.ty, head, part)?, view, place: *places.last()?, assumed: false })
    }

    pub(crate) fn part(&mut self, whole: Type, head: Head, part: Part) -> Step<Type> {
        if let Some(ty) = self.map.part(whole, head, part) {
            return Some(ty);
        }
        let (mut visible, outer) = (self.map.cell(whole).visible.clone(), self.map.cell(whole).position);
        if outer.depth >= if self.program.is_typed() { DEPTH_TYPED } else { DEPTH_UNTYPED } {
            return self.too_deep();
        }
        if let (Some(index), true, Scoping::Lexical) =
            (outer.field, outer.in_arguments, self.settings.scoping())
            && matches!(head, Head::Function(_))
        {
            visible.horizons.push((outer.level, index));
        }
        let inner = Position {
            depth: outer.depth + 1,
            level: outer.level + 1,
            field: None,
            in_arguments: false,
            ..outer
        };
        let mut position = match part {
            Part::Field(index) => Position {
                level: outer.level,
                field: Some(index),
                in_arguments: outer.role == Role::Input,
                role: Role::Field,
                ..inner
            },
            Part::Element => Position { role: Role::Element, ..inner },
            Part::Written => Position { role: Role::Written, ..inner },
            Part::Input(_) => Position { role: Role::Input, ..inner },
            Part::Output(_) => Position { role: Role::Output, level: outer.level + 2, ..inner },
        };
        if let (0, Some(owner), Part::Input(key) | Part::Output(key)) = (outer.depth, outer.owner, part) {
            position.recursive = self.is_recursive_call(owner, key);
        }
        self.refinements.work += 4;
        Some(self.map.add_part(whole, head, part, Cell { visible, position, ..Cell::default() }))
    }

    fn is_recursive_call(&self, lambda: Label, key: Key) -> bool {
        let caller = self.contexts.stacks.sites(self.contexts.context(key).stack).next();
        self.layout.is_recursive_call(lambda, caller.map(|site| site.application))
    }

    fn too_deep<T>(&mut self) -> Step<T> {
        self.exhausted.get_or_insert(Exhausted::Shape);
        None
    }
}
