//! The reduction of operations on opaque values.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};

use super::{Form, Halt, Index, Opaque, Operation, Term, Value, World};
use crate::program::{Comparison, Constructor, FailureKind, Operator};
use crate::{INTEGER_BITS, Int};

const STUCK: Halt = fail(FailureKind::WrongSort);

const fn fail(kind: FailureKind) -> Halt {
    Halt::Failure(kind, None)
}

/// The result of an operation on values.
pub fn operate(operation: Operation, operands: &[Value], world: &mut World) -> Result<Value, Halt> {
    match (operation, operands) {
        (Operation::Operator(operator), _) => operator_on(operator, operands, world),
        (Operation::Build(Constructor::Cons), [_, tail]) if uncons(tail).is_err() => Err(STUCK),
        (Operation::Build(constructor), _) if constructor.arity() == operands.len() => {
            Ok(Form::Opaque(Opaque::Data(constructor, operands.to_vec())).into())
        }
        (Operation::Open(constructor), [data]) => Ok(match fields(constructor, data) {
            Some(fields) => Term::inject(Index::Second, Term::tuple(fields.iter().cloned())),
            None => Term::bool(false),
        }),
        (Operation::Fail(kind), _) => Err(fail(kind)),
        (Operation::Reject, _) => Err(Halt::Rejected),
        _ => Err(STUCK),
    }
}

fn fields(constructor: Constructor, value: &Value) -> Option<&[Value]> {
    match (constructor, value.form()) {
        (Constructor::Unit, Form::Unit) => Some(&[]),
        (Constructor::Bool(expected), _) if truth(value) == Ok(expected) => Some(&[]),
        (_, Form::Opaque(Opaque::Data(actual, fields))) if *actual == constructor => Some(fields),
        _ => None,
    }
}

fn operator_on(operator: Operator, operands: &[Value], world: &mut World) -> Result<Value, Halt> {
    use Operator::*;
    let integer = match (operator, operands) {
        (Add, [a, b]) => int(a)? + int(b)?,
        (Subtract, [a, b]) => int(a)? - int(b)?,
        (Multiply, [a, b]) => int(a)? * int(b)?,
        (Divide, [a, b]) => int(a)? / divisor(b)?,
        (Modulo, [a, b]) => int(a)? % divisor(b)?,
        (Negate, [a]) => -int(a)?.clone(),
        (Not, [a]) => return Ok(Term::bool(!truth(a)?)),
        (Compare(comparison), [a, b]) => {
            return Ok(Term::bool(decide(comparison, order(a, b, world)?)));
        }
        (ListLength, [list]) => length(list, world)?.into(),
        (ArrayMake, [length, element]) => return make(int(length)?, storable(element)?, world),
        (ArrayLength, [array]) => world.elements(address(array)?)?.len().into(),
        (ArrayGet, [array, index]) => {
            let (address, index) = cell(array, index, world)?;
            return Ok(world.elements(address)?[index].clone());
        }
        (ArraySet, [array, index, element]) => {
            let element = storable(element)?;
            let (address, index) = cell(array, index, world)?;
            world.write(address, index, element.clone());
            return Ok(Term::unit());
        }
        (RandomInt, [bound]) if *int(bound)? < Int::ZERO => return Err(fail(FailureKind::Raise)),
        (RandomInt, [bound]) => world.draw(int(bound)?)?,
        (RandomBool, []) => return Ok(Term::bool(world.draw(&2.into())?.is_one())),
        (Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) | ListLength, _)
        | (ArrayMake | ArrayLength | ArrayGet | ArraySet | RandomInt | RandomBool, _) => return Err(STUCK),
    };
    let bits = (&integer).unsigned_abs().bit_len();
    world.spend(if bits > INTEGER_BITS { u64::MAX } else { bits as u64 / 64 })?;
    Ok(Term::int(integer))
}

fn int(value: &Value) -> Result<&Int, Halt> {
    match value.form() {
        Form::Opaque(Opaque::Int(integer)) => Ok(integer),
        _ => Err(STUCK),
    }
}

fn divisor(value: &Value) -> Result<&Int, Halt> {
    if int(value)?.is_zero() { Err(fail(FailureKind::DivisionByZero)) } else { int(value) }
}

