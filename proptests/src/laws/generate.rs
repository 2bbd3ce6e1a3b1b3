//! Random sequences. Each step is drawn after the replies to those before it: its constraints pass through
//! points that the domain holds, or lie next to bounds that it has given, so an error of one loses a point.

use plumbline_abstract::domain::{Constraint, Dim, Int, Linear, Nonlinear, Relation};

use super::chain::FUNCTIONS;
use super::point::{Point, dims_of};
use super::run::{Run, Stop};
use super::step::{Call, Chain, Operand, Reply, Step};
use super::theme::{Theme, through};
use crate::permutation::Permutation;

/// How many operations a sequence has, and one in twenty on few dimensions.
const LENGTH: (usize, usize) = (3, 12);
const LONG: (usize, usize) = (25, 60);
/// How many cuts and joins may lie behind an element of a wide sequence. Each can multiply its corners.
const CUTS: usize = 4;
/// An element with more constraints than this is not an operand again, unless they are all short.
const FACETS: usize = 60;

/// A step that does not go through ends what was being tried, but not the sequence.
type Made = Option<Operand>;

struct Generator<'r, 'a> {
    run: &'r mut Run<'a>,
    theme: Theme,
    /// The elements that may be operands, each with its cuts.
    usable: Vec<(Operand, usize)>,
    /// The sides of every fresh element of a wide sequence.
    cone: Vec<Constraint>,
    is_ruined: bool,
}

pub(super) fn sequence(run: &mut Run<'_>, mut theme: Theme, is_over: &dyn Fn() -> bool) {
    let first = theme.point();
    // Points that differ in a few dimensions lie in the same elements more often.
    let near = |theme: &mut Theme| {
        theme
            .several(1, 3, |it| (it.dim(), it.small(4)))
            .into_iter()
            .fold(first.clone(), |point, (dim, by)| point.moved(dim, by))
    };
    let points = theme.several(3, 8, |theme| {
        if theme.dice.chance(if theme.is_wide() { 800 } else { 400 }) { near(theme) } else { theme.point() }
    });
    if run.start(&points).is_err() {
        return;
    }
    let (least, most) = if theme.dims.len() <= 4 && theme.dice.chance(50) { LONG } else { LENGTH };
    let (length, cone) = (theme.dice.between(least, most), theme.cone());
    let mut generator = Generator { run, theme, usable: vec![(0, 0)], cone, is_ruined: false };
    for _ in (0..length).take_while(|_| !is_over()) {
        generator.advance();
    }
}

impl Generator<'_, '_> {
    fn perform(&mut self, call: Call, operands: &[Operand]) -> Made {
        if self.is_ruined || !self.run.tested.takes(&call) {
            return None;
        }
        let step = Step::new(call, operands);
        let points = self.theme.probes(self.run, &step);
        let result = self.run.perform(step, &points, true);
        self.is_ruined = result == Err(Stop::Ruined);
        self.usable.retain(|it| !self.run.slots[it.0].is_tainted);
        result.ok().map(|()| self.run.steps.len())
    }

    /// Mostly a recent element that has a point.
    fn operand(&mut self) -> Operand {
        let any = self.theme.dice.chance(80);
        let is_live = |&it: &Operand| any || self.run.slots[it].known.values().any(|held| *held);
        let live = Vec::from_iter(self.usable.iter().map(|it| it.0).filter(is_live));
        let reach = self.theme.dice.pick(&[1, 3, 3, usize::MAX]);
        if live.is_empty() { 0 } else { self.theme.dice.pick(&live[live.len().saturating_sub(reach)..]) }
    }

    fn advance(&mut self) -> Made {
        let (a, b) = (self.operand(), self.operand());
        let made = match self.theme.dice.below(if self.usable.len() < 3 { 14 } else { 54 }) {
            0..=4 if self.theme.is_wide() || self.theme.dice.chance(700) => self.fresh()?,
            0..=13 => {
                // A library may have a path of its own for many at once.
                let (least, most) = self.theme.dice.pick(&[(1, 4), (1, 4), (1, 4), (1, 4), (5, 12)]);
                let constraints = if self.theme.is_wide() {
                    self.conjunction(a, 1, 2)
                } else {
                    self.conjunction(a, least, most)
                };
                self.perform(Call::Assume(constraints), &[a])?
            }
            14..=16 => {
                let next = self.perform(Call::Join, &[a, b])?;
                let thresholds = if self.run.tested.may_ask("widen_with_thresholds") {
                    self.conjunction(b, 0, 3)
                } else {
                    Vec::new()
                };
                self.perform(Call::Widen(thresholds), &[a, next])?
            }
            17..=19 | 52 | 53 => self.arithmetic(a)?,
            20 => self.chain(a)?,
            21 => self.bottom()?,
            22..=27 => return self.algebra(a, b),
            _ => {
                let (call, operands) = self.operation(a, b)?;
                self.perform(call, &operands)?
            }
        };
        self.admit(made);
        self.interrogate(made)
    }

