//! The frame conditions of a program: the correlation of each of its top-level definitions.

use std::rc::Rc;

use plumbline_semantics::program::{Expr, Label, Program, Var};
use plumbline_semantics::stable::{Name, Translation, outlines, with_stack_for};
use rustc_hash::FxHashMap;

use super::Correlation::{self, Function, Top};
use super::equalities::equalities;
use super::unchanged::Writes;
use crate::names::Names;
use crate::relations::pointwise::{Observer, Pointwise, Side, analyse};

/// What is known of one top-level definition, whatever calls it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The variable that it defines.
    pub variable: Var,
    /// Its correlation, such as `FUN_R(TOP, PAIR_R(EQ, EQ), TOP)`.
    pub correlation: String,
    /// The equalities that follow, such as `result.1 = x`. They may mention earlier definitions.
    pub equalities: Vec<String>,
    /// The mutable fields of its parameters that it never assigns, such as `account.limit`.
    pub unchanged: Vec<String>,
}

/// Why a program has no frame conditions.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// It was loaded without type inference.
    #[error("correlations relate typed values, so the program must be typed")]
    Untyped,
    /// The system refused the stack for a very large program.
    #[error("there is no room to analyse this program: {0}")]
    TooLarge(#[from] std::io::Error),
}

struct Bindings(FxHashMap<Name, Pointwise<Correlation>>);

impl Observer<Correlation> for Bindings {
    fn binding(&mut self, x: Name, relation: &Pointwise<Correlation>) {
        self.0.entry(x).and_modify(|known| *known = relation.clone());
    }
}

/// Analyses each top-level definition once, with no caller. The results are in the order of the source.
pub fn frame(program: &Program) -> Result<Vec<Definition>, FrameError> {
    if !program.is_typed() {
        return Err(FrameError::Untyped);
    }
    Ok(with_stack_for(program, || {
        let translation = Translation::new(program);
        let mut bindings =
            Bindings(program.definitions().iter().map(|&x| (x.into(), Pointwise::top())).collect());
        analyse(translation.term(), &mut bindings);
        let (lambdas, names, writes) = (lambdas(program), Names::of(program), Writes::of(program));
        let types = outlines(program);
        let describe = |&variable: &Var| {
            let (relation, lambda) = (&bindings.0[&variable.into()], lambdas.get(&variable).copied());
            let correlation = match relation.this() {
                // The two are equivalent, and this is how MJ §5.3 shows a function of which nothing is known.
                Top if lambda.is_some() => Function(Side::Right, Rc::new([Top, Top, Top])).to_string(),
                correlation => correlation.to_string(),
            };
            let is_definition = |x| bindings.0.contains_key(&x);
            let equalities = equalities(program, &names, &types, (variable, lambda), relation, is_definition);
            let unchanged =
                lambda.map_or_else(Vec::new, |lambda| writes.unchanged(program, variable, lambda));
            Definition { variable, correlation, equalities, unchanged }
        };
        program.definitions().iter().map(describe).collect()
    })?)
}

/// The variables that are bound directly to a function.
fn lambdas(program: &Program) -> FxHashMap<Var, Label> {
    let bindings = program.labels().flat_map(|label| program[label].definitions());
    bindings.filter(|(_, bound)| matches!(program[*bound], Expr::Lambda { .. })).collect()
}
