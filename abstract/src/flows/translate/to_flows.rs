//! From types to flows (AT §5).

use rustc_hash::FxHashMap;

use crate::flows::types::{Intersection, Member, Subtyping, Tag, Typing, Union, Witness};
use crate::flows::{Analysis, Curried, FlowSet, Mementoes, Node, Place, Value};

/// `F(T)` (Def. 5.3). If the typing is a uniform derivation, the analysis is valid and safe (Theorem 5.4).
pub fn to_flows(program: &Curried<'_>, typing: &Typing) -> Analysis {
    let mut translation = Translation {
        typing,
        subtyping: Subtyping::new(&typing.types),
        sources: FxHashMap::default(),
        sets: FxHashMap::default(),
    };
    for (closure, tag, own) in typing.functions() {
        translation.sources.entry(tag).or_default().push((closure, own));
    }
    let mut analysis =
        Analysis { mementoes: typing.mementoes, contexts: typing.contexts.clone(), ..Analysis::default() };
    for (&(variable, address), &union) in &typing.bindings {
        let place = Place::of(variable, address, program, &typing.contexts);
        analysis.flows.insert(place, translation.flow_set(union));
    }
    for (&node, judgement) in &typing.judgements {
        analysis.flows.insert(Place::Result(node), translation.flow_set(judgement.union));
        if let (Witness::Apply(choices), Some((_, argument))) =
            (&judgement.witness, program.application(node.point))
        {
            for (tag, cover) in choices {
                let closures = translation.sources.get(tag).into_iter().flatten();
                analysis.covers.extend(closures.map(|source| ((node.at(argument), source.0), cover.clone())));
            }
        }
    }
    analysis
}

struct Translation<'a> {
    typing: &'a Typing,
    subtyping: Subtyping<'a>,
    /// The `[fun]` judgements with each tag.
    sources: FxHashMap<Tag, Vec<(Node, Intersection)>>,
    sets: FxHashMap<Union, FlowSet>,
}

impl Translation<'_> {
    // ANCHOR: flow_set
    /// `F_T(u)`: the functions that have a tag of `u`, and whose own type is below the one there.
    fn flow_set(&mut self, union: Union) -> FlowSet {
        let types = &self.typing.types;
        let set = self.sets.entry(union).or_insert_with(|| {
            let mut values = Vec::new();
            for &member in types.members(union) {
                match member {
                    Member::Base(sort) => values.push((Value::Base(sort), Mementoes::default())),
                    Member::Function(q, t) => {
                        let sources = self.sources.get(&q).into_iter().flatten();
                        let sources = sources.filter(|&&(_, own)| self.subtyping.intersections(own, t));
                        values
                            .extend(sources.map(|&(closure, _)| (Value::Closure(closure), types.domain(t))));
                    }
                }
            }
            values.into_iter().collect()
        });
        set.clone()
    }
    // ANCHOR_END: flow_set
}
