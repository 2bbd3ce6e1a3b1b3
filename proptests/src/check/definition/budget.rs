//! The limits on the definition, which has none of its own.

use std::cell::Cell;

use dashu_int::ops::{BitTest, UnsignedAbs};
use plumbline_abstract::definition::{
    Base, Definition, Expression, Fact, Map, Name, Top, Type, Vector, Vectors,
};

use crate::check::Settings;

/// The budget of all passes together, as the sum of the sizes of their maps, for each step of fuel.
pub(super) const WORK: u64 = 8;
/// The fuel that buys one more vector in a set.
const FUEL_PER_VECTOR: u64 = 200;

const NO_FIXPOINT: &str = "the definition reaches no fixpoint within its budget";

/// The last iterate, or why none was reached.
pub(crate) type Fixpoint<B> = Result<Result<Map<B>, Top>, &'static str>;

pub(super) fn most_vectors(settings: &Settings) -> u64 {
    (settings.fuel / FUEL_PER_VECTOR).max(16)
}

/// The number of vectors, where a long integer counts as several.
pub(crate) fn size(vectors: &Vectors) -> u64 {
    let words = |d: &Vector| d.get(&Name::Value).map_or(0, |c| c.unsigned_abs().bit_len() as u64 / 64);
    vectors.0.iter().map(|d| 1 + words(d)).sum()
}

/// Iterates until the map is stable, the work is spent, or one refinement has too large a `size`.
pub(crate) fn fixpoint<B: Base>(
    definition: &Definition<B>,
    program: &Expression,
    settings: &Settings,
    size: fn(&B) -> u64,
) -> Fixpoint<B> {
    let limit = Limit { size, most: most_vectors(settings), is_passed: Cell::new(false) };
    let limited = Definition { stacks: definition.stacks, top: Limited(definition.top.clone(), &limit) };
    let (mut left, mut last) = (settings.fuel.saturating_mul(WORK), None);
    for iterate in limited.iterates(program) {
        let work = iterate.iter().flat_map(|map| map.0.values()).map(parts).sum();
        left = left.checked_sub(work).ok_or(NO_FIXPOINT)?;
        last = Some(iterate);
        if limit.is_passed.get() {
            break;
        }
    }
    // The pass that changes nothing gives no iterate, and may have passed the limit too.
    Ok(last.filter(|_| !limit.is_passed.get()).ok_or(NO_FIXPOINT)?.map(|map| convert(&map, |b| b.0.clone())))
}

pub(crate) fn convert<B: Base, C: Base>(map: &Map<B>, base: impl Fn(&B) -> C) -> Map<C> {
    Map(map.0.iter().map(|(n, t)| (n.clone(), t.lift(&base))).collect())
}

fn parts<B>(t: &Type<B>) -> u64 {
    let Type::Function(table) = t else { return 1 };
    1 + table.values().map(|(input, output)| parts(input) + parts(output)).sum::<u64>()
}

struct Limit<B> {
    size: fn(&B) -> u64,
    most: u64,
    is_passed: Cell<bool>,
}

/// Refinements that stop growing at a limit, since one pass can multiply their sizes many times.
#[derive(Clone)]
struct Limited<'a, B>(B, &'a Limit<B>);

impl<B: Base> Limited<'_, B> {
    fn grown(&self, b: B) -> Self {
        if (self.1.size)(&b) > self.1.most {
            self.1.is_passed.set(true);
            return self.clone();
        }
        Self(b, self.1)
    }
}

impl<B: Base> Base for Limited<'_, B> {
    fn contains(&self, vector: &Vector) -> bool {
        self.0.contains(vector)
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        self.grown(self.0.join(&other.0))
    }

    fn meet(&self, other: &Self) -> Self {
        self.grown(self.0.meet(&other.0))
    }

    fn assume(&self, fact: &Fact) -> Self {
        self.grown(self.0.assume(fact))
    }

    fn rename(&self, name: &dyn Fn(Name) -> Option<Name>) -> Self {
        Self(self.0.rename(name), self.1)
    }

    fn widen(&self, next: &Self) -> Self {
        Self(self.0.widen(&next.0), self.1)
    }
}
