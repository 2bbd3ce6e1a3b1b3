//! Linear expressions and constraints over the integers.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use smallvec::SmallVec;

use super::Int;

/// The name of an integer quantity. A domain attaches no meaning to the number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dim(pub u64);

/// `c₁·x₁ + … + cₙ·xₙ + c`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear {
    /// Sorted by dimension, without repeats or zero coefficients.
    terms: SmallVec<[(Dim, Int); 2]>,
    constant: Int,
}

impl Linear {
    /// The sum of the terms and the constant.
    pub fn new(terms: impl IntoIterator<Item = (Dim, Int)>, constant: Int) -> Self {
        let mut terms: SmallVec<[(Dim, Int); 2]> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|later, earlier| {
            let repeated = later.0 == earlier.0;
            if repeated {
                earlier.1 += &later.1;
            }
            repeated
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, constant }
    }

    /// The dimensions in increasing order, each with its coefficient, which is not zero.
    pub fn terms(&self) -> &[(Dim, Int)] {
        &self.terms
    }

    /// The constant term.
    pub fn constant(&self) -> &Int {
        &self.constant
    }

    /// The value, if no dimension occurs.
    pub fn as_constant(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    /// The value at a point.
    pub fn evaluate(&self, point: &dyn Fn(Dim) -> Int) -> Int {
        self.terms
            .iter()
            .fold(self.constant.clone(), |sum, (dim, coefficient)| sum + coefficient * point(*dim))
    }

    /// The same expression over other dimensions.
    pub fn rename(&self, rename: &dyn Fn(Dim) -> Dim) -> Self {
        Self::new(
            self.terms.iter().map(|(dim, factor)| (rename(*dim), factor.clone())),
            self.constant.clone(),
        )
    }

    /// OCaml text, such as `x - 2 * y + 1`.
    #[doc(hidden)]
    pub fn show(&self, name: &dyn Fn(Dim) -> String) -> String {
        summands(self, name).join(" + ").replace("+ -", "- ")
    }
}

impl From<Dim> for Linear {
    fn from(dim: Dim) -> Self {
        Self::new([(dim, Int::ONE)], Int::ZERO)
    }
}

impl From<Int> for Linear {
    fn from(constant: Int) -> Self {
        Self { terms: SmallVec::new(), constant }
    }
}

impl From<i64> for Linear {
    fn from(constant: i64) -> Self {
        Int::from(constant).into()
    }
}

impl Add for &Linear {
    type Output = Linear;

    fn add(self, other: Self) -> Linear {
        Linear::new(self.terms.iter().chain(&other.terms).cloned(), &self.constant + &other.constant)
    }
}

impl Neg for &Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        Linear {
            terms: self.terms.iter().map(|(dim, factor)| (*dim, -factor)).collect(),
            constant: -&self.constant,
        }
    }
}

impl Sub for &Linear {
    type Output = Linear;

    fn sub(self, other: Self) -> Linear {
        self + &-other
    }
}

impl Mul<&Int> for &Linear {
    type Output = Linear;

    fn mul(self, scale: &Int) -> Linear {
        Linear::new(self.terms.iter().map(|(dim, factor)| (*dim, factor * scale)), &self.constant * scale)
    }
}

/// What a [`Constraint`] says of its expression.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `e = 0`.
    Zero,
    /// `e ≥ 0`.
    NonNegative,
    /// `e ≠ 0`.
    NonZero,
    /// `e` is a multiple of this positive integer.
    MultipleOf(Int),
}

/// A condition on a point. A domain may ignore any that it cannot express.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    /// The expression.
    pub expression: Linear,
    /// What holds of it.
    pub relation: Relation,
}

impl Constraint {
    /// `left = right`.
    pub fn equal(left: &Linear, right: &Linear) -> Self {
        Self { expression: left - right, relation: Relation::Zero }
    }

    /// `left ≠ right`.
    pub fn not_equal(left: &Linear, right: &Linear) -> Self {
        Self { expression: left - right, relation: Relation::NonZero }
    }

    /// `left ≤ right`.
    pub fn at_most(left: &Linear, right: &Linear) -> Self {
        Self { expression: right - left, relation: Relation::NonNegative }
    }

