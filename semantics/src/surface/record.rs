//! What a run shows to the outside: its result, and the value of each term on the way.

use std::ops::Range;

use super::declarations::Layout;
use super::scope::last_name;
use super::value::{Value, WRONG_SORT};
use super::{Ending, Interpreter, Step};
use crate::datum::Datum;
use crate::program::{Constructor, Declared, Program, RecordField, Span, Variant};
use crate::syntax::tree::{Term, TermKind};

/// A value of more parts than this is not recorded, unless it is the result.
pub const WATCHED_PARTS: usize = 32;

/// The parts and the levels of a result.
const RESULT_PARTS: usize = 4_000_000;
const LEVELS: usize = 500;

/// A term has had a value.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The term.
    pub place: Span,
    /// Its value, unless that is large, or holds an exception, a mutable field, or an array that may be changing.
    pub value: Option<Datum>,
    /// What a compiler may do to this evaluation.
    pub standing: Standing,
}

/// What a compiler may do to an [`Evaluation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Standing {
    /// It has called a function of the program, drawn or used an array, so it keeps its turn among such.
    Ordered,
    /// It may come earlier or later.
    Pure,
    /// It reads a variable, which a `match` or a `let` may take apart without an expression for it.
    Read,
    /// It may be left out, as it may come after an operand that ends the run.
    Optional,
}

/// The first constructor of the core whose type is `wanted`, given the constructor's own name.
fn first(program: &Program, wanted: impl Fn(&Declared, &str, Variant) -> bool) -> Option<Variant> {
    let mut all = program.variant_types().iter().flat_map(|family| &family.constructors);
    all.find(|(name, it)| wanted(program.declared(*it), last_name(name), *it)).map(|it| it.1)
}

/// The first constructor that has this name and as many fields. Without types, it stands for them all.
fn namesake(program: &Program, name: &str, fields: usize) -> Option<Variant> {
    first(program, |declared, own, variant| {
        matches!(declared, Declared::Variant | Declared::Exception)
            && own == name
            && variant.arity as usize == fields
    })
}

/// Likewise for a record.
fn record_like(program: &Program, layout: &Layout) -> Option<Variant> {
    first(program, |declared, _, _| matches!(declared, Declared::Record(own) if layout_of(own) == layout))
}

fn layout_of(fields: &[RecordField]) -> Vec<(&str, bool)> {
    fields.iter().map(|it| (last_name(&it.name), it.is_mutable)).collect()
}

fn first_of(program: &Program, kind: &Declared) -> Option<Variant> {
    first(program, |declared, _, _| declared == kind)
}

/// A value of the machine as this interpreter gives it, which knows a constructor by its name alone, a record
/// by its fields, and nothing of a value of an abstract type.
pub fn without_namesakes(program: &Program, mut datum: Datum) -> Datum {
    if let Datum::Data(Constructor::Variant(variant), fields) = &mut datum {
        let first = match program.declared(*variant) {
            Declared::Variant | Declared::Exception => {
                namesake(program, last_name(program.variant_name(*variant)), fields.len())
            }
            Declared::Record(own) => record_like(program, &layout_of(own)),
            Declared::Abstract => {
                *fields = vec![Datum::UNIT];
                first_of(program, &Declared::Abstract)
            }
            _ => None,
        };
        *variant = first.unwrap_or(*variant);
    }
    if let Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) = &mut datum {
        *parts = std::mem::take(parts).into_iter().map(|part| without_namesakes(program, part)).collect();
    }
    datum
}

impl<'a> Interpreter<'a> {
    pub(super) fn note(&mut self, term: &Term, value: Value<'a>, has_effect: bool) {
        let standing = match (&term.kind, value) {
            // Their values are those of their last terms.
            (
                TermKind::Let(..)
                | TermKind::Sequence(..)
                | TermKind::Match(..)
                | TermKind::Annotated(..)
                | TermKind::Try(..)
                | TermKind::Open(..),
                _,
            )
            | (_, Value::Function(_)) => return,
            (TermKind::String(_), _) if self.formats.contains(&term.span) => return,
            (TermKind::Variable(_), _) => Standing::Read,
            _ if has_effect => Standing::Ordered,
            _ => Standing::Pure,
        };
        let is_shown = |value| match value {
            Value::Array(_) => has_effect || matches!(term.kind, TermKind::Array(_)),
            Value::Variant(tag, _) => tag.exception.is_none(),
            Value::Record((layout, _)) => layout.iter().all(|field| !field.1),
            Value::Container(_) => false,
            _ => true,
        };
        let value = self.copy(value, LEVELS, &mut { WATCHED_PARTS }, &is_shown);
        self.record.evaluations.push(Evaluation { place: term.span, value, standing });
    }

    pub(super) fn mark(&self) -> usize {
        self.record.evaluations.len()
    }

    /// Evaluates an operand, after those that are recorded since `mark`.
    pub(super) fn beside<T>(&mut self, mark: usize, operand: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let others = mark..self.mark();
        operand(self).inspect_err(|_| self.excuse_all(others))
    }

    /// Lets these evaluations be left out, unless they have an effect.
    pub(super) fn excuse_all(&mut self, range: Range<usize>) {
        let movable = self.record.evaluations[range].iter_mut().filter(|it| it.standing != Standing::Ordered);
        movable.for_each(|evaluation| evaluation.standing = Standing::Optional);
    }

    pub(super) fn note_interruption(&mut self, term: &Term) {
        use TermKind::{Assert, If, Let, Match, Open, Sequence, Try, While};
        if !matches!(
            term.kind,
            Let(..) | Sequence(..) | If(..) | Match(..) | Try(..) | While(..) | Assert(_) | Open(..)
        ) {
            self.record.interrupted.insert(term.span);
        }
    }

