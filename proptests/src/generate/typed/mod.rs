//! Programs that are well typed by construction: each term is made to fit a wanted type.
//!
//! This file makes the top level. Assertions are left as probes, to be written after a rehearsal.

mod calls;
mod comparisons;
mod data;
mod effects;
mod extended;
mod functions;
mod inputs;
mod library;
mod matches;
mod numbers;
mod patterns;
mod recursion;
mod scope;
mod sketch;
mod terms;
mod types;

use plumbline_semantics::syntax::tree::{
    ConstructorDeclaration, File, Item, ItemKind, Pattern, PatternKind, Term, TermKind, Type, TypeBody,
    TypeDeclaration,
};

use self::scope::Entry;
use self::types::{Ty, VARIANT};
use super::build::{call, definition, int, let_in, sequence};
use super::choices::Choices;
use super::focus::Focus;
use super::probes::Probes;
use super::{Construct, Constructs, Draft, Feature, Features, Mode, Settings, Size};

struct Generator<'a, 'data> {
    choices: Choices<'a, 'data>,
    features: Features,
    focus: Focus,
    mode: Mode,
    /// Whether a term now and then has the wrong type.
    slips: bool,
    /// Whether the program has several groups of definitions, each of which sees only some of the names.
    is_long: bool,
    is_sketch: bool,
    scope: Vec<Entry>,
    /// The constructors of the variant type, each with its field.
    shapes: Vec<(&'static str, Option<Ty>)>,
    /// The type that the program dwells on.
    theme: Option<Ty>,
    /// What the last array type held.
    cells: Option<Ty>,
    has_array_input: bool,
    /// Whether the exception `Stop` is declared.
    exception: bool,
    names: usize,
    type_variables: u32,
    probes: Probes,
    /// How many draws, writes and probes have been made.
    effects: usize,
    /// How many entries of the top level came before the first of those. A precondition may call them.
    pure: usize,
    constructs: Constructs,
    items: Vec<Item>,
    /// For each parameter of `main`, whether it counts the turns of a recursion.
    counts: Vec<bool>,
    extended: extended::State,
}

/// A program over `features`, which are those of `settings` that are on for this case.
pub(super) fn draft(
    choices: Choices,
    features: Features,
    focus: Focus,
    is_sketch: bool,
    settings: &Settings,
) -> Draft {
    let mut generator = Generator {
        choices,
        features,
        focus,
        mode: settings.mode,
        slips: settings.mode == Mode::Untyped,
        is_long: matches!(settings.size, Size::Lines(_)),
        is_sketch,
        scope: Vec::new(),
        shapes: Vec::new(),
        theme: None,
        cells: None,
        has_array_input: false,
        exception: false,
        names: 0,
        type_variables: 0,
        probes: Probes::default(),
        effects: 0,
        pure: 0,
        constructs: Constructs::default(),
        items: Vec::new(),
        counts: Vec::new(),
        extended: extended::State::new(settings.features),
    };
    generator.declarations();
    match settings.size {
        _ if is_sketch => generator.sketch(),
        Size::Nodes(nodes) => generator.small_program(nodes),
        Size::Lines(lines) => generator.long_program(lines, settings.features.basic()),
    }
    generator.move_into_modules();
    let Generator { items, probes, constructs, counts, .. } = generator;
    Draft { tree: File { items }, probes, constructs, counts }
}

impl Generator<'_, '_> {
    fn declarations(&mut self) {
        if self.sometimes(Feature::Records, 40) {
            self.record_type();
        }
        if self.has(Feature::Variants) {
            self.variant_type();
        }
        self.extended_declarations();
        if self.focus == Focus::Type {
            let theme = self.nested_type(3);
            // What is special to an array shows only where it has two names.
            if self.holds_array(&theme) && self.choices.chance(70) {
                self.focus = Focus::Aliases;
            }
            self.theme = Some(theme);
        }
        if self.focus == Focus::Stages && self.sometimes(Feature::Currying, 35) {
            // Functions of one type differ in how many parameters they take at once, and so must meet.
            let arrows = self.choices.between(2, 4);
            self.theme = Some((0..arrows).fold(Ty::Int, |result, _| Ty::Int.to(result)));
        }
        if self.has(Feature::Handlers) || self.sometimes(Feature::Exceptions, 50) {
            self.exception = true;
            let stop = ConstructorDeclaration { name: "Stop".to_owned(), fields: vec![Ty::Int.written()] };
            self.items.push(ItemKind::Exception(stop).into());
        }
    }

