//! Finished types: as entries of a program's table, and as sorts of inputs.

use rustc_hash::FxHashMap;

use super::store::{Form, GENERALISED, Store, Ty, too_large};
use crate::Error;
use crate::limits::{Depth, TYPE_SIZE};
use crate::load::resolved::{Demand, Head, Resolved};
use crate::program::{Constructor, MlType, Sort, Span, TypeId, TypeTable};

#[derive(Default)]
pub(super) struct Exporter {
    pub(super) table: TypeTable,
    known: FxHashMap<Ty, TypeId>,
}

impl Exporter {
    pub(super) fn export(
        &mut self,
        store: &mut Store,
        ty: Ty,
        span: Span,
        depth: Depth,
    ) -> Result<TypeId, Error> {
        let ty = store.find(ty);
        if let Some(&id) = self.known.get(&ty) {
            return Ok(id);
        }
        let form = match store.form(ty) {
            Form::Applied(head, parts) => {
                let depth = depth.deeper(span)?;
                let parts = parts.iter().map(|&part| self.export(store, part, span, depth));
                applied(head, parts.collect::<Result<_, _>>()?)
            }
            form => MlType::Variable {
                number: ty.number(),
                generalised: matches!(form, Form::Variable { level: GENERALISED, .. }),
            },
        };
        let id = self.table.intern(form);
        if self.table[id].size > TYPE_SIZE {
            return Err(too_large(span));
        }
        self.known.insert(ty, id);
        Ok(id)
    }
}

fn applied(head: Head, parts: Vec<TypeId>) -> MlType {
    match head {
        Head::Int => MlType::Int,
        Head::Bool => MlType::Bool,
        Head::Unit => MlType::Unit,
        Head::Opaque(name) => MlType::Opaque(name),
        Head::List => MlType::List(parts[0]),
        Head::Array => MlType::Array(parts[0]),
        Head::Tuple => MlType::Tuple(parts),
        Head::Arrow => MlType::Arrow(parts[0], parts[1]),
        Head::Variant(family) => MlType::Variant { family, arguments: parts },
    }
}

/// Finds the sort of an input, and makes each variable in its type `int`.
pub(super) struct Sorter<'s, 'a> {
    pub(super) store: &'s mut Store<'a>,
    pub(super) resolved: &'a Resolved,
    pub(super) span: Span,
    /// The parts of the sort so far. Variants are written out, so it may outgrow the type.
    pub(super) size: usize,
    /// Whether a variable that stands for the elements of an array was made `int`.
    pub(super) has_generic_cells: bool,
}

impl Sorter<'_, '_> {
    pub(super) fn sort(&mut self, ty: Ty, depth: Depth) -> Result<Sort, Error> {
        let depth = depth.deeper(self.span)?;
        self.size += 1;
        if self.size > TYPE_SIZE {
            return Err(too_large(self.span));
        }
        // `main` could be given two equal lists, on which `==` is false.
        if let Form::Variable { demand: Demand::Identity, .. } = self.store.form(ty) {
            return Err(Error::unsupported(
                self.span,
                "`==` and `!=` on inputs of `main` whose type is a variable",
            ));
        }
        let Form::Applied(head, parts) = self.store.form(ty) else {
            self.has_generic_cells |= self.is_cell(ty);
            self.store.default_to(ty, Head::Int);
            return Ok(Sort::Int);
        };
        let constants =
            |all: &[Constructor]| Sort::Data(all.iter().map(|&constructor| (constructor, vec![])).collect());
        Ok(match head {
            Head::Int => Sort::Int,
            Head::Unit => constants(&[Constructor::Unit]),
            Head::Bool => constants(&[Constructor::Bool(false), Constructor::Bool(true)]),
            Head::List => Sort::List(Box::new(self.sort(parts[0], depth)?)),
            Head::Array => match self.store.form(parts[0]) {
                Form::Applied(element, _) if self.store.most_met(element) < Demand::Base => {
                    return Err(Error::unsupported(
                        self.span,
                        "arrays of anything but `int`, `bool` or `unit`",
                    ));
                }
                _ => Sort::Array(Box::new(self.sort(parts[0], depth)?)),
            },
            Head::Tuple => {
                let fields = parts.iter().map(|&part| self.sort(part, depth)).collect::<Result<_, _>>()?;
                Sort::Data(vec![(Constructor::Tuple(parts.len() as u32), fields)])
            }
            Head::Variant(family) => self.variant(family as usize, &parts, depth)?,
            Head::Arrow => return Err(Error::unsupported(self.span, "functions among the inputs of `main`")),
            Head::Opaque(_) => {
                return Err(Error::unsupported(
                    self.span,
                    "strings and exceptions among the inputs of `main`",
                ));
            }
        })
    }

    fn is_cell(&mut self, ty: Ty) -> bool {
        matches!(self.store.form(ty), Form::Variable { demand: Demand::Base, .. })
    }

    fn variant(&mut self, family: usize, arguments: &[Ty], depth: Depth) -> Result<Sort, Error> {
        let constructors = &self.resolved.variant_types[family].constructors;
        self.size += constructors.len();
        let mut forms = Vec::new();
        for ((_, variant), field) in constructors.iter().zip(&self.resolved.families[family].fields) {
            let field =
                field.as_ref().map(|field| self.store.expand(field, arguments, self.span)).transpose()?;
            let sort = field.map(|field| self.sort(field, depth)).transpose()?;
            forms.push((Constructor::Variant(*variant), Vec::from_iter(sort)));
        }
        Ok(Sort::Data(forms))
    }
}
