//! The rules for functions and calls (PSW Fig. 2). A call with all its arguments is one entry.

use plumbline_semantics::program::{Label, Location, Var};
use plumbline_semantics::stack::Site;

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::certificate::typing::Stack;
use crate::refinement::vocabulary::{Head, Partition, Place, Root};

/// A function with all its arguments, called at a site on top of a stack.
struct Call<'a, 'c> {
    callee: &'a Value<'c>,
    arguments: &'a [Operand<'c>],
    site: (Site, Stack),
    result: &'a Value<'c>,
}

impl<'c> Checker<'c> {
    // ANCHOR: abstraction
    /// T-Abs: for each entry `Ŝ' ◁ tₓ → tᵢ` of the table, `Γ.x : tₓ, Ŝ' ⊢ e : tᵢ`.
    pub(super) fn t_abs(&mut self, parameters: &[Var], body: Label, path: &Fact, t: &Value<'c>) -> Checked {
        let (lambda, arity) = (self.at, parameters.len() as u32);
        self.s_base(Head::Function(arity), t, path)?;
        // The function's refinement has just been shown, and is the part of the path that the body needs.
        let made = self.own_cases(t).into_iter().find(|case| case.0 == Head::Function(arity));
        let made = made.map_or(path.clone(), |case| case.1);
        let places = [Root::Arguments(lambda).into(), self.fresh()?];
        for entry in t.ty.table(arity) {
            let (input, output) = t.call(entry, places);
            let called = self.inhabited(&input).and_then(|called| self.logic.both(&made, &called));
            let Some(called) = called else { continue };
            let Some(&frame) = self.typing.frames.get(&(lambda, self.frame, entry.key.clone())) else {
                return self.unmet(format!("the body has a frame for stack {}", entry.key.0));
            };
            self.locally(|this| {
                (this.frame, this.stack) = (frame, entry.key.0);
                this.bring_into_scope(Root::Arguments(lambda));
                for (index, &parameter) in (0..).zip(parameters) {
                    this.bind(parameter, this.field(&input, Head::arguments(arity), index)?);
                }
                this.tail(body, called, &output)
            })?;
        }
        Ok(())
    }
    // ANCHOR_END: abstraction

    /// T-App: one call after another. A function that a call returns has its type in the certificate.
    pub(super) fn t_app(&mut self, labels: &[Label], path: Fact, t: &Value<'c>) -> Checked {
        let Some((operands, path)) = self.operands(labels, path)? else { return Ok(()) };
        self.apply(&operands[0], &operands[1..], 0, &path, t)?;
        for first in 1..labels.len() - 1 {
            let function = Operand::Typed(self.intermediate(first as u32)?);
            self.apply(&function, &operands[1 + first..], first as u32, &path, t)?;
        }
        Ok(())
    }

    /// The function that this application has computed before the argument with this index.
    fn intermediate(&mut self, argument: u32) -> Checked<Value<'c>> {
        let place = self.fresh()?;
        self.annotation(Location::Intermediate(self.at, argument), place)
    }

    fn apply(
        &mut self,
        function: &Operand<'c>,
        arguments: &[Operand<'c>],
        first: u32,
        path: &Fact,
        t: &Value<'c>,
    ) -> Checked {
        let given = arguments.len() as u32;
        for (head, path) in self.heads(function, path) {
            let (Head::Function(arity), Operand::Typed(callee)) = (head, function) else {
                self.wrong_sort("what is applied is a function")?;
                continue;
            };
            let site = (Site { application: self.at, first, partial: given < arity }, self.stack);
            if given < arity {
                self.t_partial(&Call { callee, arguments, site, result: t }, arity - given, &path)?;
            } else {
                let result = if given == arity { t.clone() } else { self.intermediate(first + arity)? };
                self.call(
                    &Call { callee, arguments: &arguments[..arity as usize], site, result: &result },
                    &path,
                )?;
            }
        }
        Ok(())
    }

    /// T-Partial: too few arguments make a function, each of whose entries is a call with them all.
    fn t_partial(&mut self, call: &Call<'_, 'c>, missing: u32, path: &Fact) -> Checked {
        self.s_base(Head::Function(missing), call.result, path)?;
        let places = [self.fresh()?, self.fresh()?];
        for entry in call.result.ty.table(missing) {
            let (input, output) = call.result.call(entry, places);
            let mut cases = self.cases(&input, path).into_iter();
            let Some((head, path)) = cases.find(|case| case.0 == Head::arguments(missing)) else { continue };
            let mut arguments = call.arguments.to_vec();
            for index in 0..missing {
                arguments.push(Operand::Typed(self.field(&input, head, index)?));
            }
            let site = (call.site.0, entry.key.0);
            self.call(&Call { callee: call.callee, arguments: &arguments, site, result: &output }, &path)?;
        }
        Ok(())
    }

    /// Splits a call by the constructors of its arguments. Each possible part needs an entry.
    fn call(&mut self, call: &Call<'_, 'c>, path: &Fact) -> Checked {
        let tuple = self.fresh()?;
        let equalities = self.equate_fields(call.arguments, tuple)?;
        let mut parts =
            Vec::from_iter(self.logic.assume(path, &equalities).map(|it| (0, Partition::new(), it)));
        while let Some((index, told, path)) = parts.pop() {
            self.step()?;
            let Some(argument) = call.arguments.get(index as usize) else {
                self.call_entry(call, tuple, told, &path)?;
                continue;
            };
            let mut whole = true;
            if told.len() < self.typing.partitioned && argument.has_head(Head::has_alternatives) {
                let cases = self.heads(argument, &path);
                whole = cases.iter().any(|case| !case.0.has_alternatives());
                for (head, path) in cases.into_iter().filter(|case| case.0.has_alternatives()) {
                    parts.push((index + 1, told.iter().copied().chain([(index, head)]).collect(), path));
                }
            }
            parts.extend(whole.then_some((index + 1, told, path)));
        }
        Ok(())
    }

    // ANCHOR: application
    /// `tᵢ <: x : [i ·̂ Ŝ ◁ tⱼ → t]`: the arguments are below the entry's input, and its output below `t`.
    fn call_entry(&mut self, call: &Call<'_, 'c>, tuple: Place, told: Partition, path: &Fact) -> Checked {
        let arity = call.arguments.len() as u32;
        let stack = self.typing.pushes.get(&call.site);
        let Some(entry) = stack.and_then(|&stack| call.callee.ty.entry(arity, &(stack, told))) else {
            return self.unmet("the function's table has an entry for this call");
        };
        let (input, output) = call.callee.call(entry, [tuple, call.result.place]);
        self.s_base(Head::arguments(arity), &input, path)?;
        for (index, argument) in (0..).zip(call.arguments) {
            let parameter = self.field(&input, Head::arguments(arity), index)?;
            match (argument, entry.key.1.iter().find(|told| told.0 == index)) {
                (Operand::Typed(value), Some(&(_, head))) => self.subcase(value, head, &parameter, path)?,
                _ => self.conforms(argument, &parameter, path)?,
            }
        }
        self.subtype(&output, call.result, path)
    }
    // ANCHOR_END: application
}
