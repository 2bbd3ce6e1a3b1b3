//! The types of a core program's variables, as the [`Type`]s that encode them.

use std::rc::Rc;

use super::Type;
use crate::program::{Constructor, CoreTypes, Former, Generalise, Program, Ty, Var};

/// A larger type is not written out.
const TYPE_SIZE: usize = 500;

/// The type of each variable, by [`Var::index`]. There is none where it is too costly to find, or in a program
/// that uses a recursive variant, which no [`Type`] encodes.
pub(super) fn variable_types(program: &Program) -> Vec<Option<Type>> {
    encode_all(program, CoreTypes::is_exact)
}

/// The types that name the parts of each variable, which also exist beside recursive variants. Such a variant is
/// unfolded once, and what it holds is a type variable.
#[doc(hidden)]
pub fn outlines(program: &Program) -> Vec<Option<Type>> {
    encode_all(program, |types| types.is_exact() || program.has_encodings())
}

fn encode_all<'p>(program: &'p Program, is_usable: impl Fn(&CoreTypes<'p>) -> bool) -> Vec<Option<Type>> {
    // A cell that starts with `None` does not hold every type of option.
    let generalise = if program.annex().has_rich_cells { Generalise::Restricted } else { Generalise::All };
    let types = program.is_typed().then(|| CoreTypes::infer(program, generalise));
    let types = types.flatten().filter(is_usable);
    let of = |types: &CoreTypes, x| encode(program, types, types.of_variable(x), &mut { TYPE_SIZE });
    (0..program.variables().len() as u32).map(|index| of(types.as_ref()?, Var(index))).collect()
}

fn encode(program: &Program, types: &CoreTypes, ty: Ty, room: &mut usize) -> Option<Type> {
    *room = room.checked_sub(1)?;
    let (former, parts) = match types.form(ty) {
        Ok(form) => form,
        Err(number) => return Some(Type::Variable(number)),
    };
    let mut parts =
        parts.iter().map(|&part| encode(program, types, part, room)).collect::<Option<Vec<_>>>()?;
    let constructors = || former.constructors(program.variant_types());
    let declared = |parts, join| nest(constructors().next()?, parts, join);
    if let Former::Variant(family) = former
        && let Some(recursion) = &program.variant_types()[family as usize].recursion
    {
        let unknown = Type::Variable(ty.number());
        let tuple =
            |width| nest(Constructor::Tuple(width), vec![unknown.clone(); width as usize], Type::pair);
        parts = recursion.widths.iter().map(|it| it.and_then(tuple).unwrap_or(unknown.clone())).collect();
    }
    Some(match former {
        Former::Int => Type::Int,
        Former::Unit | Former::Opaque(_) => Type::Unit,
        Former::List => Type::List(parts.pop()?.into()),
        Former::Array => Type::Array(parts.pop()?.into()),
        Former::Arrow => Type::Function(Rc::new(parts.try_into().ok()?)),
        Former::Tuple(_) => declared(parts, Type::pair)?,
        Former::Bool | Former::Variant(_) => {
            let payload = |case: Constructor| parts.get(case.row().tag as usize).filter(|_| case.arity() > 0);
            declared(
                constructors().map(|case| payload(case).cloned().unwrap_or(Type::Unit)).collect(),
                Type::sum,
            )?
        }
    })
}

fn nest(first: Constructor, parts: Vec<Type>, join: fn(Type, Type) -> Type) -> Option<Type> {
    let nested = parts.into_iter().rev().reduce(|rest, first| join(first, rest))?;
    Some(Type::Declared(first, nested.into()))
}
