//! The small-step semantics of AT appendix A, which carries a static judgement along.
//!
//! A step keeps the label of its redex, and the rules for the surrounding expression mention only
//! that label. So the expression is kept as a stack of holes around the redex, and after each step
//! only the contractum is judged again. Each `close` and `bind` holds the context that justifies it.

use dashu_int::ops::{BitTest, RemEuclid, UnsignedAbs};
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::Outcome;
use plumbline_semantics::program::{Comparison, Constructor, Failure, FailureKind, Operator, Var};
use plumbline_semantics::{INTEGER_BITS, Int};
use smallvec::SmallVec;

use super::preservation::Judge;
use crate::flows::context::Bodies;
use crate::flows::term::{Constant, Term};
use crate::flows::{Context, Curried, Node, Point, Rejection, Value};

/// A sequence of reductions that kept a judgement.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduced {
    /// How it ended.
    pub outcome: Outcome,
    /// How many steps it had.
    pub steps: u64,
}

/// `sv`.
#[derive(Clone)]
enum Semantic {
    Constant(Constant),
    /// `close fn in se`.
    Close(Node, Environment),
}

/// `se`: the last of a chain of entries in [`Reducer::entries`].
type Environment = Option<usize>;

/// `ue^l` in `se`: the term at `term`, which has the label and context of `at`.
#[derive(Clone, Copy)]
struct Expression {
    term: Point,
    at: Node,
    environment: Environment,
}

enum Focus {
    Expression(Expression),
    Value(Semantic),
}

enum Hole {
    /// An expression whose first operands are values: the rules `(app_l)`, `(app_r)`, `(succ)` and `(if)`.
    Operands(Expression, SmallVec<[Semantic; 2]>),
    /// `bind^l se in □`.
    Bind(Node),
}

enum Halt {
    Ended(Outcome),
    Lost(Rejection),
}

impl From<Rejection> for Halt {
    fn from(rejection: Rejection) -> Self {
        Self::Lost(rejection)
    }
}

struct Reducer<'a, J> {
    program: &'a Curried<'a>,
    judge: J,
    bodies: Bodies,
    stimulus: &'a Stimulus,
    drawn: usize,
    entries: Vec<(Var, Semantic, Environment)>,
    holes: Vec<Hole>,
    steps: u64,
}

/// Reduces a program of the calculus from left to right.
pub(super) fn reduce(
    program: &Curried<'_>,
    judge: impl Judge,
    stimulus: &Stimulus,
    fuel: u64,
) -> Result<Reduced, Rejection> {
    let bodies = judge.bodies(program);
    let mut reducer =
        Reducer { program, judge, bodies, stimulus, drawn: 0, entries: vec![], holes: vec![], steps: 0 };
    let at = Node { point: program.root(), context: Context::TOP };
    let mut focus = Focus::Expression(Expression { term: at.point, at, environment: None });
    let outcome = loop {
        match reducer.advance(focus) {
            Ok(_) if reducer.steps >= fuel => break Outcome::OutOfFuel,
            Ok(next) => focus = next,
            Err(Halt::Ended(outcome)) => break outcome,
            Err(Halt::Lost(rejection)) => return Err(rejection),
        }
    };
    Ok(Reduced { outcome, steps: reducer.steps })
}

impl Semantic {
    fn abstraction(&self) -> Value {
        match self {
            Self::Constant(constant) => Value::Base(constant.sort()),
            Self::Close(closure, _) => Value::Closure(*closure),
        }
    }

    fn datum(self) -> Datum {
        match self {
            Self::Constant(Constant::Int(value)) => Datum::Int(value),
            Self::Constant(Constant::Bool(value)) => Datum::bool(value),
            Self::Constant(Constant::Unit) => Datum::UNIT,
            Self::Close(..) => Datum::Function,
        }
    }
}

