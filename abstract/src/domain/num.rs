//! Exact integers for inner loops: a machine word that promotes to an [`Int`] on overflow.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use super::Int;

/// An integer. It is `Big` only if it does not fit a word, so equal numbers have one form.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Num {
    Word(i64),
    Big(Rc<Int>),
}

use Num::{Big, Word};

impl Num {
    pub const ZERO: Self = Word(0);
    pub const ONE: Self = Word(1);

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Word(0))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self, Word(1))
    }

    /// Whether this is 1 or −1.
    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Word(1 | -1))
    }

    /// How this compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match self {
            Word(word) => word.cmp(&0),
            Big(big) => (**big).cmp(&Int::ZERO),
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    #[inline]
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// Whether the magnitude needs more than `bits` bits, which is at least 64.
    pub fn is_longer_than(&self, bits: usize) -> bool {
        matches!(self, Big(big) if big.bit_len() > bits)
    }

    /// The quotient by a positive number, rounded down.
    #[inline]
    pub fn floor_div(&self, divisor: &Self) -> Self {
        match (self, divisor) {
            (_, Word(1)) => self.clone(),
            (Word(a), Word(2)) => Word(a >> 1),
            (Word(a), Word(b)) => Word(a.div_euclid(*b)),
            _ => self.promoted(divisor, |a, b| if &a % &b < Int::ZERO { a / b - Int::ONE } else { a / b }),
        }
    }

    /// Whether this is a multiple of a positive number.
    pub fn is_multiple_of(&self, divisor: &Self) -> bool {
        divisor.is_one() || &self.floor_div(divisor) * divisor == *self
    }

    /// The greatest common divisor, which is not negative.
    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        match (self, other) {
            (Word(1 | -1), _) | (_, Word(1 | -1)) => Self::ONE,
            (Word(0), number) | (number, Word(0)) => number.abs(),
            (Word(a), Word(b)) => {
                let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
                while b != 0 {
                    (a, b) = (b, a % b);
                }
                i64::try_from(a).map_or_else(|_| Big(Rc::new(a.into())), Word)
            }
            _ => self.promoted(other, |a, b| gcd(&a, &b)),
        }
    }

    /// The greatest common divisor of them all: zero if all are zero.
    #[inline]
    pub fn gcd_of<'a>(numbers: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut divisor = Self::ZERO;
        for number in numbers {
            divisor = divisor.gcd(number);
            if divisor.is_one() {
                break;
            }
        }
        divisor
    }

    #[cold]
    #[inline(never)]
    fn promoted(&self, other: &Self, operation: fn(Int, Int) -> Int) -> Self {
        Self::from(&operation(self.into(), other.into()))
    }

    #[cold]
    #[inline(never)]
    fn compare_promoted(&self, other: &Self) -> Ordering {
        Int::from(self).cmp(&other.into())
    }
}

/// The greatest common divisor, which is not negative.
pub(crate) fn gcd(a: &Int, b: &Int) -> Int {
    // On longer operands dashu 0.4 may panic: it sizes its scratch space for the first quotient only.
    const SAFE_BITS: usize = 1_024;
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b.bit_len() > SAFE_BITS {
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    if b.is_zero() { a } else { a.gcd(b) }.into()
}

impl From<&Int> for Num {
    #[inline]
    fn from(value: &Int) -> Self {
        i64::try_from(value).map_or_else(|_| Big(Rc::new(value.clone())), Word)
    }
}

impl From<&Num> for Int {
    #[inline]
    fn from(value: &Num) -> Self {
        match value {
            Word(word) => (*word).into(),
            Big(big) => (**big).clone(),
        }
    }
}

macro_rules! promoting {
    ($operator:ident, $method:ident, $checked:ident) => {
        impl $operator for &Num {
            type Output = Num;

            #[inline(always)]
            fn $method(self, other: Self) -> Num {
                if let (Word(a), Word(b)) = (self, other)
                    && let Some(result) = a.$checked(*b)
                {
                    return Word(result);
                }
                self.promoted(other, $operator::$method)
            }
        }

        impl $operator<&Num> for Num {
            type Output = Num;

            #[inline(always)]
            fn $method(self, other: &Num) -> Num {
                $operator::$method(&self, other)
            }
        }
    };
}

promoting!(Add, add, checked_add);
promoting!(Sub, sub, checked_sub);
promoting!(Mul, mul, checked_mul);

impl Neg for &Num {
    type Output = Num;

    #[inline(always)]
    fn neg(self) -> Num {
        Num::ZERO - self
    }
}

impl Ord for Num {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Word(a), Word(b)) => a.cmp(b),
            _ => self.compare_promoted(other),
        }
    }
}

impl PartialOrd for Num {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Debug for Num {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}", Int::from(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_numbers_with_a_long_later_quotient_have_a_gcd() {
        let (short, quotient) = (Int::from(3).pow(4_000), Int::from(7).pow(3_000));
        let long = &short * quotient + Int::from(3).pow(5);
        assert_eq!(gcd(&(&long + &short), &-long), Int::from(3).pow(5));
    }

    #[test]
    fn words_promote_and_demote_exactly() {
        let edges = [0, 1, 2, 3, 1 << 32, (1 << 63) - 1, 1 << 63, (1 << 63) + 1, 1 << 64, 3 << 100];
        let values: Vec<_> =
            edges.iter().flat_map(|edge: &i128| [Int::from(*edge), Int::from(-edge)]).collect();
        for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
            let (x, y) = (Num::from(a), Num::from(b));
            assert_eq!(&x + &y, Num::from(&(a + b)));
            assert_eq!(&x - &y, Num::from(&(a - b)));
            assert_eq!(&x * &y, Num::from(&(a * b)));
            assert_eq!(x.cmp(&y), a.cmp(b));
            if *b > Int::ZERO {
                let remainder = &x - &(x.floor_div(&y) * &y);
                assert!(Num::ZERO <= remainder && remainder < y, "{a} / {b}");
                assert_eq!(x.gcd(&-&y), Num::from(&Int::from(a.gcd(b))));
            }
        }
    }
}
