//! Names in scope, with shadowing.

use rustc_hash::FxHashMap;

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

    /// All that a name has meant to the program, or to the library, which sees none of the program's shadowing.
    pub(super) fn all_for(&self, library: bool, name: &str) -> &[Meaning] {
        let all = self.meanings.get(name).map_or(&[][..], Vec::as_slice);
        if library { &all[..all.len().min(1)] } else { all }
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The meanings of the names bound after `mark`.
    pub(super) fn since(&self, mark: usize) -> impl Iterator<Item = &Meaning> {
        self.trail[mark..].iter().filter_map(|name| self.get(name))
    }

    /// Forgets the names bound after `mark`.
    pub(super) fn restore(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
    }
}
