//! The concretisation: each value at each node of a run is in the flow set of its abstract context.
//!
//! The run is the operational machine's. A closure, piece of data or array is abstracted to the node
//! that made it. A call's context is its closure's, with a memento from `Φ` that covers the argument.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{self, Call, Observer, Outcome, Shape, View};
use plumbline_semantics::program::{Expr, Label};
use plumbline_semantics::stack::Stack;
use rustc_hash::FxHashMap;

use crate::flows::term::Term;
use crate::flows::{Analysis, Base, Context, Curried, FlowSet, Node, Place, Value};

/// A run that an analysis covers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Covered {
    /// How the run ended.
    pub outcome: Outcome,
    /// How many base values were tested for membership.
    pub base_values: u64,
    /// How many closures were.
    pub closures: u64,
    /// How many pieces of data and arrays were.
    pub data: u64,
}

/// Something that happens in a run, and that an analysis leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what}")]
#[non_exhaustive]
pub struct Uncovered {
    /// Where it happens.
    pub node: Node,
    /// What is missing.
    pub what: &'static str,
    /// The abstraction of the concrete value.
    pub value: Option<Value>,
}

/// Runs the program, and checks the analysis against everything that happens. A run that is cut
/// short is checked as far as it goes.
pub fn cover_run(
    program: &Curried<'_>,
    analysis: &Analysis,
    stimulus: &Stimulus,
    fuel: u64,
) -> Result<Covered, Uncovered> {
    let core = program.program();
    let mut operand_of = vec![None; core.labels().len()];
    for label in core.labels() {
        if let Expr::Apply { function, arguments } = &core[label] {
            arguments.iter().chain([function]).for_each(|operand| operand_of[operand.index()] = Some(label));
        }
    }
    let mut shadow = Shadow {
        program,
        analysis,
        operand_of,
        bodies: FxHashMap::default(),
        sources: FxHashMap::default(),
        operands: Vec::new(),
        applications: Vec::new(),
        next: None,
        covered: Ok(Covered { outcome: Outcome::OutOfFuel, base_values: 0, closures: 0, data: 0 }),
    };
    let outcome = operational::observe(core, stimulus, fuel, &mut shadow);
    shadow.covered.map(|covered| Covered { outcome, ..covered })
}

/// Follows a run with the abstraction of each of its values and calls.
struct Shadow<'a> {
    program: &'a Curried<'a>,
    analysis: &'a Analysis,
    /// For each label, the application of which it is the function or an argument.
    operand_of: Vec<Option<Label>>,
    /// The body of each call, in its abstract context.
    bodies: FxHashMap<Stack, Node>,
    /// The abstraction of each value on the heap, by its identity.
    sources: FxHashMap<usize, Value>,
    operands: Vec<Value>,
    applications: Vec<Application>,
    /// What the last argument leads to: the body that is entered, or the function that is left.
    next: Option<Node>,
    covered: Result<Covered, Uncovered>,
}

/// An application that has its operands, and has passed some of the arguments.
struct Application {
    label: Label,
    context: Context,
    arguments: Vec<Value>,
    passed: usize,
}

impl Observer for Shadow<'_> {
    fn call(&mut self, call: &Call<'_>) {
        let point = self.program.point(self.program.program().lambda(call.lambda).1);
        match self.next.take().filter(|body| body.point == point) {
            Some(body) => drop(self.bodies.insert(call.stack, body)),
            None if self.covered.is_ok() => {
                let node = Node { point: self.program.point(call.lambda), context: Context::TOP };
                self.covered = Err(Uncovered { node, what: "another function is called", value: None });
            }
            None => {}
        }
    }

    fn value(&mut self, label: Label, stack: Stack, value: View<'_>) {
        if self.covered.is_ok()
            && let Err(uncovered) = self.evaluated(label, stack, value)
        {
            self.covered = Err(uncovered);
        }
    }
}

