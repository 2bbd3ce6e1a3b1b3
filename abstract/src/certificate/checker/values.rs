//! Values as the rules see them: a type with places for its subjects, or a linear term.

use plumbline_semantics::program::{Expr, Label, Operator};
use smallvec::{SmallVec, smallvec};

use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::{Entry, Type};
use crate::domain::{Constraint, Linear};
use crate::refinement::vocabulary::{Head, Place, Root, View};

/// A value of some type.
#[derive(Clone)]
pub(super) struct Value<'c> {
    pub(super) ty: &'c Type,
    /// The root that stands for the subject of each nesting level.
    pub(super) view: View,
    /// The last root of the view, or a field within it.
    pub(super) place: Place,
    /// Whether the path condition has what all cases have in common. It only saves work.
    assumed: bool,
    /// The summaries that its type is or lies in, from the outside in: the group, the type and its level.
    summaries: Vec<(u32, &'c Type, usize)>,
}

impl<'c> Value<'c> {
    pub(super) fn new(ty: &'c Type, place: Place) -> Self {
        Self { ty, view: smallvec![place], place, assumed: false, summaries: Vec::new() }
    }

    pub(super) fn assumed(self) -> Self {
        Self { assumed: true, ..self }
    }

    fn inner(&self, ty: &'c Type, place: Place) -> Self {
        let view = self.view.iter().copied().chain([place]).collect();
        Self { ty, view, place, assumed: false, summaries: self.summaries.clone() }
    }

    /// Whether a summary of this group lies around its type.
    pub(super) fn lies_in(&self, group: u32) -> bool {
        self.summaries.iter().any(|summary| summary.0 == group)
    }

    /// One entry, known as `place`, of the summary for this group: that around the type, or else its own.
    ///
    /// The subjects between two summaries are constants of which nothing is known, and no rule has another use for
    /// their places. So a summary means the same wherever it is reached from.
    pub(super) fn summary(&self, group: u32, place: Place) -> Self {
        let mut summaries = self.summaries.clone();
        match summaries.iter().position(|summary| summary.0 == group) {
            Some(index) => summaries.truncate(index + 1),
            None => summaries.push((group, self.ty.summary(group), self.view.len())),
        }
        let ((.., outermost), (_, ty, level)) = (summaries[0], summaries[summaries.len() - 1]);
        let constants = (outermost..level).map(|level| Root::Nested(level as u32).into());
        let view = self.view[..outermost].iter().copied().chain(constants).chain([place]).collect();
        Self { ty, view, place, assumed: false, summaries }
    }

    /// One element of a list or array, known as `place`.
    pub(super) fn element(&self, head: Head, part: u32, place: Place) -> Self {
        self.inner(self.ty.part(head, part), place)
    }

    /// The arguments and the result of one call.
    pub(super) fn call(&self, entry: &'c Entry, [arguments, result]: [Place; 2]) -> (Self, Self) {
        let input = self.inner(&entry.input, arguments);
        let output = input.inner(&entry.output, result);
        (input, output)
    }
}

#[derive(Clone)]
pub(super) enum Operand<'c> {
    /// A head without parts, and its measure.
    Term(Head, Linear),
    Typed(Value<'c>),
}

impl Operand<'_> {
    pub(super) fn constant(head: Head) -> Self {
        Self::Term(head, head.fixed_measure().unwrap_or_default().into())
    }

    pub(super) fn measure(&self) -> Linear {
        match self {
            Self::Term(_, measure) => measure.clone(),
            Self::Typed(value) => value.place.measure(),
        }
    }

    pub(super) fn has_head(&self, test: impl Fn(Head) -> bool) -> bool {
        match self {
            Self::Term(head, _) => test(*head),
            Self::Typed(value) => value.ty.0.iter().any(|case| test(case.head)),
        }
    }
}

/// The heads that a value may have, each with what is then known.
pub(super) type Cases = SmallVec<[(Head, Fact); 2]>;

/// The result of an operator that cannot fail, if it is linear in these measures.
pub(super) fn linear(operator: Operator, measures: &[Linear]) -> Option<Linear> {
    Some(match (operator, measures) {
        (Operator::ListLength | Operator::ArrayLength, [length]) => length.clone(),
        (Operator::Negate, [a]) => -a,
        (Operator::Add, [a, b]) => a + b,
        (Operator::Subtract, [a, b]) => a - b,
        (Operator::Multiply, [a, b]) => match b.as_constant() {
            Some(factor) => a * factor,
            None => b * a.as_constant()?,
        },
        _ => return None,
    })
}

