//! Typing, `Γ, Ŝ, φ ⊢ e : t` (PSW Fig. 2): constants, variables, binding and branching.

use plumbline_semantics::Int;
use plumbline_semantics::program::{Constructor, Expr, FailureKind, Label, Location, Operator, Var};

use super::values::{Operand, Value};
use super::{Checked, Checker};
use crate::certificate::logic::Fact;
use crate::refinement::vocabulary::{Head, Root};

/// The name of the rule for an expression.
pub(super) fn rule_name(expr: &Expr) -> &'static str {
    match expr {
        Expr::Integer(_) => "T-Const",
        Expr::Variable(_) => "T-Var",
        Expr::Lambda { .. } => "T-Abs",
        Expr::Apply { .. } => "T-App",
        Expr::Let { .. } => "T-Let",
        Expr::LetRec { .. } => "T-LetRec",
        Expr::If { .. } => "T-If",
        Expr::Primitive { operator, .. } => match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Negate => "T-Arith",
            Operator::ListLength | Operator::ArrayLength => "T-Arith",
            Operator::Divide | Operator::Modulo => "T-Div",
            Operator::Not => "T-Not",
            Operator::Compare(_) => "T-Compare",
            Operator::ArrayMake => "T-Make",
            Operator::ArrayGet => "T-Get",
            Operator::ArraySet => "T-Set",
            Operator::RandomInt | Operator::RandomBool => "T-Draw",
        },
        Expr::Construct { constructor: Constructor::Cons, .. } => "T-Cons",
        Expr::Construct { .. } => "T-Data",
        Expr::Case { .. } => "T-Match",
        Expr::Fail(_) => "T-Fail",
        Expr::Input(_) => "T-Input",
        Expr::Reject => "T-Reject",
    }
}

impl<'c> Checker<'c> {
    /// Checks an expression against the type that the certificate gives it, and names its value.
    pub(super) fn synthesise(&mut self, label: Label, path: Fact) -> Checked<Value<'c>> {
        self.locally(|this| {
            this.at = label;
            let value = this.annotation(Location::Expression(label), Root::Expression(label))?;
            this.expression(label, path, value.clone())?;
            Ok(value)
        })
    }

    /// Checks an expression whose value is also that of the expression around it.
    pub(super) fn tail(&mut self, label: Label, path: Fact, expected: &Value<'c>) -> Checked {
        self.locally(|this| {
            let expected = this.t_sub(label, expected.clone())?;
            this.expression(label, path, expected)
        })
    }

    /// T-Sub: if an expression has a type of its own, that is below the expected one and takes its place.
    fn t_sub(&mut self, label: Label, expected: Value<'c>) -> Checked<Value<'c>> {
        self.at = label;
        if !self.is_annotated(label) {
            return Ok(expected);
        }
        let own = self.annotation(Location::Expression(label), expected.place)?;
        for (head, known) in self.own_cases(&own) {
            self.subcase(&own, head, &expected, &known)?;
        }
        Ok(own)
    }

    #[deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]
    // ANCHOR: expression
    /// `Γ, Ŝ, path ⊢ label : t`. A chain of `let`s is followed by a loop.
    fn expression(&mut self, mut label: Label, mut path: Fact, mut t: Value<'c>) -> Checked {
        loop {
            self.step()?;
            let expr = &self.program[label];
            let (body, known) = match expr {
                Expr::Let { variable, bound, body } => (body, self.t_let(*variable, *bound, path)?),
                Expr::LetRec { bindings, body } => (body, self.t_let_rec(bindings, path)?),
                Expr::Integer(value) => return self.t_const(value, &path, &t),
                Expr::Variable(variable) => return self.t_var(*variable, &path, &t),
                Expr::Lambda { parameters, body } => return self.t_abs(parameters, *body, &path, &t),
                Expr::Apply { .. } => return self.t_app(&expr.children(), path, &t),
                Expr::If { condition, consequent, alternative } => {
                    return self.t_if(*condition, [*alternative, *consequent], path, &t);
                }
                Expr::Primitive { operator, operands } => {
                    return self.primitive(*operator, operands, path, &t);
                }
                Expr::Construct { constructor: Constructor::Cons, fields } => {
                    return self.t_cons(fields, path, &t);
                }
                Expr::Construct { constructor, fields } => {
                    return self.t_data(*constructor, fields, path, &t);
                }
                Expr::Case { scrutinee, arms, default } => {
                    return self.t_match(*scrutinee, arms, *default, path, &t);
                }
                Expr::Input(index) => {
                    self.inputs.iter_mut().for_each(|inputs| inputs.push(t.clone()));
                    return self.t_input(&self.program.inputs()[*index].sort, &path, &t);
                }
                Expr::Fail(kind) => return self.t_fail(*kind),
                // T-Reject: inputs that break their precondition make no run, so any type will do.
                Expr::Reject => return Ok(()),
            };
            let Some(known) = known else { return Ok(()) };
            (label, path, t) = (*body, known, self.t_sub(*body, t)?);
        }
    }
    // ANCHOR_END: expression

    // ANCHOR: leaves
    /// T-Const: `[ν = c][Γ] <: t`.
    fn t_const(&mut self, value: &Int, path: &Fact, t: &Value<'c>) -> Checked {
        self.has_type(&Operand::Term(Head::Int, value.clone().into()), t, path)
    }

    /// T-Var: `Γ(x)[ν = x][Γ] <: t[ν = x][Γ]`.
    fn t_var(&mut self, variable: Var, path: &Fact, t: &Value<'c>) -> Checked {
        self.has_type(&Operand::Typed(self.lookup(variable)), t, path)
    }

    /// T-Fail: the path condition is false. No rule is reached under one that is known to be.
    fn t_fail(&self, kind: FailureKind) -> Checked {
        self.unmet(format!("this failure ({}) cannot be reached", kind.name()))
    }
    // ANCHOR_END: leaves

    /// T-Let: gives the path condition of the body, which is what the type of the bound expression says.
    fn t_let(&mut self, variable: Var, bound: Label, path: Fact) -> Checked<Option<Fact>> {
        let value = self.synthesise(bound, path.clone())?;
        // A function is made at once, and its type need not repeat the path condition.
        let known = if matches!(self.program[bound], Expr::Lambda { .. }) {
            Some(path)
        } else {
            self.inhabited(&value)
        };
        self.bind(variable, value);
        self.bring_into_scope(Root::Expression(bound));
        Ok(known)
    }

    /// T-LetRec: each function has its type if all of them do. Nothing is called while they are made.
    fn t_let_rec(&mut self, bindings: &[(Var, Label)], path: Fact) -> Checked<Option<Fact>> {
        for &(variable, bound) in bindings {
            let function = self.annotation(Location::Expression(bound), Root::Expression(bound))?;
            self.bind(variable, function);
        }
        for &(_, bound) in bindings {
            self.synthesise(bound, path.clone())?;
        }
        Ok(Some(path))
    }

    /// T-If: the refinements for `false` and for `true` are the path conditions of the branches.
    fn t_if(&mut self, condition: Label, branches: [Label; 2], path: Fact, t: &Value<'c>) -> Checked {
        for (head, path) in self.scrutinee(condition, path)?.1 {
            match head {
                Head::Data(Constructor::Bool(taken)) => self.tail(branches[usize::from(taken)], path, t)?,
                _ => self.wrong_sort("the condition is a boolean")?,
            }
        }
        Ok(())
    }
}
