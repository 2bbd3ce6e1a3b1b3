//! Finished types: as entries of a program's table, and as sorts of inputs.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::Error;
use crate::limits::{Depth, TYPE_SIZE};
use crate::load::Need;
use crate::load::resolved::Resolved;
use crate::program::unify::{Demand, Form, GENERALISED, Ty, Unifier, too_large};
use crate::program::{Constructor, Declared, Former, MlType, Sort, Span, TypeId, TypeTable, VariantType};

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
    pub(super) fn input_sort(&mut self, ty: Ty, span: Span) -> Result<Sort, Error> {
        let sort = self.sort(ty, span, &mut 0, self.depth)?;
        // One round finds at least one more sort that has a finite value, if there is any.
        let mut has_value = vec![false; self.sorts.len()];
        while let Some(index) = (0..has_value.len())
            .find(|&it| !has_value[it] && is_inhabited(self.resolved, &self.sorts[it].2, &has_value))
        {
            has_value[index] = true;
        }
        if has_value.contains(&false) {
            return Err(Error::unsupported(span, "types without a finite value among the inputs of `main`"));
        }
        Ok(sort.fold().map_or(sort, |index| self.sorts[index].2.clone()))
    }

    /// The sort of an input, in whose type each variable becomes `int`. Variants are written out, so its
    /// `size` may outgrow that of the type.
    fn sort(&mut self, ty: Ty, span: Span, size: &mut usize, depth: Depth) -> Result<Sort, Error> {
        let depth = depth.deeper(span)?;
        *size += 1;
        if *size > TYPE_SIZE {
            return Err(too_large(span));
        }
        let refuse =
            |things: &str| Err(Error::unsupported(span, &format!("{things} among the inputs of `main`")));
        let ty = self.store.find(ty);
        let (former, parts) = match self.store.form(ty) {
            _ if self.store.sealed.contains(&ty) => return refuse("abstract types"),
            Form::Applied(former, parts) => (former, parts),
            // `main` could be given two equal lists, on which `==` is false.
            Form::Variable { demand, .. } if demand.meets(Demand::IDENTITY) => {
                return Err(Error::unsupported(
                    span,
                    "`==` and `!=` on inputs of `main` whose type is a variable",
                ));
            }
            form => {
                let is_cell = matches!(form, Form::Variable { demand, .. } if demand.meets(Demand::CELL));
                self.generic_cells = self.generic_cells.or(is_cell.then_some(span));
                self.store.default_to(ty, Former::Int);
                return Ok(Sort::Int);
            }
        };
        Ok(match former {
            Former::Int => Sort::Int,
            Former::List => Sort::List(Box::new(self.sort(parts[0], span, size, depth)?)),
            Former::Array => {
                let (element, cell) =
                    (self.sort(parts[0], span, size, depth)?, self.store.demanding(Demand::CELL));
                self.fit("input", parts[0], cell, span)?;
                Sort::Array(Box::new(element))
            }
            Former::Unit | Former::Bool | Former::Tuple(_) => {
                self.forms(former, ty, &parts, span, size, depth)?
            }
            Former::Variant(family) => match &self.resolved.variant_types[family as usize] {
                VariantType { declared: Declared::Exception, .. } => return refuse("exceptions"),
                VariantType { declared: Declared::Abstract, .. } => return refuse("abstract types"),
                VariantType { declared: Declared::Label { .. }, .. } => return refuse("labels"),
                VariantType { recursion: None, .. } => self.forms(former, ty, &parts, span, size, depth)?,
                _ => {
                    let arguments = parts.iter().map(|&part| self.sort(part, span, size, depth));
                    let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
                    if let Some(known) = self.sorts.iter().position(|it| it.0 == family && it.1 == arguments)
                    {
                        return Ok(Sort::folded(known));
                    }
                    let index = self.sorts.len();
                    self.sorts.push((family, arguments, Sort::Int));
                    self.sorts[index].2 = self.forms(former, ty, &parts, span, size, depth)?;
                    Sort::folded(index)
                }
            },
            Former::Arrow => return refuse("functions"),
            Former::Opaque("string") if self.store.rich_cells.is_some() => {
                self.needs.add(Need::Strings);
                return refuse("strings");
            }
            Former::Opaque(name) => {
                return refuse(if name == "string" { "without types, strings" } else { "exceptions" });
            }
        })
    }

    fn forms(
        &mut self,
        former: Former,
        whole: Ty,
        parts: &[Ty],
        span: Span,
        size: &mut usize,
        depth: Depth,
    ) -> Result<Sort, Error> {
        let constructors = former.constructors(&self.resolved.variant_types);
        *size += if matches!(former, Former::Variant(_)) { constructors.len() } else { 0 };
        let mut forms = Vec::new();
        for constructor in constructors {
            let fields = self.fields(constructor, whole, parts, span)?.into_iter();
            let sorts = fields.map(|field| self.sort(field, span, size, depth));
            forms.push((constructor, sorts.collect::<Result<_, _>>()?));
        }
        Ok(Sort::Data(forms))
    }
}

/// Whether a sort has a finite value, if these recursive ones do.
fn is_inhabited(resolved: &Resolved, sort: &Sort, has_value: &[bool]) -> bool {
    let Sort::Data(forms) = sort else { return true };
    let has_form = |(constructor, fields): &(Constructor, Vec<Sort>)| {
        let record =
            if let Constructor::Variant(it) = constructor { resolved.record(it.family) } else { &[] };
        let fields = match &fields[..] {
            [Sort::Data(tuple)] if record.len() > 1 => &tuple[0].1,
            _ => fields,
        };
        fields.iter().enumerate().all(|(index, field)| match field {
            // Unlike an array, the cell of a mutable field cannot be empty.
            Sort::Array(held) if record.get(index).is_some_and(|it| it.is_mutable) => {
                is_inhabited(resolved, held, has_value)
            }
            _ => is_inhabited(resolved, field, has_value),
        })
    };
    sort.fold().map_or_else(|| forms.iter().any(has_form), |index| has_value[index])
}
