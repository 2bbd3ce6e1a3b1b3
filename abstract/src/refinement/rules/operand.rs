//! The operands of a rule, evaluated from left to right.

use plumbline_semantics::program::{Expr, Label};

use super::propagation::Alternatives;
use crate::domain::{Constraint, Linear};
use crate::refinement::engine::reference::Reference;
use crate::refinement::engine::refinements::Refinement;
use crate::refinement::engine::state::{Point, State, Step};
use crate::refinement::vocabulary::{Head, Place, Root};

/// The place of the value that a rule computes.
pub(super) const RESULT: Root = Root::Temporary(0);
/// The place of the arguments of a call.
pub(super) const ARGUMENTS: Root = Root::Temporary(1);
/// The places of a function that an application computes, and of the arguments that it gets later.
pub(super) const COMPUTED: Root = Root::Temporary(2);
pub(super) const LATER_ARGUMENTS: Root = Root::Temporary(3);
/// The place of a function that an application computes and then calls.
pub(super) const INTERMEDIATE: Root = Root::Temporary(4);
const FIRST_OPERAND: u32 = 5;

#[derive(Clone)]
pub(super) enum Operand {
    /// A constant or linear arithmetic: a head without parts, and its measure.
    Term(Head, Linear),
    Typed(Reference),
}

impl Operand {
    pub(super) fn measure(&self) -> Linear {
        match self {
            Self::Term(_, measure) => measure.clone(),
            Self::Typed(reference) => reference.place.measure(),
        }
    }

    pub(super) fn reference(&self) -> Option<&Reference> {
        match self {
            Self::Term(..) => None,
            Self::Typed(reference) => Some(reference),
        }
    }
}

impl State<'_> {
    /// Evaluates each operand where those before it have returned. The condition that comes back
    /// also describes their values.
    pub(super) fn operands(
        &mut self,
        at: Point,
        labels: &[Label],
        mut path: Refinement,
    ) -> Step<(Vec<Operand>, Refinement)> {
        let mut operands = Vec::with_capacity(labels.len());
        let mut earlier = Refinement::TOP;
        for (number, &label) in (FIRST_OPERAND..).zip(labels) {
            if self.layout.is_inlined(label) {
                operands.push(self.inlined(at.child(label))?);
                continue;
            }
            self.evaluate(at.child(label), path)?;
            let value = self.node(at.child(label), Root::Temporary(number));
            // The operand's type already includes the path condition that it was reached under.
            let returned = self.hull(&value)?;
            path = self.refinements.meet(earlier, returned)?;
            earlier = path;
            operands.push(Operand::Typed(Reference { assumed: true, ..value }));
        }
        Some((operands, path))
    }

    /// Evaluates the one operand of a rule that treats each head apart.
    pub(super) fn scrutinee(&mut self, at: Point, path: Refinement) -> Step<(Operand, Alternatives)> {
        if self.layout.is_inlined(at.label) {
            let operand = self.inlined(at)?;
            let alternatives = self.heads(&operand, path);
            return Some((operand, alternatives));
        }
        self.evaluate(at, path)?;
        let value = self.node(at, Root::Expression(at.label));
        let alternatives = self.alternatives(&value, Refinement::TOP);
        Some((Operand::Typed(value), alternatives))
    }

    fn inlined(&mut self, at: Point) -> Step<Operand> {
        match self.program[at.label] {
            Expr::Variable(variable) => self.binding(variable, at.frame).map(Operand::Typed),
            _ => self.layout.term(at.label).map(|(head, measure)| Operand::Term(*head, measure.clone())),
        }
    }

    /// What all cases of a type have in common.
    pub(super) fn hull(&mut self, value: &Reference) -> Step<Refinement> {
        let cases = self.cases(value.ty);
        let hull = self.refinements.join_all(cases.into_iter().map(|case| case.1))?;
        self.refinements.open(hull, &value.view)
    }

    pub(super) fn heads(&mut self, operand: &Operand, path: Refinement) -> Alternatives {
        match operand {
            Operand::Term(head, _) => Alternatives::from_elem((*head, path), 1),
            Operand::Typed(reference) => self.alternatives(reference, path),
        }
    }

    /// Strengthens `path` to say that each place holds a copy of its operand.
    pub(super) fn place_operands<'o>(
        &mut self,
        operands: impl IntoIterator<Item = (&'o Operand, Option<Place>)>,
        path: Refinement,
    ) -> Step<Refinement> {
        let mut equalities = Vec::new();
        for (operand, place) in operands {
            match (operand, place) {
                (Operand::Term(head, measure), Some(place)) if head.is_measured() => {
                    equalities.push(Constraint::equal(&place.measure(), measure));
                }
                (Operand::Typed(reference), Some(place)) => self.equate(reference, place, &mut equalities)?,
                _ => {}
            }
        }
        self.assume(path, equalities)
    }

    /// Strengthens `path` to say that the fields of `whole` are the operands.
    pub(super) fn place_fields(
        &mut self,
        operands: &[Operand],
        whole: Root,
        path: Refinement,
    ) -> Step<Refinement> {
        self.place_operands(operands.iter().zip((0..).map(|index| Place::from(whole).field(index))), path)
    }

    /// Lets an operand flow to a type that knows it by a copy. With a head, `path` says that it has it.
    pub(super) fn pass(&mut self, operand: &Operand, head: Option<Head>, to: &Reference, path: Refinement) {
        match (operand, head) {
            (Operand::Term(head, _), _) => drop(self.join_into(to, *head, path)),
            (Operand::Typed(from), Some(head)) => drop(self.propagate_case(from, head, to, path, 0)),
            (Operand::Typed(from), None) => self.propagate(from, to, path, 0),
        }
    }

    /// Copies an operand to the place of a type, and lets it flow there.
    pub(super) fn copy(&mut self, operand: &Operand, to: &Reference, path: Refinement) -> Step {
        let path = self.place_operands([(operand, Some(to.place))], path)?;
        self.pass(operand, None, to, path);
        Some(())
    }

    /// The expression has a value without parts.
    pub(super) fn produce(&mut self, at: Point, head: Head, measure: Linear, path: Refinement) -> Step {
        let result = self.node(at, RESULT);
        self.copy(&Operand::Term(head, measure), &result, path)
    }

    /// The expression has a value that is all in its head, such as `true`.
    pub(super) fn produce_constant(&mut self, at: Point, head: Head, path: Refinement) -> Step {
        self.produce(at, head, head.fixed_measure().unwrap_or_default().into(), path)
    }
}
