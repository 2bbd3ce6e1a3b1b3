//! Faults in propagation, scoping, stacks, path conditions and alarms, put in at the transformer's seams.

use std::sync::Arc;

use plumbline_abstract::domain::{Constraint, Dim, Linear, Relation};
use plumbline_abstract::transformer::seams::{self, Growth, Role, Seams};
use plumbline_semantics::program::{Constructor, Expr, FailureKind, Label, Operator, Program, Var};
use plumbline_semantics::stack::Site;

use crate::check::{Layer, check};
use crate::generate::Mode;
use crate::mutants::Mutant;

#[derive(Clone, Copy, Debug)]
enum Fault {
    /// Values are lost where this says so.
    Loses(fn(&Expr, Growth) -> bool),
    /// The rules for some expressions get their constraints wrong.
    Misstates(fn(&Expr) -> bool, fn(&mut Constraint)),
    /// A rule assumes one constraint too many.
    Invents(fn(&Program, Label) -> Option<Constraint>),
    Silences(FailureKind),
    Pushes(fn(Site, Option<Site>) -> Option<Site>),
    Leaks(fn(&Program, Label) -> Option<Dim>),
}

#[derive(Debug)]
struct Faulty(Layer, Fault);

impl Seams for Faulty {
    fn applies_to(&self, layer: seams::Layer) -> bool {
        self.0
            == match layer {
                seams::Layer::Relational => Layer::Relational,
                seams::Layer::Collapsed => Layer::Collapsed,
                seams::Layer::Types => Layer::Types,
            }
    }

    fn assume(&self, program: &Program, label: Label, constraints: &mut Vec<Constraint>) {
        match self.1 {
            Fault::Misstates(applies, change) if applies(&program[label]) => {
                constraints.iter_mut().for_each(change)
            }
            Fault::Invents(invent) => constraints.extend(invent(program, label)),
            _ => {}
        }
    }

    fn grows(&self, program: &Program, label: Label, growth: Growth) -> bool {
        !matches!(self.1, Fault::Loses(loses) if loses(&program[label], growth))
    }

    fn raises(&self, kind: FailureKind) -> bool {
        !matches!(self.1, Fault::Silences(silent) if silent == kind)
    }

    fn pushes(&self, site: Site, top: Option<Site>) -> Option<Site> {
        if let Fault::Pushes(push) = self.1 { push(site, top) } else { Some(site) }
    }

    fn also_in_scope(&self, program: &Program, label: Label) -> Option<Dim> {
        if let Fault::Leaks(leak) = self.1 { leak(program, label) } else { None }
    }
}

fn mutant(layer: Layer, name: &'static str, description: &'static str, fault: Fault) -> Mutant {
    Mutant::new(name, description, layer, move |subject, settings| {
        let mut settings = settings.clone();
        settings.analysis.seams = Some(Arc::new(Faulty(layer, fault)));

        check(subject, &settings)
    })
}

pub(super) fn all() -> Vec<Mutant> {
    [propagation(), contexts(), path_conditions(), alarms()].concat()
}

#[rustfmt::skip]
fn propagation() -> Vec<Mutant> {
    use Fault::Loses;
    use Layer::{Collapsed, Relational, Types};
    vec![
        mutant(Types, "types-input-is-stale", "an entry keeps the input of its first call (stale-argument-type)",
            Loses(|_, growth| growth.role == Role::Input && growth.has_head && !growth.in_recursive_call)),
        mutant(Types, "types-recursive-input-not-joined", "a recursive call adds nothing to its entry (recursive-entry-not-joined)",
            Loses(|_, growth| growth.role == Role::Input && growth.has_head && growth.in_recursive_call)),
        mutant(Collapsed, "collapsed-output-is-stale", "an entry keeps the output of its first call",
            Loses(|_, growth| growth.role == Role::Output && growth.has_head)),
        mutant(Relational, "relational-calls-stop-at-parameters", "calls of a parameter do not flow back to the argument",
            Loses(|_, growth| growth.role == Role::Input && growth.depth > 1)),
        mutant(Types, "types-array-writes-are-lost", "what is written to an array is never read",
            Loses(|_, growth| growth.role == Role::Written)),
        mutant(Relational, "relational-list-keeps-its-head", "`::` forgets the elements of its tail",
            Loses(|expr, growth| is_cons(expr) && growth.role == Role::Element && growth.has_head)),
        mutant(Types, "types-false-is-one-conjunct", "a boolean is false in only the first way found (bool-implication)",
            Loses(|_, growth| growth.role == Role::Node && growth.is_false && growth.has_head)),
        mutant(Types, "types-keep-one-sort", "a type keeps the first sort of value that reaches it (one-function-three-types)",
            Loses(|_, growth| growth.has_other_sort)).in_mode(Mode::Untyped),
    ]
}

