use std::collections::BTreeSet;

use plumbline_abstract::flows::types::{Arrow, Equality, Intersection, Member, Subtyping, Tag, Types, Union};
use plumbline_abstract::flows::{Base, Memento, Mementoes};
use quickcheck::{Arbitrary, Gen};

use crate::holds;

/// A small graph of types, with few tags so that many pairs are related.
#[derive(Clone, Debug)]
struct Graph {
    types: Types,
    intersections: Vec<Intersection>,
    /// The same types again, under other numbers.
    copies: Vec<Intersection>,
}

const SIZE: usize = 6;

impl Arbitrary for Graph {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut below = |bound: usize| *random.choose(&Vec::from_iter(0..bound)).unwrap();
        let mut types = Types::default();
        let both = [(); 2].map(|()| Vec::from_iter((0..SIZE).map(|_| types.declare())));
        for index in 0..SIZE {
            let mut arrows = [vec![], vec![]];
            let partitions: [&[&[u32]]; 6] =
                [&[], &[&[0]], &[&[0]], &[&[0], &[1]], &[&[0], &[1]], &[&[0, 1]]];
            for tags in partitions[below(6)] {
                let unions = [(); 2].map(|()| (below(5) == 0, below(SIZE + 1), below(4 * SIZE)));
                for (graph, arrows) in both.iter().zip(&mut arrows) {
                    let [parameter, result] = unions.map(|(int, first, second)| {
                        let function =
                            |tag, index: usize| graph.get(index).map(|&t| Member::Function(Tag(tag), t));
                        let members =
                            [int.then_some(Member::Base(Base::Int)), function(0, first), function(1, second)];
                        types.union(members.into_iter().flatten()).unwrap()
                    });
                    arrows.push(Arrow {
                        tags: tags.iter().copied().map(Memento).collect(),
                        parameter,
                        result,
                    });
                }
            }
            both.iter().zip(arrows).for_each(|(graph, arrows)| types.define(graph[index], arrows).unwrap());
        }
        let [intersections, copies] = both;
        Self { types, intersections, copies }
    }
}

type Relation = BTreeSet<(Intersection, Intersection)>;

impl Graph {
    fn pairs(&self) -> Relation {
        let all = || self.intersections.iter().chain(&self.copies).copied();
        all().flat_map(|left| all().map(move |right| (left, right))).collect()
    }

    fn decided(&self) -> Relation {
        let mut subtyping = Subtyping::new(&self.types);
        self.pairs().into_iter().filter(|&(small, large)| subtyping.intersections(small, large)).collect()
    }

    /// The functional `H` of §3.1 as the paper writes it, with a search for `I₀`.
    fn supports(&self, relation: &Relation, (small, large): (Intersection, Intersection)) -> bool {
        let has = |union: Union, member: &Member| {
            self.types.members(union).iter().any(|other| match (*member, *other) {
                (Member::Function(q, t), Member::Function(r, u)) => q == r && relation.contains(&(t, u)),
                _ => member == other,
            })
        };
        let arrows = self.types.arrows(small);
        self.types.arrows(large).iter().all(|wanted| {
            (0..1 << arrows.len()).any(|subset: u32| {
                let chosen =
                    || (0..).zip(arrows).filter(|(index, _)| subset >> index & 1 == 1).map(|pair| pair.1);
                chosen().flat_map(|arrow| arrow.tags.iter()).collect::<Mementoes>() == wanted.tags
                    && chosen()
                        .all(|arrow| self.types.members(arrow.result).iter().all(|m| has(wanted.result, m)))
                    && self
                        .types
                        .members(wanted.parameter)
                        .iter()
                        .all(|m| chosen().any(|arrow| has(arrow.parameter, m)))
            })
        })
    }
}

#[test]
fn subtyping_is_the_greatest_fixed_point() {
    fn greatest(graph: Graph) -> bool {
        let mut relation = graph.pairs();
        loop {
            let smaller: Relation =
                relation.iter().copied().filter(|&pair| graph.supports(&relation, pair)).collect();
            if smaller == relation {
                return relation == graph.decided();
            }
            relation = smaller;
        }
    }
    holds(400, greatest as fn(_) -> _);
}

#[test]
fn lemma_3_1_subtyping_is_reflexive_and_transitive() {
    fn preorder(graph: Graph) -> bool {
        let below = graph.decided();
        let reflexive =
            graph.intersections.iter().zip(&graph.copies).all(|(&t, &copy)| below.contains(&(t, copy)));
        reflexive && below.iter().all(|&(a, b)| below.iter().all(|&(c, d)| b != c || below.contains(&(a, d))))
    }
    holds(200, preorder as fn(_) -> _);
}

#[test]
fn copies_are_equal_and_equal_types_are_subtypes() {
    fn equality(graph: Graph) -> bool {
        let (below, mut equality) = (graph.decided(), Equality::new(&graph.types, &graph.types, Some));
        graph.pairs().into_iter().all(|pair| !equality.intersections(pair.0, pair.1) || below.contains(&pair))
            && graph
                .intersections
                .iter()
                .zip(&graph.copies)
                .all(|(&t, &copy)| equality.intersections(t, copy))
    }
    holds(400, equality as fn(_) -> _);
}
