//! Types as a rule sees them: each with the places that stand for its subjects.

use plumbline_semantics::program::{Label, Location, Var};
use smallvec::smallvec;

use super::context::Key;
use super::coverage::Rule;
use super::layout::owns_cycles;
use super::operand::{COMPUTED, RESULT};
use super::scopes::Scope;
use super::settings::Scoping;
use super::state::{Point, State};
use super::stop::{Shallow, Step, TooDeep, Unreachable};
use super::types::{Cell, Frame, Part, Position, Type};
use crate::refinement::vocabulary::{Head, Place, Root, View};

/// Shape widening (PSW §7.3): a type with parts deeper than this is ⊤. Hindley–Milner types are
/// finite, so a typed program gets more room.
const DEPTH_TYPED: u32 = 160;
const DEPTH_UNTYPED: u32 = 24;

/// The work that a new part costs, for the memory that it takes.
const PART_WORK: u64 = 4;

#[derive(Clone)]
pub(crate) struct Reference {
    pub(crate) ty: Type,
    pub(crate) view: View,
    /// The value's own place: the last of the view, or a field within it.
    pub(crate) place: Place,
    /// Whether the rule's condition already says all that the cases have in common.
    pub(crate) assumed: bool,
    /// The first [`Root::Nested`] that stands for no part on the way here.
    pub(super) unused: u32,
}

/// The two sides of a propagation: where values come from, and where they go.
pub(crate) type Ends<'a> = [&'a Reference; 2];

impl State<'_> {
    /// The type of a node, which starts as ⊥ when it is first asked for.
    fn node_at(&mut self, location: Location, frame: Frame, scope: Scope, place: Place) -> Reference {
        let ty = self.map.node(location, frame).unwrap_or_else(|| {
            let owner = match location {
                Location::Expression(label) => Some(label).filter(|&label| owns_cycles(&self.program[label])),
                _ => None,
            };
            let position = Position { owner, ..Position::default() };
            self.map.add_node(location, frame, Cell { visible: scope.into(), position, ..Cell::default() })
        });
        Reference { ty, view: smallvec![place], place, assumed: false, unused: 0 }
    }

    /// The type of an expression, whose value is known as `root`.
    pub(crate) fn node(&mut self, at: Point, root: Root) -> Reference {
        let label = self.layout.result(at.label);
        self.node_at(Location::Expression(label), at.frame, self.layout.scopes.of_type(label), root.into())
    }

    /// The type at a location within an expression: a variable of its pattern, or an intermediate function.
    pub(crate) fn inner_node(&mut self, at: Point, location: Location, root: Root) -> Reference {
        self.node_at(location, at.frame, self.layout.scopes.of_context(at.label), root.into())
    }

    /// `Γ(x)`.
    pub(crate) fn binding(&mut self, variable: Var, frame: Frame) -> Step<Reference> {
        let binding = self.layout.binding(variable);
        let (root, frame) = (binding.place.root(), self.map.enclosing(frame, binding.level));
        let whole = match (root, self.map.activation(frame).call) {
            (Root::Arguments(_), Some((label, parent, key))) => {
                let [input, _] = self.own_entry(Point { label, frame: parent }, key)?;
                input
            }
            (Root::Expression(label), _) => self.node(Point { label, frame }, root),
            (Root::Variable(variable), _) => {
                let ty = self.map.node(Location::Variable(variable), frame).ok_or(Unreachable)?;
                Reference { ty, view: smallvec![root.into()], place: root.into(), assumed: true, unused: 0 }
            }
            _ => unreachable!("a variable is bound by a call, a `let` or a match"),
        };
        let field =
            binding.steps.iter().try_fold(whole, |whole, &(head, index)| self.field(&whole, head, index))?;
        Ok(Reference { assumed: true, ..field })
    }

    /// The input and output of a function's entry, as its body knows them.
    pub(crate) fn own_entry(&mut self, lambda: Point, key: Key) -> Shallow<[Reference; 2]> {
        let arity = self.program.lambda(lambda.label).0.len() as u32;
        let function = self.node(lambda, Root::Expression(lambda.label));
        self.entry(&function, arity, key, [Root::Arguments(lambda.label), RESULT])
    }

    /// The input and output of a table's entry, known by these two roots. The output sees the input.
    pub(crate) fn entry(
        &mut self,
        function: &Reference,
        arity: u32,
        key: Key,
        [input, output]: [Root; 2],
    ) -> Shallow<[Reference; 2]> {
        let input = self.descend(function, Head::Function(arity), Part::Input(key), input)?;
        let mut output = self.descend(function, Head::Function(arity), Part::Output(key), output)?;
        output.view.insert(function.view.len(), input.place);
        Ok([Reference { unused: output.unused, ..input }, output])
    }

    pub(crate) fn field(&mut self, whole: &Reference, head: Head, index: u32) -> Shallow<Reference> {
        let place = whole.place.field(index).ok_or(TooDeep)?;
        let ty = self.part(whole.ty, head, Part::Field(index))?;
        Ok(Reference { ty, view: whole.view.clone(), place, assumed: true, ..*whole })
    }

    /// A part that is a value of its own, known as `root`.
    pub(crate) fn descend(
        &mut self,
        whole: &Reference,
        head: Head,
        part: Part,
        root: Root,
    ) -> Shallow<Reference> {
        let (place, unused) =
            (root.into(), if let Root::Nested(used) = root { used + 1 } else { whole.unused });
        let view = whole.view.iter().copied().chain([place]).collect();
        Ok(Reference { ty: self.part(whole.ty, head, part)?, view, place, assumed: false, unused })
    }

    /// Two parts of lists or arrays, both known by one place that is new. So two elements that are
    /// taken from one summary are never equated.
    pub(crate) fn elements(
        &mut self,
        head: Head,
        [a, b]: [(&Reference, Part); 2],
    ) -> Shallow<[Reference; 2]> {
        let element = Root::Nested(a.0.unused.max(b.0.unused));
        Ok([self.descend(a.0, head, a.1, element)?, self.descend(b.0, head, b.1, element)?])
    }

    /// The type of a field, or of the elements.
    pub(crate) fn content(&mut self, whole: &Reference, head: Head, index: u32) -> Shallow<Reference> {
        match head {
            Head::CONS | Head::Array => self.descend(whole, head, Part::Element, Root::Nested(whole.unused)),
            _ => self.field(whole, head, index),
        }
    }

    /// The type of a part, which starts as ⊥ when it is first asked for.
    pub(crate) fn part(&mut self, whole: Type, head: Head, part: Part) -> Shallow<Type> {
        if let Some(ty) = self.map.part(whole, head, part) {
            return Ok(ty);
        }
        let (mut visible, outer) = (self.map.cell(whole).visible.clone(), self.map.cell(whole).position);
        if outer.depth >= if self.program.is_typed() { DEPTH_TYPED } else { DEPTH_UNTYPED } {
            return Err(TooDeep);
        }
        // In the paper's curried `fun f -> fun x -> …`, the table of `f` cannot mention `x`. Here both are
        // fields of one tuple, so a horizon hides from that table the arguments after its own.
        if let (Some(index), Head::Function(_), Scoping::Lexical) =
            (outer.argument, head, self.settings.scoping())
        {
            visible.horizons.push((outer.level, index));
        }
        let mut position = outer.within(part);
        if let (0, Some(owner), Part::Input(key) | Part::Output(key)) = (outer.depth, outer.owner, part) {
            position.recursive = self.is_recursive_call(owner, key);
        }
        self.refinements.budget.charge(PART_WORK);
        Ok(self.map.add_part(whole, head, part, Cell { visible, position, ..Cell::default() }))
    }

    fn is_recursive_call(&self, lambda: Label, key: Key) -> bool {
        let caller = self.contexts.stacks.sites(self.contexts.context(key).stack).next();
        self.layout.is_recursive_call(lambda, caller.map(|site| site.application))
    }
}

