//! Bounds and entailment, read off the generators.

use std::rc::Rc;

use smallvec::SmallVec;

use super::block::Block;
use super::draft::Draft;
use super::form::Form;
use super::system::System;
use crate::domain::num::Num;

/// A rational number with a positive denominator.
struct Fraction {
    numerator: Num,
    denominator: Num,
}

impl Fraction {
    fn floor(&self) -> Num {
        self.numerator.floor_div(&self.denominator)
    }

    fn ceiling(&self) -> Num {
        -&(-&self.numerator).floor_div(&self.denominator)
    }
}

/// The least value in the block of a sum of multiples of its columns.
fn minimum_in(block: &Block, terms: &[(usize, &Num)]) -> Option<Fraction> {
    #[inline(always)]
    fn value(row: &[Num], terms: &[(usize, &Num)]) -> Num {
        let mut sum = Num::ZERO;
        for (column, factor) in terms {
            sum = &row[*column] * factor + &sum;
        }
        sum
    }
    block.cone().lines.iter().all(|line| value(line, terms).is_zero()).then_some(())?;
    let mut least: Option<Fraction> = None;
    for ray in &block.cone().rays {
        let row = ray.row.as_slice();
        let (numerator, denominator) = (value(row, terms), &row[0]);
        if denominator.is_zero() {
            (!numerator.is_negative()).then_some(())?;
        } else if least
            .as_ref()
            .is_none_or(|least| &numerator * &least.denominator < &least.numerator * denominator)
        {
            least = Some(Fraction { numerator, denominator: denominator.clone() });
        }
    }
    least
}

impl System {
    /// The least value of a reduced form at the rational points.
    fn minimum(&self, form: &Form) -> Option<Fraction> {
        let mut sum = Fraction { numerator: form.constant.clone(), denominator: Num::ONE };
        let mut missing = form.terms.len();
        let mut blocks = self.blocks.iter();
        while missing > 0 {
            let block = blocks.next()?;
            let mut terms = SmallVec::<[_; 6]>::new();
            for (dim, factor) in &form.terms {
                if let Some(column) = block.column(*dim) {
                    terms.push((column, factor));
                }
            }
            if !terms.is_empty() {
                let part = minimum_in(block, &terms)?;
                sum.numerator = sum.numerator * &part.denominator + &(part.numerator * &sum.denominator);
                sum.denominator = sum.denominator * &part.denominator;
                missing -= terms.len();
            }
        }
        Some(sum)
    }

    /// Whether a reduced inequality holds at every rational point.
    pub fn is_within(&self, form: &Form) -> bool {
        self.minimum(form).is_some_and(|least| !least.numerator.is_negative())
    }

    /// A lower bound of any form at the integer points.
    pub fn lower(&self, form: &Form) -> Option<Num> {
        let (form, multiple) = self.reduce(form);
        let least = self.minimum(&form)?.ceiling();
        Some(self.lattice.stride(&form).round_up(&least).floor_div(&multiple))
    }

    /// A lower bound of any form at the rational points, which no tightening would move.
    pub fn outer_lower(&self, form: &Form) -> Option<Num> {
        let (form, multiple) = self.reduce(form);
        let least = self.minimum(&form)?.floor();
        Some(self.lattice.stride(&form).round_down(&least).floor_div(&multiple))
    }

    /// Whether any inequality holds at every integer point, as far as a short search can tell.
    pub fn entails(self: &Rc<Self>, form: &Form) -> bool {
        let (reduced, _) = self.reduce(form);
        let Some(least) = self.minimum(&reduced) else { return false };
        !least.numerator.is_negative()
            || !self.lattice.stride(&reduced).round_up(&least.ceiling()).is_negative()
            || (!self.is_integral() && Draft::with_inequality(self, form.complement()).search().is_none())
    }

    /// Whether the equations make the form a multiple of a positive number.
    pub fn divides(&self, modulus: &Num, form: &Form) -> bool {
        let (form, multiple) = self.reduce(form);
        let (stride, modulus) = (self.lattice.stride(&form), multiple * modulus);
        stride.step.is_multiple_of(&modulus) && stride.offset.is_multiple_of(&modulus)
    }

    pub fn leq(self: &Rc<Self>, other: &Rc<Self>) -> bool {
        let is_flat =
            |form: Form| !self.is_integral() && self.entails(&form) && self.entails(&form.negated());
        let includes = |block: &Block| {
            self.blocks.iter().any(|own| own.is_same(block))
                || block.inequalities().all(|form| self.entails(&form))
        };
        Rc::ptr_eq(self, other)
            || (other.equations.iter().all(|equation| self.implies(equation) || is_flat(equation.form()))
                && other.blocks.iter().all(includes))
    }

    // ANCHOR: branch
    /// Branch and bound: false only if there is no integer point.
    pub fn may_have_point(self: &Rc<Self>, depth: usize) -> bool {
        let is_fractional = |block: &&Block| block.vertices().all(|vertex| !vertex[0].is_one());
        let split = self.blocks.iter().find(is_fractional).filter(|_| depth > 0).and_then(|block| {
            let vertex = block.vertices().next()?;
            let (dim, value) =
                block.dims.iter().zip(&vertex[1..]).find(|(_, value)| !value.is_multiple_of(&vertex[0]))?;
            Some(Form::unary(Num::Word(-1), *dim, value.floor_div(&vertex[0])))
        });
        let Some(below) = split else { return true };
        let mut sides = [below.complement(), below].into_iter();
        sides.any(|side| {
            Draft::with_inequality(self, side).finish().is_some_and(|part| part.may_have_point(depth - 1))
        })
    }
    // ANCHOR_END: branch
}
