//! Simple types (MJ §5.2), and the values to try for each.

use std::rc::Rc;

use super::{Extent, Form, Index, Name, Term, Value, World};
use crate::program::Constructor;

/// A type with more values than this is sampled.
const SMALL: usize = 16;

/// The type of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// A type variable, whose values are opaque.
    Variable(u32),
    /// `unit`.
    Unit,
    /// `int`.
    Int,
    /// `τ list`.
    List(Rc<Type>),
    /// `τ array`.
    Array(Rc<Type>),
    /// `τ₁ × τ₂`.
    Pair(Rc<[Type; 2]>),
    /// `τ₁ + τ₂`.
    Sum(Rc<[Type; 2]>),
    /// `τ₁ → τ₂`.
    Function(Rc<[Type; 2]>),
    /// The source type that has this constructor, and the nested pairs or sums that encode it.
    Declared(Constructor, Rc<Type>),
}

impl Type {
    /// `first × second`.
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Rc::new([first, second]))
    }

    /// `first + second`.
    pub fn sum(first: Self, second: Self) -> Self {
        Self::Sum(Rc::new([first, second]))
    }

    /// `argument → result`.
    pub fn function(argument: Self, result: Self) -> Self {
        Self::Function(Rc::new([argument, result]))
    }

    /// `unit + unit`.
    pub fn bool() -> Self {
        Self::sum(Self::Unit, Self::Unit)
    }

    /// The type without any outermost [`Type::Declared`].
    pub fn encoding(&self) -> &Self {
        match self {
            Self::Declared(_, encoding) => encoding.encoding(),
            _ => self,
        }
    }

    /// Every value of a small finite type, or else a sample. Function types are always sampled,
    /// because `EQ` and `SELF` tell apart functions that compute the same results.
    pub fn values(&self, world: &mut World) -> (Vec<Value>, Extent) {
        let sample = |values| (values, Extent::Sampled);
        let (values, extent) = match self {
            Self::Unit => (vec![Term::unit()], Extent::Exhaustive),
            Self::Int => sample([1, 0, -1].map(Term::int).into()),
            // Each variable has values of its own, so that unrelated arguments are not equal by chance.
            Self::Variable(number) => sample([2, 3].map(|n| Term::int(u64::from(*number) * 2 + n)).into()),
            Self::Declared(_, encoding) => encoding.values(world),
            Self::List(element) => sample(vec![
                Term::list(element.values(world).0.into_iter().take(2)),
                Term::list([].into_iter()),
            ]),
            Self::Array(element) => {
                let elements = element.values(world).0;
                sample(
                    [elements, vec![]].into_iter().filter_map(|cells| world.allocate(cells).ok()).collect(),
                )
            }
            Self::Pair(components) => {
                let [(firsts, first), (seconds, second)] =
                    components.each_ref().map(|part| part.values(world));
                let with = |a: Value| seconds.iter().map(move |b| Term::pair(a.clone(), b.clone()));
                (firsts.into_iter().flat_map(with).collect(), first.max(second))
            }
            Self::Sum(cases) => {
                let [(firsts, first), (seconds, second)] = cases.each_ref().map(|part| part.values(world));
                let firsts = firsts.into_iter().map(|payload| Term::inject(Index::First, payload));
                let seconds = seconds.into_iter().map(|payload| Term::inject(Index::Second, payload));
                (firsts.chain(seconds).collect(), first.max(second))
            }
            Self::Function(parts) => sample(functions(&parts[0], &parts[1], world)),
        };
        if values.len() <= SMALL {
            return (values, extent);
        }
        // The added rank varies the last components of tuples as well as the first.
        sample(
            (0..SMALL)
                .map(|rank| values[(rank * values.len() / SMALL + rank) % values.len()].clone())
                .collect(),
        )
    }
}

/// The identity where it fits, the constant functions, and those that depend on their argument's case.
fn functions(argument: &Type, result: &Type, world: &mut World) -> Vec<Value> {
    let (x, y) = (Name(0), Name(1));
    let results = result.values(world).0;
    let mut bodies = Vec::from_iter((argument == result).then(|| Term::variable(x)));
    bodies.extend(results.iter().cloned());
    if let (Type::Sum(_), [first, .., last]) = (argument.encoding(), &results[..]) {
        for [u1, u2] in [[first, last], [last, first]] {
            bodies.push(Form::Match(Term::variable(x), [(y, u1.clone()), (y, u2.clone())]).into());
        }
    }
    bodies.into_iter().map(|body| Form::Lambda(x, Some(argument.clone()), body).into()).collect()
}

impl Term {
    /// The arguments to try on this function: the values of its parameter's type if that is known,
    /// and otherwise one value of each form.
    pub fn arguments(&self, world: &mut World) -> (Vec<Value>, Extent) {
        if let Some(parameter) = self.parameter_type() {
            return parameter.values(world);
        }
        let identity = Self::lambda(Name(0), Self::variable(Name(0)));
        let pair = Self::pair(Self::int(1), Self::unit());
        (vec![Self::int(0), Self::bool(false), Self::bool(true), pair, identity], Extent::Sampled)
    }

    /// The type of this function's parameter, if it is a function and states one.
    pub fn parameter_type(&self) -> Option<&Type> {
        match self.form() {
            Form::Lambda(_, parameter, _) => parameter.as_ref(),
            Form::Fix(_, lambda) => lambda.parameter_type(),
            _ => None,
        }
    }
}
