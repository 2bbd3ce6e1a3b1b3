//! Terms as OCaml text, with `Inj1` and `Inj2` for the injections; relations and derivations as MJ write them.

use std::fmt::{self, Display, Formatter};

use super::{Combinator, Derivation, Form, Index, Name, Opaque, Operation, Relation, Term, ValueRelation};
use crate::Int;
use crate::program::{Comparison, Constructor, Operator};

/// A larger term is not written out.
const PRINTED_SIZE: u32 = 2_000;

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

impl Display for Index {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.of(&[1, 2]))
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.size() > PRINTED_SIZE {
            return f.write_str("<a large term>");
        }
        match self.form() {
            Form::Variable(x) => write!(f, "{x}"),
            Form::Let(x, bound, body) => write!(f, "(let {x} = {bound} in {body})"),
            Form::Lambda(x, _, body) => write!(f, "(fun {x} -> {body})"),
            Form::Fix(name, lambda) => write!(f, "(let rec {name} = {lambda} in {name})"),
            Form::Apply(function, argument) if matches!(function.form(), Form::Apply(..)) => {
                // OCaml would read `((f a) b)` as one call, which evaluates `b` before it runs `f`.
                write!(f, "((let f = {function} in f) {argument})")
            }
            Form::Apply(function, argument) => write!(f, "({function} {argument})"),
            Form::Unit => f.write_str("()"),
            Form::Pair([first, second]) => write!(f, "({first}, {second})"),
            Form::Project(index, pair) => write!(f, "({} {pair})", index.of(&["fst", "snd"])),
            Form::Inject(index, payload) => write!(f, "(Inj{index} {payload})"),
            Form::Match(t, [(x1, u1), (x2, u2)]) => {
                write!(f, "(match {t} with Inj1 {x1} -> {u1} | Inj2 {x2} -> {u2})")
            }
            Form::Opaque(Opaque::Int(value)) if *value < Int::ZERO => write!(f, "({value})"),
            Form::Opaque(Opaque::Int(value)) => write!(f, "{value}"),
            Form::Opaque(Opaque::Array(address)) => write!(f, "<array {address}>"),
            Form::Opaque(Opaque::Data(constructor, fields)) => {
                primitive(f, Operation::Build(*constructor), fields)
            }
            Form::Primitive(operation, operands) => primitive(f, *operation, operands),
        }
    }
}

fn primitive(f: &mut Formatter<'_>, operation: Operation, operands: &[Term]) -> fmt::Result {
    let as_sum = "then Inj2 () else Inj1 ()";
    match (operation, operands) {
        (Operation::Build(Constructor::Nil), []) => f.write_str("[]"),
        (Operation::Build(Constructor::Cons), [head, tail]) => write!(f, "({head} :: {tail})"),
        (Operation::Operator(Operator::Add), [a, b]) => write!(f, "({a} + {b})"),
        (Operation::Operator(Operator::Subtract), [a, b]) => write!(f, "({a} - {b})"),
        (Operation::Operator(Operator::Divide), [a, b]) => write!(f, "({a} / {b})"),
        (Operation::Operator(Operator::Compare(Comparison::Less)), [a, b]) => {
            write!(f, "(if {a} < {b} {as_sum})")
        }
        (Operation::Operator(Operator::RandomInt), [bound]) => write!(f, "(Random.int {bound})"),
        (Operation::Operator(Operator::RandomBool), []) => write!(f, "(if Random.bool () {as_sum})"),
        _ => {
            write!(f, "(<{operation:?}>")?;
            operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
            f.write_str(")")
        }
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

/// `GATHER` shows only the names of its environment.
impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.combinator() {
            Combinator::Top => f.write_str("⊤"),
            Combinator::Bottom => f.write_str("⊥"),
            Combinator::Union([r1, r2]) => write!(f, "({r1} ∪ {r2})"),
            Combinator::Intersection([r1, r2]) => write!(f, "{r1} ∩ {r2}"),
            Combinator::Compose(first, second) => write!(f, "({first} ; {second})"),
            Combinator::Itself(term) => call(f, "SELF", [term]),
            Combinator::Gather(environment) => call(f, "GATHER", environment.domain()),
            Combinator::Let(x, bound, body) => write!(f, "(LET {x} ← {bound} IN {body})"),
            Combinator::Arrow(_, x, argument, result) => write!(f, "(({x} : {argument}) → {result})"),
            Combinator::Apply(function, argument) => call(f, "APP", [function, argument]),
            Combinator::Pair(parts) => call(f, "PAIR_R", parts),
            Combinator::Sum(cases) => call(f, "SUM_R", cases),
            Combinator::Match(sum, [(x1, r1), (x2, r2)]) => {
                write!(f, "(MATCH {sum} WITH {x1} ← {r1} | {x2} ← {r2})")
            }
            Combinator::Transposed(a, b, relation) => write!(f, "[{a} ↔ {b}] · ({relation})"),
            Combinator::Primitive(operation, operands) => call(f, &format!("<{operation:?}>"), operands),
        }
    }
}

impl Display for ValueRelation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Top => f.write_str("⊤"),
            Self::Bottom => f.write_str("⊥"),
            Self::Equal => f.write_str("EQ"),
            Self::Pair(parts) => call(f, "PAIR_L", parts.iter()),
            Self::Sum(cases) => call(f, "SUM_L", cases.iter()),
        }
    }
}

/// Each rule, applied to the derivations of its premises.
impl Display for Derivation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rule = self.rule();
        match self {
            Self::Var | Self::Unit | Self::Itself | Self::Gather => f.write_str(rule),
            Self::Lam(argument, body) => write!(f, "{rule}({argument}, {body})"),
            Self::Sub(premise, larger) => write!(f, "{rule}({premise}, {larger})"),
            Self::Proj(premise) | Self::Inj(premise) => call(f, rule, [premise]),
            Self::Let(both) | Self::App(both) | Self::Pair(both) | Self::Inter(both) => {
                call(f, rule, both.iter())
            }
            Self::Match(premises) => call(f, rule, premises.iter()),
            Self::Primitive(premises) => call(f, rule, premises),
        }
    }
}

fn call(f: &mut Formatter<'_>, name: &str, operands: impl IntoIterator<Item: Display>) -> fmt::Result {
    write!(f, "{name}(")?;
    for (position, operand) in operands.into_iter().enumerate() {
        write!(f, "{}{operand}", if position > 0 { ", " } else { "" })?;
    }
    f.write_str(")")
}
