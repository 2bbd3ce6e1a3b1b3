//! What one sequence dwells on: its dimensions, its numbers and the form of its constraints.

use plumbline_abstract::domain::{Constraint, Dim, Int, Linear, Relation};

use super::Settings;
use super::point::{Point, bits};
use crate::dice::Dice;

/// The widths at which machine integers and floats run out, and at which their products do.
const WIDTHS: [usize; 14] = [7, 8, 15, 16, 24, 31, 32, 53, 61, 62, 63, 64, 126, 127];
/// Past the largest float, and past what a domain may care to multiply. One hull takes seconds with many dimensions too.
const VAST_WIDTHS: [usize; 2] = [1025, 5000];

/// Past this many dimensions a sequence is wide. Its elements then have few corners, for the sake of polyhedra.
const NARROW: usize = 9;
/// It would not survive as an index or a 32-bit number.
const DISTANT: Dim = Dim(1 << 40);

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Intervals,
    Differences,
    Octagons,
    Any,
}

pub(super) struct Theme {
    pub dice: Dice,
    pub dims: Vec<Dim>,
    /// Those that most of the calls are about.
    pub busy: Vec<Dim>,
    /// One more, for what must be free.
    pub spare: Dim,
    /// The large numbers near which others lie.
    magnitudes: Vec<Int>,
    shape: Shape,
    /// Whether a third of the constraints are congruences, and not a tenth.
    is_modular: bool,
}

impl Theme {
    pub fn new(mut dice: Dice, settings: &Settings) -> Self {
        let count = match dice.chance(80) {
            true => {
                let (least, most) = dice.pick(&[(10, 18), (10, 18), (10, 18), (19, 36), (19, 36), (37, 68)]);
                dice.between(least, most)
            }
            false => dice.pick(&[1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7, NARROW]),
        };
        let count = count.min(settings.dimensions.saturating_sub(1)).max(1);
        let mut dims = Vec::from_iter((0..count as u64).map(Dim));
        if dice.chance(150) {
            dims[count - 1] = DISTANT;
        }
        // Loops that are unrolled or vectorised go wrong at their ends.
        let ends =
            [0, count - 1, count.saturating_sub(2)].into_iter().chain([(); 3].map(|()| dice.below(count)));
        let busy = if count > NARROW { ends.map(|at| dims[at]).collect() } else { dims.clone() };
        let large = if count <= 5 && dice.chance(400) { dice.between(1, 2) } else { dice.chance(100).into() };
        let magnitudes = (0..large).map(|_| match dice.below(10) {
            0 if count <= 3 => Int::ONE << dice.pick(&VAST_WIDTHS),
            1 => Int::ONE << dice.between(4, 70),
            2 => Int::from(10).pow(dice.between(2, 20)),
            // These often stand for infinity.
            3 => Int::from(10).pow(dice.pick(&[6, 9, 18])),
            _ => Int::ONE << dice.pick(&WIDTHS),
        });
        let magnitudes = magnitudes.filter(|it| bits(it) <= settings.bits).collect();
        let shapes = [
            Shape::Intervals,
            Shape::Differences,
            Shape::Differences,
            Shape::Octagons,
            Shape::Octagons,
            Shape::Any,
            Shape::Any,
            Shape::Any,
        ];
        let (shape, is_modular) = (dice.pick(&shapes), dice.chance(250));
        Self { dice, dims, busy, spare: Dim(count as u64), magnitudes, shape, is_modular }
    }

    /// A theme for steps that are given.
    pub fn over(dims: Vec<Dim>, dice: Dice) -> Self {
        let spare = Dim(dims.len() as u64);
        Self {
            dice,
            busy: dims.clone(),
            dims,
            spare,
            magnitudes: Vec::new(),
            shape: Shape::Any,
            is_modular: false,
        }
    }

    pub fn is_wide(&self) -> bool {
        self.dims.len() > NARROW
    }

