//! The typing rules for records.

use super::Inference;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Fields, Id, Node, Pat};
use crate::program::unify::{Demand, Form, Ty};
use crate::program::{Former, Span};

/// A new instance of a record's type.
struct Instance {
    family: u32,
    whole: Ty,
    /// The type of each field, in the order of the declaration.
    fields: Vec<Ty>,
    /// The position of each field that is named.
    named: Vec<usize>,
}

impl Inference<'_> {
    /// The record that one of the `known` types is, and otherwise the one that the names suggest.
    fn instance(&mut self, fields: &Fields, known: &[Ty], span: Span) -> Result<Instance, Error> {
        let resolved = self.resolved;
        let record = |&ty: &Ty| match self.store.form(ty) {
            Form::Applied(Former::Variant(family), _) if !resolved.record(family).is_empty() => Some(family),
            _ => None,
        };
        let Some(family) = known.iter().find_map(record).or(fields.is_bound.then_some(fields.family)) else {
            return Err(Error::typing(span, format!("unbound field `{}`", fields.names[0])));
        };
        let mut named = Vec::new();
        for name in &fields.names {
            let record = &resolved.variant_types[family as usize].name;
            let position = resolved.field(family, name);
            let position = position
                .ok_or_else(|| Error::typing(span, format!("the type `{record}` has no field `{name}`")))?;
            if named.contains(&position) {
                return Err(Error::typing(span, format!("the field `{name}` is given twice")));
            }
            named.push(position);
        }
        let declaration = &resolved.families[family as usize];
        let (whole, parts) = self.store.any(Former::Variant(family), declaration.parameters);
        let fields = declaration
            .record
            .iter()
            .map(|field| self.expand(field, &parts, span))
            .collect::<Result<_, _>>()?;
        Ok(Instance { family, whole, fields, named })
    }

    pub(super) fn record(&mut self, id: Id, expected: Ty, depth: Depth) -> Result<(), Error> {
        let (resolved, span) = (self.resolved, self.resolved[id].span);
        let (Node::Record(fields, ..) | Node::Field(fields, _) | Node::SetField(fields, ..)) =
            &resolved[id].form
        else {
            unreachable!("the node is of a record")
        };
        let (given, parts) = (self.store.fresh(), resolved[id].form.children());
        if !matches!(resolved[id].form, Node::Record(_, None, _)) {
            self.check(parts[0], given, depth)?;
        }
        let known =
            if matches!(resolved[id].form, Node::Record(..)) { &[expected, given][..] } else { &[given] };
        let own = self.instance(fields, known, span)?;
        self.namesakes.records.push((id, own.family));
        if let Node::Record(_, base, values) = &resolved[id].form {
            self.build(id, &own, base.map(|base| (base, given)), expected)?;
            return values
                .iter()
                .zip(&own.named)
                .try_for_each(|(&value, &field)| self.check(value, own.fields[field], depth));
        }
        self.fit_node(parts[0], given, own.whole)?;
        let (declared, field) = (&resolved.record(own.family)[own.named[0]], own.fields[own.named[0]]);
        let Some(&value) = parts.get(1) else { return self.fit_node(id, field, expected) };
        if !declared.is_mutable {
            return Err(Error::typing(span, format!("the field `{}` is not mutable", declared.name)));
        }
        self.hold_in_cell(field, span)?;
        self.check(value, field, depth)?;
        let unit = self.store.apply(Former::Unit, &[]);
        self.fit_node(id, unit, expected)
    }

    /// Each field that is not named comes from the base, whose type may differ in the others.
    fn build(&mut self, id: Id, own: &Instance, base: Option<(Id, Ty)>, expected: Ty) -> Result<(), Error> {
        let (span, declared) = (self.resolved[id].span, self.resolved.record(own.family));
        self.fit_node(id, own.whole, expected)?;
        let old =
            self.instance(&Fields { family: own.family, names: Vec::new(), is_bound: true }, &[], span)?;
        base.into_iter().try_for_each(|(base, ty)| self.fit_node(base, ty, old.whole))?;
        for (position, field) in declared.iter().enumerate() {
            if field.is_mutable {
                self.hold_in_cell(own.fields[position], span)?;
            }
            match base {
                _ if own.named.contains(&position) => {}
                Some((base, _)) => self.fit_node(base, old.fields[position], own.fields[position])?,
                None => return Err(Error::typing(span, format!("the field `{}` has no value", field.name))),
            }
        }
        Ok(())
    }

    fn hold_in_cell(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        let cell = self.store.demanding(Demand::CELL);
        self.fit("expression", ty, cell, span)
    }

    /// The types of the fields that a pattern names, and its own.
    pub(super) fn record_pattern(
        &mut self,
        pattern: Pat,
        fields: &Fields,
        expected: Ty,
    ) -> Result<(Vec<Ty>, Ty), Error> {
        let own = self.instance(fields, &[expected], self.resolved[pattern].span)?;
        self.namesakes.record_patterns.push((pattern, own.family));
        Ok((own.named.iter().map(|&position| own.fields[position]).collect(), own.whole))
    }
}
