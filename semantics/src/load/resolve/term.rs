//! Expressions.

use super::Resolver;
use super::declaration::Built;
use super::environment::Meaning;
use super::handler::has_handler;
use super::library::Callee;
use crate::Error;
use crate::limits::Depth;
use crate::load::Need;
use crate::load::resolved::{Case, Id, Name, Node, Shape, Statement, Written};
use crate::program::{Comparison, Constructor, FailureKind, Former, Operator, Span, Variant};
use crate::syntax::tree::{self, Term, TermKind, string_bytes};

impl<'a> Resolver<'a> {
    pub(super) fn term(&mut self, term: &'a Term, depth: Depth) -> Result<Id, Error> {
        let span = term.span;
        let depth = self.descend(depth, span)?;
        self.enter(term);
        let node = match &term.kind {
            TermKind::Variable(name) => return self.variable(name, span, depth),
            TermKind::Apply(function, arguments) => {
                return self.call(Callee::of(function), &Vec::from_iter(arguments), span, depth);
            }
            TermKind::Infix(operator, left, right)
                if self.library_use.is_some() && matches!(&**operator, "+!" | "*!" | "/!") =>
            {
                let sum = self.call(Callee::Named(&operator[..1], span), &[left, right], span, depth)?;
                self.out.loop_steps.push(sum);
                return Ok(sum);
            }
            TermKind::Infix(operator, left, right) if operator != "::" => {
                return self.call(Callee::Named(operator, span), &[left, right], span, depth);
            }
            TermKind::Prefix(operator, operand) => {
                return self.call(Callee::Named(operator, span), &[operand], span, depth);
            }
            TermKind::Character { string, index } => {
                return self.call(Callee::Named("String.get", span), &[string, index], span, depth);
            }
            TermKind::Get { .. } | TermKind::Set { .. } | TermKind::Negate(_)
                if let Some(name) = self.redefined(term) =>
            {
                return self.call(Callee::Named(name, span), &term.children(), span, depth);
            }
            TermKind::Open(path, inner) => {
                let mark = self.scope.mark();
                self.open(&*self.module_at(path, span)?, span)?;
                let inner = self.term(inner, depth)?;
                self.scope.restore(mark);
                Ok(Node::Block(Vec::new(), inner))
            }
            TermKind::Try(body, cases) => self.handling(body, cases, false, span, depth),
            TermKind::Match(body, cases) if has_handler(cases) => {
                self.handling(body, cases, true, span, depth)
            }
            TermKind::Labelled(..) => Err(Error::syntax(span, "only an argument can have a label")),
            TermKind::Fun(parameters, body) => return self.function(parameters, None, body, span, depth),
            TermKind::Function(cases) => self.matching_function(cases, span, depth),
            TermKind::Match(scrutinee, cases) => self.matching(scrutinee, cases, depth),
            TermKind::Let(..) | TermKind::Sequence(..) => self.block(term, depth),
            TermKind::For { variable, first, downward, last, body } => {
                self.for_loop(variable, [first, last, body], *downward, span, depth)
            }
            _ => self.terms(&term.children(), depth).and_then(|parts| self.compose(term, parts, depth)),
        }?;
        Ok(self.node(node, span))
    }

