//! The maps of the data flow semantics and of the engine, on the nodes of the definition.
//!
//! Both know a node by its label and its enclosing calls. Walking the program gives it an environment.

use std::collections::BTreeMap;

use im::OrdMap;
use plumbline_abstract::definition::{
    Base, Environment, Expression, Form, Map, Name, Node, Run, Sort, Stack, Table, Type, Value, Vectors,
};
use plumbline_abstract::layers::Exact;
use plumbline_semantics::dataflow::{self, ExecutionMap, Location};
use plumbline_semantics::program::Label;

use super::calculus::constant;

/// A run that does not fail.
pub(super) fn of_run(program: &Expression, run: &ExecutionMap) -> Run {
    let values = run.nodes().into_iter().filter_map(|(node, v)| {
        let Location::Expression(label) = node.location else { return None };
        let outwards = std::iter::successors(Some(node.stack), |&stack| Some(run.activation(stack)?.parent));
        let mut calls: Vec<_> =
            outwards.map(|call| stack(run, call)).filter(|call| !call.is_empty()).collect();
        calls.reverse();
        Some(((label, calls), value(run, v)))
    });
    let inputs = |v: &Value| match v {
        Value::Table(table) => table.iter().map(|(stack, input, _)| (stack.clone(), input.clone())).collect(),
        Value::Bottom | Value::Constant(..) => Vec::new(),
    };
    Walk { values: values.collect(), inputs, function: Value::Table(Vec::new()), nodes: OrdMap::new() }
        .all(program)
}

fn stack(run: &ExecutionMap, stack: plumbline_semantics::stack::Stack) -> Stack {
    run.stacks().sites(stack).map(|site| site.application).collect()
}

fn value(run: &ExecutionMap, v: &dataflow::Value) -> Value {
    match (v, v.constructor().and_then(constant)) {
        (dataflow::Value::Int(c), _) => Value::Constant(Sort::Int, c.clone()),
        (_, Some((sort, c))) => Value::Constant(sort, c),
        // The tuple of a call's one argument.
        (dataflow::Value::Data(arguments), _) => value(run, &arguments.fields()[0]),
        (dataflow::Value::Table(table), _) => Value::Table(
            table
                .entries()
                .map(|(s, it)| (stack(run, s), value(run, &it.input), value(run, &it.output)))
                .collect(),
        ),
        (dataflow::Value::Bottom, _) => Value::Bottom,
        (dataflow::Value::Array(_) | dataflow::Value::Top, _) => panic!("no run of the calculus has {v:?}"),
    }
}

pub(super) fn of_engine(program: &Expression, layer: &Exact<'_>) -> Map<Vectors> {
    let inputs =
        |t: &Type<Vectors>| t.calls().into_iter().map(|call| (call.clone(), t.entry(&call).0)).collect();
    let function = Type::Function(Table::new());
    Map(Walk { values: layer.as_defined(), inputs, function, nodes: OrdMap::new() }.all(program))
}

/// The types of the expressions, in a form that is the same for maps with the same `γ` on partial
/// vectors: each is strengthened with its scope, and each output with its input.
pub(super) fn completed<B: Base>(map: &Map<B>) -> Map<B> {
    fn outputs<B: Base>(depth: usize, t: Type<B>) -> Type<B> {
        let Type::Function(table) = t else { return t };
        let entries = table.into_iter().map(|(stack, (input, output))| {
            let output = output.strengthen(Name::Dependency(depth), &input);
            (stack, (outputs(depth, input), outputs(depth + 1, output)))
        });
        Type::Function(entries.collect())
    }
    let expressions = map.0.iter().filter(|(n, _)| matches!(n, Node::Expression(..)));
    Map(expressions.map(|(n, t)| (n.clone(), outputs(0, map.strengthen(t, n.environment())))).collect())
}

struct Walk<T> {
    values: BTreeMap<(Label, Vec<Stack>), T>,
    /// The calls in a table, with their inputs.
    inputs: fn(&T) -> Vec<(Stack, T)>,
    /// Stands at both `f`s of `let f = μf.λx.e`. These maps have one node for the two, with the calls of both.
    function: T,
    nodes: OrdMap<Node, T>,
}

impl<T: Clone> Walk<T> {
    fn all(mut self, program: &Expression) -> OrdMap<Node, T> {
        self.visit(program, &Environment::default(), &[]);
        self.nodes
    }

    fn visit(&mut self, e: &Expression, environment: &Environment, calls: &[Stack]) -> Option<T> {
        let own = self.values.get(&(e.label, calls.to_vec())).cloned();
        self.nodes.extend(own.clone().map(|own| (Node::Expression(e.label, environment.clone()), own)));
        let mut visit_all =
            |parts: &[&Expression]| parts.iter().for_each(|it| _ = self.visit(it, environment, calls));
        match &*e.form {
            Form::Constant(..) | Form::Variable(_) | Form::Failure => {}
            Form::Application(e_i, e_j) | Form::Operation(_, e_i, e_j) => visit_all(&[e_i, e_j]),
            Form::Conditional(e_i, e_j, e_k) => visit_all(&[e_i, e_j, e_k]),
            Form::Let(x, bound, body) => {
                let (n_x, inside) = environment.bind(*x, &calls.last().cloned().unwrap_or_default());
                let is_recursive = matches!(*bound.form, Form::Function { itself: Some(_), .. });
                let value = self.visit(bound, environment, calls);
                self.nodes
                    .extend(value.map(|it| (n_x, if is_recursive { self.function.clone() } else { it })));
                self.visit(body, &inside, calls);
            }
            Form::Function { itself, parameter, body } => {
                for (call, input) in own.iter().flat_map(self.inputs) {
                    let n_f = itself.map(|f| environment.bind(f, &call));
                    let (n_x, inside) = n_f.as_ref().map_or(environment, |it| &it.1).bind(*parameter, &call);
                    self.nodes.extend(n_f.map(|(n_f, _)| (n_f, self.function.clone())));
                    self.nodes.insert(n_x, input);
                    self.visit(body, &inside, &[calls, &[call]].concat());
                }
            }
        }
        own
    }
}
