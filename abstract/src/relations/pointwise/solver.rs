//! Membership in [`Symbolic`] relations.
//!
//! A composition asks for some value in the middle, and `⊤` offers infinitely many. So the image of
//! a value is computed as a list of *patterns*, which may have holes. A hole is a superset of what it
//! stands for: a pair that the solver refuses is certainly not in the relation.

use std::rc::Rc;

use plumbline_semantics::resources::Budget;
use plumbline_semantics::stable::{Form, Halt, Index, Operation, Term, Value, World, evaluate, operate};
use rustc_hash::FxHashMap;

use super::pattern::{Pattern, Patterns, Promise};
use super::symbolic::{Combinator, Kind};
use super::{Calls, Side, Symbolic};

/// An image with more patterns than this becomes one hole.
const PATTERNS: usize = 4;
/// A function pattern forgets further promises. Each one multiplies the cost of a call.
const PROMISES: usize = 2;
/// The fuel for calling a function that is known exactly.
const CALL_FUEL: u64 = 200;
/// How deeply the solver recurses before it leaves a hole.
const DEPTH: u32 = 300;

type Image = Vec<Pattern>;

/// Tests membership in symbolic relations. `FUN` is tested on the given calls.
pub struct Solver<'a> {
    calls: &'a dyn Calls,
    /// Each entry keeps its relation and pattern alive, so that their addresses are not used again.
    images: FxHashMap<(usize, usize, Side), (Symbolic, Pattern, Image)>,
    /// Likewise for whether a function keeps a promise.
    kept: FxHashMap<[usize; 4], (Value, Promise, bool)>,
    /// The meets of shared patterns.
    meets: FxHashMap<[usize; 2], Option<Pattern>>,
    patterns: Patterns,
    budget: Budget,
    depth: u32,
}

impl<'a> Solver<'a> {
    /// A solver that may take this many steps over all its questions.
    pub fn new(calls: &'a dyn Calls, steps: u64) -> Self {
        Self {
            calls,
            images: FxHashMap::default(),
            kept: FxHashMap::default(),
            meets: FxHashMap::default(),
            patterns: Patterns::default(),
            budget: Budget::new(steps),
            depth: 0,
        }
    }

    /// False only if `(left, right)` is not in the relation.
    pub fn relates(&mut self, relation: &Symbolic, left: &Value, right: &Value) -> bool {
        self.reaches(relation, &Pattern::Exactly(left.clone()), right)
    }

    /// Whether the steps are spent, after which every pair is accepted.
    pub fn is_spent(&self) -> bool {
        self.budget.left() == 0
    }

    fn reaches(&mut self, relation: &Symbolic, left: &Pattern, right: &Value) -> bool {
        let image = self.image(relation, left, Side::Left);
        !self.meet_all(&image, &[Pattern::Exactly(right.clone())]).is_empty()
    }

    /// Takes one step further down, if there is room.
    fn descend<T>(&mut self, job: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= DEPTH || self.budget.spend(1).is_err() {
            return None;
        }
        self.depth += 1;
        let result = job(self);
        self.depth -= 1;
        Some(result)
    }

    /// The values that are related to some value of `input`, which stands on side `from`.
    fn image(&mut self, relation: &Symbolic, input: &Pattern, from: Side) -> Image {
        let compound = match &relation.0 {
            Kind::Bottom => return vec![],
            Kind::Top => return vec![Pattern::Any],
            Kind::Equal => return vec![input.clone()],
            Kind::Compound(compound) => compound,
        };
        let is_same_for_all = from == Side::Left && relation.ignores_left();
        let input = &if is_same_for_all { Pattern::Any } else { self.patterns.shared(input) };
        let key = (relation.address(), input.address(), from);
        if let Some((.., image)) = self.images.get(&key) {
            return image.clone();
        }
        let image = self.descend(|solver| solver.compound_image(&compound.0, &compound.1, input, from));
        let has_hole = |image: &Image| image.iter().any(|pattern| matches!(pattern, Pattern::Any));
        let image = image.map(distinct).filter(|image| image.len() <= PATTERNS && !has_hole(image));
        let image = image.unwrap_or_else(|| vec![Pattern::Any]);
        self.images.insert(key, (relation.clone(), input.clone(), image.clone()));
        image
    }

