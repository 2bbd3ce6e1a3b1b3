//! Random sequences of operations, each result checked against points that it must hold and against
//! the promises on which certificates rely.

use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Intervals, Linear, Octagons, Polyhedra};

use crate::random::{Point, Random, at, cases};

/// An element, with some of the points that it stands for.
struct Witnessed<D: Domain> {
    element: D::Element,
    points: Vec<Point>,
}

struct Sequence<D: Domain> {
    domain: D,
    random: Random,
    dims: usize,
    extreme: bool,
}

impl<D: Domain> Sequence<D> {
    fn point(&mut self) -> Point {
        (0..self.dims).map(|_| self.random.number(self.extreme)).collect()
    }

    fn constraints_near(&mut self, point: &[Int], most: usize) -> Vec<Constraint> {
        let constraints = (0..1 + self.random.below(most)).map(|_| {
            let expression = self.random.linear(self.dims);
            self.random.constraint_near(&expression, point)
        });
        constraints.collect()
    }

    fn around(&mut self, point: Point) -> Witnessed<D> {
        let constraints = self.constraints_near(&point, 2 * self.dims);
        Witnessed { element: self.domain.assume_all(&self.domain.top(), &constraints), points: vec![point] }
    }

    fn step(&mut self, a: &Witnessed<D>) -> Witnessed<D> {
        let seed = self.random.seed;
        let mut points = a.points.clone();
        let witness = points[self.random.below(points.len())].clone();
        let element = match self.random.below(7) {
            0 => {
                let constraints = self.constraints_near(&witness, 2);
                points.retain(|point| constraints.iter().all(|constraint| constraint.holds(&at(point))));
                let element = self.domain.assume_all(&a.element, &constraints);
                assert!(self.domain.leq(&element, &a.element), "seed {seed}: {:?} to {element:?}", a.element);
                element
            }
            1 => {
                let b = self.around(witness).element;
                points.retain(|point| self.domain.contains(&b, &at(point)));
                let met = self.domain.meet(&a.element, &b);
                assert!(
                    self.domain.leq(&met, &a.element) && self.domain.leq(&met, &b),
                    "seed {seed}: {met:?}"
                );
                met
            }
            2 => {
                let (dropped, other) = ([0, 1].map(|_| self.random.below(self.dims)), self.point());
                for point in &mut points {
                    dropped.iter().for_each(|&dim| point[dim] = other[dim].clone());
                }
                let keep = |dim: Dim| !dropped.contains(&(dim.0 as usize));
                let projected = self.domain.project(&a.element, &keep);
                assert!(self.domain.dimensions(&projected).into_iter().all(keep), "seed {seed}");
                assert!(
                    self.domain.leq(&a.element, &projected),
                    "seed {seed}: {:?} to {projected:?}",
                    a.element
                );
                projected
            }
            3 => {
                let order = self.random.permutation(self.dims);
                for (point, old) in points.iter_mut().zip(&a.points) {
                    order.iter().zip(old).for_each(|(&new, value)| point[new] = value.clone());
                }
                self.domain.rename(&a.element, &|dim| Dim(order[dim.0 as usize] as u64))
            }
            operation => {
                let b = self.neighbour(a, witness);
                let thresholds = self.constraints_near(&b.points[0], 6);
                points.extend(b.points);
                let mut upper = self.domain.join(&a.element, &b.element);
                if operation == 4 {
                    let thresholds = if self.random.one_in(2) { &thresholds[..] } else { &[] };
                    upper = self.domain.widen_with_thresholds(&a.element, &upper, thresholds);
                }
                for operand in [&a.element, &b.element] {
                    assert!(
                        self.domain.leq(operand, &upper),
                        "seed {seed}: {operand:?} is not below {upper:?}"
                    );
                }
                upper
            }
        };
        Witnessed { element, points }
    }

    /// An element that shares most constraints with `a`, as the operands of a real join do.
    fn neighbour(&mut self, a: &Witnessed<D>, mut point: Point) -> Witnessed<D> {
        point[self.random.below(self.dims)] += self.random.number(self.extreme);
        let mut shared = self.domain.constraints(&a.element).concat();
        for constraint in shared.iter_mut().filter(|constraint| !constraint.holds(&at(&point))) {
            constraint.expression =
                &constraint.expression - &constraint.expression.evaluate(&at(&point)).into();
        }
        shared.extend(self.constraints_near(&point, 2));
        Witnessed { element: self.domain.assume_all(&self.domain.top(), &shared), points: vec![point] }
    }

