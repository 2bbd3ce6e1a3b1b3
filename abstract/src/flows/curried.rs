//! A core program as the paper sees it: `fun x y -> e` is two functions and `f a b` two applications.

use std::ops::Range;

use plumbline_semantics::program::{Arm, Constructor, Expr, Label, Operator, Program, Sort, Var};
use rustc_hash::FxHashMap;

use super::term::{Base, Branch, Constant, Demand, Match, Point, Term};

/// A program in which every function takes one argument.
///
/// Each core expression is one point, and its inner functions or applications are further points.
#[derive(Clone, Debug)]
pub struct Curried<'a> {
    program: &'a Program,
    terms: Vec<Placed>,
    /// For each label, the points of its inner functions or applications.
    inner: Vec<Range<u32>>,
    binders: Vec<Binder>,
}

#[derive(Clone, Debug)]
struct Placed {
    term: Term,
    origin: Label,
    depth: u32,
    /// The function whose body this is.
    body_of: Option<Point>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Binder {
    /// How many functions enclose the variable's scope, its own included.
    pub(super) depth: u32,
    pub(super) is_parameter: bool,
}

/// A construct for which the type system has no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the translation to types does not apply to {construct}")]
#[non_exhaustive]
pub struct OutsideCalculus {
    /// Where it is.
    pub label: Label,
    /// What it is: `a list`.
    pub construct: &'static str,
}

impl<'a> Curried<'a> {
    /// Curries a program.
    pub fn new(program: &'a Program) -> Self {
        let blank = |origin| Placed { term: Term::Stop(None), origin, depth: 0, body_of: None };
        let mut curried = Self {
            program,
            terms: program.labels().map(blank).collect(),
            inner: vec![0..0; program.labels().len()],
            binders: vec![Binder::default(); program.variables().len()],
        };
        for label in program.labels().rev() {
            let first = curried.terms.len() as u32;
            curried.terms[label.index()].term = curried.lower(label);
            curried.inner[label.index()] = first..curried.terms.len() as u32;
        }
        for point in curried.points() {
            if let Some((_, body)) = curried.function(point) {
                curried.terms[body.0 as usize].body_of = Some(point);
            }
        }
        curried
    }

    /// The core program.
    pub fn program(&self) -> &'a Program {
        self.program
    }

    /// The point of a whole core expression.
    pub fn point(&self, label: Label) -> Point {
        Point(label.0)
    }

    /// The core expression that a point is part of.
    pub fn origin(&self, point: Point) -> Label {
        self.terms[point.0 as usize].origin
    }

    /// How many functions enclose a point, which is the length of its contexts.
    pub fn depth(&self, point: Point) -> u32 {
        self.terms[point.0 as usize].depth
    }

    /// Every point.
    pub fn points(&self) -> impl ExactSizeIterator<Item = Point> + use<> {
        (0..self.terms.len() as u32).map(Point)
    }

    /// The parameter and body of the function at a point.
    pub fn function(&self, point: Point) -> Option<(Var, Point)> {
        match *self.term(point) {
            Term::Function { parameter, body } => Some((parameter, body)),
            _ => None,
        }
    }

    /// The function and argument of the application at a point.
    pub fn application(&self, point: Point) -> Option<(Point, Point)> {
        match *self.term(point) {
            Term::Apply { function, argument } => Some((function, argument)),
            _ => None,
        }
    }

    /// Whether the program keeps to functions, `let`, `if` and base values, so that it can have a typing.
    pub fn in_calculus(&self) -> Result<(), OutsideCalculus> {
        let outside = self.terms.iter().filter_map(|placed| {
            Some(OutsideCalculus { label: placed.origin, construct: placed.term.outside_calculus()? })
        });
        outside.min_by_key(|outside| self.program.span(outside.label)).map_or(Ok(()), Err)
    }

    pub(super) fn root(&self) -> Point {
        self.point(self.program.root())
    }

    pub(super) fn term(&self, point: Point) -> &Term {
        &self.terms[point.0 as usize].term
    }

    pub(super) fn function_with_body(&self, body: Point) -> Option<Point> {
        self.terms[body.0 as usize].body_of
    }

    pub(super) fn binder(&self, variable: Var) -> Binder {
        self.binders[variable.index()]
    }

    /// The application that passes the argument with this index of a core application.
    pub(super) fn passing(&self, label: Label, index: usize) -> Point {
        Point(self.inner[label.index()].clone().nth(index).unwrap_or(label.0))
    }

    fn add(&mut self, origin: Label, depth: u32, term: Term) -> Point {
        self.terms.push(Placed { term, origin, depth, body_of: None });
        Point(self.terms.len() as u32 - 1)
    }

