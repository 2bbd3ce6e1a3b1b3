//! The parameters of `main`, and their preconditions.

use super::Resolver;
use super::environment::Meaning;
use crate::Error;
use crate::limits::{Depth, WIDTH};
use crate::load::Entry;
use crate::load::resolved::{Case, Id, Main, Name, Node, Parameter, Shape};
use crate::program::{Constructor, Former, Span};
use crate::syntax::tree::{Binding, Definition, Pattern, PatternKind, Precondition, Term, TermKind};

/// A pattern without the annotations and preconditions around it, and those preconditions.
fn unwrap(mut pattern: &Pattern) -> (&Pattern, Vec<&Precondition>) {
    let mut preconditions = Vec::new();
    loop {
        pattern = match &pattern.kind {
            PatternKind::Annotated(inner, _) => inner,
            PatternKind::Refined(inner, precondition) => {
                preconditions.insert(0, &**precondition);
                inner
            }
            _ => return (pattern, preconditions),
        };
    }
}

fn variable(pattern: &Pattern) -> Option<&str> {
    if let PatternKind::Variable(name) = &unwrap(pattern).0.kind { Some(name) } else { None }
}

/// The parameters before `=`, then those of each `fun`, then the first pattern of a `function`.
fn parameters(binding: &Binding) -> Vec<&Pattern> {
    let mut all: Vec<_> = binding.parameters.iter().collect();
    let mut body = &binding.value;
    loop {
        body = match &body.kind {
            TermKind::Annotated(inner, _) => inner,
            TermKind::Fun(more, inner) => {
                all.extend(more);
                inner
            }
            TermKind::Function(cases) => {
                all.extend(cases.first().map(|case| &case.pattern));
                return all;
            }
            _ => return all,
        };
    }
}

impl<'a> Resolver<'a> {
    /// The entry's name in the current module, and its binding, if `definition` has it.
    fn entry_in(&self, definition: &'a Definition) -> Option<(&'a str, &'a Binding)> {
        let name = self.entry.name().strip_prefix(&self.path).filter(|_| self.entry != Entry::None)?;
        Some((name, definition.bindings.iter().find(|binding| variable(&binding.pattern) == Some(name))?))
    }

    /// If `definition` defines `main`, reads its preconditions, in the scope that is before it.
    pub(super) fn note_main(&mut self, definition: &'a Definition, depth: Depth) -> Result<(), Error> {
        let Some((_, binding)) = self.entry_in(definition) else { return Ok(()) };
        let name = self.temporary(self.entry.name(), binding.pattern.span);
        let mut main = Main { name, parameters: Vec::new(), preconditions: Vec::new() };
        let mark = self.scope.values.mark();
        // Parameters such as `(a, b)`, which a condition has to take apart.
        let mut compound = Vec::new();
        self.preconditions.clear();
        self.needed_statements = 0;
        for source in parameters(binding) {
            if main.parameters.len() == WIDTH {
                return Err(Error::limit(source.span, "`main` has too many parameters", WIDTH, "parameters"));
            }
            if let PatternKind::Labelled(..) = source.kind {
                return Err(Error::unsupported(source.span, "labels on the parameters of `main`"));
            }
            let (bare, preconditions) = unwrap(source);
            self.preconditions.extend(&preconditions);
            let position = format!("input{}", main.parameters.len() + 1);
            let input = self.temporary(variable(source).unwrap_or(&position), bare.span);
            let pattern = self.open_pattern(source, depth)?;
            let hint = preconditions.first().and_then(|precondition| match precondition.sort.as_str() {
                "Bool" | "bool" => Some(Former::Bool),
                "Unit" | "unit" => Some(Former::Unit),
                _ => None,
            });
            match variable(source) {
                Some(text) => self.scope.values.bind(text, Meaning::Own(input)),
                None => compound.push(main.parameters.len()),
            }
            main.parameters.push(Parameter { input, pattern, hint });
            for precondition in preconditions {
                if let Some(condition) = self.condition(precondition, input, depth)? {
                    let condition =
                        compound.iter().fold(condition, |c, &index| self.inside(&main.parameters[index], c));
                    main.preconditions.push((self.needed_statements, condition));
                }
            }
        }
        self.scope.values.restore(mark);
        self.type_variables.clear();
        self.out.main = Some(main);
        Ok(())
    }

    /// The condition on `input`, unless it is trivial.
    fn condition(
        &mut self,
        precondition: &'a Precondition,
        input: Name,
        depth: Depth,
    ) -> Result<Option<Id>, Error> {
        let mark = self.scope.values.mark();
        self.scope.values.bind(&precondition.variable, Meaning::Own(input));
        let is_unit = |term: &'a Term| matches!(&term.kind, TermKind::Variable(word) if word == "unit" && self.own_value(word).is_none());
        let condition = match &precondition.condition.kind {
            TermKind::Bool(true) => None,
            TermKind::Variable(_) if is_unit(&precondition.condition) => None,
            TermKind::Infix(operator, left, right) if operator == "=" && is_unit(left) && is_unit(right) => {
                None
            }
            _ => Some(self.term(&precondition.condition, depth)?),
        };
        self.scope.values.restore(mark);
        Ok(condition)
    }

    /// `match input with pattern -> condition | _ -> true`, if a condition uses the pattern's variables.
    fn inside(&mut self, parameter: &Parameter, condition: Id) -> Id {
        if self.out.names_in(parameter.pattern).iter().all(|name| self.uses[name.0] == 0) {
            return condition;
        }
        let span = self.out[condition].span;
        let input = self.read(parameter.input, span);
        let anything = self.shape(Shape::Wildcard, span);
        let holds = self.node(Node::Construct(Constructor::Bool(true), vec![]), span);
        let cases = [(parameter.pattern, condition), (anything, holds)];
        self.node(
            Node::Match(input, cases.map(|(pattern, body)| Case { pattern, guard: None, body }).into()),
            span,
        )
    }

    /// Once `definition` is resolved, ties what [`Self::note_main`] read to the variable `main`.
    pub(super) fn link_main(&mut self, definition: &'a Definition) {
        let name = self.entry_in(definition).and_then(|(name, _)| self.own_value(name));
        if let (Some(main), Some(name)) = (&mut self.out.main, name) {
            main.name = name;
        }
    }

    /// `name` is the last `main`, which a pattern such as `main, _` may have bound without parameters.
    pub(super) fn settle_main(&mut self, name: Option<Name>) -> Result<(), Error> {
        if let (Entry::Named(text), None) = (self.entry, name) {
            let message = format!("the entry `{text}` is not defined at the top level");
            return Err(Error::typing(Span::default(), message));
        }
        let noted = self.out.main.take().filter(|main| Some(main.name) == name);
        let plain = name.map(|name| Main { name, parameters: Vec::new(), preconditions: Vec::new() });
        self.out.main = noted.or(plain).filter(|_| self.entry != Entry::None);
        Ok(())
    }
}
