//! How a certificate's file spells places, locations and heads.

use plumbline_semantics::program::{Constructor, Label, Location, Var, Variant};

use crate::refinement::vocabulary::{Head, Place, ROOT_LIMIT, Root};

/// The inverse of how a [`Place`] is displayed.
pub(super) fn parse_place(text: &str) -> Option<Place> {
    let (kind, numbers) = text.split_at_checked(1)?;
    let mut numbers = numbers.split('.').map(|number| number.parse::<u32>().ok());
    let index = numbers.next()?.filter(|&index| (index as usize) < ROOT_LIMIT)?;
    let root = match kind {
        "v" => Root::Subject(index),
        "e" => Root::Expression(Label(index)),
        "a" => Root::Arguments(Label(index)),
        "x" => Root::Variable(Var(index)),
        "t" => Root::Temporary(index),
        "n" => Root::Nested(index),
        _ => return None,
    };
    numbers.try_fold(root.into(), |whole: Place, field| whole.field(field?))
}

pub(super) fn show_location(location: Location) -> String {
    match location {
        Location::Expression(label) => format!("e{}", label.0),
        Location::Variable(variable) => format!("x{}", variable.0),
        Location::Intermediate(label, argument) => format!("e{}@{argument}", label.0),
    }
}

pub(super) fn parse_location(text: &str) -> Option<Location> {
    let (kind, rest) = text.split_at_checked(1)?;
    match (kind, rest.split_once('@')) {
        ("e", None) => Some(Location::Expression(Label(rest.parse().ok()?))),
        ("x", None) => Some(Location::Variable(Var(rest.parse().ok()?))),
        ("e", Some((label, argument))) => {
            Some(Location::Intermediate(Label(label.parse().ok()?), argument.parse().ok()?))
        }
        _ => None,
    }
}

pub(super) fn show_head(head: Head) -> String {
    match head {
        Head::Int => "int".to_owned(),
        Head::Array => "array".to_owned(),
        Head::Function(arity) => format!("function {arity}"),
        Head::Data(Constructor::Unit) => "()".to_owned(),
        Head::Data(Constructor::Nil) => "[]".to_owned(),
        Head::Data(Constructor::Cons) => "::".to_owned(),
        Head::Data(Constructor::Bool(value)) => value.to_string(),
        Head::Data(Constructor::Tuple(arity)) => format!("tuple {arity}"),
        Head::Data(Constructor::Variant(Variant { family, tag, arity })) => {
            format!("variant {family} {tag} {arity}")
        }
        Head::Node(Variant { family, tag, arity }, group) => format!("node {family} {tag} {arity} {group}"),
    }
}

pub(super) fn parse_head(text: &str) -> Option<Head> {
    let mut words = text.split(' ');
    let name = words.next()?;
    let numbers: Vec<u32> = words.map(|word| word.parse().ok()).collect::<Option<_>>()?;
    Some(match (name, &numbers[..]) {
        ("int", []) => Head::Int,
        ("array", []) => Head::Array,
        ("function", &[arity @ 1..=u32::MAX]) => Head::Function(arity),
        ("()", []) => Head::UNIT,
        ("[]", []) => Head::NIL,
        ("::", []) => Head::CONS,
        ("true" | "false", []) => Head::bool(name == "true"),
        ("tuple", &[arity @ 1..=u32::MAX]) => Head::Data(Constructor::Tuple(arity)),
        ("node", &[family, tag, arity @ 0..=1, group]) => Head::Node(Variant { family, tag, arity }, group),
        ("variant", &[family, tag, arity]) => {
            Head::Data(Constructor::Variant(Variant { family, tag, arity }))
        }
        _ => return None,
    })
}
