//! The types of values that are variants only in the core.

use plumbline_semantics::program::{Constructor, Declared, RETURNED};

use super::{Writer, parenthesised};
use crate::domain::{AnyElement, Constraint};
use crate::refinement::engine::types::{Part, Type};
use crate::refinement::vocabulary::{Head, Place};

impl Writer<'_> {
    /// `own` is the refinement of the whole value.
    pub(super) fn encoded(
        &self,
        declared: &Declared,
        types: &[Type],
        head: Head,
        place: Place,
        own: &AnyElement,
    ) -> String {
        let (Some(inside), Some(Constructor::Variant(variant))) = (place.field(0), head.constructor()) else {
            return "_".to_owned();
        };
        let (analysis, name) =
            (self.analysis, &self.analysis.program.variant_types()[variant.family as usize].name);
        let held = analysis.parts(types, head, Part::Field(0));
        match declared {
            Declared::Char => self.refined("char", own, inside, "code v"),
            Declared::Text => {
                let known = analysis
                    .refinements
                    .domain
                    .assume(&self.known, &Constraint::at_most(&0.into(), &inside.measure()));
                Self { known, ..self.clone() }.refined("string", own, inside, "len v")
            }
            Declared::Record(_) if name == "ref" => {
                format!("{} ref", parenthesised(&self.contents(&held, Head::Array)))
            }
            Declared::Record(fields) => {
                let (texts, _) = match fields.len() as u32 {
                    1 => self.fields(types, head, place, own, None, fields),
                    count => {
                        self.fields(&held, Head::Data(Constructor::Tuple(count)), inside, own, None, fields)
                    }
                };
                format!("{{{}}}", texts.join("; "))
            }
            Declared::Outcome => self.outcome(types, inside),
            _ => name.clone(),
        }
    }

    /// `t raises [E of u when …]`.
    fn outcome(&self, types: &[Type], inside: Place) -> String {
        let (analysis, mut value, mut exceptions) = (self.analysis, "never".to_owned(), None);
        for head in
            analysis.heads(types).into_iter().filter(|&it| analysis.encoded(it) == Some(&Declared::Outcome))
        {
            let (case, held) =
                (self.hull(types, |other| other == head), analysis.parts(types, head, Part::Field(0)));
            if head.fixed_measure() == Some(RETURNED.into()) {
                value = self.value(&held, inside, case.as_ref(), None);
            } else {
                let raised = analysis.parts(&held, Head::Data(Constructor::Tuple(2)), Part::Field(1));
                exceptions = inside.field(1).map(|place| self.value(&raised, place, case.as_ref(), None));
            }
        }
        exceptions
            .map_or(value.clone(), |exceptions| format!("({} raises {exceptions})", parenthesised(&value)))
    }
}
