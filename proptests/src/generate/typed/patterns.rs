//! Patterns. Their variables come into scope as they are made.

use plumbline_semantics::syntax::tree::{Pattern, PatternKind, Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::{Construct, Feature, Mode};

pub(super) fn variant(name: &str, field: Option<Pattern>) -> Pattern {
    PatternKind::Construct(name.to_owned(), field.map(Box::new)).into()
}

pub(super) fn cons(head: Pattern, tail: Pattern) -> Pattern {
    PatternKind::Cons(Box::new(head), Box::new(tail)).into()
}

/// Gives the variable `old` another name, or none.
fn rename(pattern: &mut Pattern, old: &str, new: Option<&str>) {
    use PatternKind::{Alias, Variable};
    match (&mut pattern.kind, new) {
        (Variable(name) | Alias(_, name), Some(new)) if name == old => *name = new.to_owned(),
        (Variable(name), None) if name == old => *pattern = Pattern::default(),
        (Alias(inner, name), None) if name == old => *pattern = std::mem::take(&mut **inner),
        _ => pattern.children_mut().into_iter().for_each(|part| rename(part, old, new)),
    }
}

impl Generator<'_, '_> {
    /// A pattern that cannot fail.
    pub(super) fn binder(&mut self, ty: &Ty) -> Pattern {
        let pattern = match ty {
            Ty::Unit => return PatternKind::Unit.into(),
            Ty::Tuple(_) if self.choices.chance(50) => self.outermost(ty, 0, &Self::binder),
            _ if ty.is_record() && self.choices.chance(20) => self.outermost(ty, 0, &Self::binder),
            _ => Pattern::variable(self.bind(ty)),
        };
        if ty.is_data() && self.mode != Mode::Refuted && self.sometimes(Feature::Patterns, 5) {
            let name = self.bind(ty);
            self.mention(self.scope.len() - 1);
            return PatternKind::Alias(Box::new(pattern), name).into();
        }
        self.annotated(pattern, ty)
    }

    /// Whether a `let` may take this value apart. The front end refuses to if a component of a tuple in a branch is read
    /// from a cell, since OCaml may do that before it has made the other components.
    pub(super) fn may_split(&self, value: &Term, ty: &Ty) -> bool {
        let is_plain = matches!(value.kind, TermKind::Variable(_) | TermKind::Tuple(_) | TermKind::Apply(..));
        !matches!(ty, Ty::Tuple(_)) || is_plain || !self.patterns_read_cells(ty)
    }

    /// As [`Self::binder`], for a `let` of this value.
    pub(super) fn binder_of(&mut self, value: &Term, ty: &Ty) -> Pattern {
        if self.may_split(value, ty) { self.binder(ty) } else { Pattern::variable(self.bind(ty)) }
    }

    /// The pattern of a `let` or a parameter. With failures on, some values may miss it.
    pub(super) fn parameter(&mut self, ty: &Ty) -> Pattern {
        if ty.is_testable() && self.has(Feature::Patterns) && self.sometimes(Feature::Failures, 15) {
            self.note(Construct::RefutableBinding);
            return self.refutable(ty, 2);
        }
        self.binder(ty)
    }

    fn annotated(&mut self, pattern: Pattern, ty: &Ty) -> Pattern {
        if !self.sometimes(Feature::Annotations, 40) {
            return pattern;
        }
        self.note(Construct::Annotation);
        PatternKind::Annotated(Box::new(pattern), ty.written()).into()
    }

    /// How many patterns it takes to cover the outermost forms of a type.
    pub(super) fn forms(&self, ty: &Ty) -> usize {
        match ty {
            Ty::List(_) | Ty::Option(_) | Ty::Bool => 2,
            Ty::Variant | Ty::Named(..) => self.constructors(ty).len().max(1),
            _ => 1,
        }
    }

    /// The pattern for one outermost form, where `inner` makes those of its fields.
    pub(super) fn outermost(
        &mut self,
        ty: &Ty,
        form: usize,
        inner: &dyn Fn(&mut Self, &Ty) -> Pattern,
    ) -> Pattern {
        let tuple = |generator: &mut Self, parts: &[Ty]| -> Pattern {
            PatternKind::Tuple(parts.iter().map(|part| inner(generator, part)).collect()).into()
        };
        match (ty, form) {
            (Ty::Tuple(parts), _) => tuple(self, parts),
            (Ty::List(_), 0) => PatternKind::List(vec![]).into(),
            (Ty::List(element), _) => cons(inner(self, element), inner(self, ty)),
            (Ty::Option(_), 0) => variant("None", None),
            (Ty::Option(element), _) => variant("Some", Some(inner(self, element))),
            (Ty::Bool, _) => PatternKind::Bool(form == 1).into(),
            _ if ty.is_record() => self.record_pattern(ty, inner),
            (Ty::Variant | Ty::Named(..), _) => match self.constructors(ty).swap_remove(form) {
                (name, Some(Ty::Tuple(parts))) => variant(name, Some(tuple(self, &parts))),
                (name, field) => variant(name, field.map(|field| inner(self, &field))),
            },
            _ => inner(self, ty),
        }
    }

    /// A field's pattern. Data is often left out, since using it takes another match.
    pub(super) fn field(&mut self, ty: &Ty) -> Pattern {
        let ignored = if ty.is_data() && !self.holds_array(ty) { 50 } else { 8 };
        if self.choices.chance(ignored) { Pattern::default() } else { self.binder(ty) }
    }

    /// Any pattern, which tests something by a chance of `percent`, at most `depth` levels down.
    fn pattern(&mut self, ty: &Ty, depth: usize, percent: usize) -> Pattern {
        match () {
            () if depth > 0 && ty.is_testable() && self.choices.chance(percent) => self.refutable(ty, depth),
            () if self.choices.chance(50) => Pattern::default(),
            () => self.field(ty),
        }
    }

    /// A pattern that some values of the type may miss.
    pub(super) fn refutable(&mut self, ty: &Ty, depth: usize) -> Pattern {
        self.note(Construct::NestedPattern);
        let ty = &self.slip().filter(Ty::is_testable).unwrap_or_else(|| ty.clone());
        let pattern = if self.choices.chance(20) { self.either(ty, depth) } else { self.tested(ty, depth) };
        match self.choices.below(12) {
            0 => self.annotated(pattern, ty),
            11 => PatternKind::Alias(Box::new(pattern), self.bind(ty)).into(),
            _ => pattern,
        }
    }

    /// A literal, or a constructor with any patterns for its fields.
    fn tested(&mut self, ty: &Ty, depth: usize) -> Pattern {
        let percent = if let Ty::Tuple(parts) = ty { (200 / parts.len()).min(62) } else { 45 };
        let inner = |generator: &mut Self, ty: &Ty| generator.pattern(ty, depth - 1, percent);
        match ty {
            Ty::Int | Ty::Count => {
                PatternKind::Integer(self.choices.pick(&[0, 0, 1, 1, 2, 2, 3, -1]).into()).into()
            }
            Ty::Char | Ty::Text => self.text_pattern(ty),
            Ty::Exception => self.exception_pattern(&inner),
            Ty::Reference(content) => {
                PatternKind::Record(vec![("contents".to_owned(), inner(self, content))]).into()
            }
            Ty::Array(element) => {
                self.note(Construct::ArrayPattern);
                let length = self.choices.pick(&[2, 2, 3, 0, 1]);
                PatternKind::Array((0..length).map(|_| inner(self, element)).collect()).into()
            }
            Ty::List(element) if self.choices.chance(35) => {
                let length = self.choices.pick(&[1, 1, 2, 2, 3]);
                PatternKind::List((0..length).map(|_| inner(self, element)).collect()).into()
            }
            Ty::List(_) | Ty::Option(_) => {
                let form = usize::from(self.choices.chance(75));
                self.outermost(ty, form, &inner)
            }
            _ => {
                let form = self.choices.below(self.forms(ty));
                self.outermost(ty, form, &inner)
            }
        }
    }

    /// `p | q`. The sides are made apart. Variables of one type are then paired, and the others dropped.
    pub(super) fn either(&mut self, ty: &Ty, depth: usize) -> Pattern {
        self.note(Construct::OrPattern);
        let start = self.scope.len();
        let mut left = self.tested(ty, depth);
        let on_left = self.scope.split_off(start);
        let mut right = match depth > 1 && self.choices.chance(25) {
            true => self.pattern(ty, depth - 1, 70),
            false => self.tested(ty, depth),
        };
        let mut on_right = self.scope.split_off(start);
        for entry in on_left {
            match on_right.iter().rposition(|other| other.ty == entry.ty) {
                Some(partner) => {
                    rename(&mut right, &on_right.remove(partner).name, Some(&entry.name));
                    self.scope.push(entry);
                }
                None => rename(&mut left, &entry.name, None),
            }
        }
        on_right.iter().for_each(|entry| rename(&mut right, &entry.name, None));
        PatternKind::Or(Box::new(left), Box::new(right)).into()
    }
}