    // ANCHOR: image
    fn compound_image(
        &mut self,
        combinator: &Combinator,
        parts: &[Symbolic],
        input: &Pattern,
        from: Side,
    ) -> Image {
        let mut part = |position: usize| self.image(&parts[position], input, from);
        match (combinator, from) {
            (Combinator::Union, _) => [part(0), part(1)].concat(),
            (Combinator::Intersection, _) => {
                let (first, second) = (part(0), part(1));
                self.meet_all(&first, &second)
            }
            (Combinator::Converse, _) => self.image(&parts[0], input, from.opposite()),
            (Combinator::Compose, _) => {
                let (near, far) = if from == Side::Left { (0, 1) } else { (1, 0) };
                part(near).iter().flat_map(|middle| self.image(&parts[far], middle, from)).collect()
            }
            (Combinator::Pair(side), _) if *side == from => {
                let Some([first, second]) = input.components() else { return vec![] };
                let (first, second) =
                    (self.image(&parts[0], &first, from), self.image(&parts[1], &second, from));
                self.meet_all(&first, &second)
            }
            (Combinator::Pair(_), _) => {
                product(&part(0), &part(1), |a, b| vec![Pattern::pair(a.clone(), b.clone())])
            }
            (Combinator::Sum(side), _) if *side == from => {
                let payloads = Index::BOTH
                    .into_iter()
                    .zip(parts)
                    .filter_map(|(i, case)| Some((input.payload(i)?, case)));
                payloads.flat_map(|(payload, case)| self.image(case, &payload, from)).collect()
            }
            (Combinator::Sum(_), _) => {
                let cases =
                    Index::BOTH.map(|i| part(i as usize).into_iter().map(move |p| Pattern::inject(i, p)));
                cases.into_iter().flatten().collect()
            }
            (Combinator::Constant(value), Side::Right) => {
                self.meet(input, &Pattern::Exactly(value.clone())).map(|_| Pattern::Any).into_iter().collect()
            }
            // Functions and operations are not run backwards.
            (_, Side::Right) => vec![Pattern::Any],
            (Combinator::Constant(value), _) => vec![Pattern::Exactly(value.clone())],
            (Combinator::Function, _) => {
                let promise =
                    Promise { left: input.clone(), inner: parts[0].clone(), outer: parts[1].clone() };
                vec![Pattern::Function(Rc::new([promise]))]
            }
            (Combinator::Apply, _) => {
                product(&part(0), &part(1), |function, argument| self.call(function, argument))
            }
            (Combinator::Primitive(operation), _) => {
                primitive(*operation, &Vec::from_iter((0..parts.len()).map(part)))
            }
        }
    }
    // ANCHOR_END: image

    fn call(&mut self, function: &Pattern, argument: &Pattern) -> Image {
        match (function, argument) {
            (Pattern::Exactly(function), Pattern::Exactly(argument)) => outcome(evaluate(
                &Term::apply(function.clone(), argument.clone()),
                &mut World::unknown(CALL_FUEL),
            )),
            (Pattern::Function(promises), _) => {
                promises.iter().fold(vec![Pattern::Any], |results, promise| {
                    let inner = self.image(&promise.inner, argument, Side::Left);
                    let outer = self.image(&promise.outer, &promise.left, Side::Left);
                    let promised = self.meet_all(&inner, &outer);
                    self.meet_all(&results, &promised)
                })
            }
            _ => vec![Pattern::Any],
        }
    }

    fn meet_all(&mut self, lefts: &[Pattern], rights: &[Pattern]) -> Image {
        let image =
            distinct(product(lefts, rights, |left, right| self.meet(left, right).into_iter().collect()));
        if image.len() <= PATTERNS { image } else { lefts.to_vec() }
    }

