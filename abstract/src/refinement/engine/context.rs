//! Calling contexts: abstract stacks (PSW §6.2), and what else tells a table's entries apart.

use plumbline_semantics::program::Program;
use plumbline_semantics::resources::Interner;
use plumbline_semantics::stack::{Site, Stack, Stacks};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::refinement::vocabulary::{Head, Partition};

/// The ML type at which a function is called, so that a polymorphic function's uses stay apart at any k.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instance {
    /// The type at the most recent call site whose type is known in full.
    pub(crate) ground: Option<Callee>,
    /// The type at this site, if it has variables.
    pub(crate) generic: Option<Callee>,
}

/// The type of an application's function, and how many arguments it has had before this call.
pub(crate) type Callee = (u32, u32);

/// An abstract stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub(crate) stack: Stack,
    pub(crate) instance: Instance,
}

/// The name of a context with a partition: the index of a table's entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u32);

#[derive(Default)]
pub(crate) struct Contexts {
    /// `None` keeps stacks whole.
    pub(crate) k: Option<usize>,
    partitioned: usize,
    pub(crate) stacks: Stacks,
    /// Each result of [`Contexts::push`] so far, for certificates.
    pub(crate) pushed: FxHashMap<(Site, Context), Context>,
    keys: Interner<(Context, Partition)>,
}

impl Contexts {
    pub(crate) fn new(k: Option<usize>, partitioned: usize) -> Self {
        Self { k, partitioned, ..Self::default() }
    }

    // ANCHOR: push
    /// `site ·̂ Ŝ`: the last k calls. The sites of partial applications ride along for free, two for
    /// each call, since they stand for no call of the source.
    pub(crate) fn push(&mut self, program: &Program, site: Site, below: Context) -> Context {
        let Some(k) = self.k else { return Context { stack: self.stacks.push(site, below.stack), ..below } };
        let mut calls = 0;
        let sites = [site].into_iter().chain(self.stacks.sites(below.stack)).take(k.saturating_mul(3));
        let kept: SmallVec<[Site; 4]> = sites
            .take_while(|site| {
                let room = calls < k;
                calls += usize::from(!site.partial);
                room
            })
            .collect();
        let stack = kept.into_iter().rev().fold(Stack::EMPTY, |below, site| self.stacks.push(site, below));
        let instance = match program.call_type(site.application) {
            Some(call) if call.polymorphic => {
                Instance { generic: Some((call.number, site.first)), ..below.instance }
            }
            call => Instance { ground: call.map(|call| (call.number, site.first)), generic: None },
        };
        self.pushed.insert((site, below), Context { stack, instance });
        Context { stack, instance }
    }
    // ANCHOR_END: push

    /// Whether the next argument, with this head, extends the partition.
    pub(crate) fn tells_apart(&self, so_far: &Partition, head: Head) -> bool {
        so_far.len() < self.partitioned && head.has_alternatives()
    }

    pub(crate) fn key(&mut self, context: Context, partition: Partition) -> Key {
        Key(self.keys.insert_full((context, partition)).0 as u32)
    }

    pub(crate) fn find_key(&self, context: Context, partition: Partition) -> Option<Key> {
        self.keys.get_index_of(&(context, partition)).map(|index| Key(index as u32))
    }

    pub(crate) fn context(&self, key: Key) -> Context {
        self.keys[key.0 as usize].0
    }

    pub(crate) fn partition(&self, key: Key) -> &Partition {
        &self.keys[key.0 as usize].1
    }
}
