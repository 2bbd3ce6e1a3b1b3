//! A numeric domain as the base refinements of the definition, which then is the type semantics (PSW §7).

use std::fmt;

use plumbline_abstract::definition::{Base, Fact, Name, Operation, Vector};
use plumbline_abstract::domain::{AnyDomain, AnyElement, Constraint, Dim, Linear, Nonlinear};
use plumbline_semantics::program::{Comparison, Var};

#[derive(Clone)]
pub(super) struct Numeric(AnyDomain, AnyElement);

fn dim(name: Name) -> Dim {
    Dim(match name {
        Name::Value => 0,
        Name::Left => 1,
        Name::Right => 2,
        Name::Fresh => 3,
        Name::Dependency(depth) => 5 + 2 * depth as u64,
        Name::Variable(x) => 4 + 2 * u64::from(x.0),
    })
}

fn name(Dim(number): Dim) -> Name {
    match number {
        0 => Name::Value,
        1 => Name::Left,
        2 => Name::Right,
        3 => Name::Fresh,
        _ if number % 2 == 1 => Name::Dependency((number as usize - 5) / 2),
        _ => Name::Variable(Var((number as u32 - 4) / 2)),
    }
}

impl Numeric {
    pub(super) fn top(domain: AnyDomain) -> Self {
        let top = domain.top();
        Self(domain, top)
    }

    pub(super) fn show(&self, show: &dyn Fn(Name) -> String) -> impl fmt::Display + use<> {
        let all =
            |case: Vec<Constraint>| case.iter().map(|it| it.show(&|dim| show(name(dim)))).collect::<Vec<_>>();
        self.0
            .constraints(&self.1)
            .into_iter()
            .map(|case| all(case).join(" && "))
            .collect::<Vec<_>>()
            .join(" || ")
    }

    fn with(&self, element: AnyElement) -> Self {
        Self(self.0.clone(), element)
    }

    fn result(&self, operation: Operation) -> Self {
        let [value, left, right] = [Name::Value, Name::Left, Name::Right].map(|name| Linear::from(dim(name)));
        let is = |result: Linear| Constraint::equal(&value, &result);
        let cases = |yes, no| {
            let case = |test, outcome: i64| self.0.assume_all(&self.1, &[test, is(outcome.into())]);
            self.0.join(&case(yes, 1), &case(no, 0))
        };
        let (equal, differ) = (Constraint::equal(&left, &right), Constraint::not_equal(&left, &right));
        let below = |a, b| (Constraint::less(a, b), Constraint::at_most(b, a));
        let ((less, at_least), (greater, at_most)) = (below(&left, &right), below(&right, &left));
        self.with(match operation {
            Operation::Add => self.0.assume(&self.1, &is(&left + &right)),
            Operation::Subtract => self.0.assume(&self.1, &is(&left - &right)),
            Operation::Multiply => {
                self.0.assume_result(&self.1, dim(Name::Value), Nonlinear::Multiply, &left, &right)
            }
            Operation::Compare(Comparison::Equal) => cases(equal, differ),
            Operation::Compare(Comparison::NotEqual) => cases(differ, equal),
            Operation::Compare(Comparison::Less) => cases(less, at_least),
            Operation::Compare(Comparison::GreaterEqual) => cases(at_least, less),
            Operation::Compare(Comparison::Greater) => cases(greater, at_most),
            Operation::Compare(Comparison::LessEqual) => cases(at_most, greater),
        })
    }
}

impl Base for Numeric {
    fn contains(&self, vector: &Vector) -> bool {
        self.0.contains(&self.1, &|dim| vector.get(&name(dim)).cloned().unwrap_or_default())
    }

    fn is_bottom(&self) -> bool {
        self.0.is_bottom(&self.1)
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&self.1, &other.1)
    }

    fn join(&self, other: &Self) -> Self {
        self.with(self.0.join(&self.1, &other.1))
    }

    fn meet(&self, other: &Self) -> Self {
        self.with(self.0.meet(&self.1, &other.1))
    }

    fn assume(&self, fact: &Fact) -> Self {
        let (x, value) = match fact {
            Fact::Same(x, y) => (x, dim(*y).into()),
            Fact::Is(x, c) => (x, c.clone().into()),
            Fact::Result(operation) => return self.result(*operation),
        };
        self.with(self.0.assume(&self.1, &Constraint::equal(&dim(*x).into(), &value)))
    }

    fn rename(&self, rename: &dyn Fn(Name) -> Option<Name>) -> Self {
        let kept = self.0.project(&self.1, &|old| rename(name(old)).is_some());
        self.with(self.0.rename(&kept, &|old| rename(name(old)).map_or(old, dim)))
    }

    fn widen(&self, next: &Self) -> Self {
        if next.leq(self) { self.clone() } else { self.with(self.0.widen(&self.1, &next.1)) }
    }
}
