//! Types for people: `x:{v:int | 0 <= v} -> {v:int | x <= v && 1 <= v}`.
//!
//! The entries of a table are joined into one, which describes every call that the program makes.
//! A constraint is shown once, at the first place where all its variables are bound.

mod encoded;

use std::time::Instant;

use plumbline_semantics::program::{Constructor, Expr, Label, Location, RecordField, Var};

use super::encodings::Reading;
use super::names::{around, measure, show_formula, with_fields};
use crate::domain::{AnyElement, Constraint, Dim};
use crate::refinement::engine::types::{Frame, Part, Type};
use crate::refinement::engine::{Analysis, Exhausted};
use crate::refinement::vocabulary::{Head, Place, Root};

type Formula = Vec<Vec<Constraint>>;

impl Analysis<'_> {
    /// The refinement type of one of [`Program::definitions`](plumbline_semantics::program::Program::definitions).
    pub fn signature(&self, variable: Var) -> String {
        self.signature_until(variable, &|| false)
    }

    /// The name and the signature of each of these definitions, unless the deadline comes first.
    #[doc(hidden)]
    pub fn signatures(
        &self,
        definitions: &[Var],
        deadline: Option<Instant>,
    ) -> Result<Vec<(String, String)>, Exhausted> {
        let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let signature = |&variable| {
            let text = self.signature_until(variable, &is_late);
            if is_late() { Err(Exhausted::Time) } else { Ok((self.names().definition(variable), text)) }
        };
        definitions.iter().map(signature).collect()
    }

    /// The text lacks parts once `is_late` holds.
    fn signature_until(&self, variable: Var, is_late: &dyn Fn() -> bool) -> String {
        let binding = self.layout.binding(variable);
        let location = match binding.place.root() {
            Root::Expression(label) => Location::Expression(label),
            _ => Location::Variable(variable),
        };
        let whole = self.map.node(location, Frame::TOP_LEVEL);
        let ty = binding
            .steps
            .iter()
            .fold(whole, |ty, &(head, index)| self.map.part(ty?, head, Part::Field(index)));
        let is_called = |ty: &Type| {
            self.map
                .cases(*ty)
                .iter()
                .any(|case| !matches!(case.head, Head::Function(_)) || !case.calls.is_empty())
        };
        let Some((whole, ty)) = whole.zip(ty.filter(is_called)) else {
            let ml_type =
                self.program.variable_type(variable).map_or("_".to_owned(), |id| self.program.show_type(id));
            let is_reached = ty.is_some_and(|ty| !self.map.cases(ty).is_empty());
            return format!("{ml_type} (* never {} *)", if is_reached { "called" } else { "reached" });
        };
        let subject = Place::from(Root::Subject(0));
        let place = binding.place.rebase(binding.place.root().into(), subject).unwrap_or(subject);
        let writer = Writer {
            analysis: self,
            is_late,
            names: im::HashMap::new(),
            taken: im::HashSet::unit("v".to_owned()),
            letters: 0,
            known: self.refinements.domain.top(),
            level: 0,
        };
        let lambda = match location {
            Location::Expression(label) if matches!(self.program[label], Expr::Lambda { .. }) => Some(label),
            _ => None,
        };
        let outer = writer.hull(&[whole], |_| true);
        writer.value(&[ty], place, outer.as_ref(), lambda)
    }
}

#[derive(Clone)]
struct Writer<'a> {
    analysis: &'a Analysis<'a>,
    is_late: &'a dyn Fn() -> bool,
    /// The subjects that have been given names, with their types.
    names: im::HashMap<Place, (String, Vec<Type>)>,
    /// The names that the type binds here. They hide the program's.
    taken: im::HashSet<String>,
    /// How many of the made-up names have been considered.
    letters: usize,
    /// What has been said so far.
    known: AnyElement,
    level: u32,
}

