//! The Galois connection between concrete maps and abstract ones: `α`, and `γ = γʳ ∘ γ̂ ∘ γᵗ` (PSW §§6–7).

use im::OrdMap;
use plumbline_semantics::Int;

use super::Definition;
use super::base::{Base, Fact, Name, Vector};
use super::calculus::Sort;
use super::map::{Environment, Map, Node, Stack, Top};
use super::types::{Table, Type};

/// A concrete value `v`, other than ⊤ (§5.1).
#[derive(Clone, Debug)]
pub enum Value {
    Bottom,
    Constant(Sort, Int),
    Table(Vec<(Stack, Value, Value)>),
}

/// A concrete execution map, other than `M⊤`.
pub type Run = OrdMap<Node, Value>;

/// `Γ[x ↦ v]`, as a vector.
fn with(bound: &Vector, x: Name, v: &Value) -> Vector {
    let constant = if let Value::Constant(_, c) = v { Some((x, c.clone())) } else { None };
    bound.clone().into_iter().chain(constant).collect()
}

/// `Γ = M ∘ env(n)`.
fn scope(run: &Run, n: &Node) -> Vector {
    let values = n.environment().nodes().filter_map(|(x, n_x)| Some((x, run.get(&n_x)?)));
    values.fold(Vector::new(), |bound, (x, v)| with(&bound, Name::Variable(x), v))
}

impl<B: Base> Definition<B> {
    /// `ρ(n)`.
    pub fn rho(&self, n: &Node) -> Node {
        let environment = n.environment().0.iter().map(|(x, stack)| (*x, self.stacks.rho(stack)));
        let environment = Environment(environment.collect());
        match n {
            Node::Expression(label, _) => Node::Expression(*label, environment),
            Node::Variable(x, _, stack) => Node::Variable(*x, environment, self.stacks.rho(stack)),
        }
    }

    // ANCHOR: gamma
    /// `M ∈ γ(M̂)`, or else a node that shows why not.
    pub fn gamma<'r>(&self, map: &Map<B>, run: &'r Run) -> Result<(), &'r Node> {
        let is_missed = |(n, v): &(&Node, &Value)| !self.member(0, &scope(run, n), v, &map.get(&self.rho(n)));
        run.iter().find(is_missed).map_or(Ok(()), |(n, _)| Err(n))
    }

    /// `⟨Γ, v⟩ ∈ γ(t)`, within `depth` outputs.
    fn member(&self, depth: usize, bound: &Vector, v: &Value, t: &Type<B>) -> bool {
        match (v, t) {
            (Value::Bottom, _) | (_, Type::Top) => true,
            (Value::Constant(own, _), Type::Base(sort, b)) => {
                own == sort && b.contains(&with(bound, Name::Value, v))
            }
            (Value::Table(table), Type::Function(_)) => table.iter().all(|(stack, v_i, v_o)| {
                let (t_i, t_o) = t.entry(&self.stacks.rho(stack));
                self.member(depth, bound, v_i, &t_i)
                    && self.member(depth + 1, &with(bound, Name::Dependency(depth), v_i), v_o, &t_o)
            }),
            _ => false,
        }
    }
    // ANCHOR_END: gamma

    // ANCHOR: alpha
    /// `α({M})`: the least map that has `M` in its `γ`.
    pub fn alpha(&self, run: &Run) -> Result<Map<B>, Top> {
        let add = |map: Map<B>, (n, v)| Ok(map.update(&self.rho(n), self.least(0, &scope(run, n), v))?.1);
        run.iter().try_fold(Map::bottom(), add)
    }

    /// `α({⟨Γ, v⟩})`, within `depth` outputs.
    fn least(&self, depth: usize, bound: &Vector, v: &Value) -> Type<B> {
        match v {
            Value::Bottom => Type::Bottom,
            Value::Constant(sort, _) => {
                let entries = with(bound, Name::Value, v).into_iter();
                Type::base(*sort, entries.fold(self.top.clone(), |b, (x, c)| b.assume(&Fact::Is(x, c))))
            }
            Value::Table(table) => table.iter().fold(Type::Function(Table::new()), |t, (stack, v_i, v_o)| {
                let t_o = self.least(depth + 1, &with(bound, Name::Dependency(depth), v_i), v_o);
                t.join(&Type::single(&self.stacks.rho(stack), self.least(depth, bound, v_i), t_o))
            }),
        }
    }
    // ANCHOR_END: alpha
}
