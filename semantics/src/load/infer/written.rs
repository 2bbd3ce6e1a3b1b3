//! Types as the source writes them, in annotations and declarations.

use super::Inference;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::Written;
use crate::program::unify::{Demand, Form, Ty};
use crate::program::{Constructor, Former, Span};

/// The level of a top-level phrase, at whose end the `'a`s of annotations are generalised.
pub(super) const PHRASE_LEVEL: u32 = 1;

impl Inference<'_> {
    /// Finds what the fields of each variant type may hold, and which of its parameters are weak.
    pub(super) fn declare_variants(&mut self) -> Result<(), Error> {
        for family in &self.resolved.families {
            let parameters: Vec<Ty> =
                (0..family.parameters).map(|_| self.store.variable(1, Demand::Nothing)).collect();
            let mut met = Demand::Data;
            for field in family.fields.iter().flatten() {
                let field = self.expand(field, &parameters, Span::default())?;
                met = met.min(self.met_by_all(field, self.depth)?);
                self.weaken(field, Span::default())?;
            }
            let weakened = |it: Ty| matches!(self.store.form(it), Form::Variable { level: 0, .. });
            self.weak.push(parameters.into_iter().map(weakened).collect());
            self.store.variants.push(met);
        }
        Ok(())
    }

    /// The most that every former in a type meets.
    fn met_by_all(&mut self, ty: Ty, depth: Depth) -> Result<Demand, Error> {
        let depth = self.store.step(depth)?;
        let Form::Applied(former, parts) = self.store.form(ty) else { return Ok(Demand::Identity) };
        let own = self.store.most_met(former);
        parts.iter().try_fold(own, |met, &part| Ok(met.min(self.met_by_all(part, depth)?)))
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
                let new = self.store.variable(PHRASE_LEVEL, Demand::Nothing);
                *self.named.entry(*number).or_insert(new)
            }
            Written::Applied(former, parts) => {
                let parts = all(parts)?;
                self.store.apply(*former, &parts)
            }
            Written::Alias(alias, parts) => {
                let parts = all(parts)?;
                self.expand_within(&self.resolved.aliases[*alias], &parts, depth)?
            }
        })
    }
}
