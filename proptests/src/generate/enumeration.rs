//! All small programs of a typed grammar, in order of size.
//!
//! The terms of each type, size and scope are counted first. A program is then built straight from its
//! number, so a shard or a resumed campaign makes no program but its own.

use plumbline_semantics::syntax::tree::{File, parse};
use rustc_hash::FxHashMap;

use super::Feature::{self, *};
use super::Features;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Ty {
    Int,
    Bool,
    Unit,
    /// `int * int`; and likewise the others are of integers.
    Pair,
    List,
    Option,
    Array,
    /// `int -> int`.
    Function,
}

use Ty::{Array, Bool, Function, Int, List, Pair, Unit};

/// Each type, with the features that it needs.
const TYPES: [(Ty, &[Feature]); 8] = [
    (Int, &[]),
    (Bool, &[]),
    (Unit, &[]),
    (Pair, &[Tuples]),
    (List, &[Lists]),
    (Ty::Option, &[Options]),
    (Array, &[Arrays]),
    (Function, &[HigherOrder]),
];

/// A subterm: its type, and the types of the variables that come into scope for it.
type Hole = (Ty, Vec<Ty>);

/// One node. In its text, `#` is the next hole, and `$0` and `$1` are the variables that it binds.
#[derive(Debug)]
struct Form {
    ty: Ty,
    text: String,
    holes: Vec<Hole>,
}

fn grammar(features: Features) -> Vec<Form> {
    let has = |needs: &[Feature]| needs.iter().all(|&feature| features.contains(feature));
    let types = Vec::from_iter(TYPES.into_iter().filter(|(_, needs)| has(needs)).map(|(ty, _)| ty));
    let mut forms = Vec::new();
    let mut add = |ty, needs: &[Feature], text: &str, holes: &[(Ty, &[Ty])]| {
        if has(needs) && holes.iter().map(|hole| hole.0).chain([ty]).all(|ty| types.contains(&ty)) {
            let holes = holes.iter().map(|&(ty, bound)| (ty, bound.to_vec())).collect();
            forms.push(Form { ty, text: text.to_owned(), holes });
        }
    };
    let of = |ty| (ty, &[][..]);
    // ANCHOR: grammar
    add(Int, &[], "0", &[]);
    add(Int, &[], "1", &[]);
    add(Int, &[], "# + #", &[of(Int), of(Int)]);
    add(Int, &[], "# - #", &[of(Int), of(Int)]);
    add(Int, &[Multiply], "# * #", &[of(Int), of(Int)]);
    add(Int, &[Divide], "# / #", &[of(Int), of(Int)]);
    add(Int, &[Mod], "# mod #", &[of(Int), of(Int)]);
    add(Int, &[Draws], "Random.int #", &[of(Int)]);
    add(Int, &[], "List.length #", &[of(List)]);
    add(Int, &[], "Array.length #", &[of(Array)]);
    add(Int, &[], "Array.get # #", &[of(Array), of(Int)]);
    add(Int, &[], "# #", &[of(Function), of(Int)]);
    add(Bool, &[Draws], "Random.bool ()", &[]);
    add(Bool, &[Booleans], "not #", &[of(Bool)]);
    add(Bool, &[Booleans], "# && #", &[of(Bool), of(Bool)]);
    add(Bool, &[Booleans], "# || #", &[of(Bool), of(Bool)]);
    add(Unit, &[], "()", &[]);
    add(Unit, &[Assertions], "assert #", &[of(Bool)]);
    add(Unit, &[], "Array.set # # #", &[of(Array), of(Int), of(Int)]);
    add(Pair, &[], "#, #", &[of(Int), of(Int)]);
    add(List, &[], "([] : int list)", &[]);
    add(List, &[], "# :: #", &[of(Int), of(List)]);
    add(Ty::Option, &[], "(None : int option)", &[]);
    add(Ty::Option, &[], "Some #", &[of(Int)]);
    add(Array, &[], "Array.make # #", &[of(Int), of(Int)]);
    add(Function, &[], "fun ($0 : int) -> #", &[(Int, &[Int])]);
    for &ty in &types {
        for operator in ["=", "<>", "<", "<=", ">", ">="] {
            add(Bool, &[], &format!("# {operator} #"), &[of(ty), of(ty)]);
        }
        add(ty, &[], "if # then # else #", &[of(Bool), of(ty), of(ty)]);
        add(ty, &[], "let ($0, $1) = # in #", &[of(Pair), (ty, &[Int, Int])]);
        add(ty, &[], "match # with [] -> # | $0 :: $1 -> #", &[of(List), of(ty), (ty, &[Int, List])]);
        add(ty, &[], "match # with None -> # | Some $0 -> #", &[of(Ty::Option), of(ty), (ty, &[Int])]);
        let recursion = [(Int, &[Function, Int][..]), (ty, &[Function])];
        add(ty, &[Recursion, HigherOrder], "let rec $0 ($1 : int) : int = # in #", &recursion);
        for &bound in &types {
            add(ty, &[], "let $0 = # in #", &[of(bound), (ty, &[bound])]);
        }
    }
    // ANCHOR_END: grammar
    forms
}

/// How many variables of each type are in scope.
type Scope = [u8; TYPES.len()];

