//! Inputs that an alarm's own refinement suggests.
//!
//! The path condition at an alarm relates the inputs of `main` to the failure. Its integer points
//! are the likeliest witnesses, and may lie far from any constant in the program.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Expr, Sort};

use super::search::LONGEST;
use crate::domain::{AnyDomain, AnyElement, Constraint, Int, Range};
use crate::refinement::engine::Analysis;
use crate::refinement::vocabulary::{Head, Place, Root};

/// How many path conditions are solved.
const CONDITIONS: usize = 32;

/// Which point of a range to take.
#[derive(Clone, Copy)]
enum Corner {
    NearZero,
    Low(i32),
    High(i32),
}

pub(super) fn hints(analysis: &Analysis<'_>) -> Vec<Vec<Datum>> {
    let (program, domain) = (analysis.program, &analysis.refinements.domain);
    let mut places = vec![None; program.inputs().len()];
    for label in program.labels() {
        if let Expr::Input(index) = program[label] {
            places[index] = Some(Place::from(Root::Expression(label)));
        }
    }
    let paths = analysis.alarms.values().flat_map(|paths| paths.values());
    let cases =
        paths.flat_map(|&path| domain.constraints(analysis.refinements.element(path))).take(CONDITIONS);
    let mut hints = Vec::new();
    for case in cases {
        let condition = domain.satisfying(&[case]);
        for corner in [Corner::NearZero, Corner::Low(0), Corner::High(0), Corner::Low(1), Corner::High(1)] {
            let mut solver = Solver { domain, condition: condition.clone(), corner };
            hints.push(
                program
                    .inputs()
                    .iter()
                    .zip(&places)
                    .map(|(input, &place)| solver.datum(&input.sort, place))
                    .collect(),
            );
        }
    }
    hints
}

struct Solver<'a> {
    domain: &'a AnyDomain,
    condition: AnyElement,
    corner: Corner,
}

impl Solver<'_> {
    fn datum(&mut self, sort: &Sort, place: Option<Place>) -> Datum {
        let mut sequence = |element| {
            let length = usize::try_from(self.choose(place)).unwrap_or(0).min(LONGEST);
            vec![self.datum(element, None); length]
        };
        match sort {
            Sort::Int => Datum::Int(self.choose(place)),
            Sort::List(element) => Datum::List(sequence(element)),
            Sort::Array(element) => Datum::Array(sequence(element)),
            Sort::Data(constructors) => {
                let tag = Some(self.choose(place));
                let chosen = constructors.iter().find(|form| Head::Data(form.0).fixed_measure() == tag);
                let (constructor, fields) = chosen.unwrap_or(&constructors[0]);
                let fields = (0..)
                    .zip(fields)
                    .map(|(index, field)| self.datum(field, place.and_then(|place| place.field(index))));
                Datum::Data(*constructor, fields.collect())
            }
        }
    }

    /// Fixes one measure, so that later choices respect it.
    fn choose(&mut self, place: Option<Place>) -> Int {
        let Some(place) = place else { return Int::ZERO };
        let Range { low, high } = self.domain.bounds(&self.condition, &place.measure());
        let wanted = match self.corner {
            Corner::Low(inset) => low.clone().map(|low| low + inset),
            Corner::High(inset) => high.clone().map(|high| high - inset),
            Corner::NearZero => None,
        };
        let above = low.into_iter().fold(wanted.unwrap_or_default(), Int::max);
        let first = plumbline_semantics::word::nearest(high.into_iter().fold(above, Int::min));
        // A bound that holds over the rationals may miss the integer points by a little.
        for step in 0..16_i32 {
            let value: Int = &first + if step % 2 == 0 { -step / 2 } else { step / 2 + 1 };
            let fixed = self
                .domain
                .assume(&self.condition, &Constraint::equal(&place.measure(), &value.clone().into()));
            if !self.domain.is_bottom(&fixed) {
                self.condition = fixed;
                return value;
            }
        }
        first
    }
}
