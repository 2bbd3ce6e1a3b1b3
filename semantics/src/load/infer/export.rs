//! Finished types: as entries of a program's table, and as sorts of inputs.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::Error;
use crate::limits::{Depth, TYPE_SIZE};
use crate::program::unify::{Demand, Form, GENERALISED, Ty, Unifier, too_large};
use crate::program::{Former, MlType, Sort, Span, TypeId, TypeTable};

#[derive(Default)]
pub(super) struct Exporter {
    pub(super) table: TypeTable,
    known: FxHashMap<Ty, TypeId>,
}

impl Exporter {
    pub(super) fn export(
        &mut self,
        store: &mut Unifier,
        ty: Ty,
        span: Span,
        depth: Depth,
    ) -> Result<TypeId, Error> {
        let ty = store.find(ty);
        if let Some(&id) = self.known.get(&ty) {
            return Ok(id);
        }
        let form = match store.form(ty) {
            Form::Applied(former, parts) => {
                let depth = depth.deeper(span)?;
                let parts = parts.iter().map(|&part| self.export(store, part, span, depth));
                applied(former, parts.collect::<Result<_, _>>()?)
            }
            form => MlType::Variable {
                number: ty.number(),
                generalised: matches!(form, Form::Variable { level: GENERALISED, .. }),
            },
        };
        let id = self.table.intern(form);
        if self.table.facts(id).size > TYPE_SIZE {
            return Err(too_large(span));
        }
        self.known.insert(ty, id);
        Ok(id)
    }
}

fn applied(former: Former, parts: Vec<TypeId>) -> MlType {
    match former {
        Former::Int => MlType::Int,
        Former::Bool => MlType::Bool,
        Former::Unit => MlType::Unit,
        Former::Opaque(name) => MlType::Opaque(name),
        Former::List => MlType::List(parts[0]),
        Former::Array => MlType::Array(parts[0]),
        Former::Tuple(_) => MlType::Tuple(parts),
        Former::Arrow => MlType::Arrow(parts[0], parts[1]),
        Former::Variant(family) => MlType::Variant { family, arguments: parts },
    }
}

impl Inference<'_> {
    /// The sort of an input, in whose type each variable becomes `int`. Variants are written out, so its
    /// `size` may outgrow that of the type.
    pub(super) fn sort(&mut self, ty: Ty, span: Span, size: &mut usize, depth: Depth) -> Result<Sort, Error> {
        let depth = depth.deeper(span)?;
        *size += 1;
        if *size > TYPE_SIZE {
            return Err(too_large(span));
        }
        let refuse = |things| Err(Error::unsupported(span, things));
        let (former, parts) = match self.store.form(ty) {
            Form::Applied(former, parts) => (former, parts),
            // `main` could be given two equal lists, on which `==` is false.
            Form::Variable { demand: Demand::Identity, .. } => {
                return refuse("`==` and `!=` on inputs of `main` whose type is a variable");
            }
            form => {
                let is_cell = matches!(form, Form::Variable { demand: Demand::Base, .. });
                self.generic_cells = self.generic_cells.or(is_cell.then_some(span));
                self.store.default_to(ty, Former::Int);
                return Ok(Sort::Int);
            }
        };
        Ok(match former {
            Former::Int => Sort::Int,
            Former::List => Sort::List(Box::new(self.sort(parts[0], span, size, depth)?)),
            Former::Array => match self.store.form(parts[0]) {
                Form::Applied(element, _) if !element.is_scalar() => {
                    return refuse("arrays of anything but `int`, `bool` or `unit`");
                }
                _ => Sort::Array(Box::new(self.sort(parts[0], span, size, depth)?)),
            },
            Former::Unit | Former::Bool | Former::Tuple(_) | Former::Variant(_) => {
                let constructors = former.constructors(&self.resolved.variant_types);
                *size += if matches!(former, Former::Variant(_)) { constructors.len() } else { 0 };
                let mut forms = Vec::new();
                for constructor in constructors {
                    let fields = self.fields(constructor, ty, &parts, span)?.into_iter();
                    let sorts = fields.map(|field| self.sort(field, span, size, depth));
                    forms.push((constructor, sorts.collect::<Result<_, _>>()?));
                }
                Sort::Data(forms)
            }
            Former::Arrow => return refuse("functions among the inputs of `main`"),
            Former::Opaque(_) => return refuse("strings and exceptions among the inputs of `main`"),
        })
    }
}