    fn check(&mut self, Witnessed { element, points }: &Witnessed<D>) {
        let (expression, stranger) = (self.random.linear(self.dims), self.point());
        let question = self.random.constraint_near(&expression, &points[0]);
        let (domain, seed) = (&self.domain, self.random.seed);
        let (range, entailed) = (domain.bounds(element, &expression), domain.entails(element, &question));
        for point in points {
            assert!(domain.contains(element, &at(point)), "seed {seed}: {element:?} lost {point:?}");
            assert!(range.contains(&expression.evaluate(&at(point))), "seed {seed}: bounds in {element:?}");
            assert!(!entailed || question.holds(&at(point)), "seed {seed}: {element:?} entails {question}");
        }
        let formula = domain.constraints(element);
        let described = formula[0].iter().all(|constraint| constraint.holds(&at(&stranger)));
        assert_eq!(domain.contains(element, &at(&stranger)), described, "seed {seed}");
        let rebuilt = domain.satisfying(&formula);
        assert!(
            domain.leq(element, &rebuilt) && domain.leq(&rebuilt, element),
            "seed {seed}: {element:?}, {rebuilt:?}"
        );
    }
}

fn run<D: Domain + Copy>(domain: D, count: u64) {
    for mut random in cases(count) {
        let (dims, extreme) = (2 + random.below(4), random.one_in(4));
        let mut sequence = Sequence { domain, random, dims, extreme };
        let start = sequence.point();
        let mut current = sequence.around(start);
        for _ in 0..8 {
            sequence.check(&current);
            current = sequence.step(&current);
        }
    }
}

#[test]
fn intervals_keep_their_points() {
    run(Intervals, 500);
}

#[test]
fn octagons_keep_their_points() {
    run(Octagons, 1000);
}

#[test]
fn polyhedra_keep_their_points() {
    run(Polyhedra, 1000);
}

/// Octagonal constraints on a small cube, and the points that satisfy them.
fn in_cube(random: &mut Random) -> (Vec<Constraint>, Vec<Point>) {
    let sides = (0..3).flat_map(|dim| [1, -1].map(|sign| &Linear::from(Dim(dim)) * &Int::from(sign)));
    let mut constraints: Vec<_> = sides.map(|side| Constraint::at_most(&side, &2.into())).collect();
    for _ in 0..random.below(6) {
        let relation = if random.one_in(6) { Constraint::equal } else { Constraint::at_most };
        constraints.push(relation(&random.octagonal(3), &random.within(2).into()));
    }
    let cube =
        (0..125).map(|code| [code % 5, code / 5 % 5, code / 25].map(|digit| Int::from(digit - 2)).to_vec());
    let points =
        cube.filter(|point| constraints.iter().all(|constraint| constraint.holds(&at(point)))).collect();
    (constraints, points)
}

#[test]
fn octagons_are_tight_and_print_no_redundant_constraint() {
    for mut random in cases(500) {
        let ((first, in_first), (second, in_second)) = (in_cube(&mut random), in_cube(&mut random));
        let [a, b] = [first, second].map(|constraints| Octagons.satisfying(&[constraints]));
        let in_both: Vec<_> = in_first.iter().filter(|point| in_second.contains(point)).cloned().collect();
        assert_eq!(Octagons.leq(&a, &b), in_both.len() == in_first.len(), "seed {}", random.seed);
        let results =
            [(Octagons.meet(&a, &b), in_both), (Octagons.join(&a, &b), [in_first, in_second].concat())];
        for (element, points) in results {
            assert_eq!(Octagons.is_bottom(&element), points.is_empty(), "seed {}", random.seed);
            for expression in (0..6).map(|_| random.octagonal(3)) {
                let greatest = points.iter().map(|point| expression.evaluate(&at(point))).max();
                assert_eq!(Octagons.bounds(&element, &expression).high, greatest, "seed {}", random.seed);
            }
            let constraints = Octagons.constraints(&element).concat();
            for index in 0..constraints.len() {
                let others = [&constraints[..index], &constraints[index + 1..]].concat();
                assert!(
                    !Octagons.leq(&Octagons.satisfying(&[others]), &element),
                    "redundancy in {element:?}"
                );
            }
        }
    }
}
