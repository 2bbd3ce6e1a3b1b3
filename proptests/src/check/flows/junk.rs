//! Analyses and typings that are right, but that no solver would give (AT Examples 19 and 20).

use plumbline_abstract::flows::types::{Member, Tag, Typing};
use plumbline_abstract::flows::{
    Analysis, Context, Curried, Memento, NamedPolicy, Node, OverBudget, Place, Point, Policy, Settings,
    Sinks, Solver, Value,
};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most functions that may get one tag. `F(T)` grows with the square of this.
const MERGED: u32 = 16;

/// A valid analysis with random junk: values where they cannot flow, closures that no run makes,
/// and entries that cannot be reached. It need not be safe. Its sinks are all, or the needed ones.
pub fn with_junk(
    program: &Curried<'_>,
    policy: NamedPolicy,
    mut settings: Settings,
    seed: u64,
) -> Result<Analysis, OverBudget> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    settings.sinks = if random.next_u32() % 2 == 0 { Sinks::All } else { Sinks::Needed };
    match policy {
        NamedPolicy::CallStrings(policy) => {
            Littering { program, solver: Solver::new(program, &policy, settings), random }.run()
        }
        NamedPolicy::CartesianProduct(policy) => {
            Littering { program, solver: Solver::new(program, &policy, settings), random }.run()
        }
    }
}

struct Littering<'a, P: Policy> {
    program: &'a Curried<'a>,
    solver: Solver<'a, P>,
    random: ChaCha8Rng,
}

impl<P: Policy> Littering<'_, P> {
    fn run(mut self) -> Result<Analysis, OverBudget> {
        let least = self.solver.solve()?;
        let mut places: Vec<_> = least.flows.keys().copied().collect();
        places.sort_unstable();
        let has_closure = |place: &Place| least.flows[place].closures().next().is_some();
        let higher_order: Vec<_> = places.iter().copied().filter(has_closure).collect();
        let functions: Vec<_> =
            self.program.points().filter(|&at| self.program.function(at).is_some()).collect();
        for _ in 0..=self.below(3) {
            // A closure among closures is the junk that is most likely to be safe.
            let places = if self.below(3) > 0 && !higher_order.is_empty() { &higher_order } else { &places };
            self.litter(&least, places, &functions);
        }
        self.solver.solve()
    }

    /// Adds one piece of junk, if the program has what it takes.
    fn litter(&mut self, least: &Analysis, places: &[Place], functions: &[Point]) -> Option<()> {
        let place = self.pick(places)?;
        match self.below(4) {
            0 => {
                let values: Vec<_> = least.flows[&self.pick(places)?].values().collect();
                let value = self.pick(&values);
                self.solver.assume(place, value);
            }
            1 => {
                let function = self.pick(functions)?;
                let closure = self.invent(least, function)?;
                self.solver.assume(place, Some(Value::Closure(closure)));
            }
            2 => {
                let (parameter, body) = self.program.function(self.pick(functions)?)?;
                let body = self.invent(least, body)?;
                let memento = Memento(self.below(least.mementoes as usize) as u32);
                self.solver.assume(Place::Result(body), None);
                self.solver.assume(Place::Parameter(parameter, memento), None);
            }
            _ => {
                let points: Vec<_> = self.program.points().collect();
                let point = self.pick(&points)?;
                let node = self.invent(least, point)?;
                self.solver.assume(Place::Result(node), None);
            }
        }
        Some(())
    }

    /// A point in a context of random mementoes.
    fn invent(&mut self, least: &Analysis, point: Point) -> Option<Node> {
        let mut context = Context::TOP;
        for _ in 0..self.program.depth(point) {
            let memento = Memento(self.random.next_u32().checked_rem(least.mementoes)?);
            context = self.solver.extend(context, memento);
        }
        Some(Node { point, context })
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound.max(1)
    }
}

/// The same derivation, in which functions that never meet in a union share a tag. `None` if no two can.
pub fn merge_tags(typing: &Typing) -> Option<Typing> {
    let group = |tag: Tag| tag.0 - tag.0 % MERGED;
    let mut meeting = FxHashSet::default();
    for union in typing.types.unions() {
        let tags: Vec<_> =
            typing.types.members(union).iter().filter_map(Member::function).map(|f| f.0).collect();
        for group in tags.chunk_by(|&left, &right| group(left) == group(right)) {
            meeting.extend(group.iter().flat_map(|&left| group.iter().map(move |&right| (left, right))));
        }
    }
    let mut tags: Vec<_> = meeting.iter().map(|pair| pair.0).collect();
    tags.sort_unstable();
    tags.dedup();
    let mut names = FxHashMap::<Tag, Tag>::default();
    for tag in tags {
        let earlier = || (group(tag)..tag.0).map(Tag);
        let taken: Vec<_> =
            earlier().filter(|&other| meeting.contains(&(tag, other))).map(|other| names[&other]).collect();
        let free = earlier().find(|name| names.contains_key(name) && !taken.contains(name));
        names.insert(tag, free.unwrap_or(tag));
    }
    let merges = names.iter().any(|(tag, name)| tag != name);
    merges.then(|| typing.with_tags(|tag| names.get(&tag).copied().unwrap_or(tag)).ok())?
}
