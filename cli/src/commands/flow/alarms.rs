//! The operations that may get a value of the wrong sort, in words.

use plumbline_abstract::flows::{Analysis, Base, Demand, Value, sort_alarms};
use plumbline_semantics::program::{Constructor, Expr, Label, Span};
use serde_json::json;

use super::names::{Named, Names};
use crate::diagnostic;
use crate::source::Source;

pub struct Alarm {
    pub label: Label,
    pub operation: Named,
    pub message: String,
    span: Span,
}

/// One alarm for each operation of the source, in order.
pub fn find(names: &Names<'_>, analysis: &Analysis) -> Vec<Alarm> {
    let mut alarms = sort_alarms(names.program, analysis);
    let span = |point| names.program.program().span(names.program.origin(point));
    alarms.sort_by_key(|alarm| span(alarm.node.point));
    alarms.dedup_by_key(|alarm| span(alarm.node.point));
    let alarms = alarms.into_iter().map(|alarm| {
        let label = names.program.origin(alarm.node.point);
        let got = alarm.value.map_or_else(|| "something else".to_owned(), |value| described(names, value));
        let message = format!("this needs {}, and may get {got}", needed(alarm.demand));
        Alarm { label, operation: names.expression(label), message, span: span(alarm.node.point) }
    });
    alarms.collect()
}

impl Alarm {
    pub fn text(&self, source: &Source) -> String {
        diagnostic::excerpt(source, Some(self.span), "wrong sort", &self.message, &[])
    }

    pub fn json(&self) -> serde_json::Value {
        let at = self.operation.at;
        json!({ "kind": "wrong-sort", "line": at.line, "column": at.column, "message": self.message })
    }
}

fn base(sort: Base) -> &'static str {
    match sort {
        Base::Int => "an integer",
        Base::Bool => "a boolean",
        Base::Unit => "()",
    }
}

fn needed(demand: Demand) -> &'static str {
    match demand {
        Demand::Base(sort) => base(sort),
        Demand::Element => "an integer, a boolean or ()",
        Demand::Function => "a function",
        Demand::List => "a list",
        Demand::Array => "an array",
        Demand::Comparable => "two values of one sort",
        _ => "a value that its patterns can match",
    }
}

fn described(names: &Names<'_>, value: Value) -> String {
    let label = match value {
        Value::Base(sort) => return base(sort).to_owned(),
        Value::Closure(node) | Value::Data(node) | Value::Array(node) => names.program.origin(node.point),
    };
    let kind = match names.program.program()[label] {
        Expr::Lambda { .. } => return format!("the function {}", names.function(label)),
        Expr::Construct { constructor: Constructor::Nil | Constructor::Cons, .. } => "the list",
        Expr::Construct { constructor: Constructor::Tuple(_), .. } => "the tuple",
        Expr::Construct { .. } => "the variant",
        Expr::Input(_) => "data from the input",
        _ => "the array",
    };
    format!("{kind} {}", names.expression(label))
}
