//! Faults that only the layer `definition` can see: an engine that is sound but says too little, and a
//! definition that is wrong.

use std::sync::Arc;

use plumbline_abstract::definition::{Base, Definition, Fact, Name, Stacks, Vector, Vectors};
use plumbline_abstract::domain::{Constraint, Relation};
use plumbline_abstract::transformer::seams::{self, Seams};
use plumbline_semantics::program::{Expr, Label, Operator, Program};
use plumbline_semantics::stack::Site;

use crate::check::definition::budget::{convert, fixpoint, size};
use crate::check::definition::check_with;
use crate::check::{Layer, check};
use crate::mutants::Mutant;

#[rustfmt::skip]
pub(super) fn all() -> Vec<Mutant> {
    use Slip::*;
    use seams::Layer::{Collapsed, Relational};
    vec![
        vague("relational-assumes-nothing", "every constraint is dropped, which loses only precision",
            Vague::Drops(Relational, |_, _| true)),
        vague("relational-forgets-arguments", "a parameter is not equated with its argument, which loses only precision",
            Vague::Drops(Relational, |expr, _| matches!(expr, Expr::Apply { .. }))),
        vague("collapsed-forgets-variables", "a use is not equated with its variable, which loses only precision",
            Vague::Drops(Collapsed, |expr, _| matches!(expr, Expr::Variable(_)))),
        vague("collapsed-ignores-disequalities", "`<>` is not assumed, which loses only precision",
            Vague::Drops(Collapsed, |expr, constraint| {
                matches!(expr, Expr::Primitive { operator: Operator::Compare(_), .. }) && constraint.relation == Relation::NonZero
            })),
        vague("collapsed-merges-call-sites", "a call within a call keeps the outer site", Vague::KeepsOuterSite),
        wrong("definition-join-keeps-left", "a node keeps its first vectors", JoinKeepsLeft),
        wrong("definition-meet-keeps-left", "strengthening does nothing", MeetKeepsLeft),
        wrong("definition-variable-is-unrelated", "the rule for a variable lacks `[ν = x]`", NoEquality),
        wrong("definition-output-is-unrelated", "an output does not mention its input", NoDependency),
        wrong("definition-operands-are-swapped", "an operator takes its operands in the other order", Swapped),
        wrong("definition-stacks-are-short", "an abstract stack keeps one site too few", ShortStacks),
    ]
}

#[derive(Clone, Copy, Debug)]
enum Vague {
    Drops(seams::Layer, fn(&Expr, &Constraint) -> bool),
    KeepsOuterSite,
}

impl Seams for Vague {
    fn applies_to(&self, layer: seams::Layer) -> bool {
        layer == if let Self::Drops(own, _) = self { *own } else { seams::Layer::Collapsed }
    }

    fn assume(&self, program: &Program, label: Label, constraints: &mut Vec<Constraint>) {
        constraints.retain(|it| !matches!(self, Self::Drops(_, drops) if drops(&program[label], it)));
    }

    fn pushes(&self, site: Site, top: Option<Site>) -> Option<Site> {
        Some(site).filter(|_| top.is_none() || matches!(self, Self::Drops(..)))
    }
}

fn vague(name: &'static str, description: &'static str, fault: Vague) -> Mutant {
    Mutant::new(name, description, Layer::Definition, move |subject, settings| {
        let mut settings = settings.clone();
        settings.analysis.seams = Some(Arc::new(fault));
        check(subject, &settings)
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Slip {
    JoinKeepsLeft,
    MeetKeepsLeft,
    NoEquality,
    NoDependency,
    Swapped,
    ShortStacks,
}

fn wrong(name: &'static str, description: &'static str, slip: Slip) -> Mutant {
    Mutant::new(name, description, Layer::Definition, move |subject, settings| {
        check_with(subject, settings, &|stacks, program, settings| {
            let stacks = match stacks {
                Stacks::Last(k) if slip == Slip::ShortStacks => Stacks::Last(k.saturating_sub(1)),
                _ => stacks,
            };
            let definition = Definition { stacks, top: Faulty(slip, Vectors::top()) };
            Ok(fixpoint(&definition, program, settings, |b| size(&b.1))?
                .map(|map| convert(&map, |b| b.1.clone())))
        })
    })
}

#[derive(Clone)]
struct Faulty(Slip, Vectors);

impl Base for Faulty {
    fn contains(&self, vector: &Vector) -> bool {
        self.1.contains(vector)
    }

    fn is_bottom(&self) -> bool {
        self.1.is_bottom()
    }

    fn leq(&self, other: &Self) -> bool {
        self.1.leq(&other.1)
    }

    fn join(&self, other: &Self) -> Self {
        if self.0 == Slip::JoinKeepsLeft { self.clone() } else { Self(self.0, self.1.join(&other.1)) }
    }

    fn meet(&self, other: &Self) -> Self {
        if self.0 == Slip::MeetKeepsLeft { self.clone() } else { Self(self.0, self.1.meet(&other.1)) }
    }

    fn assume(&self, fact: &Fact) -> Self {
        match (self.0, fact) {
            (Slip::NoEquality, Fact::Same(..)) => self.clone(),
            _ => Self(self.0, self.1.assume(fact)),
        }
    }

    fn rename(&self, name: &dyn Fn(Name) -> Option<Name>) -> Self {
        let faulty = |old| match (self.0, old, name(old)?) {
            (Slip::NoDependency, _, Name::Dependency(_)) => None,
            (Slip::Swapped, Name::Value, Name::Left) => Some(Name::Right),
            (Slip::Swapped, Name::Value, Name::Right) => Some(Name::Left),
            (_, _, new) => Some(new),
        };
        Self(self.0, self.1.rename(&faulty))
    }
}
