//! Typings (AT §3.2). The rules follow the syntax, so a derivation is a table of its judgements
//! by their addresses (§3.4).

use plumbline_semantics::program::Var;
use rustc_hash::FxHashMap;

use super::{Intersection, MalformedType, Tag, Types, Union};
use crate::flows::{Context, Contexts, Mementoes, Node};

/// A typing `T` of a [`crate::flows::Curried`] program: a claim, which [`super::check_typing`] checks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Typing {
    /// The I-tags are those below this number.
    pub mementoes: u32,
    /// The addresses.
    pub contexts: Contexts,
    /// The types.
    pub types: Types,
    /// The judgement for each term at each of its addresses.
    pub judgements: FxHashMap<Node, Judgement>,
    /// The environments `A`: the type of each variable, by the address at which its scope starts.
    pub bindings: FxHashMap<(Var, Context), Union>,
}

/// `A ⊢ e : u`, without `A` and `e`.
#[derive(Clone, Debug)]
pub struct Judgement {
    /// `u`.
    pub union: Union,
    /// What justifies the rule.
    pub witness: Witness,
}

/// The choices that a rule makes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Witness {
    /// The rule makes none.
    None,
    /// `[fun]`: the function's own tag and type.
    Function(Tag, Intersection),
    /// `[app]`: for each function in the operator's type, in order, the I-tags of the arrows used.
    Apply(Vec<(Tag, Mementoes)>),
}

impl Typing {
    /// The type of a term at an address.
    pub fn type_of(&self, node: Node) -> Option<Union> {
        self.judgements.get(&node).map(|judgement| judgement.union)
    }

    /// The judgements derived by `[fun]`, with their witnesses, in no particular order.
    pub fn functions(&self) -> impl Iterator<Item = (Node, Tag, Intersection)> {
        self.judgements.iter().filter_map(|(&node, judgement)| match judgement.witness {
            Witness::Function(tag, intersection) => Some((node, tag, intersection)),
            _ => None,
        })
    }

    /// The typing with other U-tags. Tags that never meet in a union may be given one name, which
    /// keeps the derivation but forgets where functions come from, as in the paper's Example 20.
    pub fn with_tags(&self, rename: impl Fn(Tag) -> Tag) -> Result<Self, MalformedType> {
        let mut renamed = Self { types: self.types.with_tags(&rename)?, ..self.clone() };
        for judgement in renamed.judgements.values_mut() {
            match &mut judgement.witness {
                Witness::None => {}
                Witness::Function(tag, _) => *tag = rename(*tag),
                Witness::Apply(choices) => {
                    choices.iter_mut().for_each(|choice| choice.0 = rename(choice.0));
                    choices.sort_unstable();
                }
            }
        }
        Ok(renamed)
    }
}
