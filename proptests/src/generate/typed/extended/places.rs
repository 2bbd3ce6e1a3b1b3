//! The places within a variable, such as `!r`, `d.key` and `m.(0).(1)`, to read and to assign.

use plumbline_semantics::syntax::tree::{Term, TermKind};

use super::families::Field;
use crate::generate::build::{COMPARISONS, call, contents, int, unit};
use crate::generate::typed::Generator;
use crate::generate::typed::scope::Entry;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

/// The most steps from a variable to a place.
const STEPS: usize = 3;

#[derive(Clone)]
enum Step {
    Contents,
    Field(Field),
    Cell,
}

#[derive(Clone)]
struct Place {
    steps: Vec<Step>,
    ty: Ty,
}

impl Place {
    fn is_mutable(&self) -> bool {
        matches!(
            self.steps.last(),
            Some(Step::Contents | Step::Cell | Step::Field(Field { is_mutable: true, .. }))
        )
    }
}

impl Generator<'_, '_> {
    fn has_places(&self) -> bool {
        self.has(Feature::References) || self.has(Feature::Records)
    }

    /// The places within a value of this type. A cell is among them only beyond another step, and has no guard.
    fn places(&self, ty: &Ty) -> Vec<Place> {
        let (mut all, mut next) = (vec![Place { steps: vec![], ty: ty.clone() }], 0);
        while let Some(Place { steps, ty }) = all.get(next).filter(|it| it.steps.len() < STEPS).cloned() {
            let further = match &ty {
                Ty::Reference(content) => vec![(Step::Contents, (**content).clone())],
                Ty::Array(cell) if !self.has_array_input => vec![(Step::Cell, (**cell).clone())],
                _ => {
                    self.fields(&ty).into_iter().map(|field| (Step::Field(field.clone()), field.ty)).collect()
                }
            };
            all.extend(
                further.into_iter().map(|(step, ty)| Place { steps: [&steps[..], &[step]].concat(), ty }),
            );
            next += 1;
        }
        all.retain(|place| !matches!(place.steps[..], [] | [Step::Cell]));
        all
    }

    /// Each place that is `wanted` within a variable in scope, with the weight and the index of the variable.
    fn places_in_scope(&self, wanted: impl Fn(&Place) -> bool) -> Vec<(usize, (usize, Place))> {
        let is_named = |entry: &Entry| (entry.is_variable() || entry.is_private) && entry.weight() > 0;
        let entries = self.scope.iter().enumerate().filter(|(_, entry)| self.has_places() && is_named(entry));
        let all = entries.flat_map(|(index, entry)| {
            let weight = entry.weight() * if entry.is_private { 3 } else { 1 };
            self.places(&entry.ty).into_iter().map(move |place| (weight, (index, place)))
        });
        all.filter(|(_, (_, place))| wanted(place)).collect()
    }

    pub fn has_mutable_field(&self, ty: &Ty) -> bool {
        self.has_places() && self.places(ty).iter().any(Place::is_mutable)
    }

    /// Whether a pattern of this type may look into a mutable field or an array.
    pub fn patterns_read_cells(&self, ty: &Ty) -> bool {
        let mut pending = Vec::from_iter(self.has_places().then(|| ty.clone()));
        let mut seen = Vec::new();
        while let Some(ty) = pending.pop() {
            match &ty {
                _ if seen.contains(&ty) => continue,
                Ty::Reference(_) | Ty::Array(_) => return true,
                _ if self.fields(&ty).iter().any(|field| field.is_mutable) => return true,
                Ty::Tuple(parts) => pending.extend_from_slice(parts),
                Ty::List(part) | Ty::Option(part) => pending.push((**part).clone()),
                Ty::Variant | Ty::Named(..) => pending.extend(self.parts(&ty)),
                Ty::Exception => pending.extend(self.extended.halt.clone()),
                _ => {}
            }
            seen.push(ty);
        }
        false
    }

    /// A guard that neither calls nor writes. The front end refuses any other before a pattern that reads a cell.
    pub fn inert_guard(&mut self) -> Term {
        let [left, right] = [(); 2].map(|()| {
            let variable = |it: &mut Self| it.find_variable(Ty::is_integer).map(|index| it.mention(index));
            self.read_place(&Ty::Int).or_else(|| variable(self)).unwrap_or(int(1))
        });
        let right = if left == right { int(self.choices.pick(&[0, 1, 2])) } else { right };
        Term::infix(self.choices.pick(&COMPARISONS), left, right)
    }

