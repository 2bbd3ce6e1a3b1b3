//! The situations in which analysers go wrong, as in `examples/pitfalls`, arise by chance.

use std::mem::{Discriminant, discriminant};

use plumbline_proptests::generate::{Case, Settings};
use plumbline_semantics::datum::Datum;
use plumbline_semantics::operational::{Call, Observer, Shape, View, observe, run};
use plumbline_semantics::program::{Constructor, Expr, Label, Operator, Program, Var};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::{Int, Options, Order, load};

use crate::{cases, loaded};

const FUEL: u64 = 1_000;

/// Whether a function is called with a closure that an earlier call of the same function made.
pub(crate) fn passes_a_closure_to_itself(case: &Case, program: &Program) -> bool {
    struct Calls(Vec<(Label, Stack)>, bool);
    impl Observer for Calls {
        fn call(&mut self, call: &Call<'_>) {
            self.1 |= call.arguments.iter().any(|argument| {
                matches!(argument.shape(), Shape::Closure { frame, .. } if self.0.contains(&(call.lambda, frame)))
            });
            self.0.push((call.lambda, call.stack));
        }
    }
    case.stimuli.iter().any(|stimulus| {
        let mut calls = Calls(vec![], false);
        observe(program, stimulus, FUEL, &mut calls);
        calls.1
    })
}

/// The integers of one run in order, and the form of the first argument of each call.
#[derive(Default)]
struct Log {
    integers: Vec<(Label, Stack, Int)>,
    arguments: Vec<(Label, Option<Discriminant<Datum>>)>,
}

impl Observer for Log {
    fn call(&mut self, call: &Call<'_>) {
        self.arguments.push((call.lambda, call.arguments[0].to_datum().as_ref().map(discriminant)));
    }

    fn value(&mut self, label: Label, stack: Stack, value: View<'_>) {
        if let Shape::Int(value) = value.shape() {
            self.integers.push((label, stack, value.clone()));
        }
    }
}

fn in_some_run(case: &Case, program: &Program, holds: impl Fn(&Log) -> bool) -> bool {
    case.stimuli.iter().any(|stimulus| {
        let mut log = Log::default();
        observe(program, stimulus, FUEL, &mut log);
        holds(&log)
    })
}

/// The labels of operand `index` of each use of `wanted`.
fn operands(program: &Program, wanted: Operator, index: usize) -> Vec<Label> {
    let operand = |label| match &program[label] {
        Expr::Primitive { operator, operands } if *operator == wanted => Some(operands[index]),
        _ => None,
    };
    program.labels().filter_map(operand).collect()
}

fn has_negative_operand(case: &Case, program: &Program, operator: Operator, index: usize) -> bool {
    let labels = operands(program, operator, index);
    in_some_run(case, program, |log| log.integers.iter().any(|it| labels.contains(&it.0) && it.2 < Int::ZERO))
}

fn calls_a_function_at_two_types(case: &Case, program: &Program) -> bool {
    in_some_run(case, program, |Log { arguments, .. }| {
        arguments.iter().any(|one| arguments.iter().any(|other| one.0 == other.0 && one.1 != other.1))
    })
}

fn reads_what_another_call_wrote(case: &Case, program: &Program) -> bool {
    let written = operands(program, Operator::ArraySet, 2);
    let is_read = |label| matches!(program[label], Expr::Primitive { operator: Operator::ArrayGet, .. });
    in_some_run(case, program, |Log { integers, .. }| {
        let mut writes = integers.iter().enumerate().filter(|(_, write)| written.contains(&write.0));
        writes.any(|(time, write)| {
            integers[time..].iter().any(|read| is_read(read.0) && read.1 != write.1 && read.2 == write.2)
        })
    })
}

fn takes_two_elements_of_a_list(_: &Case, program: &Program) -> bool {
    let matches = program.labels().filter_map(|label| match &program[label] {
        Expr::Case { scrutinee, arms, .. } => Some((
            &program[*scrutinee],
            arms.iter().find(|arm| arm.constructor == Constructor::Cons)?.fields[1],
        )),
        _ => None,
    });
    let matches: Vec<_> = matches.collect();
    matches.iter().any(|(_, tail)| matches.iter().any(|(list, _)| **list == Expr::Variable(*tail)))
}

fn tests_a_bound_boolean(_: &Case, program: &Program) -> bool {
    let tested = |variable: Var| {
        let is_test = |label| matches!(program[label], Expr::If { condition, .. } if program[condition] == Expr::Variable(variable));
        program.variables()[variable.index()].from_source && program.labels().any(is_test)
    };
    program.labels().any(|label| matches!(program[label], Expr::Let { variable, .. } if tested(variable)))
}

fn has_bounds_that_add_up_past_63_bits(_: &Case, program: &Program) -> bool {
    let bounds = program.labels().filter_map(|label| match &program[label] {
        Expr::Primitive { operator: Operator::Compare(_), operands } => match &program[operands[1]] {
            Expr::Integer(bound) => Some(bound),
            _ => None,
        },
        _ => None,
    });
    let sum: Int = bounds.sum();
    i64::try_from(sum).is_err()
}

fn depends_on_the_order_of_operands(case: &Case, program: &Program) -> bool {
    let other = load(&case.text, &Options::default().with_types(true).with_order(Order::Papers)).unwrap();
    case.stimuli.iter().any(|stimulus| {
        use plumbline_semantics::operational::Outcome::{Failure, OutOfFuel};
        match (run(program, stimulus, FUEL), run(&other, stimulus, 4 * FUEL)) {
            (OutOfFuel, _) => false,
            (Failure(ours), Failure(theirs)) => program.span(ours.label) != other.span(theirs.label),
            (ours, theirs) => ours != theirs,
        }
    })
}

#[test]
fn each_kind_occurs_in_at_least_one_program_in_two_hundred() {
    type Kind = (&'static str, fn(&Case, &Program) -> bool);
    let kinds: [Kind; 9] = [
        ("a closure of an earlier call", passes_a_closure_to_itself),
        ("one function at two types", calls_a_function_at_two_types),
        ("a negative divisor", |case, program| has_negative_operand(case, program, Operator::Divide, 1)),
        ("a negative remainder", |case, program| has_negative_operand(case, program, Operator::Modulo, 0)),
        ("a write seen by another call", reads_what_another_call_wrote),
        ("two elements of a list", takes_two_elements_of_a_list),
        ("a bound boolean", tests_a_bound_boolean),
        ("bounds past 63 bits", has_bounds_that_add_up_past_63_bits),
        ("the order of operands", depends_on_the_order_of_operands),
    ];
    let all: Vec<_> = cases(600, Settings::default()).map(|case| (loaded(&case), case)).collect();
    let counts =
        kinds.map(|(name, shows)| (name, all.iter().filter(|(program, case)| shows(case, program)).count()));
    println!("of {} programs: {counts:?}", all.len());
    assert!(counts.iter().all(|(_, count)| count * 200 >= all.len()), "{counts:?}");
}
