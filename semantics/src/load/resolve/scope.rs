//! Names in scope, with shadowing.

use rustc_hash::FxHashMap;

#[derive(Clone)]
pub(super) struct Scope<'a, Meaning> {
    meanings: FxHashMap<&'a str, Vec<Meaning>>,
    trail: Vec<&'a str>,
}

impl<Meaning> Default for Scope<'_, Meaning> {
    fn default() -> Self {
        Self { meanings: FxHashMap::default(), trail: Vec::new() }
    }
}

impl<'a, Meaning> Scope<'a, Meaning> {
    pub(super) fn bind(&mut self, name: &'a str, meaning: Meaning) {
        self.meanings.entry(name).or_default().push(meaning);
        self.trail.push(name);
    }

    pub(super) fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.last()
    }

    /// All that a name has meant, the latest last.
    pub(super) fn all(&self, name: &str) -> &[Meaning] {
        self.meanings.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The names bound after `mark`, with their meanings.
    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = (&'a str, &Meaning)> {
        self.trail[mark..].iter().filter_map(|&name| Some((name, self.get(name)?)))
    }

    /// Binds what `other` has bound after `mark`.
    pub(super) fn adopt(&mut self, other: &Self, mark: usize)
    where
        Meaning: Clone,
    {
        other.since(mark).for_each(|(name, meaning)| self.bind(name, meaning.clone()));
    }

    /// Forgets the names bound after `mark`.
    pub(super) fn restore(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
    }
}
