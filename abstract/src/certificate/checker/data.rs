//! The rules that build data and take it apart.

use plumbline_semantics::program::{Arm, Constructor, Label, Location, Var};

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::ELEMENT;
use crate::domain::Constraint;
use crate::refinement::vocabulary::{Head, Place, Root};

/// What a head says of the measure at a place.
pub(super) fn measure_of(head: Head, place: Place) -> Option<Constraint> {
    match head {
        Head::CONS => Some(Constraint::less(&0.into(), &place.measure())),
        Head::Array => Some(Constraint::at_most(&0.into(), &place.measure())),
        Head::Node(variant, _) if variant.arity > 0 => Some(Constraint::less(&0.into(), &place.measure())),
        _ => Some(Constraint::equal(&place.measure(), &head.fixed_measure()?.into())),
    }
}

impl<'c> Checker<'c> {
    /// T-Data: the fields are the operands, and each has the type of its field.
    pub(super) fn t_data(
        &mut self,
        constructor: Constructor,
        fields: &[Label],
        path: Fact,
        t: &Value<'c>,
    ) -> Checked {
        let Some((operands, path)) = self.operands(fields, path)? else { return Ok(()) };
        let head = Head::of(self.program, constructor);
        if let (Head::Node(..), [operand]) = (head, &operands[..]) {
            return self.t_node(head, operand, &path, t);
        }
        let mut facts = self.equate_fields(&operands, t.place)?;
        facts.extend(measure_of(head, t.place));
        let Some(path) = self.logic.assume(&path, &facts) else { return Ok(()) };
        self.s_base(head, t, &path)?;
        (0..)
            .zip(&operands)
            .try_for_each(|(index, it)| self.conforms(it, &self.field(t, head, index)?, &path))
    }

    /// T-Cons: the list is one longer than its tail, and holds its head and the elements of its tail.
    pub(super) fn t_cons(&mut self, fields: &[Label], path: Fact, t: &Value<'c>) -> Checked {
        let Some((operands, path)) = self.operands(fields, path)? else { return Ok(()) };
        let (first, rest) = (&operands[0], &operands[1]);
        let length = Constraint::equal(&t.place.measure(), &(&rest.measure() + &1.into()));
        let Some(path) = self.logic.assume(&path, &[length]) else { return Ok(()) };
        let element = t.element(Head::CONS, ELEMENT, self.fresh()?);
        for (head, path) in self.heads(rest, &path) {
            if !head.is_list() {
                self.wrong_sort("the tail is a list")?;
                continue;
            }
            self.s_base(Head::CONS, t, &path)?;
            self.has_type(first, &element, &path)?;
            if let (Head::CONS, Operand::Typed(rest)) = (head, rest) {
                self.s_list(rest, t, &path)?;
            }
        }
        Ok(())
    }

    /// T-Match: each case of the scrutinee's type is the path condition of its arm, or of the default.
    pub(super) fn t_match(
        &mut self,
        scrutinee: Label,
        arms: &[Arm],
        default: Option<Label>,
        path: Fact,
        t: &Value<'c>,
    ) -> Checked {
        let (matched, cases) = self.scrutinee(scrutinee, path)?;
        let mut unmatched = Vec::new();
        for (head, path) in cases {
            let Some(arm) = arms.iter().find(|arm| Head::of(self.program, arm.constructor) == head) else {
                unmatched.push(path);
                continue;
            };
            self.locally(|this| {
                let Some(path) = this.pattern(&matched, head, &arm.fields, path)? else { return Ok(()) };
                if this.is_annotated(scrutinee) {
                    this.bring_into_scope(Root::Expression(scrutinee));
                }
                this.tail(arm.body, path, t)
            })?;
        }
        match (self.logic.any(unmatched), default) {
            (None, _) => Ok(()),
            (Some(path), Some(default)) => self.tail(default, path, t),
            (Some(_), None) => self.wrong_sort("an arm matches"),
        }
    }

    /// Binds the variables of an arm, and gives its path condition.
    fn pattern(
        &mut self,
        matched: &Operand<'c>,
        head: Head,
        variables: &[Var],
        path: Fact,
    ) -> Checked<Option<Fact>> {
        let Operand::Typed(whole) = matched else { return Ok(Some(path)) };
        if head == Head::CONS {
            return self.split(whole, [variables[0], variables[1]], &path);
        }
        if let (Head::Node(..), &[variable]) = (head, variables) {
            return self.open(whole, head, variable, &path);
        }
        for (index, &variable) in (0..).zip(variables) {
            self.bind(variable, self.field(whole, head, index)?);
        }
        Ok(Some(path))
    }

    /// `x :: rest`: the type of `x` holds any element, and that of `rest` the list that is one shorter.
    fn split(&mut self, list: &Value<'c>, variables: [Var; 2], path: &Fact) -> Checked<Option<Fact>> {
        let [first, rest] = variables.map(|x| self.annotation(Location::Variable(x), Root::Variable(x)));
        let (first, rest) = (first?, rest?);
        let shorter = Constraint::equal(&list.place.measure(), &(&rest.place.measure() + &1.into()));
        let facts = [shorter, Constraint::at_most(&0.into(), &rest.place.measure())];
        let Some(path) = self.logic.assume(path, &facts) else { return Ok(None) };
        for head in [Head::NIL, Head::CONS] {
            if let Some(path) = self.logic.assume(&path, measure_of(head, rest.place).as_slice()) {
                self.subcase(list, head, &rest, &path)?;
            }
        }
        let element = list.element(Head::CONS, ELEMENT, first.place);
        let cases = self.cases(&element, &path);
        self.subtype(&element, &first, &path)?;
        for (variable, value) in variables.into_iter().zip([first, rest]) {
            self.bind(variable, value);
            self.bring_into_scope(Root::Variable(variable));
        }
        Ok(self.logic.any(cases.into_iter().map(|case| case.1)))
    }
}
