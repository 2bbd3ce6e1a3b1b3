//! Safety (AT Def. 4.3): no analysed operation can get a value of the wrong sort.

use plumbline_semantics::program::{Constructor, FailureKind, Operator};
use rustc_hash::FxHashSet;

use crate::flows::term::{Term, signature};
use crate::flows::{Analysis, Curried, Demand, FlowSet, Node, Place, Point, Value};

/// An operation that may get a value of the wrong sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct SortAlarm {
    /// The operation.
    pub node: Node,
    /// What it needs.
    pub demand: Demand,
    /// What it may get. `None` if being reached is the fault.
    pub value: Option<Value>,
}

/// What makes an analysis unsafe, in order. It is safe if there is nothing.
pub fn sort_alarms(program: &Curried<'_>, analysis: &Analysis) -> Vec<SortAlarm> {
    let safety = Safety { program, analysis };
    let mut alarms: Vec<_> = analysis.nodes().filter_map(|node| safety.operation(node).err()).collect();
    alarms.sort_unstable();
    alarms
}

struct Safety<'a> {
    program: &'a Curried<'a>,
    analysis: &'a Analysis,
}

impl Safety<'_> {
    // ANCHOR: safety
    fn operation(&self, node: Node) -> Result<(), SortAlarm> {
        let refuse =
            |demand, value: Option<Value>| value.map_or(Ok(()), |_| Err(SortAlarm { node, demand, value }));
        let operand = |point: Point| self.values(Place::Result(node.at(point)));
        let needs = |point, demand| refuse(demand, operand(point).find(|&value| !self.meets(value, demand)));
        match self.program.term(node.point) {
            Term::Apply { function, .. } => needs(*function, Demand::Function),
            Term::If(demand, cases) => needs(cases.scrutinee, *demand),
            Term::Primitive { operator: Operator::Compare(_), operands } => {
                refuse(Demand::Comparable, self.incomparable(node.at(operands[0]), node.at(operands[1])))
            }
            Term::Primitive { operator, operands } => operands
                .iter()
                .zip(signature(*operator).0)
                .try_for_each(|(&point, demand)| needs(point, demand)),
            Term::Construct { constructor: Constructor::Cons, fields } => needs(fields[1], Demand::List),
            Term::Case(cases) => {
                let stuck = |value: &Value| {
                    value.constructors(self.program).iter().any(|&head| cases.branch(head).is_none())
                };
                refuse(Demand::Case, operand(cases.scrutinee).find(stuck))
            }
            Term::Stop(Some(FailureKind::WrongSort)) => {
                Err(SortAlarm { node, demand: Demand::Case, value: None })
            }
            _ => Ok(()),
        }
    }
    // ANCHOR_END: safety

    fn meets(&self, value: Value, demand: Demand) -> bool {
        match demand {
            Demand::Base(sort) => value == Value::Base(sort),
            Demand::Element => {
                matches!(value, Value::Base(_)) || self.program.program().annex().has_rich_cells
            }
            Demand::Function => matches!(value, Value::Closure(_)),
            Demand::Array => matches!(value, Value::Array(_)),
            Demand::List => value.data(self.program).is_some_and(|data| data.0.same_family(Constructor::Nil)),
            Demand::Anything | Demand::Case | Demand::Comparable => true,
        }
    }

    /// A value on the right, or inside one, that a comparison may set against a value of another sort.
    /// Two functions are of one sort: comparing them raises an exception, as it does in typed programs.
    fn incomparable(&self, left: Node, right: Node) -> Option<Value> {
        let mut pending = vec![(Place::Result(left), Place::Result(right))];
        let mut seen = FxHashSet::default();
        while let Some((lefts, rights)) = pending.pop() {
            let mut inside = |pair| pending.extend(seen.insert(pair).then_some(pair));
            for left in self.values(lefts) {
                for right in self.values(rights) {
                    match (left, right, left.data(self.program).zip(right.data(self.program))) {
                        (Value::Base(left), Value::Base(right), _) if left == right => {}
                        (Value::Closure(_), Value::Closure(_), _) => {}
                        (Value::Array(left), Value::Array(right), _) => {
                            inside((Place::Elements(left), Place::Elements(right)));
                        }
                        (_, _, Some((left, right))) if left.0 == right.0 => {
                            let fields = left.1.into_iter().map(Place::Result);
                            fields.zip(right.1.into_iter().map(Place::Result)).for_each(&mut inside);
                        }
                        (_, _, Some((left, right))) if left.0.same_family(right.0) => {}
                        _ => return Some(right),
                    }
                }
            }
        }
        None
    }

    fn values(&self, place: Place) -> impl Iterator<Item = Value> {
        self.analysis.flows.get(&place).into_iter().flat_map(FlowSet::values)
    }
}
