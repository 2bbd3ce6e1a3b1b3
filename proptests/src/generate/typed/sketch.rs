//! Sketches: programs of a few steps, with rare forms as likely as common ones and little around them.
//!
//! Most faults show in a dozen nodes, if they are the right ones. The layers are checked at every
//! node, so a value need not be worked into the result, and a sketch costs a fraction of a program.

use plumbline_semantics::syntax::tree::{ItemKind, Term};

use super::Generator;
use super::types::Ty;
use crate::generate::Feature;
use crate::generate::focus::Focus;

#[derive(Clone, Copy)]
enum Step {
    Value,
    Number,
    Comparison,
    Match,
    Call,
    ComputedCall,
    Effect,
}

impl Generator<'_, '_> {
    pub(super) fn sketch(&mut self) {
        self.open_library();
        let has_function = self.extended_definitions() > 0;
        if self.wants_array() && self.choices.chance(50) {
            let ty = self.array_type();
            self.top_level_value(&ty);
        }
        if !has_function && self.choices.chance(self.stress(Focus::Stages, 50, 100)) {
            let size = self.choices.pick(&[2, 3, 3, 4, 5, 9]);
            let function = self.function(size);
            self.items.push(ItemKind::Let(function).into());
            if self.choices.chance(self.stress(Focus::Aliases, 3, 30)) {
                self.top_level_effect();
            }
        }
        self.main(Ty::Int, |generator, start, ty| {
            // The extended features have brought steps of their own.
            let steps =
                generator.choices.pick(if generator.is_extended() { &[0, 1, 1, 2] } else { &[1, 2, 2, 3] });
            let body = generator.steps(steps, ty);
            (0..start).fold(body, |body, index| generator.ensure_use(index, ty, body))
        });
    }

    fn steps(&mut self, count: usize, ty: &Ty) -> Term {
        if count == 0 {
            return self.leaf(ty);
        }
        let has_data = self.demand(|entry| entry.is_variable() && entry.ty.is_data()) > 0;
        let arrays = self.demand(|entry| matches!(entry.ty, Ty::Array(_)));
        let callable = self.find(|entry| entry.ty.is_function());
        let kinds = [
            (self.stress(Focus::Type, 3, 8) + self.stress(Focus::Aliases, 0, 6), Step::Value),
            (self.stress(Focus::Relations, 3, 16), Step::Number),
            (self.stress(Focus::Data, 1, 16) + self.stress(Focus::Type, 0, 3), Step::Comparison),
            (
                usize::from(has_data) * 3
                    + self.weight(Feature::Patterns, self.stress(Focus::Matches, 0, 30)),
                Step::Match,
            ),
            (callable.map_or(0, |index| self.scope[index].weight()), Step::Call),
            (self.weight(Feature::Currying, self.stress(Focus::Stages, 0, 8)), Step::ComputedCall),
            (arrays.min(4) + self.weight(Feature::Loops, 1) + self.extended_effects(), Step::Effect),
        ];
        let size = self.choices.between(2, 6);
        let bound = match self.choices.weighted(&kinds) {
            Step::Value => {
                let ty = self.value_type();
                (self.term(&ty, size), ty)
            }
            Step::Comparison if let Some(comparison) = self.data_comparison(0) => (comparison, Ty::Bool),
            Step::Match => (self.matching(&Ty::Int, 3), Ty::Int),
            Step::Call if let Some(index) = callable => self.result_of(index, 0),
            Step::ComputedCall => {
                let result = (0..self.choices.below(3)).fold(Ty::Int, |result, _| Ty::Int.to(result));
                (self.computed_call(&result, size), result)
            }
            Step::Effect => (self.effect(size), Ty::Unit),
            _ => (self.term(&Ty::Int, size + 1), Ty::Int),
        };
        self.bind_in(bound, ty, |generator| generator.steps(count - 1, ty))
    }

    /// Whether a sketch leaves this entry unused. What is in a function or an array shows only by a use.
    pub(super) fn leaves_unused(&mut self, index: usize) -> bool {
        let (ty, is_local) = (&self.scope[index].ty, self.scope[index].local);
        let is_hidden = !ty.is_comparable() || self.holds_array(ty) || self.has_mutable_field(ty);
        match self.is_sketch {
            true if !is_hidden => self.choices.chance(97),
            // Now and then a value is made for nothing: what making it did must still show.
            true => is_local && self.choices.chance(6),
            false => is_local && self.choices.plain_chance(2),
        }
    }
}