    fn admit(&mut self, made: Operand) {
        let Some(Step { call, operands }) = self.run.step(made) else { return };
        let cuts =
            |operand: &Operand| self.usable.iter().find(|it| it.0 == *operand).map_or(CUTS / 2, |it| it.1);
        let own = match call {
            Call::Assume(all) if all.len() < self.theme.dims.len() => all.len(),
            Call::Join
            | Call::Meet
            | Call::Result(..)
            | Call::Expand(..)
            | Call::Fold(..)
            | Call::Substitute(..) => 2,
            _ => 0,
        };
        let cuts = own + operands.iter().map(cuts).sum::<usize>();
        let facets = self.run.slots[made]
            .formula
            .iter()
            .flatten()
            .flatten()
            .filter(|it| it.expression.terms().len() > 2);
        if (cuts <= CUTS || !self.theme.is_wide()) && facets.count() <= FACETS {
            self.usable.push((made, cuts.min(CUTS)));
        }
    }

    fn fresh(&mut self) -> Made {
        let point = self.theme.point_of(self.run, 0);
        let placed = |side: &Constraint| Constraint {
            expression: through(&side.expression, &point, Int::ZERO),
            ..side.clone()
        };
        let sides = if self.theme.is_wide() {
            self.cone.iter().map(placed).collect()
        } else {
            self.theme.corner(&point)
        };
        if !self.theme.is_wide() && self.theme.dice.chance(150) {
            let mut formula =
                self.theme.several(0, 2, |theme| theme.several(1, 3, |theme| theme.constraint(&point)));
            formula.push(sides.clone());
            formula.retain(|_| self.theme.dice.chance(900));
            if let made @ Some(_) = self.perform(Call::Satisfying(formula), &[]) {
                return made;
            }
        }
        self.perform(Call::Assume(sides), &[0])
    }

    fn bottom(&mut self) -> Made {
        self.perform(Call::Bottom, &[])
            .or_else(|| self.perform(Call::Assume(vec![Constraint::unsatisfiable()]), &[0]))
    }

    fn conjunction(&mut self, operand: Operand, least: usize, most: usize) -> Vec<Constraint> {
        let (point, most) = (self.theme.point_of(self.run, operand), self.theme.dice.between(least, most));
        let one = |this: &mut Self| this.theme.dice.chance(200).then(|| this.own_bound(operand)).flatten();
        (0..self.theme.dice.between(least, most))
            .map(|_| one(self).unwrap_or_else(|| self.theme.constraint(&point)))
            .collect()
    }

    /// A constraint on or next to a bound that the domain has given for this element, from either side.
    fn own_bound(&mut self, operand: Operand) -> Option<Constraint> {
        let stated =
            self.run.slots[operand].formula.iter().flatten().flatten().map(|it| it.expression.clone());
        let ends = self.run.steps.iter().zip(&self.run.slots[1..]).flat_map(|(step, slot)| {
            match (&step.call, &slot.reply) {
                (Call::Bounds(expression), Reply::Range(range)) if step.operands == [operand] => {
                    Vec::from_iter(
                        range.low.iter().chain(&range.high).map(|end| expression - &end.clone().into()),
                    )
                }
                _ => Vec::new(),
            }
        });
        let bounds = Some(Vec::from_iter(stated.chain(ends))).filter(|it| !it.is_empty())?;
        let expression = &(&self.theme.dice.pick(&bounds) * &self.theme.sign()) + &self.theme.small(1).into();
        let relation = self.theme.dice.pick(&[
            Relation::NonNegative,
            Relation::NonNegative,
            Relation::Zero,
            Relation::NonZero,
        ]);
        Some(Constraint { expression, relation })
    }

    /// An operation that is one step, on one or both of these.
    fn operation(&mut self, a: Operand, b: Operand) -> Option<(Call, Vec<Operand>)> {
        let (dim, other) = (self.theme.dim(), self.theme.dim());
        let call = match self.theme.dice.below(24) {
            0..=6 => Call::Join,
            7..=9 => Call::Meet,
            10 => Call::Narrow,
            11..=13 => Call::Project(self.theme.several(1, self.theme.dims.len().div_ceil(2), Theme::dim)),
            14..=16 => {
                let any = |theme: &mut Theme| if theme.dice.chance(150) { theme.spare } else { theme.dim() };
                Call::Rename(Permutation(
                    self.theme.several(1, self.theme.dims.len(), |theme| (any(theme), any(theme))),
                ))
            }
            17..=19 => Call::Assign(dim, &self.value(dim) + &self.theme.number(3).into()),
            20 | 21 => {
                let point = self.theme.point_of(self.run, a);
                let from = point.moved(dim, self.theme.small(3));
                Call::Substitute(dim, through(&self.value(dim), &from, point.at(dim)))
            }
            22 => Call::Expand(dim, self.theme.spare),
            _ => Call::Fold(dim, other),
        };
        let operands = [a, b][..call.arity()].to_vec();
        Some((call, operands))
    }

