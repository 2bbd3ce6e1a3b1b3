//! Runs that fail, and how to make them smaller.

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Integers, Outcome, execute};
use plumbline_semantics::program::{Failure, Program};

use super::shrink::{SHRINKS, Shrink};

/// A run that fails.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Witness {
    /// Its inputs and draws.
    pub stimulus: Stimulus,
    /// Its failure.
    pub failure: Failure,
}

impl Witness {
    /// The witness that these inputs and draws are, if they fail within `fuel` steps: on unbounded
    /// integers, and also on OCaml's, of which they must be made.
    pub fn replay(program: &Program, stimulus: Stimulus, fuel: u64) -> Option<Self> {
        let failure = |integers| failure_on(integers, program, &stimulus, fuel);
        let failure = failure(Integers::Unbounded).filter(|_| failure(Integers::Ocaml).is_some())?;
        stimulus.fits_ocaml().then_some(Self { stimulus, failure })
    }

    /// A witness to the same failure with smaller numbers and shorter lists, as `replay` finds.
    pub(crate) fn shrink(mut self, program: &Program, replay: impl Fn(Stimulus) -> Option<Self>) -> Self {
        let mut runs = 0..SHRINKS;
        loop {
            let mut candidates = Shrink::Size.stimulus(program, &self.stimulus).into_iter().zip(&mut runs);
            let same = |(candidate, _)| replay(candidate).filter(|other| other.failure == self.failure);
            match candidates.find_map(same) {
                Some(smaller) => self = smaller,
                None => return self,
            }
        }
    }
}

pub(crate) fn failure_on(
    integers: Integers,
    program: &Program,
    stimulus: &Stimulus,
    fuel: u64,
) -> Option<Failure> {
    if let Outcome::Failure(failure) = execute(program, stimulus, fuel, integers).outcome {
        Some(failure)
    } else {
        None
    }
}
