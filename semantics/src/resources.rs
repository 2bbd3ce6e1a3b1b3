//! What any long computation needs: a budget of work, a deep stack, and numbers for what it has met.

use std::{io, panic, thread};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

/// A limit on work, in units that its user chooses. It counts, and so is the same on every machine.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    limit: u64,
    spent: u64,
}

/// More work has been done than a [`Budget`] allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overspent;

impl Budget {
    #[inline]
    pub fn new(limit: u64) -> Self {
        Self { limit, spent: 0 }
    }

    /// Counts work at a point that cannot stop. The next [`Budget::spend`] sees it.
    #[inline]
    pub fn charge(&mut self, cost: u64) {
        self.spent = self.spent.saturating_add(cost);
    }

    /// Counts work, and goes on only if all of it so far is within the limit.
    #[inline]
    pub fn spend(&mut self, cost: u64) -> Result<(), Overspent> {
        self.charge(cost);
        if self.spent <= self.limit { Ok(()) } else { Err(Overspent) }
    }

    #[inline]
    pub fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }
}

/// The stack of each thread that interprets programs, in bytes. Only the part in use takes memory.
pub const LARGE_STACK: usize = 256 << 20;

/// A thread with a [`LARGE_STACK`], for work that runs beside its caller.
pub fn large_thread() -> thread::Builder {
    thread::Builder::new().stack_size(LARGE_STACK)
}

/// Runs `job` on a stack of this many bytes, unless the system refuses one. Its panic is the caller's.
pub fn on_stack<T: Send>(bytes: usize, job: impl FnOnce() -> T + Send) -> io::Result<T> {
    thread::scope(|scope| {
        let thread = large_thread().stack_size(bytes).spawn_scoped(scope, job)?;
        Ok(thread.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// Runs `job` on a [`LARGE_STACK`], or here if the system refuses one.
pub fn on_large_stack<T: Send>(job: impl Fn() -> T + Sync) -> T {
    on_stack(LARGE_STACK, &job).unwrap_or_else(|_| job())
}

/// Things that are each stored once, and numbered in the order in which they are first met.
pub type Interner<T> = IndexSet<T, FxBuildHasher>;

/// An [`Interner`] that keeps a value with each thing.
pub type InternerWith<T, V> = IndexMap<T, V, FxBuildHasher>;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_allows_its_limit_and_sees_what_was_charged() {
        let mut budget = Budget::new(5);
        budget.charge(3);
        assert_eq!((budget.spend(2), budget.left()), (Ok(()), 0));
        assert_eq!([1, u64::MAX, 0].map(|cost| budget.spend(cost)), [Err(Overspent); 3]);
    }
}
