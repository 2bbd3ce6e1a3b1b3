//! What a run takes from outside the term: draws, the cells of arrays, and fuel.

use std::mem;
use std::ops::ControlFlow;
use std::rc::Rc;

use dashu_int::ops::RemEuclid;

use super::{Form, Halt, Opaque, Value};
use crate::Int;

/// A draw with more outcomes than this is sampled.
const OUTCOMES: usize = 4;
/// The most sequences of draws that one exploration follows.
const SEQUENCES: usize = 64;

/// How much of a quantifier's range was tried.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// All of it.
    #[default]
    Exhaustive,
    /// Some of it.
    Sampled,
}

/// The surroundings of a run.
#[derive(Clone, Debug)]
pub struct World {
    draws: Draws,
    arrays: Rc<Vec<Vec<Value>>>,
    fuel: u64,
    /// The number of draws and writes so far.
    effects: u64,
}

#[derive(Clone, Debug)]
enum Draws {
    /// The draws to come, the next one last.
    Given(Vec<Int>),
    /// Each draw of this attempt: the outcome to take, and how many there are.
    Explored {
        path: Vec<(usize, usize)>,
        next: usize,
        extent: Extent,
    },
    Unknown,
}

impl World {
    /// A world without arrays in which every draw is 0. One reduction costs one unit of fuel.
    pub fn new(fuel: u64) -> Self {
        Self { draws: Draws::Given(Vec::new()), arrays: Rc::default(), fuel, effects: 0 }
    }

    /// A world of which nothing is known. A draw or a use of an array ends the run as out of fuel,
    /// so a run that does end has the same result in every world.
    pub fn unknown(fuel: u64) -> Self {
        Self { draws: Draws::Unknown, ..Self::new(fuel) }
    }

    /// Makes these the next draws, as [`crate::datum::Stimulus::draws`] describes.
    #[must_use]
    pub fn with_draws(self, draws: &[Int]) -> Self {
        Self { draws: Draws::Given(draws.iter().rev().cloned().collect()), ..self }
    }

    /// Runs `job` with `fuel` of its own.
    pub fn with_fuel<T>(&mut self, fuel: u64, job: impl FnOnce(&mut Self) -> T) -> T {
        let saved = mem::replace(&mut self.fuel, fuel);
        let result = job(self);
        self.fuel = saved;
        result
    }

    /// Takes from the fuel.
    pub fn spend(&mut self, cost: u64) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(cost).ok_or(Halt::OutOfFuel)?;
        Ok(())
    }

    /// Runs `job` once for each sequence of draws, until it breaks. Each attempt starts from the
    /// present arrays, and only the spent fuel remains afterwards.
    pub fn explore<B>(&mut self, mut job: impl FnMut(&mut Self) -> ControlFlow<B>) -> ControlFlow<B, Extent> {
        let (mut path, mut extent) = (Vec::new(), Extent::Exhaustive);
        for _ in 0..SEQUENCES {
            let draws = Draws::Explored { path, next: 0, extent };
            let mut attempt = Self { draws, arrays: self.arrays.clone(), ..*self };
            let flow = job(&mut attempt);
            self.fuel = attempt.fuel;
            flow?;
            let Draws::Explored { path: taken, extent: so_far, .. } = attempt.draws else { break };
            (path, extent) = (taken, so_far);
            while path.pop_if(|(outcome, outcomes)| *outcome + 1 == *outcomes).is_some() {}
            match path.last_mut() {
                Some((outcome, _)) => *outcome += 1,
                None => return ControlFlow::Continue(extent),
            }
        }
        ControlFlow::Continue(Extent::Sampled)
    }

    /// An integer in `0..bound`, or any integer if the bound is 0.
    pub(super) fn draw(&mut self, bound: &Int) -> Result<Int, Halt> {
        self.effects += 1;
        let drawn = match &mut self.draws {
            Draws::Unknown => return Err(Halt::OutOfFuel),
            Draws::Given(draws) => draws.pop().unwrap_or_default(),
            Draws::Explored { path, next, extent } => {
                let few = usize::try_from(bound).ok().filter(|bound| (1..=OUTCOMES).contains(bound));
                if *next == path.len() {
                    path.push((0, few.unwrap_or(OUTCOMES)));
                }
                *next += 1;
                *extent = (*extent).max(few.map_or(Extent::Sampled, |_| Extent::Exhaustive));
                Int::from(path[*next - 1].0) - Int::from(few.is_none())
            }
        };
        Ok(if bound.is_zero() { drawn } else { drawn.rem_euclid(bound).into() })
    }

    /// A new array with these elements.
    pub fn allocate(&mut self, elements: Vec<Value>) -> Result<Value, Halt> {
        if let Draws::Unknown = self.draws {
            return Err(Halt::OutOfFuel);
        }
        self.effects += 1;
        Rc::make_mut(&mut self.arrays).push(elements);
        Ok(Form::Opaque(Opaque::Array(self.arrays.len() - 1)).into())
    }

    /// The present elements of an array. An array of another world is unknown.
    pub(super) fn elements(&self, address: usize) -> Result<&[Value], Halt> {
        self.arrays.get(address).map(Vec::as_slice).ok_or(Halt::OutOfFuel)
    }

    pub(super) fn write(&mut self, address: usize, index: usize, element: Value) {
        self.effects += 1;
        Rc::make_mut(&mut self.arrays)[address][index] = element;
    }

    pub(super) fn effects(&self) -> u64 {
        self.effects
    }
}
