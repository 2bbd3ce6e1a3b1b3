//! Simple subtyping constraints, as Horn clauses (JM §4.2, PSW §2.1), and their assignments.

use std::collections::BTreeSet;

use plumbline_semantics::program::{Failure, Label, Var};

use super::formula::{Application, Formula, dimensions};
use crate::domain::{Dim, Linear};

/// The constraints of a program. If they have a solution, no run of the program fails.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct System {
    /// The liquid type variables.
    pub unknowns: Vec<Unknown>,
    /// The constraints on them.
    pub clauses: Vec<Clause>,
    /// The template of each function that has one.
    pub functions: Vec<FunctionTemplate>,
    /// For a test against runs: what is said of each expression, each time that the walk gets past it.
    #[doc(hidden)]
    pub claims: Vec<Claim>,
}

/// Where `path` holds, an expression may have a value.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Claim {
    pub label: Label,
    pub path: Vec<Formula>,
    pub value: Known,
}

/// What formulas know of a value.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Known {
    Int(Linear),
    Bool(Formula),
    Nothing,
}

/// A liquid type variable κ. Its parameters are its well-formedness constraint: a refinement of κ
/// mentions only them, the one with index `i` as `Dim(i)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unknown {
    /// What it refines, such as `sum.result`.
    pub name: String,
    /// The variables in scope, and then the values that it refines. A boolean is 0 or 1, a list or
    /// an array is its length, and a variant is its tag.
    pub parameters: Vec<Parameter>,
    /// How many of the parameters are variables in scope.
    pub scope: usize,
    /// The calls that lead to this clone of the template, innermost first.
    pub tag: Vec<Label>,
}

/// A parameter of an [`Unknown`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name: `v` for a result, `main.n` for an input, and `n'2` for a second `n`.
    pub name: String,
    /// The program variable that it is, if it is one.
    pub variable: Option<Var>,
}

/// The two unknowns at the top of a function's template.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FunctionTemplate {
    /// The function.
    pub lambda: Label,
    /// The unknown that refines its arguments.
    pub arguments: usize,
    /// The unknown that refines its result.
    pub result: usize,
}

/// `body ⇒ head`, for all values of the variables.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The environment and the subtype.
    pub body: Formula,
    /// The supertype.
    pub head: Head,
}

/// The conclusion of a [`Clause`].
#[derive(Clone, Debug)]
pub enum Head {
    /// The clause defines an unknown.
    Unknown(Application),
    /// An assertion constraint: the body must be false, or this failure may happen.
    Failure(Failure),
}

/// JM's `A`: for each unknown, qualifiers over its parameters, whose conjunction it stands for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignment(pub Vec<Vec<Formula>>);

impl Assignment {
    /// The conjunction that an unknown stands for.
    pub fn refinement(&self, unknown: usize) -> Formula {
        Formula::all(self.0[unknown].iter().cloned())
    }

    /// `A(θ·κ)`.
    pub fn applied(&self, application: &Application) -> Formula {
        self.refinement(application.unknown).apply(&application.arguments)
    }

    /// The formula with each unknown replaced by its refinement.
    pub fn interpret(&self, formula: &Formula) -> Formula {
        formula.map_unknowns(&mut |application| self.applied(application))
    }
}

impl Parameter {
    /// The name without the number that tells namesakes apart.
    pub(super) fn stem(&self) -> &str {
        let numbered = self.name.rsplit_once('\'').filter(|(_, number)| number.parse::<usize>().is_ok());
        numbered.map_or(&self.name, |(stem, _)| stem)
    }
}

impl Unknown {
    /// A refinement of this unknown as OCaml text.
    pub fn show(&self, refinement: &Formula) -> String {
        refinement.show(&|dim| self.parameters[dim.0 as usize].name.clone())
    }

