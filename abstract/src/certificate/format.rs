//! A certificate as a JSON file. `docs/certificates.md` describes the format.
//!
//! The file is flat: a type names its parts by their positions among the types before it. Reading
//! makes sure only that types are finite trees of the right shape. All else is for the checker.

use std::collections::BTreeMap;

use plumbline_semantics::program::Label;
use plumbline_semantics::stack::Site;
use serde::{Deserialize, Serialize};

use super::Certificate;
use super::logic::{Formula, Refinements};
use super::notation::{parse_head, parse_location, parse_place, show_head, show_location};
use super::typing::{self, Case, Entry, Key, Type, Typing};
use crate::domain::{Constraint, Int, Linear, Relation};
use crate::refinement::vocabulary::Place;

/// The version of the format that is written and read.
pub const VERSION: u64 = 1;
/// The size of the largest file that is read.
pub const FILE_BYTES: usize = 64 << 20;

const FORMAT: &str = "plumbline-certificate";
/// How deeply the parts of a type may nest.
const DEPTH: u32 = 200;
/// The most characters in an integer.
const DIGITS: usize = 10_000;
/// The most cases in a refinement, which is the most that a built-in disjunction keeps.
const CASES: usize = u8::MAX as usize;

/// Why a text is not a certificate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// It is longer than [`FILE_BYTES`].
    #[error("a certificate may have at most {FILE_BYTES} bytes")]
    TooLarge,
    /// It is not JSON with the fields of a certificate.
    #[error("not a certificate: {0}")]
    Json(#[from] serde_json::Error),
    /// It has another version than [`VERSION`].
    #[error("the certificate has version {0}, and only version {VERSION} can be read")]
    Version(u64),
    /// One of its items is malformed, or past a limit.
    #[error("not a certificate: {0}")]
    Item(String),
}

#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: String,
    version: u64,
    program: String,
    domain: String,
    partitioned: usize,
    calls: Vec<StoredCall>,
    frames: Vec<StoredFrame>,
    nodes: Vec<StoredNode>,
    types: Vec<Vec<StoredCase>>,
    refinements: Vec<Vec<Vec<StoredConstraint>>>,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(deny_unknown_fields)]
struct StoredCall {
    application: u32,
    first: u32,
    partial: bool,
    below: u32,
    stack: u32,
}

type StoredKey = (u32, Vec<(u32, String)>);