    /// A declared variant type, or a name for an instance of `result`.
    fn variant_type(&mut self) {
        let field = |generator: &mut Self| {
            let depth = usize::from(generator.choices.chance(generator.stress(Focus::Type, 30, 60)));
            let ty = if generator.focus == Focus::Type {
                generator.nested_type(depth)
            } else {
                generator.any_type(depth)
            };
            Some(ty).filter(Ty::is_comparable).unwrap_or(Ty::Int)
        };
        let body = if self.mode == Mode::Typed && self.choices.chance(10) {
            let fields = [(); 2].map(|()| field(self));
            let alias = Type::named("result", fields.iter().map(Ty::written).collect());
            self.shapes = ["Ok", "Error"].into_iter().zip(fields.map(Some)).collect();
            TypeBody::Alias(alias)
        } else {
            let count = self.choices.pick(&[2, 3, 3, 3, 4, 4, 5, 1]) + self.stress(Focus::Width, 0, 4);
            let shapes =
                ["A", "B", "C", "D", "E", "F", "G", "H", "I"][..count].iter().map(|&name| {
                    match self.choices.below(7) {
                        plain if plain < self.stress(Focus::Type, 3, 1) => (name, None),
                        3 => (name, Some(Ty::Int.pair(field(self)))),
                        _ => (name, Some(field(self))),
                    }
                });
            self.shapes = shapes.collect();
            let constructors = self.shapes.iter().map(|(name, field)| {
                let fields = match field {
                    Some(Ty::Tuple(parts)) => parts.iter().map(Ty::written).collect(),
                    _ => field.iter().map(Ty::written).collect(),
                };
                ConstructorDeclaration { name: (*name).to_owned(), fields }
            });
            TypeBody::Variant(constructors.collect())
        };
        let declaration = TypeDeclaration { name: VARIANT.to_owned(), parameters: vec![], body };
        self.items.push(ItemKind::Type(vec![declaration]).into());
    }

    fn small_program(&mut self, nodes: usize) {
        // Uses of variables, guards and assertions add twice as much again to the size asked of a term, and data more.
        let nodes = if matches!(self.focus, Focus::None | Focus::Relations) { nodes } else { nodes * 2 / 3 };
        let nodes = if self.is_extended() { nodes * 2 / 3 } else { nodes };
        let size = self.choices.between(nodes / 5, nodes * 3 / 8);
        // What a program dwells on gets more room in `main`, where it meets the inputs.
        let in_main = self.focus != Focus::None && self.choices.chance(50);
        // However small the program, what it dwells on mostly gets a function to pass through.
        let least = if self.focus != Focus::None && self.choices.chance(60) { 5 } else { 0 };
        let used = self.definitions(least.max(if in_main { size / 4 } else { size * 3 / 5 }));
        let size = size.saturating_sub(used).max(3);
        let result = match self.choices.below(10) {
            _ if self.mode == Mode::Refuted => Ty::Unit,
            _ if !self.has(Feature::Assertions) && self.choices.chance(80) => Ty::Int,
            0..=6 => Ty::Int,
            7 | 8 => Ty::Unit,
            _ => Some(self.any_type(2)).filter(Ty::is_comparable).unwrap_or(Ty::Int),
        };
        if self.mode != Mode::Refuted && self.choices.chance(4) {
            let body = self.entry_point(self.scope.len(), &result, size);
            let item =
                match self.choices.pick(&[Some(Pattern::default()), Some(Pattern::variable("main")), None]) {
                    Some(pattern) => ItemKind::Let(definition(pattern, vec![], body)),
                    None => ItemKind::Term(body),
                };
            self.items.push(item.into());
            return;
        }
        self.main(result, |generator, start, ty| generator.entry_point(start, ty, size));
    }

