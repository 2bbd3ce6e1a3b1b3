//! Programs that are well typed by construction: each term is made to fit a wanted type.
//!
//! This file makes the top level. Assertions are left as probes, to be written after a rehearsal.

mod calls;
mod data;
mod functions;
mod library;
mod matches;
mod numbers;
mod scope;
mod terms;
mod types;

use plumbline_semantics::syntax::{
    ConstructorDeclaration, File, Item, ItemKind, Pattern, PatternKind, Precondition, Term, TermKind,
    TypeBody, TypeDeclaration,
};

use self::scope::Entry;
use self::types::{Ty, VARIANT};
use super::build::{call, definition, int, let_in};
use super::choices::Choices;
use super::probes::Probes;
use super::{Construct, Constructs, Draft, Feature, Features, Mode, Settings, Size};

struct Generator<'a, 'data> {
    choices: Choices<'a, 'data>,
    features: Features,
    mode: Mode,
    /// Whether a term now and then has the wrong type.
    slips: bool,
    scope: Vec<Entry>,
    /// The constructors of the variant type, each with its field.
    shapes: Vec<(&'static str, Option<Ty>)>,
    /// Whether the exception `Stop` is declared.
    exception: bool,
    names: usize,
    type_variables: u32,
    probes: Probes,
    constructs: Constructs,
    items: Vec<Item>,
    /// For each parameter of `main`, whether it counts the turns of a recursion.
    counts: Vec<bool>,
}

/// A program over `features`, which are those of `settings` that are on for this case.
pub(super) fn draft(choices: Choices, features: Features, settings: &Settings) -> Draft {
    let mut generator = Generator {
        choices,
        features,
        mode: settings.mode,
        slips: settings.mode == Mode::Untyped,
        scope: Vec::new(),
        shapes: Vec::new(),
        exception: false,
        names: 0,
        type_variables: 0,
        probes: Probes::default(),
        constructs: Constructs::default(),
        items: Vec::new(),
        counts: Vec::new(),
    };
    generator.declarations();
    match settings.size {
        Size::Nodes(nodes) => generator.small_program(nodes),
        Size::Lines(lines) => generator.long_program(lines, settings.features),
    }
    let Generator { items, probes, constructs, counts, .. } = generator;
    Draft { tree: File { items }, probes, constructs, counts }
}

impl Generator<'_, '_> {
    fn declarations(&mut self) {
        if self.has(Feature::Variants) {
            for name in &["A", "B", "C"][..self.choices.between(2, 3)] {
                let field = match self.choices.below(5) {
                    0 | 1 => None,
                    2 => Some(Ty::Int.pair(self.any_type(0))),
                    _ => Some(self.any_type(0)),
                };
                self.shapes.push((name, field));
            }
            let constructors = self.shapes.iter().map(|(name, field)| {
                let fields = match field {
                    Some(Ty::Tuple(parts)) => parts.iter().map(Ty::written).collect(),
                    _ => field.iter().map(Ty::written).collect(),
                };
                ConstructorDeclaration { name: (*name).to_owned(), fields }
            });
            let body = TypeBody::Variant(constructors.collect());
            let declaration = TypeDeclaration { name: VARIANT.to_owned(), parameters: vec![], body };
            self.items.push(ItemKind::Type(vec![declaration]).into());
        }
        if self.sometimes(Feature::Exceptions, 50) {
            self.exception = true;
            let stop = ConstructorDeclaration { name: "Stop".to_owned(), fields: vec![Ty::Int.written()] };
            self.items.push(ItemKind::Exception(stop).into());
        }
    }

    fn small_program(&mut self, nodes: usize) {
        // Uses of variables, guards and assertions add twice as much again to the size asked of a term.
        let size = self.choices.between(nodes / 4, nodes * 4 / 9);
        let used = self.definitions(size * 3 / 5);
        let size = size.saturating_sub(used).max(3);
        let result = match self.choices.below(10) {
            _ if self.mode == Mode::Refuted => Ty::Unit,
            0..=4 => Ty::Int,
            5..=8 => Ty::Unit,
            _ => Some(self.any_type(2)).filter(Ty::is_comparable).unwrap_or(Ty::Int),
        };
        if self.mode != Mode::Refuted && self.choices.chance(4) {
            let body = self.entry_point(self.scope.len(), &result, size);
            self.items.push(ItemKind::Let(definition(Pattern::default(), vec![], body)).into());
            return;
        }
        let start = self.scope.len();
        let count =
            self.choices.pick(if self.has(Feature::Extremes) { &[2, 3, 3, 3] } else { &[1, 2, 2, 3] });
        let parameters = (0..count).map(|_| self.input()).collect();
        let body = self.entry_point(start, &result, size);
        let body = self.close(start, &result, body);
        self.items.push(ItemKind::Let(definition(Pattern::variable("main"), parameters, body)).into());
    }

