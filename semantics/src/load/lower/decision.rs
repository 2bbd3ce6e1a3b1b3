//! Decision trees for a `match`: each part of the value is tested at most once.

use rustc_hash::FxHashMap;

use crate::Int;
use crate::caps::{Cap, Caps};
use crate::load::resolved::{Case, Name, Pat, Resolved, Shape};
use crate::program::Constructor;

/// A part of the value being matched. The whole is 0.
pub(super) type Part = usize;

pub(super) enum Decision {
    Fail,
    /// The pattern of this case matches. If it has a guard and that is false, `otherwise` decides.
    Matched {
        case: usize,
        bindings: Vec<(Name, Part)>,
        otherwise: Option<Box<Decision>>,
    },
    Switch {
        part: Part,
        branches: Vec<Branch>,
        default: Option<Box<Decision>>,
    },
}

pub(super) struct Branch {
    pub(super) key: Key,
    pub(super) fields: Vec<Part>,
    pub(super) decision: Decision,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Integer(Int),
    Constructor(Constructor),
    Text(Vec<u8>),
    /// An array of this length.
    Length(usize),
    /// A mutable field, whatever it holds.
    Cell,
    /// The one key that may overlap others. It is alone in its switch.
    Range(u8, u8),
}

impl Key {
    /// What a pattern asks of the outermost form of a value, and the patterns for its parts.
    pub(super) fn of(shape: &Shape) -> Option<(Self, &[Pat])> {
        Some(match shape {
            Shape::Integer(value) => (Self::Integer(value.clone()), &[]),
            Shape::Construct(constructor, parts) => (Self::Constructor(*constructor), parts),
            Shape::Text(bytes) => (Self::Text(bytes.clone()), &[]),
            Shape::Array(parts) => (Self::Length(parts.len()), parts),
            Shape::Cell(held) => (Self::Cell, std::slice::from_ref(held)),
            Shape::Range(from, to) => (Self::Range(*from, *to), &[]),
            Shape::Wildcard | Shape::Or(..) | Shape::Bind(..) | Shape::Annotated(..) | Shape::Record(..) => {
                return None;
            }
        })
    }
}

pub(super) struct Tree {
    pub(super) root: Decision,
    /// For each part but the whole, a pattern at its place: one that names it, if there is any.
    pub(super) patterns: FxHashMap<Part, Pat>,
    /// For each case, the number of its leaves.
    pub(super) leaves: Vec<usize>,
}

/// What is left to test of one case.
#[derive(Clone)]
struct Row {
    case: usize,
    tests: Vec<(Part, Pat)>,
    bindings: Vec<(Name, Part)>,
}

struct Planner<'a> {
    resolved: &'a Resolved,
    cases: &'a [Case],
    patterns: FxHashMap<Part, Pat>,
    leaves: Vec<usize>,
    parts: usize,
    work_left: usize,
}

/// The tree for `cases`, unless it is too large: it can be exponentially larger than its patterns.
pub(super) fn plan(resolved: &Resolved, cases: &[Case], caps: &Caps) -> Option<Tree> {
    let size: usize = cases.iter().map(|case| resolved[case.pattern].size).sum();
    let (patterns, leaves) = (FxHashMap::default(), vec![0; cases.len()]);
    let mut planner =
        Planner { resolved, cases, patterns, leaves, parts: 1, work_left: caps.get(Cap::MatchWork) * size };
    let row = |(case, Case { pattern, .. }): (usize, &Case)| {
        let mut row = Row { case, tests: Vec::new(), bindings: Vec::new() };
        planner.require(&mut row, 0, *pattern);
        row
    };
    let rows = cases.iter().enumerate().map(row).collect();
    let root = planner.decide(rows, caps.get(Cap::MatchHeight))?;
    Some(Tree { root, patterns: planner.patterns, leaves: planner.leaves })
}