impl<J: Judge> Reducer<'_, J> {
    /// Moves the focus towards the next redex, and contracts it if it is there.
    fn advance(&mut self, focus: Focus) -> Result<Focus, Halt> {
        let (expression, operands) = match focus {
            Focus::Expression(expression) => (expression, SmallVec::new()),
            Focus::Value(value) => match self.holes.pop() {
                None => return Err(Halt::Ended(Outcome::Value(value.datum()))),
                Some(Hole::Bind(at)) => return self.become_value("bind_v", at, value),
                Some(Hole::Operands(expression, mut operands)) => {
                    operands.push(value);
                    (expression, operands)
                }
            },
        };
        let term = self.program.term(expression.term);
        let evaluated = match term {
            Term::Apply { .. } | Term::Primitive { .. } => usize::MAX,
            Term::Let { .. } | Term::If(..) => 1,
            _ => 0,
        };
        let Some(term) = term.parts().into_iter().take(evaluated).nth(operands.len()) else {
            return self.contract(expression, &operands);
        };
        self.holes.push(Hole::Operands(expression, operands));
        Ok(Focus::Expression(Expression { term, at: expression.at.at(term), ..expression }))
    }

    fn contract(&mut self, redex: Expression, operands: &[Semantic]) -> Result<Focus, Halt> {
        let Expression { term, at, environment } = redex;
        let label = self.program.origin(term);
        let fail = |kind| Halt::Ended(Outcome::Failure(Failure { label, kind }));
        match (self.program.term(term), operands) {
            (Term::Constant(constant), _) => {
                at.rule("con")(
                    self.judge.value(Value::Base(constant.sort()), at),
                    "the constant has its judgement",
                )?;
                Ok(Focus::Value(Semantic::Constant(constant.clone())))
            }
            (Term::Variable(z), _) => self.become_value("var", at, self.look_up(*z, environment)),
            (Term::Function { .. }, _) => {
                self.become_value("fun", at, Semantic::Close(at.at(term), environment))
            }
            (Term::Apply { .. }, [Semantic::Close(closure, outer), argument]) => {
                let (x, body) = self.program.function(closure.point).ok_or(fail(FailureKind::WrongSort))?;
                let contexts = self.bodies.of(*closure).iter().map(|body| body.1.context).collect();
                self.bind("app_v", at, *outer, &[(x, argument.clone())], body, contexts)
            }
            (Term::Let { variable, body, .. }, [bound]) => {
                self.bind("let_v", at, environment, &[(*variable, bound.clone())], *body, vec![at.context])
            }
            (Term::LetRec { bindings, body }, _) => {
                let inner = (self.entries.len() + bindings.len()).checked_sub(1);
                let close = |&(f, function): &(Var, Point)| (f, Semantic::Close(at.at(function), inner));
                let closures: Vec<_> = bindings.iter().map(close).collect();
                self.bind("let_rec", at, environment, &closures, *body, vec![at.context])
            }
            (Term::If(_, cases), [condition]) => {
                let head = match condition {
                    Semantic::Constant(Constant::Bool(value)) => Some(Constructor::Bool(*value)),
                    Semantic::Constant(Constant::Unit) => Some(Constructor::Unit),
                    _ => None,
                };
                let term = cases.branch(head).ok_or(fail(FailureKind::WrongSort))?.body;
                self.steps += 1;
                at.rule("if_v")(self.judge.term(term, at), "the branch has the judgement of the whole")?;
                Ok(Focus::Expression(Expression { term, ..redex }))
            }
            (Term::Primitive { operator, .. }, _) => match self.operate(*operator, operands).map_err(fail)? {
                Constant::Int(value) if (&value).unsigned_abs().bit_len() > INTEGER_BITS => {
                    Err(Halt::Ended(Outcome::OutOfFuel))
                }
                result => self.become_value("succ_v", at, Semantic::Constant(result)),
            },
            (Term::Input(index, _), _) => {
                let input = self.input(*index).ok_or(Halt::Ended(Outcome::Rejected))?;
                self.become_value("input", at, Semantic::Constant(input))
            }
            (Term::Stop(kind), _) => Err(kind.map_or(Halt::Ended(Outcome::Rejected), fail)),
            _ => Err(fail(FailureKind::WrongSort)),
        }
    }

    /// A step to `sv^l`, which `[con]` or `[clos]` must justify.
    fn become_value(&mut self, rule: &'static str, at: Node, value: Semantic) -> Result<Focus, Halt> {
        self.steps += 1;
        at.rule(rule)(self.judge.value(value.abstraction(), at), "the value has the judgement of its redex")?;
        Ok(Focus::Value(value))
    }

    /// A step to `bind^l se[z ↦ sv] in body`, which `[bind]` must justify with one of `contexts`.
    fn bind(
        &mut self,
        rule: &'static str,
        at: Node,
        mut environment: Environment,
        bindings: &[(Var, Semantic)],
        body: Point,
        contexts: Vec<Context>,
    ) -> Result<Focus, Halt> {
        self.steps += 1;
        let premise = "some context fits the new environment, and gives the body the judgement of its redex";
        let mut bodies = contexts.into_iter().map(|context| Node { point: body, context });
        let justified = bodies.find(|&body| {
            bindings.iter().all(|(z, value)| self.judge.binding(value.abstraction(), *z, body.context))
                && self.judge.body(body, at)
        });
        let justified = justified.ok_or(Rejection { node: at, rule, premise })?;
        for (variable, value) in bindings {
            self.entries.push((*variable, value.clone(), environment));
            environment = Some(self.entries.len() - 1);
        }
        self.holes.push(Hole::Bind(at));
        Ok(Focus::Expression(Expression { term: body, at: justified, environment }))
    }

    fn look_up(&self, variable: Var, environment: Environment) -> Semantic {
        let mut chain = std::iter::successors(environment, |&index| self.entries[index].2);
        let index = chain.find(|&index| self.entries[index].0 == variable).expect("programs are closed");
        self.entries[index].1.clone()
    }

    fn input(&self, index: usize) -> Option<Constant> {
        match self.stimulus.inputs.get(index)? {
            Datum::Int(value) => Some(Constant::Int(value.clone())),
            Datum::Data(constructor, _) => Constant::of(*constructor),
            _ => None,
        }
    }

    fn operate(&mut self, operator: Operator, operands: &[Semantic]) -> Result<Constant, FailureKind> {
        use Constant::{Bool, Int as Number};
        use Operator::*;
        let constants = operands.iter().filter_map(|operand| match operand {
            Semantic::Constant(constant) => Some(constant),
            Semantic::Close(..) => None,
        });
        let constants: SmallVec<[_; 2]> = constants.collect();
        Ok(match (operator, &constants[..]) {
            (Add, [Number(a), Number(b)]) => Number(a + b),
            (Subtract, [Number(a), Number(b)]) => Number(a - b),
            (Multiply, [Number(a), Number(b)]) => Number(a * b),
            (Divide | Modulo, [Number(_), Number(b)]) if b.is_zero() => {
                return Err(FailureKind::DivisionByZero);
            }
            (Divide, [Number(a), Number(b)]) => Number(a / b),
            (Modulo, [Number(a), Number(b)]) => Number(a % b),
            (Negate, [Number(a)]) => Number(-a),
            (Not, [Bool(a)]) => Bool(!a),
            (Compare(_), []) => return Err(FailureKind::Raise),
            (Compare(comparison), [a, b]) if a.sort() == b.sort() => Bool(match comparison {
                Comparison::Equal => a == b,
                Comparison::NotEqual => a != b,
                Comparison::Less => a < b,
                Comparison::LessEqual => a <= b,
                Comparison::Greater => a > b,
                Comparison::GreaterEqual => a >= b,
            }),
            (RandomInt, [Number(bound)]) if *bound < Int::ZERO => return Err(FailureKind::Raise),
            (RandomInt, [Number(bound)]) if bound.is_zero() => Number(self.draw()),
            (RandomInt, [Number(bound)]) => Number(self.draw().rem_euclid(bound).into()),
            (RandomBool, []) => Bool(self.draw().bit(0)),
            (Add | Subtract | Multiply | Divide | Modulo | Negate | Not | Compare(_) | ListLength, _)
            | (ArrayMake | ArrayLength | ArrayGet | ArraySet | RandomInt | RandomBool, _) => {
                return Err(FailureKind::WrongSort);
            }
        })
    }

    fn draw(&mut self) -> Int {
        self.drawn += 1;
        self.stimulus.draws.get(self.drawn - 1).cloned().unwrap_or_default()
    }
}
