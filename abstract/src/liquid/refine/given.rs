//! The inputs in a trace formula, and how to read them from a model.
//!
//! A part of an input gets its variables when the walk first meets it. One that it never meets is the simplest.

use plumbline_semantics::datum::Datum;
use plumbline_semantics::program::{Constructor, Program, Sort};

use super::trace::Unrolling;
use crate::domain::{Int, Linear};
use crate::liquid::symbolic::{Kind, Opaque, Value, Walk};
use crate::liquid::{Formula, Model};
use crate::stimuli::{Mode, SIMPLEST_CODE, build, is_recursive, simplest};

/// The longest list or array that a witness may have.
const LONGEST: usize = 1 << 20;

/// The sort of the elements of a list or an array.
#[derive(Clone)]
pub(super) struct Element {
    sort: Sort,
    is_code: bool,
}

/// What is known of an opaque value.
#[derive(Clone)]
pub(super) enum Contents {
    /// The head and the tail of a list of these elements.
    List(Element, Vec<Value>),
    /// The fields for each constructor.
    Variant(Vec<(Constructor, Vec<Value>)>),
    /// The fields for the constructors of this sort that the walk has met.
    Recursive(Sort, Vec<(Constructor, Vec<Value>)>),
    /// The first contents of an array of these elements. Of equal indices, the first counts.
    Array(Element, Vec<(Linear, Value)>),
    /// An array that the program made of this element.
    Filled(Value),
}

/// A part of an input.
#[derive(Clone, Debug)]
pub(super) enum Given {
    Int(Linear),
    Bool(Formula),
    Product(Constructor, Vec<Given>),
    Opaque(Linear, usize),
    Fixed(Datum),
}

/// [`Contents`] once the walk has ended. A list or an array has the element for where nothing is known.
#[derive(Clone, Debug)]
pub(super) enum Chosen {
    List(Datum, Vec<Given>),
    /// The value for each tag.
    Variant(Vec<(Constructor, Given)>),
    Array(Datum, Vec<(Linear, Given)>),
    NoInput,
}

impl<'p> Walk<'p, Unrolling> {
    pub(super) fn any_input(&mut self, sort: &Sort, mode: Mode<'p>) -> Value {
        let sort = self.program.unfold(sort);
        let element = |sort: &Sort| Element { sort: sort.clone(), is_code: mode.is_code };
        let (kind, contents) = match sort {
            Sort::Int => {
                let value = self.wanted_variable();
                self.mode.facts.extend(mode.is_code.then(|| Formula::within(&0.into(), &value, &256.into())));
                return Value::Int(value);
            }
            Sort::List(sort) => (Kind::List, Contents::List(element(sort), Vec::new())),
            Sort::Array(sort) => (Kind::Array, Contents::Array(element(sort), Vec::new())),
            Sort::Data(forms) => match forms.first() {
                Some((Constructor::Variant(variant), _)) if is_recursive(self.program, sort) => {
                    (Kind::Variant(variant.family), Contents::Recursive(sort.clone(), Vec::new()))
                }
                Some((Constructor::Variant(variant), _)) => {
                    let cases = forms.iter().map(|form| (form.0, self.any_fields_of(form, mode)));
                    (Kind::Variant(variant.family), Contents::Variant(cases.collect()))
                }
                Some((Constructor::Bool(_), _)) => {
                    return Value::Bool(Formula::less(&0.into(), &self.wanted_variable()));
                }
                Some(form) => return Value::construct(form.0, self.any_fields_of(form, mode)),
                None => return Value::unit(),
            },
        };
        if mode.is_cell {
            return self.opaque(kind, 1.into(), contents);
        }
        let measure = self.wanted_variable();
        self.mode.facts.push(self.is_measure(&measure, kind));
        self.opaque(kind, measure, contents)
    }

    pub(super) fn any_element(&mut self, element: &Element) -> Value {
        let mut mode = Mode::default();
        mode.is_code = element.is_code;
        self.any_input(&element.sort, mode)
    }

    pub(super) fn any_fields_of(&mut self, form: &(Constructor, Vec<Sort>), mode: Mode<'p>) -> Vec<Value> {
        let field = |(index, sort)| self.any_input(sort, mode.of_field(self.program, form.0, index));
        form.1.iter().enumerate().map(field).collect()
    }

