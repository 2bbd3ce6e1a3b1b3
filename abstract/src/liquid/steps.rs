//! The four steps of JM's `AnalyzeCEX` (§5) on a program's constraints, as text for people.

use plumbline_semantics::program::Label;

use super::smt::EFFORT;
use super::{Answer, Error, Formula, Solver, System, Unknown, Unrolled};
use crate::domain::Dim;

/// The most copies of clauses in a formula that is shown, and the most pivots.
const COPIES: usize = 60;
const PIVOTS: usize = 24;

impl System {
    /// The clones of the first round, their trace formula, their partitions and their interpolants,
    /// a line for each item. Only the last step needs the solver. `site` names a call.
    #[doc(hidden)]
    pub fn steps(&self, solver: Result<Solver, Error>, site: &dyn Fn(Label) -> String) -> Vec<String> {
        let unrolled = self.unroll(1);
        let steps = [
            ("1. clones", unrolled.show_clones(site)),
            ("2. trace formula", vec![show(unrolled.trace_formula(COPIES).as_ref(), None)]),
            ("3. partitions", unrolled.show_partitions()),
            ("4. interpolants", unrolled.show_interpolants(solver).unwrap_or_else(|it| vec![it.to_string()])),
        ];
        let section = |(title, lines): (&str, Vec<String>)| {
            [format!("{title}:")].into_iter().chain(lines.into_iter().map(|line| format!("  {line}")))
        };
        steps.into_iter().flat_map(section).collect()
    }
}

impl Unrolled {
    fn show_clones(&self, site: &dyn Fn(Label) -> String) -> Vec<String> {
        let clones = self.system.unknowns.iter().zip(&self.origins).enumerate();
        let clones = clones.map(|(index, (unknown, (_, level)))| {
            let calls: String = unknown.tag.iter().map(|&call| format!(", from {}", site(call))).collect();
            format!("{} is {} at level {level}{calls}", self.show_pivot(index), unknown.name)
        });
        let clauses = self.system.clauses.iter().map(|clause| {
            let head = clause.defined().map_or(Formula::constant(false), |it| Formula::Unknown(it.clone()));
            format!("{} => {}", show(Some(&clause.body), None), show(Some(&head), None))
        });
        clones.chain(clauses).collect()
    }

    fn show_partitions(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (pivot, unknown) in self.system.unknowns.iter().enumerate().take(PIVOTS) {
            let (definition, uses) = self.partition(pivot, COPIES).map(|it| (it.definition, it.uses)).unzip();
            for (side, formula) in [("is defined by", definition), ("is used by", uses)] {
                lines.push(format!(
                    "{} {side} {}",
                    self.show_pivot(pivot),
                    show(formula.as_ref(), Some(unknown))
                ));
            }
        }
        let more = self.origins.len().saturating_sub(PIVOTS);
        lines.extend((more > 0).then(|| format!("and {more} more")));
        lines
    }

    fn show_interpolants(&self, solver: Result<Solver, Error>) -> Result<Vec<String>, Error> {
        let line = |(pivot, interpolant): (usize, Option<Formula>)| {
            let shown = interpolant.map(|it| show(Some(&it), Some(&self.system.unknowns[pivot])));
            format!("{}: {}", self.show_pivot(pivot), shown.as_deref().unwrap_or("outside linear arithmetic"))
        };
        Ok(match self.interpolate(&mut solver?, EFFORT)? {
            Answer::Satisfiable(interpolants) => interpolants.into_iter().enumerate().map(line).collect(),
            Answer::Unsatisfiable => vec!["none, since the trace formula is satisfiable".to_owned()],
            Answer::Unknown => vec!["the solver gave up".to_owned()],
        })
    }

    fn show_pivot(&self, pivot: usize) -> String {
        let names: Vec<_> =
            self.system.unknowns[pivot].parameters.iter().map(|it| it.name.as_str()).collect();
        format!("k{}({})", pivot + 1, names.join(", "))
    }
}

/// A variable that is no parameter of the pivot is shown by its number.
fn show(formula: Option<&Formula>, pivot: Option<&Unknown>) -> String {
    let name = |dim: Dim| match pivot.and_then(|pivot| pivot.parameters.get(dim.0 as usize)) {
        Some(parameter) => parameter.name.clone(),
        None => format!("_{}", dim.0),
    };
    formula.map_or_else(|| "a formula that is too large to show".to_owned(), |it| it.show(&name))
}
