//! Records and references. The type of a record is a guess here, which inference may correct.

use super::Resolver;
use super::declaration::TypeName;
use super::environment::{Meaning, split};
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Fields, Id, Node};
use crate::program::{Former, Operator, Span};

impl<'a> Resolver<'a> {
    /// The latest record that has all these fields, and with `is_whole` no others. Like OCaml, we prefer a
    /// field that has a path.
    pub(super) fn fields(
        &mut self,
        names: &[&'a str],
        is_whole: bool,
        span: Span,
        depth: Depth,
    ) -> Result<Fields, Error> {
        self.require_types(span, "records and references")?;
        let lead = names.iter().find(|name| name.contains('.')).unwrap_or(&names[0]);
        let mut candidates = Vec::new();
        for meaning in self.meanings(lead, span, |it| &it.fields)? {
            match meaning {
                Meaning::Own(family) => candidates.push(family),
                Meaning::Library("contents") => candidates.push(self.contents(span, depth)?.family),
                Meaning::Library(_) => {}
            }
        }
        let is_bound = !candidates.is_empty();
        candidates.extend(self.records.get(split(lead).1).into_iter().flatten().rev());
        let names = Vec::from_iter(names.iter().map(|name| split(name).1.to_owned()));
        let fits = |&&family: &&u32| {
            names.iter().all(|name| self.out.field(family, name).is_some())
                && (!is_whole || self.out.record(family).len() == names.len())
        };
        let family = candidates.iter().find(fits).or(candidates.first());
        let family = *family.ok_or_else(|| Error::typing(span, format!("unbound field `{lead}`")))?;
        Ok(Fields { family, names, is_bound })
    }

    /// The field of `ref`.
    pub(super) fn contents(&mut self, span: Span, depth: Depth) -> Result<Fields, Error> {
        self.require_types(span, "records and references")?;
        let Some(TypeName::Former(Former::Variant(family), _)) = self.library_type("ref", span, depth)?
        else {
            unreachable!("the library has `ref`")
        };
        Ok(Fields { family, names: vec!["contents".to_owned()], is_bound: true })
    }

    /// `reference` with the type of a reference, so that no other record's `contents` is taken.
    pub(super) fn as_reference(
        &mut self,
        reference: Id,
        span: Span,
        depth: Depth,
    ) -> Result<(Fields, Id), Error> {
        let contents = self.contents(span, depth)?;
        let annotated = Node::Annotated(reference, self.out.any_of(contents.family));
        Ok((contents, self.node(annotated, self.out[reference].span)))
    }

    /// `incr` or `decr`.
    pub(super) fn step(
        &mut self,
        operator: Operator,
        reference: Id,
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        let mut statements = Vec::new();
        let again = match *self.out.bare(reference) {
            Node::Variable(name) => name,
            _ => self.temporary("reference", span),
        };
        let (contents, mut target) = self.as_reference(reference, span, depth)?;
        if !matches!(self.out.bare(reference), Node::Variable(_)) {
            statements.push(self.out.naming(again, target));
            target = self.read(again, span);
        }
        let old = Node::Field(contents.clone(), self.read(again, span));
        let operands = vec![self.node(old, span), self.node(Node::Integer(1.into()), span)];
        let new = self.node(Node::Primitive(operator, operands), span);
        Ok(Node::Block(statements, self.node(Node::SetField(contents, target, new), span)))
    }
}
