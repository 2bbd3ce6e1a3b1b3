//! Inputs that an alarm's own refinement suggests.
//!
//! The path condition at an alarm relates the inputs of `main` to the failure. Its integer points
//! are the likeliest witnesses, and may lie far from any constant in the program.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Expr, Program, Sort};

use super::search::LONGEST;
use crate::domain::{AnyDomain, AnyElement, Constraint, Int, Range};
use crate::refinement::engine::Analysis;
use crate::refinement::vocabulary::{Head, Place, Root};
use crate::stimuli;

/// How many path conditions are solved.
const CONDITIONS: usize = 32;
/// How many values of recursive variants an input may have.
const ROOM: usize = 200;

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
            let mut solver = Solver { program, domain, condition: condition.clone(), corner };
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

/// The position of a constructor of a recursive variant that a value of this size may have.
fn form_for_size(program: &Program, forms: &[(Constructor, Vec<Sort>)], size: usize) -> usize {
    let has_children = |constructor| match constructor {
        Constructor::Variant(it) => {
            program.recursion(it).is_some_and(|all| !all.children[it.tag as usize].is_empty())
        }
        _ => false,
    };
    let misfit = |(constructor, fields): &(_, Vec<_>)| {
        (
            has_children(*constructor) && size == 0,
            fields.is_empty() != (size == 0),
            has_children(*constructor) != (size > 1),
        )
    };
    (0..forms.len()).min_by_key(|&position| misfit(&forms[position])).unwrap_or(0)
}

struct Solver<'a> {
    program: &'a Program,
    domain: &'a AnyDomain,
    condition: AnyElement,
    corner: Corner,
}

impl Solver<'_> {
    fn datum(&mut self, sort: &Sort, input: Option<Place>) -> Datum {
        // What is missing from the size that was last chosen.
        let (program, mut missing) = (self.program, 0);
        stimuli::build(program, sort, ROOM, &mut |sort, route| {
            let place = route.iter().fold(input, |place, &step| place?.field(step?));
            let measure = self.choose(place);
            match sort {
                Sort::Data(forms) if stimuli::is_recursive(program, sort) => {
                    missing = if place.is_some() { usize::try_from(measure).unwrap_or(0) } else { missing };
                    let position = form_for_size(program, forms, missing);
                    missing = missing.saturating_sub(1);
                    position.into()
                }
                Sort::Int => measure,
                Sort::List(_) | Sort::Array(_) => usize::try_from(measure).unwrap_or(0).min(LONGEST).into(),
                Sort::Data(forms) => {
                    let tag = Some(measure);
                    forms
                        .iter()
                        .position(|form| Head::Data(form.0).fixed_measure() == tag)
                        .unwrap_or(0)
                        .into()
                }
            }
        })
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
