//! Damaged typings. Inference is misled at one expression, and all that follows agrees with the lie.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Mutex;

use plumbline_abstract::domain::{Constraint, Dim, Relation};
use plumbline_abstract::stimuli::is_recursive;
use plumbline_abstract::transformer::seams::{self, Growth, Layer, Role, Seams};
use plumbline_semantics::program::{Constructor, Expr, Label, Program, Sort};

use crate::check::rule;
use crate::dice::Dice;

/// A false step at one expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lie {
    pub(super) at: Label,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    /// Values do not flow into such a part of a type: its first ones, or those that come later.
    Withholds { role: Role, later: bool },
    /// Values with this constructor do not flow into such a part.
    Forgets(Role, Constructor),
    /// The constraint with this index is off by one.
    Shifts(usize),
    /// Every type may mention this value, or these arguments.
    Leaks(Dim),
    /// This field of an input is not negative.
    Presumes(Dim),
}

/// How many further lies a program may get about what its caller does.
const OUTER: usize = 2;

impl Lie {
    /// Whether any program could be told such a lie, since it defines and calls `main`.
    fn is_usual(&self, program: &Program) -> bool {
        let is_plain = match self.kind {
            Kind::Withholds { role, .. } => !matches!(role, Role::Element | Role::Written),
            Kind::Shifts(_) => true,
            Kind::Forgets(..) | Kind::Leaks(_) | Kind::Presumes(_) => false,
        };
        is_plain && matches!(rule(program, self.at).0, "call" | "variable" | "other")
    }

    /// Whether it hides something that the caller of `main` can do. Few programs can be told one.
    pub(super) fn is_outer(&self, program: &Program) -> bool {
        let is_given = matches!(program[self.at], Expr::Input(_)) && !program.is_typed()
            || program.annex().shared_arrays.contains(&self.at);
        match self.kind {
            Kind::Withholds { role, later } => is_given && role == Role::Element && later,
            Kind::Forgets(role, _) => is_given && role == Role::Element,
            Kind::Presumes(_) => true,
            Kind::Shifts(_) | Kind::Leaks(_) => false,
        }
    }

    pub(super) fn is_leak(&self) -> bool {
        matches!(self.kind, Kind::Leaks(_))
    }
}

impl Kind {
    /// The lies that stop a growth.
    fn against(growth: Growth) -> impl Iterator<Item = Self> {
        let has_rivals = |it: &Constructor| !matches!(it, Constructor::Tuple(_) | Constructor::Unit);
        let forgets = growth.constructor.filter(has_rivals).map(|it| Self::Forgets(growth.role, it));
        forgets.into_iter().chain([Self::Withholds { role: growth.role, later: growth.has_head }])
    }
}

/// Adds the integers that fields lead to from the part of an input at `route`.
fn integer_fields(program: &Program, sort: &Sort, route: &[u32], found: &mut BTreeSet<Dim>) {
    let (Sort::Data(constructors), false) = (sort, is_recursive(program, sort)) else { return };
    for (index, field) in constructors.iter().flat_map(|(_, fields)| (0..).zip(fields)) {
        let route = [route, &[index]].concat();
        found.extend(seams::part_of_result(&route).filter(|_| *field == Sort::Int));
        integer_fields(program, program.unfold(field), &route, found);
    }
}

impl Seams for Lie {
    fn applies_to(&self, _: Layer) -> bool {
        true
    }

    fn assume(&self, _: &Program, label: Label, constraints: &mut Vec<Constraint>) {
        if let Kind::Shifts(index) = self.kind
            && let Some(constraint) = constraints.get_mut(index).filter(|_| label == self.at)
        {
            constraint.expression = &constraint.expression - &1.into();
            if constraint.relation == Relation::NonZero {
                constraint.relation = Relation::NonNegative;
            }
        }
        if let (Kind::Presumes(field), true) = (self.kind, label == self.at) {
            constraints.push(Constraint::at_most(&0.into(), &field.into()));
        }
    }

    fn grows(&self, _: &Program, at: Label, growth: Growth) -> bool {
        at != self.at || Kind::against(growth).all(|kind| kind != self.kind)
    }

    fn also_in_scope(&self, _: &Program, _: Label) -> Option<Dim> {
        if let Kind::Leaks(dim) = self.kind { Some(dim) } else { None }
    }
}

impl fmt::Display for Lie {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self.kind {
            Kind::Withholds { .. } | Kind::Forgets(..) => ", in which some values do not flow here",
            Kind::Shifts(_) => ", in which a constraint is off by one here",
            Kind::Leaks(_) => ", which mentions this out of its scope",
            Kind::Presumes(_) => ", in which a field of this input is not negative",
        })
    }
}

/// Notes the lies that could be told to an inference, and changes nothing.
#[derive(Debug, Default)]
pub(super) struct Watcher(Mutex<BTreeSet<Lie>>);

impl Watcher {
    fn note(&self, at: Label, kinds: impl IntoIterator<Item = Kind>) {
        self.0.lock().expect("noting does not panic").extend(kinds.into_iter().map(|kind| Lie { at, kind }));
    }

    /// Up to `count` of them, at these labels, and a few outer ones. Only one is of the usual kind.
    pub(super) fn draw(
        &self,
        program: &Program,
        labels: &BTreeSet<Label>,
        count: usize,
        dice: &mut Dice,
    ) -> Vec<Lie> {
        let noted = self.0.lock().expect("noting does not panic").clone();
        let leaks = labels.iter().filter_map(|&at| match program[at] {
            Expr::Lambda { .. } => Some(Lie { at, kind: Kind::Leaks(seams::arguments_of(at)) }),
            _ => None,
        });
        let presumptions = labels.iter().flat_map(|&at| {
            let mut fields = BTreeSet::new();
            if let Expr::Input(index) = program[at] {
                integer_fields(program, &program.inputs()[index].sort, &[], &mut fields);
            }
            fields.into_iter().map(move |field| Lie { at, kind: Kind::Presumes(field) })
        });
        // One premise of one rule stands against each group.
        let group = |lie: Lie| {
            let kind = match lie.kind {
                same @ Kind::Withholds { .. } => same,
                Kind::Forgets(role, _) => Kind::Forgets(role, Constructor::Unit),
                Kind::Shifts(index) => Kind::Shifts(index.min(1)),
                Kind::Leaks(_) => Kind::Leaks(Dim(0)),
                Kind::Presumes(_) => Kind::Presumes(Dim(0)),
            };
            ((kind, rule(program, lie.at)), lie)
        };
        let lies = noted.into_iter().filter(|lie| labels.contains(&lie.at)).chain(leaks).chain(presumptions);
        let (outer, inner): (Vec<_>, Vec<_>) = lies.partition(|lie| lie.is_outer(program));
        let (usual, others): (Vec<_>, Vec<_>) = inner.into_iter().partition(|lie| lie.is_usual(program));
        let mut drawn = dice.spread(others.into_iter().map(group), count - 1);
        drawn.extend(dice.spread(usual.into_iter().map(group), 1));
        drawn.extend(dice.spread(outer.into_iter().map(group), OUTER));
        drawn.into_iter().map(|(_, lie)| lie).collect()
    }
}

impl Seams for Watcher {
    fn applies_to(&self, _: Layer) -> bool {
        true
    }

    fn assume(&self, _: &Program, at: Label, constraints: &mut Vec<Constraint>) {
        self.note(at, (0..constraints.len()).map(Kind::Shifts));
    }

    fn grows(&self, _: &Program, at: Label, growth: Growth) -> bool {
        self.note(at, Kind::against(growth));
        true
    }
}
