//! Handlers. Code whose failure may be caught gives an *outcome*: `Returned value`, or `Raised (site, exception)`.
//! Any other failure stays as it is. An outcome that nothing has caught goes to the function `uncaught`, which
//! fails with the kind and at the place of its site.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use super::guards::upper_limit;
use super::raising::{Kinds, Raising};
use super::rewrite::{Source, Special};
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Case, Exceptions, Id, Node, Shape};
use crate::program::{Arm, Constructor, Declared, Expr, FailureKind, Label, Operator, Span, Var, Variant};

/// What becomes of an exception.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    /// Nothing can catch it, and a value is given as it is.
    Plain,
    /// Both are given as an outcome.
    Outcome,
    /// As [`Mode::Plain`], but `exit n` is the program's value.
    Whole,
}

struct Pass<'p, 'a> {
    out: &'p mut Lowering<'a>,
    source: Source,
    raising: Raising,
    exceptions: Exceptions,
    returned: Constructor,
    raised: Constructor,
    /// The constructor for each failure that may be caught.
    sites: FxHashMap<Label, Variant>,
    uncaught: Var,
    /// The pair that each handler has received.
    caught: FxHashMap<Label, Var>,
}

impl Lowering<'_> {
    pub(super) fn exit(&self) -> Option<Variant> {
        let constructors =
            &self.resolved.variant_types[self.resolved.exceptions?.family as usize].constructors;
        constructors.iter().find(|it| it.0 == "exit").map(|it| it.1)
    }

    /// The stand-in for a handler.
    pub(super) fn handler(
        &mut self,
        id: Id,
        body: Id,
        cases: &[Case; 2],
        depth: Depth,
    ) -> Result<Label, Error> {
        let (resolved, scrutinee, mut arms) = (self.resolved, self.term(body, depth)?, Vec::new());
        for case in cases {
            let fields = vec![self.variable_for(case.pattern)];
            arms.push(Arm { constructor: Constructor::Unit, fields, body: self.term(case.body, depth)? });
        }
        let Node::Match(_, cases) = &resolved[cases[1].body].form else {
            unreachable!("a handler has cases")
        };
        let (mut caught, mut patterns) =
            (Kinds::default(), Vec::from_iter(cases.iter().rev().skip(1).map(|it| it.pattern)));
        while let Some(pattern) = patterns.pop() {
            match &resolved[pattern].form {
                Shape::Construct(Constructor::Variant(exception), _) => {
                    caught = caught | Kinds::of(*exception)
                }
                Shape::Wildcard => caught = Kinds::ANY,
                shape => patterns.extend(shape.children()),
            }
        }
        let label = self.push(Expr::Case { scrutinee, arms, default: None }, resolved[id].span);
        self.special.insert(label, Special::Handle(caught));
        Ok(label)
    }

    pub(super) fn return_exceptions(&mut self, depth: Depth) -> Result<(), Error> {
        let Some(exceptions) = self.resolved.exceptions else { return Ok(()) };
        let source = self.start_pass();
        let raising = Raising::of(&source, self.variables.len(), &exceptions, self.exit());
        let is_catchable_comparison = |&label: &Label| {
            matches!(source.expr(label), Expr::Primitive { operator: Operator::Compare(_), .. })
                && !(raising.facts[label.index()].catchable & Kinds::of(exceptions.invalid)).is_empty()
        };
        if let Some(label) =
            source.labels().filter(|_| self.typing.compares_functions).find(is_catchable_comparison)
        {
            let things =
                "comparisons under a handler of `Invalid_argument`, in a program that may compare functions,";
            return Err(Error::unsupported(source.span(label), things));
        }
        let outcome =
            self.own_type("outcome", Declared::Outcome, ["Returned", "Raised"].map(|it| (it.to_owned(), 1)));
        let live =
            Vec::from_iter(source.labels().filter(|label| !raising.facts[label.index()].own.is_empty()));
        let sites =
            self.own_type("site", Declared::Site, (0..live.len()).map(|index| (format!("Site{index}"), 0)));
        let mut pass = Pass {
            uncaught: self.temporary("uncaught", Span::default(), None),
            out: self,
            source,
            raising,
            exceptions,
            returned: Constructor::Variant(outcome[0]),
            raised: Constructor::Variant(outcome[1]),
            sites: live.iter().copied().zip(sites).collect(),
            caught: FxHashMap::default(),
        };
        pass.program(&live, depth)
    }
}

