//! `*`, `/` and `mod` for any domain, by linear constraints on the result.
//!
//! A product lies between McCormick's planes. A division is split by the signs of its
//! operands, and in each case `n = q·d + r` with `0 ≤ r < d` makes it a product again.

use dashu_int::ops::BitTest;

use super::{Constraint, Dim, Domain, Int, Linear, Range, Relation};

/// A bound of more bits than this is not multiplied, since each squaring doubles its length.
const MAX_FACTOR_BITS: usize = 4096;

/// An operation whose result is not a linear expression of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Nonlinear {
    /// `left * right`.
    Multiply,
    /// `left / right`, truncated towards zero.
    Divide,
    /// `left mod right`, with the sign of `left`.
    Modulo,
}

impl Nonlinear {
    /// The result, unless the divisor is zero.
    pub fn evaluate(self, left: &Int, right: &Int) -> Option<Int> {
        match self {
            Self::Multiply => Some(left * right),
            Self::Divide => (!right.is_zero()).then(|| left / right),
            Self::Modulo => (!right.is_zero()).then(|| left % right),
        }
    }
}

/// The default of [`Domain::assume_result`], for a domain that overrides only some operations.
pub fn linearise<D: Domain + ?Sized>(
    domain: &D,
    a: &D::Element,
    target: Dim,
    operation: Nonlinear,
    left: &Linear,
    right: &Linear,
) -> D::Element {
    if domain.is_bottom(a) {
        return a.clone();
    }
    let transfer = Transfer { domain, target };
    let (left, right) = (transfer.operand(a, left), transfer.operand(a, right));
    if let Some((left, right)) = left.range.as_point().zip(right.range.as_point()) {
        let result = operation.evaluate(left, right);
        return result.map_or_else(|| domain.bottom(), |result| transfer.define(a, &result.into()));
    }
    match operation {
        Nonlinear::Multiply => transfer.multiply(a, &left, &right),
        Nonlinear::Divide | Nonlinear::Modulo => transfer.divide(a, operation, &left, &right),
    }
}

/// An expression, with a range that holds its values.
struct Operand {
    value: Linear,
    range: Range,
}

impl Operand {
    fn straddles_zero(&self) -> bool {
        self.range.contains(&Int::NEG_ONE) && self.range.contains(&Int::ZERO)
    }
}

struct Transfer<'a, D: ?Sized> {
    domain: &'a D,
    target: Dim,
}

