//! Random scripts. The generator follows the points itself, with no domain, and draws constraints
//! that pass through them: an error of one in a bound then loses a point.

use arbitrary::{Result, Unstructured};
use plumbline_abstract::domain::{Constraint, Dim, Int, Linear, Nonlinear, Relation};

use super::script::{DIMS, Operand, POWERS, Point, Script, Step};

const MOST_STEPS: usize = 12;
const MOST_POINTS: usize = 16;

/// The widths at which machine integers and floats run out, and at which their products do. The last
/// two are past the largest float, and past what a domain may care to multiply.
const WIDTHS: [usize; 11] = [63, 62, 64, 31, 32, 53, 61, 126, 127, 1025, 5000];

pub(super) fn script(bytes: &[u8]) -> Script {
    let empty = |_| Script { points: vec![Point::default()], steps: Vec::new(), questions: Vec::new() };
    Generator::new(Unstructured::new(bytes)).and_then(Generator::script).unwrap_or_else(empty)
}

struct Generator<'a> {
    source: Unstructured<'a>,
    dims: &'static [Dim],
    /// The powers of two near which numbers lie, besides 0.
    widths: &'static [usize],
    /// Whether expressions are sums or differences of at most two dimensions.
    octagonal: bool,
    /// Whether a third of the constraints are congruences, and not a tenth.
    modular: bool,
    points: Vec<Vec<Point>>,
}

impl<'a> Generator<'a> {
    fn new(mut source: Unstructured<'a>) -> Result<Self> {
        let dims = &DIMS[..*source.choose(&[1, 2, 2, 2, 3, 3, 3, 4, 4, 5, 7, 9])?];
        let (huge, octagonal) = (source.int_in_range(0..=3)? == 3, source.arbitrary()?);
        let modular = source.ratio(1, 3)?;
        // With many dimensions too, one hull could take seconds.
        let widths = if dims.len() > 3 { &WIDTHS[..WIDTHS.len() - 2] } else { &WIDTHS };
        let widths = if huge && dims.len() <= 5 { widths } else { &[] };
        Ok(Self { source, dims, widths, octagonal, modular, points: Vec::new() })
    }

    fn script(mut self) -> Result<Script> {
        let points = self.several(2, 8, Self::point)?;
        self.points.push(points.clone());
        let steps = self.several(1, MOST_STEPS, |this| {
            let step = this.step()?;
            let mut image = step.image(&this.points, &|operand, point| this.points[operand].contains(point));
            image.sort();
            image.dedup();
            image.truncate(MOST_POINTS);
            this.points.push(image);
            Ok(step)
        })?;
        let questions = self.several(1, 3, |this| this.expression(this.dims))?;
        Ok(Script { points, steps, questions })
    }

    fn several<T>(
        &mut self,
        least: usize,
        most: usize,
        mut one: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        (0..self.source.int_in_range(least..=most)?).map(|_| one(self)).collect()
    }

    fn number(&mut self, small: i8) -> Result<Int> {
        let near = Int::from(self.source.int_in_range(-small..=small)?);
        if self.widths.is_empty() || self.source.ratio(2, 3)? {
            return Ok(near);
        }
        let limit: Int = (Int::ONE << *self.source.choose(self.widths)?) + near % 3;
        Ok(if self.source.arbitrary()? { -limit } else { limit })
    }

    fn point(&mut self) -> Result<Point> {
        let spread = *self.source.choose(&[1, 3, 3, 12, 120])?;
        self.dims.iter().try_fold(Point::default(), |point, dim| Ok(point.with(*dim, self.number(spread)?)))
    }

    fn dim(&mut self) -> Result<Dim> {
        self.source.choose(self.dims).copied()
    }

    fn expression(&mut self, dims: &[Dim]) -> Result<Linear> {
        if dims.len() > 3 && self.source.ratio(1, 4)? {
            let terms =
                dims.iter().map(|dim| Ok((*dim, Int::from(*self.source.choose(&[1, -1, 1, -1, 2, 0])?))));
            return Ok(Linear::new(terms.collect::<Result<Vec<_>>>()?, Int::ZERO));
        }
        let most = if self.octagonal { 2 } else { 3 }.min(dims.len());
        let terms = self.several(1.min(most), most, |this| {
            let unit = this.octagonal || this.source.arbitrary()?;
            let factor = if unit { Int::from(*this.source.choose(&[1, -1])?) } else { this.number(4)? };
            Ok((*this.source.choose(dims)?, factor))
        })?;
        Ok(Linear::new(terms, Int::ZERO))
    }

    /// Mostly a recent element that has a point.
    fn operand(&mut self) -> Result<Operand> {
        let any = self.source.ratio(1, 10)?;
        let live: Vec<_> = (0..self.points.len()).filter(|at| any || !self.points[*at].is_empty()).collect();
        let reach = *self.source.choose(&[1, 3, MOST_STEPS])?;
        self.source.choose(&live[live.len().saturating_sub(reach)..]).copied()
    }