impl Shadow<'_> {
    fn evaluated(&mut self, label: Label, stack: Stack, view: View<'_>) -> Result<(), Uncovered> {
        let body = self.bodies.get(&stack).copied();
        let node = Node {
            point: self.program.point(label),
            context: body.map_or(Context::TOP, |body| body.context),
        };
        let value = self.abstraction(node, view)?;
        self.require_member(node, value)?;
        if body == Some(node) {
            return self.pass_arguments(value);
        }
        let Some(application) = self.operand_of[label.index()] else { return Ok(()) };
        self.operands.push(value);
        match &self.program.program()[application] {
            Expr::Apply { arguments, .. } if arguments.last() == Some(&label) => {
                let arguments = self.operands.split_off(self.operands.len() - arguments.len());
                self.applications.push(Application {
                    label: application,
                    context: node.context,
                    arguments,
                    passed: 0,
                });
                self.operands.pop().map_or(Ok(()), |function| self.pass_arguments(function))
            }
            _ => Ok(()),
        }
    }

    /// Goes on with the innermost application, until it enters a body or runs out of arguments.
    fn pass_arguments(&mut self, mut function: Value) -> Result<(), Uncovered> {
        while let Some(application) = self.applications.last_mut() {
            let Application { label, context, passed, .. } = *application;
            let Some(&argument) = application.arguments.get(passed) else {
                self.applications.pop();
                break;
            };
            application.passed += 1;
            if passed > 0 {
                self.require_member(
                    Node { point: self.program.passing(label, passed - 1), context },
                    function,
                )?;
            }
            // The machine is about to fail on anything else.
            let Value::Closure(closure) = function else { break };
            let site = Node { point: self.program.passing(label, passed), context };
            let what = "no memento of the call covers its argument";
            let body = self.enter(site, closure, argument).ok_or(Uncovered {
                node: site,
                what,
                value: Some(argument),
            })?;
            self.next = Some(body);
            if self.program.origin(body.point) != self.program.origin(closure.point) {
                break;
            }
            function = Value::Closure(body);
        }
        Ok(())
    }

    fn enter(&self, site: Node, closure: Node, argument: Value) -> Option<Node> {
        let (parameter, point) = self.program.function(closure.point)?;
        let cover = self.analysis.covers.get(&(site.at(self.program.application(site.point)?.1), closure))?;
        let memento =
            cover.iter().find(|&memento| self.holds(Place::Parameter(parameter, memento), argument))?;
        Some(Node { point, context: self.analysis.contexts.find(closure.context, memento)? })
    }

    /// A value that has not been seen before was made by this node.
    fn abstraction(&mut self, node: Node, view: View<'_>) -> Result<Value, Uncovered> {
        if let Some(&known) = self.sources.get(&view.identity()) {
            return Ok(known);
        }
        let shape = view.shape();
        let made = match (&shape, &self.program.program()[self.program.origin(node.point)]) {
            _ if let Some(sort) = base_sort(&shape) => return Ok(Value::Base(sort)),
            (_, Expr::Input(_)) => self.input(Place::Result(node), view),
            (Shape::Closure { lambda, .. }, Expr::Apply { .. }) => {
                self.next.take().filter(|rest| self.program.origin(rest.point) == *lambda).map(Value::Closure)
            }
            (Shape::Closure { .. }, _) => Some(Value::Closure(node)),
            (Shape::Array(_), _) => Some(Value::Array(node)),
            _ => Some(Value::Data(node)),
        };
        let value = made.ok_or(Uncovered { node, what: "a value has no abstraction", value: None })?;
        Ok(*self.sources.entry(view.identity()).or_insert(value))
    }

    /// Finds each part of an input among the forms that the analysis has for it.
    fn input(&mut self, place: Place, whole: View<'_>) -> Option<Value> {
        let mut pending = vec![(place, whole)];
        while let Some((place, view)) = pending.pop() {
            let shape = view.shape();
            let values = self.analysis.flows.get(&place).into_iter().flat_map(FlowSet::values);
            // Junk may have the same constructor, and fields that do not cover the input's.
            let mut values = values.filter(|value| match (place, value) {
                (Place::Result(input), Value::Data(form) | Value::Array(form)) => {
                    let own = self.program.term(input.point);
                    matches!(own, Term::OneOf(forms) if forms.iter().any(|&it| input.at(it) == *form))
                }
                _ => true,
            });
            let value = values.find(|&value| match (&shape, value) {
                (_, Value::Base(sort)) => base_sort(&shape) == Some(sort),
                (Shape::Data(head, _), _) => value.data(self.program).is_some_and(|data| data.0 == *head),
                (shape, _) => matches!((shape, value), (Shape::Array(_), Value::Array(_))),
            })?;
            match (shape, value) {
                (Shape::Array(elements), Value::Array(array)) => {
                    // The array's own place also has what the program writes, which may have the same constructors.
                    let Term::Primitive { operands, .. } = self.program.term(array.point) else {
                        return None;
                    };
                    let given = Place::Result(array.at(operands[1]));
                    let place =
                        |it: View<'_>| base_sort(&it.shape()).map_or(given, |_| Place::Elements(array));
                    pending.extend(elements.into_iter().map(|element| (place(element), element)));
                }
                (Shape::Data(_, fields), Value::Data(_)) => {
                    pending.extend(value.data(self.program)?.1.into_iter().map(Place::Result).zip(fields));
                }
                _ => {}
            }
            self.sources.insert(view.identity(), value);
        }
        self.sources.get(&whole.identity()).copied()
    }

    fn require_member(&mut self, node: Node, value: Value) -> Result<(), Uncovered> {
        if !self.holds(Place::Result(node), value) {
            return Err(Uncovered { node, what: "a value is not in its flow set", value: Some(value) });
        }
        if let Ok(covered) = &mut self.covered {
            *match value {
                Value::Base(_) => &mut covered.base_values,
                Value::Closure(_) => &mut covered.closures,
                Value::Data(_) | Value::Array(_) => &mut covered.data,
            } += 1;
        }
        Ok(())
    }

    fn holds(&self, place: Place, value: Value) -> bool {
        self.analysis.flows.get(&place).is_some_and(|set| set.contains(value))
    }
}

fn base_sort(shape: &Shape<'_>) -> Option<Base> {
    match shape {
        Shape::Int(_) => Some(Base::Int),
        Shape::Data(constructor, _) => Base::of(*constructor),
        _ => None,
    }
}
