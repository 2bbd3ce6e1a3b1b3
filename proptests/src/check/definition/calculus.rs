//! A core program as an expression of the definition's calculus.

use plumbline_abstract::definition::{Expression, Form, Operation, Sort};
use plumbline_semantics::Int;
use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Expr, Label, Operator, Program};

/// An expression of the core, with the inputs of `main` as constants, if it is in the calculus.
pub(super) fn expression(program: &Program, label: Label, inputs: &[Datum]) -> Option<Expression> {
    let part = |label: &Label| expression(program, *label, inputs);
    let form = match &program[label] {
        Expr::Integer(value) => Form::Constant(Sort::Int, value.clone()),
        Expr::Construct { constructor, .. } => constant(*constructor).map(|(s, c)| Form::Constant(s, c))?,
        Expr::Input(index) => match inputs.get(*index)? {
            Datum::Int(value) => Form::Constant(Sort::Int, value.clone()),
            Datum::Data(constructor, _) => constant(*constructor).map(|(s, c)| Form::Constant(s, c))?,
            Datum::List(_) | Datum::Array(_) | Datum::Function => return None,
        },
        Expr::Variable(variable) => Form::Variable(*variable),
        Expr::Apply { function, arguments } => Form::Application(part(function)?, part(only(arguments)?)?),
        Expr::Lambda { parameters, body } => {
            Form::Function { itself: None, parameter: *only(parameters)?, body: part(body)? }
        }
        Expr::If { condition, consequent, alternative } => {
            Form::Conditional(part(condition)?, part(consequent)?, part(alternative)?)
        }
        Expr::Primitive { operator, operands } => {
            let operation = match operator {
                Operator::Add => Operation::Add,
                Operator::Subtract => Operation::Subtract,
                Operator::Multiply => Operation::Multiply,
                Operator::Compare(comparison) => Operation::Compare(*comparison),
                _ => return None,
            };
            Form::Operation(operation, part(&operands[0])?, part(&operands[1])?)
        }
        Expr::Let { variable, bound, body } => Form::Let(*variable, part(bound)?, part(body)?),
        // `let rec f = λx.e in b` is `let f = μf.λx.e in b`.
        Expr::LetRec { bindings, body } => {
            let (name, function) = only(bindings)?;
            let mut function = part(function)?;
            if let Form::Function { itself, .. } = &mut *function.form {
                *itself = Some(*name);
            }
            Form::Let(*name, function, part(body)?)
        }
        Expr::Fail(_) => Form::Failure,
        Expr::Case { .. } | Expr::Reject => return None,
    };
    Some(Expression { label, form: Box::new(form) })
}

/// The sort and the number of a constructor that is a constant.
pub(super) fn constant(constructor: Constructor) -> Option<(Sort, Int)> {
    if let Constructor::Bool(value) = constructor {
        return Some((Sort::Bool, value.into()));
    }
    (constructor == Constructor::Unit).then_some((Sort::Unit, Int::ZERO))
}

fn only<T>(items: &[T]) -> Option<&T> {
    items.first().filter(|_| items.len() == 1)
}