    fn point_of(&mut self, operand: Operand) -> Result<Point> {
        let operand = if self.points[operand].is_empty() { 0 } else { operand };
        self.source.choose(&self.points[operand]).cloned()
    }

    /// A constraint that the point only just satisfies, or now and then only just breaks.
    fn constraint(&mut self, point: &Point) -> Result<Constraint> {
        let expression =
            if self.source.ratio(1, 30)? { Linear::default() } else { self.expression(self.dims)? };
        let (relation, slack) = match self.source.int_in_range(0..=if self.modular { 13 } else { 9 })? {
            0..=5 => (Relation::NonNegative, *self.source.choose(&[0, 0, 0, 0, 1, 2, 5, -1])?),
            6 | 7 => (Relation::Zero, *self.source.choose(&[0, 0, 0, 0, 0, 0, 1])?),
            8 => (Relation::NonZero, *self.source.choose(&[1, -1, 0])?),
            _ => {
                let modulus = self.number(6)?;
                (Relation::MultipleOf(&modulus * modulus.signum() + Int::ONE), 0)
            }
        };
        Ok(Constraint {
            expression: &expression + &(Int::from(slack) - point.value(&expression)).into(),
            relation,
        })
    }

    fn conjunction(&mut self, operand: Operand, least: usize, most: usize) -> Result<Vec<Constraint>> {
        let point = self.point_of(operand)?;
        self.several(least, most, |this| this.constraint(&point))
    }

    /// A small box with a point in one corner. Each side may be flat, and in half of the boxes missing.
    fn corner(&mut self, operand: Operand) -> Result<Vec<Constraint>> {
        let point = self.point_of(operand)?;
        let (mut sides, kinds) = (Vec::new(), *self.source.choose(&[4, 6])?);
        for dim in self.dims {
            let sign = Int::from(*self.source.choose(&[1, -1])?);
            let offset = &(&Linear::from(*dim) - &point.at(*dim).into()) * &sign;
            let near = Constraint::at_most(&0.into(), &offset);
            match *self.source.choose(&[0, 0, 1, 4, -1, -2][..kinds])? {
                0 => sides.push(Constraint::equal(&offset, &0.into())),
                -1 => sides.push(near),
                -2 => {}
                width => sides.extend([near, Constraint::at_most(&offset, &width.into())]),
            }
        }
        Ok(sides)
    }

    fn step(&mut self) -> Result<Step> {
        let (a, b) = (self.operand()?, self.operand()?);
        let kinds = if self.points.len() < 3 { 9 } else { 29 };
        Ok(match self.source.int_in_range(0..=kinds)? {
            0..=3 => Step::Assume(a, self.conjunction(a, 1, 1)?),
            4 | 5 => Step::Assume(a, self.conjunction(a, 2, 4)?),
            6..=8 => Step::Assume(0, self.corner(0)?),
            9 => Step::Satisfying(self.several(0, 3, |this| this.conjunction(0, 1, 3))?),
            10..=13 => Step::Join(a, b),
            14 | 15 => Step::Meet(a, b),
            16 | 17 => Step::Widen(a, b, self.conjunction(b, 0, 2)?),
            18 => Step::Narrow(a, b),
            19 | 20 => Step::Project(a, self.several(1, 2, Self::dim)?),
            21 | 22 => {
                let mut permutation = std::array::from_fn(|at| at);
                for at in 1..DIMS.len().min(self.dims.len() + 1) {
                    permutation.swap(at, self.source.choose_index(at + 1)?);
                }
                Step::Rename(a, permutation)
            }
            23..=27 => self.arithmetic(a)?,
            28 => {
                let curve = self.dims.iter().map(|dim| Ok((*dim, self.expression(&DIMS[..POWERS])?)));
                Step::Chain(a, curve.collect::<Result<_>>()?, self.conjunction(a, 0, 2)?)
            }
            _ => Step::Bottom,
        })
    }

    fn arithmetic(&mut self, a: Operand) -> Result<Step> {
        let target = *self.source.choose(&DIMS[..DIMS.len().min(self.dims.len() + 1)])?;
        let others: Vec<Dim> = self.dims.iter().copied().filter(|dim| *dim != target).collect();
        let operation = *self.source.choose(&[Nonlinear::Multiply, Nonlinear::Divide, Nonlinear::Modulo])?;
        let mut side = || match self.source.int_in_range(0..=3)? {
            0 => Ok(self.number(5)?.into()),
            1 => Ok(&self.expression(&others)? + &self.number(3)?.into()),
            _ => Ok(self.source.choose(&others).map_or_else(|_| Linear::from(2), |dim| (*dim).into())),
        };
        Ok(Step::Arithmetic(a, target, operation, side()?, side()?))
    }
}
