//! The concrete transformer `step` (PSW Fig. 4), with one rule for each construct of the core.
//!
//! Departures: a function takes all its parameters in one call; its input is propagated before its
//! body as well as after (PSW §5.2 allows it); an operand is evaluated only once the one before it
//! has a value; and a failure is recorded at its place, where the paper has `M⊤`.

use super::map::{Activation, Node};
use super::propagation::propagate;
use super::state::{Halt, Point, State, Step, Task};
use super::value::{Table, Value};
use crate::program::{Arm, Constructor, Expr, FailureKind, Label, Location, Var};
use crate::stack::{Site, Stack};

const WRONG_SORT: Halt = Halt::Failed(FailureKind::WrongSort);

impl State<'_> {
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    // ANCHOR: step
    pub(super) fn step(&mut self, at: Point) -> Step {
        match &self.program[at.label] {
            Expr::Integer(value) => self.join_into(at.node(), Value::Int(value.clone())),
            Expr::Variable(variable) => self.flow(self.binding(*variable, at), at.node()),
            Expr::Lambda { parameters, .. } => self.lambda(at, parameters.len()),
            Expr::Apply { function, arguments } => self.application(at, *function, arguments),
            Expr::Let { bound, body, .. } => self.binding_of(at, [*bound], *body),
            Expr::LetRec { bindings, body } => {
                self.binding_of(at, bindings.iter().map(|binding| binding.1), *body)
            }
            Expr::If { condition, consequent, alternative } => {
                self.conditional(at, *condition, *consequent, *alternative)
            }
            Expr::Primitive { operator, operands } => self.primitive(at, *operator, operands),
            Expr::Construct { constructor, fields } => self.construct(at, *constructor, fields),
            Expr::Case { scrutinee, arms, default } => self.case(at, *scrutinee, arms, *default),
            Expr::Fail(kind) => Err(Halt::Failed(*kind)),
            Expr::Input(_) => self.observation(at).and_then(|input| self.join_into(at.node(), input)),
            Expr::Reject => Ok(()),
        }
    }
    // ANCHOR_END: step

    // ANCHOR: flow
    /// `from, to := !from ⋉ !to`. This is all of the rule for a variable: the value flows from the
    /// binding to the use, and calls made there flow back.
    fn flow(&mut self, from: Node, to: Node) -> Step {
        if !self.map.get(from).has_table() {
            let value = self.read(from);
            return self.join_into(to, value);
        }
        let stacks = self.calls(to);
        let (source, target) = propagate(&self.read_at(from, stacks), &self.read(to));
        self.join_into(from, source)?;
        self.join_into(to, target)
    }
    // ANCHOR_END: flow

    // ANCHOR: lambda
    /// `λx. e`: the body is evaluated here, once for each call that has reached the table.
    fn lambda(&mut self, at: Point, arity: usize) -> Step {
        self.join_into(at.node(), Value::Table(Table::empty(arity)))?;
        for stack in self.calls_to_evaluate(at.node()) {
            self.demand(Task::Body(at, stack));
        }
        Ok(())
    }

    /// `body(x, e, E, v)(S')`: the input flows to the parameters, and the body's value to the output.
    pub(super) fn body(&mut self, lambda: Point, stack: Stack) -> Step {
        let (parameters, body) = self.program.lambda(lambda.label);
        let inside = Point { label: body, stack };
        self.map
            .activations
            .entry(stack)
            .or_insert(Activation { lambda: lambda.label, parent: lambda.stack });
        let parameters = variables(inside, parameters);
        self.exchange_with_caller(lambda.node(), stack, &parameters, inside.node())?;
        self.evaluate(inside)?;
        self.exchange_with_caller(lambda.node(), stack, &parameters, inside.node())
    }

    fn exchange_with_caller(
        &mut self,
        lambda: Node,
        stack: Stack,
        parameters: &[Node],
        result: Node,
    ) -> Step {
        let input = Value::arguments(self.read_all(parameters));
        let definition = Value::Table(Table::single(parameters.len(), stack, input, self.read(result)));
        let (definition, called) = propagate(&definition, &self.read_at(lambda, [stack]));
        self.store_call(&definition, stack, parameters, result)?;
        self.join_into(lambda, called)
    }
    // ANCHOR_END: lambda

    // ANCHOR: application
    /// `e₀ e₁ … eₙ`: one call after another, each with as many arguments as its function takes.
    fn application(&mut self, at: Point, function: Label, arguments: &[Label]) -> Step {
        let mut callee = self.evaluate(at.child(function))?;
        let arguments = self.evaluate_all(at, arguments)?;
        let mut first = 0;
        while first < arguments.len() {
            let arity = match self.read_at(callee, []) {
                Value::Table(table) => table.arity(),
                Value::Bottom => return Err(Halt::Waiting),
                _ => return Err(WRONG_SORT),
            };
            let end = first + arity;
            let site = Site { application: at.label, first: first as u32, partial: end > arguments.len() };
            if site.partial {
                return self.partial_call(at, site, callee, &arguments[first..], end - arguments.len());
            }
            let last = end == arguments.len();
            let result = if last { at.node() } else { at.at(Location::Intermediate(at.label, end as u32)) };
            self.call(at, site, callee, &arguments[first..end], result)?;
            (callee, first) = (result, end);
        }
        Ok(())
    }

    /// `vᵢ ⋉ [i·S ◁ vⱼ → v]`: the arguments flow to the function, and its output to the result.
    fn call(&mut self, at: Point, site: Site, callee: Node, arguments: &[Node], result: Node) -> Step {
        let stack = self.map.push(site, at.stack);
        let input = Value::arguments(self.read_all(arguments));
        let call = Value::Table(Table::single(arguments.len(), stack, input, self.read(result)));
        let (function, call) = propagate(&self.read_at(callee, [stack]), &call);
        self.join_into(callee, function)?;
        self.store_call(&call, stack, arguments, result)
    }
    // ANCHOR_END: application

    /// Too few arguments make a function of the missing ones, which passes each of its calls on.
    fn partial_call(&mut self, at: Point, site: Site, callee: Node, given: &[Node], missing: usize) -> Step {
        self.join_into(at.node(), Value::Table(Table::empty(missing)))?;
        let Value::Table(own) = self.read(at.node()) else { return Ok(()) };
        for (outer, entry) in own.entries() {
            let stack = self.map.push(site, outer);
            let input = Value::arguments([&self.read_all(given), entry.input.fields()].concat());
            let call = Value::Table(Table::single(given.len() + missing, stack, input, entry.output.clone()));
            let (function, Value::Table(call)) = propagate(&self.read_at(callee, [stack]), &call) else {
                continue;
            };
            let answered = call.entry(stack);
            let (earlier, later) = answered.input.fields().split_at(given.len());
            self.join_into(callee, function)?;
            self.join_all(given, earlier)?;
            let own = Table::single(missing, outer, Value::arguments(later.to_vec()), answered.output);
            self.join_into(at.node(), Value::Table(own))?;
        }
        Ok(())
    }

    /// `let` and `let rec`: a variable is another name for the node of its expression.
    fn binding_of(&mut self, at: Point, bound: impl IntoIterator<Item = Label>, body: Label) -> Step {
        for label in bound {
            self.evaluate(at.child(label))?;
        }
        self.continue_with(at, body)
    }

    fn conditional(&mut self, at: Point, condition: Label, consequent: Label, alternative: Label) -> Step {
        let condition = self.evaluate(at.child(condition))?;
        match self.read(condition).constructor() {
            Some(Constructor::Bool(true)) => self.continue_with(at, consequent),
            Some(Constructor::Bool(false)) => self.continue_with(at, alternative),
            _ => Err(WRONG_SORT),
        }
    }

    /// `C (e₁, …, eₙ)`: each operand flows into its field.
    fn construct(&mut self, at: Point, constructor: Constructor, fields: &[Label]) -> Step {
        let nodes = self.evaluate_all(at, fields)?;
        let fields = self.read_all(&nodes);
        if constructor == Constructor::Cons
            && !fields[1].constructor().is_some_and(|tail| tail.same_family(constructor))
        {
            return Err(WRONG_SORT);
        }
        let (parts, whole) = propagate(&Value::data(constructor, fields), &self.read(at.node()));
        self.join_all(&nodes, parts.fields())?;
        self.join_into(at.node(), whole)
    }

    /// `match e with C (x₁, …, xₙ) -> e'`: each field flows into its variable.
    fn case(&mut self, at: Point, scrutinee: Label, arms: &[Arm], default: Option<Label>) -> Step {
        let scrutinee = self.evaluate(at.child(scrutinee))?;
        let value = self.read(scrutinee);
        let Some(arm) = arms.iter().find(|arm| Some(arm.constructor) == value.constructor()) else {
            return self.continue_with(at, default.ok_or(WRONG_SORT)?);
        };
        let fields = variables(at, &arm.fields);
        let (whole, parts) = propagate(&value, &Value::data(arm.constructor, self.read_all(&fields)));
        self.join_into(scrutinee, whole)?;
        self.join_all(&fields, parts.fields())?;
        self.continue_with(at, arm.body)
    }

    /// The value of an expression is that of the subexpression which it ends in.
    fn continue_with(&mut self, at: Point, tail: Label) -> Step {
        let tail = self.evaluate(at.child(tail))?;
        self.flow(tail, at.node())
    }

    pub(super) fn evaluate_all(&mut self, at: Point, operands: &[Label]) -> Step<Vec<Node>> {
        operands.iter().map(|&operand| self.evaluate(at.child(operand))).collect()
    }

    pub(super) fn read_all(&mut self, nodes: &[Node]) -> Vec<Value> {
        nodes.iter().map(|&node| self.read(node)).collect()
    }

    fn join_all(&mut self, nodes: &[Node], values: &[Value]) -> Step {
        nodes.iter().zip(values).try_for_each(|(&node, value)| self.join_into(node, value.clone()))
    }

    /// Stores the two sides of a one-entry table back into the nodes that it was built from.
    fn store_call(&mut self, call: &Value, stack: Stack, inputs: &[Node], output: Node) -> Step {
        let Value::Table(call) = call else { return self.join_into(output, Value::Top) };
        let entry = call.entry(stack);
        self.join_all(inputs, entry.input.fields())?;
        self.join_into(output, entry.output)
    }
}

fn variables(at: Point, variables: &[Var]) -> Vec<Node> {
    variables.iter().map(|&variable| at.at(Location::Variable(variable))).collect()
}
