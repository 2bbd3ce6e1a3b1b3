//! An interpreter of the surface tree, which the lowered program is compared with.
//!
//! It shares no rule with `load` or the machine: names are looked up as they are met, cases are tried
//! one after another, and the library is written in Rust. Of the loaded [`Program`] it reads only how the
//! source was read (with types or not, the order, the entry) and what a [`Datum`] calls each constructor.

mod calls;
mod comparison;
mod declarations;
mod fields;
mod handlers;
mod labels;
mod library;
mod modules;
mod operators;
mod patterns;
mod record;
mod scope;
mod terms;
mod top_level;
mod value;

use rustc_hash::FxHashSet;

use crate::datum::{Datum, Stimulus};
use crate::program::{FailureKind, Program, Span};
use crate::resources::{LARGE_STACK, on_stack};
use crate::syntax::tree::File;
use crate::{Int, Order};
use declarations::Declarations;
pub use record::{Evaluation, Standing, WATCHED_PARTS, without_namesakes};
use value::{Heap, Value};

/// The nested evaluations that a default thread and a [`LARGE_STACK`] have room for, in an unoptimised build.
const SHALLOW: usize = 64;
const DEEP: usize = 10_000;

const NO_RULE: Ending = Ending::Unknown("the interpreter has no rule for a form");

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// With this value, which may be `exit n`.
    Value(Datum),
    /// This term fails.
    Failure(FailureKind, Span),
    /// A value does not match this pattern, of a `let` or a parameter.
    Mismatch(Span),
    /// The inputs break a precondition.
    Rejected,
    /// The fuel is spent, or a value is too large.
    OutOfFuel,
    /// Evaluations nest too deeply.
    TooDeep,
    /// A pattern, a loop or a library function meets the wrong sort of value. The language leaves open
    /// whether that is noticed.
    IllSorted,
    /// What happens next depends on this, which the tree does not say.
    Unknown(&'static str),
}

/// A run that has ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    /// What it did on the way.
    pub record: Record,
}

/// What a run has done.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Record {
    /// The value of each term, in the order in which they are found.
    pub evaluations: Vec<Evaluation>,
    /// The fuel spent: one for each term, pattern, and element that the library visits.
    pub spent: u64,
    /// The number of draws.
    pub drawn: usize,
    /// The places at which the top level has made an array, which an input could be.
    pub top_level_arrays: Vec<Span>,
    /// Whether an array has been written.
    pub wrote: bool,
    /// The terms that were left while an operand may have had no turn yet, by an exception or an `exit`.
    pub interrupted: FxHashSet<Span>,
    /// What has been printed on the standard output.
    pub output: Vec<u8>,
}

/// Why an evaluation has no value.
enum Stop {
    /// A failure, which the term or the use of the library around it gives its place.
    Fails(FailureKind),
    /// The library raises its exception of this module and name, with this message.
    Raises(&'static str, &'static str, Option<&'static str>),
    Ends(Ending),
}

impl Stop {
    fn at(self, place: Span) -> Ending {
        match self {
            Self::Fails(kind) => Ending::Failure(kind, place),
            Self::Raises(..) => Ending::Failure(FailureKind::Raise, place),
            Self::Ends(ending) => ending,
        }
    }
}

impl From<Ending> for Stop {
    fn from(ending: Ending) -> Self {
        Self::Ends(ending)
    }
}

type Step<T> = Result<T, Stop>;

struct Interpreter<'a> {
    program: &'a Program,
    order: Order,
    declarations: &'a Declarations<'a>,
    heap: &'a Heap<'a>,
    draws: &'a [Int],
    fuel: u64,
    /// How many more levels the stack has room for.
    depth: usize,
    /// Counts the calls, draws and uses of arrays: what must happen in the order written.
    effects: u64,
    in_top_level: bool,
    /// The exception of the latest failure of the kind [`FailureKind::Raise`].
    raised: Value<'a>,
    /// The literals that are formats, which are no values.
    formats: FxHashSet<Span>,
    /// The functions that could be the entry.
    candidates: Vec<top_level::Candidate<'a>>,
    record: Record,
}

/// Runs `file`, from which `program` was loaded, for at most `fuel` steps. The entry gets every input.
pub fn run(file: &File, program: &Program, stimulus: &Stimulus, fuel: u64) -> Run {
    run_in(program.annex().order, file, program, stimulus, fuel)
}

/// The same in this order, whichever `program` was read in.
pub fn run_in(order: Order, file: &File, program: &Program, stimulus: &Stimulus, fuel: u64) -> Run {
    let declarations = Declarations::of(file);
    let job = |depth| {
        let heap = Heap::default();
        let mut interpreter = Interpreter {
            program,
            order,
            declarations: &declarations,
            heap: &heap,
            draws: &stimulus.draws,
            fuel,
            depth,
            effects: 0,
            in_top_level: true,
            raised: Value::Unit,
            formats: FxHashSet::default(),
            candidates: Vec::new(),
            record: Record::default(),
        };
        let result = interpreter.file(file, &stimulus.inputs);
        let ending = result.map_or_else(|stop| stop.at(Span::default()), Ending::Value);
        Run { ending, record: interpreter.record }
    };
    let run = job(SHALLOW);
    if run.ending == Ending::TooDeep { on_stack(LARGE_STACK, || job(DEEP)).unwrap_or(run) } else { run }
}

impl Interpreter<'_> {
    fn spend(&mut self, cost: usize) -> Step<()> {
        self.record.spent = self.record.spent.saturating_add(cost as u64);
        if self.record.spent > self.fuel { Err(Ending::OutOfFuel.into()) } else { Ok(()) }
    }

    /// The indices below `count`, in the order in which operands are evaluated.
    fn turns(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let is_from_right = self.order == Order::Ocaml;
        (0..count).map(move |turn| if is_from_right { count - 1 - turn } else { turn })
    }

    /// One step of a recursion.
    fn deeper<T>(&mut self, step: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.spend(1)?;
        self.depth = self.depth.checked_sub(1).ok_or(Ending::TooDeep)?;
        let result = step(self);
        self.depth += 1;
        result
    }
}

/// The same result, where a wrong sort need not be noticed.
fn leniently<T>(result: Step<T>) -> Step<T> {
    match result {
        Err(Stop::Fails(FailureKind::WrongSort)) => Err(Ending::IllSorted.into()),
        result => result,
    }
}
