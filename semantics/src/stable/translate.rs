//! Core programs as terms of MJ.
//!
//! A tuple is nested pairs and a variant nested sums, both to the right. That forgets which source
//! type a value has, which an untyped program can ask, so its tuples and variants stay opaque.

use std::io;

use rustc_hash::FxHashMap;

use super::encoding::variable_types;
use super::primitive::BOX;
use super::{Form, Index, Name, Opaque, Operation, Substitution, Term, Type, Value, World};
use crate::datum::Datum;
use crate::program::{Arm, Constructor, Expr, FailureKind, Label, Program, Slot, Var};
use crate::resources::on_stack;

/// Runs `job` on a stack with room to recurse over the whole of the program's term.
///
/// # Errors
/// If the system refuses such a stack.
pub fn with_stack_for<T: Send>(program: &Program, job: impl FnOnce() -> T + Send) -> io::Result<T> {
    const BASE: usize = 16 << 20;
    const PER_PART: usize = if cfg!(debug_assertions) { 8 << 10 } else { 2 << 10 };
    let constructors: usize = program.variant_types().iter().map(|family| family.constructors.len()).sum();
    let parts = program.labels().len() + program.variables().len() + constructors;
    on_stack(BASE.saturating_add(parts.saturating_mul(PER_PART)), job)
}

/// A core program as a term. The variable `Var(n)` is `Name(n)`, and the inputs are free variables.
pub struct Translation<'a> {
    program: &'a Program,
    types: Vec<Option<Type>>,
    term: Term,
    next_name: u32,
    /// For a function of a mutually recursive group, within the group: the group and its position.
    members: FxHashMap<Var, (Name, usize, usize)>,
}

impl From<Var> for Name {
    fn from(variable: Var) -> Self {
        Self(variable.0)
    }
}

impl<'a> Translation<'a> {
    /// Translates a program.
    pub fn new(program: &'a Program) -> Self {
        let next_name = (program.variables().len() + program.inputs().len()) as u32;
        let types = variable_types(program);
        let mut translation =
            Self { program, types, term: Term::unit(), next_name, members: FxHashMap::default() };
        translation.term = translation.expression(program.root());
        translation
    }

    /// The whole program. Its binders are distinct.
    pub fn term(&self) -> &Term {
        &self.term
    }

    /// The names of the inputs.
    pub fn inputs(&self) -> impl Iterator<Item = Name> + use<> {
        (self.program.variables().len() as u32..).map(Name).take(self.program.inputs().len())
    }

    /// The type of a variable, unless the program is untyped or the type is very large.
    pub fn type_of(&self, variable: Var) -> Option<&Type> {
        self.types[variable.index()].as_ref()
    }

    /// The substitution for the inputs, unless some are missing, are functions, or are no values of OCaml.
    pub fn substitution(&self, inputs: &[Datum], world: &mut World) -> Option<Substitution> {
        let input = |index: usize| inputs.get(index).filter(|input| self.program.admits(input));
        let values =
            self.inputs().enumerate().map(|(index, x)| Some((x, self.import(input(index)?, world)?)));
        values.collect()
    }

    /// Whether a value of this world is the encoding of a datum.
    pub fn encodes(&self, value: &Value, datum: &Datum, world: &World) -> bool {
        let all = |values: &[&Value], data: &[Datum]| {
            values.len() == data.len()
                && values.iter().zip(data).all(|(value, datum)| self.encodes(value, datum, world))
        };
        match (datum, value.form()) {
            (Datum::Function, form) => matches!(form, Form::Lambda(..) | Form::Fix(..)),
            (Datum::Int(expected), Form::Opaque(Opaque::Int(actual))) => expected == actual,
            (Datum::Array(data), Form::Opaque(Opaque::Array(address))) => {
                world.elements(*address).is_ok_and(|elements| all(&Vec::from_iter(elements), data))
            }
            (Datum::List(data), Form::Opaque(Opaque::Data(Constructor::Nil | Constructor::Cons, _))) => {
                let (mut rest, mut elements) = (value, Vec::new());
                while let Form::Opaque(Opaque::Data(Constructor::Cons, fields)) = rest.form() {
                    elements.push(&fields[0]);
                    rest = &fields[1];
                }
                all(&elements, data)
            }
            (Datum::Data(constructor, data), _) => {
                self.fields(*constructor, value).is_some_and(|fields| all(&fields, data))
            }
            _ => false,
        }
    }