#[rustfmt::skip]
fn contexts() -> Vec<Mutant> {
    use Fault::{Invents, Leaks, Pushes};
    use Layer::{Collapsed, Relational, Types};
    vec![
        mutant(Collapsed, "collapsed-keeps-oldest-site", "a full stack drops the newest call site, not the oldest",
            Pushes(|site, top| top.is_none().then_some(site))),
        mutant(Relational, "relational-recursion-shares-a-stack", "a site is not pushed onto itself",
            Pushes(|site, top| (top != Some(site)).then_some(site))),
        mutant(Types, "types-partial-site-not-pushed", "a partial application leaves no mark on the stack",
            Pushes(|site, _| (!site.partial).then_some(site))),
        mutant(Types, "types-call-captures-parameter", "a recursive call's type mentions the caller's parameters (closure-of-earlier-call)",
            Leaks(|program, label| matches!(program[label], Expr::Lambda { .. }).then(|| seams::arguments_of(label)))),
        mutant(Collapsed, "collapsed-local-variable-escapes", "a function's table mentions a variable of its body",
            Leaks(first_local)),
        mutant(Types, "types-elements-are-equal", "two elements of one list are the same (summary-assign-not-expand)",
            Invents(equal_heads)),
    ]
}

#[rustfmt::skip]
fn path_conditions() -> Vec<Mutant> {
    use Fault::Misstates;
    use Layer::{Collapsed, Types};
    vec![
        mutant(Types, "types-comparison-is-strict", "`a <= b` is taken for `a < b`",
            Misstates(|expr| matches!(operator(expr), Some(Operator::Compare(_))), tighten)),
        mutant(Collapsed, "collapsed-different-is-greater", "`a <> b` is taken for `a > b`",
            Misstates(|expr| matches!(operator(expr), Some(Operator::Compare(_))), make_positive)),
        mutant(Types, "types-divisor-is-positive", "after a division, the divisor is taken to be positive",
            Misstates(|expr| matches!(operator(expr), Some(Operator::Divide | Operator::Modulo)), make_positive)),
        mutant(Types, "types-write-misses-the-ends", "a write never reaches an array's first or last cell (array-range-last-cell)",
            Misstates(|expr| operator(expr) == Some(Operator::ArraySet), tighten)),
        mutant(Types, "types-draw-misses-the-ends", "`Random.int n` is neither 0 nor n - 1",
            Misstates(|expr| operator(expr) == Some(Operator::RandomInt), tighten)),
        mutant(Types, "types-tail-is-long", "the tail of a list is never empty",
            Misstates(|expr| matches!(expr, Expr::Case { .. }), tighten)),
        mutant(Types, "types-size-omits-the-node", "a value of a recursive variant is as large as its children together",
            Misstates(|expr| matches!(expr, Expr::Construct { constructor: Constructor::Variant(_), .. }), omit_node)),
    ]
}

#[rustfmt::skip]
fn alarms() -> Vec<Mutant> {
    let silent = |name, description, kind| mutant(Layer::Types, name, description, Fault::Silences(kind));
    vec![
        silent("types-trust-matches", "a missing case raises no alarm (missing-case)", FailureKind::MissingCase),
        silent("types-trust-divisors", "a zero divisor raises no alarm (zero-divisor)", FailureKind::DivisionByZero),
        silent("types-trust-indices", "an index out of bounds raises no alarm", FailureKind::IndexOutOfBounds),
        silent("types-trust-lengths", "a negative length raises no alarm", FailureKind::NegativeLength),
        silent("types-trust-sorts", "a value of the wrong sort raises no alarm", FailureKind::WrongSort).in_mode(Mode::Untyped),
    ]
}

fn operator(expr: &Expr) -> Option<Operator> {
    if let Expr::Primitive { operator, .. } = expr { Some(*operator) } else { None }
}

fn is_cons(expr: &Expr) -> bool {
    matches!(expr, Expr::Construct { constructor: Constructor::Cons, .. })
}

fn tighten(constraint: &mut Constraint) {
    if constraint.relation == Relation::NonNegative {
        *constraint = Constraint::less(&Linear::default(), &constraint.expression);
    }
}

fn make_positive(constraint: &mut Constraint) {
    if constraint.relation == Relation::NonZero {
        *constraint = Constraint::less(&Linear::default(), &constraint.expression);
    }
}

fn first_local(program: &Program, label: Label) -> Option<Dim> {
    let Expr::Lambda { body, .. } = program[label] else { return None };
    if let Expr::Let { bound, .. } = program[body] { Some(seams::value_of(bound)) } else { None }
}

/// In a match on the tail of a matched list, the two heads are equal.
fn equal_heads(program: &Program, label: Label) -> Option<Constraint> {
    let split = |label: Label| match &program[label] {
        Expr::Case { scrutinee, arms, .. } => {
            let arm = arms.iter().find(|arm| arm.constructor == Constructor::Cons)?;
            Some((*scrutinee, arm.fields[0], arm.fields[1]))
        }
        _ => None,
    };
    let (list, second, _) = split(label)?;
    let (_, first, _) =
        program.labels().filter_map(split).find(|outer| program[list] == Expr::Variable(outer.2))?;
    let measure = |variable: Var| Linear::from(seams::list_variable(variable));
    Some(Constraint::equal(&measure(first), &measure(second)))
}

/// Only the equation of a size relates several values and a constant.
fn omit_node(constraint: &mut Constraint) {
    if constraint.relation == Relation::Zero && constraint.expression.terms().len() > 1 {
        constraint.expression = Linear::new(constraint.expression.terms().to_vec(), 0.into());
    }
}