impl Pass<'_, '_> {
    /// The inputs come first, so that what is known at a failure speaks of them.
    fn program(&mut self, sites: &[Label], depth: Depth) -> Result<(), Error> {
        let (mut rest, mut links, nowhere) = (self.source.root(), Vec::new(), Span::default());
        while let Expr::Let { variable, bound, body } = *self.source.expr(rest)
            && let Expr::Input(_) = self.source.expr(bound)
        {
            links.push(Link::Let(variable, self.out.rebuild(&mut self.source, bound, &[])));
            rest = body;
        }
        let mut arms = Vec::new();
        for site in sites.iter().filter(|site| self.raising.facts[site.index()].own != Kinds::EXIT) {
            let body = self.out.push(Expr::Fail(self.kind(*site)), self.source.span(*site));
            arms.push(Arm { constructor: Constructor::Variant(self.sites[site]), fields: vec![], body });
        }
        let site = self.out.temporary("site", nowhere, None);
        let default = (arms.len() < sites.len().max(1)).then(|| self.out.push(Expr::Reject, nowhere));
        let body = match default.filter(|_| arms.is_empty()) {
            Some(never) => never,
            None => {
                let scrutinee = self.out.read(site, nowhere);
                self.out.push(Expr::Case { scrutinee, arms, default }, nowhere)
            }
        };
        let function = self.out.lambda(vec![site], body, nowhere);
        links.push(Link::Let(self.uncaught, *self.out.annex.uncaught.insert(function)));
        let rest = self.tail(rest, Mode::Whole, depth)?;
        self.out.close(links, rest);
        self.out.end_pass(&self.source);
        Ok(())
    }

    fn kind(&self, site: Label) -> FailureKind {
        match self.source.expr(site) {
            Expr::Fail(kind) => *kind,
            Expr::Primitive { operator, .. } => operator.signature().failure.unwrap_or(FailureKind::Raise),
            _ => FailureKind::Raise,
        }
    }

    fn escapes(&self, label: Label) -> bool {
        !self.raising.facts[label.index()].escapes.is_empty()
    }

    /// An expression that ends as `label` does, in the way of `mode`.
    fn tail(&mut self, mut label: Label, mode: Mode, depth: Depth) -> Result<Label, Error> {
        let depth = self.out.descend(depth, self.source.span(label))?;
        let mut links = Vec::new();
        let end = loop {
            let (expr, span) = (self.source.expr(label).clone(), self.source.span(label));
            label = match (expr, self.source.special(label)) {
                _ if !self.raising.facts[label.index()].is_touched => {
                    let value = self.out.copy(&mut self.source, label, |variable| variable);
                    break self.give(value, mode, span);
                }
                (Expr::Let { variable, bound, body }, _) => {
                    let bound = self.value(bound, mode, &mut links, depth)?;
                    links.push(Link::Let(variable, bound));
                    body
                }
                (Expr::LetRec { bindings, body }, _) => {
                    let function = |&(name, lambda)| Ok((name, self.tail(lambda, Mode::Plain, depth)?));
                    links.push(Link::Rec(bindings.iter().map(function).collect::<Result<_, Error>>()?));
                    body
                }
                (Expr::Case { scrutinee, arms, .. }, Some(Special::Handle(_))) => {
                    break self.handle(label, scrutinee, &arms, mode, &mut links, depth)?;
                }
                (expr @ (Expr::If { .. } | Expr::Case { .. }), _) => {
                    let mut children = expr.children();
                    children[0] = self.value(children[0], mode, &mut links, depth)?;
                    for branch in &mut children[1..] {
                        *branch = self.tail(*branch, mode, depth)?;
                    }
                    break self.out.rebuild(&mut self.source, label, &children);
                }
                (Expr::Lambda { parameters, body }, _) => {
                    let function = self.function(label, &parameters, body, depth)?;
                    break self.give(function, mode, span);
                }
                (Expr::Apply { .. }, _) => break self.call(label, mode, &mut links, depth)?,
                _ => break self.operation(label, mode, &mut links, depth)?,
            };
        };
        Ok(self.out.close(links, end))
    }

    /// An expression for the plain value of `label`, after `links`. These pass its exception on.
    fn value(
        &mut self,
        label: Label,
        mode: Mode,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        if !self.escapes(label) {
            return self.tail(label, Mode::Plain, depth);
        }
        let outcome = self.tail(label, Mode::Outcome, depth)?;
        Ok(self.go_on(outcome, mode, links, self.source.span(label)))
    }