    /// The right side of an assignment. Libraries have a path of their own for each of these.
    fn value(&mut self, target: Dim) -> Linear {
        match self.theme.dice.below(8) {
            0 => Linear::default(),
            1 | 2 => &Linear::from(target) * &self.theme.dice.pick(&[1, 1, -1, 2]).into(),
            3 | 4 => &Linear::from(self.theme.dim()) * &self.theme.dice.pick(&[1, 1, -1]).into(),
            _ => self.theme.expression(),
        }
    }

    fn arithmetic(&mut self, a: Operand) -> Made {
        let operation = self.theme.dice.pick(&[Nonlinear::Multiply, Nonlinear::Divide, Nonlinear::Modulo]);
        let [left, right] = [(); 2].map(|()| match self.theme.dice.below(4) {
            0 => self.theme.number(2).into(),
            1 => &self.theme.expression() + &self.theme.number(3).into(),
            _ => self.theme.dim().into(),
        });
        // Signs are what such an operation is split by, so its operands often lie on both sides of 0.
        let a = if self.theme.dice.chance(400) {
            self.around_zero(dims_of(&left).chain(dims_of(&right)).take(3).collect())?
        } else {
            a
        };
        let target =
            Some(self.theme.dim()).filter(|dim| dims_of(&left).chain(dims_of(&right)).all(|it| it != *dim));
        let call = Call::Result(target.unwrap_or(self.theme.spare), operation, left, right);
        let freed = match target {
            Some(target) if self.run.tested.takes(&call) => {
                self.perform(Call::Project(vec![target]), &[a])?
            }
            _ => a,
        };
        self.perform(call, &[freed])
    }

    fn around_zero(&mut self, dims: Vec<Dim>) -> Made {
        let sides = dims.into_iter().flat_map(|dim| {
            let [low, high] = [-1, 1].map(|sign| Linear::from(sign * self.theme.dice.below(4) as i64));
            [Constraint::at_most(&low, &dim.into()), Constraint::at_most(&dim.into(), &high)]
        });
        let sides = sides.collect();
        self.perform(Call::Assume(sides), &[0])
    }

    fn chain(&mut self, a: Operand) -> Made {
        let stairs: &[u64] = self.theme.dice.pick(&[&[][..], &[5, 6], &[5, 6], &[7, 8, 9]]);
        let start = if stairs.is_empty() && !self.theme.is_wide() { a } else { self.bottom()? };
        let (origin, way) = (self.theme.point_of(self.run, 0), self.theme.sign());
        let mut dims = self.theme.busy.clone();
        dims.sort();
        dims.dedup();
        let curve = dims.into_iter().take(4).enumerate().map(|(at, dim)| {
            let terms = match stairs {
                [] => self.theme.several(1, 2, |theme| {
                    (Dim(theme.dice.below(FUNCTIONS.len() - 5) as u64), theme.small(2))
                }),
                _ => vec![(Dim(stairs[at % stairs.len()]), way.clone())],
            };
            (dim, Linear::new(terms, origin.at(dim)))
        });
        let curve = curve.collect();
        let thresholds = if self.run.tested.may_ask("widen_with_thresholds") {
            self.conjunction(a, 0, 2)
        } else {
            Vec::new()
        };
        // Stairs must be joined for a whole turn before their differences are stable.
        let delay = self.theme.dice.pick(if stairs.is_empty() { &[0, 0, 0, 3] } else { &[4, 4, 6, 7] });
        let takes_links = ["join", "leq", "is_bottom"].iter().all(|it| self.run.tested.may_ask(it));
        takes_links.then(|| self.perform(Call::Chain(Chain { curve, delay, thresholds }), &[start]))?
    }