    fn fields<'v>(&self, constructor: Constructor, mut value: &'v Value) -> Option<Vec<&'v Value>> {
        if self.is_opaque(constructor) {
            let Form::Opaque(Opaque::Data(actual, fields)) = value.form() else { return None };
            return (*actual == constructor).then(|| fields.iter().collect());
        }
        let (tag, cases) = self.position(constructor);
        for index in path(tag, cases) {
            let Form::Inject(actual, payload) = value.form() else { return None };
            value = Some(payload).filter(|_| *actual == index)?;
        }
        let component = |position| {
            path(position, constructor.arity()).try_fold(value, |value, index| match value.form() {
                Form::Pair(components) => Some(index.of(components)),
                _ => None,
            })
        };
        let complete = constructor.arity() > 0 || matches!(value.form(), Form::Unit);
        (0..constructor.arity()).map(component).collect::<Option<_>>().filter(|_| complete)
    }

    fn import(&self, datum: &Datum, world: &mut World) -> Option<Value> {
        let mut all =
            |data: &[Datum]| data.iter().map(|datum| self.import(datum, world)).collect::<Option<Vec<_>>>();
        match datum {
            Datum::Int(value) => Some(Term::int(value.clone())),
            Datum::Data(constructor, fields) if self.is_opaque(*constructor) => {
                Some(Form::Opaque(Opaque::Data(*constructor, all(fields)?)).into())
            }
            Datum::Data(constructor, fields) => Some(self.construct(*constructor, all(fields)?)),
            Datum::List(elements) => Some(Term::list(all(elements)?.into_iter())),
            Datum::Array(elements) => {
                let elements = all(elements)?;
                world.allocate(elements).ok()
            }
            Datum::Function => None,
        }
    }

    fn is_opaque(&self, constructor: Constructor) -> bool {
        match constructor {
            Constructor::Unit | Constructor::Bool(_) => false,
            Constructor::Nil | Constructor::Cons => true,
            Constructor::Tuple(_) | Constructor::Variant(_) => !self.program.is_typed(),
        }
    }

    /// The position of a constructor among those of its type, and their number.
    fn position(&self, constructor: Constructor) -> (usize, usize) {
        let row = constructor.row();
        (row.tag as usize, row.former.constructors(self.program.variant_types()).len())
    }

    fn construct(&self, constructor: Constructor, fields: Vec<Term>) -> Term {
        if self.is_opaque(constructor) {
            return Form::Primitive(Operation::Build(constructor), fields).into();
        }
        let (tag, cases) = self.position(constructor);
        path(tag, cases).rfold(Term::tuple(fields.into_iter()), |payload, index| Term::inject(index, payload))
    }

    fn fresh(&mut self) -> Name {
        self.next_name += 1;
        Name(self.next_name - 1)
    }

    fn expressions(&mut self, labels: &[Label]) -> Vec<Term> {
        labels.iter().map(|&label| self.expression(label)).collect()
    }

    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn expression(&mut self, label: Label) -> Term {
        let program = self.program;
        let primitive = |operation, operands| Term::from(Form::Primitive(operation, operands));
        let term = match &program[label] {
            Expr::Integer(value) => Term::int(value.clone()),
            Expr::Input(index) => Term::variable(Name((program.variables().len() + index) as u32)),
            Expr::Variable(variable) => match self.members.get(variable) {
                Some(&(group, position, count)) => {
                    component(Term::apply(Term::variable(group), Term::unit()), position, count)
                }
                None => Term::variable((*variable).into()),
            },
            Expr::Lambda { parameters, body } => {
                let body = self.expression(*body);
                parameters
                    .iter()
                    .rfold(body, |body, &x| Form::Lambda(x.into(), self.type_of(x).cloned(), body).into())
            }
            Expr::Apply { function, arguments } => self.application(*function, arguments),
            Expr::Let { variable, bound, body } => {
                Term::let_in((*variable).into(), self.expression(*bound), self.expression(*body))
            }
            Expr::LetRec { bindings, body } => self.recursion(bindings, *body),
            Expr::If { condition, consequent, alternative } => {
                let arms = [alternative, consequent].map(|&branch| (self.fresh(), self.expression(branch)));
                Form::Match(self.expression(*condition), arms).into()
            }
            Expr::Primitive { operator, operands } => {
                let mut operands = self.expressions(operands);
                if let ([.., element], [.., Slot::Element]) =
                    (&mut operands[..], operator.signature().operands)
                    && program.annex().has_rich_cells
                {
                    *element = primitive(Operation::Build(BOX), vec![element.clone()]);
                }
                primitive(Operation::Operator(*operator), operands)
            }
            Expr::Construct { constructor, fields } => {
                let fields = self.expressions(fields);
                self.construct(*constructor, fields)
            }
            Expr::Case { scrutinee, arms, default } => self.case(*scrutinee, arms, *default),
            Expr::Fail(kind) => primitive(Operation::Fail(*kind), Vec::new()),
            Expr::Reject => primitive(Operation::Reject, Vec::new()),
        };
        Term::new(term.form().clone(), term.origin().or(Some(label)))
    }

    /// The core evaluates every operand before the first call, so they are named first if that matters.
    fn application(&mut self, function: Label, arguments: &[Label]) -> Term {
        let mut operands = self.expressions(&[&[function], arguments].concat());
        let mut bindings = Vec::new();
        if !operands[2..].iter().all(Term::is_extended_value) {
            for operand in operands.iter_mut().filter(|operand| !operand.is_extended_value()) {
                let x = self.fresh();
                bindings.push((x, std::mem::replace(operand, Term::variable(x))));
            }
        }
        let call = operands.into_iter().reduce(Term::apply).expect("there is a function");
        bindings.into_iter().rfold(call, |body, (x, bound)| Term::let_in(x, bound, body))
    }

    /// `let rec f₁ = λ₁ and …` is `let (f₁, …) = (μg. λ_. (λ₁, …)) ()`, with `πᵢ (g ())` for `fᵢ` inside.
    fn recursion(&mut self, bindings: &[(Var, Label)], body: Label) -> Term {
        if let [(f, lambda)] = *bindings {
            let (x, inner) = (Name::from(f), self.fresh());
            let lambda_term = self.expression(lambda).substitute(x, &Term::variable(inner));
            return Term::let_in(
                x,
                Term::new(Form::Fix(inner, lambda_term), Some(lambda)),
                self.expression(body),
            );
        }
        let (variables, lambdas): (Vec<_>, Vec<_>) = bindings.iter().copied().unzip();
        let (group, unit, tuple) = (self.fresh(), self.fresh(), self.fresh());
        self.members.extend(
            variables.iter().enumerate().map(|(position, &f)| (f, (group, position, bindings.len()))),
        );
        let functions =
            Form::Lambda(unit, Some(Type::Unit), Term::tuple(self.expressions(&lambdas).into_iter()));
        self.members.retain(|_, member| member.0 != group);
        let body = self.expression(body);
        let functions = Term::apply(Form::Fix(group, functions.into()).into(), Term::unit());
        Term::let_in(tuple, functions, self.unpack(tuple, &variables, body))
    }

    /// Binds `variables` to the components of the nested pairs in `tuple`.
    fn unpack(&mut self, tuple: Name, variables: &[Var], body: Term) -> Term {
        let part = |index| Term::project(index, Term::variable(tuple));
        match variables {
            [] => body,
            [only] => Term::let_in((*only).into(), Term::variable(tuple), body),
            [first, last] => Term::let_in(
                (*first).into(),
                part(Index::First),
                Term::let_in((*last).into(), part(Index::Second), body),
            ),
            [first, others @ ..] => {
                let rest = self.fresh();
                let body = Term::let_in(rest, part(Index::Second), self.unpack(rest, others, body));
                Term::let_in((*first).into(), part(Index::First), body)
            }
        }
    }

    fn arm(&mut self, arm: &Arm, payload: Name) -> Term {
        let body = self.expression(arm.body);
        self.unpack(payload, &arm.fields, body)
    }

    fn case(&mut self, scrutinee: Label, arms: &[Arm], default: Option<Label>) -> Term {
        let (subject, scrutinee) = (self.fresh(), self.expression(scrutinee));
        let stuck = || Term::from(Form::Primitive(Operation::Fail(FailureKind::WrongSort), Vec::new()));
        let default = default.map_or_else(stuck, |default| self.expression(default));
        let encoded = arms.first().filter(|arm| self.program.is_typed() && !self.is_opaque(arm.constructor));
        let Some(first) = encoded else {
            let tests = arms.iter().rfold(default, |otherwise, arm| {
                let open = Form::Primitive(Operation::Open(arm.constructor), vec![Term::variable(subject)]);
                let payload = self.fresh();
                Form::Match(open.into(), [(self.fresh(), otherwise), (payload, self.arm(arm, payload))])
                    .into()
            });
            return Term::let_in(subject, scrutinee, tests);
        };
        let mut cases = vec![None; self.position(first.constructor).1];
        arms.iter().for_each(|arm| cases[self.position(arm.constructor).0] = Some(arm));
        // The missing cases at the end are one part of the nested sum.
        cases.truncate(cases.iter().rposition(Option::is_some).map_or(1, |last| last + 2));
        if cases.len() - arms.len() <= 1 {
            return Term::let_in(subject, scrutinee, self.sums(subject, &cases, &|| default.clone()));
        }
        let otherwise = self.fresh();
        let sums = self.sums(subject, &cases, &|| Term::apply(Term::variable(otherwise), Term::unit()));
        let shared = Term::let_in(otherwise, Term::lambda(self.fresh(), default), sums);
        Term::let_in(subject, scrutinee, shared)
    }

    fn sums(&mut self, subject: Name, cases: &[Option<&Arm>], default: &dyn Fn() -> Term) -> Term {
        match cases {
            [] | [None] => default(),
            [Some(arm)] => self.arm(arm, subject),
            _ => {
                let arms = [&cases[..1], &cases[1..]].map(|cases| {
                    let payload = self.fresh();
                    (payload, self.sums(payload, cases, default))
                });
                Form::Match(Term::variable(subject), arms).into()
            }
        }
    }
}

/// The way from the outside to part `position` of `count` parts that nest to the right.
fn path(position: usize, count: usize) -> impl DoubleEndedIterator<Item = Index> {
    std::iter::repeat_n(Index::Second, position).chain((position + 1 < count).then_some(Index::First))
}

fn component(tuple: Term, position: usize, count: usize) -> Term {
    path(position, count).fold(tuple, |pair, index| Term::project(index, pair))
}