    /// The function that OCaml reads a form as, if the program has given that name another meaning.
    fn redefined(&self, term: &Term) -> Option<&'static str> {
        let name = match &term.kind {
            TermKind::Get { .. } => "Array.get",
            TermKind::Set { .. } => "Array.set",
            TermKind::Negate(operand) if !matches!(operand.kind, TermKind::Integer(_)) => "~-",
            _ => return None,
        };
        (self.library_name(name) != Some(name)).then_some(name)
    }

    /// A copy of library code is part of a message if its use is.
    fn enter(&mut self, term: &Term) {
        if self.library_use.is_none() {
            self.in_message = self.messages.contains(&std::ptr::from_ref(term));
        }
    }

    pub(super) fn terms(&mut self, terms: &[&'a Term], depth: Depth) -> Result<Vec<Id>, Error> {
        let mut ids = Vec::with_capacity(terms.len());
        for term in terms {
            ids.push(self.term(term, depth)?);
        }
        Ok(ids)
    }

    /// A form that binds no variable, from its resolved `parts`.
    fn compose(&mut self, term: &'a Term, parts: Vec<Id>, depth: Depth) -> Result<Node, Error> {
        let span = term.span;
        self.enter(term);
        Ok(match &term.kind {
            TermKind::Bool(value) => Node::Construct(Constructor::Bool(*value), parts),
            TermKind::Integer(value) => Node::Integer(value.clone()),
            TermKind::String(text) => {
                self.note_literal(text, span);
                self.string(|| string_bytes(text, span), span, depth)?
            }
            TermKind::Char(code) => {
                let character = self.library_variant("Internal.Char", span, depth)?;
                Node::Construct(
                    Constructor::Variant(character),
                    vec![self.node(Node::Integer((*code).into()), span)],
                )
            }
            TermKind::Record { base, fields } => {
                let names = Vec::from_iter(fields.iter().map(|field| field.0.as_str()));
                let fields = self.fields(&names, base.is_none(), span, depth)?;
                Node::Record(fields, base.as_ref().map(|_| parts[0]), parts[base.iter().len()..].to_vec())
            }
            TermKind::Field(_, name) => Node::Field(self.fields(&[name], false, span, depth)?, parts[0]),
            TermKind::SetField(_, name, _) => {
                Node::SetField(self.fields(&[name], false, span, depth)?, parts[0], parts[1])
            }
            TermKind::Construct(name, field) => self.construct(name, field.as_deref(), parts, span, depth)?,
            TermKind::Tuple(_) => Node::Construct(Constructor::Tuple(parts.len() as u32), parts),
            TermKind::List(_) => Node::List(parts),
            TermKind::Array(_) => Node::Array(parts),
            TermKind::Infix(..) => Node::Construct(Constructor::Cons, parts),
            TermKind::Negate(_) => Node::Primitive(Operator::Negate, parts),
            TermKind::Get { .. } => Node::Primitive(Operator::ArrayGet, parts),
            TermKind::Set { .. } => Node::Primitive(Operator::ArraySet, parts),
            TermKind::If(_, _, Some(_)) => Node::If(parts[0], parts[1], parts[2]),
            TermKind::If(_, _, None) => {
                Node::If(parts[0], self.annotated(parts[1], Former::Unit), self.unit(span))
            }
            TermKind::Assert(condition) if condition.kind == TermKind::Bool(false) => {
                Node::Fail(FailureKind::Assertion)
            }
            TermKind::Assert(_) => Node::Assert(parts[0]),
            TermKind::Annotated(_, annotation) => {
                Node::Annotated(parts[0], self.written(annotation, None, depth)?)
            }
            TermKind::While(..) => {
                let parameter = self.temporary("_", span);
                let units = [self.unit(span), self.unit(span)];
                Node::Block(Vec::new(), self.repetition(parameter, units, parts[0], parts[1], span))
            }
            _ => Node::Construct(Constructor::Unit, parts),
        })
    }

    pub(super) fn unit(&mut self, span: Span) -> Id {
        self.node(Node::Construct(Constructor::Unit, vec![]), span)
    }

    /// A string literal, whose `bytes` are read only if the program looks at strings.
    pub(super) fn string(
        &mut self,
        bytes: impl FnOnce() -> Result<Vec<u8>, Error>,
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        if !self.needs.has(Need::Strings) {
            return self.opaque("string", None, span);
        }
        self.library_variant("Internal.Text", span, depth)?;
        bytes().map(Node::Text)
    }

    pub(super) fn note_literal(&mut self, text: &str, span: Span) {
        let has_line_ending = text.match_indices('\n').any(|(at, _)| !text[..at].ends_with('\\'));
        if self.needs.has(Need::Strings) && (has_line_ending || !text.is_ascii()) {
            self.out.fragile_strings.push(span);
        }
    }

    /// What `Assert_failure` and `Match_failure` hold depends on the name of the file.
    pub(super) fn refuse_place(&self, variant: Variant, span: Span) -> Result<(), Error> {
        match self.out.exceptions {
            Some(it) if [it.assertion, it.matching].contains(&variant) => Err(Error::unsupported(
                span,
                "arguments of `Assert_failure` and `Match_failure` other than `_`",
            )),
            _ => Ok(()),
        }
    }

    /// Types show that a string or an exception is never looked at. Without them, it must be written
    /// in the place where it is raised or printed.
    pub(super) fn opaque(&self, of_type: &'static str, field: Option<Id>, span: Span) -> Result<Node, Error> {
        if !self.typed && !self.in_message {
            let things = "without types, strings and exceptions that are not directly printed or raised";
            return Err(Error::unsupported(self.place(span), things));
        }
        Ok(Node::Opaque(of_type, field))
    }

    fn construct(
        &mut self,
        name: &'a str,
        field: Option<&Term>,
        parts: Vec<Id>,
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        let fits = |count| match field.map(|field| &field.kind) {
            None => count == 0,
            Some(TermKind::Tuple(parts)) => count == 1 || count == parts.len(),
            Some(_) => count == 1,
        };
        match self.constructor(name, span, fits, depth)? {
            Built::Variant(variant) => self
                .refuse_place(variant, span)
                .map(|()| Node::Construct(Constructor::Variant(variant), parts)),
            Built::Exception(_)
                if matches!(name, "Assert_failure" | "Match_failure")
                    && self.own_meanings(name, span, |it| &it.constructors)?.is_empty() =>
            {
                self.require(Need::Exceptions, span, "places of failures").map(|()| Node::Never)
            }
            Built::Exception(written) => {
                let field = written.map(|written| self.node(Node::Annotated(parts[0], written), span));
                self.opaque("exn", field, span)
            }
        }
    }

    fn cases(&mut self, cases: &'a [tree::Case], depth: Depth) -> Result<Vec<Case>, Error> {
        cases.iter().map(|case| self.case(case, depth)).collect()
    }

    pub(super) fn case(&mut self, case: &'a tree::Case, depth: Depth) -> Result<Case, Error> {
        let mark = self.scope.values.mark();
        let pattern = self.open_pattern(&case.pattern, depth)?;
        let guard = case.guard.as_ref().map(|guard| self.term(guard, depth)).transpose()?;
        let body = self.term(&case.body, depth)?;
        self.scope.values.restore(mark);
        Ok(Case { pattern, guard, body })
    }

    fn matching(
        &mut self,
        scrutinee: &'a Term,
        cases: &'a [tree::Case],
        depth: Depth,
    ) -> Result<Node, Error> {
        Ok(Node::Match(self.term(scrutinee, depth)?, self.cases(cases, depth)?))
    }

    fn matching_function(
        &mut self,
        cases: &'a [tree::Case],
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        let cases = self.cases(cases, depth)?;
        if let [Case { pattern, guard: None, body }] = cases[..] {
            return Ok(Node::Function(pattern, body));
        }
        let argument = self.temporary("argument", span);
        let scrutinee = self.read(argument, span);
        Ok(Node::Function(self.out.binder(argument), self.node(Node::Match(scrutinee, cases), span)))
    }

    /// The bounds are evaluated once, the first before the last.
    fn for_loop(
        &mut self,
        variable: &'a str,
        [first, last, body]: [&'a Term; 3],
        downward: bool,
        span: Span,
        depth: Depth,
    ) -> Result<Node, Error> {
        let mut statements = Vec::new();
        let first = self.loop_bound("first", first, &mut statements, depth)?;
        let last = self.loop_bound("last", last, &mut statements, depth)?;
        let counter = self.name(variable, span);
        self.out.names[counter.0].from_source &= variable != "_";
        let (comparison, step) = match downward {
            true => (Comparison::GreaterEqual, Operator::Subtract),
            false => (Comparison::LessEqual, Operator::Add),
        };
        let operands = vec![self.read(counter, span), last];
        let condition = self.node(Node::Primitive(Operator::Compare(comparison), operands), span);
        let operands = vec![self.read(counter, span), self.node(Node::Integer(1.into()), span)];
        let next = self.node(Node::Primitive(step, operands), span);
        self.out.loop_steps.push(next);
        let mark = self.scope.values.mark();
        self.scope.values.bind(variable, Meaning::Own(counter));
        let body = self.term(body, depth)?;
        self.scope.values.restore(mark);
        Ok(Node::Block(statements, self.repetition(counter, [first, next], condition, body, span)))
    }

    /// A literal or a variable with the value of `bound`.
    fn loop_bound(
        &mut self,
        hint: &str,
        bound: &'a Term,
        statements: &mut Vec<Statement>,
        depth: Depth,
    ) -> Result<Id, Error> {
        let value = self.term(bound, depth)?;
        let value = self.annotated(value, Former::Int);
        if matches!(self.out.bare(value), Node::Integer(_) | Node::Variable(_)) {
            return Ok(value);
        }
        let name = self.temporary(hint, bound.span);
        statements.push(self.out.naming(name, value));
        Ok(self.read(name, bound.span))
    }

    /// `let rec loop parameter = if condition then (body; loop next) in loop first`.
    fn repetition(
        &mut self,
        parameter: Name,
        [first, next]: [Id; 2],
        condition: Id,
        body: Id,
        span: Span,
    ) -> Id {
        let name = self.temporary("loop", span);
        let [start, again] = [first, next].map(|argument| {
            let function = self.read(name, span);
            self.node(Node::Apply(function, vec![argument]), span)
        });
        let turn = self.node(Node::Block(vec![Statement::Effect(body)], again), span);
        let done = self.unit(span);
        let choice = self.node(Node::If(condition, turn, done), span);
        let mut pattern = self.out.binder(parameter);
        if matches!(self.out[next].form, Node::Primitive(..)) {
            pattern = self.shape(Shape::Annotated(pattern, Written::simple(Former::Int)), span);
        }
        let function = self.node(Node::Function(pattern, choice), span);
        self.out.loops.insert(function);
        let group = Statement::Rec(vec![(self.out.binder(name), function)]);
        self.node(Node::Block(vec![group], start), span)
    }
}
