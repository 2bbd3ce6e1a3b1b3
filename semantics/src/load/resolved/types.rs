//! The types that a program declares.

use super::Resolved;
use crate::program::unify::Demand;
use crate::program::{Declared, Former, RecordField, Recursion, Variant, VariantType};

/// A type as written.
#[derive(Clone, Debug)]
pub(in crate::load) enum Written {
    Fresh(Demand),
    /// `'a` in an annotation, numbered through the whole program.
    Named(usize),
    /// `'a` in a declaration, by its position.
    Parameter(usize),
    Applied(Former, Vec<Written>),
    /// An index into [`Resolved::aliases`].
    Alias(usize, Vec<Written>),
    /// A type that a signature has made abstract.
    Sealed(Box<Written>),
}

impl Written {
    pub(in crate::load) const fn simple(former: Former) -> Self {
        Self::Applied(former, Vec::new())
    }

    /// The tuple of these, or the only one.
    pub(in crate::load) fn product(mut parts: Vec<Self>) -> Option<Self> {
        if parts.len() > 1 {
            Some(Self::Applied(Former::Tuple(parts.len() as u32), parts))
        } else {
            parts.pop()
        }
    }

    fn parts(&self) -> &[Self] {
        match self {
            Self::Fresh(_) | Self::Named(_) | Self::Parameter(_) => &[],
            Self::Applied(_, parts) | Self::Alias(_, parts) => parts,
            Self::Sealed(inner) => std::slice::from_ref(inner),
        }
    }

    /// It and all types written within it.
    fn within(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|written| pending.extend(written.parts())))
    }
}

/// The types in the declaration of a variant.
#[derive(Debug)]
pub(in crate::load) struct Family {
    pub(in crate::load) parameters: usize,
    /// The field of each constructor, by tag.
    pub(in crate::load) fields: Vec<Option<Written>>,
    /// For a record, the type of each of its fields.
    pub(in crate::load) record: Vec<Written>,
}

/// `exn` as a variant, and what the core's own failures raise.
#[derive(Clone, Copy, Debug)]
pub(in crate::load) struct Exceptions {
    pub(in crate::load) family: u32,
    pub(in crate::load) division: Variant,
    pub(in crate::load) invalid: Variant,
    pub(in crate::load) assertion: Variant,
    pub(in crate::load) matching: Variant,
    /// What the last two hold.
    pub(in crate::load) place: Variant,
}

/// Adds a type without constructors, and gives its family.
pub(in crate::load) fn declare(types: &mut Vec<VariantType>, name: String, declared: Declared) -> u32 {
    types.push(VariantType { name, constructors: Vec::new(), declared, recursion: None });
    types.len() as u32 - 1
}

pub(in crate::load) fn add_constructor(
    types: &mut [VariantType],
    family: u32,
    name: String,
    arity: u32,
) -> Variant {
    let constructors = &mut types[family as usize].constructors;
    let variant = Variant { family, tag: constructors.len() as u32, arity };
    constructors.push((name, variant));
    variant
}

