//! Values and maps in the notation of PSW §5: `[q ◁ 1 → 1, a ◁ 2 → 2]`.

use super::map::Node;
use super::value::Value;
use crate::program::{Constructor, Declared, Label, Location, Program, RETURNED, Variant};
use crate::stack::{Site, Stack, Stacks};
use crate::syntax::tree::escaped;

/// Writes nodes, stacks and values.
#[derive(Clone, Copy)]
pub struct Notation<'a> {
    /// The program that they belong to.
    pub program: &'a Program,
    /// What their stacks stand for.
    pub stacks: &'a Stacks,
    /// The name of a location, such as its line and column.
    pub name: &'a dyn Fn(Label) -> String,
}

impl Notation<'_> {
    /// Call sites from the most recent: `a·d·h`, or `ε`.
    pub fn sites(&self, sites: impl Iterator<Item = Site>) -> String {
        let names: Vec<_> = sites.map(|site| (self.name)(site.location(self.program))).collect();
        if names.is_empty() { "ε".to_owned() } else { names.join("·") }
    }

    /// A stack, as [`Notation::sites`].
    pub fn stack(&self, stack: Stack) -> String {
        self.sites(self.stacks.sites(stack))
    }

    /// `location ◇ stack`.
    pub fn node(&self, node: Node) -> String {
        let location = match node.location {
            Location::Expression(label) => (self.name)(label),
            Location::Variable(variable) => self.program.name(variable).to_owned(),
            Location::Intermediate(label, given) => format!("{}/{given}", (self.name)(label)),
        };
        format!("{location} ◇ {}", self.stack(node.stack))
    }

    /// A value. The arguments of one call stand side by side.
    pub fn value(&self, value: &Value) -> String {
        match value {
            Value::Bottom => "⊥".to_owned(),
            Value::Top => "⊤".to_owned(),
            Value::Int(value) => value.to_string(),
            Value::Array(length) => format!("<array of {length}>"),
            Value::Data(data) => match data.constructor() {
                Constructor::Bool(value) => value.to_string(),
                Constructor::Unit | Constructor::Tuple(_) => format!("({})", self.all(data.fields(), ", ")),
                Constructor::Nil | Constructor::Cons => format!("[{}]", self.all(value.elements(), "; ")),
                Constructor::Variant(variant) => match (self.program.variant_name(variant), data.fields()) {
                    _ if *self.program.declared(variant) == Declared::Abstract => "<abstr>".to_owned(),
                    (name, []) => name.to_owned(),
                    (_, [held]) if let Some(text) = self.encoded(variant, held) => text,
                    (name, fields) => format!("{name}({})", self.all(fields, ", ")),
                },
            },
            Value::Table(table) => {
                let entries = table.entries().map(|(stack, entry)| {
                    let (input, output) = (self.all(entry.input.fields(), " "), self.value(&entry.output));
                    format!("{} ◁ {input} → {output}", self.stack(stack))
                });
                let entries = entries.collect::<Vec<_>>().join(", ");
                if entries.is_empty() { "v⊥".to_owned() } else { format!("[{entries}]") }
            }
        }
    }

    /// A value that is a variant only in the core, as the source has it.
    fn encoded(&self, variant: Variant, held: &Value) -> Option<String> {
        let byte = |code: &Value| if let Value::Int(code) = code { u8::try_from(code).ok() } else { None };
        Some(match (self.program.declared(variant), held.fields()) {
            (Declared::Char, _) => format!("'{}'", escaped(&[byte(held)?], b'\'')),
            (Declared::Text, _) => {
                format!("\"{}\"", escaped(&Vec::from_iter(held.elements().filter_map(byte)), b'"'))
            }
            (Declared::Record(fields), parts) => {
                let parts = if fields.len() == 1 { std::slice::from_ref(held) } else { parts };
                let each = fields.iter().zip(parts).map(|(field, part)| {
                    format!(
                        "{} = {}",
                        field.name,
                        if field.is_mutable { "<cell>".to_owned() } else { self.value(part) }
                    )
                });
                format!("{{{}}}", Vec::from_iter(each).join("; "))
            }
            (Declared::Outcome, _) if variant.tag == RETURNED => self.value(held),
            (Declared::Outcome, [_, exception]) => format!("raise {}", self.value(exception)),
            (Declared::Updated, [value, ..]) => self.value(value),
            _ => return None,
        })
    }

    fn all<'v>(&self, values: impl IntoIterator<Item = &'v Value>, separator: &str) -> String {
        values.into_iter().map(|value| self.value(value)).collect::<Vec<_>>().join(separator)
    }
}
