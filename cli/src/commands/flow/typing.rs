//! `--types`: the type of each variable, and what the tags in the types stand for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use plumbline_abstract::flows::types::{Notation, Tag, Union, check_typing};
use plumbline_abstract::flows::{Analysis, Context, Memento, Node, Place, Translated, to_types};
use plumbline_semantics::source::Position;
use serde_json::{Value, json};

use super::names::Names;
use crate::diagnostic::Error;

pub struct Shown {
    pub text: String,
    pub json: Value,
}

pub fn show(names: &Names<'_>, analysis: &Analysis, safe: bool) -> Result<Shown, Error> {
    let none = |reason: String| Shown {
        text: format!("types: none, since {reason}"),
        json: json!({ "none": reason }),
    };
    let translated = match to_types(names.program, analysis) {
        Err(outside) => return Ok(none(format!("{outside}, as at {}", names.position(outside.label)))),
        Ok(_) if !safe => {
            return Ok(none("only an analysis without sort errors translates to a typing".to_owned()));
        }
        Ok(translated) => translated,
    };
    check_typing(names.program, &translated.typing)
        .map_err(|rejection| Error::new(format!("this is a bug in Plumbline: in the typing, {rejection}")))?;

    let (typing, tags) = (&translated.typing, tag_names(names, &translated));
    let root = Node { point: names.program.point(names.program.program().root()), context: Context::TOP };
    let whole = typing.type_of(root).map(|union| ("the program".to_owned(), union));
    let rows: Vec<_> = variables(names, &translated).into_iter().chain(whole).collect();
    let tag_name = |tag: Tag| tags[tag.0 as usize].0.clone();
    let mut notation = Notation::new(&typing.types, rows.iter().map(|row| row.1), tag_name);
    let rows = rows.into_iter().map(|(subject, union)| (subject, notation.show(union))).collect();
    let mut closures: Vec<_> =
        tags.iter().filter_map(|(name, place)| Some((name.clone(), place.clone()?))).collect();
    closures.sort();
    let sections = [
        ("types", ":", rows),
        ("where", "=", notation.equations()),
        ("tags", "is", mementoes(names, analysis).into_iter().chain(closures).collect()),
    ];

    let (mut lines, mut json) = (Vec::new(), json!({}));
    for (heading, separator, rows) in sections {
        lines.extend((!rows.is_empty()).then(|| format!("{heading}:")));
        lines.extend(rows.iter().map(|(left, right)| format!("  {left} {separator} {right}")));
        json[heading] = rows.iter().map(|(left, right)| json!([left, right])).collect();
    }
    Ok(Shown { text: lines.join("\n"), json })
}

/// Each variable of the source in each of its contexts. A parameter has one type for each I-tag.
fn variables(names: &Names<'_>, Translated { typing, .. }: &Translated) -> Vec<(String, Union)> {
    let mut rows = BTreeMap::new();
    for (&(variable, address), &union) in &typing.bindings {
        let declared = &names.program.program().variables()[variable.index()];
        let context = match Place::of(variable, address, names.program, &typing.contexts) {
            Place::Parameter(_, memento) => vec![memento],
            _ => typing.contexts.mementoes(address).collect(),
        };
        if declared.from_source {
            rows.insert((declared.span, variable, context), (&declared.name, union));
        }
    }
    let rows = rows.into_iter().map(|((span, _, context), (name, union))| {
        (format!("{name} at {}{}", names.source.position(span), within(&context)), union)
    });
    rows.collect()
}

/// ` in {2}{0}`, for mementoes that are given from the innermost function outwards.
fn within(context: &[Memento]) -> String {
    let tags: String = context.iter().rev().map(|memento| format!("{{{}}}", memento.0)).collect();
    if tags.is_empty() { tags } else { format!(" in {tags}") }
}

/// The name of each U-tag. Where closures share a name they are numbered, and each is described.
fn tag_names(names: &Names<'_>, translated: &Translated) -> Vec<(String, Option<String>)> {
    let program = names.program;
    let mut sharing = HashMap::<String, Vec<(Position, Vec<Memento>, usize)>>::new();
    for (index, closure) in translated.closures.iter().enumerate() {
        let label = program.origin(closure.point);
        let binder = names.binder(label).filter(|_| program.point(label) == closure.point);
        let parameter =
            program.function(closure.point).map_or("", |function| program.program().name(function.0));
        let name = binder.map_or_else(|| format!("λ{parameter}"), |binder| binder.0.to_owned());
        let context = translated.typing.contexts.mementoes(closure.context).collect();
        sharing.entry(name).or_default().push((names.function(label).at, context, index));
    }
    let mut tags = vec![(String::new(), None); translated.closures.len()];
    for (name, mut closures) in sharing {
        closures.sort();
        for (number, (at, context, index)) in (1..).zip(&closures) {
            tags[*index] = match closures.len() {
                1 => (name.clone(), None),
                _ => (format!("{name}#{number}"), Some(format!("the function at {at}{}", within(context)))),
            };
        }
    }
    tags
}

/// Each I-tag, by the arguments that are passed with it.
fn mementoes(names: &Names<'_>, analysis: &Analysis) -> Vec<(String, String)> {
    let mut uses = BTreeMap::<Memento, BTreeSet<Position>>::new();
    for ((argument, _), cover) in &analysis.covers {
        let at = names.position(names.program.origin(argument.point));
        cover.iter().for_each(|memento| uses.entry(memento).or_default().extend([at]));
    }
    let rows = uses.into_iter().map(|(memento, places)| {
        let places: Vec<_> = places.iter().map(Position::to_string).collect();
        let noun = if places.len() == 1 { "argument" } else { "arguments" };
        (format!("{{{}}}", memento.0), format!("for the {noun} at {}", places.join(", ")))
    });
    rows.collect()
}