    /// The term for a label whose depth is known. Sets the depths of its children.
    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    fn lower(&mut self, label: Label) -> Term {
        let (program, depth) = (self.program, self.terms[label.index()].depth);
        let point = |label: &Label| Point(label.0);
        for child in program[label].parts() {
            self.terms[child.label.index()].depth = depth;
            child
                .variables
                .iter()
                .for_each(|it| self.binders[it.index()] = Binder { depth, is_parameter: false });
        }
        match &program[label] {
            Expr::Integer(value) => Term::Constant(Constant::Int(value.clone())),
            Expr::Variable(variable) => Term::Variable(*variable),
            Expr::Lambda { parameters, body } => self.lower_function(label, parameters, *body),
            Expr::Apply { function, arguments } => {
                let first = Term::Apply { function: point(function), argument: point(&arguments[0]) };
                arguments[1..].iter().fold(first, |inner, argument| Term::Apply {
                    function: self.add(label, depth, inner),
                    argument: point(argument),
                })
            }
            Expr::Let { variable, bound, body } => {
                Term::Let { variable: *variable, bound: point(bound), body: point(body) }
            }
            Expr::LetRec { bindings, body } => {
                let bindings = bindings.iter().map(|(variable, bound)| (*variable, point(bound))).collect();
                Term::LetRec { bindings, body: point(body) }
            }
            Expr::If { condition, consequent, alternative } => {
                let arm = |value, &body| Arm { constructor: Constructor::Bool(value), fields: vec![], body };
                lower_match(*condition, &[arm(true, consequent), arm(false, alternative)], None)
            }
            Expr::Primitive { operator, operands } => {
                Term::Primitive { operator: *operator, operands: operands.iter().map(point).collect() }
            }
            Expr::Construct { constructor, fields } => Constant::of(*constructor).map_or_else(
                || Term::Construct { constructor: *constructor, fields: fields.iter().map(point).collect() },
                Term::Constant,
            ),
            Expr::Case { scrutinee, arms, default } => lower_match(*scrutinee, arms, *default),
            Expr::Fail(kind) => Term::Stop(Some(*kind)),
            Expr::Reject => Term::Stop(None),
            Expr::Input(index) => self.lower_input(
                point(&label),
                *index,
                &program.inputs()[*index].sort,
                &mut FxHashMap::default(),
            ),
        }
    }

    fn lower_function(&mut self, label: Label, parameters: &[Var], body: Label) -> Term {
        let outside = self.terms[label.index()].depth;
        self.terms[body.index()].depth = outside + parameters.len() as u32;
        let mut body = Point(body.0);
        for (index, &parameter) in parameters.iter().enumerate().rev() {
            let depth = outside + index as u32;
            self.binders[parameter.index()] = Binder { depth: depth + 1, is_parameter: true };
            if index > 0 {
                body = self.add(label, depth, Term::Function { parameter, body });
            }
        }
        Term::Function { parameter: parameters[0], body }
    }

    /// A term for the point `at` that makes every value of a sort. Each recursive sort has one point, in `folded`.
    fn lower_input(
        &mut self,
        at: Point,
        index: usize,
        sort: &Sort,
        folded: &mut FxHashMap<usize, Point>,
    ) -> Term {
        let (origin, depth) = (self.origin(at), self.depth(at));
        let mut part = |curried: &mut Self, sort: &Sort| {
            if let Some(&point) = sort.fold().and_then(|fold| folded.get(&fold)) {
                return point;
            }
            let point = curried.add(origin, depth, Term::Stop(None));
            folded.extend(sort.fold().map(|fold| (fold, point)));
            curried.terms[point.0 as usize].term = curried.lower_input(point, index, sort, folded);
            point
        };
        let program = self.program;
        let forms = match program.unfold(sort) {
            Sort::Int => return Term::Input(index, Base::Int),
            Sort::List(element) => vec![
                Term::Construct { constructor: Constructor::Nil, fields: vec![] },
                Term::Construct { constructor: Constructor::Cons, fields: vec![part(self, element), at] },
            ],
            Sort::Array(element) => {
                let operands = vec![part(self, &Sort::Int), part(self, element)];
                vec![Term::Primitive { operator: Operator::ArrayMake, operands }]
            }
            Sort::Data(forms) => {
                if let Some(base) = forms.first().and_then(|form| Base::of(form.0)) {
                    return Term::Input(index, base);
                }
                let form = |(constructor, fields): &(Constructor, Vec<Sort>)| Term::Construct {
                    constructor: *constructor,
                    fields: fields.iter().map(|field| part(self, field)).collect(),
                };
                forms.iter().map(form).collect()
            }
        };
        Term::OneOf(forms.into_iter().map(|form| self.add(origin, depth, form)).collect())
    }
}

fn lower_match(scrutinee: Label, arms: &[Arm], default: Option<Label>) -> Term {
    let branch = |constructor, fields, body: Label| Branch { constructor, fields, body: Point(body.0) };
    let branches = arms.iter().map(|arm| branch(Some(arm.constructor), arm.fields.clone(), arm.body));
    let branches = branches.chain(default.map(|body| branch(None, vec![], body))).collect();
    let cases = Match { scrutinee: Point(scrutinee.0), branches };
    let sort = arms.first().and_then(|arm| Base::of(arm.constructor));
    match sort.filter(|&sort| arms.iter().all(|arm| Base::of(arm.constructor) == Some(sort))) {
        Some(_) if default.is_some() => Term::If(Demand::Anything, cases),
        Some(sort) if arms.len() == sort.constructors().len() => Term::If(Demand::Base(sort), cases),
        _ => Term::Case(cases),
    }
}