    /// The well-formedness constraint: a refinement mentions only the parameters.
    pub(super) fn admits(&self, refinement: &Formula) -> bool {
        refinement.dimensions().iter().all(|dim| dim.0 < self.parameters.len() as u64)
    }

    /// The parameters, as the variables that refinements use.
    pub(super) fn formals(&self) -> Vec<Linear> {
        (0..self.parameters.len() as u64).map(|index| Dim(index).into()).collect()
    }
}

impl Clause {
    /// The application that the clause defines, unless it is an assertion constraint.
    pub fn defined(&self) -> Option<&Application> {
        match &self.head {
            Head::Unknown(application) => Some(application),
            Head::Failure(_) => None,
        }
    }

    pub(super) fn dimensions(&self) -> BTreeSet<Dim> {
        let mut found = self.body.dimensions();
        found.extend(self.defined().iter().flat_map(|head| head.arguments.iter().flat_map(dimensions)));
        found
    }
}

/// A clause is multiplied out into at most this many; further disjunctions get a name.
const MOST_CASES: usize = 8;

impl System {
    /// For each unknown, the indices of the clauses whose body uses it.
    pub(super) fn users(&self) -> Vec<Vec<usize>> {
        let mut users = vec![Vec::new(); self.unknowns.len()];
        for (index, clause) in self.clauses.iter().enumerate() {
            clause.body.applications().iter().for_each(|used| users[used.unknown].push(index));
        }
        users.iter_mut().for_each(Vec::dedup);
        users
    }

    /// For each unknown, the indices of the clauses that define it.
    pub(super) fn definitions(&self) -> Vec<Vec<usize>> {
        let mut definitions = vec![Vec::new(); self.unknowns.len()];
        for (index, clause) in self.clauses.iter().enumerate() {
            clause.defined().iter().for_each(|head| definitions[head.unknown].push(index));
        }
        definitions
    }

    /// An equivalent system with no unknown under a disjunction, as Horn solvers want it. The
    /// unknowns that it adds come after the others, and stand for JM's templates of conditionals.
    pub(super) fn flattened(&self) -> Self {
        let mut flat = Self { clauses: Vec::new(), ..self.clone() };
        for clause in &self.clauses {
            for body in flat.cases(&clause.body) {
                flat.clauses.push(Clause { body, head: clause.head.clone() });
            }
        }
        flat
    }

    fn cases(&mut self, formula: &Formula) -> Vec<Formula> {
        match formula {
            Formula::Or(parts) if !formula.applications().is_empty() => {
                parts.iter().flat_map(|part| self.cases(part)).collect()
            }
            Formula::And(parts) => {
                let mut products = vec![Vec::new()];
                for part in parts.iter() {
                    let mut cases = self.cases(part);
                    if cases.len() > 1 && products.len() * cases.len() > MOST_CASES {
                        cases = vec![self.name_cases(part.dimensions(), cases)];
                    }
                    let count = products.len();
                    products =
                        products.into_iter().flat_map(|it| std::iter::repeat_n(it, cases.len())).collect();
                    for (product, case) in
                        products.iter_mut().zip(cases.iter().cycle().take(count * cases.len()))
                    {
                        product.push(case.clone());
                    }
                }
                products.into_iter().map(Formula::all).collect()
            }
            _ => vec![formula.clone()],
        }
    }

    fn name_cases(&mut self, over: BTreeSet<Dim>, cases: Vec<Formula>) -> Formula {
        let parameters = over.iter().map(|dim| Parameter { name: format!("x{}", dim.0), variable: None });
        let arguments = over.iter().map(|&dim| dim.into()).collect();
        let named = Application { unknown: self.unknowns.len(), arguments, site: None };
        let name = "branches".to_owned();
        self.unknowns.push(Unknown { name, parameters: parameters.collect(), scope: 0, tag: Vec::new() });
        self.clauses
            .extend(cases.into_iter().map(|body| Clause { body, head: Head::Unknown(named.clone()) }));
        Formula::Unknown(named)
    }
}
