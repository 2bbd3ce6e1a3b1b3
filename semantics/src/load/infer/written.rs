//! Types as the source writes them, in annotations and declarations.

use super::Inference;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::Written;
use crate::program::unify::{Demand, Form, Holds, Ty};
use crate::program::{Constructor, Declared, Former, Span};

/// The level of a top-level phrase, at whose end the `'a`s of annotations are generalised.
pub(super) const PHRASE_LEVEL: u32 = 1;

impl Inference<'_> {
    /// Finds what the fields of each variant type may hold, and which of its parameters are weak. Both only
    /// grow, and a type may mention a later one, so this goes round until nothing changes.
    pub(super) fn declare_variants(&mut self) -> Result<(), Error> {
        let families = &self.resolved.families;
        self.weak = families.iter().map(|family| vec![false; family.parameters]).collect();
        self.store.variants = vec![Holds::COMPOUND; families.len()];
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for index in 0..families.len() {
                let (holds, weak) = self.survey(index)?;
                is_settled &= self.store.variants[index] == holds && self.weak[index] == weak;
                (self.store.variants[index], self.weak[index]) = (holds, weak);
            }
        }
        Ok(())
    }

    fn survey(&mut self, index: usize) -> Result<(Holds, Vec<bool>), Error> {
        let (family, declared) = (&self.resolved.families[index], &self.resolved.variant_types[index]);
        let parameters: Vec<Ty> =
            (0..family.parameters).map(|_| self.store.variable(1, Demand::NOTHING)).collect();
        let mut holds = Holds::COMPOUND
            | match declared.declared {
                Declared::Exception => Holds::EXCEPTION | Holds::BLOCK,
                Declared::Abstract if declared.name != "Internal.place" => Holds::ABSTRACT,
                _ => Holds::NOTHING,
            };
        for field in family.fields.iter().flatten().filter(|_| declared.declared != Declared::Char) {
            let field = self.expand(field, &parameters, Span::default())?;
            holds = holds | Holds::BLOCK | self.held_by_all(field, self.depth)?;
            self.weaken(field, Span::default())?;
        }
        let weakened = |it: Ty| matches!(self.store.form(it), Form::Variable { level: 0, .. });
        Ok((holds, parameters.into_iter().map(weakened).collect()))
    }

    fn held_by_all(&mut self, ty: Ty, depth: Depth) -> Result<Holds, Error> {
        let depth = self.store.step(depth)?;
        let Form::Applied(former, parts) = self.store.form(ty) else { return Ok(Holds::NOTHING) };
        let own = self.store.holds(former);
        parts.iter().try_fold(own, |holds, &part| Ok(holds | self.held_by_all(part, depth)?))
    }

    /// The relaxed value restriction of OCaml: the variables in an array or on the left of an
    /// arrow will not be generalised.
    pub(super) fn weaken(&mut self, ty: Ty, span: Span) -> Result<(), Error> {
        self.store.weaken(ty, span, &|former, index| match former {
            Former::Array | Former::Arrow => index == 0,
            Former::Variant(family) => self.weak[family as usize][index],
            _ => false,
        })
    }

    /// The types of a constructor's fields, in a `whole` that has these `parts`.
    pub(super) fn fields(
        &mut self,
        constructor: Constructor,
        whole: Ty,
        parts: &[Ty],
        span: Span,
    ) -> Result<Vec<Ty>, Error> {
        let Constructor::Variant(variant) = constructor else { return Ok(constructor.fields(whole, parts)) };
        let field = &self.resolved.families[variant.family as usize].fields[variant.tag as usize];
        field.iter().map(|field| self.expand(field, parts, span)).collect()
    }

    /// A written type, with `parameters` for those of its declaration.
    pub(super) fn expand(&mut self, written: &Written, parameters: &[Ty], span: Span) -> Result<Ty, Error> {
        let depth = self.store.walk(span);
        self.expand_within(written, parameters, depth)
    }

    fn expand_within(&mut self, written: &Written, parameters: &[Ty], depth: Depth) -> Result<Ty, Error> {
        let depth = self.store.step(depth)?;
        let mut all = |parts: &[Written]| {
            parts
                .iter()
                .map(|part| self.expand_within(part, parameters, depth))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(match written {
            Written::Fresh(demand) => self.store.demanding(*demand),
            Written::Parameter(index) => parameters[*index],
            Written::Named(number) => {
                let new = self.store.variable(PHRASE_LEVEL, Demand::NOTHING);
                *self.named.entry(*number).or_insert(new)
            }
            Written::Applied(former, parts) => {
                let parts = all(parts)?;
                self.store.apply(*former, &parts)
            }
            Written::Sealed(inner) => {
                let ty = self.expand_within(inner, parameters, depth)?;
                self.store.sealed.insert(ty);
                ty
            }
            Written::Alias(alias, parts) => {
                let parts = all(parts)?;
                self.expand_within(&self.resolved.aliases[*alias], &parts, depth)?
            }
        })
    }
}