    fn meet(&mut self, left: &Pattern, right: &Pattern) -> Option<Pattern> {
        let [left, right] = &[left, right].map(|it| self.patterns.shared(it));
        let key = [left.address(), right.address()];
        if let Some(known) = self.meets.get(&key) {
            return known.clone();
        }
        let meet = |solver: &mut Self| match (left, right) {
            (Pattern::Any, other) | (other, Pattern::Any) => Some(other.clone()),
            _ if left.address() == right.address() => Some(left.clone()),
            (Pattern::Exactly(a), Pattern::Exactly(b)) => (a == b).then(|| left.clone()),
            (Pattern::Pair(parts), other) | (other, Pattern::Pair(parts)) => {
                let [first, second] = other.components()?;
                let pair = Pattern::pair(solver.meet(&first, &parts[0])?, solver.meet(&second, &parts[1])?);
                Some(if other.exactly().is_some() { other.clone() } else { pair })
            }
            (Pattern::Inject(index, payload), other) | (other, Pattern::Inject(index, payload)) => {
                let payload = solver.meet(&other.payload(*index)?, payload)?;
                Some(if other.exactly().is_some() { other.clone() } else { Pattern::inject(*index, payload) })
            }
            (Pattern::Function(these), Pattern::Function(those)) => {
                let is_new = |promise: &&Promise| !these.iter().any(|known| known.implies(promise));
                let more: Vec<_> = those.iter().filter(is_new).take(PROMISES - these.len()).collect();
                let all = || Pattern::Function(these.iter().chain(more.iter().copied()).cloned().collect());
                Some(if more.is_empty() { left.clone() } else { all() })
            }
            (Pattern::Function(promises), Pattern::Exactly(f))
            | (Pattern::Exactly(f), Pattern::Function(promises)) => {
                let is_function = matches!(f.form(), Form::Lambda(..) | Form::Fix(..));
                (is_function && promises.iter().all(|promise| solver.keeps(f, promise)))
                    .then(|| Pattern::Exactly(f.clone()))
            }
        };
        let Some(both) = self.descend(meet) else { return Some(left.clone()) };
        self.meets.insert(key, both.clone());
        both
    }

    fn keeps(&mut self, function: &Value, promise: &Promise) -> bool {
        let key =
            [function.address(), promise.left.address(), promise.inner.address(), promise.outer.address()];
        if let Some(&(.., kept)) = self.kept.get(&key) {
            return kept;
        }
        let kept = self.calls.of(function).iter().all(|(argument, result)| {
            self.relates(&promise.inner, argument, result)
                && self.reaches(&promise.outer, &promise.left, result)
        });
        self.kept.insert(key, (function.clone(), promise.clone(), kept));
        kept
    }
}

fn product(
    lefts: &[Pattern],
    rights: &[Pattern],
    mut each: impl FnMut(&Pattern, &Pattern) -> Image,
) -> Image {
    let pairs = lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)));
    pairs.flat_map(|(left, right)| each(left, right)).collect()
}

fn distinct(image: Image) -> Image {
    let mut kept: Image = Vec::with_capacity(image.len());
    for pattern in image {
        let same = |other: &Pattern| match (&pattern, other) {
            (Pattern::Exactly(a), Pattern::Exactly(b)) => a == b,
            _ => pattern.address() == other.address(),
        };
        if !kept.iter().any(same) {
            kept.push(pattern);
        }
    }
    kept
}

fn primitive(operation: Operation, operands: &[Image]) -> Image {
    let only = |image: &Image| image.first().filter(|_| image.len() == 1).and_then(Pattern::exactly);
    match operands.iter().map(only).collect::<Option<Vec<_>>>() {
        Some(values) => outcome(operate(operation, &values, &mut World::unknown(CALL_FUEL))),
        None if operands.iter().any(Vec::is_empty) => vec![],
        None => vec![Pattern::Any],
    }
}

fn outcome(result: Result<Value, Halt>) -> Image {
    match result {
        Ok(value) => vec![Pattern::Exactly(value)],
        Err(Halt::OutOfFuel) => vec![Pattern::Any],
        Err(_) => vec![],
    }
}
