//! Building core expressions, parts first.

use super::Lowering;
use crate::Error;
use crate::limits::{CORE_NESTING, CORE_SIZE, Depth};
use crate::load::Order;
use crate::load::resolved::{Id, Name, Pat};
use crate::program::{
    Arm, CallType, Child, Comparison, Constructor, Declared, Expr, Label, Located, MlType, Operator, Role,
    Span, TypeId, Var, Variable,
};

/// An expression with a hole for what follows it. A chain is built as a list of these, by a loop.
pub(super) enum Link {
    Let(Var, Label),
    Rec(Vec<(Var, Label)>),
    /// `match scrutinee with constructor fields -> □ | _ -> default`.
    Case {
        scrutinee: Label,
        constructor: Constructor,
        fields: Vec<Var>,
        default: Option<Label>,
    },
    /// `match scrutinee with constructor field -> □ | other`.
    Either {
        scrutinee: Label,
        constructor: Constructor,
        field: Var,
        other: Arm,
    },
    /// `if condition then □ else otherwise`.
    If {
        condition: Label,
        otherwise: Label,
    },
}

impl Lowering<'_> {
    pub(super) fn descend(&self, depth: Depth, span: Span) -> Result<Depth, Error> {
        self.check_size(span)?;
        depth.deeper(span)
    }

    fn check_size(&self, span: Span) -> Result<(), Error> {
        if self.expressions.len() > CORE_SIZE {
            return Err(Error::limit(span, "the program is too large", CORE_SIZE, "core expressions"));
        }
        Ok(())
    }

    pub(super) fn check_limits(&self) -> Result<(), Error> {
        self.check_size(Span::default())?;
        let mut heights: Vec<usize> = Vec::with_capacity(self.expressions.len());
        for Located { expr, span, .. } in &self.expressions {
            let through =
                |child: &Child| heights[child.label.index()] + usize::from(child.role != Role::Rest);
            let height = expr.parts().iter().map(through).max().unwrap_or(0);
            if height > CORE_NESTING {
                return Err(Error::limit(
                    *span,
                    "this elaborates to too deep a term",
                    CORE_NESTING,
                    "levels",
                ));
            }
            heights.push(height);
        }
        Ok(())
    }

    pub(super) fn push(&mut self, expr: Expr, span: Span) -> Label {
        let expr = if self.rejecting && matches!(expr, Expr::Fail(_)) { Expr::Reject } else { expr };
        self.expressions.push(Located { expr, span, call_type: None });
        Label(self.expressions.len() as u32 - 1)
    }

    pub(super) fn read(&mut self, variable: Var, span: Span) -> Label {
        self.push(Expr::Variable(variable), span)
    }

    pub(super) fn constant(&mut self, constructor: Constructor, span: Span) -> Label {
        self.push(Expr::Construct { constructor, fields: Vec::new() }, span)
    }

    pub(super) fn construct(&mut self, constructor: Constructor, fields: Vec<Label>, span: Span) -> Label {
        self.push(Expr::Construct { constructor, fields }, span)
    }

    pub(super) fn list(&mut self, elements: Vec<Label>, span: Span) -> Label {
        let nil = self.constant(Constructor::Nil, span);
        elements
            .into_iter()
            .rfold(nil, |tail, head| self.construct(Constructor::Cons, vec![head, tail], span))
    }

    /// A string, which is `()` unless the program looks at any.
    pub(super) fn text(&mut self, bytes: &[u8], span: Span) -> Label {
        let Some(text) = self.resolved.wrapper(&Declared::Text) else {
            return self.constant(Constructor::Unit, span);
        };
        let codes = bytes.iter().map(|&byte| self.push(Expr::Integer(byte.into()), span)).collect();
        let codes = self.list(codes, span);
        self.construct(Constructor::Variant(text), vec![codes], span)
    }

    pub(super) fn compare(&mut self, comparison: Comparison, operands: [Label; 2], span: Span) -> Label {
        self.push(
            Expr::Primitive { operator: Operator::Compare(comparison), operands: operands.into() },
            span,
        )
    }

    pub(super) fn length(&mut self, array: Var, span: Span) -> Label {
        let operands = vec![self.read(array, span)];
        self.push(Expr::Primitive { operator: Operator::ArrayLength, operands }, span)
    }

    pub(super) fn choice(&mut self, [condition, consequent, alternative]: [Label; 3], span: Span) -> Label {
        self.push(Expr::If { condition, consequent, alternative }, span)
    }

    /// The tuple of these variables, or the only one.
    pub(super) fn tuple(&mut self, variables: &[Var], span: Span) -> Label {
        let fields: Vec<Label> = variables.iter().map(|&variable| self.read(variable, span)).collect();
        match fields[..] {
            [only] => only,
            _ => self
                .push(Expr::Construct { constructor: Constructor::Tuple(fields.len() as u32), fields }, span),
        }
    }

    pub(super) fn lambda(&mut self, parameters: Vec<Var>, body: Label, span: Span) -> Label {
        match self.order {
            Order::Ocaml => self.push(Expr::Lambda { parameters, body }, span),
            Order::Papers => parameters.into_iter().rfold(body, |body, parameter| {
                self.push(Expr::Lambda { parameters: vec![parameter], body }, span)
            }),
        }
    }

    /// A call of `function`, whose type is `ty`.
    pub(super) fn call(
        &mut self,
        mut function: Label,
        mut ty: Option<TypeId>,
        arguments: &[Label],
        span: Span,
    ) -> Label {
        let at_once = if self.order == Order::Papers { 1 } else { arguments.len() };
        for (index, group) in arguments.chunks(at_once).enumerate() {
            // `f a` in `f a b` ends where `a` does.
            let end = self.expressions[group[0].index()].span.end;
            let partial = (index + 1) * at_once < arguments.len() && (span.start..span.end).contains(&end);
            let span = if partial { Span { end, ..span } } else { span };
            function = self.push(Expr::Apply { function, arguments: group.to_vec() }, span);
            let table = &self.typing.table;
            self.expressions[function.index()].call_type =
                ty.map(|ty| CallType { number: ty.0, polymorphic: table.facts(ty).polymorphic });
            ty = self.arrow(ty).map(|arrow| arrow.1);
        }
        function
    }

    pub(super) fn arrow(&self, ty: Option<TypeId>) -> Option<(TypeId, TypeId)> {
        if let MlType::Arrow(from, to) = self.typing.table[ty?] { Some((from, to)) } else { None }
    }

    /// Puts `body` in the holes of `links`, from the last to the first.
    pub(super) fn close(&mut self, links: Vec<Link>, body: Label) -> Label {
        links.into_iter().rfold(body, |body, link| {
            let span_of = |label: Label| self.expressions[label.index()].span;
            let bound_at = |variable: Var| self.variables[variable.index()].span;
            let (first, expr) = match link {
                Link::Let(variable, bound) => (bound_at(variable), Expr::Let { variable, bound, body }),
                Link::Rec(bindings) => (bound_at(bindings[0].0), Expr::LetRec { bindings, body }),
                Link::Case { scrutinee, constructor, fields, default } => (
                    span_of(scrutinee),
                    Expr::Case { scrutinee, arms: vec![Arm { constructor, fields, body }], default },
                ),
                Link::Either { scrutinee, constructor, field, other } => {
                    let arms = vec![Arm { constructor, fields: vec![field], body }, other];
                    (span_of(scrutinee), Expr::Case { scrutinee, arms, default: None })
                }
                Link::If { condition, otherwise } => {
                    (span_of(condition), Expr::If { condition, consequent: body, alternative: otherwise })
                }
            };
            let last = span_of(body);
            self.push(expr, Span { start: first.start.min(last.start), end: first.end.max(last.end) })
        })
    }

    pub(super) fn add_variable(&mut self, variable: Variable, ty: Option<TypeId>) -> Var {
        self.variables.push(variable);
        self.variable_types.push(ty);
        Var(self.variables.len() as u32 - 1)
    }

    pub(super) fn temporary(&mut self, name: &str, span: Span, ty: Option<TypeId>) -> Var {
        self.add_variable(Variable { name: name.to_owned(), span, from_source: false }, ty)
    }

    /// A new variable, which `name` means from now on.
    pub(super) fn introduce(&mut self, name: Name) -> Var {
        self.meanings[name.0] = self.add_variable(self.resolved.names[name.0].clone(), self.name_type(name));
        self.meanings[name.0]
    }

    /// A new variable for the value that `pattern` will take apart.
    pub(super) fn variable_for(&mut self, pattern: Pat) -> Var {
        match self.resolved.name_of_whole(pattern) {
            Some(name) => self.introduce(name),
            None => {
                let name = if self.resolved[pattern].size == 1 { "_" } else { "matched" };
                self.temporary(name, self.resolved[pattern].span, self.pattern_type(pattern))
            }
        }
    }

    pub(super) fn node_type(&self, id: Id) -> Option<TypeId> {
        self.typing.nodes.get(id.0).copied().flatten()
    }

    pub(super) fn pattern_type(&self, pattern: Pat) -> Option<TypeId> {
        self.typing.patterns.get(pattern.0).copied().flatten()
    }

    pub(super) fn name_type(&self, name: Name) -> Option<TypeId> {
        self.typing.names.get(name.0).copied().flatten()
    }

    /// The type with this form, in a typed program.
    pub(super) fn intern(&mut self, form: Option<MlType>) -> Option<TypeId> {
        form.filter(|_| self.typed).map(|form| self.typing.table.intern(form))
    }
}
