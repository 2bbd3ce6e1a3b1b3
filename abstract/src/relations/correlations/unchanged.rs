//! The mutable fields that a function leaves as they are. A correlation cannot say this, since it does not look
//! into cells.

use std::collections::BTreeSet;

use plumbline_semantics::program::{Declared, Effect, Label, MlType, Program, Var};
use rustc_hash::FxHashMap;

use crate::mentions::reachable;

/// For each variable of the top level, the family and position of each field that its code assigns.
pub(super) struct Writes(FxHashMap<Var, BTreeSet<(u32, usize)>>);

impl Writes {
    pub(super) fn of(program: &Program) -> Self {
        let mut fields = FxHashMap::<_, Vec<_>>::default();
        for &(span, family, position) in &program.annex().assigned_fields {
            fields.entry(span).or_default().push((family, position));
        }
        let at = |label: Label| {
            fields.get(&program.span(label)).filter(|_| program[label].effect() == Effect::Write)
        };
        Self(reachable(program, |label| at(label).into_iter().flatten().copied(), |_| true))
    }

    /// `p.f` for each mutable field of a parameter that the function assigns in no record of that type. A function
    /// among its arguments could assign any.
    pub(super) fn unchanged(&self, program: &Program, function: Var, lambda: Label) -> Vec<String> {
        let mut ty = program.variable_type(function);
        while let Some(&MlType::Arrow(from, to)) = ty.map(|ty| program.ml_type(ty)) {
            if program.may_hold_function(from) {
                return Vec::new();
            }
            ty = Some(to);
        }
        let mut unchanged = Vec::new();
        for (index, &parameter) in program.lambda(lambda).0.iter().enumerate() {
            let Some(&MlType::Variant { family, .. }) =
                program.variable_type(parameter).map(|ty| program.ml_type(ty))
            else {
                continue;
            };
            let Declared::Record(fields) = &program.variant_types()[family as usize].declared else {
                continue;
            };
            let variable = &program.variables()[parameter.index()];
            let name = if variable.from_source { variable.name.clone() } else { format!("#{}", index + 1) };
            let is_kept = |position| {
                self.0.get(&function).is_some_and(|written| !written.contains(&(family, position)))
            };
            let kept =
                fields.iter().enumerate().filter(|(position, field)| field.is_mutable && is_kept(*position));
            unchanged.extend(kept.map(|(_, field)| field.of(&name)));
        }
        unchanged
    }
}
