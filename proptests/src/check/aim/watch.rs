//! One run on the machine, watched for the edges that it touches.

use plumbline_abstract::layers::Claim;
use plumbline_abstract::transformer::Analysis;
use plumbline_semantics::Int;
use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::operational::{Observer, Outcome, Shape, View, observe, observe_sharing};
use plumbline_semantics::program::{Constructor, Effect, Expr, Failure, Label, Operator, Program};
use plumbline_semantics::stack::Stack;

/// What a run did at one expression, one bit for each thing.
pub(super) type Marks = u32;

const REACHED: Marks = 1;
/// The first of four bits for the value's form: its constructor, or the signs of two operands.
const FORM: Marks = 1 << 1;
const REPEATED: Marks = 1 << 5;
const FAILED: Marks = 1 << 6;
/// The first of three bits for two integers that differ by -1, 0 and 1.
const CLOSE: Marks = 1 << 7;
/// The first of two bits for a value at the least and the greatest that its type allows.
const AT_BOUND: Marks = 1 << 10;
/// A remainder or a draw is the greatest that its operand allows.
const FULL: Marks = 1 << 12;
pub(super) const EDGES: Marks = !(FAILED - 1);

/// An expression counts as repeated from this many values on.
const REPEATS: u32 = 4;

/// The choices of arrays to share that are tried: the first, the second, and both.
const SHARINGS: [u32; 3] = [1, 2, 3];

/// What the types say of a program.
pub(in crate::check) struct Claims {
    expressions: Vec<Claim>,
    alarms: Vec<Failure>,
}

/// A place where a run is not as the types say.
pub(in crate::check) struct Breach {
    pub label: Label,
    pub concrete: String,
    pub claimed: String,
}

impl Claims {
    pub(in crate::check) fn of(types: &Analysis<'_>) -> Self {
        Self { expressions: types.claims(), alarms: types.alarms().collect() }
    }

    /// A breach by any run on this stimulus.
    pub(in crate::check) fn breach(
        &self,
        program: &Program,
        stimulus: &Stimulus,
        fuel: u64,
    ) -> Option<Breach> {
        let (watch, _) = Watch::run(program, Some(self), stimulus, fuel);
        watch.breach.or_else(|| self.breach_by_sharing(program, stimulus, fuel))
    }

    /// A breach by a run on this stimulus in which the inputs hold arrays of the top level.
    pub(in crate::check) fn breach_by_sharing(
        &self,
        program: &Program,
        stimulus: &Stimulus,
        fuel: u64,
    ) -> Option<Breach> {
        let runs = SHARINGS.into_iter().take_while(|_| may_share(stimulus)).map_while(|choices| {
            let mut watch = Watch::new(program, Some(self));
            let outcome = observe_sharing(program, stimulus, fuel, choices, &mut watch)?;
            watch.end(&outcome);
            Some(watch.breach)
        });
        runs.flatten().next()
    }
}

/// Whether an input has an array.
pub(in crate::check) fn may_share(stimulus: &Stimulus) -> bool {
    fn has_array(datum: &Datum) -> bool {
        match datum {
            Datum::Data(_, parts) | Datum::List(parts) => parts.iter().any(has_array),
            other => matches!(other, Datum::Array(_)),
        }
    }
    stimulus.inputs.iter().any(has_array)
}

pub(super) struct Watch<'a> {
    program: &'a Program,
    claims: Option<&'a Claims>,
    /// For each expression, its last integer or array length, and how many values it has had.
    last: Vec<(Option<i128>, u32)>,
    pub marks: Vec<Marks>,
    /// How far the run was from edges that it did not touch.
    pub gaps: Vec<i128>,
    pub draws: usize,
    pub values: u64,
    pub breach: Option<Breach>,
}

/// An integer that is small enough to subtract.
fn small(value: &Int) -> Option<i128> {
    i128::try_from(value).ok().filter(|value| value.unsigned_abs() < 1 << 100)
}

impl<'a> Watch<'a> {
    fn new(program: &'a Program, claims: Option<&'a Claims>) -> Self {
        let (last, marks) = (vec![(None, 0); program.labels().len()], vec![0; program.labels().len()]);
        Self { program, claims, last, marks, gaps: Vec::new(), draws: 0, values: 0, breach: None }
    }

    pub(super) fn run(
        program: &'a Program,
        claims: Option<&'a Claims>,
        stimulus: &Stimulus,
        fuel: u64,
    ) -> (Self, Outcome) {
        let mut watch = Self::new(program, claims);
        let outcome = observe(program, stimulus, fuel, &mut watch);
        watch.end(&outcome);
        (watch, outcome)
    }

