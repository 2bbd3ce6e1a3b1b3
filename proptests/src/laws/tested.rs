//! The domain under test, and what may be asked of it.

use std::cell::RefCell;
use std::collections::BTreeSet;

use plumbline_abstract::domain::{AnyDomain, AnyElement};

use super::Settings;
use super::point::Point;
use super::step::Call;
use crate::protocol::{Remote, Thrifty};

pub(super) struct Tested {
    pub domain: AnyDomain,
    /// The operations that are not called, by the user's wish or since they keep failing.
    pub skipped: RefCell<BTreeSet<String>>,
    /// The length of the longest number that it is given.
    pub bits: usize,
}

impl Tested {
    pub fn new(domain: &AnyDomain, settings: &Settings) -> Self {
        let domain = domain.try_get::<Thrifty>().map_or(domain, |thrifty| &thrifty.0).clone();
        Self {
            domain,
            skipped: RefCell::new(settings.skipped.iter().cloned().collect()),
            bits: settings.bits,
        }
    }

    /// Whether the domain does this itself. A process has not, if a default stands in.
    pub fn has(&self, operation: &str) -> bool {
        self.domain.try_get::<Remote>().is_none_or(|remote| remote.has(operation))
    }

    pub fn may_ask(&self, operation: &str) -> bool {
        !self.skipped.borrow().contains(operation) && self.has(operation)
    }

    /// The operation that answers for a call. Without `assume_all`, several constraints go to `assume`.
    pub fn operation(&self, call: &Call) -> &'static str {
        if matches!(call, Call::Assume(_)) && !self.has("assume_all") { "assume" } else { call.operation() }
    }

    pub fn takes(&self, call: &Call) -> bool {
        self.may_ask(self.operation(call))
            && !self.skipped.borrow().contains(call.label())
            && call.bits() <= self.bits
    }

    /// Whether the element holds each point. The domain is always asked, whatever it has said before.
    pub fn holds(&self, element: &AnyElement, points: &[&Point]) -> Vec<bool> {
        match self.domain.try_get::<Remote>() {
            Some(remote) => {
                let dims = BTreeSet::from_iter(points.iter().flat_map(|point| point.dims()));
                remote.contains_each(element.get(), dims.into_iter().collect(), points, |point, dim| {
                    point.at(dim)
                })
            }
            None => points.iter().map(|point| self.domain.contains(element, &|dim| point.at(dim))).collect(),
        }
    }

    /// Whether it has a process, which is then replaced by a new one.
    pub fn restart(&self) -> bool {
        self.domain.try_get::<Remote>().map(Remote::restart).is_some()
    }

    /// No element of an earlier sequence comes back after this, since a faulty operation may have changed it.
    pub fn forget(&self) {
        self.domain.try_get::<Remote>().into_iter().for_each(Remote::forget);
    }
}