    pub fn several<T>(&mut self, least: usize, most: usize, mut one: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.dice.between(least, most)).map(|_| one(self)).collect()
    }

    pub fn sign(&mut self) -> Int {
        self.dice.pick(&[Int::ONE, Int::NEG_ONE])
    }

    pub fn small(&mut self, most: usize) -> Int {
        Int::from(self.dice.below(2 * most + 1)) - most
    }

    pub fn number(&mut self, small: usize) -> Int {
        if self.magnitudes.is_empty() || self.dice.chance(650) {
            return self.small(small);
        }
        (self.dice.pick(&self.magnitudes) + self.dice.pick(&[0, 0, 1, -1, -1, 2, -2])) * self.sign()
    }

    pub fn dim(&mut self) -> Dim {
        let among = if self.dice.chance(800) { &self.busy } else { &self.dims };
        self.dice.pick(among)
    }

    pub fn point(&mut self) -> Point {
        let spread = self.dice.pick(&[1, 3, 3, 12, 120]);
        self.dims.clone().into_iter().map(|dim| (dim, self.number(spread))).collect()
    }

    /// A sum without a constant, now and then of another shape than the theme's.
    pub fn expression(&mut self) -> Linear {
        let shape = if self.dice.chance(100) { Shape::Any } else { self.shape };
        if shape == Shape::Any && self.dims.len() > 3 && self.dice.chance(200) {
            let among = if self.dice.chance(200) { self.dims.clone() } else { self.busy.clone() };
            return Linear::new(
                among.into_iter().map(|dim| (dim, self.dice.pick(&[1, -1, 1, -1, 2, 0]).into())),
                Int::ZERO,
            );
        }
        let terms = match (shape, self.dice.chance(350)) {
            (Shape::Any, _) => self.several(1, 3, |this| {
                (this.dim(), if this.dice.chance(500) { this.sign() } else { this.number(4) })
            }),
            (Shape::Intervals, _) | (_, true) => vec![(self.dim(), self.sign())],
            (Shape::Differences, _) => vec![(self.dim(), Int::ONE), (self.dim(), Int::NEG_ONE)],
            (Shape::Octagons, _) => vec![(self.dim(), self.sign()), (self.dim(), self.sign())],
        };
        // A domain that takes a multiple of one of its forms must divide, and round.
        let scale = if self.dice.chance(80) { self.dice.pick(&[2, 2, 3, 4]) } else { 1 };
        &Linear::new(terms, Int::ZERO) * &scale.into()
    }

    /// A constraint that the point only just satisfies, or now and then only just breaks.
    pub fn constraint(&mut self, point: &Point) -> Constraint {
        let expression = if self.dice.chance(20) { Linear::default() } else { self.expression() };
        let (relation, slack) = match self.dice.below(if self.is_modular { 14 } else { 10 }) {
            0..=5 => (Relation::NonNegative, self.dice.pick(&[0, 0, 0, 0, 1, 2, 5, -1])),
            6 | 7 => (Relation::Zero, self.dice.pick(&[0, 0, 0, 0, 0, 0, 1])),
            8 => (Relation::NonZero, self.dice.pick(&[1, -1, 0])),
            _ => {
                let modulus = self.number(6);
                (Relation::MultipleOf(&modulus * modulus.signum() + Int::ONE), 0)
            }
        };
        Constraint { expression: through(&expression, point, slack.into()), relation }
    }

    /// A small box with the point in one corner. Each side may be flat, and in half of the boxes missing.
    pub fn corner(&mut self, point: &Point) -> Vec<Constraint> {
        let (mut sides, kinds) = (Vec::new(), self.dice.pick(&[4, 6]));
        for dim in self.dims.clone() {
            let offset = through(&(&Linear::from(dim) * &self.sign()), point, Int::ZERO);
            let near = Constraint::at_most(&0.into(), &offset);
            match self.dice.pick(&[0, 0, 1, 4, -1, -2][..kinds]) {
                0 => sides.push(Constraint::equal(&offset, &0.into())),
                -1 => sides.push(near),
                -2 => {}
                width => sides.extend([near, Constraint::at_most(&offset, &width.into())]),
            }
        }
        sides
    }

    /// At most one constraint for each dimension, on it alone or against the one before. So they make a
    /// cone, which has no more edges than dimensions. Their constants are for the caller to set.
    pub fn cone(&mut self) -> Vec<Constraint> {
        let (flat, linked) = (self.dice.pick(&[0, 300, 700, 1000]), self.dice.pick(&[0, 300, 950]));
        let (mut sides, mut sign) = (Vec::new(), self.sign());
        for (at, dim) in self.dims.clone().into_iter().enumerate() {
            let is_linked = at > 0 && self.shape != Shape::Intervals && self.dice.chance(linked);
            let side = if is_linked { &Linear::from(dim) - &self.dims[at - 1].into() } else { dim.into() };
            sign = if self.dice.chance(100) { -sign } else { sign };
            let relation = if self.dice.chance(flat) { Relation::Zero } else { Relation::NonNegative };
            sides.push(Constraint { expression: &side * &sign, relation });
        }
        sides
    }
}

/// The expression, with the constant that gives it this value at the point.
pub(super) fn through(expression: &Linear, point: &Point, value: Int) -> Linear {
    expression + &(value - point.value(expression)).into()
}
