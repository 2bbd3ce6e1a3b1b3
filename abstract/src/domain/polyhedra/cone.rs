//! The double description method, also known as Chernikova's algorithm.
//!
//! A cone is kept as generators and cut by one half-space at a time. By duality, the same step finds
//! the constraints of a cone from its generators.

use plumbline_semantics::caps::{Cap, Caps};
use smallvec::SmallVec;

use crate::domain::num::Num;

const WORDS: usize = Cap::Cuts.usual().div_ceil(64);
/// The widest row that needs no allocation.
const INLINE_WIDTH: usize = 6;

/// The caps of polyhedra, in a form that each element can carry.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    pub cuts: u16,
    pub rays: u16,
    pub facets: u16,
    pub coefficient_bits: u16,
    pub point_search: u16,
}

impl From<&Caps> for Room {
    fn from(caps: &Caps) -> Self {
        let [cuts, rays, facets, coefficient_bits, point_search] =
            [Cap::Cuts, Cap::Rays, Cap::Facets, Cap::CoefficientBits, Cap::PointSearch]
                .map(|cap| caps.get(cap) as u16);
        Self { cuts, rays, facets, coefficient_bits, point_search }
    }
}

/// The room does not allow an exact result.
#[derive(Debug)]
pub(super) struct TooLarge;

/// A vector. Column 0 is the constant of a constraint, or the denominator of a generator.
pub(super) type Row = SmallVec<[Num; INLINE_WIDTH]>;

#[inline]
pub(super) fn zeros(width: usize) -> Row {
    if width <= INLINE_WIDTH {
        Row::from_buf_and_len([Num::ZERO; INLINE_WIDTH], width)
    } else {
        Row::from_vec(vec![Num::ZERO; width])
    }
}

/// The row with these entries.
#[inline]
pub(super) fn row_from_fn(width: usize, mut entry: impl FnMut(usize) -> Num) -> Row {
    let mut row = zeros(width);
    for (column, number) in row.iter_mut().enumerate() {
        *number = entry(column);
    }
    row
}

#[inline]
pub(super) fn unit(width: usize, column: usize) -> Row {
    let mut row = zeros(width);
    row[column] = Num::ONE;
    row
}

#[inline]
pub(super) fn dot(a: &[Num], b: &[Num]) -> Num {
    let mut sum = Num::ZERO;
    for (column, a) in a.iter().enumerate() {
        if !a.is_zero() {
            sum = a * &b[column] + &sum;
        }
    }
    sum
}

pub(super) fn to_lowest_terms(row: &mut [Num]) {
    let divisor = Num::gcd_of(&*row);
    if divisor > Num::ONE {
        row.iter_mut().for_each(|number| *number = number.floor_div(&divisor));
    }
}

/// Adds a multiple of `pivot` to a positive multiple of `row`, so that their products with some
/// normal cancel. That of the pivot is positive.
fn cancel(row: &mut [Num], product: &Num, pivot: &[Num], pivot_product: &Num) {
    for (column, number) in row.iter_mut().enumerate() {
        *number = &*number * pivot_product - &(&pivot[column] * product);
    }
    to_lowest_terms(row);
}

/// A set of cuts, by their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Cuts([u64; WORDS]);

impl Cuts {
    /// The cuts numbered below `count`.
    pub fn first(count: usize) -> Self {
        Self(std::array::from_fn(|word| match count.saturating_sub(64 * word) {
            bits @ 0..64 => (1 << bits) - 1,
            _ => u64::MAX,
        }))
    }