fn extended(mut scope: Scope, bound: &[Ty]) -> Scope {
    bound.iter().for_each(|&ty| scope[ty as usize] += 1);
    scope
}

/// The types of the parameters of `main`.
const INPUTS: [Ty; 2] = [Int, Int];

/// Every `let main (x0 : int) (x1 : int) = …` whose body has at most some number of nodes.
#[derive(Debug)]
pub struct Enumeration {
    forms: Vec<Form>,
    /// The number of terms of each type, scope and size.
    counts: FxHashMap<(Ty, Scope, u8), u64>,
    nodes: u8,
}

impl Enumeration {
    /// The greatest size. The programs up to it can still be numbered in 64 bits.
    pub const NODES: u8 = 12;

    /// The programs over `features` of 1 to `nodes` nodes.
    pub fn new(nodes: u8, features: Features) -> Self {
        let (forms, nodes, mut counts) =
            (grammar(features), nodes.clamp(1, Self::NODES), FxHashMap::default());
        for (ty, size) in bodies(nodes) {
            count(&forms, &mut counts, (ty, extended(Scope::default(), &INPUTS), size));
        }
        Self { forms, counts, nodes }
    }

    pub(super) fn nodes(&self) -> u8 {
        self.nodes
    }

    /// How many there are.
    pub fn programs(&self) -> u64 {
        bodies(self.nodes).map(|(ty, size)| self.terms(ty, &INPUTS, size)).sum()
    }

    /// The program of a number below [`Enumeration::programs`].
    pub(super) fn program(&self, mut index: u64) -> File {
        let (ty, size) = select(bodies(self.nodes), &mut index, |&(ty, size)| self.terms(ty, &INPUTS, size));
        let body = self.term(ty, &INPUTS, size, index);
        parse(&format!("let main (x0 : int) (x1 : int) = {body}")).expect("each form is OCaml")
    }

    fn terms(&self, ty: Ty, scope: &[Ty], size: u8) -> u64 {
        self.counts[&(ty, extended(Scope::default(), scope), size)]
    }

    fn fillings(&self, holes: &[Hole], scope: &[Ty], size: u8) -> u64 {
        fillings(holes, extended(Scope::default(), scope), size, &mut |key| self.counts[&key])
    }

    fn term(&self, ty: Ty, scope: &[Ty], size: u8, mut index: u64) -> String {
        let variables = Vec::from_iter((0..scope.len()).filter(|&level| size == 1 && scope[level] == ty));
        if let Some(level) = variables.get(index as usize) {
            return format!("x{level}");
        }
        index -= variables.len() as u64;
        let forms = self.forms.iter().filter(|form| form.ty == ty);
        let form = select(forms, &mut index, |form| self.fillings(&form.holes, scope, size - 1));
        let named = form
            .text
            .replace("$0", &format!("x{}", scope.len()))
            .replace("$1", &format!("x{}", scope.len() + 1));
        let (mut pieces, mut left) = (named.split('#'), size - 1);
        let mut text = format!("({}", pieces.next().unwrap_or_default());
        for (position, ((ty, bound), piece)) in form.holes.iter().zip(pieces).enumerate() {
            let (inner, later) = ([scope, bound].concat(), &form.holes[position + 1..]);
            let ways = |size: u8| self.fillings(later, scope, left - size);
            let size = select(1..=left, &mut index, |&size| ways(size) * self.terms(*ty, &inner, size));
            text += &(self.term(*ty, &inner, size, index / ways(size)) + piece);
            (index, left) = (index % ways(size), left - size);
        }
        text + ")"
    }
}

/// The types and sizes of the body of `main`, in order.
fn bodies(nodes: u8) -> impl Iterator<Item = (Ty, u8)> {
    (1..=nodes)
        .flat_map(|size| TYPES.into_iter().map(move |(ty, _)| (ty, size)))
        .filter(|(ty, _)| *ty != Function)
}

/// The group that has the member of this number, which becomes its number within the group.
fn select<T>(mut groups: impl Iterator<Item = T>, index: &mut u64, members: impl Fn(&T) -> u64) -> T {
    let found = groups.find(|group| index.checked_sub(members(group)).map(|rest| *index = rest).is_none());
    found.expect("the number is below the count")
}

fn count(forms: &[Form], counts: &mut FxHashMap<(Ty, Scope, u8), u64>, key: (Ty, Scope, u8)) -> u64 {
    if let Some(&known) = counts.get(&key) {
        return known;
    }
    let (ty, scope, size) = key;
    let variables = if size == 1 { scope[ty as usize].into() } else { 0 };
    let ways = |form: &Form| fillings(&form.holes, scope, size - 1, &mut |key| count(forms, counts, key));
    let total = variables + forms.iter().filter(|form| form.ty == ty).map(ways).sum::<u64>();
    counts.insert(key, total);
    total
}

/// The ways to fill the holes with `size` nodes in all.
fn fillings(holes: &[Hole], scope: Scope, size: u8, terms: &mut dyn FnMut((Ty, Scope, u8)) -> u64) -> u64 {
    let Some(((ty, bound), later)) = holes.split_first() else { return u64::from(size == 0) };
    let with_first =
        |first| terms((*ty, extended(scope, bound), first)) * fillings(later, scope, size - first, terms);
    (1..=size).map(with_first).sum()
}
