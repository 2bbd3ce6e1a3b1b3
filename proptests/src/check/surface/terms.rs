//! The values on the way: those of the source's terms, against those of the core's expressions at their places.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::operational::{Observer, Shape, View};
use plumbline_semantics::program::{Constructor, Declared, Expr, Label, Program, RETURNED, Span};
use plumbline_semantics::stack::Stack;
use plumbline_semantics::surface::{self, Evaluation, Record, Standing, WATCHED_PARTS};
use plumbline_semantics::syntax::tree::{File, PatternKind, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Pair, Verdict, encloses, violation};
use crate::check::LayerReport;
use crate::shrink::walk::{each_pattern, each_term};

/// How the core's expressions lie in the text.
#[derive(Default)]
pub(super) struct Places {
    /// The whole call that each function part belongs to: `(f a) b` and `b |> f a` are one call in the core.
    calls: FxHashMap<Span, Span>,
    /// Each place that has expressions, and whether they are all variables or constants.
    is_atomic: FxHashMap<Span, bool>,
    /// The variables and constants of the source that are no more than that in the core.
    leaves: FxHashSet<Span>,
    /// Whether the core makes strings. If the program looks at none, it has `()` for each.
    has_strings: bool,
}

impl Places {
    pub(super) fn of(file: &mut File, lowered: &Program) -> Self {
        use TermKind::{Annotated, Apply, Bool, Infix, Integer, Open, Unit, Variable};
        let (mut places, mut within_patterns) = (Self::default(), Vec::new());
        each_pattern(file, |pattern| match &pattern.kind {
            PatternKind::Refined(_, precondition) => within_patterns.push(precondition.condition.clone()),
            PatternKind::Labelled(_, _, Some(default)) => within_patterns.push((**default).clone()),
            _ => {}
        });
        each_term(file.terms_mut().into_iter().chain(&mut within_patterns).collect(), |term| {
            let function = match &term.kind {
                Apply(function, _) => function,
                Infix(operator, _, function) if operator == "|>" => function,
                Infix(operator, function, _) if operator == "@@" => function,
                Annotated(function, _) | Open(_, function) if places.calls.contains_key(&term.span) => {
                    function
                }
                Variable(_) | Integer(_) | Bool(_) | Unit => return places.leaves.extend([term.span]),
                _ => return,
            };
            places.calls.insert(function.span, places.whole(term.span));
        });
        for label in lowered.labels() {
            let place = places.whole(lowered.span(label));
            *places.is_atomic.entry(place).or_insert(true) &= lowered[label].children().is_empty();
            places.has_strings |= matches!(lowered[label], Expr::Construct { constructor, .. } if is_string(lowered, constructor));
        }
        places.leaves.retain(|place| places.is_atomic.get(place) == Some(&true));
        places
    }

    /// Gives an evaluation the place and the value that the core can have for it.
    pub(super) fn adapt(&self, evaluation: &mut Evaluation, lowered: &Program) {
        evaluation.place = self.whole(evaluation.place);
        evaluation.value.take_if(|value| !self.has_strings && holds_string(lowered, value));
    }

    pub(super) fn whole(&self, place: Span) -> Span {
        self.calls.get(&place).copied().unwrap_or(place)
    }
}

fn is_string(program: &Program, constructor: Constructor) -> bool {
    matches!(constructor, Constructor::Variant(variant) if *program.declared(variant) == Declared::Text)
}

fn holds_string(program: &Program, value: &Datum) -> bool {
    match value {
        Datum::Data(constructor, _) if is_string(program, *constructor) => true,
        Datum::Data(_, parts) | Datum::List(parts) | Datum::Array(parts) => {
            parts.iter().any(|part| holds_string(program, part))
        }
        Datum::Int(_) | Datum::Function => false,
    }
}

