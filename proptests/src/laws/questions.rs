//! Checks what a domain says about an element against the points that the element holds.

use plumbline_abstract::domain::{Constraint, Int, Linear, Relation};

use super::law::Law;
use super::run::{Breach, Run};
use super::script::{DIMS, Operand, Point, Step, name, permute, variable};

/// How many of the latest elements a new one is compared with.
const RIVALS: usize = 4;

impl Run<'_> {
    /// Fails unless `fits` is true at every known point of the element.
    fn everywhere(
        &mut self,
        law: Law,
        at: Operand,
        fits: impl Fn(&Self, &Point) -> bool,
        claim: impl FnOnce() -> String,
    ) -> Result<(), Breach> {
        let misfit =
            self.points[at].iter().find(|point| !fits(self, point)).map(|point| self.script.show(point));
        self.expect(law, misfit.is_none(), || {
            format!("{} holds {}, but {}", name(at), misfit.unwrap_or_default(), claim())
        })
    }

    pub(super) fn question(&mut self, at: Operand) -> Result<(), Breach> {
        let (domain, element, it) = (self.domain, &self.element(at), name(at));
        let empty = domain.is_bottom(element);
        self.everywhere(Law::IsBottom, at, |_, _| !empty, || format!("is_bottom({it}) is true"))?;
        self.expect(Law::Reflexive, domain.leq(element, element), || format!("leq({it}, {it}) is false"))?;
        for other in (at.saturating_sub(RIVALS).max(1)..at).chain([0]) {
            self.order(at, other)?;
            self.order(other, at)?;
        }
        self.dimensions(at)?;
        let own = self.dims.iter().map(|dim| Linear::from(*dim));
        for expression in own.chain(self.script.questions.iter().cloned()).collect::<Vec<_>>() {
            self.values(at, &expression)?;
        }
        let formula = domain.constraints(element);
        let satisfied = |_: &Self, point: &Point| formula.iter().any(|case| point.satisfies(case));
        self.everywhere(Law::Constraints, at, satisfied, || format!("constraints({it}) exclude it"))?;
        let rebuilt = domain.satisfying(&formula);
        let kept = |this: &Self, point: &Point| this.holds(&rebuilt, point);
        self.everywhere(Law::Satisfying, at, kept, || format!("satisfying(constraints({it})) does not"))?;
        let same = domain.leq(&rebuilt, element) && domain.leq(element, &rebuilt);
        self.expect(Law::RoundTrip, same, || format!("`leq` tells {it} from satisfying(constraints({it}))"))
    }

    fn order(&mut self, low: Operand, high: Operand) -> Result<(), Breach> {
        let upper = self.element(high);
        if !self.domain.leq(&self.element(low), &upper) {
            return Ok(());
        }
        let claim = || format!("{1} does not, although leq({}, {1}) is true", name(low), name(high));
        let kept =
            |this: &Self, point: &Point| this.points[high].contains(point) || this.holds(&upper, point);
        self.everywhere(Law::Order, low, kept, claim)
    }

    fn dimensions(&mut self, at: Operand) -> Result<(), Breach> {
        let (element, script) = (self.element(at), self.script);
        let listed = self.domain.dimensions(&element);
        let Some(point) = self.points[at].first().cloned() else { return Ok(()) };
        for dim in DIMS.into_iter().filter(|dim| !listed.contains(dim)) {
            for moved in [1001, -1001].map(|far| point.with(dim, point.at(dim) + far)) {
                self.expect(Law::Dimensions, self.holds(&element, &moved), || {
                    let (it, dim, inside, outside) =
                        (name(at), variable(dim), script.show(&point), script.show(&moved));
                    format!("dimensions({it}) leaves out {dim}, but {it} holds {inside} and not {outside}")
                })?;
            }
        }
        Ok(())
    }

    /// Asks for an expression's bounds, and whether claims hold that the known points only just refute.
    fn values(&mut self, at: Operand, expression: &Linear) -> Result<(), Breach> {
        let (domain, element) = (self.domain, &self.element(at));
        let range = domain.bounds(element, expression);
        self.everywhere(
            Law::Bounds,
            at,
            |_, point| range.contains(&point.value(expression)),
            || {
                let [low, high] =
                    [&range.low, &range.high].map(|end| end.as_ref().map(Int::to_string).unwrap_or_default());
                format!("bounds({}, {}) is [{low}..{high}]", name(at), expression.show(&variable))
            },
        )?;
        let values = || self.points[at].iter().map(|point| point.value(expression));
        let Some((least, most)) = values().min().zip(values().max()) else { return Ok(()) };
        let (least, most) = (Linear::from(least), Linear::from(most));
        let modulus = Int::from(2 + at % 3);
        let multiple = Relation::MultipleOf(modulus.clone());
        let claims = [
            Constraint::less(&least, expression),
            Constraint::less(expression, &most),
            Constraint::equal(expression, &least),
            Constraint::not_equal(expression, &most),
            Constraint { expression: expression - &least, relation: multiple.clone() },
            // These two are false everywhere, but only by their constants.
            Constraint { expression: &(expression * &modulus) + &1.into(), relation: multiple },
            Constraint::equal(&(expression * &modulus), &(&(&least * &modulus) + &1.into())),
        ];
        claims.iter().try_for_each(|claim| {
            let entailed = domain.entails(element, claim);
            let agrees = |_: &Self, point: &Point| !entailed || claim.holds(&|dim| point.at(dim));
            self.everywhere(Law::Entails, at, agrees, || format!("entails({}, {claim}) is true", name(at)))
        })
    }

    fn below(&mut self, law: Law, low: Operand, high: Operand) -> Result<(), Breach> {
        let below = self.domain.leq(&self.element(low), &self.element(high));
        self.expect(law, below, || format!("leq({}, {}) is false", name(low), name(high)))
    }

    /// The laws that relate a step's result to its operands.
    pub(super) fn compare(&mut self, step: &Step, at: Operand) -> Result<(), Breach> {
        let (domain, result, it) = (self.domain, &self.element(at), name(at));
        match step {
            Step::Bottom => {
                self.expect(Law::Bottom, domain.is_bottom(result), || format!("is_bottom({it}) is false"))
            }
            Step::Assume(a, constraints) => {
                let exact = |_: &Self, point: &Point| point.satisfies(constraints);
                self.everywhere(Law::AssumeExact, at, exact, || "the constraint rules it out".to_owned())?;
                self.below(Law::LowerBound, at, *a)
            }
            Step::Meet(a, b) => {
                [a, b].into_iter().try_for_each(|high| self.below(Law::LowerBound, at, *high))
            }
            Step::Narrow(a, _) => self.below(Law::LowerBound, at, *a),
            Step::Join(a, b) => [(*a, *b), (*b, *a)].into_iter().try_for_each(|(one, other)| {
                self.below(Law::UpperBound, one, at)?;
                let smaller = domain.leq(&self.element(other), &self.element(one));
                if smaller { self.below(Law::JoinLeast, at, one) } else { Ok(()) }
            }),
            Step::Project(_, dropped) => {
                let gone = domain.dimensions(result).iter().all(|dim| !dropped.contains(dim));
                self.expect(Law::ProjectForgets, gone, || {
                    format!("dimensions({it}) lists a dropped dimension")
                })
            }
            Step::Rename(a, permutation) => {
                let source =
                    |dim| DIMS.into_iter().find(|from| permute(permutation, *from) == dim).unwrap_or(dim);
                let same = domain.leq(&domain.rename(result, &source), &self.element(*a));
                self.expect(Law::RenameExact, same, || {
                    format!("{it}, renamed back, is not below {}", name(*a))
                })
            }
            Step::Satisfying(_) | Step::Widen(..) | Step::Arithmetic(..) | Step::Chain(..) => Ok(()),
        }
    }
}
