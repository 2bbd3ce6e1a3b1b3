//! What the source calls a measure that lies within a record, a string or the like.

use plumbline_semantics::program::{Constructor, Declared, Location, RETURNED, Var};

use super::names::{measure, with_fields};
use crate::refinement::engine::Analysis;
use crate::refinement::engine::types::{Part, Type};
use crate::refinement::vocabulary::{Head, Root};

pub(super) enum Reading {
    /// The way there is as in the source.
    Plain,
    /// `size t`, `len r.name` or `code c`.
    Named(String),
    /// The source has no such integer: the tag of a record, or the length of a cell.
    Hidden,
}

impl Analysis<'_> {
    pub(super) fn heads(&self, types: &[Type]) -> Vec<Head> {
        let mut heads = Vec::from_iter(types.iter().flat_map(|&ty| self.map.cases(ty)).map(|case| case.head));
        heads.sort();
        heads.dedup();
        heads
    }

    pub(super) fn parts(&self, types: &[Type], head: Head, part: Part) -> Vec<Type> {
        types.iter().filter_map(|&ty| self.map.part(ty, head, part)).collect()
    }

    /// What a head stands for, if it is a variant only in the core.
    pub(super) fn encoded(&self, head: Head) -> Option<&Declared> {
        let Head::Data(Constructor::Variant(variant)) = head else { return None };
        Some(self.program.declared(variant))
            .filter(|it| !matches!(it, Declared::Variant | Declared::Exception))
    }

    /// The types of a variable in all frames. They are wanted only in a program that has encodings.
    pub(super) fn types_of(&self, variable: Var) -> Vec<Type> {
        let binding = self.layout.binding(variable);
        let in_frame = |frame| match (binding.place.root(), self.map.activation(frame).call) {
            (Root::Expression(label), _) => {
                self.map.node(Location::Expression(self.layout.result(label)), frame)
            }
            (Root::Arguments(own), Some((lambda, parent, key))) if own == lambda => {
                let function = self.map.node(Location::Expression(lambda), parent)?;
                self.map.part(
                    function,
                    Head::Function(self.program.lambda(lambda).0.len() as u32),
                    Part::Input(key),
                )
            }
            (Root::Variable(whole), _) => self.map.node(Location::Variable(whole), frame),
            _ => None,
        };
        let frames = self.map.frames().take(if self.program.has_encodings() { usize::MAX } else { 0 });
        let step =
            |types: Vec<Type>, &(head, index): &(Head, u32)| self.parts(&types, head, Part::Field(index));
        binding.steps.iter().fold(frames.filter_map(in_frame).collect(), step)
    }

    /// The measure at these `fields` of the value `name`, which has one of these types and `heads`.
    pub(super) fn read(&self, types: &[Type], heads: &[Head], name: &str, fields: &[u32]) -> Reading {
        let inside = |head, index| self.parts(types, head, Part::Field(index));
        let onward = |types: Vec<Type>, name: &str, fields: &[u32]| match self.read(
            &types,
            &self.heads(&types),
            name,
            fields,
        ) {
            Reading::Plain => {
                let is_sequence =
                    self.heads(&types).iter().any(|&head| head.is_list() || head == Head::Array);
                Reading::Named(measure(
                    is_sequence && fields.is_empty(),
                    with_fields(name, fields.iter().copied()),
                ))
            }
            reading => reading,
        };
        let Some((&index, rest)) = fields.split_first() else {
            return match heads.first() {
                Some(Head::Node(..)) => Reading::Named(format!("size {name}")),
                Some(&head) if self.encoded(head).is_some() => Reading::Hidden,
                _ => Reading::Plain,
            };
        };
        let Some(&head) = heads.iter().find(|head| index < head.fields()) else { return Reading::Plain };
        let held = inside(head, index);
        let component = |count: usize, index| {
            self.parts(&held, Head::Data(Constructor::Tuple(count as u32)), Part::Field(index))
        };
        match (self.encoded(head), rest) {
            (None, _) => self.read(&held, &self.heads(&held), &with_fields(name, [index]), rest),
            (Some(Declared::Char), _) => Reading::Named(format!("code {name}")),
            (Some(Declared::Text), _) => Reading::Named(format!("len {name}")),
            (Some(Declared::Record(fields)), _) if matches!(&fields[..], [only] if !only.is_mutable) => {
                onward(held, &fields[0].of(name), rest)
            }
            (Some(Declared::Record(fields)), [index, rest @ ..])
                if let Some(field) = fields.get(*index as usize).filter(|field| !field.is_mutable) =>
            {
                onward(component(fields.len(), *index), &field.of(name), rest)
            }
            (Some(Declared::Outcome), _) if head.fixed_measure() == Some(RETURNED.into()) => {
                onward(held, name, rest)
            }
            (Some(Declared::Outcome), [1, rest @ ..]) => onward(component(2, 1), "exception", rest),
            (Some(Declared::Updated), [index, rest @ ..]) => {
                let name = if *index == 0 { name.to_owned() } else { format!("!#{index}") };
                onward(
                    component(self.heads(&held).first().map_or(0, |it| it.fields() as usize), *index),
                    &name,
                    rest,
                )
            }
            _ => Reading::Hidden,
        }
    }
}
