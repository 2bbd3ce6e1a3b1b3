//! From a fixpoint to a typing (PSW Theorem 7.7). Nothing here has to be trusted.

use plumbline_semantics::program::{Expr, Location};
use plumbline_semantics::resources::Interner;

use super::logic::Refinements;
use super::typing::{Case, Entry, Key, Type, Typing};
use super::{Certificate, fingerprint};
use crate::refinement::engine::Analysis;
use crate::refinement::engine::context::{self, Context};
use crate::refinement::engine::refinements::Refinement;
use crate::refinement::engine::types::{self, Part};
use crate::refinement::vocabulary::Head;

impl Certificate {
    /// The typing that an analysis found. If the analysis has alarms, [`Certificate::check`] rejects it,
    /// unless the checker's own logic can rule them out.
    pub fn of(analysis: &Analysis<'_>) -> Self {
        let (map, mut typing) = (&analysis.map, Typing::default());
        let mut extraction =
            Extraction { analysis, stacks: Interner::default(), refinements: Interner::default() };
        extraction.stacks.insert(Context::default());
        for frame in map.frames() {
            if let Some((lambda, parent, key)) = map.activation(frame).call {
                typing.frames.insert((lambda, parent.0, extraction.key(key)), frame.0);
            }
        }
        for (location, frame, ty) in map.nodes().filter(|node| !map.cases(node.2).is_empty()) {
            // Narrowing leaves a function's own refinement as it was, and its body relies on the new path.
            let path = match location {
                Location::Expression(label) if matches!(analysis.program[label], Expr::Lambda { .. }) => {
                    analysis.path(label, frame)
                }
                _ => None,
            };
            typing.nodes.insert((location, frame.0), extraction.tree(Some(ty), path));
        }
        for (&(site, below), &above) in &analysis.contexts.pushed {
            let [below, above] =
                [below, above].map(|context| extraction.stacks.insert_full(context).0 as u32);
            typing.pushes.insert((site, below), above);
        }
        typing.partitioned = analysis.settings.partitioned();

        let (domain, used) = (&analysis.refinements.domain, extraction.refinements);
        let elements = used.into_iter().map(|used| analysis.refinements.element(used).clone()).collect();
        let refinements = Refinements::of(domain, elements);
        Self { fingerprint: fingerprint(analysis.program), domain: domain.name(), typing, refinements }
    }
}

struct Extraction<'a> {
    analysis: &'a Analysis<'a>,
    stacks: Interner<Context>,
    refinements: Interner<Refinement>,
}

impl Extraction<'_> {
    fn key(&mut self, key: context::Key) -> Key {
        let contexts = &self.analysis.contexts;
        (self.stacks.insert_full(contexts.context(key)).0 as u32, contexts.partition(key).clone())
    }

    fn tree(&mut self, ty: Option<types::Type>, refinement: Option<Refinement>) -> Type {
        let Some(ty) = ty else { return Type::default() };
        Type(self.analysis.map.cases(ty).iter().map(|case| self.case(ty, case, refinement)).collect())
    }

    fn case(&mut self, whole: types::Type, case: &types::Case, refinement: Option<Refinement>) -> Case {
        let (map, head) = (&self.analysis.map, case.head);
        let part = |this: &mut Self, part| this.tree(map.part(whole, head, part), None);
        let is_first =
            || Head::one_for_each_summary(map.cases(whole).iter().map(|it| it.head)).contains(&head);
        let parts = match head {
            Head::CONS => vec![part(self, Part::Element)],
            Head::Node(..) if is_first() && map.part(whole, head, Part::Element).is_some() => {
                vec![part(self, Part::Element)]
            }
            Head::Array => vec![part(self, Part::Element), part(self, Part::Written)],
            _ => (0..head.fields()).map(|index| part(self, Part::Field(index))).collect(),
        };
        let entry = |&key| Entry {
            key: self.key(key),
            input: part(self, Part::Input(key)),
            output: part(self, Part::Output(key)),
        };
        let mut table: Vec<_> = case.calls.iter().map(entry).collect();
        table.sort_by(|a, b| a.key.cmp(&b.key));
        Case {
            head,
            refinement: self.refinements.insert_full(refinement.unwrap_or(case.refinement)).0,
            parts,
            table,
        }
    }
}
