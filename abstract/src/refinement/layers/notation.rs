//! Types in the notation of PSW §§4 and 6, with every entry and every vector.
//!
//! `x:[q ◁ {(ν: 1)} → {(x: 1, ν: 1)}]` is a table with one entry. Dependency variables are `x`, `y`,
//! `z`, then `x3` and so on. A function in scope has no measure, so the paper's `F` is left out.

use std::collections::BTreeSet;

use plumbline_semantics::dataflow::Notation;
use plumbline_semantics::program::{Constructor, Declared, Label, Location, RETURNED};
use plumbline_semantics::stack::Stack;

use super::encodings::Reading;
use super::names::{show_formula, with_fields};
use super::vectors::Set;
use crate::domain::{Constraint, Dim};
use crate::names::Spot;
use crate::refinement::engine::Analysis;
use crate::refinement::engine::context::Key;
use crate::refinement::engine::types::{Case, Frame, Part, Type};
use crate::refinement::vocabulary::{Head, Place, Root};

impl Analysis<'_> {
    /// The type of an expression in each calling context that reaches it, after that context.
    /// `name` writes the call sites. An expression that its parent uses in place has none.
    pub fn types_at(&self, label: Label, name: &dyn Fn(Label) -> String) -> Vec<(String, String)> {
        let Some(location) = self.location_for(Location::Expression(label)) else { return vec![] };
        let nodes = self.map.frames().filter_map(|frame| Some((frame, self.map.node(location, frame)?)));
        nodes
            .map(|(frame, ty)| {
                (self.show_frame(frame, name), self.show_type(Location::Expression(label), Some(ty), name))
            })
            .collect()
    }

    pub(super) fn show_type(&self, at: Location, ty: Option<Type>, name: &dyn Fn(Label) -> String) -> String {
        self.writer(at, name).ty(ty)
    }

    /// With an arity, the type is the input of a table's entry.
    pub(super) fn show_beside_source(
        &self,
        at: Location,
        ty: Type,
        arity: Option<u32>,
        name: &dyn Fn(Label) -> String,
    ) -> String {
        let writer = Writer { avoids_source_names: true, ..self.writer(at, name) };
        match arity {
            Some(arity) => writer.within("arguments", arity == 1).ty(Some(ty)),
            None => writer.ty(Some(ty)),
        }
    }

    fn writer<'a>(&'a self, at: Location, name: &'a dyn Fn(Label) -> String) -> Writer<'a> {
        let subjects = vec![Subject { name: "whole".to_owned(), single: false, case: None }];
        Writer {
            analysis: self,
            name,
            spot: self.names().spot(at),
            subjects,
            tables: 0,
            avoids_source_names: false,
        }
    }

    pub(super) fn show_frame(&self, frame: Frame, name: &dyn Fn(Label) -> String) -> String {
        self.map
            .activation(frame)
            .call
            .map_or_else(|| self.show_stack(Stack::EMPTY, name), |call| self.show_key(call.2, name))
    }

    fn show_stack(&self, stack: Stack, name: &dyn Fn(Label) -> String) -> String {
        Notation { program: self.program, stacks: &self.contexts.stacks, name }.stack(stack)
    }

    fn show_key(&self, key: Key, name: &dyn Fn(Label) -> String) -> String {
        let heads =
            self.contexts.partition(key).iter().map(|&(_, head)| format!(" {}", self.show_head(head)));
        self.show_stack(self.contexts.context(key).stack, name) + &heads.collect::<String>()
    }

    pub(super) fn show_head(&self, head: Head) -> String {
        match head {
            Head::Int => "int".to_owned(),
            Head::Array => "array".to_owned(),
            Head::Function(_) => "fun".to_owned(),
            Head::Data(Constructor::Unit) => "()".to_owned(),
            Head::Data(Constructor::Bool(value)) => value.to_string(),
            Head::Data(Constructor::Tuple(_)) => "tuple".to_owned(),
            Head::Data(Constructor::Nil) => "[]".to_owned(),
            Head::Data(Constructor::Cons) => "::".to_owned(),
            Head::Data(Constructor::Variant(variant)) if let Some(declared) = self.encoded(head) => {
                match declared {
                    Declared::Outcome if variant.tag == RETURNED => "returns".to_owned(),
                    Declared::Outcome => "raises".to_owned(),
                    Declared::Updated => "assigns".to_owned(),
                    _ => self.program.variant_types()[variant.family as usize].name.clone(),
                }
            }
            Head::Data(Constructor::Variant(variant)) | Head::Node(variant, _) => {
                self.program.variant_name(variant).to_owned()
            }
        }
    }
}

