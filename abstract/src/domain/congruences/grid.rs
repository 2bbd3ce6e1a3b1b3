//! Grids: the integer solutions of systems of linear congruences, as a point and a lattice.

use std::cell::OnceCell;
use std::fmt;

use dashu_int::ops::{Abs, DivEuclid, RemEuclid};

use crate::domain::num::gcd;
use crate::domain::{Constraint, Dim, Int, Linear, Relation};

type Row = Vec<Int>;

/// The points `origin + k₁·basis₁ + … + kₙ·basisₙ` for all integers `kᵢ`.
///
/// The form is canonical: the dimensions are sorted and none is free, the basis is in Hermite normal
/// form, and the origin is reduced by it.
#[derive(Clone, Default)]
pub struct Grid {
    dims: Vec<Dim>,
    origin: Row,
    basis: Vec<Row>,
    constraints: OnceCell<Vec<Constraint>>,
}

/// The integers `remainder + k·modulus`. A modulus of 0 leaves one integer; under any other, the
/// remainder is the least member that is not negative.
pub(in crate::domain) struct Residue {
    pub remainder: Int,
    pub modulus: Int,
}

impl Residue {
    /// The greatest common divisor of the members.
    pub(super) fn common_factor(&self) -> Int {
        gcd(&self.remainder, &self.modulus)
    }
}

impl Grid {
    fn new(dims: Vec<Dim>, mut origin: Row, mut generators: Vec<Row>) -> Self {
        let mut basis: Vec<Row> = Vec::new();
        let mut free = vec![false; dims.len()];
        for column in 0..dims.len() {
            let Some(pivot) = take_pivot(&mut generators, column) else { continue };
            for row in basis.iter_mut().chain([&mut origin]) {
                reduce(row, &pivot, column);
            }
            basis.push(pivot);
        }
        // In this form a dimension is free exactly when its unit vector is a row.
        basis.retain(|row| {
            let column = leading(row);
            free[column] = row[column].is_one() && row[column + 1..].iter().all(Int::is_zero);
            !free[column]
        });
        Self {
            dims: without(dims, &free),
            origin: without(origin, &free),
            basis: basis.into_iter().map(|row| without(row, &free)).collect(),
            constraints: OnceCell::new(),
        }
    }

    pub(super) fn dimensions(&self) -> &[Dim] {
        &self.dims
    }

    fn column(&self, dim: Dim) -> Option<usize> {
        self.dims.binary_search(&dim).ok()
    }

    /// The origin and generators of the grid as seen on other dimensions.
    fn over(&self, dims: &[Dim]) -> (Row, Vec<Row>) {
        let columns: Vec<_> = dims.iter().map(|dim| self.column(*dim)).collect();
        let pick = |row: &Row| columns.iter().map(|at| at.map_or(Int::ZERO, |at| row[at].clone())).collect();
        let unit = |at: usize| (0..dims.len()).map(|other| Int::from(other == at)).collect();
        let units = (0..dims.len()).filter(|at| columns[*at].is_none()).map(unit);
        (pick(&self.origin), self.basis.iter().map(pick).chain(units).collect())
    }

    pub(super) fn contains(&self, point: &dyn Fn(Dim) -> Int) -> bool {
        let mut offset: Row = self.dims.iter().zip(&self.origin).map(|(dim, at)| point(*dim) - at).collect();
        for row in &self.basis {
            reduce(&mut offset, row, leading(row));
        }
        offset.iter().all(Int::is_zero)
    }

    /// Exactly the values that the expression takes on the grid.
    pub(in crate::domain) fn residue(&self, expression: &Linear) -> Residue {
        let mut modulus = Int::ZERO;
        let mut bound = Vec::new();
        for (dim, factor) in expression.terms() {
            match self.column(*dim) {
                Some(column) => bound.push((column, factor)),
                None => modulus = gcd(&modulus, factor),
            }
        }
        let along = |row: &Row| bound.iter().map(|(column, factor)| &row[*column] * *factor).sum::<Int>();
        let modulus = self.basis.iter().fold(modulus, |modulus, row| gcd(&modulus, &along(row)));
        Residue { remainder: modulo(&(along(&self.origin) + expression.constant()), &modulus), modulus }
    }