impl<D: Domain + ?Sized> Transfer<'_, D> {
    fn operand(&self, a: &D::Element, value: &Linear) -> Operand {
        let Range { low, high } = self.domain.bounds(a, value);
        // A long end becomes infinite, or keeps only its sign.
        let shorten = |end: Int, inner: Int| {
            if end.bit_len() <= MAX_FACTOR_BITS {
                Some(end)
            } else {
                (end.sign() == inner.sign()).then_some(inner)
            }
        };
        let low = low.and_then(|low| shorten(low, Int::ONE));
        let high = high.and_then(|high| shorten(high, Int::NEG_ONE));
        Operand { value: value.clone(), range: Range { low, high } }
    }

    /// An operand that is known to be at least `least`, whether or not the domain can say so.
    fn operand_from(&self, a: &D::Element, value: &Linear, least: &Int) -> Operand {
        let Operand { value, range } = self.operand(a, value);
        Operand { value, range: range.intersection(&Range { low: Some(least.clone()), high: None }) }
    }

    fn define(&self, a: &D::Element, value: &Linear) -> D::Element {
        self.domain.assume(a, &Constraint::equal(&self.target.into(), value))
    }

    /// The join of `case(part, sign, least)` over the parts of `a` in which `sign·operand ≥ least`.
    /// They cover the negative values and those from `least_positive` up.
    fn by_sign(
        &self,
        a: &D::Element,
        operand: &Operand,
        least_positive: Int,
        case: impl Fn(&D::Element, &Int, &Int) -> D::Element,
    ) -> D::Element {
        let domain = self.domain;
        let sides = [(Int::ONE, least_positive), (Int::NEG_ONE, Int::ONE)];
        let cases = sides.into_iter().filter_map(|(sign, least)| {
            if operand.range.scaled(&sign).high.is_some_and(|high| high < least) {
                return None;
            }
            let part =
                domain.assume(a, &Constraint::at_most(&least.clone().into(), &(&operand.value * &sign)));
            (!domain.is_bottom(&part)).then(|| case(&part, &sign, &least))
        });
        let joined = cases.reduce(|first, second| {
            // An inexact join must not forget what held before the split.
            let joined = domain.join(&first, &second);
            if domain.leq(&joined, a) { joined } else { domain.meet(&joined, a) }
        });
        joined.unwrap_or_else(|| domain.bottom())
    }

    fn multiply(&self, a: &D::Element, left: &Operand, right: &Operand) -> D::Element {
        for (constant, other) in [(left, right), (right, left)] {
            if let Some(factor) = constant.range.as_point() {
                return self.define(a, &(&other.value * factor));
            }
        }
        let product = Linear::from(self.target);
        for sign in [Int::ONE, Int::NEG_ONE] {
            let difference = self.operand(a, &(&(&right.value * &sign) - &left.value));
            if let Some(shift) = difference.range.as_point() {
                return self.domain.assume_all(a, &parabola(&(&product * &sign), left, shift));
            }
        }
        let bounded = |a: &D::Element, left: &Operand, right: &Operand| {
            let mut facts = left.range.product(&right.range).constraining(&product);
            facts.extend(envelope(left, right, &product, &product));
            self.domain.assume_all(a, &facts)
        };
        if !(left.straddles_zero() && right.straddles_zero()) {
            return bounded(a, left, right);
        }
        // The sign of one factor may decide that of the other.
        self.by_sign(a, left, Int::ZERO, |part, _, _| {
            bounded(part, &self.operand(part, &left.value), &self.operand(part, &right.value))
        })
    }

    fn divide(&self, a: &D::Element, operation: Nonlinear, left: &Operand, right: &Operand) -> D::Element {
        let target = Linear::from(self.target);
        let modulus = right.range.as_point().filter(|divisor| !divisor.is_zero());
        if let Some(divisor) = modulus
            && self.domain.entails(a, &multiple(left.value.clone(), divisor))
        {
            let dividend = if operation == Nonlinear::Divide { &left.value } else { &Linear::default() };
            return self.domain.assume(a, &Constraint::equal(&(&target * divisor), dividend));
        }
        self.by_sign(a, right, Int::ONE, |a, divisor_sign, least_divisor| {
            self.by_sign(a, left, Int::ZERO, |a, sign, least| {
                let dividend = self.operand_from(a, &(&left.value * sign), least);
                let divisor = self.operand_from(a, &(&right.value * divisor_sign), least_divisor);
                if dividend.range.is_empty() || divisor.range.is_empty() {
                    self.domain.bottom()
                } else if operation == Nonlinear::Divide {
                    self.quotient(a, &target * &(sign * divisor_sign), &dividend, &divisor)
                } else {
                    self.remainder(a, &(&target * sign), &dividend, &divisor)
                }
            })
        })
    }

    /// The range of `n / d`, for `n ≥ 0` and `d ≥ 1`.
    fn quotient_range(&self, a: &D::Element, n: &Operand, d: &Operand) -> Range {
        let divide = |n: &Option<Int>, d: &Option<Int>| Some(n.as_ref()? / d.as_ref()?);
        let low = divide(&n.range.low, &d.range.high).unwrap_or(Int::ZERO);
        let excess = self.domain.bounds(a, &(&n.value - &d.value));
        if excess.high.as_ref().is_some_and(|high| *high < Int::ZERO) {
            return Range::point(Int::ZERO);
        }
        // n / d = 1 + (n − d) / d when n ≥ d.
        let by_excess = Range {
            low: excess.low.filter(|low| *low >= Int::ZERO).map(|_| Int::ONE),
            high: divide(&excess.high, &d.range.low).map(|high| high + Int::ONE),
        };
        Range { low: Some(low), high: divide(&n.range.high, &d.range.low) }.intersection(&by_excess)
    }

    // ANCHOR: quotient
    /// `q = n / d`, for `n ≥ 0` and `d ≥ 1`: the product `q·d` is between `n − d + 1` and `n`.
    fn quotient(&self, a: &D::Element, q: Linear, n: &Operand, d: &Operand) -> D::Element {
        let q = Operand { value: q, range: self.quotient_range(a, n, d) };
        let mut facts = q.range.constraining(&q.value);
        facts.extend(envelope(&q, d, &(&(&n.value - &d.value) + &1.into()), &n.value));
        if let Some((least_n, least_d)) = n.range.low.as_ref().zip(d.range.low.as_ref()) {
            // n − n / d grows with both.
            facts.push(Constraint::at_most(&(&q.value + &(least_n - least_n / least_d).into()), &n.value));
        }
        self.domain.assume_all(a, &facts)
    }
    // ANCHOR_END: quotient

    /// `r = n mod d`, for `n ≥ 0` and `d ≥ 1`: the product `q·d` is `n − r`.
    fn remainder(&self, a: &D::Element, r: &Linear, n: &Operand, d: &Operand) -> D::Element {
        let domain = self.domain;
        let (range, product) = (self.quotient_range(a, n, d), &n.value - r);
        let mut facts = vec![Constraint::at_most(&0.into(), r), Constraint::less(r, &d.value)];
        facts.extend(range.low.iter().map(|low| Constraint::at_most(&(&d.value * low), &product)));
        facts.extend(range.high.iter().map(|high| Constraint::at_most(&product, &(&d.value * high))));
        let Some(modulus) = d.range.as_point() else { return domain.assume_all(a, &facts) };
        // With the quotient as a dimension, integer tightening finds that `2k + 1 mod 2` is 1.
        let q = self.unused_dim(a, [&n.value, &d.value]);
        facts.push(Constraint::equal(&product, &(&Linear::from(q) * modulus)));
        let without_quotient = domain.project(&domain.assume_all(a, &facts), &|dim| dim != q);
        domain.assume(&without_quotient, &multiple(product, modulus))
    }

    fn unused_dim(&self, a: &D::Element, operands: [&Linear; 2]) -> Dim {
        let mut used = self.domain.dimensions(a);
        used.extend(operands.iter().flat_map(|operand| operand.terms()).map(|term| term.0));
        used.push(self.target);
        let mut dim = Dim(u64::MAX);
        while used.contains(&dim) {
            dim.0 -= 1;
        }
        dim
    }
}

