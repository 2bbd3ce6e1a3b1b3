//! A record is its one constructor around the tuple of its fields. A mutable field is an array of one cell.

use super::Rewriter;
use crate::Error;
use crate::limits::CORE_SIZE;
use crate::load::Order;
use crate::load::resolved::{Fields, Id, Name, Node, Pat, Resolved, Shape, Statement};
use crate::program::{Comparison, Constructor, Operator, Variant};

fn constructor(fields: &Fields) -> Constructor {
    Constructor::Variant(Variant { family: fields.family, tag: 0, arity: 1 })
}

impl Rewriter<'_> {
    /// For each field of the declaration: where it is among those named, and whether it is mutable.
    fn layout(&self, fields: &Fields) -> Vec<(Option<usize>, bool)> {
        let mut layout =
            Vec::from_iter(self.resolved.record(fields.family).iter().map(|it| (None, it.is_mutable)));
        for (index, name) in fields.names.iter().enumerate() {
            self.resolved
                .field(fields.family, name)
                .into_iter()
                .for_each(|field| layout[field].0 = Some(index));
        }
        layout
    }

    fn around(&mut self, fields: &Fields, parts: Vec<Pat>) -> Shape {
        let tuple = Constructor::Tuple(parts.len() as u32);
        let payload = if parts.len() == 1 { parts[0] } else { self.shape(Shape::Construct(tuple, parts)) };
        Shape::Construct(constructor(fields), vec![payload])
    }

    /// A pattern that names each field, or its cell.
    fn taken_apart(&mut self, fields: &Fields) -> (Pat, Vec<Name>) {
        let names = Vec::from_iter(self.layout(fields).iter().map(|_| self.temporary("field")));
        let parts = names.iter().map(|&name| self.resolved.binder(name)).collect();
        let shape = self.around(fields, parts);
        (self.shape(shape), names)
    }

    fn on_cell(&mut self, operator: Operator, operands: Vec<Id>) -> Id {
        let id = self.node(Node::Primitive(operator, operands));
        self.resolved.cells.insert(id);
        id
    }

    /// Reads a cell, or writes a `value` to it. The test always holds, but an analysis may have lost the length.
    fn access(&mut self, cell: Name, value: Option<Id>) -> Id {
        let [(measured, zero), (array, index)] =
            [(); 2].map(|()| (self.node(Node::Variable(cell)), self.node(Node::Integer(0.into()))));
        let length = self.node(Node::Primitive(Operator::ArrayLength, vec![measured]));
        let exists = self.node(Node::Primitive(Operator::Compare(Comparison::Less), vec![zero, length]));
        let operator = if value.is_some() { Operator::ArraySet } else { Operator::ArrayGet };
        let (access, never) = (
            self.on_cell(operator, [array, index].into_iter().chain(value).collect()),
            self.node(Node::Never),
        );
        self.node(Node::If(exists, access, never))
    }

    fn content(&mut self, field: Name, is_mutable: bool) -> Id {
        if is_mutable { self.access(field, None) } else { self.node(Node::Variable(field)) }
    }

    /// Each use of a record spells out all its fields.
    fn check_size(&self) -> Result<(), Error> {
        if self.resolved.patterns.len() > 4 * CORE_SIZE {
            return Err(Error::limit(self.span, "the program is too large", CORE_SIZE, "core expressions"));
        }
        Ok(())
    }

    pub(super) fn record(&mut self, id: Id) -> Result<(), Error> {
        let form = match self.take(id) {
            // OCaml copies so large a record before it evaluates the new fields.
            Node::Record(fields, Some(_), _) if self.resolved.record(fields.family).len() >= 256 => {
                return Err(Error::unsupported(
                    self.span,
                    "copies by `with` of records of 256 fields or more",
                ));
            }
            Node::Record(fields, base, values) => self.build(&fields, base, &values),
            Node::Field(fields, record) => self.select(&fields, record, None),
            Node::SetField(fields, mut record, value) => {
                let mut statements = Vec::new();
                if self.order == Order::Papers {
                    record = self.kept(record, &mut statements);
                }
                let position = self.resolved.field(fields.family, &fields.names[0]);
                self.resolved
                    .assigned_fields
                    .extend(position.map(|position| (self.span, fields.family, position)));
                let value = self.kept(value, &mut statements);
                let write = self.select(&fields, record, Some(value));
                Node::Block(statements, self.node(write))
            }
            without_cell => without_cell,
        };
        self.put(id, form);
        self.check_size()
    }

    fn select(&mut self, fields: &Fields, record: Id, value: Option<Id>) -> Node {
        let (pattern, names) = self.taken_apart(fields);
        let mut each = names.into_iter().zip(self.layout(fields));
        let (field, (_, is_mutable)) =
            each.find(|it| it.1.0.is_some()).expect("inference has found the field");
        let body = if value.is_some() { self.access(field, value) } else { self.content(field, is_mutable) };
        self.opening(record, pattern, body)
    }

    fn build(&mut self, fields: &Fields, base: Option<Id>, values: &[Id]) -> Node {
        let (mut statements, mut old, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(value) = base {
            let pattern;
            (pattern, old) = self.taken_apart(fields);
            statements.push(Statement::Let { pattern, value, as_match: false });
        }
        for (position, (named, is_mutable)) in self.layout(fields).into_iter().enumerate() {
            let value = named.map_or_else(|| self.content(old[position], is_mutable), |index| values[index]);
            let one = is_mutable.then(|| self.node(Node::Integer(1.into())));
            parts.push(one.map_or(value, |one| self.on_cell(Operator::ArrayMake, vec![one, value])));
        }
        let tuple = Constructor::Tuple(parts.len() as u32);
        let payload = if parts.len() == 1 { parts[0] } else { self.node(Node::Construct(tuple, parts)) };
        Node::Block(statements, self.node(Node::Construct(constructor(fields), vec![payload])))
    }

    pub(super) fn record_pattern(&mut self, pattern: Pat) -> Result<(), Error> {
        self.span = self.resolved[pattern].span;
        let Shape::Record(fields, given) = &self.resolved[pattern].form else { return Ok(()) };
        let (layout, fields, given) = (self.layout(fields), fields.clone(), given.clone());
        let part = |(named, is_mutable): (Option<usize>, bool)| match named.map(|index| given[index]) {
            Some(part) if is_mutable => self.shape(Shape::Cell(part)),
            Some(part) => part,
            None => self.shape(Shape::Wildcard),
        };
        let parts = layout.into_iter().map(part).collect();
        let shape = self.around(&fields, parts);
        self.resolved.patterns[pattern.0].size += 2 * self.resolved.record(fields.family).len();
        self.resolved.patterns[pattern.0].form = shape;
        self.check_size()
    }
}

/// OCaml does not say what a later case reads from a cell that a guard has changed.
pub(super) fn refuse_changing_subjects(resolved: &Resolved) -> Result<(), Error> {
    for node in &resolved.nodes {
        let Node::Match(_, cases) = &node.form else { continue };
        let Some(last) = cases.iter().rposition(|case| resolved.reads_cells(case.pattern)) else { continue };
        if let Some(write) = cases[..last].iter().find_map(|case| resolved.possible_write(case.guard?)) {
            let things = "guards that call or write, before a case that reads a mutable field or an array,";
            return Err(Error::unsupported(write, things));
        }
    }
    Ok(())
}
