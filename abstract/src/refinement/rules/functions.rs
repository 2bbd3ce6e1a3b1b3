//! The rules for functions and calls (PSW Figs. 7 and 10).
//!
//! A call with all its arguments is one table entry, where the paper has one table for each.

use plumbline_semantics::program::{Label, Location};
use plumbline_semantics::stack::Site;

use crate::refinement::engine::interface::{
    ARGUMENTS, Branch, Context, INTERMEDIATE, Key, LATER_ARGUMENTS, Limited, Operand, Point, RESULT,
    Reference, Refinement, State, Step, Task,
};
use crate::refinement::vocabulary::Head;

/// A function with all its arguments.
struct Call<'a> {
    callee: &'a Reference,
    arguments: &'a [Operand],
    context: Context,
    result: &'a Reference,
}

impl State<'_> {
    // ANCHOR: lambda
    /// `λx. e`: the body is analysed here, once for each entry of the table.
    pub(super) fn lambda(&mut self, at: Point, arity: u32, path: Refinement) -> Step {
        let function = self.node(at, RESULT);
        self.join_into(&function, Head::Function(arity), path)?;
        for key in self.calls(function.ty, arity) {
            self.demand(Task::Body(at, key))?;
        }
        Ok(())
    }

    /// `body(x, e, Ê, t)(Ŝ')`: the input is the body's path condition, and its value flows to the output.
    pub(crate) fn body(&mut self, lambda: Point, key: Key, path: Refinement) -> Step {
        let [input, output] = self.own_entry(lambda, key)?;
        let called = self.hull(&input)?;
        let path = self.refinements.meet(path, called)?;
        let frame = self.map.enter(lambda.label, lambda.frame, key, self.contexts.context(key));
        let body = Point { label: self.program.lambda(lambda.label).1, frame };
        self.evaluate(body, path)?;
        let value = self.node(body, RESULT);
        Ok(self.propagate([&value, &output], Refinement::TOP)?)
    }
    // ANCHOR_END: lambda

    // ANCHOR: application
    /// `e₀ e₁ … eₙ`: one call after another, each with as many arguments as its function takes.
    pub(super) fn application(&mut self, at: Point, labels: &[Label], path: Refinement) -> Step {
        let (operands, path) = self.operands(at, labels, path)?;
        let (function, arguments) = (&operands[0], &operands[1..]);
        self.apply(at, function, arguments, 0, path)?;
        for first in 1..arguments.len() as u32 {
            let location = Location::Intermediate(at.label, first);
            if self.map.node(location, at.frame).is_some() {
                let function = Operand::Typed(self.inner_node(at, location, INTERMEDIATE));
                self.apply(at, &function, &arguments[first as usize..], first, path)?;
            }
        }
        Ok(())
    }

    fn apply(
        &mut self,
        at: Point,
        function: &Operand,
        arguments: &[Operand],
        first: u32,
        path: Refinement,
    ) -> Limited {
        let given = arguments.len() as u32;
        for (head, path) in self.heads(function, path) {
            let (Head::Function(arity), Operand::Typed(callee)) = (head, function) else {
                self.wrong_sort(at, path);
                continue;
            };
            let site = Site { application: at.label, first, partial: given < arity };
            if site.partial {
                self.partial_call(at, site, callee, arguments, arity - given, path).if_reached()?;
                continue;
            }
            let result =
                if given == arity { self.node(at, RESULT) } else { self.surplus_function(at, first + arity) };
            let context = self.push(site, self.map.activation(at.frame).context);
            let call = Call { callee, arguments: &arguments[..arity as usize], context, result: &result };
            self.call(&call, path).if_reached()?;
        }
        Ok(())
    }

    /// `tᵢ ⋉ x:[i·Ŝ ◁ tⱼ → t]`: the arguments flow to the entry's input, and its output to the result.
    fn call(&mut self, call: &Call<'_>, path: Refinement) -> Step {
        let arity = call.arguments.len() as u32;
        let path = self.place_fields(call.arguments, ARGUMENTS, path)?;
        for (partition, path) in self.partitions(call.arguments, path)? {
            let key = self.contexts.key(call.context, partition.clone());
            let [input, output] = self.entry(call.callee, arity, key, [ARGUMENTS, RESULT])?;
            self.add_call(call.callee, arity, key);
            self.join_into(&input, Head::arguments(arity), path).if_reached()?;
            for (index, argument) in (0..).zip(call.arguments) {
                let parameter = self.field(&input, Head::arguments(arity), index)?;
                let head = partition.iter().find(|told| told.0 == index).map(|told| told.1);
                self.pass(argument, head, &parameter, path)?;
            }
            self.propagate([&output, call.result], path)?;
        }
        Ok(())
    }
    // ANCHOR_END: application

    /// Too few arguments make a function of the missing ones, which passes each of its calls on.
    fn partial_call(
        &mut self,
        at: Point,
        site: Site,
        callee: &Reference,
        given: &[Operand],
        missing: u32,
        path: Refinement,
    ) -> Step {
        let own = self.partial_function(at);
        self.join_into(&own, Head::Function(missing), path)?;
        for key in self.calls(own.ty, missing) {
            let [input, output] = self.entry(&own, missing, key, [LATER_ARGUMENTS, RESULT])?;
            let context = self.push(site, self.contexts.context(key));
            for (head, path) in self.alternatives(&input, path) {
                let mut arguments = given.to_vec();
                for index in 0..missing {
                    arguments.push(Operand::Typed(self.field(&input, head, index)?));
                }
                self.call(&Call { callee, arguments: &arguments, context, result: &output }, path)
                    .if_reached()?;
            }
        }
        Ok(())
    }
}
