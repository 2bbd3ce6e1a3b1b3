//! The typing rules.

use rustc_hash::FxHashSet;

use super::Inference;
use crate::Error;
use crate::limits::Depth;
use crate::load::resolved::{Case, Id, Node, Pat, Resolved, Shape, Statement, unqualified};
use crate::program::unify::{Demand, Form, Ty};
use crate::program::{Constructor, Declared, FailureKind, Former, Span};

/// For each node, whether it is nonexpansive, by OCaml's rules.
pub(super) fn values(resolved: &Resolved) -> Vec<bool> {
    let mut values: Vec<bool> = vec![false; resolved.nodes.len()];
    // Inference has not yet picked among the records that have a field of one name.
    let fields = (0..resolved.families.len() as u32).flat_map(|family| resolved.record(family));
    let mutable = FxHashSet::from_iter(fields.filter(|it| it.is_mutable).map(|it| unqualified(&it.name)));
    for id in resolved.parts_first() {
        let value = |id: &Id| values[id.0];
        let is_value = match &resolved[id].form {
            Node::Function(..) | Node::Library(_) | Node::Fail(FailureKind::Assertion) => true,
            Node::Apply(..) | Node::Primitive(..) | Node::SetField(..) | Node::Handle(..) => false,
            Node::Record(fields, ..) if fields.names.iter().any(|it| mutable.contains(it.as_str())) => false,
            Node::Record(_, Some(_), _) if !mutable.is_empty() => false,
            Node::Array(elements) => elements.is_empty(),
            Node::If(_, consequent, alternative) => value(consequent) && value(alternative),
            Node::Block(statements, result) => {
                let holds = |statement: &Statement| !matches!(statement, Statement::Let { value: bound, .. } if !value(bound));
                statements.iter().all(holds) && value(result)
            }
            form => form.children().iter().all(value),
        };
        values[id.0] = is_value;
    }
    values
}

