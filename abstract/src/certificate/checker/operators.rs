//! The rules for operators and arrays. One that can fail has a premise that rules the failure out.

use plumbline_semantics::program::{Constructor, Label, Operator};

use super::values::{Operand, Value, linear};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::{ELEMENT, WRITTEN};
use crate::domain::{Constraint, Linear, Nonlinear};
use crate::refinement::vocabulary::Head;

/// The heads that each operand of an operator may have.
#[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
fn signature(operator: Operator, has_rich_cells: bool) -> &'static [fn(Head) -> bool] {
    const INT: fn(Head) -> bool = |head| head == Head::Int;
    const ARRAY: fn(Head) -> bool = |head| head == Head::Array;
    match operator {
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Modulo => {
            &[INT, INT]
        }
        Operator::Negate | Operator::RandomInt => &[INT],
        Operator::Not => &[|head| matches!(head, Head::Data(Constructor::Bool(_)))],
        Operator::Compare(_) => &[|_| true, |_| true],
        Operator::ListLength => &[Head::is_list],
        Operator::ArrayMake if has_rich_cells => &[INT, |_| true],
        Operator::ArrayMake => &[INT, Head::is_scalar],
        Operator::ArrayLength => &[ARRAY],
        Operator::ArrayGet => &[ARRAY, INT],
        Operator::ArraySet if has_rich_cells => &[ARRAY, INT, |_| true],
        Operator::ArraySet => &[ARRAY, INT, Head::is_scalar],
        Operator::RandomBool => &[],
    }
}

impl<'c> Checker<'c> {
    pub(super) fn primitive(
        &mut self,
        operator: Operator,
        labels: &[Label],
        path: Fact,
        t: &Value<'c>,
    ) -> Checked {
        let Some((operands, mut path)) = self.operands(labels, path)? else { return Ok(()) };
        for (operand, fits) in operands.iter().zip(signature(operator, self.program.annex().has_rich_cells)) {
            if operand.has_head(|head| !fits(head)) {
                let (fitting, others): (Vec<_>, Vec<_>) =
                    self.heads(operand, &path).into_iter().partition(|case| fits(case.0));
                others.iter().try_for_each(|_| self.wrong_sort("each operand has the operator's sort"))?;
                let Some(known) = self.logic.any(fitting.into_iter().map(|case| case.1)) else {
                    return Ok(());
                };
                path = known;
            }
        }
        let measures: Vec<_> = operands.iter().map(Operand::measure).collect();
        match (operator, &operands[..]) {
            (Operator::Divide, _) => self.t_div(Nonlinear::Divide, &measures, &path, t),
            (Operator::Modulo, _) => self.t_div(Nonlinear::Modulo, &measures, &path, t),
            (Operator::Not, _) => self.t_not(&operands[0], &path, t),
            (Operator::Compare(comparison), _) => {
                self.t_compare(comparison, [&operands[0], &operands[1]], &path, t)
            }
            (Operator::ArrayMake, _) => self.t_make(&measures[0], &operands[1], &path, t),
            (Operator::ArrayGet, [Operand::Typed(array), _]) => self.t_get(array, &measures[1], &path, t),
            (Operator::ArraySet, [Operand::Typed(array), _, new]) => {
                self.t_set(array, &measures[1], new, &path, t)
            }
            (Operator::ArrayGet | Operator::ArraySet, _) => self.unmet("the first operand is an array"),
            (Operator::RandomInt, _) => self.t_draw(&measures[0], &path, t),
            (Operator::RandomBool, _) => {
                [false, true].into_iter().try_for_each(|it| self.truth(it, &path, t))
            }
            (Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Negate, _)
            | (Operator::ListLength | Operator::ArrayLength, _) => {
                self.t_arith(operator, &measures, &path, t)
            }
        }
    }

    /// T-Arith: `[ν = a ∘ b] <: t`. Only a product can fail to be linear.
    fn t_arith(&mut self, operator: Operator, measures: &[Linear], path: &Fact, t: &Value<'c>) -> Checked {
        match linear(operator, measures) {
            Some(result) => self.has_type(&Operand::Term(Head::Int, result), t, path),
            None => self.nonlinear(Nonlinear::Multiply, measures, path, t),
        }
    }

    /// T-Div: the divisor is not 0.
    fn t_div(&mut self, operation: Nonlinear, measures: &[Linear], path: &Fact, t: &Value<'c>) -> Checked {
        let nonzero = Constraint::not_equal(&measures[1], &0.into());
        let path = self.require(nonzero, "the divisor is not 0", path)?;
        self.nonlinear(operation, measures, &path, t)
    }