impl<'c> Checker<'c> {
    pub(super) fn field(&self, whole: &Value<'c>, head: Head, index: u32) -> Checked<Value<'c>> {
        let place = self.field_place(whole.place, index)?;
        Ok(Value { ty: whole.ty.part(head, index), place, assumed: true, ..whole.clone() })
    }

    pub(super) fn field_place(&self, whole: Place, index: u32) -> Checked<Place> {
        whole.field(index).map_or_else(|| self.fail("Limit", "tuples do not nest too deeply to name"), Ok)
    }

    /// The cases of a type, with no more known than they say.
    pub(super) fn own_cases(&mut self, value: &Value<'c>) -> Cases {
        let opened = value.ty.0.iter().map(|case| (case.head, self.logic.open(case.refinement, &value.view)));
        let opened: Cases = opened.collect();
        opened.into_iter().filter_map(|(head, fact)| Some((head, self.logic.possible(fact)?))).collect()
    }

    /// The cases of a type that are possible under a path condition.
    pub(super) fn cases(&mut self, value: &Value<'c>, path: &Fact) -> Cases {
        if let ([only], true) = (&value.ty.0[..], value.assumed) {
            return smallvec![(only.head, path.clone())];
        }
        let cases = self.own_cases(value).into_iter();
        cases.filter_map(|(head, fact)| Some((head, self.logic.both(path, &fact)?))).collect()
    }

    pub(super) fn heads(&mut self, operand: &Operand<'c>, path: &Fact) -> Cases {
        match operand {
            Operand::Term(head, _) => smallvec![(*head, path.clone())],
            Operand::Typed(value) => self.cases(value, path),
        }
    }

    /// What is known once a value of this type exists.
    pub(super) fn inhabited(&mut self, value: &Value<'c>) -> Option<Fact> {
        let cases = self.own_cases(value);
        self.logic.any(cases.into_iter().map(|case| case.1))
    }

    /// `[ν = x]`: the equalities between the measures of an operand and those of a copy.
    pub(super) fn equate(
        &mut self,
        operand: &Operand<'c>,
        copy: Place,
        into: &mut Vec<Constraint>,
    ) -> Checked {
        self.step()?;
        if operand.has_head(Head::is_measured) {
            into.push(Constraint::equal(&copy.measure(), &operand.measure()));
        }
        let Operand::Typed(value) = operand else { return Ok(()) };
        for case in &value.ty.0 {
            for index in 0..case.head.fields() {
                let field = Operand::Typed(self.field(value, case.head, index)?);
                self.equate(&field, self.field_place(copy, index)?, into)?;
            }
        }
        Ok(())
    }

    /// The equalities which say that the fields of `whole` are these operands.
    pub(super) fn equate_fields(
        &mut self,
        operands: &[Operand<'c>],
        whole: Place,
    ) -> Checked<Vec<Constraint>> {
        let mut equalities = Vec::new();
        for (index, operand) in (0..).zip(operands) {
            self.equate(operand, self.field_place(whole, index)?, &mut equalities)?;
        }
        Ok(equalities)
    }

    /// A variable, a constant or linear arithmetic, unless the certificate gives it a type of its own.
    pub(super) fn in_place(&self, label: Label) -> Option<Operand<'c>> {
        if self.is_annotated(label) {
            return None;
        }
        match &self.program[label] {
            Expr::Variable(variable) => Some(Operand::Typed(self.lookup(*variable))),
            Expr::Integer(value) => Some(Operand::Term(Head::Int, value.clone().into())),
            Expr::Construct { constructor, fields } if fields.is_empty() => {
                Some(Operand::constant(Head::of(self.program, *constructor)))
            }
            Expr::Primitive { operator, operands } if self.program.is_typed() => {
                let measures = operands.iter().map(|&operand| Some(self.in_place(operand)?.measure()));
                Some(Operand::Term(Head::Int, linear(*operator, &measures.collect::<Option<Vec<_>>>()?)?))
            }
            _ => None,
        }
    }

    /// Checks each operand where those before it have returned. Gives their values and what is known
    /// of them all, or nothing if one of them never returns.
    pub(super) fn operands(
        &mut self,
        labels: &[Label],
        mut path: Fact,
    ) -> Checked<Option<(Vec<Operand<'c>>, Fact)>> {
        let (mut operands, mut returned) = (Vec::with_capacity(labels.len()), None);
        for &label in labels {
            if let Some(operand) = self.in_place(label) {
                operands.push(operand);
                continue;
            }
            let value = self.synthesise(label, path)?;
            // A type has the path condition in it, so far as anything later needs it.
            returned = match (returned, self.inhabited(&value)) {
                (Some(earlier), Some(this)) => self.logic.both(&earlier, &this),
                (_, this) => this,
            };
            let Some(known) = &returned else { return Ok(None) };
            path = known.clone();
            operands.push(Operand::Typed(value.assumed()));
        }
        Ok(Some((operands, path)))
    }

    /// Checks the one operand of a rule that treats each head apart.
    pub(super) fn scrutinee(&mut self, label: Label, path: Fact) -> Checked<(Operand<'c>, Cases)> {
        if let Some(operand) = self.in_place(label) {
            let cases = self.heads(&operand, &path);
            return Ok((operand, cases));
        }
        let value = self.synthesise(label, path)?;
        let cases = self.own_cases(&value);
        Ok((Operand::Typed(value), cases))
    }
}
