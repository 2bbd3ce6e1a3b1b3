//! From flows to types (AT §6).

use plumbline_semantics::program::Var;
use rustc_hash::FxHashMap;

use crate::flows::context::Bodies;
use crate::flows::term::Term;
use crate::flows::types::{Arrow, Intersection, Judgement, Member, Tag, Typing, Union, Witness};
use crate::flows::{Analysis, Context, Curried, FlowSet, Mementoes, Node, OutsideCalculus, Place, Value};

/// The typing of an analysis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translated {
    /// `T(F)`.
    pub typing: Typing,
    /// The abstract closure that each U-tag stands for, by the tag's number.
    pub closures: Vec<Node>,
}

/// `T(F)` (Def. 6.3). If the analysis is valid and safe, the typing is a uniform derivation (Theorem 6.4).
pub fn to_types(program: &Curried<'_>, analysis: &Analysis) -> Result<Translated, OutsideCalculus> {
    program.in_calculus()?;
    let typing =
        Typing { mementoes: analysis.mementoes, contexts: analysis.contexts.clone(), ..Typing::default() };
    let mut translation = Translation {
        program,
        analysis,
        bodies: &analysis.analysed_bodies(program),
        done: Translated { typing, closures: Vec::new() },
        tags: FxHashMap::default(),
        unions: FxHashMap::default(),
        intersections: FxHashMap::default(),
        undefined: Vec::new(),
    };
    let mut pending = vec![Node { point: program.root(), context: Context::TOP }];
    while let Some(node) = pending.pop() {
        translation.judge(node, &mut pending);
    }
    while let Some((intersection, closure, tags)) = translation.undefined.pop() {
        translation.define(intersection, closure, &tags);
    }
    Ok(translation.done)
}

struct Translation<'a> {
    program: &'a Curried<'a>,
    analysis: &'a Analysis,
    bodies: &'a Bodies,
    done: Translated,
    /// Each closure's tag, and the mementoes in which its body is analysed.
    tags: FxHashMap<Node, (Tag, Mementoes)>,
    unions: FxHashMap<Option<&'a FlowSet>, Union>,
    /// There are finitely many keys, which is why the types are regular.
    intersections: FxHashMap<(Node, Mementoes), Intersection>,
    undefined: Vec<(Intersection, Node, Mementoes)>,
}

impl Translation<'_> {
    /// Adds the judgement for a reachable node, and lists the nodes of its premises.
    fn judge(&mut self, node: Node, premises: &mut Vec<Node>) {
        let (analysis, term) = (self.analysis, self.program.term(node.point));
        premises.extend(term.parts().into_iter().map(|part| node.at(part)));
        let mut witness = Witness::None;
        match term {
            Term::Function { parameter, .. } => {
                for &(_, body) in self.bodies.of(node) {
                    self.bind(*parameter, body.context);
                    premises.push(body);
                }
                let (tag, intersection) = self.function(node, None);
                witness = Witness::Function(tag, intersection);
            }
            Term::Apply { function, argument } => {
                let closures = analysis.result(node.at(*function)).into_iter().flat_map(FlowSet::closures);
                let choices = closures.filter_map(|(closure, _)| {
                    Some((self.tag(closure).0, analysis.covers.get(&(node.at(*argument), closure))?.clone()))
                });
                let mut choices: Vec<_> = choices.collect();
                choices.sort_unstable();
                witness = Witness::Apply(choices);
            }
            Term::Let { variable, .. } => self.bind(*variable, node.context),
            Term::LetRec { bindings, .. } => {
                bindings.iter().for_each(|binding| self.bind(binding.0, node.context))
            }
            _ => {}
        }
        let union = self.union(Place::Result(node));
        self.done.typing.judgements.insert(node, Judgement { union, witness });
    }

    fn bind(&mut self, variable: Var, address: Context) {
        let union = self.union(Place::of(variable, address, self.program, &self.analysis.contexts));
        self.done.typing.bindings.insert((variable, address), union);
    }

    // ANCHOR: union
    /// `T_F(V)`, for the flow set of a place: a member for each value.
    fn union(&mut self, place: Place) -> Union {
        let set = self.analysis.flows.get(&place);
        if let Some(&known) = self.unions.get(&set) {
            return known;
        }
        let members = set.into_iter().flat_map(FlowSet::iter).filter_map(|(value, sinks)| match value {
            Value::Base(sort) => Some(Member::Base(sort)),
            Value::Closure(closure) => {
                let (tag, intersection) = self.function(closure, Some(sinks));
                Some(Member::Function(tag, intersection))
            }
            Value::Data(_) | Value::Array(_) => None,
        });
        let members: Vec<_> = members.collect();
        let union = self.done.typing.types.union(members).expect("each value has a tag of its own");
        *self.unions.entry(set).or_insert(union)
    }

    /// An arrow for each sink in which the closure's body is analysed.
    fn define(&mut self, intersection: Intersection, closure: Node, sinks: &Mementoes) {
        let Some((x, point)) = self.program.function(closure.point) else { return };
        let arrows = sinks.iter().filter_map(|m| {
            let body = Node { point, context: self.analysis.contexts.find(closure.context, m)? };
            let (parameter, result) = (self.union(Place::Parameter(x, m)), self.union(Place::Result(body)));
            Some(Arrow { tags: [m].into_iter().collect(), parameter, result })
        });
        let arrows = arrows.collect();
        self.done.typing.types.define(intersection, arrows).expect("each arrow has a memento of its own");
    }
    // ANCHOR_END: union

    /// The type of `(closure, sinks)`, to be defined later. `None` is every memento.
    fn function(&mut self, closure: Node, sinks: Option<&Mementoes>) -> (Tag, Intersection) {
        let (tag, analysed) = self.tag(closure);
        let tags = match sinks {
            Some(sinks) if !analysed.is_subset(sinks) => {
                sinks.iter().filter(|&m| analysed.contains(m)).collect()
            }
            _ => analysed,
        };
        let intersection = self.intersections.entry((closure, tags)).or_insert_with_key(|(_, tags)| {
            let intersection = self.done.typing.types.declare();
            self.undefined.push((intersection, closure, tags.clone()));
            intersection
        });
        (tag, *intersection)
    }

    fn tag(&mut self, closure: Node) -> (Tag, Mementoes) {
        let known = self.tags.entry(closure).or_insert_with(|| {
            self.done.closures.push(closure);
            let analysed = self.bodies.of(closure).iter().map(|body| body.0);
            (Tag(self.done.closures.len() as u32 - 1), analysed.collect())
        });
        known.clone()
    }
}
