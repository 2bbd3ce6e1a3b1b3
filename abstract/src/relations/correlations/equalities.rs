//! Reads a correlation as equalities between places, in the terms of the source program.
//!
//! `p.2` is the second component of the tuple `p`, and `r.x` a field of a record. `o@Some` is the payload of `o`, and an equality
//! that mentions it holds whenever `o` has that constructor. `result` is what a definition gives
//! once it has the parameters that are written in it.

use plumbline_semantics::program::{Constructor, Declared, Expr, Label, Program, RETURNED, RecordField, Var};
use plumbline_semantics::stable::{Index, Name, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Correlation::{self, Equal, Function};
use super::Path;
use super::projection::Fork;
use crate::names::Names;
use crate::relations::pointwise::{Pointwise, Side};

/// A part of a named value.
#[derive(Clone)]
struct Place<'a> {
    text: String,
    of_type: Option<&'a Type>,
    /// Between the nested pairs or sums of one source type: its first constructor, and how many of
    /// its components or cases have been passed.
    within: Option<(Constructor, usize)>,
    /// The innermost case on the way here, such as `o is Some`.
    condition: Option<String>,
    /// The names of the components, if the tuple here is that of a record.
    fields: &'a [RecordField],
    /// Whether the source has no such part, as for the site of a raise.
    is_hidden: bool,
}

struct Reader<'a> {
    program: &'a Program,
    parameters: Vec<String>,
    /// The names that patterns give to parts of parameters.
    aliases: FxHashMap<String, String>,
    /// Each equality, with the condition under which it holds.
    found: Vec<(String, Option<String>)>,
}

pub(super) fn equalities(
    program: &Program,
    names: &Names,
    types: &[Option<Type>],
    (variable, lambda): (Var, Option<Label>),
    relation: &Pointwise<Correlation>,
    is_definition: impl Fn(Name) -> bool,
) -> Vec<String> {
    let reader = |unusable: &FxHashSet<_>| {
        let (parameters, aliases, found) = Default::default();
        let mut reader = Reader { program, parameters, aliases, found };
        let bound = reader.name_parameters(lambda, unusable);
        (reader, bound)
    };
    // Parameters that share a name go by their positions.
    let mut taken = FxHashSet::from_iter(["result", "_"]);
    let repeated = reader(&taken).1.into_iter().filter(|name| !taken.insert(name));
    let (mut reader, _) = reader(&repeated.chain(["result", "_"]).collect());
    let result = reader.place("result".into(), types[variable.index()].as_ref());
    reader.read(relation.this(), None, &result, 0, None);
    for (x, correlation) in relation.variables().filter(|(x, _)| is_definition(*x)) {
        let name = names.name(Var(x.0), names.top_level(), &|name| taken.contains(name));
        let earlier = reader.place(name, types[Var(x.0).index()].as_ref());
        reader.read(correlation, Some(&earlier), &result, 0, None);
    }
    let always: FxHashSet<_> =
        reader.found.iter().filter(|found| found.1.is_none()).map(|found| &found.0).collect();
    let mut seen = FxHashSet::default();
    let lines = reader.found.iter().filter_map(|(equality, condition)| match condition {
        Some(condition) => (!always.contains(equality)).then(|| format!("{equality} if {condition}")),
        None => Some(equality.clone()),
    });
    lines.filter(|line| seen.insert(line.clone())).collect()
}

