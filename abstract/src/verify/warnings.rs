//! Signs that a verdict says less than it seems to. They change no verdict.

use std::collections::BTreeMap;
use std::time::Instant;

use plumbline_semantics::program::{Expr, FailureKind, Label, Operator, Program, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::search::{Effort, Search};
use super::{Configuration, Witness};
use crate::refinement::engine::Analysis;
use crate::refinement::layers;

/// The search for an overflow. A program with one run gets all of its fuel at once.
const QUICK: Effort = Effort { candidates: 300, fuel: 1_000, stalls: 30 };

/// What a verdict leaves out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    /// There is no entry, so only the top level runs.
    NoMain,
    /// No run gets to this assertion.
    UnreachedAssertion(Span),
    /// No input satisfies this precondition, with those before it.
    EmptyPrecondition(Span),
    /// This run fails on OCaml's integers, and not on unbounded ones.
    Overflow(Witness),
}

/// The expressions that an analysis reaches. No run reaches another.
#[derive(Clone, Debug)]
pub struct Reached(FxHashSet<Label>);

impl Reached {
    pub(super) fn by(analysis: &Analysis<'_>) -> Self {
        Self(analysis.reached().collect())
    }

    /// By the cheapest analysis, if that ends in time.
    pub fn find(program: &Program, deadline: Option<Instant>) -> Option<Self> {
        let Configuration { domain, settings } = Configuration::portfolio().swap_remove(0);
        layers::types(program, domain, &settings, deadline).ok().map(|analysis| Self::by(&analysis))
    }
}

impl Warning {
    /// Its name in JSON output.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::NoMain => "no-main",
            Self::UnreachedAssertion(_) => "unreached-assertion",
            Self::EmptyPrecondition(_) => "empty-precondition",
            Self::Overflow(_) => "overflow",
        }
    }

    /// The warnings about code that does not run. Without an analysis, only unused functions are known not to.
    pub fn of_dead_code(program: &Program, reached: Option<&Reached>) -> Vec<Self> {
        let live = live(program);
        let is_reached = |label| live.contains(&label) && reached.is_none_or(|it| it.0.contains(&label));
        let is_empty = |&test: &Label| match program[test] {
            Expr::If { condition, consequent, .. } if is_reached(test) && !is_reached(consequent) => {
                Some(Self::EmptyPrecondition(program.span(condition)))
            }
            _ => None,
        };
        // Lowering may copy an assertion, and one copy that runs is enough.
        let mut assertions: BTreeMap<Span, bool> = BTreeMap::new();
        let is_failure = |label| program[label] == Expr::Fail(FailureKind::Assertion);
        // An assertion that a handler may catch has its failure in `uncaught`, far from its test.
        let caught = within(program, program.annex().uncaught).filter(|&it| is_failure(it));
        let caught: FxHashMap<Span, Label> = caught.map(|it| (program.span(it), it)).collect();
        let mut conditional = FxHashSet::default();
        for label in program.labels().rev() {
            let runs = match program[label] {
                Expr::If { alternative, .. }
                    if is_failure(alternative) && program.span(alternative) == program.span(label) =>
                {
                    conditional.insert(alternative);
                    is_reached(label)
                }
                Expr::If { .. } if caught.contains_key(&program.span(label)) => {
                    conditional.insert(caught[&program.span(label)]);
                    is_reached(label)
                }
                // That no run reaches `assert false` is what it claims.
                _ if is_failure(label) && !conditional.contains(&label) => live.contains(&label),
                _ => continue,
            };
            *assertions.entry(program.span(label)).or_default() |= runs;
        }
        let unreached = assertions.into_iter().filter(|it| !it.1).map(|it| Self::UnreachedAssertion(it.0));
        let no_main = (!program.annex().has_entry).then_some(Self::NoMain);
        no_main
            .into_iter()
            .chain(program.annex().preconditions.iter().filter_map(is_empty))
            .chain(unreached)
            .collect()
    }

    /// Whether there is no entry, and a function that nothing uses.
    #[doc(hidden)]
    pub fn lacks_an_entry(program: &Program) -> bool {
        let live = live(program);
        let is_unused = |label| matches!(program[label], Expr::Lambda { .. }) && !live.contains(&label);
        !program.annex().has_entry && program.labels().any(is_unused)
    }

    /// The warning of an overflow, if a quick search finds one.
    pub fn of_overflow(program: &Program, deadline: Option<Instant>) -> Option<Self> {
        use Operator::{Add, ArrayMake, Divide, Multiply, Negate, RandomInt, Subtract};
        program.labels().find(|&label| {
            matches!(
                program[label],
                Expr::Primitive {
                    operator: Add | Subtract | Multiply | Divide | Negate | ArrayMake | RandomInt,
                    ..
                }
            )
        })?;
        let all = QUICK.fuel * QUICK.stalls;
        let mut search = Search::for_overflow(program, all);
        let effort = if search.is_closed() { Effort { candidates: 1, fuel: all, stalls: 1 } } else { QUICK };
        search
            .find(vec![], effort, &|| deadline.is_none_or(|deadline| Instant::now() < deadline))
            .map(Self::Overflow)
    }
}

/// An expression and all those in it.
fn within(program: &Program, whole: Option<Label>) -> impl Iterator<Item = Label> {
    let mut pending = Vec::from_iter(whole);
    std::iter::from_fn(move || pending.pop().inspect(|&label| pending.extend(program[label].children())))
}

/// The expressions outside the functions that nothing uses.
fn live(program: &Program) -> FxHashSet<Label> {
    let (mut live, mut pending, mut unused) =
        (FxHashSet::default(), vec![program.root()], FxHashMap::default());
    while let Some(label) = pending.pop() {
        live.insert(label);
        match &program[label] {
            Expr::Let { variable, bound, body } if matches!(program[*bound], Expr::Lambda { .. }) => {
                unused.insert(*variable, *bound);
                pending.push(*body);
            }
            Expr::LetRec { bindings, body } => {
                unused.extend(bindings.iter().copied());
                pending.push(*body);
            }
            Expr::Variable(variable) => pending.extend(unused.remove(variable)),
            expr => pending.extend(expr.children()),
        }
    }
    live
}
