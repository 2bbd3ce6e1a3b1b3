//! Twins: programs that differ from a given one in a single expression, and have the same ML types.

use std::collections::BTreeSet;

use plumbline_semantics::Int;
use plumbline_semantics::dataflow::{ExecutionMap, Value};
use plumbline_semantics::program::{
    Comparison, Constructor, Expr, FailureKind, Label, Location, MlType, Operator, Program, Role, TypeId, Var,
};

use crate::check::rule;
use crate::dice::Dice;

/// Up to `count` twins, each with the place of its change, which is one of `labels`, and words for it.
pub(super) fn draw(
    program: &Program,
    run: &ExecutionMap,
    labels: &BTreeSet<Label>,
    count: usize,
    dice: &mut Dice,
) -> Vec<(Label, String, Program)> {
    let scopes = scopes(program);
    let changes = labels.iter().flat_map(|&label| {
        let changes = changes(program, label, &scopes[label.index()]);
        changes.into_iter().map(move |(words, expr)| (words, (label, expr)))
    });
    let changes = changes.chain(labels.iter().flat_map(|&label| trespasses(program, run, label)));
    // A changed operand tests the rule of the expression that has it, and a last one how far that rule goes.
    let mut users = vec![(("other", None), false); program.labels().len()];
    for user in program.labels() {
        let mut operands = program[user].operands().peekable();
        while let Some(operand) = operands.next() {
            users[operand.index()] = (rule(program, user), operands.peek().is_none());
        }
    }
    let changes = changes.map(|(words, (label, expr))| ((words, users[label.index()]), (label, expr)));
    let twin = |((words, _), (label, expr))| {
        let mut twin = program.clone();
        twin.replace(label, expr);
        (label, format!(", with {words} here"), twin)
    };
    dice.spread(changes, count).into_iter().map(twin).collect()
}

/// For an operator that can fail, the operands that lie just outside what it allows.
fn trespasses(program: &Program, run: &ExecutionMap, label: Label) -> Vec<(&'static str, (Label, Expr))> {
    let Expr::Primitive { operator, operands } = &program[label] else { return Vec::new() };
    let set = |words, index: usize, value| (words, (operands[index], Expr::Integer(value)));
    let indices = |words| {
        let length = run.nodes().into_iter().find_map(|(node, value)| match value {
            Value::Array(length) if node.location == Location::Expression(operands[0]) => {
                Some(length.clone())
            }
            _ => None,
        });
        length.into_iter().chain([Int::NEG_ONE]).map(|index| set(words, 1, index)).collect()
    };
    match operator {
        Operator::Divide | Operator::Modulo => vec![set("a divisor of 0", 1, Int::ZERO)],
        Operator::ArrayMake => vec![set("a length of -1", 0, Int::NEG_ONE)],
        Operator::RandomInt => vec![set("a bound of -1", 0, Int::NEG_ONE), set("a bound of 0", 0, Int::ZERO)],
        Operator::ArrayGet => indices("a read out of bounds"),
        Operator::ArraySet => indices("a write out of bounds"),
        _ => Vec::new(),
    }
}

/// What may stand in the place of an expression.
fn changes(program: &Program, label: Label, scope: &im::Vector<Var>) -> Vec<(&'static str, Expr)> {
    let fail = ("a failure", Expr::Fail(FailureKind::Assertion));
    match &program[label] {
        Expr::Integer(value) => {
            let near = [value + Int::ONE, value - Int::ONE, -value].into_iter().filter(|near| near != value);
            near.map(|near| ("another integer", Expr::Integer(near))).chain([fail]).collect()
        }
        &Expr::Variable(variable) => {
            let fits = |other: &&Var| **other != variable && has_same_type(program, variable, **other);
            let words = match program.variable_type(variable).map(|id| program.ml_type(id)) {
                Some(MlType::Int) => "another integer variable",
                Some(MlType::Arrow(..)) => "another function",
                _ => "another variable",
            };
            scope.iter().filter(fits).map(|&other| (words, Expr::Variable(other))).chain([fail]).collect()
        }
        Expr::Primitive { operator, operands } => {
            let with =
                |&operator| ("another operator", Expr::Primitive { operator, operands: operands.clone() });
            let mut changes: Vec<_> = kin(*operator).iter().filter(|it| *it != operator).map(with).collect();
            if let ([left, right], [_, ..]) = (&operands[..], kin(*operator)) {
                let operands = vec![*right, *left];
                changes.push(("the operands swapped", Expr::Primitive { operator: *operator, operands }));
            }
            changes
        }
        &Expr::If { condition, consequent, alternative } => {
            vec![(
                "the branches swapped",
                Expr::If { condition, consequent: alternative, alternative: consequent },
            )]
        }
        Expr::Construct { constructor, fields } if fields.is_empty() => {
            let others = match *constructor {
                Constructor::Bool(value) => vec![Constructor::Bool(!value)],
                Constructor::Variant(variant) => {
                    let family = program.variant_types()[variant.family as usize].constructors.iter();
                    family
                        .filter(|it| it.1.arity == 0 && it.1 != variant)
                        .map(|it| Constructor::Variant(it.1))
                        .collect()
                }
                Constructor::Unit | Constructor::Tuple(_) | Constructor::Nil | Constructor::Cons => {
                    Vec::new()
                }
            };
            let with =
                |constructor| ("another constructor", Expr::Construct { constructor, fields: Vec::new() });
            others.into_iter().map(with).chain([fail]).collect()
        }
        _ => Vec::new(),
    }
}

/// The operators of the same type, for those whose two operands have one type.
fn kin(operator: Operator) -> &'static [Operator] {
    use Comparison::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    use Operator::{Add, Compare, Divide, Modulo, Multiply, Subtract};
    match operator {
        Add | Subtract | Multiply | Divide | Modulo => &[Add, Subtract, Multiply, Divide, Modulo],
        Compare(_) => &[
            Compare(Equal),
            Compare(NotEqual),
            Compare(Less),
            Compare(LessEqual),
            Compare(Greater),
            Compare(GreaterEqual),
        ],
        _ => &[],
    }
}

/// The checker relies on the types of a typed program, so a twin must keep them.
fn has_same_type(program: &Program, a: Var, b: Var) -> bool {
    let ground = program.variable_type(a).filter(|&id| is_ground(program, id));
    !program.is_typed() || ground.is_some() && ground == program.variable_type(b)
}

fn is_ground(program: &Program, id: TypeId) -> bool {
    let ty = program.ml_type(id);
    !matches!(ty, MlType::Variable { .. }) && ty.parts().into_iter().all(|part| is_ground(program, part))
}

/// The variables that each expression may use. The top level may not use the inputs.
pub(super) fn scopes(program: &Program) -> Vec<im::Vector<Var>> {
    let mut scopes = vec![im::Vector::new(); program.labels().len()];
    for label in program.labels().rev() {
        let parts = program[label].parts();
        for child in &parts {
            let defined = parts.iter().filter(|other| match other.role {
                Role::Recursion => true,
                Role::Definition => {
                    child.role == Role::Rest && !matches!(program[other.label], Expr::Input(_))
                }
                _ => other.label == child.label,
            });
            let mut scope = scopes[label.index()].clone();
            scope.extend(defined.flat_map(|other| other.variables).copied());
            scopes[child.label.index()] = scope;
        }
    }
    scopes
}