fn truth(value: &Value) -> Result<bool, Halt> {
    match value.form() {
        Form::Inject(index, payload) if matches!(payload.form(), Form::Unit) => Ok(*index == Index::Second),
        _ => Err(STUCK),
    }
}

/// The tail of a list, if it has one.
fn uncons(list: &Value) -> Result<Option<&Value>, Halt> {
    match list.form() {
        Form::Opaque(Opaque::Data(Constructor::Nil | Constructor::Cons, fields)) => Ok(fields.last()),
        _ => Err(STUCK),
    }
}

fn length(mut list: &Value, world: &mut World) -> Result<usize, Halt> {
    let mut length = 0;
    while let Some(tail) = uncons(list)? {
        world.spend(1)?;
        (list, length) = (tail, length + 1);
    }
    Ok(length)
}

fn address(array: &Value) -> Result<usize, Halt> {
    match array.form() {
        Form::Opaque(Opaque::Array(address)) => Ok(*address),
        _ => Err(STUCK),
    }
}

/// An element that is no number or constant comes in this, where a program's cells may hold such.
pub(super) const BOX: Constructor = Constructor::Tuple(1);

fn storable(value: &Value) -> Result<&Value, Halt> {
    if let Some([element]) = fields(BOX, value) {
        return Ok(element);
    }
    let base = matches!(value.form(), Form::Unit) || int(value).is_ok() || truth(value).is_ok();
    if base { Ok(value) } else { Err(STUCK) }
}

fn make(length: &Int, element: &Value, world: &mut World) -> Result<Value, Halt> {
    if *length < Int::ZERO {
        return Err(fail(FailureKind::NegativeLength));
    }
    let length = u32::try_from(length).or(Err(Halt::OutOfFuel))?;
    world.spend(u64::from(length) / 8)?;
    world.allocate(vec![element.clone(); length as usize])
}

fn cell(array: &Value, index: &Value, world: &World) -> Result<(usize, usize), Halt> {
    let (address, index) = (address(array)?, int(index)?);
    let length = world.elements(address)?.len();
    let index = usize::try_from(index).ok().filter(|&index| index < length);
    Ok((address, index.ok_or(fail(FailureKind::IndexOutOfBounds))?))
}

/// OCaml's structural order, which nested pairs and sums preserve.
fn order(left: &Value, right: &Value, world: &mut World) -> Result<Ordering, Halt> {
    let mut pending = vec![(left.clone(), right.clone())];
    while let Some((left, right)) = pending.pop() {
        world.spend(1)?;
        let (outermost, lefts, rights): (_, &[Value], &[Value]) = match (left.form(), right.form()) {
            (Form::Unit, Form::Unit) => continue,
            (Form::Pair(ts), Form::Pair(us)) => (Ordering::Equal, ts, us),
            (Form::Inject(i, t), Form::Inject(j, u)) => {
                (i.cmp(j), std::slice::from_ref(t), std::slice::from_ref(u))
            }
            (Form::Opaque(Opaque::Int(m)), Form::Opaque(Opaque::Int(n))) => (m.cmp(n), &[], &[]),
            (Form::Opaque(Opaque::Data(c, ts)), Form::Opaque(Opaque::Data(d, us))) if c.same_family(*d) => {
                (c.cmp(d), ts, us)
            }
            (Form::Opaque(Opaque::Array(a)), Form::Opaque(Opaque::Array(b))) => {
                let (ts, us) = (world.elements(*a)?, world.elements(*b)?);
                (ts.len().cmp(&us.len()), ts, us)
            }
            (Form::Lambda(..) | Form::Fix(..), Form::Lambda(..) | Form::Fix(..)) => {
                return Err(fail(FailureKind::Raise));
            }
            _ => return Err(STUCK),
        };
        if outermost != Ordering::Equal {
            return Ok(outermost);
        }
        pending.extend(lefts.iter().rev().cloned().zip(rights.iter().rev().cloned()));
    }
    Ok(Ordering::Equal)
}

fn decide(comparison: Comparison, order: Ordering) -> bool {
    use Comparison::{Equal, Greater, GreaterEqual, Less, LessEqual, NotEqual};
    match order {
        Ordering::Less => matches!(comparison, Less | LessEqual | NotEqual),
        Ordering::Equal => matches!(comparison, Equal | LessEqual | GreaterEqual),
        Ordering::Greater => matches!(comparison, Greater | GreaterEqual | NotEqual),
    }
}
