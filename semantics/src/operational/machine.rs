//! The transitions of the machine.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

use rustc_hash::FxHashMap;

use super::heap::{Heap, Object, Value};
use super::sharing::Sharing;
use super::{Call, Integers, Limit, Observer, Outcome};
use crate::Int;
use crate::datum::Stimulus;
use crate::program::{Constructor, Expr, Failure, FailureKind, Label, Program, Var};
use crate::stack::{Site, Stack, Stacks};

/// A step's result, or how the run ends instead.
pub(super) type Step<T> = Result<T, Outcome>;

enum State {
    Evaluate(Label, Stack),
    Return(Value),
}

/// What to do with a value. The stack is that of the call which the expression runs in.
enum Continuation {
    /// It is operand `index` of the expression. The earlier ones wait in `Machine::operands`.
    Operand { label: Label, stack: Stack, index: u32 },
    /// It is a function for the arguments from `first` on, which wait in `Machine::operands`.
    Surplus { label: Label, stack: Stack, first: u32, count: u32 },
    /// Show it to the observer as the value of the expression.
    Report { label: Label, stack: Stack },
}

pub(super) struct Machine<'a> {
    pub(super) program: &'a Program,
    stimulus: &'a Stimulus,
    pub(super) heap: Heap,
    pub(super) stacks: Stacks,
    /// The environment: a variable is bound in its own call or in one that lexically encloses it.
    bindings: FxHashMap<(Var, Stack), Value>,
    enclosing: FxHashMap<Stack, Stack>,
    continuations: Vec<Continuation>,
    operands: Vec<Value>,
    pub(super) drawn: usize,
    pub(super) fuel: u64,
    pub(super) integers: Integers,
    pub(super) limit: Limit,
    pub(super) overflow: Option<Label>,
    pub(super) sharing: Sharing,
    pub(super) output: Vec<u8>,
}

pub(super) fn fail(label: Label, kind: FailureKind) -> Outcome {
    Outcome::Failure(Failure { label, kind })
}

/// The subexpressions that are evaluated before an expression acts.
fn operand(expr: &Expr, index: usize) -> Option<Label> {
    match expr {
        Expr::Apply { function, arguments } => [function].into_iter().chain(arguments).nth(index).copied(),
        Expr::Primitive { operands, .. } | Expr::Construct { fields: operands, .. } => {
            operands.get(index).copied()
        }
        Expr::Let { bound: only, .. }
        | Expr::If { condition: only, .. }
        | Expr::Case { scrutinee: only, .. } => (index == 0).then_some(*only),
        Expr::Lambda { .. } | Expr::LetRec { .. } => None,
        Expr::Integer(_) | Expr::Variable(_) | Expr::Fail(_) | Expr::Input(_) | Expr::Reject => None,
    }
}

impl<'a> Machine<'a> {
    pub(super) fn new(program: &'a Program, stimulus: &'a Stimulus, fuel: u64) -> Self {
        Self {
            program,
            stimulus,
            heap: Heap::default(),
            stacks: Stacks::default(),
            bindings: FxHashMap::default(),
            enclosing: FxHashMap::default(),
            continuations: Vec::new(),
            operands: Vec::new(),
            drawn: 0,
            fuel,
            integers: Integers::Unbounded,
            limit: Limit::Fuel,
            overflow: None,
            sharing: Sharing::default(),
            output: Vec::new(),
        }
    }

    pub(super) fn run<O: Observer>(&mut self, observer: &mut O) -> Outcome {
        let mut state = State::Evaluate(self.program.root(), Stack::EMPTY);
        loop {
            let next = match state {
                State::Evaluate(label, stack) => self.spend(1).and_then(|()| {
                    if O::VALUES {
                        self.continuations.push(Continuation::Report { label, stack });
                    }
                    self.advance(label, stack, 0, observer)
                }),
                State::Return(value) => self.resume(value, observer),
            };
            match next {
                Ok(next) => state = next,
                Err(outcome) => return outcome,
            }
        }
    }