    /// Whether every point of the grid satisfies the constraint.
    pub(super) fn entails(&self, constraint: &Constraint) -> bool {
        let Residue { remainder, modulus } = self.residue(&constraint.expression);
        match &constraint.relation {
            Relation::Zero => modulus.is_zero() && remainder.is_zero(),
            Relation::NonNegative => modulus.is_zero() && remainder >= Int::ZERO,
            Relation::NonZero => !remainder.is_zero(),
            Relation::MultipleOf(of) => modulo(&modulus, of).is_zero() && modulo(&remainder, of).is_zero(),
        }
    }

    /// The least grid that holds the points which satisfy the constraint, unless there are none.
    pub(in crate::domain) fn assume(self, constraint: &Constraint) -> Option<Self> {
        let expression = &constraint.expression;
        match &constraint.relation {
            _ if self.entails(constraint) => Some(self),
            Relation::Zero => self.cut(expression, &Int::ZERO),
            Relation::MultipleOf(modulus) => self.cut(expression, modulus),
            Relation::NonNegative | Relation::NonZero => {
                (!self.residue(expression).modulus.is_zero()).then_some(self)
            }
        }
    }

    /// The points at which the expression is a multiple of the modulus.
    ///
    /// Each vector gets the expression's value as an extra column. Euclid's algorithm leaves one
    /// generator that changes this value: it moves the origin to a solution, and the others stay.
    fn cut(&self, expression: &Linear, modulus: &Int) -> Option<Self> {
        let mut dims: Vec<Dim> = expression.terms().iter().map(|term| term.0).collect();
        dims.extend(&self.dims);
        dims.sort();
        dims.dedup();
        let (mut origin, mut generators) = self.over(&dims);
        let extra = dims.len();
        for row in generators.iter_mut().chain([&mut origin]) {
            let value = expression.evaluate(&|dim| row[dims.partition_point(|other| *other < dim)].clone());
            row.push(value - expression.constant());
        }
        origin[extra] += expression.constant();
        generators.push(std::iter::repeat_n(Int::ZERO, extra).chain([modulus.clone()]).collect());
        if let Some(pivot) = take_pivot(&mut generators, extra) {
            reduce(&mut origin, &pivot, extra);
        }
        origin[extra].is_zero().then(|| {
            generators.iter_mut().chain([&mut origin]).for_each(|row| row.truncate(extra));
            Self::new(dims, origin, generators)
        })
    }

    pub(super) fn join(&self, other: &Self) -> Self {
        let dims: Vec<Dim> = self.dims.iter().copied().filter(|dim| other.column(*dim).is_some()).collect();
        let ((origin, mut generators), (other_origin, others)) = (self.over(&dims), other.over(&dims));
        generators.extend(others);
        generators.push(other_origin.iter().zip(&origin).map(|(to, from)| to - from).collect());
        Self::new(dims, origin, generators)
    }

    pub(super) fn project(&self, keep: &dyn Fn(Dim) -> bool) -> Self {
        let dims: Vec<Dim> = self.dims.iter().copied().filter(|dim| keep(*dim)).collect();
        let (origin, generators) = self.over(&dims);
        Self::new(dims, origin, generators)
    }

    pub(super) fn rename(&self, rename: &dyn Fn(Dim) -> Dim) -> Self {
        let mut dims = self.dims.clone();
        dims.sort_by_key(|dim| rename(*dim));
        let (origin, generators) = self.over(&dims);
        Self::new(dims.into_iter().map(rename).collect(), origin, generators)
    }

    /// Equalities, then congruences, whose solutions are the grid. None follows from those before it.
    pub(super) fn constraints(&self) -> &[Constraint] {
        self.constraints.get_or_init(|| {
            let (mut constraints, congruences) = self.solve();
            if !congruences.is_empty() {
                let mut known = constraints.iter().try_fold(Self::default(), Self::assume);
                for congruence in congruences {
                    if !known.as_ref().is_some_and(|known| known.entails(&congruence)) {
                        known = known.and_then(|known| known.assume(&congruence));
                        constraints.push(congruence);
                    }
                }
            }
            constraints
        })
    }

