//! Pointwise relations and correlations: the lemmas of MJ §5, and frame conditions.

mod frames;
mod lemmas;
mod pointwise;

use plumbline_abstract::pointwise::{Call, Calls};
use plumbline_semantics::program::FailureKind;
use plumbline_semantics::stable::{Form, Name, Operation, Term, Type, Value, World, evaluate};

/// One value for each behaviour of a type. A function takes a unit or a boolean, and may be partial.
fn values(of_type: &Type) -> Vec<Value> {
    let Type::Function(parts) = of_type else { return of_type.values(&mut World::new(0)).0 };
    let (x, y) = (Name(0), Name(1));
    let mut results = values(&parts[1]);
    results.push(Form::Primitive(Operation::Fail(FailureKind::Raise), vec![]).into());
    let by_cases = |first: &Term| {
        let body =
            |second: &Term| Form::Match(Term::variable(x), [(y, first.clone()), (y, second.clone())]).into();
        results.iter().map(body).collect::<Vec<Term>>()
    };
    let bodies =
        if parts[0] == Type::Unit { results.clone() } else { results.iter().flat_map(by_cases).collect() };
    bodies.into_iter().map(|body| Form::Lambda(x, Some(parts[0].clone()), body).into()).collect()
}

/// Every call of some functions.
struct Graphs(Vec<(Value, Vec<Call>)>);

impl Graphs {
    fn of_functions<'a>(among: impl IntoIterator<Item = &'a Value>) -> Self {
        let graph = |function: &Value| {
            let call = |argument: Value| {
                let result = evaluate(&Term::apply(function.clone(), argument.clone()), &mut World::new(100));
                Some((argument, result.ok()?))
            };
            Some((
                function.clone(),
                values(function.parameter_type()?).into_iter().filter_map(call).collect(),
            ))
        };
        Self(among.into_iter().filter_map(graph).collect())
    }
}

impl Calls for Graphs {
    fn of(&self, function: &Value) -> &[Call] {
        let same = |known: &&(Value, _)| known.0.address() == function.address();
        let known = self.0.iter().find(same).or_else(|| self.0.iter().find(|known| known.0 == *function));
        known.map_or(&[], |known| &known.1)
    }
}