impl Inference<'_> {
    pub(super) fn check(&mut self, id: Id, expected: Ty, depth: Depth) -> Result<(), Error> {
        let resolved = self.resolved;
        let depth = depth.deeper(resolved[id].span)?;
        self.nodes[id.0] = Some(expected);
        match &resolved[id].form {
            Node::Function(..) => self.function(id, expected, depth),
            Node::Apply(function, arguments) => self.application(id, *function, arguments, expected, depth),
            Node::Block(statements, result) => {
                statements.iter().try_for_each(|statement| self.statement(statement, depth))?;
                self.check(*result, expected, depth)
            }
            Node::If(condition, consequent, alternative) => {
                self.condition(*condition, depth)?;
                self.check(*consequent, expected, depth)?;
                self.check(*alternative, expected, depth)
            }
            Node::Match(scrutinee, cases) => self.matching(*scrutinee, cases, expected, depth),
            Node::Library(copy) => self.library(id, *copy, expected, depth),
            Node::Record(..) | Node::Field(..) | Node::SetField(..) => self.record(id, expected, depth),
            Node::Handle(body, arms) => {
                // Without cases for its value, the body is where the whole gets its type.
                let is_try = matches!(resolved[arms[0].body].form, Node::Variable(_));
                let types = [if is_try { expected } else { self.store.fresh() }, self.exception()];
                self.check(*body, types[0], depth)?;
                arms.iter().zip(types).try_for_each(|(arm, ty)| {
                    self.pattern(arm.pattern, ty, depth).and_then(|()| self.check(arm.body, expected, depth))
                })
            }
            _ => self.operation(id, expected, depth),
        }
    }

    fn simple(&mut self, former: Former) -> Ty {
        self.store.apply(former, &[])
    }

    fn exception(&mut self) -> Ty {
        self.simple(self.resolved.exceptions.map_or(Former::Opaque("exn"), |it| Former::Variant(it.family)))
    }

    fn string(&mut self) -> Ty {
        let text = self.resolved.wrapper(&Declared::Text);
        self.simple(text.map_or(Former::Opaque("string"), |it| Former::Variant(it.family)))
    }

    fn condition(&mut self, id: Id, depth: Depth) -> Result<(), Error> {
        let boolean = self.simple(Former::Bool);
        self.check(id, boolean, depth)
    }

    /// A form that is typed by a signature.
    fn operation(&mut self, id: Id, expected: Ty, depth: Depth) -> Result<(), Error> {
        let (operands, result) = self.signature(id, expected)?;
        // Data passes the expected type on to its fields, unless that type has another shape.
        let early = match (self.store.form(result), self.store.form(expected)) {
            (Form::Applied(ours, _), Form::Applied(theirs, _)) => ours == theirs,
            _ => false,
        };
        if early {
            self.fit_node(id, result, expected)?;
        }
        for (operand, ty) in self.resolved[id].form.children().into_iter().zip(operands) {
            self.check(operand, ty, depth)?;
        }
        if early { Ok(()) } else { self.fit_node(id, result, expected) }
    }

    /// The types of a node's operands, and of its result.
    fn signature(&mut self, id: Id, expected: Ty) -> Result<(Vec<Ty>, Ty), Error> {
        let span = self.resolved[id].span;
        let mut collection = |former, demand, count| {
            let element = self.store.demanding(demand);
            (vec![element; count], self.store.apply(former, &[element]))
        };
        Ok(match &self.resolved[id].form {
            Node::List(elements) => collection(Former::List, Demand::NOTHING, elements.len()),
            Node::Array(elements) => collection(Former::Array, Demand::CELL, elements.len()),
            Node::Integer(_) => (vec![], self.simple(Former::Int)),
            Node::Variable(name) => {
                let scheme = *self.names[name.0].get_or_insert_with(|| self.store.fresh());
                (vec![], self.store.instantiate(scheme, &mut Default::default(), span)?)
            }
            Node::Construct(constructor, _) => {
                let namesake = self.namesake(*constructor, expected, span)?;
                self.namesakes.nodes.extend(namesake.map(|namesake| (id, namesake)));
                self.constructor(namesake.unwrap_or(*constructor), span)?
            }
            Node::Primitive(operator, _) => self.store.operator(*operator),
            Node::Opaque(name, _) => (vec![self.store.fresh()], self.simple(Former::Opaque(name))),
            Node::Text(_) => (vec![], self.string()),
            Node::Print(_) => (vec![self.string()], self.simple(Former::Unit)),
            Node::Raise(_) => (vec![self.exception()], self.store.fresh()),
            Node::Assert(_) => (vec![self.simple(Former::Bool)], self.simple(Former::Unit)),
            Node::Annotated(_, written) => {
                let ty = self.expand(written, &[], span)?;
                (vec![ty], ty)
            }
            _ => (vec![], self.store.fresh()),
        })
    }

    /// The constructor of this name in the expected type, if that is known and is another one.
    fn namesake(
        &mut self,
        constructor: Constructor,
        expected: Ty,
        span: Span,
    ) -> Result<Option<Constructor>, Error> {
        let (Constructor::Variant(ours), Form::Applied(Former::Variant(family), _)) =
            (constructor, self.store.form(expected))
        else {
            return Ok(None);
        };
        let name = &self.resolved.variant_types[ours.family as usize].constructors[ours.tag as usize].0;
        match self.constructors.get(&(family, unqualified(name))).filter(|_| family != ours.family) {
            Some(None) => {
                Err(Error::unsupported(span, "choices by type between several exceptions of one name"))
            }
            theirs => {
                Ok(theirs.and_then(|it| it.filter(|it| it.arity == ours.arity)).map(Constructor::Variant))
            }
        }
    }

    fn constructor(&mut self, constructor: Constructor, span: Span) -> Result<(Vec<Ty>, Ty), Error> {
        let former = constructor.row().former;
        let count = match former {
            Former::Variant(family) => self.resolved.families[family as usize].parameters,
            built_in => built_in.parts(&[]),
        };
        let (whole, parts) = self.store.any(former, count);
        Ok((self.fields(constructor, whole, &parts, span)?, whole))
    }

    /// The parameter and the result of `ty`, unless it cannot be a function's.
    pub(super) fn arrow(&mut self, ty: Ty, span: Span) -> Result<Option<(Ty, Ty)>, Error> {
        Ok(match self.store.form(ty) {
            Form::Applied(Former::Arrow, parts) => Some((parts[0], parts[1])),
            Form::Applied(..) => None,
            _ => {
                let (arrow, parts) = self.store.any(Former::Arrow, 2);
                self.fit("expression", arrow, ty, span)?;
                Some((parts[0], parts[1]))
            }
        })
    }

    fn function(&mut self, mut id: Id, mut expected: Ty, depth: Depth) -> Result<(), Error> {
        while let Node::Function(parameter, body) = self.resolved[id].form {
            let span = self.resolved[id].span;
            self.nodes[id.0] = Some(expected);
            let Some((from, to)) = self.arrow(expected, span)? else {
                let [expected] = self.texts([expected], span)?;
                return Err(Error::typing(span, format!("this is a function but `{expected}` was expected")));
            };
            self.behind_label(parameter, from).and_then(|from| self.pattern(parameter, from, depth))?;
            (id, expected) = (body, to);
        }
        self.check(id, expected, depth)
    }

    fn application(
        &mut self,
        id: Id,
        function: Id,
        arguments: &[Id],
        expected: Ty,
        depth: Depth,
    ) -> Result<(), Error> {
        let whole = self.store.fresh();
        self.check(function, whole, depth)?;
        if self.has_labels {
            let result = self.labelled_call(id, function, whole, depth)?;
            return self.fit_node(id, result, expected);
        }
        let mut result = whole;
        for (index, &argument) in arguments.iter().enumerate() {
            let Some((from, to)) = self.arrow(result, self.resolved[function].span)? else {
                return Err(self.too_many_arguments(function, whole, index));
            };
            self.check(argument, from, depth)?;
            result = to;
        }
        self.fit_node(id, result, expected)
    }

    pub(super) fn too_many_arguments(&mut self, function: Id, ty: Ty, taken: usize) -> Error {
        let span = self.resolved[function].span;
        let message = |[ty]: [String; 1]| match taken {
            0 => format!("this expression has type `{ty}`: it is not a function and cannot be applied"),
            _ => format!("this function has type `{ty}` and is applied to too many arguments"),
        };
        self.texts([ty], span).map_or_else(|error| error, |texts| Error::typing(span, message(texts)))
    }

    fn library(&mut self, id: Id, copy: Id, expected: Ty, depth: Depth) -> Result<(), Error> {
        let outer = std::mem::replace(&mut self.in_library, true);
        let actual = self.store.fresh();
        self.check(copy, actual, depth)?;
        self.in_library = outer;
        self.fit_node(id, actual, expected)
    }

    /// Infers the type of `value`, fits the patterns to it, and generalises it.
    fn bind(&mut self, value: Id, patterns: &[Pat], value_first: bool, depth: Depth) -> Result<(), Error> {
        self.store.level += 1;
        let ty = self.store.fresh();
        if value_first {
            self.check(value, ty, depth)?;
        }
        patterns.iter().try_for_each(|&pattern| self.pattern(pattern, ty, depth))?;
        if !value_first {
            self.check(value, ty, depth)?;
        }
        self.store.level -= 1;
        self.generalise(value, ty)
    }

    fn generalise(&mut self, value: Id, ty: Ty) -> Result<(), Error> {
        let span = self.resolved[value].span;
        if self.in_library {
            return self.store.keep_monomorphic(ty, span);
        }
        if !self.values[value.0] {
            self.weaken(ty, span)?;
        }
        self.store.generalise(ty, span)
    }

    pub(super) fn statement(&mut self, statement: &Statement, depth: Depth) -> Result<(), Error> {
        match statement {
            Statement::Let { pattern, value, as_match } => self.bind(*value, &[*pattern], *as_match, depth),
            Statement::Effect(value) => {
                let anything = self.store.fresh();
                self.check(*value, anything, depth)
            }
            Statement::Rec(bindings) => {
                self.store.level += 1;
                let types: Vec<Ty> = bindings.iter().map(|_| self.store.fresh()).collect();
                let each = || bindings.iter().zip(&types);
                each().try_for_each(|(binding, &ty)| self.pattern(binding.0, ty, depth))?;
                if self.has_labels {
                    each().try_for_each(|(binding, &ty)| self.outline(binding.1, ty))?;
                }
                each().try_for_each(|(binding, &ty)| self.check(binding.1, ty, depth))?;
                self.store.level -= 1;
                each().try_for_each(|(binding, &ty)| self.generalise(binding.1, ty))
            }
        }
    }

    /// As in OCaml, the variables of a case are polymorphic like those of a `let`.
    fn matching(&mut self, scrutinee: Id, cases: &[Case], expected: Ty, depth: Depth) -> Result<(), Error> {
        self.bind(scrutinee, &Vec::from_iter(cases.iter().map(|case| case.pattern)), true, depth)?;
        for case in cases {
            case.guard.into_iter().try_for_each(|guard| self.condition(guard, depth))?;
            self.check(case.body, expected, depth)?;
        }
        Ok(())
    }

    pub(super) fn pattern(&mut self, pattern: Pat, expected: Ty, depth: Depth) -> Result<(), Error> {
        let (shape, span) = (&self.resolved[pattern].form, self.resolved[pattern].span);
        let depth = depth.deeper(span)?;
        self.patterns[pattern.0] = Some(expected);
        let (parts, actual) = match shape {
            Shape::Wildcard | Shape::Or(..) => (vec![expected; 2], expected),
            Shape::Integer(_) | Shape::Range(..) => (vec![], self.simple(Former::Int)),
            Shape::Text(_) => (vec![], self.string()),
            Shape::Record(fields, _) => self.record_pattern(pattern, fields, expected)?,
            Shape::Array(_) | Shape::Cell(_) => {
                let element = self.store.demanding(Demand::CELL);
                (vec![element; shape.children().len()], self.store.apply(Former::Array, &[element]))
            }
            Shape::Construct(constructor, _) => {
                let namesake = self.namesake(*constructor, expected, span)?;
                self.namesakes.patterns.extend(namesake.map(|namesake| (pattern, namesake)));
                self.constructor(namesake.unwrap_or(*constructor), span)?
            }
            Shape::Bind(_, name) => (vec![expected], *self.names[name.0].get_or_insert(expected)),
            Shape::Annotated(_, written) => (vec![expected], self.expand(written, &[], span)?),
        };
        self.fit("pattern", actual, expected, span)?;
        shape.children().into_iter().zip(parts).try_for_each(|(part, ty)| self.pattern(part, ty, depth))
    }
}