impl<'a> Reader<'a> {
    /// Follows the start of a function: its parameters, and the tuple patterns that take them apart.
    /// Gives the names that they bind.
    fn name_parameters(&mut self, mut next: Option<Label>, unusable: &FxHashSet<&str>) -> Vec<&'a str> {
        let program = self.program;
        let (mut places, mut bound) = (FxHashMap::default(), Vec::new());
        let mut source_name = |x: Var| {
            let name = program.variables()[x.index()].from_source.then(|| program.name(x))?;
            bound.push(name);
            (!unusable.contains(name)).then(|| name.to_owned())
        };
        while let Some(label) = next {
            let place_of = |label: Label| match program[label] {
                Expr::Variable(x) => places.get(&x).cloned(),
                _ => None::<String>,
            };
            next = match &program[label] {
                Expr::Lambda { parameters, body } => {
                    for &x in parameters {
                        let name =
                            source_name(x).unwrap_or_else(|| format!("#{}", self.parameters.len() + 1));
                        places.insert(x, name.clone());
                        self.parameters.push(name);
                    }
                    Some(*body)
                }
                Expr::Case { scrutinee, arms, .. }
                    if let (Some(tuple), [arm]) = (place_of(*scrutinee), &arms[..])
                        && matches!(arm.constructor, Constructor::Tuple(_))
                        && tuple.starts_with('#') =>
                {
                    for (position, &x) in arm.fields.iter().enumerate() {
                        let place = format!("{tuple}.{}", position + 1);
                        self.aliases.extend(source_name(x).map(|name| (place.clone(), name)));
                        places.insert(x, place);
                    }
                    Some(arm.body)
                }
                Expr::Let { variable, bound, body }
                    if let Some(place) = place_of(*bound).filter(|place| place.starts_with('#')) =>
                {
                    self.aliases.extend(source_name(*variable).map(|name| (place.clone(), name)));
                    places.insert(*variable, place);
                    Some(*body)
                }
                _ => None,
            };
        }
        bound
    }

    fn place(&self, text: String, of_type: Option<&'a Type>) -> Place<'a> {
        self.settle(Place { text, of_type, within: None, condition: None, fields: &[], is_hidden: false })
    }

    /// Enters the encoding of a source type, and leaves it if only its last part remains.
    fn settle(&self, mut place: Place<'a>) -> Place<'a> {
        if let Some(alias) = self.aliases.get(&place.text).filter(|_| place.within.is_none()) {
            place.text = alias.clone();
        }
        match (place.within, place.of_type) {
            (None, Some(Type::Declared(first, encoding))) => {
                self.settle(Place { within: Some((*first, 0)), of_type: Some(encoding), ..place })
            }
            (Some((first, passed)), _) if passed + 1 == self.part_count(first) => {
                self.name_part(place, first, passed)
            }
            _ => place,
        }
    }

    fn part_count(&self, first: Constructor) -> usize {
        if let Constructor::Tuple(arity) = first {
            return arity as usize;
        }
        first.row().former.constructors(self.program.variant_types()).len()
    }

    fn name_part(&self, place: Place<'a>, first: Constructor, position: usize) -> Place<'a> {
        let place = Place { within: None, ..place };
        let name = match first {
            Constructor::Variant(variant)
                if *self.program.declared(variant) != Declared::Variant
                    && *self.program.declared(variant) != Declared::Exception =>
            {
                return self.settle(match self.program.declared(variant) {
                    Declared::Record(fields) if fields.len() == 1 => {
                        Place { text: fields[0].of(&place.text), ..place }
                    }
                    Declared::Record(fields) => Place { fields, ..place },
                    Declared::Outcome if position == RETURNED as usize => place,
                    Declared::Outcome => Place { is_hidden: true, ..place },
                    _ => Place { of_type: None, ..place },
                });
            }
            Constructor::Variant(variant) => {
                self.program.variant_types()[variant.family as usize].constructors[position].0.clone()
            }
            Constructor::Bool(_) => (position == 1).to_string(),
            _ => {
                let numbered = || format!("{}.{}", place.text, position + 1);
                let text = place.fields.get(position).map_or_else(numbered, |field| field.of(&place.text));
                return self.settle(Place { text, fields: &[], ..place });
            }
        };
        let condition = Some(format!("{} is {name}", place.text));
        self.settle(Place { text: format!("{}@{name}", place.text), condition, ..place })
    }

    /// Without a type, a place is named by the pairs and sums that encode it: `.2.1`, `@1`. Where these might
    /// encode a record or an exception, it is left out.
    fn descend(&self, place: &Place<'a>, path: Path) -> Place<'a> {
        let (Path::Component(index) | Path::Case(index)) = path;
        let (Some((first, passed)), Some(Type::Pair(parts) | Type::Sum(parts))) =
            (place.within, place.of_type)
        else {
            let (text, condition) = match path {
                Path::Component(_) => (format!("{}.{index}", place.text), place.condition.clone()),
                Path::Case(_) => {
                    (format!("{}@{index}", place.text), Some(format!("{} is inj{index}", place.text)))
                }
            };
            let is_hidden = self.program.has_encodings();
            return Place { text, of_type: None, within: None, condition, is_hidden, ..*place };
        };
        let part = Place { of_type: Some(index.of(parts)), ..place.clone() };
        match (index, path) {
            (Index::First, _) => self.name_part(part, first, passed),
            (Index::Second, Path::Component(_)) => {
                self.settle(Place { within: Some((first, passed + 1)), ..part })
            }
            (Index::Second, Path::Case(_)) => {
                let last = self.name_part(Place { of_type: None, ..place.clone() }, first, passed).condition;
                let excluded = last.map(|condition| condition.replace(" is ", " is not "));
                let earlier = place.condition.clone().filter(|_| passed > 0);
                self.settle(Place {
                    within: Some((first, passed + 1)),
                    condition: both(earlier, excluded),
                    ..part
                })
            }
        }
    }

    /// Collects what `correlation` says of `left` and `right`, after `applied` arguments.
    fn read(
        &mut self,
        correlation: &Correlation,
        left: Option<&Place<'a>>,
        right: &Place<'a>,
        applied: usize,
        condition: Option<&str>,
    ) {
        match (correlation, left) {
            _ if right.is_hidden || left.is_some_and(|left| left.is_hidden) => {}
            (Equal, Some(left)) => self.equate(left, right, applied, condition),
            (Function(Side::Right, parts), _) if parts[0] == Correlation::Top => {
                let types =
                    if let Some(Type::Function(types)) = right.of_type { Some(&**types) } else { None };
                let written = self.parameters.get(applied).cloned();
                let name = written.clone().unwrap_or_else(|| format!("#{}", applied + 1));
                let text =
                    if written.is_some() { right.text.clone() } else { format!("({} {name})", right.text) };
                let (argument, result) =
                    (self.place(name, types.map(|t| &t[0])), self.place(text, types.map(|t| &t[1])));
                let here = both(condition.map(String::from), left.and_then(|left| left.condition.clone()));
                self.read(&parts[1], Some(&argument), &result, applied + 1, here.as_deref());
                self.read(&parts[2], left, &result, applied + 1, condition);
            }
            _ if let Some(fork) = Fork::of(correlation) => {
                for index in Index::BOTH {
                    let (part, path) = (index.of(fork.parts), (fork.path)(index));
                    match fork.side {
                        Side::Right => self.read(part, left, &self.descend(right, path), applied, condition),
                        Side::Left => {
                            let left = left.map(|left| self.descend(left, path));
                            self.read(part, left.as_ref(), right, applied, condition);
                        }
                    }
                }
            }
            _ => {}
        }
    }

    fn equate(&mut self, left: &Place<'a>, right: &Place<'a>, applied: usize, condition: Option<&str>) {
        match (right.within, right.of_type) {
            // The rest of a tuple or of a variant has no name, so its parts are listed.
            (Some((_, 1..)), Some(rest)) => {
                for index in Index::BOTH {
                    let path =
                        if let Type::Pair(_) = rest { Path::Component(index) } else { Path::Case(index) };
                    self.equate(&self.descend(left, path), &self.descend(right, path), applied, condition);
                }
            }
            (_, Some(Type::Unit)) if right.condition.is_some() || left.condition.is_some() => {}
            _ if applied < self.parameters.len() || left.is_hidden || right.is_hidden => {}
            _ => {
                let text = right
                    .text
                    .strip_prefix('(')
                    .and_then(|text| text.strip_suffix(')'))
                    .unwrap_or(&right.text);
                self.found.push((format!("{text} = {}", left.text), condition.map(String::from)));
            }
        }
    }
}

fn both(first: Option<String>, second: Option<String>) -> Option<String> {
    first.into_iter().chain(second).reduce(|first, second| format!("{first} and {second}"))
}
