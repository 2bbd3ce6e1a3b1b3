//! Sparse affine forms, and equations solved for one dimension.

use smallvec::SmallVec;

use crate::domain::num::Num;
use crate::domain::{Dim, Linear};

/// A [`Linear`] in machine words. As a constraint it means `form ≥ 0` unless said otherwise.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Form {
    /// Sorted by dimension, without zero coefficients.
    pub terms: SmallVec<[(Dim, Num); 2]>,
    pub constant: Num,
}

impl Clone for Form {
    /// Constants and copies are most of what is cloned, so they skip the general loop.
    #[inline]
    fn clone(&self) -> Self {
        let terms = match &self.terms[..] {
            [] => SmallVec::new(),
            [term] => SmallVec::from_buf_and_len([term.clone(), (Dim(0), Num::ZERO)], 1),
            _ => self.terms.clone(),
        };
        Self { terms, constant: self.constant.clone() }
    }
}

impl From<&Linear> for Form {
    fn from(linear: &Linear) -> Self {
        let terms = linear.terms().iter().map(|(dim, factor)| (*dim, factor.into())).collect();
        Self { terms, constant: linear.constant().into() }
    }
}

impl From<&Form> for Linear {
    fn from(form: &Form) -> Self {
        Self::new(form.terms.iter().map(|(dim, factor)| (*dim, factor.into())), (&form.constant).into())
    }
}

impl Form {
    pub fn constant(constant: Num) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    /// `factor·dim + constant`.
    pub fn unary(factor: Num, dim: Dim, constant: Num) -> Self {
        let mut form = Self::constant(constant);
        form.add_term(dim, factor);
        form
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant.is_zero()
    }

    #[inline]
    pub fn coefficient(&self, dim: Dim) -> Option<&Num> {
        self.terms.iter().find(|term| term.0 == dim).map(|term| &term.1)
    }

    /// The greatest common divisor of the coefficients.
    #[inline]
    pub fn content(&self) -> Num {
        Num::gcd_of(self.terms.iter().map(|term| &term.1))
    }

    pub fn negated(&self) -> Self {
        let mut negated = self.clone();
        negated.multiply(&Num::Word(-1));
        negated
    }

    /// The inequality that holds at exactly the integer points at which this one does not.
    pub fn complement(&self) -> Self {
        let mut complement = self.negated();
        complement.constant = &complement.constant - &Num::ONE;
        complement
    }

    #[inline]
    pub fn add_term(&mut self, dim: Dim, factor: Num) {
        match self.terms.iter().position(|term| term.0 >= dim) {
            Some(index) if self.terms[index].0 == dim => {
                self.terms[index].1 = factor + &self.terms[index].1;
                if self.terms[index].1.is_zero() {
                    self.terms.remove(index);
                }
            }
            _ if factor.is_zero() => {}
            Some(index) => self.terms.insert(index, (dim, factor)),
            None => self.terms.push((dim, factor)),
        }
    }

    #[inline]
    pub fn add_multiple(&mut self, other: &Self, factor: &Num) {
        self.constant = factor * &other.constant + &self.constant;
        for (dim, coefficient) in &other.terms {
            self.add_term(*dim, factor * coefficient);
        }
    }

    /// Multiplies by a number other than zero.
    #[inline]
    pub fn multiply(&mut self, factor: &Num) {
        if !factor.is_one() {
            self.numbers().for_each(|number| *number = &*number * factor);
        }
    }

    /// Divides by a positive number, rounding down.
    #[inline]
    pub fn divide(&mut self, divisor: &Num) {
        if !divisor.is_one() {
            self.numbers().for_each(|number| *number = number.floor_div(divisor));
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut Num> {
        self.terms.iter_mut().map(|term| &mut term.1).chain([&mut self.constant])
    }

    fn take(&mut self, dim: Dim) -> Option<Num> {
        let index = self.terms.iter().position(|term| term.0 == dim)?;
        Some(self.terms.remove(index).1)
    }

    /// Replaces the dimension of the equation. If it occurs, the form is multiplied by the scale.
    #[inline]
    pub fn substitute(&mut self, equation: &Equation) -> bool {
        let Some(factor) = self.take(equation.dim) else { return false };
        self.multiply(&equation.scale);
        self.add_multiple(&equation.value, &factor);
        true
    }

    /// The form as an equality in lowest terms. `None` if no integer point satisfies it.
    pub fn into_primitive(mut self) -> Option<Self> {
        if self.terms.is_empty() {
            return self.is_zero().then_some(self);
        }
        let content = self.content();
        self.constant.is_multiple_of(&content).then(|| {
            self.divide(&content);
            self
        })
    }

    /// Solves `form = 0` for a dimension that occurs in it.
    pub fn solve(mut self, dim: Dim) -> Equation {
        let factor = self.take(dim).expect("the dimension occurs");
        if !factor.is_negative() {
            self.multiply(&Num::Word(-1));
        }
        Equation { dim, scale: factor.abs(), value: self }
    }
}

/// `scale·dim = value`, in lowest terms and with a positive scale.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Equation {
    pub dim: Dim,
    pub scale: Num,
    pub value: Form,
}

impl Equation {
    /// The form that this equation makes zero.
    pub fn form(&self) -> Form {
        let mut form = self.value.clone();
        form.add_term(self.dim, -&self.scale);
        form
    }

    #[inline]
    pub fn substitute(&mut self, other: &Self) {
        if self.value.substitute(other) {
            self.multiply_scale(&other.scale);
        }
    }

    /// Multiplies the scale, and restores lowest terms.
    pub fn multiply_scale(&mut self, factor: &Num) {
        self.scale = &self.scale * factor;
        if !self.scale.is_one() {
            let divisor = self.scale.gcd(&self.value.content()).gcd(&self.value.constant);
            self.scale = self.scale.floor_div(&divisor);
            self.value.divide(&divisor);
        }
    }
}
