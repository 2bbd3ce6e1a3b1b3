//! Types as text: `int | id[{1} int -> int & {2} t1 -> t1]`, with an equation for `t1`.
//!
//! A function type that occurs more than once gets a name. So recursive types end, and the text is
//! no larger than the graph.

use plumbline_semantics::resources::Interner;
use rustc_hash::FxHashMap;

use super::{Intersection, Member, Tag, Types, Union};

/// Function types that nest more deeply than this are named too.
const NESTING: usize = 3;

type Function = (Tag, Intersection);

/// Writes some types of one graph, with shared names for their parts.
pub struct Notation<'a, N> {
    types: &'a Types,
    tag_name: N,
    uses: FxHashMap<Function, u32>,
    named: Interner<Function>,
}

impl<'a, N: Fn(Tag) -> String> Notation<'a, N> {
    /// Prepares to write each of `unions`.
    pub fn new(types: &'a Types, unions: impl IntoIterator<Item = Union>, tag_name: N) -> Self {
        let mut pending: Vec<_> = unions.into_iter().collect();
        let mut uses = FxHashMap::default();
        while let Some(union) = pending.pop() {
            for function in types.members(union).iter().filter_map(Member::function) {
                if *uses.entry(function).and_modify(|count| *count += 1).or_insert(1) == 1 {
                    pending.extend(
                        types.arrows(function.1).iter().flat_map(|arrow| [arrow.parameter, arrow.result]),
                    );
                }
            }
        }
        Self { types, tag_name, uses, named: Interner::default() }
    }

    /// The text of a union. The empty one is `never`.
    pub fn show(&mut self, union: Union) -> String {
        self.union(union, 0)
    }

    /// Each name that the texts so far have used, with what it stands for.
    pub fn equations(mut self) -> Vec<(String, String)> {
        let mut equations = Vec::new();
        while let Some(&function) = self.named.get_index(equations.len()) {
            equations.push((self.name(function), self.function(function, 1)));
        }
        equations
    }

    fn union(&mut self, union: Union, depth: usize) -> String {
        let members = self.types.members(union);
        let member = |member: &Member| match *member {
            Member::Base(sort) => sort.name().to_owned(),
            Member::Function(tag, arrows) => {
                let once = depth < NESTING && self.uses.get(&(tag, arrows)) == Some(&1);
                if once || self.types.arrows(arrows).is_empty() {
                    self.function((tag, arrows), depth + 1)
                } else {
                    self.name((tag, arrows))
                }
            }
        };
        let members: Vec<_> = members.iter().map(member).collect();
        match members.len() {
            0 => "never".to_owned(),
            2.. if depth > 0 => format!("({})", members.join(" | ")),
            _ => members.join(" | "),
        }
    }

    fn function(&mut self, (tag, intersection): Function, depth: usize) -> String {
        let mut arrows = Vec::new();
        for arrow in self.types.arrows(intersection) {
            let tags: Vec<_> = arrow.tags.iter().map(|tag| tag.0.to_string()).collect();
            let (parameter, result) = (self.union(arrow.parameter, depth), self.union(arrow.result, depth));
            arrows.push(format!("{{{}}} {parameter} -> {result}", tags.join(",")));
        }
        format!("{}[{}]", (self.tag_name)(tag), arrows.join(" & "))
    }

    fn name(&mut self, function: Function) -> String {
        format!("t{}", self.named.insert_full(function).0 + 1)
    }
}
