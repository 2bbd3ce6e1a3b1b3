//! ρ (PSW §6.2): the abstract stack, table entry and frame that stand for concrete ones.
//!
//! It is defined on whole stacks, apart from the transformer's `push`. That the two agree is the
//! paper's condition `ρ(ℓ · S) = ℓ ·̂ ρ(S)`, and every check tests it.

use plumbline_semantics::stack::{Site, Stack, Stacks};

use crate::refinement::engine::Analysis;
use crate::refinement::engine::context::{Context, Instance, Key};
use crate::refinement::vocabulary::{Head, Partition};

/// The sites that an abstract stack keeps, most recent first.
pub(super) fn last_sites(stacks: &Stacks, stack: Stack, k: usize) -> Vec<Site> {
    let mut sites: Vec<_> = stacks.sites(stack).take(k.saturating_mul(3)).collect();
    let kth_call = sites.iter().enumerate().filter(|(_, site)| !site.partial).nth(k.saturating_sub(1));
    sites.truncate(kth_call.map_or(usize::MAX, |(index, _)| index + 1));
    sites
}

pub(super) fn intern(stacks: &mut Stacks, sites: &[Site]) -> Stack {
    sites.iter().rev().fold(Stack::EMPTY, |below, &site| stacks.push(site, below))
}

impl Analysis<'_> {
    /// The context for a whole stack, if the analysis has met it. The relational layer names its
    /// stacks as the run does.
    pub(super) fn context_for(&self, stacks: &Stacks, stack: Stack) -> Option<Context> {
        let Some(k) = self.contexts.k else { return Some(Context { stack, instance: Instance::default() }) };
        let mut types = stacks
            .sites(stack)
            .map_while(|site| Some((self.program.call_type(site.application)?, site.first)))
            .peekable();
        let generic =
            types.peek().filter(|(call, _)| call.polymorphic).map(|(call, first)| (call.number, *first));
        let ground = types.find(|(call, _)| !call.polymorphic).map(|(call, first)| (call.number, first));
        Some(Context {
            stack: self.stack_for(&last_sites(stacks, stack, k))?,
            instance: Instance { ground, generic },
        })
    }

    pub(super) fn stack_for(&self, sites: &[Site]) -> Option<Stack> {
        sites.iter().rev().try_fold(Stack::EMPTY, |below, &site| self.contexts.stacks.find(site, below))
    }

    /// The entry for a call in this context whose arguments have these heads.
    pub(super) fn key_for(
        &self,
        context: Context,
        arguments: impl IntoIterator<Item = Option<Head>>,
    ) -> Option<Key> {
        let mut partition = Partition::new();
        for (index, head) in (0..).zip(arguments) {
            partition.extend(
                head.filter(|&head| self.contexts.tells_apart(&partition, head)).map(|head| (index, head)),
            );
        }
        self.contexts.find_key(context, partition)
    }
}
