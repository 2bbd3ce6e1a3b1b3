//! Hindley–Milner inference on the core, for the layers that need the type of any expression.
//!
//! The front end's types do not serve them: they end at the names of the source, and say nothing of
//! an untyped program. Here a variant is typed by its fields, so no declaration is needed, and where
//! two types do not unify, inference goes on. A recursive variant has no parts, and its field may have any type.

use rustc_hash::FxHashMap;

use super::unify::{Form, Misfit, Ty, Unifier};
use super::{Arm, Constructor, Effect, Expr, Former, Label, Program, Role, Sort, Span, Var};
use crate::limits::Depth;

/// The nodes of all types together, beyond four for each expression. Each use of a variant makes one
/// for each of its constructors.
const MOST_NODES: usize = 2_000_000;

/// Which type variables of a definition are generalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generalise {
    /// All of them.
    All,
    /// If it makes a call, not those in a function or an array: a relaxed value restriction.
    Restricted,
}

/// The types of a program's functions and variables.
pub struct CoreTypes<'p> {
    program: &'p Program,
    store: Unifier,
    of_label: Vec<Ty>,
    of_variable: Vec<Ty>,
    /// At each use of a variable, its generalised type variables with their copies.
    copies: FxHashMap<Label, FxHashMap<Ty, Ty>>,
    /// For each expression, whether the value restriction holds of it.
    restricted: Vec<bool>,
    is_exact: bool,
}

impl<'p> CoreTypes<'p> {
    /// The types, unless they are too large. It recurses as deeply as the program and its types nest.
    pub fn infer(program: &'p Program, generalise: Generalise) -> Option<Self> {
        let mut store = Unifier::new(Depth::CORE, program.annex.has_rich_cells);
        let unset = store.fresh();
        let mut types = Self {
            program,
            store,
            of_label: vec![unset; program.labels().len()],
            of_variable: vec![unset; program.variables().len()],
            copies: FxHashMap::default(),
            restricted: match generalise {
                Generalise::All => vec![false; program.labels().len()],
                Generalise::Restricted => makes_calls(program),
            },
            is_exact: true,
        };
        types.expression(program.root());
        (!types.is_too_large()).then_some(types)
    }

    /// Whether all types unified, so that these are the principal ones.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// The type of an [`Expr::Lambda`], or of an [`Expr::Primitive`].
    pub fn of_lambda(&self, lambda: Label) -> Ty {
        self.of_label[lambda.index()]
    }

    /// The type of a variable.
    pub fn of_variable(&self, variable: Var) -> Ty {
        self.of_variable[variable.index()]
    }

    /// What a use of a variable puts for each of its generalised type variables, by number.
    pub fn instantiation(&self, used: Label) -> impl Iterator<Item = (u32, Ty)> {
        self.copies.get(&used).into_iter().flatten().map(|(generic, &copy)| (generic.number(), copy))
    }

    /// The former and the parts of a type, or else the number of the variable that it is.
    pub fn form(&self, ty: Ty) -> Result<(Former, &[Ty]), u32> {
        self.store.inspect(ty)
    }

    fn is_too_large(&self) -> bool {
        self.store.is_spent() || self.store.nodes() > MOST_NODES + 4 * self.of_label.len()
    }

    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn expression(&mut self, mut label: Label) -> Ty {
        let program = self.program;
        let ty = loop {
            if self.is_too_large() {
                return self.of_label[label.index()];
            }
            match &program[label] {
                Expr::Integer(_) => break self.store.apply(Former::Int, &[]),
                Expr::Variable(variable) => break self.instance(*variable, label),
                Expr::Lambda { parameters, body } => {
                    let parameters: Vec<_> = parameters.iter().map(|&it| self.bind_fresh(it)).collect();
                    let result = self.expression(*body);
                    break self.function(&parameters, result);
                }
                Expr::Apply { function, arguments } => {
                    let (function, result) = (self.expression(*function), self.store.fresh());
                    let arguments: Vec<_> = arguments.iter().map(|&it| self.expression(it)).collect();
                    let wanted = self.function(&arguments, result);
                    self.equate(function, wanted);
                    break result;
                }
                Expr::Let { variable, bound, body } => {
                    self.of_variable[variable.index()] = self.generalising(*bound, |_, _| {});
                    label = *body;
                }
                Expr::LetRec { bindings, body } => {
                    self.recursion(bindings);
                    label = *body;
                }
                Expr::If { condition, consequent, alternative } => {
                    let (bool, result) = (self.store.apply(Former::Bool, &[]), self.store.fresh());
                    self.expect([*condition, *consequent, *alternative], [bool, result, result]);
                    break result;
                }
                Expr::Primitive { operator, operands } => {
                    let (wanted, result) = self.store.operator(*operator);
                    self.expect(operands.iter().copied(), wanted);
                    break result;
                }
                Expr::Construct { constructor, fields } => {
                    let whole = self.store.fresh();
                    let wanted = self.fields(whole, *constructor);
                    self.expect(fields.iter().copied(), wanted);
                    break whole;
                }
                Expr::Case { scrutinee, arms, default } => break self.case(*scrutinee, arms, *default),
                Expr::Fail(_) | Expr::Reject => break self.store.fresh(),
                Expr::Input(index) => break self.sort(&program.inputs()[*index].sort),
            }
        };
        self.of_label[label.index()] = ty;
        ty
    }

    fn expect(&mut self, labels: impl IntoIterator<Item = Label>, wanted: impl IntoIterator<Item = Ty>) {
        for (label, wanted) in labels.into_iter().zip(wanted) {
            let found = self.expression(label);
            self.equate(found, wanted);
        }
    }