    /// Makes two elements that should be in order, and asks.
    fn algebra(&mut self, a: Operand, b: Operand) -> Made {
        let (c, binary) = (self.operand(), self.theme.dice.pick(&[Call::Join, Call::Meet]));
        let [low, high] = match self.theme.dice.below(if self.theme.is_wide() { 2 } else { 6 }) {
            0 => [self.perform(binary.clone(), &[a, b])?, self.perform(binary, &[b, a])?],
            1 => {
                let ((call, mut operands), empty) = (self.operation(a, b)?, self.bottom()?);
                self.perform(Call::IsBottom, &[empty])?;
                self.perform(Call::Leq, &[empty, c])?;
                operands[0] = empty;
                let made = self.perform(call, &operands)?;
                return self.perform(Call::IsBottom, &[made]);
            }
            2 => {
                let [ab, bc] =
                    [self.perform(binary.clone(), &[a, b])?, self.perform(binary.clone(), &[b, c])?];
                [self.perform(binary.clone(), &[ab, c])?, self.perform(binary, &[a, bc])?]
            }
            3 => {
                let (below, above) = (self.perform(Call::Meet, &[a, b])?, self.perform(Call::Join, &[a, c])?);
                self.perform(Call::Leq, &[below, a])?;
                self.perform(Call::Leq, &[a, above])?;
                [below, above]
            }
            _ => {
                let above = self.perform(Call::Join, &[a, c])?;
                self.perform(Call::Leq, &[a, above])?;
                let (call, mut operands) = match self.theme.dice.chance(250) {
                    true => (Call::Assume(self.conjunction(a, 1, 1)), vec![a]),
                    false => self.operation(a, b)?,
                };
                let low = self.perform(call.clone(), &operands)?;
                operands[0] = above;
                [low, self.perform(call, &operands)?]
            }
        };
        self.perform(Call::Leq, &[low, high])?;
        self.perform(Call::Leq, &[high, low])
    }

    /// Asks some questions about a new element.
    fn interrogate(&mut self, it: Operand) -> Made {
        let Step { call, operands } = self.run.step(it)?.clone();
        let (mut questions, point) = (vec![(Call::IsBottom, vec![it])], self.theme.point_of(self.run, it));
        let (rival, expression) = (self.operand(), self.theme.expression());
        let kin = if operands.is_empty() { 0 } else { self.theme.dice.pick(&operands) };
        let claim = self.theme.dice.chance(300).then(|| self.own_bound(it)).flatten();
        let claim = claim.unwrap_or_else(|| self.claim(&expression, &point));
        let candidates = [
            (600, Call::Constraints, vec![it]),
            (400, Call::Dimensions, vec![it]),
            (100, Call::Leq, vec![it, it]),
            (500, Call::Leq, vec![kin, it]),
            (500, Call::Leq, vec![it, kin]),
            (300, Call::Leq, if self.theme.dice.chance(500) { vec![it, rival] } else { vec![rival, it] }),
            (600, Call::Bounds(&expression + &self.theme.number(2).into()), vec![it]),
            (300, Call::Bounds(self.theme.dim().into()), vec![it]),
            (700, Call::Entails(claim), vec![it]),
        ];
        questions
            .extend(candidates.into_iter().filter(|it| self.theme.dice.chance(it.0)).map(|it| (it.1, it.2)));
        for (question, operands) in questions {
            if operands.iter().all(|&it| !self.run.slots[it].is_tainted) {
                self.perform(question, &operands);
            }
        }
        let again = match (call, self.run.slots[it].formula.clone()) {
            (Call::Rename(there), _) if self.theme.dice.chance(300) => {
                return self
                    .perform(Call::Rename(there.inverse()), &[it])
                    .and_then(|back| self.perform(Call::Leq, &[back, kin]));
            }
            (Call::Join, _) if self.theme.dice.chance(150) => {
                self.perform(Call::Leq, &[kin, it])?;
                self.perform(Call::Join, &[it, kin])?
            }
            (_, Some(formula)) if !self.theme.is_wide() && self.theme.dice.chance(80) => match &formula[..] {
                [case] if !self.run.tested.has("satisfying") => {
                    self.perform(Call::Assume(case.clone()), &[0])?
                }
                _ => self.perform(Call::Satisfying(formula), &[])?,
            },
            _ => return None,
        };
        self.perform(Call::Leq, &[again, it])?;
        self.perform(Call::Leq, &[it, again])
    }

    /// A claim that the point only just refutes, or any other.
    fn claim(&mut self, expression: &Linear, point: &Point) -> Constraint {
        let (zero, modulus) =
            (through(expression, point, Int::ZERO), Int::from(self.theme.dice.between(2, 4)));
        let (expression, relation) = match self.theme.dice.below(9) {
            0..=2 => (&zero - &1.into(), Relation::NonNegative),
            3 => (zero, Relation::NonZero),
            4 => (zero, Relation::Zero),
            5 => (zero, Relation::MultipleOf(modulus)),
            // These two are false everywhere, but only by their constants.
            6 => (&(&zero * &modulus) + &1.into(), Relation::MultipleOf(modulus)),
            7 => (&(&zero * &modulus) + &self.theme.sign().into(), Relation::Zero),
            _ => return self.theme.constraint(point),
        };
        Constraint { expression, relation }
    }
}