    /// Defines `main`. `body` is told where its parameters start in the scope, and which type to give.
    fn main(&mut self, result: Ty, body: impl FnOnce(&mut Self, usize, &Ty) -> Term) {
        let start = self.scope.len();
        let (parameters, earlier_probes) = (self.inputs(), self.probes.len());
        // The function that `main` gives takes a further input.
        let is_curried = self.mode == Mode::Typed
            && self.has(Feature::HigherOrder)
            && self.sometimes(Feature::Currying, 8);
        let result = if is_curried { Ty::Int.to(result) } else { result };
        let body = self.after_extended_values(&result, |generator| body(generator, start, &result));
        // An input that may hold an array of the top level is used once more, mostly to be written.
        for index in start..self.scope.len() {
            if self.focus == Focus::Aliases
                && self.holds_array(&self.scope[index].ty)
                && self.has_namesake(index)
            {
                self.scope[index].uses = 0;
            }
        }
        let mut body = self.close(start, &result, body);
        // Whatever was written under another name, the arrays of the top level are read last.
        for index in (0..start).filter(|_| !is_curried) {
            if matches!(self.scope[index].ty, Ty::Array(_))
                && self.scope[index].is_variable()
                && self.focus == Focus::Aliases
            {
                self.scope[index].uses = 0;
                body = self.ensure_use(index, &result, body);
            }
        }
        if self.has(Feature::Assertions) && self.probes.len() == earlier_probes && result != Ty::Unit {
            body = self.with_claim(body, &result);
        }
        if is_curried {
            body = TermKind::Annotated(Box::new(body), result.written()).into();
        }
        self.items.push(ItemKind::Let(definition(Pattern::variable("main"), parameters, body)).into());
    }

    /// `let x = value in assert (…); x`, where the assertion is about `x`.
    fn with_claim(&mut self, value: Term, ty: &Ty) -> Term {
        let (start, name) = (self.scope.len(), self.bind(ty));
        let mut result = Term::variable(&name);
        if *ty == Ty::Int {
            result = sequence(self.probe(result.clone()), result);
            self.mention(start);
        }
        let result = self.close(start, ty, result);
        let_in(Pattern::variable(name), value, result)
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
        let mut used = self.extended_definitions();
        if self.wants_array() && self.choices.chance(55) {
            let ty = self.array_type();
            self.top_level_value(&ty);
        }
        while used + 5 <= size {
            if self.choices.chance(self.stress(Focus::Aliases, 12, 30)) {
                let ty = self.value_type();
                self.top_level_value(&ty);
                used += 3;
            } else if self.mode != Mode::Refuted && self.choices.chance(self.stress(Focus::Effects, 5, 25)) {
                self.top_level_effect();
                used += 3;
            } else {
                let part = self.choices.between(8, 18).min(size - used + 3);
                let function = self.function(part);
                self.items.push(ItemKind::Let(function).into());
                used += part;
            }
            if self.effects == 0 {
                self.pure = self.scope.len();
            }
        }
        if used > 0 && self.mode != Mode::Refuted && self.choices.chance(self.stress(Focus::Effects, 4, 20)) {
            self.top_level_effect();
        }
        used
    }

    fn top_level_value(&mut self, ty: &Ty) {
        let value = self.term(ty, 2);
        let pattern = self.binder_of(&value, ty);
        self.items.push(ItemKind::Let(definition(pattern, vec![], value)).into());
    }

    /// An effect, or a call whose result is kept.
    fn top_level_effect(&mut self) {
        self.note(Construct::TopLevelEffect);
        let (value, ty) = match self.find(|entry| entry.arity.is_some()).filter(|_| self.choices.chance(50)) {
            Some(index) => self.saturate(index, 3),
            None => (self.effect(4), Ty::Unit),
        };
        let item = match ty == Ty::Unit && self.choices.chance(25) {
            true => ItemKind::Term(value),
            false => ItemKind::Let(definition(self.binder_of(&value, &ty), vec![], value)),
        };
        self.items.push(item.into());
    }

    /// Whether the program dwells on something that takes an array, and has none in scope.
    fn wants_array(&self) -> bool {
        matches!(self.focus, Focus::Aliases | Focus::Effects)
            && self.has(Feature::Arrays)
            && !self.scope.iter().any(|entry| matches!(entry.ty, Ty::Array(_)))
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
            () if self.has(Feature::Extremes) || self.focus == Focus::Relations => 60,
            () if self.has(Feature::Divide) || self.has(Feature::Multiply) => 20,
            () => 8,
        });
        let bounds = if bounded { self.bounds() } else { vec![] };
        let made = match self.theme.clone() {
            Some(theme) if self.choices.chance(60) => Some((self.term(&theme, 4), theme)),
            _ if self.wants_array() => {
                let array = self.array_type();
                Some((self.direct(&array, 0), array))
            }
            _ => None,
        };
        let body = match made {
            Some(made) => self.bind_in(made, ty, |generator| generator.calls_then_term(&calls, ty, size)),
            None => self.calls_then_term(&calls, ty, size),
        };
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
}
