//! The transformer `step` (PSW Figs. 7 and 10, Su Fig. 2.4), with one function for each rule.
//!
//! A letter is the figure's, and a prime is a rebinding. Where Fig. 7 asserts something of an operand
//! that is still ⊥, the rule waits for a later pass, as Fig. 4 does.

use plumbline_semantics::Int;
use plumbline_semantics::program::Var;

use super::Definition;
use super::base::{Base, Fact, Name};
use super::calculus::{Expression, Form, Operation, Sort};
use super::map::{Computed, Environment, Map, Node, Stack, Top};
use super::propagation::propagate;
use super::types::{Table, Type};

/// The arguments of `step⟦e⟧`.
#[derive(Clone)]
pub(super) struct At<B> {
    /// `E`.
    pub(super) environment: Environment,
    /// `S`.
    pub(super) stack: Stack,
    /// Su's `t_ae`: what the tests that lead here say of the scope.
    pub(super) path: Type<B>,
}

impl<B: Base> At<B> {
    /// `ℓ ◇ E`.
    fn node(&self, e: &Expression) -> Node {
        Node::Expression(e.label, self.environment.clone())
    }

    /// `Γ ← env(E)`, as one condition together with `t_ae`. So `t[Γ]` is `t.meet(&known)`.
    fn known(&self, m: &Map<B>) -> Type<B> {
        m.strengthen(&self.path, &self.environment)
    }
}

impl<B: Base> Definition<B> {
    /// `step⟦e⟧(E, S)(M)`.
    pub(super) fn step(&self, e: &Expression, at: &At<B>, m: Map<B>) -> Computed<B> {
        let n = &at.node(e);
        match &*e.form {
            Form::Constant(sort, c) => self.constant(n, *sort, c, at, m),
            Form::Variable(x) => self.variable(n, *x, at, m),
            Form::Application(e_i, e_j) => self.application(e, e_i, e_j, at, m),
            Form::Function { itself, parameter, body } => {
                self.function(n, (*itself, *parameter, body), at, m)
            }
            Form::Conditional(e_i, e_j, e_k) => self.conditional(n, e_i, [e_j, e_k], at, m),
            Form::Operation(op, e_i, e_j) => self.operation(n, *op, [e_i, e_j], at, m),
            Form::Let(x, e_i, e_j) => self.binding(n, *x, [e_i, e_j], at, m),
            Form::Failure => self.failure(n, at, m),
        }
    }

    // ANCHOR: core
    /// `c`: `n := [ν = c][Γ]`.
    fn constant(&self, n: &Node, sort: Sort, c: &Int, at: &At<B>, m: Map<B>) -> Computed<B> {
        let t = Type::base(sort, self.top.assume(&Fact::Is(Name::Value, c.clone())));
        let known = at.known(&m);
        m.update(n, t.meet(&known))
    }

    /// `x`: `nₓ, n := Γ(x)[ν = x][Γ] ⋉ t[ν = x][Γ]`.
    fn variable(&self, n: &Node, x: Var, at: &At<B>, m: Map<B>) -> Computed<B> {
        let (_, n_x) = at.environment.nodes().rfind(|bound| bound.0 == x).ok_or(Top)?;
        let known = at.known(&m);
        let as_x = |t: Type<B>| t.assume(&Fact::Same(Name::Value, Name::Variable(x))).meet(&known);
        let (t_x, t) = propagate(&as_x(m.get(&n_x)), &as_x(m.get(n)));
        m.update_all([&n_x, n], [t_x, t])
    }

    /// `eᵢ eⱼ`: `tᵢ', x:[i·S ◁ tⱼ' → t'] = tᵢ ⋉ x:[i·S ◁ tⱼ → t]`.
    fn application(
        &self,
        e: &Expression,
        e_i: &Expression,
        e_j: &Expression,
        at: &At<B>,
        m: Map<B>,
    ) -> Computed<B> {
        let (n, n_i, n_j) = (at.node(e), at.node(e_i), at.node(e_j));
        let t = m.get(&n);
        let (t_i, m) = self.step(e_i, at, m)?;
        match t_i {
            Type::Function(_) => {}
            Type::Bottom => return Ok((t, m)),
            Type::Base(..) | Type::Top => return Err(Top),
        }
        let (t_j, m) = self.step(e_j, at, m)?;
        let (x, call) = (Name::Fresh, self.stacks.push(e.label, &at.stack));
        let (t_i, called) = propagate(&t_i, &Type::single(&call, t_j, t.bind(x)));
        let (t_j, t) = called.entry(&call);
        m.update_all([&n_i, &n_j, &n], [t_i, t_j, t.unbind(x)])
    }

    /// `μf.λx.e`: `t ← n := x:t⊥`, unless nothing leads here, and then `for t do body`.
    fn function(&self, n: &Node, lambda: Lambda<'_>, at: &At<B>, m: Map<B>) -> Computed<B> {
        let known = at.known(&m);
        let (t, m) = m.update(n, Type::Function(Table::new()).meet(&known))?;
        // The figure joins the maps of all calls. Passing each on to the next has the same fixpoints.
        t.calls().iter().try_fold((t.clone(), m), |(_, m), call| {
            let (t, m) = self.body(lambda, at, &t, call, m)?;
            m.update(n, t)
        })
    }