    fn instance(&mut self, variable: Var, used: Label) -> Ty {
        let mut copies = FxHashMap::default();
        let ty = self.store.instantiate(self.of_variable(variable), &mut copies, Span::default());
        self.is_exact &= ty.is_ok();
        self.copies.extend((!copies.is_empty()).then_some((used, copies)));
        ty.unwrap_or_else(|_| self.store.fresh())
    }

    /// The type of a bound expression, generalised once `patterns` have had their say.
    fn generalising(&mut self, bound: Label, patterns: impl FnOnce(&mut Self, Ty)) -> Ty {
        self.store.level += 1;
        let ty = self.expression(bound);
        patterns(self, ty);
        self.store.level -= 1;
        if self.restricted[bound.index()] {
            let is_weak = |former, _| matches!(former, Former::Arrow | Former::Array);
            self.is_exact &= self.store.weaken(ty, Span::default(), &is_weak).is_ok();
        }
        self.is_exact &= self.store.generalise(ty, Span::default()).is_ok();
        ty
    }

    fn recursion(&mut self, bindings: &[(Var, Label)]) {
        self.store.level += 1;
        let types: Vec<_> = bindings.iter().map(|binding| self.bind_fresh(binding.0)).collect();
        self.expect(bindings.iter().map(|binding| binding.1), types.clone());
        self.store.level -= 1;
        types.into_iter().for_each(|ty| self.is_exact &= self.store.generalise(ty, Span::default()).is_ok());
    }

    /// The fields of a scrutinee are as general as its own type.
    fn case(&mut self, scrutinee: Label, arms: &[Arm], default: Option<Label>) -> Ty {
        self.generalising(scrutinee, |this, matched| {
            for arm in arms {
                let fields = arm.fields.iter().zip(this.fields(matched, arm.constructor));
                fields.for_each(|(variable, ty)| this.of_variable[variable.index()] = ty);
            }
        });
        let result = self.store.fresh();
        self.expect(arms.iter().map(|arm| arm.body).chain(default), std::iter::repeat(result));
        result
    }

    /// The types of the fields of a constructor that builds `whole`.
    fn fields(&mut self, whole: Ty, constructor: Constructor) -> Vec<Ty> {
        let former = constructor.row().former;
        if matches!(constructor, Constructor::Variant(variant) if self.program.recursion(variant).is_some()) {
            let built = self.store.apply(former, &[]);
            self.equate(built, whole);
            self.is_exact = false;
            return (0..constructor.arity()).map(|_| self.store.fresh()).collect();
        }
        match self.store.form(whole) {
            Form::Applied(known, parts) if known == former => constructor.fields(whole, &parts),
            _ if self.is_too_large() => Vec::new(),
            _ => {
                let (built, parts) = self.store.any(former, former.parts(self.program.variant_types()));
                self.equate(built, whole);
                constructor.fields(built, &parts)
            }
        }
    }

    fn sort(&mut self, sort: &Sort) -> Ty {
        let (former, element) = match sort {
            _ if sort.fold().is_some() => {
                let (whole, program) = (self.store.fresh(), self.program);
                if let Sort::Data(forms) = program.unfold(sort) {
                    forms.iter().take(1).for_each(|form| drop(self.fields(whole, form.0)));
                }
                return whole;
            }
            Sort::Int => (Former::Int, None),
            Sort::List(element) => (Former::List, Some(self.sort(element))),
            Sort::Array(element) => (Former::Array, Some(self.sort(element))),
            Sort::Data(constructors) => {
                let whole = self.store.fresh();
                for (constructor, sorts) in constructors {
                    for (field, sort) in self.fields(whole, *constructor).into_iter().zip(sorts) {
                        let sort = self.sort(sort);
                        self.equate(field, sort);
                    }
                }
                return whole;
            }
        };
        self.store.apply(former, element.as_slice())
    }

    fn function(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        parameters.iter().rfold(result, |result, &it| self.store.apply(Former::Arrow, &[it, result]))
    }

    fn bind_fresh(&mut self, variable: Var) -> Ty {
        self.of_variable[variable.index()] = self.store.fresh();
        self.of_variable(variable)
    }

    /// Unifies two types, or as many of their parts as will.
    fn equate(&mut self, left: Ty, right: Ty) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let Err(misfit) = self.store.unify(left, right, Span::default()) else { continue };
            self.is_exact = false;
            match (misfit, self.store.form(left), self.store.form(right)) {
                (Misfit::Limit(_), ..) => return,
                (_, Form::Applied(one, ones), Form::Applied(other, others)) if one == other => {
                    pending.extend(ones.iter().copied().zip(others.iter().copied()));
                }
                _ => {}
            }
        }
    }
}

/// For each expression, whether it may make a call, or a cell whose type may have variables. As in OCaml, the condition of an `if` does not count.
fn makes_calls(program: &Program) -> Vec<bool> {
    let mut calls: Vec<bool> = Vec::with_capacity(program.labels().len());
    for expr in program.labels().map(|label| &program[label]) {
        let counts =
            |role| if matches!(expr, Expr::If { .. }) { role == Role::Branch } else { role != Role::Body };
        let inside = expr.parts().iter().any(|child| counts(child.role) && calls[child.label.index()]);
        let makes_a_cell = program.annex().has_rich_cells && expr.effect() == Effect::Allocate;
        calls.push(inside || makes_a_cell || matches!(expr, Expr::Apply { .. }));
    }
    calls
}