    pub(super) fn spend(&mut self, cost: u64) -> Step<()> {
        self.fuel = self.fuel.checked_sub(cost).ok_or(Outcome::OutOfFuel)?;
        Ok(())
    }

    pub(super) fn stop_at(&mut self, limit: Limit) -> Outcome {
        self.limit = limit;
        Outcome::OutOfFuel
    }

    /// The test of a precondition is in tail position, so its continuation is the outermost one.
    pub(super) fn is_in_precondition(&self) -> bool {
        let tests = &self.program.annex().preconditions;
        matches!(self.continuations.first(), Some(Continuation::Operand { label, .. }) if tests.contains(label))
    }

    /// Whether a definition of the top level is being evaluated. The call of `main` is in tail position.
    pub(super) fn is_in_top_level(&self) -> bool {
        let outermost = self.continuations.iter().find(|it| !matches!(it, Continuation::Report { .. }));
        matches!(outermost, Some(Continuation::Operand { label, stack, .. })
            if *stack == Stack::EMPTY && !self.program.annex().preconditions.contains(label))
    }

    pub(super) fn draw(&mut self) -> Int {
        self.drawn += 1;
        self.stimulus.draws.get(self.drawn - 1).cloned().unwrap_or_default()
    }

    fn resume(&mut self, value: Value, observer: &mut impl Observer) -> Step<State> {
        match self.continuations.pop() {
            None => Err(self
                .heap
                .view(value)
                .to_datum()
                .map_or_else(|| self.stop_at(Limit::ResultSize), Outcome::Value)),
            Some(Continuation::Operand { label, stack, index }) => {
                self.operands.push(value);
                self.advance(label, stack, index + 1, observer)
            }
            Some(Continuation::Surplus { label, stack, first, count }) => {
                let arguments = self.take_operands(count);
                self.apply(label, stack, first, value, arguments, observer)
            }
            Some(Continuation::Report { label, stack }) => {
                observer.value(label, stack, self.heap.view(value));
                Ok(State::Return(value))
            }
        }
    }

    fn take_operands(&mut self, count: u32) -> Vec<Value> {
        self.operands.split_off(self.operands.len() - count as usize)
    }

    /// Evaluates operand `index`, or acts if there is none left.
    fn advance(
        &mut self,
        label: Label,
        stack: Stack,
        index: u32,
        observer: &mut impl Observer,
    ) -> Step<State> {
        if let Some(next) = operand(&self.program[label], index as usize) {
            self.continuations.push(Continuation::Operand { label, stack, index });
            return Ok(State::Evaluate(next, stack));
        }
        let operands = self.take_operands(index);
        self.reduce(label, stack, operands, observer)
    }

    // ANCHOR: reduce
    fn reduce(
        &mut self,
        label: Label,
        stack: Stack,
        mut operands: Vec<Value>,
        observer: &mut impl Observer,
    ) -> Step<State> {
        let wrong_sort = fail(label, FailureKind::WrongSort);
        Ok(match &self.program[label] {
            Expr::Integer(value) => State::Return(self.heap.allocate(Object::Int(value.clone()))),
            Expr::Variable(variable) => State::Return(self.look_up(*variable, stack)),
            Expr::Lambda { .. } => State::Return(self.close(label, stack)),
            Expr::Apply { .. } => {
                let function = operands.remove(0);
                self.apply(label, stack, 0, function, operands, observer)?
            }
            Expr::Let { variable, body, .. } => {
                self.bind(&[*variable], &operands, stack);
                State::Evaluate(*body, stack)
            }
            Expr::LetRec { bindings, body } => {
                for &(variable, lambda) in bindings {
                    let closure = self.close(lambda, stack);
                    observer.value(lambda, stack, self.heap.view(closure));
                    self.bind(&[variable], &[closure], stack);
                }
                State::Evaluate(*body, stack)
            }
            Expr::If { consequent, alternative, .. } => {
                let Object::Data(Constructor::Bool(truth), _) = self.heap.get(operands[0]) else {
                    return Err(wrong_sort);
                };
                State::Evaluate(if *truth { *consequent } else { *alternative }, stack)
            }
            Expr::Primitive { operator, .. } => State::Return(self.operate(label, *operator, &operands)?),
            Expr::Construct { constructor, .. } => {
                State::Return(self.construct(label, *constructor, operands)?)
            }
            Expr::Case { arms, default, .. } => {
                if let Object::Data(constructor, fields) = self.heap.get(operands[0])
                    && let Some(arm) = arms.iter().find(|arm| arm.constructor == *constructor)
                {
                    self.bind(&arm.fields, &fields.clone(), stack);
                    State::Evaluate(arm.body, stack)
                } else {
                    State::Evaluate(default.ok_or(wrong_sort)?, stack)
                }
            }
            Expr::Fail(kind) => return Err(fail(label, *kind)),
            Expr::Input(index) => {
                let input = self.stimulus.inputs.get(*index).filter(|input| self.program.admits(input));
                let input = input.and_then(|input| self.heap.import(input));
                State::Return(self.given(input.ok_or(Outcome::Rejected)?))
            }
            Expr::Reject => return Err(Outcome::Rejected),
        })
    }
    // ANCHOR_END: reduce