    /// `body(f, x, eᵢ, E, t)(S')`: `x:[S' ◁ tₓ' → tᵢ'], t' = x:[S' ◁ tₓ → tᵢ] ⋉ t|S'`.
    fn body(&self, (f, x, e_i): Lambda<'_>, at: &At<B>, t: &Type<B>, call: &Stack, m: Map<B>) -> Computed<B> {
        let n_f = f.map(|f| at.environment.bind(f, call));
        let (n_x, environment) = n_f.as_ref().map_or(&at.environment, |it| &it.1).bind(x, call);
        let inside = At { environment, stack: call.clone(), path: at.path.clone() };
        let (n_i, t_x, x) = (inside.node(e_i), m.get(&n_x), Name::Variable(x));
        let (t_i, m) = self.step(e_i, &inside, m)?;
        let (input, output) = t.entry(call);
        let (own, new_t) =
            propagate(&Type::single(call, t_x, t_i.bind(x)), &Type::single(call, input, output));
        let (t_x, t_i) = own.entry(call);
        let (_, m) = m.update_all([&n_x, &n_i], [t_x, t_i.unbind(x)])?;
        let Some((n_f, _)) = n_f else { return Ok((new_t, m)) };
        // Su has `t(S') ⋉ t_f`. The recursive calls have other stacks, so they need the whole table.
        let (recursive_t, t_f) = propagate(t, &m.get(&n_f));
        Ok((new_t.join(&recursive_t), m.update(&n_f, t_f)?.1))
    }
    // ANCHOR_END: core

    /// `eᵢ ? eⱼ : eₖ`: each branch is analysed under its part of `tᵢ`, and flows to `n`.
    fn conditional(
        &self,
        n: &Node,
        e_i: &Expression,
        [e_j, e_k]: [&Expression; 2],
        at: &At<B>,
        m: Map<B>,
    ) -> Computed<B> {
        let (t_i, m) = self.step(e_i, at, m)?;
        if !matches!(t_i, Type::Bottom | Type::Base(Sort::Bool, _)) {
            return Err(Top);
        }
        let under = |outcome: bool| {
            let test = t_i.assume(&Fact::Is(Name::Value, outcome.into()));
            At {
                path: at.path.meet(&test.rename(&|name| (name != Name::Value).then_some(name))),
                ..at.clone()
            }
        };
        let (_, m) = self.tail(n, e_j, &under(true), m)?;
        self.tail(n, e_k, &under(false), m)
    }

    /// `eᵢ op eⱼ`: `n := ⊤[nᵢ ← tᵢ][nⱼ ← tⱼ][ν = nᵢ op nⱼ]`. Su has the equation first, where its
    /// vectors would be infinitely many.
    fn operation(
        &self,
        n: &Node,
        op: Operation,
        [e_i, e_j]: [&Expression; 2],
        at: &At<B>,
        m: Map<B>,
    ) -> Computed<B> {
        let (t_i, m) = self.step(e_i, at, m)?;
        let (t_j, m) = self.step(e_j, at, m)?;
        let sort = match (&t_i, &t_j) {
            (Type::Bottom, _) | (_, Type::Bottom) => return Ok((m.get(n), m)),
            (Type::Base(left, _), Type::Base(right, _)) => op.sort(*left, *right).ok_or(Top)?,
            _ => return Err(Top),
        };
        let operands =
            Type::Base(sort, self.top.clone()).strengthen(Name::Left, &t_i).strengthen(Name::Right, &t_j);
        m.update(n, operands.assume(&Fact::Result(op)).meet(&at.path))
    }

    /// `let x = eᵢ in eⱼ`: the redex `(λx.eⱼ) eᵢ`, without its table and its call site.
    fn binding(&self, n: &Node, x: Var, [e_i, e_j]: [&Expression; 2], at: &At<B>, m: Map<B>) -> Computed<B> {
        let (n_x, environment) = at.environment.bind(x, &at.stack);
        let (_, m) = self.tail(&n_x, e_i, at, m)?;
        self.tail(n, e_j, &At { environment, ..at.clone() }, m)
    }

    /// `assert false`: an error, unless nothing leads here.
    fn failure(&self, n: &Node, at: &At<B>, m: Map<B>) -> Computed<B> {
        let known = at.known(&m);
        m.update(n, Type::Top.meet(&known))
    }

    /// The value of `eⱼ` is that of `n`: `nⱼ, n := step⟦eⱼ⟧ ⋉ !n`.
    fn tail(&self, n: &Node, e_j: &Expression, at: &At<B>, m: Map<B>) -> Computed<B> {
        let (t_j, m) = self.step(e_j, at, m)?;
        let (t_j, t) = propagate(&t_j, &m.get(n));
        m.update_all([&at.node(e_j), n], [t_j, t])
    }
}

/// The `f`, `x` and `e` of `μf.λx.e`.
type Lambda<'e> = (Option<Var>, Var, &'e Expression);
