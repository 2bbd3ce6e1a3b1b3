//! Makes a case as small as it can while a predicate still holds of it.
//!
//! The shrinker knows nothing of what the predicate tests. It offers only programs that load, with
//! type inference if the case had it, and only inputs of the right sorts. Each step makes the program
//! or its stimuli smaller in a well-founded order, and no step is random.
//!
//! ```
//! use plumbline_proptests::generate::{Case, Settings};
//! use plumbline_proptests::shrink::shrink;
//!
//! let cases = (0..).map(|seed| Case::from_seed(seed, &Settings::default()));
//! let case = cases.into_iter().find(|case| case.text.contains(" mod ")).unwrap();
//! assert!(shrink(&case, |case, _| case.text.contains(" mod ")).nodes() <= 3);
//! ```

mod dead;
mod declarations;
mod definitions;
mod labels;
mod modules;
pub(crate) mod names;
mod size;
mod stimuli;
mod terms;
pub(crate) mod walk;

use std::hash::BuildHasher;

use plumbline_abstract::stimuli::{Shrink, each_smaller};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Observer, Outcome, Shape, View, observe};
use plumbline_semantics::program::{Label, Program, Span};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::syntax::tree::{File, parse};
use plumbline_semantics::{Int, Options, load_file};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::generate::{Case, stimuli as fresh_stimuli};
use size::Size;
use walk::{each_pattern, term_at};

/// How often [`shrink`] calls the predicate, at most.
pub const TESTS: usize = 3_000;

/// Most candidates are ill typed or no smaller, and never reach the predicate. This many are looked
/// at for each call of the predicate that is allowed.
const CANDIDATES_PER_TEST: usize = 20;

/// The smallest case found of which `holds`. The predicate also gets the case's loaded program.
///
/// The predicate is taken to hold of `case` itself, which is the result if nothing smaller is found.
pub fn shrink(case: &Case, holds: impl FnMut(&Case, &Program) -> bool) -> Case {
    shrink_within(case, TESTS, holds)
}

/// As [`shrink`], with at most `tests` calls of the predicate.
pub fn shrink_within(case: &Case, tests: usize, holds: impl FnMut(&Case, &Program) -> bool) -> Case {
    shrink_until(case, tests, &|| false, holds)
}

/// As [`shrink_within`], but it ends early once `is_over`.
pub(crate) fn shrink_until(
    case: &Case,
    tests: usize,
    is_over: &dyn Fn() -> bool,
    mut holds: impl FnMut(&Case, &Program) -> bool,
) -> Case {
    shrink_as(case, tests, false, is_over, &mut holds)
}

/// As [`shrink_until`], for a slow predicate. Dead code goes first, in bulk, and again after each step,
/// so that the case is free of it whenever the shrinking is cut short.
pub(crate) fn shrink_sparingly(
    case: &Case,
    is_over: &dyn Fn() -> bool,
    mut holds: impl FnMut(&Case, &Program) -> bool,
) -> Case {
    shrink_as(case, TESTS, true, is_over, &mut holds)
}

fn shrink_as(
    case: &Case,
    tests: usize,
    prunes: bool,
    is_over: &dyn Fn() -> bool,
    holds: &mut dyn FnMut(&Case, &Program) -> bool,
) -> Case {
    let Ok(program) = case.load() else { return case.clone() };
    let mut shrinker = Shrinker {
        holds,
        prunes,
        needed: FxHashSet::default(),
        reached: FxHashSet::default(),
        is_over,
        tests,
        candidates: tests.saturating_mul(CANDIDATES_PER_TEST),
        refused: FxHashSet::default(),
        size: Size::default(),
        best: case.clone(),
        values: FxHashMap::default(),
        program,
    };
    shrinker.watch();
    shrinker.run();
    shrinker.best
}

struct Shrinker<'a> {
    holds: &'a mut dyn FnMut(&Case, &Program) -> bool,
    is_over: &'a dyn Fn() -> bool,
    tests: usize,
    candidates: usize,
    /// The hashes of the cases that were tried in vain.
    refused: FxHashSet<u64>,
    best: Case,
    program: Program,
    size: Size,
    /// The first few integers that each term of the best case has in its runs.
    values: FxHashMap<Span, Vec<Int>>,
    /// The places that those runs reach.
    reached: FxHashSet<Span>,
    prunes: bool,
    /// The dead code that the predicate has been found to need, in this pass.
    needed: FxHashSet<dead::Piece>,
}