    #[inline]
    pub fn contains(&self, cut: usize) -> bool {
        self.0[cut / 64] >> (cut % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, cut: usize) {
        self.0[cut / 64] |= 1 << (cut % 64);
    }

    #[inline]
    pub fn intersection(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    fn includes(&self, other: &Self) -> bool {
        self.intersection(other) == *other
    }

    fn len(&self) -> usize {
        self.0
            .iter()
            .take(1)
            .chain(self.0[1..].iter().filter(|&&word| word != 0))
            .map(|word| word.count_ones() as usize)
            .sum()
    }
}

impl FromIterator<usize> for Cuts {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        let mut cuts = Self::default();
        numbers.into_iter().for_each(|cut| cuts.insert(cut));
        cuts
    }
}

#[derive(Clone, Debug)]
pub(super) struct Ray {
    pub row: Row,
    /// The cuts on whose boundary the ray lies.
    pub tight: Cuts,
}

/// All sums of multiples of the lines and non-negative multiples of the rays. None is redundant.
#[derive(Clone, Debug, Default)]
pub(super) struct Cone {
    pub lines: Vec<Row>,
    pub rays: Vec<Ray>,
    /// The number of cuts so far.
    pub cuts: usize,
    /// The rank of their normals.
    pub rank: usize,
}

impl Cone {
    /// The vectors of this width that are orthogonal to all the normals.
    pub fn subspace<'a>(width: usize, normals: impl Iterator<Item = &'a Row>) -> Self {
        let mut cone =
            Self { lines: (0..width).map(|column| unit(width, column)).collect(), ..Self::default() };
        cone.rays.reserve(2 * width);
        for normal in normals {
            cone.take_line(normal);
        }
        cone
    }

    /// Removes a line that crosses the hyperplane, after sliding all other generators along it into
    /// the hyperplane. It comes back pointing to the positive side.
    fn take_line(&mut self, normal: &[Num]) -> Option<Row> {
        let mut products = self.lines.iter().map(|line| dot(normal, line)).enumerate();
        let (index, product) = products.find(|(_, product)| !product.is_zero())?;
        let mut pivot = self.lines.swap_remove(index);
        if product.is_negative() {
            pivot.iter_mut().for_each(|number| *number = -&*number);
        }
        let pivot_product = product.abs();
        for row in self.lines[index..].iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.row)) {
            let product = dot(normal, row);
            if !product.is_zero() {
                cancel(row, &product, &pivot, &pivot_product);
            }
        }
        Some(pivot)
    }

    // ANCHOR: cut
    /// Keeps the vectors whose product with `normal` is not negative. The cut gets a number only if
    /// it removes something, which is the answer. On an error the cone is as it was.
    pub fn cut(&mut self, normal: &[Num], room: Room) -> Result<bool, TooLarge> {
        let number = self.cuts;
        if number >= room.cuts.into() {
            return Err(TooLarge);
        }
        if let Some(row) = self.take_line(normal) {
            self.rays.iter_mut().for_each(|ray| ray.tight.insert(number));
            self.rays.push(Ray { row, tight: Cuts::first(number) });
            self.rank += 1;
        } else {
            let mut products = SmallVec::<[Num; 16]>::new();
            self.rays.iter().for_each(|ray| products.push(dot(normal, &ray.row)));
            if !products.iter().any(Num::is_negative) {
                return Ok(false);
            }
            let crossings = self.crossings(&products, room)?;
            for (index, product) in products.iter().enumerate().rev() {
                if product.is_negative() {
                    self.rays.swap_remove(index);
                } else if product.is_zero() {
                    self.rays[index].tight.insert(number);
                }
            }
            self.rays.extend(crossings);
        }
        self.cuts += 1;
        Ok(true)
    }
    // ANCHOR_END: cut

    /// The rays in which the next cut meets the edges between rays on its two sides.
    fn crossings(&self, products: &[Num], room: Room) -> Result<Vec<Ray>, TooLarge> {
        let mut outside = SmallVec::<[usize; 16]>::new();
        (0..products.len()).filter(|&ray| products[ray].is_negative()).for_each(|ray| outside.push(ray));
        let mut crossings = Vec::new();
        for (inner, product) in self.rays.iter().zip(products).filter(|(_, product)| product.sign().is_gt()) {
            for &index in &outside {
                let outer = &self.rays[index];
                let mut tight = inner.tight.intersection(&outer.tight);
                // Two rays span an edge if no third lies on every boundary that they share.
                let mut on_face = self.rays.iter().filter(|ray| ray.tight.includes(&tight));
                if tight.len() + 2 < self.rank || on_face.nth(2).is_some() {
                    continue;
                }
                if self.rays.len() - outside.len() + crossings.len() >= room.rays.into() {
                    return Err(TooLarge);
                }
                let mut row = row_from_fn(outer.row.len(), |column| outer.row[column].clone());
                cancel(&mut row, &products[index], &inner.row, product);
                tight.insert(self.cuts);
                crossings.push(Ray { row, tight });
            }
        }
        Ok(crossings)
    }
}