    fn wanted_variable(&mut self) -> Linear {
        let dim = self.fresh();
        self.mode.trace.wanted.insert(dim);
        dim.into()
    }

    pub(super) fn opaque(&mut self, kind: Kind, measure: Linear, contents: Contents) -> Value {
        self.mode.contents.push(contents);
        Value::Opaque(Opaque { kind, measure, handle: self.mode.contents.len() - 1 })
    }
}

impl Contents {
    pub(super) fn given(&self, program: &Program) -> Chosen {
        let all = |values: &[Value]| values.iter().map(Given::of).collect();
        let case = |case: &(Constructor, Vec<Value>)| (case.0, Given::Product(case.0, all(&case.1)));
        let plain = |it: &Element| {
            if it.is_code { Datum::Int(SIMPLEST_CODE.into()) } else { simplest(program, &it.sort) }
        };
        match self {
            Self::List(element, fields) => Chosen::List(plain(element), all(fields)),
            Self::Variant(cases) => Chosen::Variant(cases.iter().map(case).collect()),
            Self::Recursive(sort @ Sort::Data(forms), cases) => {
                let unmet = forms.iter().enumerate().map(|(position, form)| {
                    let mut first = Some(Int::from(position));
                    (
                        form.0,
                        Given::Fixed(build(program, sort, 1, &mut |_, _| first.take().unwrap_or_default())),
                    )
                });
                Chosen::Variant(cases.iter().map(case).chain(unmet).collect())
            }
            Self::Array(element, reads) => Chosen::Array(
                plain(element),
                reads.iter().map(|it| (it.0.clone(), Given::of(&it.1))).collect(),
            ),
            Self::Recursive(..) | Self::Filled(_) => Chosen::NoInput,
        }
    }
}

impl Given {
    pub(super) fn of(value: &Value) -> Self {
        match value {
            Value::Int(term) => Self::Int(term.clone()),
            Value::Bool(truth) => Self::Bool(truth.clone()),
            Value::Data(constructor, fields) => {
                Self::Product(*constructor, fields.iter().map(Self::of).collect())
            }
            Value::Opaque(opaque) => Self::Opaque(opaque.measure.clone(), opaque.handle),
            Value::Function(..) | Value::Choice(_) | Value::Any(_) => unreachable!("inputs are plain data"),
        }
    }

    pub(super) fn datum(&self, chosen: &[Chosen], model: &Model) -> Option<Datum> {
        let value = |term: &Linear| term.evaluate(&|dim| model.value(dim));
        let small = |term: &Linear| usize::try_from(value(term)).ok().filter(|&it| it <= LONGEST);
        let (measure, mut contents) = match self {
            Self::Int(term) => return Some(Datum::Int(value(term))),
            Self::Bool(truth) => return Some(Datum::bool(model.satisfies(truth))),
            Self::Fixed(datum) => return Some(datum.clone()),
            Self::Product(constructor, fields) => {
                let fields = fields.iter().map(|field| field.datum(chosen, model));
                return Some(Datum::Data(*constructor, fields.collect::<Option<_>>()?));
            }
            Self::Opaque(measure, handle) => (small(measure)?, &chosen[*handle]),
        };
        match contents {
            Chosen::Variant(cases) => {
                cases.iter().find(|it| it.0.row().tag as usize == measure)?.1.datum(chosen, model)
            }
            Chosen::List(plain, _) => {
                let mut items = vec![plain.clone(); measure];
                for item in &mut items {
                    let Chosen::List(_, fields) = contents else { break };
                    let [head, Self::Opaque(_, tail)] = &**fields else { break };
                    (*item, contents) = (head.datum(chosen, model)?, &chosen[*tail]);
                }
                Some(Datum::List(items))
            }
            Chosen::Array(plain, reads) => {
                let mut items = vec![plain.clone(); measure];
                for (index, element) in reads.iter().rev() {
                    if let Some(item) = small(index).and_then(|index| items.get_mut(index)) {
                        *item = element.datum(chosen, model)?;
                    }
                }
                Some(Datum::Array(items))
            }
            Chosen::NoInput => None,
        }
    }
}
