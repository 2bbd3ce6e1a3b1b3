//! The rule for what comes from outside.

use plumbline_semantics::program::{Constructor, Declared, Sort};

use super::data::measure_of;
use super::values::Value;
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::ELEMENT;
use crate::domain::Constraint;
use crate::refinement::vocabulary::{Head, Place};

fn is_byte(code: Place) -> [Constraint; 2] {
    [Constraint::at_most(&0.into(), &code.measure()), Constraint::less(&code.measure(), &256.into())]
}

impl<'c> Checker<'c> {
    /// T-Input: every value of the sort has type `t`.
    pub(super) fn t_input(&mut self, sort: &Sort, path: &Fact, t: &Value<'c>) -> Checked {
        let program = self.program;
        match program.unfold(sort) {
            Sort::Int => self.s_base(Head::Int, t, path),
            Sort::Data(forms) => {
                for (constructor, fields) in forms {
                    let head = Head::of(program, *constructor);
                    match (head, self.with_head(head, path, t)) {
                        (_, None) => {}
                        (Head::Node(..), Some(path)) => self.s_base(head, t, &path)?,
                        (_, Some(path)) => self.any_data(*constructor, fields, &path, t)?,
                    }
                }
                let summarised =
                    Head::one_for_each_summary(forms.iter().map(|form| Head::of(program, form.0)));
                summarised.into_iter().try_for_each(|head| self.any_entries(head, sort, path, t))
            }
            Sort::List(element) => self.any_list(path, t, |this, path, t| this.t_input(element, path, t)),
            Sort::Array(element) => {
                let Some(path) = self.with_head(Head::Array, path, t) else { return Ok(()) };
                self.s_base(Head::Array, t, &path)?;
                let place = self.fresh()?;
                self.t_input(element, &path, &t.element(Head::Array, ELEMENT, place))?;
                // A typed program writes only values of the sort, and all of those may be read, if their codes are bytes.
                if program.is_typed() && !self.has_codes(element) {
                    Ok(())
                } else {
                    self.writes_may_be_read(t, &path)
                }
            }
        }
    }

    fn with_head(&self, head: Head, path: &Fact, t: &Value<'c>) -> Option<Fact> {
        self.logic.assume(path, measure_of(head, t.place).as_slice())
    }

    fn any_data(&mut self, constructor: Constructor, fields: &[Sort], path: &Fact, t: &Value<'c>) -> Checked {
        let (head, mut facts) = (Head::Data(constructor), Vec::new());
        self.bounds(constructor, fields, t.place, &mut facts)?;
        let Some(path) = self.logic.assume(path, &facts) else { return Ok(()) };
        self.s_base(head, t, &path)?;
        if self.is_declared(constructor, &Declared::Text) {
            return self.any_list(&path, &self.field(t, head, 0)?, |this, path, code| {
                let known = this.logic.assume(path, &is_byte(code.place));
                known.map_or(Ok(()), |path| this.s_base(Head::Int, code, &path))
            });
        }
        (0..)
            .zip(fields)
            .try_for_each(|(index, sort)| self.t_input(sort, &path, &self.field(t, head, index)?))
    }

    fn any_list(
        &mut self,
        path: &Fact,
        t: &Value<'c>,
        any_element: impl FnOnce(&mut Self, &Fact, &Value<'c>) -> Checked,
    ) -> Checked {
        self.with_head(Head::NIL, path, t).map_or(Ok(()), |path| self.s_base(Head::NIL, t, &path))?;
        let Some(path) = self.with_head(Head::CONS, path, t) else { return Ok(()) };
        self.s_base(Head::CONS, t, &path)?;
        let place = self.fresh()?;
        any_element(self, &path, &t.element(Head::CONS, ELEMENT, place))
    }

    /// A summary holds every field of every sort of its group within `sort`. For one around `t`, that is being shown,
    /// of a sort that this one lies in.
    fn any_entries(&mut self, head: Head, sort: &Sort, path: &Fact, t: &Value<'c>) -> Checked {
        let program = self.program;
        let Some((group, _)) = head.summary().filter(|it| !t.lies_in(it.0)) else { return Ok(()) };
        let (summary, _) = self.entry_of(t, head)?;
        for sort in program.sorts_within(sort) {
            let Sort::Data(forms) = sort else { continue };
            let is_entry = |it: &&(_, _)| Head::of(program, it.0).summary().is_some_and(|it| it.0 == group);
            for (constructor, fields) in forms.iter().filter(is_entry) {
                self.any_data(*constructor, fields, path, &summary)?;
            }
        }
        Ok(())
    }

    /// The lengths and sizes among these fields of `whole` are not negative, and the codes are bytes.
    fn bounds(&self, of: Constructor, fields: &[Sort], whole: Place, facts: &mut Vec<Constraint>) -> Checked {
        let is_node = |form: &(_, _)| matches!(Head::of(self.program, form.0), Head::Node(..));
        for (index, sort) in (0..).zip(fields) {
            let place = self.field_place(whole, index)?;
            let is_natural = Constraint::at_most(&0.into(), &place.measure());
            match self.program.unfold(sort) {
                Sort::List(_) | Sort::Array(_) => facts.push(is_natural),
                Sort::Data(forms) if forms.iter().any(is_node) => facts.push(is_natural),
                Sort::Data(only) if only.len() == 1 => self.bounds(only[0].0, &only[0].1, place, facts)?,
                Sort::Int if self.is_declared(of, &Declared::Char) => facts.extend(is_byte(place)),
                Sort::Int | Sort::Data(_) => {}
            }
        }
        Ok(())
    }

    fn has_codes(&self, sort: &Sort) -> bool {
        let is_coded =
            |form: &(_, _)| [Declared::Char, Declared::Text].iter().any(|it| self.is_declared(form.0, it));
        let sorts = self.program.sorts_within(sort);
        sorts.iter().any(|sort| matches!(sort, Sort::Data(forms) if forms.iter().any(is_coded)))
    }

    fn is_declared(&self, constructor: Constructor, declared: &Declared) -> bool {
        matches!(constructor, Constructor::Variant(variant) if self.program.declared(variant) == declared)
    }
}
