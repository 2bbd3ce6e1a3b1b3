//! Values and maps in the notation of PSW §5: `[q ◁ 1 → 1, a ◁ 2 → 2]`.

use super::map::Node;
use super::value::Value;
use crate::program::{Constructor, Label, Location, Program};
use crate::stack::{Site, Stack, Stacks};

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
                    (name, []) => name.to_owned(),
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

    fn all<'v>(&self, values: impl IntoIterator<Item = &'v Value>, separator: &str) -> String {
        values.into_iter().map(|value| self.value(value)).collect::<Vec<_>>().join(separator)
    }
}