    /// A domain approximates the operation by the bounds of the operands, here perhaps otherwise than in
    /// inference. So if the whole fails, each sign of the operands is shown alone; and where the result
    /// then seems to leave the type, the operation is applied again, to the bounds that hold just there.
    fn nonlinear(
        &mut self,
        operation: Nonlinear,
        measures: &[Linear],
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let (operands, zero, again) = ([&measures[0], &measures[1]], Linear::default(), self.fresh()?);
        let same = [Constraint::equal(&again.measure(), &t.place.measure())];
        let mut given = |signs: &[Constraint]| {
            let path = self.logic.assume(path, signs);
            let known = path.and_then(|path| self.logic.assume_result(&path, t.place, operation, operands));
            let Some(known) = known else { return Ok(()) };
            self.s_base(Head::Int, t, &known).or_else(|rejection| {
                let Some(case) = t.ty.case(Head::Int).filter(|_| !signs.is_empty()) else {
                    return Err(rejection);
                };
                let (goal, logic) = (self.logic.open(case.refinement, &t.view), &self.logic);
                let is_impossible = |part: &Fact| {
                    let part = logic.assume_result(part, again, operation, operands);
                    part.and_then(|part| logic.assume(&part, &same)).is_none()
                };
                if logic.implies_unless(&known, &goal, &is_impossible) { Ok(()) } else { Err(rejection) }
            })
        };
        given(&[]).or_else(|_| {
            let [left, right] =
                operands.map(|it| [Constraint::less(it, &zero), Constraint::at_most(&zero, it)]);
            let mut cases = left.iter().flat_map(|a| right.iter().map(move |b| [a.clone(), b.clone()]));
            cases.try_for_each(|signs| given(&signs))
        })
    }

    /// T-Not: the cases change places.
    fn t_not(&mut self, operand: &Operand<'c>, path: &Fact, t: &Value<'c>) -> Checked {
        for (head, path) in self.heads(operand, path) {
            if let Head::Data(Constructor::Bool(value)) = head {
                self.truth(!value, &path, t)?;
            }
        }
        Ok(())
    }

    /// T-Draw: the bound is not negative. The result is below it, or anything if it is 0.
    fn t_draw(&mut self, bound: &Linear, path: &Fact, t: &Value<'c>) -> Checked {
        let (zero, drawn) = (Linear::default(), t.place.measure());
        let path = self.require(Constraint::at_most(&zero, bound), "the bound is not negative", path)?;
        let below = [Constraint::at_most(&zero, &drawn), Constraint::less(&drawn, bound)];
        for facts in [&below[..], &[Constraint::equal(bound, &zero)]] {
            self.logic.assume(&path, facts).map_or(Ok(()), |known| self.s_base(Head::Int, t, &known))?;
        }
        Ok(())
    }

    // ANCHOR: arrays
    /// T-Make: the length is not negative, and the first element may be read.
    fn t_make(&mut self, length: &Linear, first: &Operand<'c>, path: &Fact, t: &Value<'c>) -> Checked {
        let path =
            self.require(Constraint::at_most(&0.into(), length), "the length is not negative", path)?;
        let Some(path) = self.logic.assume(&path, &[Constraint::equal(&t.place.measure(), length)]) else {
            return Ok(());
        };
        self.s_base(Head::Array, t, &path)?;
        self.stored(first, t, ELEMENT, &path)?;
        self.writes_to_inputs_may_be_read(t, first, &path)?;
        self.writes_may_be_read(t, &path)
    }

    /// T-Get: the index is within bounds, and any element is below `t`.
    fn t_get(&mut self, array: &Value<'c>, index: &Linear, path: &Fact, t: &Value<'c>) -> Checked {
        let path = self.within_bounds(array, index, path)?;
        self.subtype(&array.element(Head::Array, ELEMENT, t.place), t, &path)
    }

    /// T-Set: the index is within bounds, and the new element may be written.
    fn t_set(
        &mut self,
        array: &Value<'c>,
        index: &Linear,
        new: &Operand<'c>,
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let path = self.within_bounds(array, index, path)?;
        self.stored(new, array, WRITTEN, &path)?;
        self.s_base(Head::UNIT, t, &path)
    }
    // ANCHOR_END: arrays

    /// The premise of each rule that makes an array. S-Array keeps it true of every alias.
    pub(super) fn writes_may_be_read(&mut self, array: &Value<'c>, path: &Fact) -> Checked {
        let place = self.fresh()?;
        let [written, read] = [WRITTEN, ELEMENT].map(|part| array.element(Head::Array, part, place));
        self.subtype(&written, &read, path)
    }

    fn stored(&mut self, operand: &Operand<'c>, array: &Value<'c>, part: u32, path: &Fact) -> Checked {
        let (element, mut equalities) = (array.element(Head::Array, part, self.fresh()?), Vec::new());
        self.equate(operand, element.place, &mut equalities)?;
        let Some(path) = self.logic.assume(path, &equalities) else { return Ok(()) };
        if self.program.annex().has_rich_cells {
            return self.conforms(operand, &element, &path);
        }
        let cases = self.heads(operand, &path);
        let mut scalars = cases.iter().filter(|case| case.0.is_scalar());
        scalars.try_for_each(|(head, path)| self.s_base(*head, &element, path))
    }

    fn within_bounds(&self, array: &Value<'c>, index: &Linear, path: &Fact) -> Checked<Fact> {
        let path = self.require(Constraint::at_most(&0.into(), index), "the index is not negative", path)?;
        self.require(Constraint::less(index, &array.place.measure()), "the index is below the length", &path)
    }

    /// The condition follows from the path. It is added too, for a domain that sees it only over the integers.
    fn require(&self, condition: Constraint, premise: &str, path: &Fact) -> Checked<Fact> {
        if !self.logic.entails(path, &condition) {
            return self.unmet(premise);
        }
        Ok(self.logic.assume(path, &[condition]).unwrap_or_else(|| path.clone()))
    }

    /// The result may be this boolean.
    pub(super) fn truth(&mut self, value: bool, path: &Fact, t: &Value<'c>) -> Checked {
        self.has_type(&Operand::constant(Head::bool(value)), t, path)
    }
}
