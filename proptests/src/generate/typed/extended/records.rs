//! Records: their declarations, values and patterns.

use plumbline_semantics::syntax::tree::{Pattern, PatternKind, Term, TermKind};

use super::families::{Family, Field, Kind, Name, PARAMETER};
use crate::generate::Construct;
use crate::generate::typed::Generator;
use crate::generate::typed::types::Ty;

/// The records that a program may declare. Their fields are not in alphabetical order, which no rule may go by.
const RECORDS: [(&str, [&str; 4]); 2] =
    [("item", ["size", "key", "used", "data"]), ("state", ["total", "last", "seen", "depth"])];

impl Generator<'_, '_> {
    /// The declared records that are not recursive.
    pub(super) fn records(&self) -> Vec<Name> {
        let names = self.extended.families.iter().map(|family| family.name);
        names.filter(|name| name.kind == Kind::Record && !name.is_recursive).collect()
    }

    pub fn record_type(&mut self) {
        let Some(&(text, names)) = RECORDS.get(self.records().len()) else { return };
        let (count, mut parameters) = (self.choices.pick(&[2, 2, 3, 1, 3, 4]), 0);
        let (mutable, mut is_comparable) = (self.choices.pick(&[50, 0, 50, 100]), true);
        let fields = names[..count].iter().map(|&name| {
            let is_mutable = self.choices.plain_chance(mutable);
            let ty = match self.choices.below(8) {
                _ if is_mutable => self.content_type(1),
                0..=3 => Ty::Int,
                4 => {
                    parameters = 1;
                    PARAMETER
                }
                _ => self.any_type(1),
            };
            is_comparable &= ty == PARAMETER || ty.is_comparable();
            Field { name, ty, is_mutable }
        });
        let fields = fields.collect();
        let name = Name { is_comparable, ..Name::new(text, Kind::Record) };
        self.declare(vec![Family { name, parameters, constructors: vec![], fields }]);
    }

    /// The fields are written in any order, which is not that of their evaluation.
    pub(super) fn record(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::Record);
        let mut fields = self.shuffled(self.fields(ty));
        let has_base = size > 0 && self.demand(|entry| entry.is_variable() && entry.ty == *ty) > 0;
        let base = (has_base && self.choices.chance(65)).then(|| {
            self.note(Construct::RecordUpdate);
            fields.truncate(self.choices.between(1, fields.len() - 1));
            let base = self.term(ty, size / 3);
            Box::new(self.loud(base))
        });
        let size = size.saturating_sub(1) / fields.len();
        let fields = fields.iter().map(|field| {
            let value = self.term(&field.ty, size);
            (field.name.to_owned(), self.loud(value))
        });
        TermKind::Record { fields: fields.collect(), base }.into()
    }

    /// Mostly `items` as they are.
    fn shuffled<T>(&mut self, mut items: Vec<T>) -> Vec<T> {
        if self.choices.chance(45) {
            (1..items.len()).for_each(|last| items.swap(last, self.choices.below(last + 1)));
        }
        items
    }

    pub fn record_pattern(&mut self, ty: &Ty, inner: &dyn Fn(&mut Self, &Ty) -> Pattern) -> Pattern {
        self.note(Construct::RecordPattern);
        let fields = self.shuffled(self.fields(ty));
        let mut fields = Vec::from_iter(fields.iter().map(|it| (it.name.to_owned(), inner(self, &it.ty))));
        let is_wanted = |field: &(String, Pattern)| field.1.kind != PatternKind::Wildcard;
        if fields.iter().any(is_wanted) {
            fields.retain(is_wanted);
        }
        PatternKind::Record(fields).into()
    }

    pub(super) fn measure_field(&mut self, record: Term, ty: &Ty) -> Result<Term, Term> {
        self.note(Construct::FieldRead);
        let weight =
            |field: &Field| usize::from(!field.ty.holds_recursive()) + 4 * usize::from(field.is_mutable);
        let fields = Vec::from_iter(self.fields(ty).into_iter().map(|field| (weight(&field), field)));
        let Some(field) = self.choices.try_weighted(&fields) else { return Err(record) };
        self.measure(TermKind::Field(Box::new(record), field.name.to_owned()).into(), &field.ty)
    }
}