    fn end(&mut self, outcome: &Outcome) {
        let Outcome::Failure(failure @ Failure { label, kind }) = outcome else { return };
        self.marks[label.index()] |= FAILED;
        self.operation(*label, None);
        if self.claims.is_some_and(|claims| !claims.alarms.contains(failure)) {
            self.breached(*label, kind.name(), "no alarm");
        }
    }

    fn breached(&mut self, label: Label, concrete: impl ToString, claimed: impl ToString) {
        self.breach.get_or_insert_with(|| Breach {
            label,
            concrete: concrete.to_string(),
            claimed: claimed.to_string(),
        });
    }

    /// Two integers whose order decides something.
    fn compared(&mut self, label: Label, left: i128, right: i128) {
        if (left - right).abs() <= 1 {
            self.marks[label.index()] |= CLOSE << (left - right + 1);
        }
        if self.last[label.index()].1 < REPEATS && left != right {
            self.gaps.push(left - right);
        }
    }

    /// The edges of an operator. In a recursion, an operand's last value may be that of a later call,
    /// which at worst wastes a run.
    fn operation(&mut self, label: Label, result: Option<i128>) {
        use Operator::*;
        let Expr::Primitive { operator, operands } = &self.program[label] else { return };
        self.draws += usize::from(self.program[label].effect() == Effect::Draw);
        let operand = |index: usize| self.last[operands.get(index)?.index()].0;
        let (left, right, bound) = match (operator, operand(0), operand(1)) {
            (Compare(_), Some(left), Some(right)) => (left, right, None),
            (ArrayGet | ArraySet, Some(length), Some(index)) => {
                (index, if 2 * index < length { 0 } else { length }, None)
            }
            (ArrayMake, Some(length), _) => (length, 0, None),
            (RandomInt, Some(bound), _) => (bound, 0, Some(bound)),
            (Multiply | Divide | Modulo, Some(left), Some(right)) => {
                self.marks[label.index()] |= FORM << (2 * u32::from(left < 0) + u32::from(right < 0));
                (right, 0, (*operator == Modulo).then_some(right))
            }
            _ => return,
        };
        self.compared(label, left, right);
        if bound.zip(result).is_some_and(|(bound, result)| result.abs() + 1 == bound.abs()) {
            self.marks[label.index()] |= FULL;
        }
    }

    fn test(&mut self, label: Label, value: Option<&Int>) {
        match (self.claims.map(|claims| &claims.expressions[label.index()]), value) {
            (Some(Claim::Unreached), _) => self.breached(label, "a value", "unreachable"),
            (Some(Claim::NoInteger), Some(value)) => self.breached(label, value, "no integer"),
            (Some(Claim::Within(range)), Some(value)) if !range.contains(value) => {
                let end = |end: &Option<Int>, infinite: &str| {
                    end.as_ref().map_or(infinite.to_owned(), Int::to_string)
                };
                self.breached(
                    label,
                    value,
                    format!("from {} to {}", end(&range.low, "-∞"), end(&range.high, "∞")),
                );
            }
            (Some(Claim::Within(range)), Some(value)) if range.low != range.high => {
                for (side, end) in [&range.low, &range.high].into_iter().enumerate() {
                    match end.as_ref().and_then(|end| small(&(end - value))) {
                        Some(0) => self.marks[label.index()] |= AT_BOUND << side,
                        Some(gap) if self.last[label.index()].1 == 0 => self.gaps.push(gap),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
}

impl Observer for Watch<'_> {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        let (integer, measure, form) = match value.shape() {
            Shape::Int(value) => (Some(value), small(value), None),
            Shape::Array(cells) => (None, Some(cells.len() as i128), None),
            Shape::Data(Constructor::Bool(value), _) => (None, None, Some(value.into())),
            Shape::Data(Constructor::Variant(variant), _) => (None, None, Some(variant.tag % 4)),
            Shape::Data(constructor, _) => (None, None, Some((constructor == Constructor::Cons).into())),
            Shape::Closure { .. } => (None, None, None),
        };
        self.values += 1;
        self.test(label, integer);
        self.operation(label, measure);
        let count = self.last[label.index()].1 + 1;
        self.last[label.index()] = (measure, count);
        self.marks[label.index()] |=
            REACHED | form.map_or(0, |form: u32| FORM << form) | if count >= REPEATS { REPEATED } else { 0 };
    }
}
