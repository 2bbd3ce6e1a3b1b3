//! The integer solutions of a system of equations.
//!
//! With `2x = 3y`, the dimension `y` is even. Rounding to these solutions, and not just to integers,
//! makes tightening independent of the dimensions for which the equations happen to be solved.

use super::form::{Equation, Form};
use crate::domain::num::Num;

/// Substitutions after which every dimension ranges over all integers. Usually there are none.
#[derive(Clone, Debug, Default)]
pub(super) struct Lattice(Vec<Equation>);

/// The integers `offset + step·k`.
pub(super) struct Stride {
    pub step: Num,
    pub offset: Num,
}

impl Stride {
    /// The greatest member that is at most `value`.
    pub fn round_down(&self, value: &Num) -> Num {
        if self.step.is_zero() {
            return value.clone();
        }
        (value - &self.offset).floor_div(&self.step) * &self.step + &self.offset
    }

    /// The least member that is at least `value`.
    pub fn round_up(&self, value: &Num) -> Num {
        if self.step.is_zero() { value.clone() } else { self.round_down(&(value + &self.step - &Num::ONE)) }
    }
}

impl Lattice {
    /// Euclid's algorithm on the coefficients of each equation. `None` if there is no solution.
    pub fn of(equations: &[Equation]) -> Option<Self> {
        let mut lattice = Self::default();
        for equation in equations.iter().filter(|equation| !equation.scale.is_one()) {
            let mut form = lattice.apply(equation.form()).into_primitive()?;
            while let Some((dim, least)) = form.terms.iter().min_by_key(|term| term.1.abs()).cloned() {
                let mut step = form.clone().solve(dim);
                if !least.is_unit() {
                    // Shearing `dim` leaves each other coefficient smaller than its own.
                    step.value.divide(&step.scale);
                    step.value.terms.retain(|term| !term.1.is_zero());
                    step.value.add_term(dim, Num::ONE);
                    step.scale = Num::ONE;
                }
                form.substitute(&step);
                lattice.0.push(step);
            }
        }
        Some(lattice)
    }

    /// Whether each integer value of the unsolved dimensions gives a solution.
    pub fn is_full(&self) -> bool {
        self.0.is_empty()
    }

    fn apply(&self, mut form: Form) -> Form {
        for step in &self.0 {
            form.substitute(step);
        }
        form
    }

    /// The values that a form in the unsolved dimensions takes at the solutions.
    pub fn stride(&self, form: &Form) -> Stride {
        let of = |form: &Form| Stride { step: form.content(), offset: form.constant.clone() };
        if self.is_full() { of(form) } else { of(&self.apply(form.clone())) }
    }

    // ANCHOR: tighten
    /// Moves the boundary of `form ≥ 0` inwards until it meets a solution, and divides by the content.
    pub fn tighten(&self, form: &mut Form) {
        if !form.terms.is_empty() {
            form.constant = &form.constant - &self.stride(form).round_up(&Num::ZERO);
            form.divide(&form.content());
        }
    }
    // ANCHOR_END: tighten
}
