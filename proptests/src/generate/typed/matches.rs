//! Patterns and matches.

use plumbline_semantics::syntax::{Case, Pattern, PatternKind, Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::build::let_in;
use crate::generate::{Construct, Feature};

fn variant(name: &str, field: Option<Pattern>) -> Pattern {
    PatternKind::Construct(name.to_owned(), field.map(Box::new)).into()
}

pub(super) fn cons(head: Pattern, tail: Pattern) -> Pattern {
    PatternKind::Cons(Box::new(head), Box::new(tail)).into()
}

impl Generator<'_, '_> {
    /// A pattern that cannot fail. Its variables come into scope.
    pub(super) fn binder(&mut self, ty: &Ty) -> Pattern {
        let pattern = match ty {
            Ty::Unit => return PatternKind::Unit.into(),
            Ty::Tuple(_) if self.choices.chance(50) => self.outermost(ty, 0, Self::binder),
            _ => Pattern::variable(self.bind(ty)),
        };
        if self.sometimes(Feature::Annotations, 40) {
            self.note(Construct::Annotation);
            return PatternKind::Annotated(Box::new(pattern), ty.written()).into();
        }
        pattern
    }

    /// How many patterns it takes to cover the outermost forms of a type.
    fn forms(&self, ty: &Ty) -> usize {
        match ty {
            Ty::List(_) | Ty::Option(_) | Ty::Bool => 2,
            Ty::Variant => self.shapes.len(),
            _ => 1,
        }
    }

    /// The pattern for one outermost form, where `inner` makes those of its fields.
    fn outermost(&mut self, ty: &Ty, form: usize, inner: fn(&mut Self, &Ty) -> Pattern) -> Pattern {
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
            (Ty::Variant, _) => match self.shapes[form].clone() {
                (name, Some(Ty::Tuple(parts))) => variant(name, Some(tuple(self, &parts))),
                (name, field) => variant(name, field.map(|field| inner(self, &field))),
            },
            _ => inner(self, ty),
        }
    }

    /// A field's pattern. A tail is often left out, since using it takes another match.
    fn field(&mut self, ty: &Ty) -> Pattern {
        let ignored = if ty.is_data() { 50 } else { 8 };
        if self.choices.chance(ignored) { Pattern::default() } else { self.binder(ty) }
    }

    /// As [`Self::field`], but never a tail: a match that is only there to use a list starts no chain.
    fn last_field(&mut self, ty: &Ty) -> Pattern {
        if matches!(ty, Ty::List(_)) { Pattern::default() } else { self.field(ty) }
    }

    fn nested_field(&mut self, ty: &Ty) -> Pattern {
        match ty {
            Ty::List(element) if self.choices.chance(60) => cons(self.field(element), Pattern::default()),
            _ if self.choices.chance(25) && !matches!(ty, Ty::List(_)) => self.refutable(ty),
            _ => self.field(ty),
        }
    }

    /// A pattern that some values of the type may miss.
    fn refutable(&mut self, ty: &Ty) -> Pattern {
        self.note(Construct::NestedPattern);
        let either = |left: Pattern, right: Pattern| PatternKind::Or(Box::new(left), Box::new(right)).into();
        let literal = |value: i64| Pattern::from(PatternKind::Integer(value.into()));
        let pattern = match (ty, self.choices.below(6)) {
            (Ty::Int | Ty::Count, 0 | 1) => either(literal(1), literal(self.choices.pick(&[2, 3, -1]))),
            (Ty::Int | Ty::Count, _) => literal(self.choices.pick(&[0, 0, 1, 2, 3, -1])),
            (Ty::List(element), length @ (1 | 2)) => {
                PatternKind::List((0..length).map(|_| self.field(element)).collect()).into()
            }
            (Ty::List(element), 0) => {
                let only = Pattern::variable(self.bind(element));
                let second = cons(Pattern::default(), cons(only.clone(), Pattern::default()));
                either(PatternKind::List(vec![only]).into(), second)
            }
            (Ty::List(_) | Ty::Option(_), _) => self.outermost(ty, 1, Self::nested_field),
            (Ty::Tuple(_) | Ty::Variant | Ty::Bool, _) => {
                let form = self.choices.below(self.forms(ty));
                self.outermost(ty, form, Self::nested_field)
            }
            _ => return self.field(ty),
        };
        if self.choices.chance(12) {
            PatternKind::Alias(Box::new(pattern), self.bind(ty)).into()
        } else {
            pattern
        }
    }

    /// Cases on a value of type `subject`. At size 0 there is one for each outermost form.
    pub(super) fn cases(&mut self, subject: &Ty, ty: &Ty, size: usize) -> Vec<Case> {
        self.note(Construct::Match);
        let mut forms: Vec<Option<usize>> = (0..self.forms(subject)).map(Some).collect();
        if forms.len() > 1 && self.choices.chance(25) {
            forms.reverse();
        }
        if size > 0 && (!subject.is_data() || self.sometimes(Feature::Patterns, 70)) {
            forms.insert(0, None);
        }
        if forms.len() > 1 && self.sometimes(Feature::Failures, 30) {
            self.note(Construct::MissingCase);
            let missing = forms.iter().position(|form| *form == Some(0));
            forms.remove(missing.unwrap_or(0));
        }
        let (last, size) = (forms.len() - 1, size / forms.len());
        let cases = forms.into_iter().enumerate().map(|(position, form)| {
            let start = self.scope.len();
            let guarded = form.is_none() && self.choices.chance(40);
            let pattern = match form {
                None if guarded && subject.is_integer() => self.binder(subject),
                None => self.refutable(subject),
                Some(_) if position == last && last > 0 && self.sometimes(Feature::Patterns, 25) => {
                    Pattern::default()
                }
                Some(form) if size == 0 => self.outermost(subject, form, Self::last_field),
                Some(form) => self.outermost(subject, form, Self::field),
            };
            let guard = guarded.then(|| {
                self.note(Construct::MatchGuard);
                self.test(0)
            });
            let body = match self.scope.len() - start {
                0 if self.sometimes(Feature::Exceptions, 25) => self.raise(),
                _ => self.term(ty, size),
            };
            Case { pattern, guard, body: self.close(start, ty, body) }
        });
        cases.collect()
    }

    pub(super) fn take_apart(&mut self, value: Term, subject: &Ty, ty: &Ty, size: usize) -> Term {
        let mut cases = self.cases(subject, ty, size);
        let only = cases.len() == 1 && cases[0].guard.is_none();
        if only && (matches!(subject, Ty::Tuple(_)) || self.sometimes(Feature::Patterns, 50)) {
            let Case { pattern, body, .. } = cases.remove(0);
            return let_in(pattern, value, body);
        }
        TermKind::Match(Box::new(value), cases).into()
    }

    /// A match on some data in scope, or else on a number or a boolean.
    pub(super) fn match_in_scope(&mut self, ty: &Ty, size: usize) -> Term {
        let (value, subject) = match self.find_variable(Ty::is_data) {
            Some(index) => (self.mention(index), self.scope[index].ty.clone()),
            None if self.sometimes(Feature::Booleans, 20) => (self.leaf(&Ty::Bool), Ty::Bool),
            None if self.sometimes(Feature::Tuples, 50) => {
                (self.tuple(&[Ty::Int, Ty::Int], 0), Ty::Int.pair(Ty::Int))
            }
            None => (self.varying(1), Ty::Int),
        };
        self.take_apart(value, &subject, ty, size)
    }
}
