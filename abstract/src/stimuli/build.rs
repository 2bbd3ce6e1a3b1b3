//! Values of a sort, made from choices. Each is finite, and one that OCaml has.

use dashu_int::ops::RemEuclid;
use plumbline_semantics::Int;
use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Declared, Program, Sort};

/// The way from an input to a part of it: the number of each field, or `None` for an element, and for the field of
/// a recursive variant.
pub type Route = [Option<u32>];

/// The code of the simplest character.
pub(crate) const SIMPLEST_CODE: u8 = b'a';

/// The height of a sort that is not known to have a value.
const ENDLESS: u32 = u32::MAX;

type Form = (Constructor, Vec<Sort>);

/// The value of a sort that `choose` describes, from the outside in. For each part it gives an integer's value, the
/// length of a list or an array, or the position of a constructor in its sort. It gets each sort unfolded.
///
/// Once `room` values of recursive variants are made, each further one is as low as can be. A code is taken modulo 256.
pub fn build(
    program: &Program,
    sort: &Sort,
    room: usize,
    choose: &mut dyn FnMut(&Sort, &Route) -> Int,
) -> Datum {
    Builder::new(program, room, choose).value(sort, Mode::default())
}

/// 0, `'a'`, no elements, the first constructor, or the lowest one of a recursive variant.
pub fn simplest(program: &Program, sort: &Sort) -> Datum {
    let mut zero = |_: &Sort, _: &Route| Int::ZERO;
    Builder { first_code: SIMPLEST_CODE, ..Builder::new(program, 0, &mut zero) }.value(sort, Mode::default())
}

/// Whether `datum` is one of the values of `sort`.
pub fn inhabits(program: &Program, datum: &Datum, sort: &Sort) -> bool {
    match (datum, program.unfold(sort)) {
        (Datum::Int(_), Sort::Int) => true,
        (Datum::List(items), Sort::List(element)) | (Datum::Array(items), Sort::Array(element)) => {
            items.iter().all(|item| inhabits(program, item, element))
        }
        (Datum::Data(constructor, fields), Sort::Data(forms)) => forms.iter().any(|(form, sorts)| {
            form == constructor
                && fields.iter().zip(sorts).all(|(field, sort)| inhabits(program, field, sort))
        }),
        _ => false,
    }
}

/// Whether an unfolded sort is that of a recursive variant.
pub fn is_recursive(program: &Program, sort: &Sort) -> bool {
    matches!(sort, Sort::Data(forms) if matches!(forms.first(),
        Some((Constructor::Variant(variant), _)) if program.recursion(*variant).is_some()))
}

/// What the values around a part say of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mode<'a> {
    is_lowest: bool,
    pub(crate) is_code: bool,
    /// Whether it is an array that stands for a mutable field.
    pub(crate) is_cell: bool,
    /// If it is the tuple of a record's fields, the record.
    record: Option<&'a Declared>,
}

impl<'a> Mode<'a> {
    pub(crate) fn of_field(self, program: &'a Program, constructor: Constructor, index: usize) -> Self {
        let plain = Self { is_lowest: self.is_lowest, ..Self::default() };
        match (constructor, self.record) {
            (Constructor::Variant(variant), _) => match program.declared(variant) {
                Declared::Char | Declared::Text => Self { is_code: true, ..plain },
                Declared::Record(fields) if fields.len() == 1 => {
                    Self { is_cell: fields[0].is_mutable, ..plain }
                }
                record @ Declared::Record(_) => Self { record: Some(record), ..plain },
                _ => plain,
            },
            (_, Some(Declared::Record(fields))) => {
                Self { is_cell: fields.get(index).is_some_and(|field| field.is_mutable), ..plain }
            }
            _ => plain,
        }
    }

    pub(super) fn of_element(self) -> Self {
        Self { is_cell: false, ..self }
    }
}

