//! Whether a layer covers the exact layer below it: `Mʳ ⊑ γ(M̂)` (PSW §6.2) and `M̂ ⊑ γ(Mᵗ)` (§7.1).
//!
//! The lower layer holds more than one run does, so this finds faults that the run alone would not.

use plumbline_semantics::program::Label;
use rustc_hash::FxHashMap;

use super::rho::last_sites;
use super::vectors::Set;
use super::{Exact, Miss};
use crate::refinement::engine::Analysis;
use crate::refinement::engine::context::{Context, Key};
use crate::refinement::engine::types::{Frame, Part, Type};
use crate::refinement::vocabulary::Head;

impl Exact<'_> {
    /// Whether no operation on its vectors had to approximate. If one had, the layer still covers the
    /// run, but a layer above it may be more precise in places. So it is where a field is a tuple in some
    /// values and not in others: the vectors of those others pass for the tuple's too.
    ///
    /// It does not say that the layer holds only what the run did. One set stands for all the elements
    /// of a list or array, so the head of `[1; 2]` may be 2, and raise an alarm, while this is true.
    pub fn is_exact(&self) -> bool {
        !self.shared.approximated.get() && !self.map.has_a_blurred_field()
    }

    /// Tests that each vector at each node is in `upper`, which must have been computed with the same
    /// settings, or a smaller k. The result is the number of vectors tested. In a miss, `name` writes the call sites.
    pub fn is_covered_by(
        &self,
        upper: &Analysis<'_>,
        name: &dyn Fn(Label) -> String,
    ) -> Result<u64, Box<Miss>> {
        let mut test = Inclusion { lower: self, upper, keys: FxHashMap::default(), vectors: 0 };
        let mut frames = FxHashMap::from_iter([(Frame::TOP_LEVEL, Frame::TOP_LEVEL)]);
        for frame in self.map.frames() {
            let Some((lambda, parent, key)) = self.map.activation(frame).call else { continue };
            let image = frames
                .get(&parent)
                .zip(test.key(key))
                .and_then(|(&parent, key)| upper.map.frame(lambda, parent, key));
            frames.extend(image.map(|image| (frame, image)));
        }
        let mut nodes: Vec<_> = self.map.nodes().collect();
        nodes.sort_unstable_by_key(|&(location, frame, _)| (frame, location));
        for (location, frame, ty) in nodes {
            let image = frames.get(&frame).and_then(|&frame| upper.map.node(location, frame));
            if !test.included(Some(ty), image) {
                return Err(Box::new(Miss {
                    message: "the layer below is not covered",
                    span: self.span_of(location),
                    concrete: self.show_type(location, Some(ty), name),
                    scope: Vec::new(),
                    abstraction: upper.show_type(location, image, name),
                }));
            }
        }
        match self.alarms().find(|failure| !upper.alarms.contains_key(failure)) {
            Some(failure) => Err(Box::new(upper.missed_failure(failure))),
            None => Ok(test.vectors),
        }
    }
}

struct Inclusion<'a> {
    lower: &'a Exact<'a>,
    upper: &'a Analysis<'a>,
    keys: FxHashMap<Key, Option<Key>>,
    vectors: u64,
}

impl Inclusion<'_> {
    fn key(&mut self, key: Key) -> Option<Key> {
        let (lower, upper) = (&self.lower.contexts, self.upper);
        *self.keys.entry(key).or_insert_with(|| {
            let context = lower.context(key);
            let context = match (lower.k, upper.contexts.k) {
                (None, Some(_)) => upper.context_for(&lower.stacks, context.stack)?,
                (_, k) => {
                    let sites = last_sites(&lower.stacks, context.stack, k.unwrap_or(usize::MAX));
                    Context { stack: upper.stack_for(&sites)?, ..context }
                }
            };
            upper.contexts.find_key(context, lower.partition(key).clone())
        })
    }

    fn included(&mut self, lower_type: Option<Type>, upper_type: Option<Type>) -> bool {
        let (lower, upper) = (self.lower, self.upper);
        let Some(lower_type) = lower_type else { return true };
        let summarised = Head::one_for_each_summary(lower.map.cases(lower_type).iter().map(|case| case.head));
        lower.map.cases(lower_type).iter().all(|case| {
            let Some((upper_type, above)) =
                upper_type.and_then(|ty| Some((ty, upper.map.case(ty, case.head)?)))
            else {
                return false;
            };
            let mut vectors = lower.shared.vectors(lower.refinements.element(case.refinement).get::<Set>());
            if !vectors.all(|vector| {
                self.vectors += 1;
                upper.admits(above.refinement, &vector)
            }) {
                return false;
            }
            let contents = [Part::Element, Part::Written]
                .into_iter()
                .filter(|_| matches!(case.head, Head::CONS | Head::Array) || summarised.contains(&case.head));
            let included = |this: &mut Self, part, image: Option<Part>| {
                let image = image.and_then(|part| upper.map.part(upper_type, case.head, part));
                this.included(lower.map.part(lower_type, case.head, part), image)
            };
            (0..case.head.fields())
                .map(Part::Field)
                .chain(contents)
                .all(|part| included(self, part, Some(part)))
                && case.calls.iter().all(|&key| {
                    let image = self.key(key);
                    included(self, Part::Input(key), image.map(Part::Input))
                        && included(self, Part::Output(key), image.map(Part::Output))
                })
        })
    }
}
