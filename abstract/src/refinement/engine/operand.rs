//! The operands of a rule, and how they strengthen its path condition (PSW Fig. 9).
//!
//! With [`Detail::Compact`](super::Detail::Compact) a variable or a linear term is *inlined*: it has no
//! node, and is read where it is used. A rule sees an [`Operand`] either way.

use plumbline_semantics::program::{Expr, Label};
use smallvec::SmallVec;

use super::reference::Reference;
use super::refinements::Refinement;
use super::state::{Point, State};
use super::stop::{Limited, Reachable, Step, Unreachable};
use crate::domain::{Constraint, Linear};
use crate::refinement::vocabulary::{Head, Partition, Place, Root};

/// The place of the value that a rule computes.
pub(crate) const RESULT: Root = Root::Temporary(0);
/// The place of the arguments of a call.
pub(crate) const ARGUMENTS: Root = Root::Temporary(1);
/// The places of a function that an application computes, and of the arguments that it gets later.
pub(crate) const COMPUTED: Root = Root::Temporary(2);
pub(crate) const LATER_ARGUMENTS: Root = Root::Temporary(3);
/// The place of a function that an application computes and then calls.
pub(crate) const INTERMEDIATE: Root = Root::Temporary(4);
const FIRST_OPERAND: u32 = 5;

/// The heads that a value may have, each with the condition under which it does.
pub(crate) type Alternatives = SmallVec<[(Head, Refinement); 2]>;

#[derive(Clone)]
pub(crate) enum Operand {
    /// A constant or linear arithmetic: a head without parts, and its measure.
    Term(Head, Linear),
    Typed(Reference),
}

impl Operand {
    pub(crate) fn measure(&self) -> Linear {
        match self {
            Self::Term(_, measure) => measure.clone(),
            Self::Typed(reference) => reference.place.measure(),
        }
    }

    /// The type of a value with parts. No run makes one of a term.
    pub(crate) fn reference(&self) -> Reachable<&Reference> {
        match self {
            Self::Term(..) => Err(Unreachable),
            Self::Typed(reference) => Ok(reference),
        }
    }
}

impl State<'_> {
    /// Evaluates each operand where those before it have returned. The condition that comes back
    /// also describes their values.
    pub(crate) fn operands(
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
        Ok((operands, path))
    }

    /// Evaluates the one operand of a rule that treats each head apart.
    pub(crate) fn scrutinee(&mut self, at: Point, path: Refinement) -> Step<(Operand, Alternatives)> {
        if self.layout.is_inlined(at.label) {
            let operand = self.inlined(at)?;
            let alternatives = self.heads(&operand, path);
            return Ok((operand, alternatives));
        }
        self.evaluate(at, path)?;
        let value = self.node(at, Root::Expression(at.label));
        let alternatives = self.alternatives(&value, Refinement::TOP);
        Ok((Operand::Typed(value), alternatives))
    }

    fn inlined(&mut self, at: Point) -> Step<Operand> {
        if let Expr::Variable(variable) = self.program[at.label] {
            return self.binding(variable, at.frame).map(Operand::Typed);
        }
        let (head, measure) = self.layout.term(at.label).expect("only variables and terms are inlined");
        Ok(Operand::Term(*head, measure.clone()))
    }

    /// What all cases of a type have in common.
    pub(crate) fn hull(&mut self, value: &Reference) -> Reachable<Refinement> {
        let cases = self.cases(value.ty);
        let hull = self.refinements.join_all(cases.into_iter().map(|case| case.1))?;
        self.refinements.open(hull, &value.view)
    }

    /// Strengthens `path` with each case of a type in turn, and leaves out those that contradict it.
    pub(crate) fn alternatives(&mut self, of: &Reference, path: Refinement) -> Alternatives {
        let cases = self.cases(of.ty);
        // What all cases have in common is all that a single case says, and `path` says that already.
        if let ([(head, _)], true) = (&cases[..], of.assumed) {
            return Alternatives::from_elem((*head, path), 1);
        }
        let strengthen = |(head, refinement)| {
            let known = self.refinements.open(refinement, &of.view).ok()?;
            Some((head, self.refinements.meet(path, known).ok()?))
        };
        cases.into_iter().filter_map(strengthen).collect()
    }

    /// The alternatives of an operand.
    pub(crate) fn heads(&mut self, operand: &Operand, path: Refinement) -> Alternatives {
        match operand {
            Operand::Term(head, _) => Alternatives::from_elem((*head, path), 1),
            Operand::Typed(reference) => self.alternatives(reference, path),
        }
    }

    /// `ν = x`: the equalities between the measures of a value and those of a copy at `copy`. A field of
    /// the copy that lies too deep to have a place gets none.
    pub(crate) fn equate(
        &mut self,
        value: &Reference,
        copy: Place,
        equalities: &mut Vec<Constraint>,
    ) -> Limited {
        let cases = self.cases(value.ty);
        if cases.iter().any(|case| case.0.is_measured()) {
            equalities.push(Constraint::equal(&copy.measure(), &value.place.measure()));
        }
        for (head, _) in cases {
            for index in 0..head.fields() {
                let field = self.field(value, head, index)?;
                if let Some(copy) = copy.field(index) {
                    self.equate(&field, copy, equalities)?;
                }
            }
        }
        self.tick()
    }

    /// Strengthens `path` to say that each place holds a copy of its operand.
    pub(crate) fn place_operands<'o>(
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
        Ok(self.assume(path, equalities)?)
    }

    /// Strengthens `path` to say that the fields of `whole` are the operands.
    pub(crate) fn place_fields(
        &mut self,
        operands: &[Operand],
        whole: Root,
        path: Refinement,
    ) -> Step<Refinement> {
        self.place_operands(operands.iter().zip((0..).map(|index| Place::from(whole).field(index))), path)
    }

    /// The entries that a call goes to, by the heads of its arguments, each with its condition.
    pub(crate) fn partitions(
        &mut self,
        arguments: &[Operand],
        path: Refinement,
    ) -> Limited<Vec<(Partition, Refinement)>> {
        let mut partitions = vec![(Partition::new(), path)];
        for (index, argument) in (0..).zip(arguments) {
            for (partition, path) in std::mem::take(&mut partitions) {
                self.tick()?;
                let may_split = |head| self.contexts.tells_apart(&partition, head);
                let splits = match argument {
                    Operand::Term(head, _) => may_split(*head),
                    Operand::Typed(value) => self.map.cases(value.ty).iter().any(|case| may_split(case.head)),
                };
                let mut together = !splits;
                for (head, path) in if splits { self.heads(argument, path) } else { Default::default() } {
                    if self.contexts.tells_apart(&partition, head) {
                        partitions.push((partition.iter().copied().chain([(index, head)]).collect(), path));
                    } else {
                        together = true;
                    }
                }
                if together {
                    partitions.push((partition, path));
                }
            }
        }
        Ok(partitions)
    }
}