fn multiple(expression: Linear, divisor: &Int) -> Constraint {
    Constraint { expression, relation: Relation::MultipleOf(divisor * divisor.signum()) }
}

/// What follows from `below ≤ x·y ≤ above`: at each finite corner `(a, b)` of the two ranges, the
/// sign of `(x − a)·(y − b)` is known.
fn envelope(x: &Operand, y: &Operand, below: &Linear, above: &Linear) -> Vec<Constraint> {
    let mut facts = Vec::new();
    for (x_end, x_is_low) in [(&x.range.low, true), (&x.range.high, false)] {
        for (y_end, y_is_low) in [(&y.range.low, true), (&y.range.high, false)] {
            let (Some(a), Some(b)) = (x_end, y_end) else { continue };
            let plane = &(&(&x.value * b) + &(&y.value * a)) - &(a * b).into();
            let (lower, upper) = if x_is_low == y_is_low { (&plane, above) } else { (below, &plane) };
            facts.push(Constraint::at_most(lower, upper));
        }
    }
    facts
}

/// What follows from `p = x·(x + shift)`: it is above the chord through any two neighbouring
/// integers, and below the chord through the ends of the range.
fn parabola(p: &Linear, x: &Operand, shift: &Int) -> Vec<Constraint> {
    let chord = |a: &Int, b: &Int| &(&x.value * &(a + b + shift)) - &(a * b).into();
    let height = |at: &Int| at * (at + shift);
    let Range { low, high } = &x.range;
    let lowest = -shift / Int::from(2);
    let lowest = low.iter().fold(lowest, |at, low| at.max(low.clone()));
    let lowest = high.iter().fold(lowest, |at, high| at.min(high.clone()));
    let ends = low.as_ref().zip(high.as_ref());
    let range = Range { low: Some(height(&lowest)), high: ends.map(|(a, b)| height(a).max(height(b))) };
    let mut facts = range.constraining(p);
    let starts =
        [Some(&lowest - Int::ONE), Some(lowest), low.clone(), high.as_ref().map(|high| high - Int::ONE)];
    facts.extend(starts.iter().flatten().map(|a| Constraint::at_most(&chord(a, &(a + Int::ONE)), p)));
    facts.extend(ends.map(|(a, b)| Constraint::at_most(p, &chord(a, b))));
    facts
}