struct Builder<'a> {
    program: &'a Program,
    choose: &'a mut dyn FnMut(&Sort, &Route) -> Int,
    route: Vec<Option<u32>>,
    room: usize,
    /// The code that the choice 0 gives.
    first_code: u8,
    /// For each recursive sort, how deeply constructors nest in its lowest value.
    heights: Vec<u32>,
}

impl<'a> Builder<'a> {
    fn new(program: &'a Program, room: usize, choose: &'a mut dyn FnMut(&Sort, &Route) -> Int) -> Self {
        let sorts = &program.annex().sorts;
        let heights = vec![ENDLESS; sorts.len()];
        let mut builder = Self { program, choose, route: Vec::new(), room, first_code: 0, heights };
        loop {
            let heights: Vec<_> = sorts.iter().map(|sort| builder.height(sort, Mode::default())).collect();
            if std::mem::replace(&mut builder.heights, heights) == builder.heights {
                return builder;
            }
        }
    }

    fn height(&self, sort: &Sort, mode: Mode<'a>) -> u32 {
        match (sort.fold(), sort) {
            (Some(index), _) => self.heights[index],
            (None, Sort::Array(element)) if mode.is_cell => self.height(element, mode.of_element()),
            (None, Sort::Int | Sort::List(_) | Sort::Array(_)) => 0,
            (None, Sort::Data(forms)) => {
                forms.iter().map(|it| self.height_of(it, mode)).min().unwrap_or(ENDLESS)
            }
        }
    }

    fn height_of(&self, (constructor, fields): &Form, mode: Mode<'a>) -> u32 {
        let height = |(index, field)| self.height(field, mode.of_field(self.program, *constructor, index));
        fields.iter().enumerate().map(height).max().unwrap_or(0).saturating_add(1)
    }

    fn value(&mut self, sort: &Sort, mut mode: Mode<'a>) -> Datum {
        let program = self.program;
        let sort = program.unfold(sort);
        let is_recursive = is_recursive(program, sort);
        if is_recursive {
            mode.is_lowest |= self.room == 0;
            self.room = self.room.saturating_sub(1);
        }
        match sort {
            Sort::Int => {
                let choice = (self.choose)(sort, &self.route);
                Datum::Int(if mode.is_code {
                    (choice + self.first_code).rem_euclid(Int::from(256)).into()
                } else {
                    choice
                })
            }
            Sort::List(element) => Datum::List(self.elements(sort, element, mode)),
            Sort::Array(element) => Datum::Array(self.elements(sort, element, mode)),
            Sort::Data(forms) => {
                let form = if mode.is_lowest {
                    let heights = forms.iter().map(|form| (self.height_of(form, mode), form));
                    heights.filter(|it| it.0 != ENDLESS).min_by_key(|it| it.0).map(|it| it.1)
                } else {
                    forms.get(self.count(sort))
                };
                let Some((constructor, fields)) = form else { return Datum::UNIT };
                let field = |(index, field)| {
                    let step = (!is_recursive).then_some(index as u32);
                    self.part(step, field, mode.of_field(program, *constructor, index))
                };
                Datum::Data(*constructor, fields.iter().enumerate().map(field).collect())
            }
        }
    }

    fn count(&mut self, sort: &Sort) -> usize {
        usize::try_from((self.choose)(sort, &self.route)).unwrap_or(0)
    }

    fn elements(&mut self, sort: &Sort, element: &Sort, mode: Mode<'a>) -> Vec<Datum> {
        let count = match mode {
            Mode { is_cell: true, .. } => 1,
            Mode { is_lowest: true, .. } => 0,
            _ => self.count(sort),
        };
        (0..count).map(|_| self.part(None, element, mode.of_element())).collect()
    }

    fn part(&mut self, step: Option<u32>, sort: &Sort, mode: Mode<'a>) -> Datum {
        self.route.push(step);
        let part = self.value(sort, mode);
        self.route.pop();
        part
    }
}