struct Values<'a>(&'a Program, &'a mut FxHashMap<Span, Vec<Int>>, &'a mut FxHashSet<Span>);

impl Observer for Values<'_> {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        self.2.insert(self.0.span(label));
        if let Shape::Int(value) = value.shape() {
            let seen = self.1.entry(self.0.span(label)).or_default();
            // A larger value has no literal in OCaml.
            let written = i64::try_from(value).is_ok_and(|value| value.unsigned_abs() < 1 << 62);
            if written && seen.len() < 3 && !seen.contains(value) {
                seen.push(value.clone());
            }
        }
    }
}

impl Shrinker<'_> {
    fn run(&mut self) {
        // Renaming at the end needs a test.
        let reserve = self.tests.min(1);
        self.tests -= reserve;
        loop {
            self.restimulate(|_, all| stimuli::fewer_stimuli(all));
            while self.pass() {}
            // A step may work only on other inputs, so try once more with some beside these.
            let (kept, others) = (self.best.stimuli.clone(), fresh_stimuli(&self.program, 6, 0));
            let mut wider = kept.clone();
            wider.extend(others.into_iter().filter(|other| !kept.contains(other)));
            let widened = wider.len() > kept.len() && self.attempt(self.best.source.clone(), wider);
            if widened && self.pass() {
                continue;
            }
            if widened {
                self.best.stimuli = kept;
                self.watch();
            }
            if !(self.restimulate(|program, all| {
                each_smaller(all, |it| Shrink::Rank.stimulus(program, it)).collect()
            }) && self.pass())
            {
                break;
            }
        }
        (self.tests, self.candidates) = (reserve, reserve);
        self.attempt(definitions::tidied(&self.best.source), self.best.stimuli.clone());
    }

    fn spent(&self) -> bool {
        self.tests == 0 || self.candidates == 0 || (self.is_over)()
    }

    /// Tries each change to the program once, and tells whether any was kept.
    fn pass(&mut self) -> bool {
        self.needed.clear();
        let outer = self.prune()
            | self.repeatedly(modules::smaller)
            | self.repeatedly(labels::smaller)
            | self.items();
        outer
            | self.terms()
            | self.parameters()
            | self.definitions()
            | self.patterns()
            | self.repeatedly(declarations::smaller)
    }

    /// Takes the first of the `smaller` trees that works, for as long as one does.
    fn repeatedly(&mut self, smaller: fn(&File) -> Vec<File>) -> bool {
        let mut progress = false;
        while !self.spent() && self.first_of(smaller(&self.best.source)) {
            progress = true;
        }
        progress
    }

    /// Takes all dead code away, or else half of it, down to a piece that must stay.
    fn prune(&mut self) -> bool {
        let mut progress = false;
        while self.prunes && !self.spent() {
            let (mut tree, mut pieces) =
                dead::pruned(&self.best.source, &self.reached, &|it| !self.needed.contains(&it));
            if pieces.is_empty() {
                break;
            }
            loop {
                if Size::of(&mut tree) < self.size && self.attempt(tree, self.best.stimuli.clone()) {
                    progress = true;
                    break;
                }
                if pieces.len() == 1 {
                    self.needed.extend(pieces);
                    break;
                }
                pieces.truncate(pieces.len() / 2);
                tree = dead::pruned(&self.best.source, &self.reached, &|it| pieces.contains(&it)).0;
            }
        }
        progress
    }

    fn items(&mut self) -> bool {
        let mut progress = false;
        for index in (0..self.best.source.items.len()).rev() {
            if self.spent() || index >= self.best.source.items.len() {
                continue;
            }
            progress |= self.first_of(definitions::without_item(&self.best.source, index))
                || definitions::ending_at(&self.best.source, index).is_some_and(|tree| {
                    let program = Case::of(tree.clone(), self.best.typed, vec![]).load();
                    program.is_ok_and(|program| self.smaller(tree, fresh_stimuli(&program, 4, 0)))
                });
        }
        progress
    }

    fn terms(&mut self) -> bool {
        let (mut progress, mut position) = (false, 0);
        let mut names = definitions::bound_names(&mut self.best.source);
        let constants = declarations::constants(&mut self.best.source);
        while !self.spent()
            && let Some(term) = term_at(&mut self.best.source, position)
        {
            let values = self.values.get(&term.span).map_or(&[][..], Vec::as_slice);
            let kept = terms::smaller_terms(term, values, &constants, &names[..names.len().min(10)])
                .into_iter()
                .any(|term| {
                    let mut tree = self.best.source.clone();
                    *term_at(&mut tree, position).expect("the copy has the same terms") = term;
                    self.first_of([tree])
                });
            if kept {
                (progress, names) = (true, definitions::bound_names(&mut self.best.source));
            } else {
                position += 1;
            }
        }
        progress
    }

    fn parameters(&mut self) -> bool {
        definitions::parameters(&self.best.source).into_iter().fold(false, |progress, (function, index)| {
            let variants =
                definitions::without_parameter(&self.best.source, &self.best.stimuli, (&function, index));
            variants.into_iter().any(|(tree, stimuli)| self.smaller(tree, stimuli)) || progress
        })
    }

    fn definitions(&mut self) -> bool {
        !self.spent() && self.first_of(definitions::smaller_definitions(&self.best.source))
    }

    fn patterns(&mut self) -> bool {
        let (mut progress, mut position) = (false, 0);
        while !self.spent() {
            let mut all = Vec::new();
            each_pattern(&mut self.best.source, |pattern| all.push(pattern.clone()));
            let Some(pattern) = all.get(position) else { break };
            let kept = terms::smaller_patterns(pattern).into_iter().any(|smaller| {
                let (mut tree, mut visited) = (self.best.source.clone(), 0);
                each_pattern(&mut tree, |pattern| {
                    if visited == position {
                        *pattern = smaller.clone();
                    }
                    visited += 1;
                });
                self.first_of([tree])
            });
            progress |= kept;
            position += usize::from(!kept);
        }
        progress
    }

    /// Replaces the stimuli by the first of `smaller` that works, for as long as one does.
    fn restimulate(&mut self, smaller: fn(&Program, &[Stimulus]) -> Vec<Vec<Stimulus>>) -> bool {
        let mut progress = false;
        while smaller(&self.program, &self.best.stimuli)
            .into_iter()
            .any(|stimuli| self.attempt(self.best.source.clone(), stimuli))
        {
            progress = true;
        }
        progress
    }

    fn first_of(&mut self, trees: impl IntoIterator<Item = File>) -> bool {
        trees.into_iter().any(|tree| self.smaller(tree, self.best.stimuli.clone()))
    }

    fn smaller(&mut self, mut tree: File, stimuli: Vec<Stimulus>) -> bool {
        let is_kept = Size::of(&mut tree) < self.size && self.attempt(tree, stimuli);
        if is_kept {
            self.prune();
        }
        is_kept
    }

    // ANCHOR: attempt
    /// Makes this the best case, if it is well formed and the predicate holds of it.
    fn attempt(&mut self, tree: File, stimuli: Vec<Stimulus>) -> bool {
        let hash = FxBuildHasher.hash_one((&tree, &stimuli));
        if self.spent() || tree.items.is_empty() || !self.refused.insert(hash) {
            return false;
        }
        self.candidates -= 1;
        // Most candidates fail here, before the cost of printing and parsing.
        if load_file(&tree, &Options::default().with_types(self.best.typed)).is_err() {
            return false;
        }
        let mut case = Case::of(tree, self.best.typed, stimuli);
        case.features = self.best.features;
        let Ok(program) = case.load() else { return false };
        case.stimuli.iter_mut().for_each(|stimulus| stimuli::fit(stimulus, &program));
        self.tests -= 1;
        if !(self.holds)(&case, &program) {
            return false;
        }
        self.refused.remove(&hash);
        (self.best, self.program) = (case, program);
        self.watch();
        true
    }
    // ANCHOR_END: attempt

    /// Records the size and the values of the best case, and gives its trees the spans by which those are found. They
    /// follow its text, which a caller may have changed.
    fn watch(&mut self) {
        if let Ok(tree) = parse(&self.best.text) {
            (self.best.tree, self.best.source) = (tree.to_released().unwrap_or_default(), tree);
        }
        self.size = Size::of(&mut self.best.source);
        self.values.clear();
        self.reached.clear();
        for stimulus in self.best.stimuli.iter().take(2) {
            let mut values = Values(&self.program, &mut self.values, &mut self.reached);
            if let Outcome::Failure(failure) = observe(&self.program, stimulus, 2_000, &mut values) {
                self.reached.insert(self.program.span(failure.label));
            }
        }
    }
}