    /// Lets the evaluation of `term`, if it is the latest, be left out.
    pub(super) fn excuse(&mut self, term: &Term) {
        if let Some(last) = self.record.evaluations.last_mut().filter(|last| last.place == term.span) {
            last.standing = Standing::Optional;
        }
    }

    pub(super) fn import(&self, input: &'a Datum) -> Step<Value<'a>> {
        let all = |items: &'a [Datum]| items.iter().map(|item| self.import(item)).collect::<Step<Vec<_>>>();
        match input {
            Datum::Int(number) => Ok(Value::Int(number)),
            Datum::Data(Constructor::Unit, _) => Ok(Value::Unit),
            Datum::Data(Constructor::Bool(truth), _) => Ok(Value::Bool(*truth)),
            Datum::Data(Constructor::Tuple(_), parts) => Ok(self.heap.tuple(&all(parts)?)),
            Datum::Data(Constructor::Variant(variant), field) => {
                self.constructed(*variant, all(field)?.pop())
            }
            Datum::List(items) => self.heap.list(&all(items)?),
            Datum::Array(items) => Ok(Value::Array(self.heap.cells(&all(items)?))),
            Datum::Data(Constructor::Nil | Constructor::Cons, _) | Datum::Function => Err(WRONG_SORT),
        }
    }

    /// The value that a constructor of the core stands for.
    fn constructed(&self, variant: Variant, field: Option<Value<'a>>) -> Step<Value<'a>> {
        let byte = |code: Value| u8::try_from(code.int()?).map_err(|_| Ending::Rejected.into());
        match (self.program.declared(variant), field) {
            (Declared::Char, Some(code)) => byte(code).map(Value::Char),
            (Declared::Text, Some(codes)) => {
                Ok(self.heap.string(&codes.elements().map(byte).collect::<Step<Vec<_>>>()?))
            }
            (Declared::Record(own), Some(all)) => {
                let parts = match all {
                    Value::Tuple(parts) if own.len() > 1 => parts,
                    _ => &[all],
                };
                let values = own.iter().zip(parts).map(|(field, &part)| match part {
                    Value::Array([cell]) if field.is_mutable => Ok(cell.get()),
                    _ if field.is_mutable => Err(Ending::Rejected.into()),
                    _ => Ok(part),
                });
                let layout = self.declarations.record(&Vec::from_iter(own.iter().map(|it| &*it.name)))?;
                Ok(self.heap.record(layout, &values.collect::<Step<Vec<_>>>()?))
            }
            _ => Ok(self.heap.variant(last_name(self.program.variant_name(variant)), field)),
        }
    }

    pub(super) fn export(&self, result: Value<'a>) -> Option<Datum> {
        self.copy(result, LEVELS, &mut { RESULT_PARTS }, &|_| true)
    }

    fn copy(
        &self,
        value: Value<'a>,
        levels: usize,
        room: &mut usize,
        is_shown: &dyn Fn(Value<'a>) -> bool,
    ) -> Option<Datum> {
        *room = room.checked_sub(1).filter(|_| levels > 0 && is_shown(value))?;
        // The parts are counted as the core has them.
        *room = room.checked_sub(match value {
            Value::Char(_) => 1,
            Value::String(bytes) => 1 + bytes.len(),
            Value::Record((layout, _)) => usize::from(layout.len() > 1),
            _ => 0,
        })?;
        let within =
            |variant: Option<Variant>, field| Some(Datum::Data(Constructor::Variant(variant?), vec![field]));
        let code = |code: &u8| Datum::Int((*code).into());
        let mut all = |parts: &mut dyn Iterator<Item = Value<'a>>| {
            parts.map(|part| self.copy(part, levels - 1, room, is_shown)).collect::<Option<Vec<_>>>()
        };
        Some(match value {
            Value::Unit => Datum::UNIT,
            Value::Bool(truth) => Datum::bool(truth),
            Value::Int(number) => Datum::Int(number.clone()),
            Value::Char(own) => within(first_of(self.program, &Declared::Char), code(&own))?,
            Value::String(_) if !self.program.is_typed() => return None,
            Value::String(bytes) => within(
                first_of(self.program, &Declared::Text),
                Datum::List(bytes.iter().map(code).collect()),
            )?,
            Value::Container(_) => within(first_of(self.program, &Declared::Abstract), Datum::UNIT)?,
            Value::Record(&(layout, cells)) => {
                let fields = all(&mut cells.iter().map(|cell| cell.get()))?.into_iter().zip(layout);
                let mut fields = Vec::from_iter(
                    fields.map(|(it, field)| if field.1 { Datum::Array(vec![it]) } else { it }),
                );
                let whole = match fields.len() {
                    1 => fields.remove(0),
                    count => Datum::Data(Constructor::Tuple(count as u32), fields),
                };
                within(record_like(self.program, layout), whole)?
            }
            Value::Tuple(parts) => {
                Datum::Data(Constructor::Tuple(parts.len() as u32), all(&mut parts.iter().copied())?)
            }
            Value::Nil | Value::Cons(..) => Datum::List(all(&mut value.elements())?),
            Value::Variant(tag, field) => {
                let variant = namesake(self.program, tag.name, field.iter().len())?;
                Datum::Data(Constructor::Variant(variant), all(&mut field.into_iter().copied())?)
            }
            Value::Array(cells) => Datum::Array(all(&mut cells.iter().map(|cell| cell.get()))?),
            Value::Function(_) => Datum::Function,
        })
    }
}