impl Planner<'_> {
    /// Adds to `row` that `part` matches `pattern`.
    fn require(&mut self, row: &mut Row, part: Part, mut pattern: Pat) {
        let known = self.patterns.entry(part).or_insert(pattern);
        if self.resolved.name_of_whole(*known).is_none() {
            *known = pattern;
        }
        loop {
            pattern = match self.resolved[pattern].form {
                Shape::Wildcard => return,
                Shape::Annotated(inner, _) => inner,
                Shape::Bind(inner, name) => {
                    row.bindings.push((name, part));
                    inner
                }
                _ => return row.tests.push((part, pattern)),
            };
        }
    }

    fn copy(&mut self, row: &Row) -> Option<Row> {
        self.work_left = self.work_left.checked_sub(1 + row.tests.len() + row.bindings.len())?;
        Some(row.clone())
    }

    fn decide(&mut self, mut rows: Vec<Row>, height: usize) -> Option<Decision> {
        let height = height.checked_sub(1)?;
        self.work_left = self.work_left.checked_sub(rows.len())?;
        let Some(first) = rows.first_mut() else { return Some(Decision::Fail) };
        if let Some(&(part, _)) = first.tests.first() {
            return self.switch(part, rows, height);
        }
        let (case, bindings) = (first.case, std::mem::take(&mut first.bindings));
        self.leaves[case] += 1;
        // After a false guard, OCaml does not try the other side of `p | q`.
        rows.retain(|row| row.case != case);
        let otherwise =
            if self.cases[case].guard.is_some() { Some(Box::new(self.decide(rows, height)?)) } else { None };
        Some(Decision::Matched { case, bindings, otherwise })
    }

    /// Each row without its test of `part`, beside that test. A row with `p | q` there becomes two.
    fn split(&mut self, part: Part, mut rows: Vec<Row>) -> Option<Vec<(Option<Pat>, Row)>> {
        let mut split = Vec::new();
        rows.reverse();
        while let Some(mut row) = rows.pop() {
            let test =
                row.tests.iter().position(|test| test.0 == part).map(|index| row.tests.remove(index).1);
            if let Some(&Shape::Or(left, right)) = test.map(|test| &self.resolved[test].form) {
                for (mut row, side) in [(self.copy(&row)?, right), (row, left)] {
                    self.require(&mut row, part, side);
                    rows.push(row);
                }
            } else {
                split.push((test, row));
            }
        }
        Some(split)
    }

    fn switch(&mut self, part: Part, rows: Vec<Row>, height: usize) -> Option<Decision> {
        let resolved = self.resolved;
        let mut branches: Vec<(Key, Vec<Part>, Vec<Row>)> = Vec::new();
        let mut positions = FxHashMap::default();
        let (mut untested, mut default) = (Vec::new(), Vec::new());
        for (test, mut row) in self.split(part, rows)? {
            let may_overlap = |key: &Key| {
                branches
                    .first()
                    .is_some_and(|first| [&first.0, key].iter().any(|it| matches!(it, Key::Range(..))))
            };
            let Some((key, patterns)) =
                test.and_then(|test| Key::of(&resolved[test].form)).filter(|it| !may_overlap(&it.0))
            else {
                row.tests.extend(test.map(|test| (part, test)));
                for branch in &mut branches {
                    branch.2.push(self.copy(&row)?);
                }
                default.push(self.copy(&row)?);
                untested.push(row);
                continue;
            };
            // Only an untyped program tests one part against two types.
            if branches.first().is_some_and(|first| !same_type(&first.0, &key)) {
                row.tests.extend(test.map(|test| (part, test)));
                default.push(row);
                continue;
            }
            let position = *positions.entry(key.clone()).or_insert(branches.len());
            if position == branches.len() {
                let earlier = untested.iter().map(|row| self.copy(row)).collect::<Option<_>>()?;
                branches.push((key, (self.parts..self.parts + patterns.len()).collect(), earlier));
                self.parts += patterns.len();
            }
            for (&field, &pattern) in branches[position].1.iter().zip(patterns) {
                self.require(&mut row, field, pattern);
            }
            branches[position].2.push(row);
        }
        let complete = match branches.first() {
            None => return self.decide(default, height),
            Some((Key::Constructor(first), ..)) => branches.len() == resolved.family_size(*first),
            Some((key, ..)) => *key == Key::Cell,
        };
        let default = if complete && default.len() == untested.len() {
            None
        } else {
            Some(Box::new(self.decide(default, height)?))
        };
        let branch = |(key, fields, rows)| Some(Branch { key, fields, decision: self.decide(rows, height)? });
        Some(Decision::Switch {
            part,
            branches: branches.into_iter().map(branch).collect::<Option<_>>()?,
            default,
        })
    }
}

fn same_type(left: &Key, right: &Key) -> bool {
    match (left, right) {
        (Key::Constructor(left), Key::Constructor(right)) => left.same_family(*right),
        _ => std::mem::discriminant(left) == std::mem::discriminant(right),
    }
}