    /// The operands of `label`. Those before `early`, or before one that may raise, are evaluated in `links`.
    fn operands(
        &mut self,
        label: Label,
        early: usize,
        mode: Mode,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Vec<Label>, Error> {
        let mut operands = self.source.expr(label).children();
        let early = operands.iter().rposition(|&operand| self.escapes(operand)).unwrap_or(0).max(early);
        for (index, operand) in operands.iter_mut().enumerate() {
            let span = self.source.span(*operand);
            let is_atom = matches!(self.source.expr(*operand), Expr::Variable(_) | Expr::Integer(_));
            *operand = self.value(*operand, mode, links, depth)?;
            if index < early && !is_atom {
                let kept = self.out.keep(*operand, links);
                *operand = self.out.read(kept, span);
            }
        }
        Ok(operands)
    }

    fn operation(
        &mut self,
        label: Label,
        mode: Mode,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (span, is_live) = (self.source.span(label), self.sites.contains_key(&label));
        let mut operands = self.operands(label, 0, mode, links, depth)?;
        Ok(match (self.source.expr(label).clone(), self.source.special(label)) {
            (_, Some(Special::Reraise)) => {
                let handler = self.raising.facts[label.index()].handler.expect("only a handler raises again");
                self.pass_on(self.caught[&handler], mode, span)
            }
            (_, Some(Special::Raise)) if is_live => self.raise(label, operands[0], mode),
            (_, Some(Special::Raise)) => {
                self.out.keep(operands[0], links);
                self.out.push(Expr::Fail(FailureKind::Raise), span)
            }
            (Expr::Fail(_), _) => self.fail(label, mode),
            (Expr::Primitive { operator, .. }, _) if is_live => {
                let limit =
                    upper_limit(operator, operands.first().map(|it| &self.out.expressions[it.index()].expr));
                let variables = Vec::from_iter(operands.iter().map(|&operand| self.out.keep(operand, links)));
                let mut failures = vec![self.fail(label, mode)];
                failures.extend(
                    (self.kind(label) == FailureKind::IndexOutOfBounds).then(|| self.fail(label, mode)),
                );
                self.out.guard(operator, &variables, links, span, |_| failures.remove(0));
                if let Some(limit) = limit {
                    let condition = self.out.is_within(variables[0], limit, span);
                    links.push(Link::If { condition, otherwise: self.fail(label, mode) });
                }
                operands = variables.into_iter().map(|variable| self.out.read(variable, span)).collect();
                let value = self.out.rebuild(&mut self.source, label, &operands);
                self.give(value, mode, span)
            }
            _ => {
                let value = self.out.rebuild(&mut self.source, label, &operands);
                self.give(value, mode, span)
            }
        })
    }

    /// A function is cut after each parameter where its class gives an outcome.
    fn function(
        &mut self,
        label: Label,
        parameters: &[Var],
        body: Label,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (outcomes, span) = (self.raising.outcomes(label), self.source.span(label));
        let mut end = parameters.len();
        let mut body = self.tail(body, if outcomes[end - 1] { Mode::Outcome } else { Mode::Plain }, depth)?;
        for cut in (1..parameters.len()).rev().filter(|&cut| outcomes[cut - 1]) {
            let rest = self.out.lambda(parameters[cut..end].to_vec(), body, span);
            (body, end) = (self.give(rest, Mode::Outcome, span), cut);
        }
        Ok(self.out.lambda(parameters[..end].to_vec(), body, span))
    }

    /// And so is a call. All its operands still come first.
    fn call(
        &mut self,
        label: Label,
        mode: Mode,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (outcomes, span) = (self.raising.outcomes(label), self.source.span(label));
        let cuts = Vec::from_iter((1..outcomes.len()).filter(|&cut| outcomes[cut - 1]));
        let operands =
            self.operands(label, if cuts.is_empty() { 0 } else { usize::MAX }, mode, links, depth)?;
        let mut ty = self.source.expressions[label.index()].call_type.map(|ty| ty.id());
        let (mut value, mut start) = (operands[0], 0);
        for end in cuts.into_iter().chain([outcomes.len()]) {
            value = self.out.call(value, ty, &operands[1 + start..1 + end], span);
            if outcomes[end - 1] && end == outcomes.len() && mode == Mode::Outcome {
                return Ok(value);
            }
            if outcomes[end - 1] {
                value = self.go_on(value, mode, links, span);
            }
            ty = (start..end).fold(ty, |ty, _| self.out.arrow(ty).map(|arrow| arrow.1));
            start = end;
        }
        Ok(self.give(value, mode, span))
    }

    fn handle(
        &mut self,
        label: Label,
        body: Label,
        arms: &[Arm],
        mode: Mode,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (span, outcome) = (self.source.span(label), self.tail(body, Mode::Outcome, depth)?);
        let outcome = self.out.keep(outcome, links);
        let [pair, site] = ["raised", "site"].map(|hint| self.out.temporary(hint, span, None));
        self.caught.insert(label, pair);
        let (value, exception) = (self.tail(arms[0].body, mode, depth)?, arms[1].fields[0]);
        let mut handler = self.tail(arms[1].body, mode, depth)?;
        if !(self.raising.facts[body.index()].escapes & Kinds::EXIT).is_empty() {
            let onward = self.pass_on(pair, mode, span);
            handler = self.on_exit(exception, onward, handler, span);
        }
        let arms = vec![
            Arm { constructor: self.returned, fields: arms[0].fields.clone(), body: value },
            Arm {
                constructor: self.raised,
                fields: vec![pair],
                body: self.apart(pair, [site, exception], handler, span),
            },
        ];
        let scrutinee = self.out.read(outcome, span);
        Ok(self.out.push(Expr::Case { scrutinee, arms, default: None }, span))
    }

    fn give(&mut self, value: Label, mode: Mode, span: Span) -> Label {
        if mode == Mode::Outcome { self.out.construct(self.returned, vec![value], span) } else { value }
    }

    /// The value in an outcome, after `links`.
    fn go_on(&mut self, outcome: Label, mode: Mode, links: &mut Vec<Link>, span: Span) -> Label {
        let outcome = self.out.keep(outcome, links);
        let [value, pair] = ["value", "raised"].map(|hint| self.out.temporary(hint, span, None));
        let other =
            Arm { constructor: self.raised, fields: vec![pair], body: self.pass_on(pair, mode, span) };
        links.push(Link::Either {
            scrutinee: self.out.read(outcome, span),
            constructor: self.returned,
            field: value,
            other,
        });
        self.out.read(value, span)
    }

    /// What becomes of the pair of a site and an exception.
    fn pass_on(&mut self, pair: Var, mode: Mode, span: Span) -> Label {
        if mode == Mode::Outcome {
            let pair = self.out.read(pair, span);
            return self.out.construct(self.raised, vec![pair], span);
        }
        let [site, exception] = ["site", "exception"].map(|hint| self.out.temporary(hint, span, None));
        let (uncaught, argument) = (self.out.read(self.uncaught, span), self.out.read(site, span));
        let mut end = self.out.call(uncaught, None, &[argument], span);
        if mode == Mode::Whole && self.out.exit().is_some() {
            let value = self.out.read(exception, span);
            end = self.on_exit(exception, value, end, span);
        }
        self.apart(pair, [site, exception], end, span)
    }

    /// `match exception with exit _ -> body | _ -> otherwise`.
    fn on_exit(&mut self, exception: Var, body: Label, otherwise: Label, span: Span) -> Label {
        let constructor = Constructor::Variant(self.out.exit().expect("the program calls `exit`"));
        let arms = vec![Arm { constructor, fields: vec![self.out.temporary("_", span, None)], body }];
        let scrutinee = self.out.read(exception, span);
        self.out.push(Expr::Case { scrutinee, arms, default: Some(otherwise) }, span)
    }

    fn apart(&mut self, pair: Var, fields: [Var; 2], body: Label, span: Span) -> Label {
        let arms = vec![Arm { constructor: Constructor::Tuple(2), fields: fields.into(), body }];
        let scrutinee = self.out.read(pair, span);
        self.out.push(Expr::Case { scrutinee, arms, default: None }, span)
    }

    fn raise(&mut self, site: Label, exception: Label, mode: Mode) -> Label {
        let (span, mut links) = (self.source.span(site), Vec::new());
        let fields = vec![self.out.constant(Constructor::Variant(self.sites[&site]), span), exception];
        let pair = self.out.construct(Constructor::Tuple(2), fields, span);
        if mode == Mode::Outcome {
            return self.out.construct(self.raised, vec![pair], span);
        }
        let pair = self.out.keep(pair, &mut links);
        let end = self.pass_on(pair, mode, span);
        self.out.close(links, end)
    }

    /// Raises what OCaml does for a failure of the core.
    fn fail(&mut self, site: Label, mode: Mode) -> Label {
        let (span, kind) = (self.source.span(site), self.kind(site));
        let fields = match kind {
            FailureKind::Assertion | FailureKind::MissingCase => {
                // OCaml has one place for all the parts of a pattern.
                let earlier = self.out.refutable.partition_point(|it| it.start <= span.start);
                let whole = self.out.refutable[..earlier].last().filter(|it| span.end <= it.end);
                let offset = vec![self.out.push(Expr::Integer(whole.unwrap_or(&span).start.into()), span)];
                vec![self.out.construct(Constructor::Variant(self.exceptions.place), offset, span)]
            }
            FailureKind::DivisionByZero => vec![],
            FailureKind::IndexOutOfBounds => vec![self.out.text(b"index out of bounds", span)],
            FailureKind::NegativeLength => vec![self.out.text(b"Array.make", span)],
            _ => vec![self.out.text(b"Random.int", span)],
        };
        let exception = self.out.construct(Constructor::Variant(self.exceptions.of(kind)), fields, span);
        self.raise(site, exception, mode)
    }
}