    /// `left < right`, which over the integers is `left + 1 ≤ right`.
    pub fn less(left: &Linear, right: &Linear) -> Self {
        Self::at_most(&(left + &1.into()), right)
    }

    /// `1 ≤ 0`.
    pub fn unsatisfiable() -> Self {
        Self::at_most(&1.into(), &0.into())
    }

    /// Whether the point satisfies the constraint.
    pub fn holds(&self, point: &dyn Fn(Dim) -> Int) -> bool {
        let value = self.expression.evaluate(point);
        match &self.relation {
            Relation::Zero => value.is_zero(),
            Relation::NonNegative => value >= Int::ZERO,
            Relation::NonZero => !value.is_zero(),
            Relation::MultipleOf(modulus) => {
                Int::is_zero(&if modulus.is_zero() { value } else { value % modulus })
            }
        }
    }

    /// Equalities or inequalities of which one holds exactly when this constraint does not. A
    /// congruence has no such negation.
    pub fn negation(&self) -> Option<Vec<Self>> {
        let (expression, zero) = (&self.expression, &Linear::default());
        match self.relation {
            Relation::Zero => Some(vec![Self::less(expression, zero), Self::less(zero, expression)]),
            Relation::NonNegative => Some(vec![Self::less(expression, zero)]),
            Relation::NonZero => Some(vec![Self::equal(expression, zero)]),
            Relation::MultipleOf(_) => None,
        }
    }

    /// The same constraint over other dimensions.
    pub fn rename(&self, rename: &dyn Fn(Dim) -> Dim) -> Self {
        Self { expression: self.expression.rename(rename), relation: self.relation.clone() }
    }

    /// OCaml text with no negative coefficient, such as `x + 1 <= 2 * y`.
    pub fn show(&self, name: &dyn Fn(Dim) -> String) -> String {
        let (left, right) = (side(&-&self.expression, name), side(&self.expression, name));
        match &self.relation {
            Relation::NonNegative => format!("{left} <= {right}"),
            Relation::Zero => format!("{right} = {left}"),
            Relation::NonZero => format!("{right} <> {left}"),
            Relation::MultipleOf(modulus) if left == "0" => format!("({right}) mod {modulus} = 0"),
            Relation::MultipleOf(modulus) => format!("({right} - ({left})) mod {modulus} = 0"),
        }
    }
}

/// The positive terms of an expression.
fn side(expression: &Linear, name: &dyn Fn(Dim) -> String) -> String {
    let terms = expression.terms.iter().filter(|term| term.1 > Int::ZERO);
    let terms = terms
        .map(|(dim, factor)| if factor.is_one() { name(*dim) } else { format!("{factor} * {}", name(*dim)) });
    let constant = (expression.constant > Int::ZERO).then(|| expression.constant.to_string());
    terms.chain(constant).reduce(|sum, term| format!("{sum} + {term}")).unwrap_or_else(|| "0".to_owned())
}

/// `["x", "-2 * y", "1"]` for `x - 2 * y + 1`. There is at least one.
pub(crate) fn summands(sum: &Linear, name: &dyn Fn(Dim) -> String) -> Vec<String> {
    let terms = sum.terms.iter().map(|(dim, factor)| match i8::try_from(factor) {
        Ok(1) => name(*dim),
        Ok(-1) => format!("-{}", name(*dim)),
        _ => format!("{factor} * {}", name(*dim)),
    });
    terms.chain((!sum.constant.is_zero() || sum.terms.is_empty()).then(|| sum.constant.to_string())).collect()
}

/// Every sequence of `count` different dimensions among these.
pub(crate) fn arrangements(dimensions: &[Dim], count: usize) -> Vec<Vec<Dim>> {
    (0..count).fold(vec![vec![]], |shorter, _| {
        let longer = shorter.iter().flat_map(|chosen| {
            dimensions.iter().filter(|dim| !chosen.contains(dim)).map(|&dim| [chosen, &[dim][..]].concat())
        });
        longer.collect()
    })
}

impl fmt::Display for Constraint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.show(&|dim| format!("x{}", dim.0)))
    }
}
