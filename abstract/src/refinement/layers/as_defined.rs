//! An exact layer in the terms of [`crate::definition`], so that the two can be compared.
//!
//! The layer must be set as the paper has it: on an untyped program whose functions take one argument,
//! in full detail, with lexical scopes and without partitions.

use std::collections::BTreeMap;

use plumbline_semantics::dataflow::binding_locations;
use plumbline_semantics::program::{Constructor, Label, Location, Var};

use super::Exact;
use super::vectors::Set;
use crate::definition::{self, Base, Fact, Name, Sort, Stack, Vectors};
use crate::refinement::engine::context::Key;
use crate::refinement::engine::refinements::Refinement;
use crate::refinement::engine::types::{Frame, Part, Type};
use crate::refinement::vocabulary::{Head, Place, Root};

type Defined = definition::Type<Vectors>;

impl Exact<'_> {
    /// The type of each expression, by its label and the stacks of the calls that enclose it, outermost first.
    #[doc(hidden)]
    pub fn as_defined(&self) -> BTreeMap<(Label, Vec<Stack>), Defined> {
        let named = (0..).map(Var).zip(binding_locations(self.program));
        let reader = Reader { layer: self, variables: named.map(|(x, location)| (location, x)).collect() };
        let expressions = self.map.nodes().filter_map(|(location, frame, ty)| {
            let Location::Expression(label) = location else { return None };
            Some(((label, reader.calls(frame)), reader.read(Some(ty), &Vectors::top(), &[])))
        });
        expressions.collect()
    }
}

struct Reader<'a> {
    layer: &'a Exact<'a>,
    variables: BTreeMap<Location, Var>,
}

impl Reader<'_> {
    fn stack(&self, key: Key) -> Stack {
        let contexts = &self.layer.contexts;
        contexts.stacks.sites(contexts.context(key).stack).map(|site| site.application).collect()
    }

    fn calls(&self, frame: Frame) -> Vec<Stack> {
        let Some((_, parent, key)) = self.layer.map.activation(frame).call else { return Vec::new() };
        [self.calls(parent), vec![self.stack(key)]].concat()
    }

    /// `outer` names the subjects of the enclosing types. An input is a field, which is `known` from its tuple.
    fn read(&self, ty: Option<Type>, known: &Vectors, outer: &[Option<Name>]) -> Defined {
        let Some(ty) = ty else { return Defined::Bottom };
        self.layer.map.cases(ty).iter().fold(Defined::Bottom, |all, case| {
            let base = |sort| {
                let vectors = known.meet(&self.vectors(case.refinement, outer));
                let value = Fact::Is(Name::Value, case.head.fixed_measure().unwrap_or_default());
                Defined::base(sort, if sort == Sort::Int { vectors } else { vectors.assume(&value) })
            };
            all.join(&match case.head {
                Head::Int => base(Sort::Int),
                Head::Data(Constructor::Bool(_)) => base(Sort::Bool),
                Head::UNIT => base(Sort::Unit),
                Head::Function(1) => Defined::Function(
                    case.calls.iter().map(|&key| (self.stack(key), self.entry(ty, key, outer))).collect(),
                ),
                Head::Data(_) | Head::Array | Head::Function(_) | Head::Node(..) => Defined::Top,
            })
        })
    }

    fn entry(&self, function: Type, key: Key, outer: &[Option<Name>]) -> (Defined, Defined) {
        let (map, tuple) = (&self.layer.map, Head::arguments(1));
        let [input, output] =
            [Part::Input, Part::Output].map(|part| map.part(function, Head::Function(1), part(key)));
        let outer = [outer, &[None]].concat();
        let input = input.and_then(|input| {
            let known = self.vectors(map.case(input, tuple)?.refinement, &outer);
            Some(self.read(map.part(input, tuple, Part::Field(0)), &known, &outer))
        });
        let x = Name::Dependency(outer.iter().flatten().count());
        (
            input.unwrap_or(Defined::Bottom),
            self.read(output, &Vectors::top(), &[&outer[..], &[Some(x)]].concat()),
        )
    }

    fn vectors(&self, refinement: Refinement, outer: &[Option<Name>]) -> Vectors {
        let Reader { layer, variables } = self;
        let name = |place: Place| match place.root() {
            Root::Subject(level) => outer.get(level as usize).copied().unwrap_or(Some(Name::Value)),
            Root::Arguments(lambda) => Some(Name::Variable(layer.program.lambda(lambda).0[0])),
            Root::Expression(label) => {
                variables.get(&Location::Expression(label)).copied().map(Name::Variable)
            }
            Root::Variable(_) | Root::Temporary(_) | Root::Nested(_) => None,
        };
        let vectors = layer.shared.vectors(layer.refinements.element(refinement).get::<Set>());
        let named = vectors
            .map(|it| it.into_iter().filter_map(|(dim, c)| Some((name(Place::of(dim))?, c))).collect());
        named.collect()
    }
}