    fn apply(
        &mut self,
        label: Label,
        stack: Stack,
        first: u32,
        function: Value,
        mut arguments: Vec<Value>,
        observer: &mut impl Observer,
    ) -> Step<State> {
        let (Object::Closure { arity, .. } | Object::Partial { arity, .. }) = *self.heap.get(function) else {
            return Err(fail(label, FailureKind::WrongSort));
        };
        let given = arguments.len() as u32;
        let site = Site { application: label, first, partial: given < arity };
        if site.partial {
            let partial =
                Object::Partial { site, function, arguments: arguments.into(), arity: arity - given };
            return Ok(State::Return(self.heap.allocate(partial)));
        }
        if given > arity {
            self.operands.extend(arguments.drain(arity as usize..));
            self.continuations.push(Continuation::Surplus {
                label,
                stack,
                first: first + arity,
                count: given - arity,
            });
        }
        let stack = self.stacks.push(site, stack);
        Ok(self.enter(function, arguments, stack, observer))
    }

    fn enter(
        &mut self,
        mut function: Value,
        mut arguments: Vec<Value>,
        mut stack: Stack,
        observer: &mut impl Observer,
    ) -> State {
        while let Object::Partial { site, function: inner, arguments: earlier, .. } = self.heap.get(function)
        {
            arguments.splice(0..0, earlier.iter().copied());
            stack = self.stacks.push(*site, stack);
            function = *inner;
        }
        let Object::Closure { lambda, frame: parent, .. } = *self.heap.get(function) else {
            unreachable!("a partial application holds a function")
        };
        let (parameters, body) = self.program.lambda(lambda);
        self.enclosing.insert(stack, parent);
        self.bind(parameters, &arguments, stack);
        let arguments = arguments.iter().map(|&argument| self.heap.view(argument)).collect();
        observer.call(&Call { lambda, stack, parent, arguments, stacks: &self.stacks });
        State::Evaluate(body, stack)
    }

    fn close(&mut self, lambda: Label, frame: Stack) -> Value {
        let arity = self.program.lambda(lambda).0.len() as u32;
        self.heap.allocate(Object::Closure { lambda, arity, frame })
    }

    fn construct(&mut self, label: Label, constructor: Constructor, fields: Vec<Value>) -> Step<Value> {
        if constructor == Constructor::Cons {
            self.list(label, fields[1])?;
        }
        Ok(self.heap.allocate(Object::Data(constructor, fields.into())))
    }

    fn bind(&mut self, variables: &[Var], values: &[Value], stack: Stack) {
        self.bindings
            .extend(variables.iter().zip(values).map(|(&variable, &value)| ((variable, stack), value)));
    }

    fn look_up(&self, variable: Var, stack: Stack) -> Value {
        std::iter::successors(Some(stack), |stack| self.enclosing.get(stack).copied())
            .find_map(|stack| self.bindings.get(&(variable, stack)).copied())
            .expect("programs are closed")
    }
}