#[derive(Clone)]
struct Subject {
    name: String,
    /// Whether it is a tuple of one argument, which is written as that argument.
    single: bool,
    /// Its type and head, once one of its cases is being written.
    case: Option<(Type, Head)>,
}

#[derive(Clone)]
struct Writer<'a> {
    analysis: &'a Analysis<'a>,
    name: &'a dyn Fn(Label) -> String,
    spot: Spot,
    subjects: Vec<Subject>,
    tables: usize,
    /// Whether dependency variables are Greek.
    avoids_source_names: bool,
}

impl Writer<'_> {
    fn within(&self, name: &str, single: bool) -> Self {
        let mut inner = self.clone();
        let name = if self.binds(name) { format!("{name}#{}", self.subjects.len()) } else { name.to_owned() };
        inner.subjects.push(Subject { name, single, case: None });
        inner
    }

    fn binds(&self, name: &str) -> bool {
        self.subjects.iter().any(|subject| subject.name == name)
    }

    fn ty(&self, ty: Option<Type>) -> String {
        let cases = ty
            .into_iter()
            .flat_map(|ty| self.analysis.map.cases(ty).iter().map(move |case| self.case(ty, case)));
        cases.reduce(|all, case| format!("{all} | {case}")).unwrap_or_else(|| "⊥".to_owned())
    }

    fn case(&self, ty: Type, case: &Case) -> String {
        let mut writer = self.clone();
        writer
            .subjects
            .last_mut()
            .into_iter()
            .for_each(|subject| subject.case = subject.case.or(Some((ty, case.head))));
        writer.own_case(ty, case)
    }

    /// The parts that the source sees in a value that is a variant only in the core.
    fn encoded(&self, declared: &Declared, head: Head, held: Option<Type>) -> Vec<String> {
        let map = &self.analysis.map;
        let component = |index| map.part(held?, map.cases(held?).first()?.head, Part::Field(index));
        match declared {
            Declared::Record(fields) => Vec::from_iter((0..).zip(fields).map(|(index, field)| {
                let ty = if fields.len() == 1 { held } else { component(index) };
                let contents = || {
                    self.within("contents", false)
                        .ty(ty.and_then(|ty| map.part(ty, Head::Array, Part::Element)))
                };
                format!("{}: {}", field.name, if field.is_mutable { contents() } else { self.ty(ty) })
            })),
            Declared::Outcome if head.fixed_measure() == Some(RETURNED.into()) => vec![self.ty(held)],
            Declared::Outcome => vec![self.ty(component(1))],
            Declared::Updated => vec![self.ty(component(0))],
            _ => vec![],
        }
    }

    fn own_case(&self, ty: Type, case: &Case) -> String {
        let map = &self.analysis.map;
        let part = |part| map.part(ty, case.head, part);
        let shows_the_summary =
            || Head::one_for_each_summary(map.cases(ty).iter().map(|it| it.head)).contains(&case.head);
        let is_covered = map.cell(ty).position.is_covered(case.head);
        let refinement = if is_covered { String::new() } else { self.refinement(case) };
        let head = self.analysis.show_head(case.head);
        match case.head {
            _ if let Some(declared) = self.analysis.encoded(case.head) => {
                match &self.encoded(declared, case.head, part(Part::Field(0)))[..] {
                    [] => format!("{head} {refinement}"),
                    parts => format!("{head} {refinement} of ({})", parts.join(", ")),
                }
            }
            Head::Int if !is_covered => refinement,
            Head::Function(arity) => self.table(ty, case, arity),
            Head::CONS | Head::Array => {
                format!("{head} {refinement} of ({})", self.within("element", false).ty(part(Part::Element)))
            }
            Head::Node(..) if part(Part::Element).is_some() && shows_the_summary() => {
                format!("{head} {refinement} of ({})", self.within("node", false).ty(part(Part::Element)))
            }
            _ if case.head.fields() == 0 => format!("{head} {refinement}").trim_end().to_owned(),
            _ => {
                let fields: Vec<_> =
                    (0..case.head.fields()).map(|index| self.ty(part(Part::Field(index)))).collect();
                match &fields[..] {
                    _ if head == "tuple" && !is_covered && fields.iter().all(|field| field == "int") => {
                        refinement
                    }
                    [only] if head == "tuple" && only.contains(":[") => only.clone(),
                    _ => format!("{head} {refinement} of ({})", fields.join(", ")).replace("  ", " "),
                }
            }
        }
    }

    fn table(&self, ty: Type, case: &Case, arity: u32) -> String {
        let names = if self.avoids_source_names { ["α", "β", "γ"] } else { ["x", "y", "z"] };
        let variable = names
            .get(self.tables)
            .map_or_else(|| format!("{}{}", names[0], self.tables), |name| (*name).to_owned());
        let input = Self { tables: self.tables + 1, ..self.within(&variable, arity == 1) };
        let entries = case.calls.iter().map(|&key| {
            let part = |part| self.analysis.map.part(ty, case.head, part);
            let mut called = input.clone();
            let arguments = part(Part::Input(key)).map(|ty| (ty, Head::arguments(arity)));
            called.subjects.last_mut().into_iter().for_each(|subject| subject.case = arguments);
            let output = called.within("result", false).ty(part(Part::Output(key)));
            format!(
                "{} ◁ {} → {output}",
                self.analysis.show_key(key, self.name),
                input.ty(part(Part::Input(key)))
            )
        });
        format!("{variable}:[{}]", entries.collect::<Vec<_>>().join(", "))
    }

    fn refinement(&self, case: &Case) -> String {
        let refinements = &self.analysis.refinements;
        let element = refinements.element(case.refinement);
        let is_shown = |dim| !self.analysis.program.has_encodings() || self.spell(dim).is_some();
        let has_hidden = !refinements.domain.dimensions(element).into_iter().all(is_shown);
        let shown = has_hidden.then(|| refinements.domain.project(element, &is_shown));
        let formula = refinements.domain.constraints(shown.as_ref().unwrap_or(element));
        if element.try_get::<Set>().is_none() {
            return format!("{{{}}}", show_formula(&formula, &|dim| self.dimension(dim)));
        }
        let cell =
            |equality: &Constraint| (equality.expression.terms()[0].0, -equality.expression.constant());
        let vectors: BTreeSet<BTreeSet<_>> =
            formula.iter().map(|vector| vector.iter().map(cell).collect()).collect();
        let vector = |vector: BTreeSet<(Dim, _)>| {
            let cells: Vec<_> =
                vector.into_iter().map(|(dim, value)| format!("{}: {value}", self.dimension(dim))).collect();
            format!("({})", cells.join(", "))
        };
        format!("{{{}}}", vectors.into_iter().map(vector).collect::<Vec<_>>().join(", "))
    }

    fn dimension(&self, dim: Dim) -> String {
        let place = Place::of(dim);
        self.spell(dim).unwrap_or_else(|| {
            if let Root::Subject(_) = place.root() { "_".to_owned() } else { format!("_{place}") }
        })
    }

    fn spell(&self, dim: Dim) -> Option<String> {
        let (analysis, place) = (self.analysis, Place::of(dim));
        let Root::Subject(level) = place.root() else {
            return analysis.spell(place, self.spot, &|name| self.binds(name));
        };
        let subject = self.subjects.get(level as usize)?;
        let name = if level as usize + 1 == self.subjects.len() { "ν" } else { &subject.name };
        let fields = Vec::from_iter(place.fields().skip(usize::from(subject.single)));
        let reading = subject.case.map_or(Reading::Plain, |(ty, head)| match subject.single {
            true => {
                let only = analysis.parts(&[ty], head, Part::Field(0));
                analysis.read(&only, &analysis.heads(&only), name, &fields)
            }
            false => analysis.read(&[ty], &[head], name, &fields),
        });
        match reading {
            Reading::Plain => Some(with_fields(name, fields)),
            Reading::Named(name) => Some(name),
            Reading::Hidden => None,
        }
    }
}
