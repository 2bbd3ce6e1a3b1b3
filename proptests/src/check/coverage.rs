//! How often each rule or construct was reached.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// A count for each name. Names are declared beforehand, so that one never reached shows as 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Coverage(BTreeMap<Cow<'static, str>, u64>);

impl Coverage {
    /// These names, each at 0.
    pub fn declare(names: impl IntoIterator<Item = &'static str>) -> Self {
        Self(names.into_iter().map(|name| (name.into(), 0)).collect())
    }

    /// Adds to the count of a name.
    pub fn add(&mut self, name: &'static str, times: u64) {
        let count = self.0.entry(name.into()).or_default();
        *count = count.saturating_add(times);
    }

    /// Adds all the counts of another.
    pub fn merge(&mut self, other: &Self) {
        for (name, times) in &other.0 {
            let count = self.0.entry(name.clone()).or_default();
            *count = count.saturating_add(*times);
        }
    }

    /// Each name with its count, in alphabetical order.
    pub fn counts(&self) -> impl ExactSizeIterator<Item = (&str, u64)> {
        self.0.iter().map(|(name, count)| (&**name, *count))
    }

    /// The names that are still at 0.
    pub fn unreached(&self) -> impl Iterator<Item = &str> {
        self.counts().filter(|(_, count)| *count == 0).map(|(name, _)| name)
    }
}

impl Extend<(&'static str, u64)> for Coverage {
    fn extend<I: IntoIterator<Item = (&'static str, u64)>>(&mut self, counts: I) {
        counts.into_iter().for_each(|(name, times)| self.add(name, times));
    }
}