    fn follow(&mut self, index: usize, steps: &[Step]) -> Term {
        steps.iter().fold(Term::variable(&self.scope[index].name), |whole, step| match step {
            Step::Contents if self.sometimes(Feature::Records, 10) => {
                TermKind::Field(Box::new(whole), "contents".to_owned()).into()
            }
            Step::Contents => contents(whole),
            Step::Field(field) => {
                self.note(Construct::FieldRead);
                TermKind::Field(Box::new(whole), field.name.to_owned()).into()
            }
            Step::Cell => TermKind::Get { array: Box::new(whole), index: Box::new(self.cell_index()) }.into(),
        })
    }

    fn cell_index(&mut self) -> Term {
        int(if self.sometimes(Feature::Failures, 15) { 2 } else { self.choices.pick(&[0, 0, 1]) })
    }

    /// Often what a place of this type holds, if there is one.
    pub fn read_place(&mut self, ty: &Ty) -> Option<Term> {
        let places = self.places_in_scope(|place| place.ty == *ty && *ty != Ty::Unit);
        if places.is_empty() || !self.choices.chance(40) {
            return None;
        }
        let (index, place) = self.choices.try_weighted(&places)?;
        self.scope[index].uses += 1;
        Some(self.follow(index, &place.steps))
    }

    /// The weight of an assignment among the effects.
    pub fn assignments(&self) -> usize {
        if self.places_in_scope(Place::is_mutable).is_empty() { 0 } else { 14 }
    }

    pub fn assign(&mut self, size: usize) -> Term {
        match self.choices.try_weighted(&self.places_in_scope(Place::is_mutable)) {
            Some((index, place)) => self.assign_to(index, &place, size),
            None => unit(),
        }
    }

    /// Often an assignment to a place within the variable at `index`, which may have other names.
    pub fn write_through(&mut self, index: usize) -> Option<Term> {
        let mut places = self.places_in_scope(Place::is_mutable);
        places.retain(|(_, (own, _))| *own == index);
        if places.is_empty() || !self.choices.chance(40) {
            return None;
        }
        let (_, place) = self.choices.try_weighted(&places)?;
        Some(self.assign_to(index, &place, 0))
    }

    /// An assignment is no use of its variable, nor of those that may be other names for it: a read is to follow.
    fn assign_to(&mut self, index: usize, place: &Place, size: usize) -> Term {
        let Some((last, before)) = place.steps.split_last() else { return unit() };
        let is_private = self.scope[index].is_private;
        let value = match &place.ty {
            Ty::Int if self.choices.chance(55) => {
                let (old, step) =
                    (self.follow(index, &place.steps), self.term(&Ty::Int, size.saturating_sub(3)));
                Term::infix(self.choices.pick(&["+", "+", "-"]), old, step)
            }
            Ty::List(element) if self.choices.chance(55) => Term::infix(
                "::",
                self.term(element, size.saturating_sub(3)),
                self.follow(index, &place.steps),
            ),
            ty => self.term(ty, size.saturating_sub(2)),
        };
        let whole = self.follow(index, before);
        let whole = if is_private { whole } else { self.loud(whole) };
        for (_, (other, _)) in self.places_in_scope(|other| other.is_mutable() && other.ty == place.ty) {
            if other == index || other < index && !is_private && self.choices.chance(60) {
                self.scope[other].uses = 0;
            }
        }
        self.note(match last {
            Step::Contents => Construct::Assignment,
            Step::Field(_) => Construct::FieldWrite,
            Step::Cell => Construct::ArraySet,
        });
        match last {
            Step::Contents if place.ty == Ty::Int && self.choices.chance(20) => {
                call(self.choices.pick(&["incr", "decr"]), vec![whole])
            }
            Step::Contents => Term::infix(":=", whole, value),
            Step::Field(field) => {
                TermKind::SetField(whole.into(), field.name.to_owned(), value.into()).into()
            }
            Step::Cell => {
                TermKind::Set { array: whole.into(), index: self.cell_index().into(), value: value.into() }
                    .into()
            }
        }
    }
}
