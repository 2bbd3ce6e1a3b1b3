//! The definition's nodes and types, for the evidence of a violation.

use plumbline_abstract::definition::{Base, Name, Node, Sort, Stack, Type, Value, Vector, Vectors};
use plumbline_semantics::program::Span;

use crate::check::Subject;
use crate::check::tower::place;

pub(super) struct Notation<'a>(pub(super) &'a Subject);

impl Notation<'_> {
    pub(super) fn span(&self, n: &Node) -> Span {
        match n {
            Node::Expression(label, _) => self.0.program.span(*label),
            Node::Variable(x, ..) => self.0.program.variables()[x.index()].span,
        }
    }

    /// Each variable, with the call that bound it.
    pub(super) fn scope(&self, n: &Node) -> Vec<(String, String)> {
        let bound = |(x, stack): &(_, Stack)| {
            (self.name(Name::Variable(*x)), format!("bound at {}", self.stack(stack)))
        };
        n.environment().0.iter().filter(|it| !it.1.is_empty()).map(bound).collect()
    }

    fn stack(&self, stack: &Stack) -> String {
        let sites: Vec<_> = stack.iter().map(|&site| place(self.0, site)).collect();
        if sites.is_empty() { "ε".to_owned() } else { sites.join("·") }
    }

    pub(super) fn name(&self, name: Name) -> String {
        match name {
            Name::Variable(x) => self.0.program.name(x).to_owned(),
            Name::Dependency(depth) => format!("#{depth}"),
            Name::Value | Name::Left | Name::Right | Name::Fresh => "ν".to_owned(),
        }
    }

    pub(super) fn vectors(&self, vectors: &Vectors) -> String {
        let vector =
            |d: &Vector| Vec::from_iter(d.iter().map(|(x, c)| format!("{}: {c}", self.name(*x)))).join(", ");
        let all: Vec<_> = vectors.0.iter().map(|d| format!("({})", vector(d))).collect();
        all.join(", ")
    }

    pub(super) fn ty<B: Base>(&self, t: &Type<B>, base: &dyn Fn(&B) -> String) -> String {
        match t {
            Type::Bottom => "⊥".to_owned(),
            Type::Top => "⊤".to_owned(),
            Type::Base(_, b) => format!("{{{}}}", base(b)),
            Type::Function(table) => {
                self.table(table.iter().map(|(s, (i, o))| (s, self.ty(i, base), self.ty(o, base))))
            }
        }
    }

    pub(super) fn value(&self, v: &Value) -> String {
        match v {
            Value::Bottom => "⊥".to_owned(),
            Value::Constant(Sort::Int, c) => c.to_string(),
            Value::Constant(Sort::Bool, c) => (*c == 1.into()).to_string(),
            Value::Constant(Sort::Unit, _) => "()".to_owned(),
            Value::Table(table) => {
                self.table(table.iter().map(|(s, i, o)| (s, self.value(i), self.value(o))))
            }
        }
    }

    fn table<'s>(&self, entries: impl Iterator<Item = (&'s Stack, String, String)>) -> String {
        let entries: Vec<_> =
            entries.map(|(s, input, output)| format!("{} ◁ {input} → {output}", self.stack(s))).collect();
        format!("[{}]", entries.join(", "))
    }
}