#[derive(Serialize, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
#[serde(deny_unknown_fields)]
struct StoredFrame {
    frame: u32,
    function: u32,
    parent: u32,
    key: StoredKey,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredNode {
    frame: u32,
    at: String,
    #[serde(rename = "type")]
    ty: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCase {
    head: String,
    refinement: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    table: Vec<StoredEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredEntry {
    key: StoredKey,
    input: usize,
    output: usize,
}

/// Integers are strings, since JSON's numbers are not exact.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredConstraint {
    terms: BTreeMap<String, String>,
    constant: String,
    is: String,
}

impl Certificate {
    /// The text of the certificate's file, with one item on each line.
    pub fn to_json(&self) -> String {
        let Typing { nodes, frames, pushes, partitioned } = &self.typing;
        let call = |(&(site, below), &stack): (&(Site, u32), &u32)| StoredCall {
            application: site.application.0,
            first: site.first,
            partial: site.partial,
            below,
            stack,
        };
        let frame = |((function, parent, key), &frame): (&(Label, u32, Key), &u32)| StoredFrame {
            frame,
            function: function.0,
            parent: *parent,
            key: store_key(key),
        };
        let mut calls: Vec<_> = pushes.iter().map(call).collect();
        let mut frames: Vec<_> = frames.iter().map(frame).collect();
        calls.sort();
        frames.sort();
        let mut types = Vec::new();
        let nodes: BTreeMap<_, _> = nodes.iter().map(|(&(at, frame), ty)| ((frame, at), ty)).collect();
        let nodes: Vec<_> = (nodes.into_iter())
            .map(|((frame, at), ty)| StoredNode {
                frame,
                at: show_location(at),
                ty: store_type(ty, &mut types),
            })
            .collect();
        let refinements: Vec<_> = self.refinements.formulas().iter().map(store_formula).collect();
        let fields = [
            ("format", json(&FORMAT)),
            ("version", json(&VERSION)),
            ("program", json(&self.fingerprint)),
            ("domain", json(&self.domain)),
            ("partitioned", json(partitioned)),
            ("calls", lines(&calls)),
            ("frames", lines(&frames)),
            ("nodes", lines(&nodes)),
            ("types", lines(&types)),
            ("refinements", lines(&refinements)),
        ];
        format!("{{\n{}\n}}\n", fields.map(|(name, value)| format!("\"{name}\": {value}")).join(",\n"))
    }

    /// Reads the text of a file. It does not [check](Certificate::check) the typing.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        if text.len() > FILE_BYTES {
            return Err(FormatError::TooLarge);
        }
        let header: Header = serde_json::from_str(text)?;
        if header.format != FORMAT {
            return Err(FormatError::Item(format!("`format` is not `{FORMAT}`")));
        }
        if header.version != VERSION {
            return Err(FormatError::Version(header.version));
        }
        let file: File = serde_json::from_str(text)?;
        let mut typing = Typing { partitioned: file.partitioned, ..Typing::default() };
        for &StoredCall { application, first, partial, below, stack } in &file.calls {
            typing.pushes.insert((Site { application: Label(application), first, partial }, below), stack);
        }
        each("frames", &file.frames, |it| {
            typing.frames.insert((Label(it.function), it.parent, read_key(&it.key)?), it.frame);
            Ok(())
        })?;
        let mut forest = Forest { trees: Vec::new(), refinements: file.refinements.len() };
        each("types", &file.types, |cases| forest.add(cases))?;
        each("nodes", &file.nodes, |node| {
            let location = parse_location(&node.at).ok_or("its location is malformed")?;
            typing.nodes.insert((location, node.frame), forest.take(node.ty, &mut 0)?);
            Ok(())
        })?;
        let formulas = each("refinements", &file.refinements, |formula| read_formula(formula))?;
        let refinements = Refinements::Formulas(formulas);
        Ok(Self { fingerprint: file.program, domain: file.domain, typing, refinements })
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("all keys are strings")
}

fn lines(items: &[impl Serialize]) -> String {
    format!("[{}\n]", items.iter().map(|item| format!("\n  {}", json(item))).collect::<Vec<_>>().join(","))
}

fn store_key((stack, partition): &Key) -> StoredKey {
    (*stack, partition.iter().map(|&(index, head)| (index, show_head(head))).collect())
}

/// Adds a type after its parts, and gives its position.
fn store_type(ty: &Type, types: &mut Vec<Vec<StoredCase>>) -> usize {
    let mut cases = Vec::new();
    for case in &ty.0 {
        let parts = case.parts.iter().map(|part| store_type(part, types)).collect();
        let entry = |entry: &Entry| StoredEntry {
            key: store_key(&entry.key),
            input: store_type(&entry.input, types),
            output: store_type(&entry.output, types),
        };
        let table = case.table.iter().map(entry).collect();
        cases.push(StoredCase { head: show_head(case.head), refinement: case.refinement, parts, table });
    }
    types.push(cases);
    types.len() - 1
}

fn store_formula(formula: &Formula) -> Vec<Vec<StoredConstraint>> {
    let store = |Constraint { expression, relation }: &Constraint| StoredConstraint {
        terms: (expression.terms().iter())
            .map(|(dim, factor)| (Place::of(*dim).to_string(), factor.to_string()))
            .collect(),
        constant: expression.constant().to_string(),
        is: match relation {
            Relation::Zero => "= 0".to_owned(),
            Relation::NonNegative => ">= 0".to_owned(),
            Relation::NonZero => "<> 0".to_owned(),
            Relation::MultipleOf(modulus) => format!("= 0 mod {modulus}"),
        },
    };
    formula.iter().map(|case| case.iter().map(store).collect()).collect()
}

/// An item, or what is wrong with it.
type Read<T> = Result<T, String>;

fn each<S, T>(list: &str, items: &[S], mut read: impl FnMut(&S) -> Read<T>) -> Result<Vec<T>, FormatError> {
    let located =
        |(index, item)| read(item).map_err(|why| FormatError::Item(format!("{list}[{index}]: {why}")));
    items.iter().enumerate().map(located).collect()
}

fn read_key((stack, partition): &StoredKey) -> Read<Key> {
    let told = partition.iter().map(|(index, head)| Some((*index, parse_head(head)?)));
    Ok((*stack, told.collect::<Option<_>>().ok_or("a key has an unknown head")?))
}

/// The types read so far, each with its depth, until another takes it as a part.
struct Forest {
    trees: Vec<Option<(Type, u32)>>,
    refinements: usize,
}

impl Forest {
    fn take(&mut self, index: usize, deepest: &mut u32) -> Read<Type> {
        let tree = self.trees.get_mut(index).and_then(Option::take);
        let (ty, depth) =
            tree.ok_or_else(|| format!("type {index} does not come before it, or is used twice"))?;
        *deepest = depth.max(*deepest);
        Ok(ty)
    }