    /// Groups of definitions, each with its own features and one function that drives it. `main`
    /// calls the drivers, so the length of a run grows in step with that of the program.
    fn long_program(&mut self, lines: usize, allowed: Features) {
        let allowed = allowed.harmless();
        let (mut written, mut drivers, mut shared) = (0, Vec::new(), Vec::new());
        while written + drivers.len() + 2 < lines || drivers.is_empty() {
            self.features = allowed.swarm(&mut self.choices);
            let earlier = if shared.is_empty() || self.choices.chance(40) { 0 } else { 2 };
            self.scope = (0..earlier).map(|_| self.choices.pick(&shared)).collect();
            let first = self.items.len();
            self.definitions(40);
            if earlier == 0 {
                let functions = self.scope.iter().filter(|entry| entry.arity.is_some());
                let own = functions.filter(|entry| entry.most_uses == usize::MAX);
                shared.extend(own.map(|entry| Entry { uses: 1, ..entry.clone() }));
            }
            let (start, name) = (self.scope.len(), self.fresh('g'));
            let parameters = vec![self.binder(&Ty::Count), self.binder(&Ty::Int)];
            let body = self.entry_point(start, &Ty::Int, 16);
            let body = self.close(start, &Ty::Int, body);
            self.items.push(ItemKind::Let(definition(Pattern::variable(&name), parameters, body)).into());
            written += File { items: self.items[first..].to_vec() }.to_string().lines().count();
            drivers.push(name);
        }
        self.counts = vec![true, false];
        let arguments = || vec![Term::variable("n"), Term::variable("x")];
        let calls = drivers.iter().rev().map(|name| call(name, arguments()));
        let body = calls.reduce(|rest, call| let_in(Pattern::default(), call, rest));
        let annotated =
            |name| PatternKind::Annotated(Box::new(Pattern::variable(name)), Ty::Int.written()).into();
        let main = definition(
            Pattern::variable("main"),
            vec![annotated("n"), annotated("x")],
            body.unwrap_or(int(0)),
        );
        self.items.push(ItemKind::Let(main).into());
    }

    /// Top-level definitions of about `size` in all. Returns the size that they took.
    fn definitions(&mut self, size: usize) -> usize {
        self.open_library();
        let mut used = 0;
        while used + 5 <= size {
            if self.choices.chance(10) {
                let ty = self.any_type(1);
                let value = self.term(&ty, 2);
                let pattern = self.binder(&ty);
                self.items.push(ItemKind::Let(definition(pattern, vec![], value)).into());
                used += 3;
            } else {
                let part = self.choices.between(8, 18).min(size - used + 3);
                let function = self.function(part);
                self.items.push(ItemKind::Let(function).into());
                used += part;
            }
        }
        used
    }

    /// A body that uses each entry before `end` that nothing has used, and calls some of them twice.
    fn entry_point(&mut self, end: usize, ty: &Ty, size: usize) -> Term {
        let mut calls = Vec::new();
        for (index, entry) in self.scope[..end].iter().enumerate().filter(|(_, entry)| entry.arity.is_some())
        {
            let twice = self.choices.chance(if entry.generic.is_empty() { 22 } else { 75 });
            let wanted = (1 + usize::from(twice)).min(entry.most_uses);
            calls.extend(std::iter::repeat_n(index, wanted.saturating_sub(entry.uses)));
        }
        let bounded = self.choices.chance(match () {
            () if self.has(Feature::Extremes) => 60,
            () if self.has(Feature::Divide) || self.has(Feature::Multiply) => 20,
            () => 8,
        });
        let bounds = if bounded { self.bounds() } else { vec![] };
        let body = self.calls_then_term(&calls, ty, size);
        let body = (0..end).fold(body, |body, index| self.ensure_use(index, ty, body));
        self.under(bounds, body, ty)
    }

    fn calls_then_term(&mut self, calls: &[usize], ty: &Ty, size: usize) -> Term {
        let Some((&index, rest)) = calls.split_first() else { return self.term(ty, size.max(4)) };
        let arrays = self.scope[index].ty.results().find_map(|ty| match ty {
            Ty::Function(parameter, _) if matches!(**parameter, Ty::Array(_)) => Some((**parameter).clone()),
            _ => None,
        });
        if let Some(array) = arrays
            && self.demand(|entry| entry.is_variable() && entry.ty == array) == 0
        {
            let made = (self.direct(&array, 0), array);
            return self
                .bind_in(made, ty, |generator| generator.calls_then_term(calls, ty, size.saturating_sub(3)));
        }
        let call_size = self.choices.between(2, 7);
        let result = self.result_of(index, call_size);
        self.bind_in(result, ty, |generator| {
            generator.calls_then_term(rest, ty, size.saturating_sub(call_size))
        })
    }

    /// A parameter of `main`.
    fn input(&mut self) -> Pattern {
        let ty = match self.choices.below(10) {
            0 | 1 if self.mode == Mode::Typed && !self.counts.is_empty() => self.any_type(2),
            0..=2 if !self.counts.is_empty() => Ty::Int,
            _ if self.counts.is_empty() || self.choices.chance(40) => Ty::Count,
            _ => Ty::Int,
        };
        let ty = if ty.is_comparable() { ty } else { Ty::Int };
        let earlier = self.scope.last().filter(|entry| !self.counts.is_empty() && entry.ty.is_integer());
        let earlier = earlier.map(|entry| Term::variable(&entry.name));
        self.counts.push(ty == Ty::Count);
        let pattern =
            PatternKind::Annotated(Box::new(Pattern::variable(self.bind(&ty))), ty.written()).into();
        let compared = |operator, bound| Term::infix(operator, Term::variable("v"), bound);
        let condition = if ty.is_integer() && self.sometimes(Feature::Preconditions, 65) {
            self.note(Construct::Precondition);
            match (self.choices.below(4), earlier) {
                (0 | 1, Some(earlier)) => compared(self.choices.pick(&[">=", "<=", "<", ">", "="]), earlier),
                (2, _) => Term::infix("&&", compared(">=", int(-3)), compared("<=", int(5))),
                _ => compared(self.choices.pick(&[">", ">="]), int(0)),
            }
        } else if self.mode == Mode::Refuted {
            TermKind::Bool(true).into()
        } else {
            return pattern;
        };
        let precondition = Precondition { variable: "v".to_owned(), sort: "Int".to_owned(), condition };
        PatternKind::Refined(Box::new(pattern), Box::new(precondition)).into()
    }
}