/// A name without the path of its module.
pub(in crate::load) fn unqualified(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

impl Resolved {
    pub(in crate::load) fn declare(&mut self, name: String, parameters: usize, declared: Declared) -> u32 {
        self.families.push(Family { parameters, fields: Vec::new(), record: Vec::new() });
        declare(&mut self.variant_types, name, declared)
    }

    pub(in crate::load) fn add_constructor(
        &mut self,
        family: u32,
        name: String,
        field: Option<Written>,
    ) -> Variant {
        let arity = field.is_some().into();
        self.families[family as usize].fields.push(field);
        add_constructor(&mut self.variant_types, family, name, arity)
    }

    pub(in crate::load) fn declared(&self, family: u32) -> &Declared {
        &self.variant_types[family as usize].declared
    }

    /// The constructor of `char` or `string`, if the program has that type.
    pub(in crate::load) fn wrapper(&self, declared: &Declared) -> Option<Variant> {
        Some(self.variant_types.iter().find(|it| it.declared == *declared)?.constructors[0].1)
    }

    /// A type of this family, with any arguments.
    pub(in crate::load) fn any_of(&self, family: u32) -> Written {
        let arguments = vec![Written::Fresh(Demand::NOTHING); self.families[family as usize].parameters];
        Written::Applied(Former::Variant(family), arguments)
    }

    /// The fields of a record. Any other type has none.
    pub(in crate::load) fn record(&self, family: u32) -> &[RecordField] {
        if let Declared::Record(fields) = self.declared(family) { fields } else { &[] }
    }

    /// The position of a record's field.
    pub(in crate::load) fn field(&self, family: u32, name: &str) -> Option<usize> {
        self.record(family).iter().position(|field| unqualified(&field.name) == name)
    }

    /// Whether one of the aliases from `first` on stands for a type that contains it.
    pub(in crate::load) fn has_cyclic_alias(&self, first: usize) -> bool {
        let own = |written: &Written| {
            if let Written::Alias(index, _) = written { index.checked_sub(first) } else { None }
        };
        let edges = self.aliases[first..].iter().map(|alias| alias.within().filter_map(own).collect());
        cycles(&Vec::from_iter(edges)).iter().any(Option::is_some)
    }

    /// All that is written in the declaration of each family, and then in that of each alias.
    fn bodies(&self) -> impl Iterator<Item = impl Iterator<Item = &Written>> {
        let fields = self.families.iter().map(|it| Vec::from_iter(it.fields.iter().flatten()));
        let bodies = fields.chain(self.aliases.iter().map(|alias| vec![alias]));
        bodies.map(|types| types.into_iter().flat_map(Written::within))
    }

    /// The position among those of the declaration that a type names.
    fn mention(&self, written: &Written) -> Option<usize> {
        match written {
            Written::Applied(Former::Variant(family), _) => Some(*family as usize),
            Written::Alias(alias, _) => Some(self.families.len() + alias),
            _ => None,
        }
    }

    /// For each family, whether its declaration leads to an array, or if `fields_count` to a mutable field.
    pub(in crate::load) fn may_hold_cells(&self, fields_count: bool) -> Vec<bool> {
        let count = self.families.len() + self.aliases.len();
        let (mut users, mut pending, mut holds) = (vec![Vec::new(); count], Vec::new(), vec![false; count]);
        for (index, body) in self.bodies().enumerate() {
            let record = if index < self.families.len() { self.record(index as u32) } else { &[] };
            let (mut arrays, fields) = (0, record.iter().filter(|it| it.is_mutable).count());
            for written in body {
                arrays += usize::from(matches!(written, Written::Applied(Former::Array, _)));
                self.mention(written).into_iter().for_each(|used| users[used].push(index));
            }
            // Each mutable field is written as an array.
            pending.extend((arrays > fields || fields_count && fields > 0).then_some(index));
        }
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut holds[index], true) {
                pending.extend(&users[index]);
            }
        }
        holds
    }

    /// Finds the variants that contain themselves, and says whether there are any.
    pub(in crate::load) fn find_recursion(&mut self) -> bool {
        let count = self.families.len();
        let edges = self.bodies().map(|body| body.filter_map(|it| self.mention(it)).collect());
        let groups = cycles(&Vec::from_iter(edges));
        for (family, group) in groups[..count].iter().enumerate() {
            let Some(group) = *group else { continue };
            let is_child = |written| matches!(self.outermost(written), Written::Applied(Former::Variant(it), _) if groups[*it as usize] == Some(group));
            let children = |field| match field {
                Some(field) if is_child(field) => vec![None],
                Some(field) => match self.outermost(field) {
                    Written::Applied(Former::Tuple(_), parts) => {
                        (0..).zip(parts).filter(|part| is_child(part.1)).map(|part| Some(part.0)).collect()
                    }
                    _ => vec![],
                },
                None => vec![],
            };
            let width = |field| match self.outermost(field) {
                Written::Applied(Former::Tuple(width), _) => Some(*width),
                _ => None,
            };
            let fields = self.families[family].fields.iter().map(Option::as_ref);
            let (children, widths) = fields.map(|field| (children(field), field.and_then(width))).unzip();
            self.variant_types[family].recursion = Some(Recursion { group: group as u32, children, widths });
        }
        groups[..count].iter().any(Option::is_some)
    }

    /// What a type is at its outermost level. Its parameters are not filled in.
    fn outermost<'a>(&'a self, mut written: &'a Written) -> &'a Written {
        loop {
            written = match written {
                Written::Alias(alias, _) => &self.aliases[*alias],
                Written::Sealed(inner) => inner,
                _ => return written,
            };
        }
    }
}

/// For each node of a graph that lies on a cycle, the least node that shares one with it (Kosaraju's two passes).
fn cycles(edges: &[Vec<usize>]) -> Vec<Option<usize>> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| reversed[to].push(from));
    }
    let reach = |edges: &[Vec<usize>], start: usize, is_met: &mut [bool]| {
        let (mut finished, mut pending) = (Vec::new(), vec![(start, false)]);
        while let Some((node, is_finished)) = pending.pop() {
            if is_finished {
                finished.push(node);
            } else if !std::mem::replace(&mut is_met[node], true) {
                pending.push((node, true));
                pending.extend(edges[node].iter().map(|&next| (next, false)));
            }
        }
        finished
    };
    let (mut is_met, mut groups) = (vec![false; edges.len()], vec![None; edges.len()]);
    let order = Vec::from_iter((0..edges.len()).flat_map(|start| reach(edges, start, &mut is_met)));
    is_met.fill(false);
    for start in order.into_iter().rev() {
        let group = reach(&reversed, start, &mut is_met);
        let least = group.iter().min().copied().filter(|_| group.len() > 1 || edges[start].contains(&start));
        group.into_iter().for_each(|node| groups[node] = least);
    }
    groups
}