    fn add(&mut self, stored: &[StoredCase]) -> Read<()> {
        let mut depth = 0;
        let mut cases = stored.iter().map(|case| self.case(case, &mut depth)).collect::<Read<Vec<_>>>()?;
        cases.sort_by_key(|case| case.head);
        if !cases.is_sorted_by(|a, b| a.head < b.head) {
            return Err("two cases have the same head".into());
        }
        if depth >= DEPTH {
            return Err(format!("a type may nest at most {DEPTH} deep"));
        }
        self.trees.push(Some((Type(cases), depth + 1)));
        Ok(())
    }

    fn case(&mut self, stored: &StoredCase, depth: &mut u32) -> Read<Case> {
        let head = parse_head(&stored.head).ok_or("a case has an unknown head")?;
        let shares_a_summary = head.summary().is_some() && stored.parts.is_empty();
        if stored.parts.len() != typing::parts(head) as usize && !shares_a_summary {
            return Err(format!("the number of parts of `{}` is {}", stored.head, typing::parts(head)));
        }
        if stored.refinement >= self.refinements {
            return Err(format!("there is no refinement {}", stored.refinement));
        }
        let parts = stored.parts.iter().map(|&part| self.take(part, depth)).collect::<Read<_>>()?;
        let entry = |it: &StoredEntry| {
            let (input, output) = (self.take(it.input, depth)?, self.take(it.output, depth)?);
            Ok(Entry { key: read_key(&it.key)?, input, output })
        };
        let mut table = stored.table.iter().map(entry).collect::<Read<Vec<_>>>()?;
        table.sort_by(|a, b| a.key.cmp(&b.key));
        if !table.is_sorted_by(|a, b| a.key < b.key) {
            return Err("two entries have the same key".into());
        }
        Ok(Case { head, refinement: stored.refinement, parts, table })
    }
}

fn read_formula(cases: &[Vec<StoredConstraint>]) -> Read<Formula> {
    if cases.len() > CASES {
        return Err(format!("a refinement may have at most {CASES} cases"));
    }
    cases.iter().map(|case| case.iter().map(read_constraint).collect()).collect()
}

fn read_constraint(stored: &StoredConstraint) -> Read<Constraint> {
    let relation =
        match (stored.is.as_str(), stored.is.strip_prefix("= 0 mod ").map(read_integer).transpose()?) {
            ("= 0", _) => Relation::Zero,
            (">= 0", _) => Relation::NonNegative,
            ("<> 0", _) => Relation::NonZero,
            (_, Some(modulus)) if modulus > Int::ZERO => Relation::MultipleOf(modulus),
            _ => return Err("`is` must be `= 0`, `>= 0`, `<> 0` or `= 0 mod M` with a positive M".into()),
        };
    let term = |(place, factor): (&String, &String)| {
        Ok((parse_place(place).ok_or("a place is malformed")?.dim(), read_integer(factor)?))
    };
    let terms = stored.terms.iter().map(term).collect::<Read<Vec<_>>>()?;
    Ok(Constraint { expression: Linear::new(terms, read_integer(&stored.constant)?), relation })
}

fn read_integer(text: &str) -> Read<Int> {
    let value = (text.len() <= DIGITS).then(|| text.parse().ok()).flatten();
    value.ok_or_else(|| format!("expected an integer of at most {DIGITS} digits"))
}