/// The value itself, without the contents of local references. Code that has raised has none.
fn unwrapped<'v>(program: &Program, value: View<'v>) -> Option<View<'v>> {
    let Shape::Data(Constructor::Variant(variant), fields) = value.shape() else { return Some(value) };
    match (program.declared(variant), fields.first().map(|field| field.shape())) {
        (Declared::Outcome, _) if variant.tag == RETURNED => unwrapped(program, *fields.first()?),
        (Declared::Updated, Some(Shape::Data(_, parts))) => unwrapped(program, *parts.first()?),
        (Declared::Outcome | Declared::Updated | Declared::Site, _) => None,
        _ => Some(value),
    }
}

/// The small values of a run of the machine, in order, each with the place of its expression.
pub(super) struct Watcher<'a>(pub(super) &'a Pair<'a>, pub(super) Vec<(Span, Datum)>);

impl Observer for Watcher<'_> {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        let Pair { lowered, ref places, .. } = *self.0;
        if !matches!(lowered[label], Expr::Let { .. } | Expr::LetRec { .. } | Expr::Lambda { .. })
            && let Some(value) = unwrapped(lowered, value)
            && let Some(datum) = value.to_datum_within(WATCHED_PARTS).filter(|it| *it != Datum::Function)
        {
            self.1.push((places.whole(lowered.span(label)), surface::without_namesakes(lowered, datum)));
        }
    }
}

impl Pair<'_> {
    /// Some expression at the place of each term has its value, and those with effects have it in turn.
    pub(super) fn has_each_value(
        &self,
        source: &[Evaluation],
        core: &[(Span, Datum)],
        report: &mut LayerReport,
    ) -> Verdict {
        let all: FxHashSet<(Span, &Datum)> = core.iter().map(|(place, value)| (*place, value)).collect();
        let (mut later, mut terms, mut ordered) = (core.iter(), 0, 0);
        for &Evaluation { place, ref value, standing, .. } in source {
            let is_optional = standing == Standing::Optional
                || standing == Standing::Read && !self.places.is_atomic.contains_key(&place);
            let Some(value) = value.as_ref().filter(|_| !is_optional) else { continue };
            let message = if !all.contains(&(place, value)) {
                "a term has a value that it does not have in the core"
            } else if standing == Standing::Ordered && !later.any(|it| it.0 == place && it.1 == *value) {
                "a term with an effect comes at another time in the core"
            } else {
                (terms, ordered) = (terms + 1, ordered + u64::from(standing == Standing::Ordered));
                continue;
            };
            let theirs = self.values(core.iter().filter(|it| it.0 == place).map(|it| &it.1));
            return Err(violation(message).at(place).values(self.values([value]), theirs).into());
        }
        report.rules.extend([("term", terms), ("order", ordered)]);
        report.facts += terms;
        Ok(())
    }

    /// The core evaluates no variable or constant that the source does not, and finds no other value there.
    pub(super) fn has_no_other_value(
        &self,
        record: &Record,
        core: &[(Span, Datum)],
        report: &mut LayerReport,
    ) -> Verdict {
        let source = &record.evaluations;
        let all: FxHashSet<(Span, Option<&Datum>)> =
            source.iter().map(|it| (it.place, it.value.as_ref())).collect();
        let mut leaves = 0;
        for (place, value) in core.iter().filter(|it| self.places.leaves.contains(&it.0)) {
            if !all.contains(&(*place, Some(value))) && !all.contains(&(*place, None)) {
                // An operand without an effect may come ahead of one that raises.
                if record.interrupted.iter().any(|&around| encloses(around, *place)) {
                    continue;
                }
                let ours =
                    self.values(source.iter().filter(|it| it.place == *place).flat_map(|it| &it.value));
                let extra = violation("the core has a value that the term does not have").at(*place);
                return Err(extra.values(ours, self.values([value])).into());
            }
            leaves += 1;
        }
        report.rules.add("leaf", leaves);
        report.facts += leaves;
        Ok(())
    }

    /// The first few.
    fn values<'v>(&self, values: impl IntoIterator<Item = &'v Datum>) -> String {
        let mut shown: Vec<_> = values.into_iter().take(6).map(|value| value.show(self.lowered)).collect();
        shown.dedup();
        if shown.is_empty() { "no value".to_owned() } else { shown.join(", ") }
    }
}