/// The types of the rules that [`Rule::of`] cannot count.
impl State<'_> {
    /// The type of the function that a call returns, when arguments from this one on are left over.
    pub(crate) fn surplus_function(&mut self, at: Point, argument: u32) -> Reference {
        self.count(Rule::SurplusArguments);
        self.inner_node(at, Location::Intermediate(at.label, argument), RESULT)
    }

    /// The type of the function that an application makes of too few arguments.
    pub(crate) fn partial_function(&mut self, at: Point) -> Reference {
        self.count(Rule::PartialApplication);
        self.node(at, COMPUTED)
    }

    /// The types of the two variables of a pattern `x :: rest`.
    pub(crate) fn head_and_tail(&mut self, at: Point, variables: &[Var]) -> [Reference; 2] {
        self.count(Rule::SplitList);
        [variables[0], variables[1]].map(|x| self.inner_node(at, Location::Variable(x), Root::Variable(x)))
    }

    /// The type of the variable of a pattern `C x`, where `C` is of a recursive variant.
    pub(crate) fn payload(&mut self, at: Point, x: Var) -> Reference {
        self.inner_node(at, Location::Variable(x), Root::Variable(x))
    }

    /// The input and output of one entry in two tables, known by the same two places, which are new.
    pub(crate) fn both_entries(&mut self, ends: Ends, arity: u32, key: Key) -> Shallow<[[Reference; 2]; 2]> {
        self.count(Rule::PropagateEntry);
        let roots = [0, 1].map(|next| Root::Nested(ends[0].unused.max(ends[1].unused) + next));
        Ok([self.entry(ends[0], arity, key, roots)?, self.entry(ends[1], arity, key, roots)?])
    }

    /// The same part of two lists or arrays.
    pub(crate) fn both_parts(&mut self, ends: Ends, head: Head, part: Part) -> Shallow<[Reference; 2]> {
        self.count(Rule::PropagateElements);
        self.elements(head, ends.map(|whole| (whole, part)))
    }
}
