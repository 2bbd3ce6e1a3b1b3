//! Matches: rows that cover the outermost forms of a value, among any others.

use plumbline_semantics::syntax::tree::{Case, Pattern, Term, TermKind};

use super::Generator;
use super::types::Ty;
use crate::generate::build::{let_in, offset};
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

/// A row with `p | q` in this many columns has a decision tree that is too large to build.
const MANY_COLUMNS: usize = 11;

#[derive(Clone, Copy, PartialEq)]
enum Row {
    /// All values of one outermost form.
    Form(usize),
    /// `_`.
    Rest,
    /// Any pattern, perhaps with a guard.
    Any,
    /// `p | q` in each column of a tuple.
    Alternatives,
}

impl Generator<'_, '_> {
    fn rows(&mut self, subject: &Ty, size: usize) -> Vec<Row> {
        let forms = self.forms(subject);
        let mut rows: Vec<Row> = (0..forms).map(Row::Form).collect();
        rows.rotate_left(if self.choices.chance(40) { self.choices.below(forms) } else { 0 });
        let least = usize::from(!subject.is_data() && forms == 1);
        let others = match () {
            () if size == 0 || !self.has(Feature::Patterns) => 0,
            () if self.focus == Focus::Matches => self.choices.pick(&[1, 2, 2, 3, 3, 4]),
            () => self.choices.pick(&[0, 0, 1, 1, 1, 2, 2, 3]).max(least),
        };
        let least_kept = usize::from(others == 0);
        if forms > least_kept && self.choices.chance(if forms > 2 || others > 0 { 55 } else { 15 }) {
            self.note(Construct::DefaultCase);
            rows.truncate(self.choices.between(least_kept, forms - 1));
            rows.push(Row::Rest);
        }
        let is_wide = matches!(subject, Ty::Tuple(parts) if parts.len() >= MANY_COLUMNS);
        for other in 0..others {
            let row = if is_wide && other == 0 { Row::Alternatives } else { Row::Any };
            // Now and then a row comes last, where no value gets to it.
            let places = rows.len() + usize::from(self.choices.plain_chance(4));
            rows.insert(self.choices.below(places), row);
        }
        if others > 1 {
            self.note(Construct::OverlappingRows);
        }
        if rows.len() > 1 && self.sometimes(Feature::Failures, 30) {
            self.note(Construct::MissingCase);
            let covering = rows.iter().rposition(|row| matches!(row, Row::Form(0) | Row::Rest));
            rows.remove(covering.unwrap_or(0));
        }
        rows
    }

    /// Cases on a value of type `subject`. At size 0 they test only its outermost form.
    pub(super) fn cases(&mut self, subject: &Ty, ty: &Ty, size: usize) -> Vec<Case> {
        self.note(Construct::Match);
        let rows = self.rows(subject, size);
        // One large body at several leaves of the decision tree becomes a function.
        let large = (size > 0 && self.choices.chance(25)).then(|| self.choices.below(rows.len()));
        let cases = rows.iter().enumerate().map(|(position, &row)| {
            let start = self.scope.len();
            let guarded = row == Row::Any && self.choices.chance(30);
            // OCaml 4.13's compiler crashes on `p | q when c` if no value gets there and no row follows.
            let may_crash = position > 0 && rows.last() == Some(&Row::Any);
            let pattern = match row {
                Row::Rest => Pattern::default(),
                Row::Any if guarded && (may_crash || self.choices.chance(40)) => self.field(subject),
                Row::Any => self.refutable(subject, 3),
                Row::Alternatives => self.outermost(subject, 0, &|generator, ty| match ty.is_testable() {
                    true => generator.either(ty, 1),
                    false => Pattern::default(),
                }),
                // A match that is only there to use a list starts no chain of matches on its tails.
                Row::Form(form) => self.outermost(subject, form, &|generator, ty| match ty {
                    Ty::List(_) if size == 0 && ty == subject => Pattern::default(),
                    _ if size == 0 && subject.is_recursive() && ty.holds_recursive() => Pattern::default(),
                    _ => generator.field(ty),
                }),
            };
            let guard = guarded.then(|| {
                self.note(Construct::MatchGuard);
                if self.patterns_read_cells(subject) { self.inert_guard() } else { self.test(0) }
            });
            let share = if large == Some(position) {
                size
            } else {
                size / (rows.len() + usize::from(large.is_some()))
            };
            let body = match self.scope.len() - start {
                0 if self.sometimes(Feature::Exceptions, 25) => self.raise(),
                // The result tells which row was taken.
                _ if *ty == Ty::Int && share <= 1 && rows.len() > 2 => offset(self.leaf(ty), position as i64),
                _ => self.term(ty, share),
            };
            Case { pattern, guard, body: self.close(start, ty, body) }
        });
        cases.collect()
    }

    pub(super) fn take_apart(&mut self, value: Term, subject: &Ty, ty: &Ty, size: usize) -> Term {
        let mut cases = self.cases(subject, ty, size);
        let only = cases.len() == 1 && cases[0].guard.is_none();
        let is_let = match subject {
            Ty::Tuple(_) => size == 0 || matches!(value.kind, TermKind::Variable(_) | TermKind::Tuple(_)),
            _ => self.sometimes(Feature::Patterns, 50),
        };
        if only && is_let && self.may_split(&value, subject) {
            let Case { pattern, body, .. } = cases.remove(0);
            return let_in(pattern, value, body);
        }
        TermKind::Match(Box::new(value), cases).into()
    }

    /// A match on one value or on a tuple of them.
    pub(super) fn matching(&mut self, ty: &Ty, size: usize) -> Term {
        if *ty == Ty::Unit && self.sometimes(Feature::Assertions, 50) {
            let subject = self.matching(&Ty::Int, size);
            return self.probe(subject);
        }
        if !self.has(Feature::Patterns) || !self.sometimes(Feature::Tuples, 55) {
            let (value, subject) = self.scrutinee();
            return self.take_apart(value, &subject, ty, size);
        }
        self.note(Construct::TupleScrutinee);
        let wide =
            self.choices.plain_chance(self.stress(Focus::Width, 0, 50) + self.stress(Focus::Matches, 0, 4));
        let columns =
            if wide { MANY_COLUMNS + self.choices.below(2) } else { self.choices.pick(&[2, 2, 2, 3]) };
        let (values, types): (Vec<_>, Vec<_>) = (0..columns).map(|_| self.scrutinee()).unzip();
        self.take_apart(TermKind::Tuple(values).into(), &Ty::Tuple(types.into()), ty, size)
    }

    /// Some data in scope, or else data that is made here, a boolean or a number.
    fn scrutinee(&mut self) -> (Term, Ty) {
        let data = self.demand(|entry| entry.is_variable() && entry.ty.is_data());
        if let Some(scrutinee) = self.extended_scrutinee() {
            return scrutinee;
        }
        let is_new = self.has(Feature::Patterns) && self.choices.chance(if data > 3 { 10 } else { 65 });
        let (value, ty) = match self.find_variable(Ty::is_data).filter(|_| !is_new) {
            Some(index) => (self.mention(index), self.scope[index].ty.clone()),
            None => match self.any_type(1) {
                Ty::Bool => (self.leaf(&Ty::Bool), Ty::Bool),
                ty if ty.is_data() => (self.either_value(&ty), ty),
                _ => (self.varying(1), Ty::Int),
            },
        };
        let value = self.slip().map_or(value, |other| self.leaf(&other));
        (self.loud(value), ty)
    }
}