impl Writer<'_> {
    /// One value. `outer` is the refinement of the tuple around it, which covers its measure.
    fn value(
        &self,
        types: &[Type],
        place: Place,
        outer: Option<&AnyElement>,
        lambda: Option<Label>,
    ) -> String {
        let heads = self.analysis.heads(types);
        let mut families: Vec<Head> = Vec::new();
        for &head in &heads {
            if !families.iter().any(|&family| family.has_sort_of(head)) {
                families.push(head);
            }
        }
        let texts: Vec<_> =
            families.iter().map(|&family| self.family(types, family, place, outer, lambda)).collect();
        match &texts[..] {
            [] => "never".to_owned(),
            [only] => only.clone(),
            _ => {
                format!("({})", texts.iter().map(|text| parenthesised(text)).collect::<Vec<_>>().join(" | "))
            }
        }
    }

    fn family(
        &self,
        types: &[Type],
        family: Head,
        place: Place,
        outer: Option<&AnyElement>,
        lambda: Option<Label>,
    ) -> String {
        let domain = &self.analysis.refinements.domain;
        let own = self.hull(types, |head| family.has_sort_of(head)).unwrap_or_else(|| domain.top());
        let own = outer.map_or(own.clone(), |outer| domain.meet(outer, &own));
        match family {
            _ if let Some(declared) = self.analysis.encoded(family) => {
                self.encoded(declared, types, family, place, &own)
            }
            Head::Int => self.refined("int", &own, place, "v"),
            Head::Function(arity) => self.function(types, arity, lambda),
            Head::Data(Constructor::Unit) => "unit".to_owned(),
            Head::Data(Constructor::Bool(_)) => self.boolean(types, place),
            Head::Data(Constructor::Tuple(_)) => {
                let (fields, _) = self.fields(types, family, place, &own, None, &[]);
                format!("({})", fields.join(" * "))
            }
            Head::Data(Constructor::Variant(_)) => {
                let heads = self.analysis.heads(types).into_iter().filter(|&head| family.has_sort_of(head));
                format!(
                    "[{}]",
                    heads.map(|head| self.constructor(types, head, place)).collect::<Vec<_>>().join(" | ")
                )
            }
            Head::Node(variant, _) => {
                let size = domain.assume(&self.known, &Constraint::at_most(&0.into(), &place.measure()));
                let name = &self.analysis.program.variant_types()[variant.family as usize].name;
                let heads = self.analysis.heads(types).into_iter().filter(|&head| family.has_sort_of(head));
                let nodes =
                    Vec::from_iter(heads.flat_map(|head| self.analysis.parts(types, head, Part::Element)));
                let inner =
                    Self { level: self.level + 1, ..self.clone() }.knowing(Some(self.visible(&own, None)));
                let base = match self.analysis.heads(&nodes).is_empty() {
                    true => name.clone(),
                    false => format!("{name} {}", inner.value(&nodes, inner.subject(), None, None)),
                };
                Self { known: size, ..self.clone() }.refined(&base, &own, place, "size v")
            }
            Head::Array | Head::Data(Constructor::Nil | Constructor::Cons) => {
                let (head, word) =
                    if family == Head::Array { (family, "array") } else { (Head::CONS, "list") };
                let element = self.contents(types, head);
                let length = domain.assume(&self.known, &Constraint::at_most(&0.into(), &place.measure()));
                Self { known: length, ..self.clone() }.refined(
                    &format!("{} {word}", parenthesised(&element)),
                    &own,
                    place,
                    "len v",
                )
            }
        }
    }

    /// The elements of a list or an array.
    fn contents(&self, types: &[Type], head: Head) -> String {
        let inner =
            Self { level: self.level + 1, ..self.clone() }.knowing(self.hull(types, |other| other == head));
        let elements = self.analysis.parts(types, head, Part::Element);
        if self.analysis.heads(&elements).is_empty() {
            "_".to_owned()
        } else {
            inner.value(&elements, inner.subject(), None, None)
        }
    }

    fn function(&self, types: &[Type], arity: u32, lambda: Option<Label>) -> String {
        let (map, program, head) = (&self.analysis.map, self.analysis.program, Head::Function(arity));
        let calls = types.iter().flat_map(|&ty| {
            map.case(ty, head).into_iter().flat_map(|case| &case.calls).map(move |&key| (ty, key))
        });
        let entries = |part: fn(_) -> Part| {
            calls.clone().filter_map(|(ty, key)| map.part(ty, head, part(key))).collect::<Vec<_>>()
        };
        let (inputs, outputs) = (entries(Part::Input), entries(Part::Output));
        let Some(arguments) = self.hull(&inputs, |_| true) else { return "(never -> never)".to_owned() };
        let parameters = lambda.map(|lambda| Root::Arguments(lambda).into());
        let inner = Self { level: self.level + 1, ..self.clone() };
        let (mut texts, mut after) =
            inner.fields(&inputs, Head::arguments(arity), inner.subject(), &arguments, parameters, &[]);
        after.level += 1;
        let body = lambda
            .map(|lambda| program.lambda(lambda).1)
            .filter(|&body| matches!(program[body], Expr::Lambda { .. }));
        texts.push(after.value(&outputs, after.subject(), None, body));
        texts.join(" -> ")
    }

    /// The fields of a tuple, each named for those after it, and the writer that knows them all.
    /// `source` is the place that the program's own variables for them lie in.
    fn fields(
        &self,
        types: &[Type],
        head: Head,
        place: Place,
        whole: &AnyElement,
        source: Option<Place>,
        record: &[RecordField],
    ) -> (Vec<String>, Self) {
        let (mut texts, mut writer) = (Vec::new(), self.clone());
        for (index, place) in (0..head.fields()).map_while(|index| Some((index, place.field(index)?))) {
            if (self.is_late)() {
                break;
            }
            let (parts, source) = (
                self.analysis.parts(types, head, Part::Field(index)),
                source.and_then(|source| source.field(index)),
            );
            let heads = self.analysis.heads(&parts);
            let field = record.get(index as usize);
            if let Some(field) = field.filter(|field| field.is_mutable) {
                texts.push(format!(
                    "mutable {}:{}",
                    field.name,
                    parenthesised(&writer.contents(&parts, Head::Array))
                ));
                continue;
            }
            if let ([tuple @ Head::Data(Constructor::Tuple(_))], None) = (&heads[..], field) {
                let (components, after) = writer.fields(&parts, *tuple, place, whole, source, &[]);
                texts.push(format!("({})", components.join(" * ")));
                writer = after;
                continue;
            }
            let text = parenthesised(&writer.value(&parts, place, Some(whole), None));
            if field.is_none() && !heads.iter().any(|head| head.is_measured()) {
                texts.push(text);
                continue;
            }
            let name = field
                .map(|field| field.name.clone())
                .or_else(|| writer.source_name(source?))
                .unwrap_or_else(|| writer.fresh_name());
            texts.push(format!("{name}:{text}"));
            writer.taken.insert(name.clone());
            writer.names.insert(place, (name, parts));
            let visible = writer.visible(whole, None);
            writer = writer.knowing(Some(visible));
        }
        (texts, writer)
    }

    fn source_name(&self, place: Place) -> Option<String> {
        let variable =
            self.analysis.layout.variables_at(place).find(|&it| self.analysis.is_from_source(it))?;
        Some(self.analysis.program.name(variable).to_owned()).filter(|name| !self.taken.contains(name))
    }

    fn constructor(&self, types: &[Type], head: Head, place: Place) -> String {
        let (mut text, case) = (self.analysis.show_head(head), self.hull(types, |other| other == head));
        if let Some(field) = place.field(0).filter(|_| head.fields() > 0) {
            let inner = self.clone().knowing(case.as_ref().map(|case| self.visible(case, None)));
            text += &format!(
                " of {}",
                inner.value(&self.analysis.parts(types, head, Part::Field(0)), field, case.as_ref(), None)
            );
        }
        match case.map(|case| self.news(&self.visible(&case, None))) {
            Some(condition) if !condition.iter().any(Vec::is_empty) => {
                format!("{text} when {}", show_formula(&condition, &|dim| self.name(dim, place, "v")))
            }
            _ => text,
        }
    }

    fn boolean(&self, types: &[Type], place: Place) -> String {
        let condition = |value| {
            self.hull(types, |head| head == Head::bool(value))
                .map(|case| self.news(&self.visible(&case, None)))
        };
        let show = |formula: &Formula| show_formula(formula, &|dim| self.name(dim, place, "v"));
        let says_nothing = |formula: &Formula| formula.iter().any(Vec::is_empty);
        match (condition(true), condition(false)) {
            (Some(yes), Some(no)) if says_nothing(&yes) && says_nothing(&no) => "bool".to_owned(),
            (Some(yes), Some(no)) => format!("{{v:bool | if v then {} else {}}}", show(&yes), show(&no)),
            (Some(_), None) => "{v:bool | v}".to_owned(),
            _ => "{v:bool | not v}".to_owned(),
        }
    }

    fn refined(&self, base: &str, refinement: &AnyElement, place: Place, own_name: &str) -> String {
        let mut formula = self.news(&self.visible(refinement, Some(place)));
        if let [only] = &mut formula[..] {
            only.retain(|constraint| constraint.expression.terms().iter().any(|term| term.0 == place.dim()));
            only.sort_by_key(|constraint| std::cmp::Reverse(constraint.expression.terms().len()));
        }
        if formula.iter().any(Vec::is_empty) {
            return base.to_owned();
        }
        format!("{{v:{base} | {}}}", show_formula(&formula, &|dim| self.name(dim, place, own_name)))
    }

    /// The refinement over what has a name here.
    fn visible(&self, refinement: &AnyElement, own: Option<Place>) -> AnyElement {
        let has_name = |place: Place| match place.root() {
            Root::Subject(_) => Some(place) == own || self.given_name(place).is_some(),
            _ => self.analysis.is_named(place),
        };
        self.analysis.refinements.domain.project(refinement, &|dim| has_name(Place::of(dim)))
    }

    /// The constraints that follow neither from what is known nor from one another.
    fn news(&self, refinement: &AnyElement) -> Formula {
        let domain = &self.analysis.refinements.domain;
        let mut formula = domain.constraints(refinement);
        for conjunction in &mut formula {
            // Most go by this quick test, which leaves few for the quadratic one.
            conjunction.retain(|constraint| !domain.entails(&self.known, constraint));
            for index in (0..conjunction.len()).rev() {
                if (self.is_late)() {
                    break;
                }
                let constraint = conjunction.remove(index);
                if !domain.entails(&domain.assume_all(&self.known, conjunction), &constraint) {
                    conjunction.insert(index, constraint);
                }
            }
        }
        formula
    }

    fn knowing(self, more: Option<AnyElement>) -> Self {
        let known =
            more.map_or(self.known.clone(), |more| self.analysis.refinements.domain.meet(&self.known, &more));
        Self { known, ..self }
    }

    fn name(&self, dim: Dim, own: Place, own_name: &str) -> String {
        let place = Place::of(dim);
        match self.given_name(place) {
            _ if place == own => own_name.to_owned(),
            Some(name) => name,
            None => self
                .analysis
                .show_place(place, self.analysis.names().top_level(), &|name| self.taken.contains(name)),
        }
    }

    /// A place by way of the nearest name that this type has given.
    fn given_name(&self, place: Place) -> Option<String> {
        let ((name, types), rest) =
            around(place).filter_map(|(whole, rest)| Some((self.names.get(&whole)?, rest))).last()?;
        let heads = self.analysis.heads(types);
        let is_sequence = heads.iter().any(|&head| head.is_list() || head == Head::Array);
        match self.analysis.read(types, &heads, name, &rest) {
            Reading::Plain => Some(with_fields(&measure(is_sequence, name.clone()), rest)),
            Reading::Named(name) => Some(name),
            Reading::Hidden => None,
        }
    }

    /// The next of `a` to `u`, `a1`, `a2`, … that the program does not use.
    fn fresh_name(&mut self) -> String {
        loop {
            let name =
                ('a'..='u').nth(self.letters).map_or_else(|| format!("a{}", self.letters - 20), String::from);
            self.letters += 1;
            if !self.analysis.names().is_used(&name) {
                return name;
            }
        }
    }

    fn subject(&self) -> Place {
        Root::Subject(self.level).into()
    }

    /// The join of the refinements of the chosen heads.
    fn hull(&self, types: &[Type], chosen: impl Fn(Head) -> bool) -> Option<AnyElement> {
        let (map, refinements) = (&self.analysis.map, &self.analysis.refinements);
        let cases = types.iter().flat_map(|&ty| map.cases(ty)).filter(|case| chosen(case.head));
        cases
            .map(|case| refinements.element(case.refinement).clone())
            .reduce(|a, b| refinements.domain.join(&a, &b))
    }
}

/// Parentheses around a function type.
fn parenthesised(text: &str) -> String {
    let mut depth = 0;
    let is_arrow = |(index, character): (usize, char)| {
        depth += i32::from("({[".contains(character)) - i32::from(")}]".contains(character));
        depth == 0 && text[index..].starts_with("->")
    };
    if text.char_indices().any(is_arrow) { format!("({text})") } else { text.to_owned() }
}