    /// Solves for the multipliers `kᵢ` column by column. That each is an integer is a congruence, and
    /// a column with no multiplier of its own is an equality.
    fn solve(&self) -> (Vec<Constraint>, Vec<Constraint>) {
        let (mut equalities, mut congruences) = (Vec::new(), Vec::new());
        let mut multipliers: Vec<(Linear, Int)> = Vec::new();
        for (column, dim) in self.dims.iter().enumerate() {
            let mut rest = (Linear::new([(*dim, Int::ONE)], -&self.origin[column]), Int::ONE);
            for ((above, below), row) in multipliers.iter().zip(&self.basis) {
                if !row[column].is_zero() {
                    let numerator = &(&rest.0 * below) - &(above * &(&row[column] * &rest.1));
                    rest = lowest_terms(&numerator, &(&rest.1 * below));
                }
            }
            match self.basis.get(multipliers.len()).filter(|row| !row[column].is_zero()) {
                Some(row) => {
                    let (numerator, modulus) = lowest_terms(&rest.0, &(rest.1 * &row[column]));
                    if !modulus.is_one() {
                        let expression = map_numbers(&numerator, |number| nearest(number, &modulus));
                        let relation = Relation::MultipleOf(modulus.clone());
                        congruences.push(Constraint { expression, relation });
                    }
                    multipliers.push((numerator, modulus));
                }
                None => {
                    let expression = lowest_terms(&rest.0, &Int::ZERO).0;
                    equalities.push(Constraint { expression, relation: Relation::Zero });
                }
            }
        }
        (equalities, congruences)
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constraints: Vec<_> = self.constraints().iter().map(Constraint::to_string).collect();
        write!(formatter, "{{{}}}", constraints.join(", "))
    }
}

/// Combines the rows until at most one is not zero in the column, and takes that one out, positive there.
fn take_pivot(rows: &mut Vec<Row>, column: usize) -> Option<Row> {
    let mut pivot: Option<Row> = None;
    loop {
        let candidates = (0..rows.len()).filter(|at| !rows[*at][column].is_zero());
        let Some(least) = candidates.min_by_key(|at| (&rows[*at][column]).abs()) else { return pivot };
        let mut next = rows.swap_remove(least);
        if next[column] < Int::ZERO {
            next.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        rows.extend(pivot);
        rows.iter_mut().for_each(|row| reduce(row, &next, column));
        pivot = Some(next);
    }
}

/// Subtracts the multiple of the pivot that leaves the least entry in the column that is not negative.
fn reduce(row: &mut Row, pivot: &Row, column: usize) {
    if !row[column].is_zero() {
        let times = (&row[column]).div_euclid(&pivot[column]);
        for (entry, step) in row.iter_mut().zip(pivot).filter(|pair| !pair.1.is_zero()) {
            *entry -= &times * step;
        }
    }
}

fn leading(row: &Row) -> usize {
    row.iter().take_while(|entry| entry.is_zero()).count()
}

fn without<T>(items: Vec<T>, dropped: &[bool]) -> Vec<T> {
    items.into_iter().zip(dropped).filter_map(|(item, dropped)| (!dropped).then_some(item)).collect()
}

fn modulo(value: &Int, modulus: &Int) -> Int {
    if modulus.is_zero() { value.clone() } else { value.rem_euclid(modulus).into() }
}

/// The member of a residue class that is nearest to zero.
fn nearest(value: &Int, modulus: &Int) -> Int {
    let remainder = modulo(value, modulus);
    if &remainder + &remainder > *modulus { remainder - modulus } else { remainder }
}

fn map_numbers(expression: &Linear, change: impl Fn(&Int) -> Int) -> Linear {
    let terms = expression.terms().iter().map(|(dim, factor)| (*dim, change(factor)));
    Linear::new(terms, change(expression.constant()))
}

/// Cancels the common factor of a fraction whose numerator mentions a dimension.
fn lowest_terms(numerator: &Linear, denominator: &Int) -> (Linear, Int) {
    let start = gcd(numerator.constant(), denominator);
    let common = numerator.terms().iter().fold(start, |common, term| gcd(&common, &term.1));
    (map_numbers(numerator, |number| number / &common), denominator / &common)
}
