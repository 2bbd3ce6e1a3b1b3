//! The [`Domain`] whose operations are requests.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use plumbline_abstract::domain::{
    AnyElement, Constraint, Dim, Domain, Int, Linear, Nonlinear, Range, Relation, defaults, linearise,
};

use super::External;
use super::link::{Link, quote};
use super::memory::Handle;
use super::thrift::bounds_of_sum;
use super::wire::{self, Name, Number, Request, Wire};
use crate::laws::arithmetic_name;

/// The operations that every process has.
const REQUIRED: [&str; 11] = [
    "top",
    "is_bottom",
    "dimensions",
    "contains",
    "leq",
    "join",
    "meet",
    "widen",
    "assume",
    "project",
    "rename",
];

/// The link, and the answer of [`Remote::has_keen_bounds`].
pub(crate) struct Remote(Rc<Link>, OnceCell<bool>);

#[derive(Clone)]
pub(crate) struct Element {
    handle: Arc<Handle>,
    link: Rc<Link>,
}

impl Element {
    fn text(&self) -> &str {
        &self.handle.text
    }
}

impl fmt::Debug for Element {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.link.is_alive(&self.handle) && self.link.offers("show") {
            return formatter.write_str(
                &self.link.ask_anew(&Request::Show { a: self.text() }, |it: String| Ok(quote(&it))),
            );
        }
        write!(formatter, "\"{}\"", quote(self.text()))
    }
}

impl Remote {
    pub(super) fn new(external: External) -> Self {
        Self(Rc::new(Link::new(external)), OnceCell::new())
    }

    /// Whether the process does this itself, and no default stands in.
    pub(crate) fn has(&self, operation: &str) -> bool {
        if ["multiply", "divide", "modulo"].contains(&operation) {
            return self.0.offers("assume_result")
                && self.0.external.skipped.iter().all(|it| it != operation);
        }
        REQUIRED.contains(&operation) || self.0.offers(operation)
    }

    /// Whether these are one element of a process.
    pub(super) fn is_same(a: &AnyElement, b: &AnyElement) -> bool {
        a.try_get()
            .zip(b.try_get())
            .is_some_and(|(a, b): (&Element, &Element)| Arc::ptr_eq(&a.handle, &b.handle))
    }

    /// Drops the replies that are remembered.
    pub(crate) fn forget(&self) {
        self.0.forget();
    }

    /// Goes on in a new process, where no element of this one is known.
    pub(crate) fn restart(&self) {
        self.0.restart();
    }

    /// Whether each point is in γ(a), asked anew. The points are 0 outside `dims`.
    pub(crate) fn contains_each<P>(
        &self,
        a: &Element,
        dims: Vec<Dim>,
        points: &[P],
        at: impl Fn(&P, Dim) -> Int,
    ) -> Vec<bool> {
        if !self.has("contains_each") {
            return points
                .iter()
                .map(|point| self.0.ask_anew(&self.membership(a, &|dim| at(point, dim)), Ok))
                .collect();
        }
        let mut dims = [dims, self.dimensions(a)].concat();
        dims.sort();
        dims.dedup();
        let rows = points.iter().map(|point| dims.iter().map(|&dim| Number(at(point, dim))).collect());
        let request =
            Request::ContainsEach { a: a.text(), dimensions: dims.encode(), points: rows.collect() };
        let whole = |answers: Vec<bool>| Some(answers).filter(|it| it.len() == points.len());
        self.0.ask_anew(&request, |answers| whole(answers).ok_or("a list of the wrong length"))
    }

    fn membership<'a>(&self, a: &'a Element, point: &dyn Fn(Dim) -> Int) -> Request<'a> {
        let point = self.dimensions(a).into_iter().map(|dim| (Name(dim), Number(point(dim))));
        Request::Contains { a: a.text(), point: point.collect() }
    }

    /// The thresholds that `a` satisfies, but of those on one sum only the strongest. There are hundreds,
    /// and most differ only in their constants.
    fn strongest(&self, a: &Element, thresholds: &[Constraint]) -> Vec<Constraint> {
        let mut thresholds = thresholds.to_vec();
        thresholds.sort();
        let is_bound = |it: &Constraint| it.relation == Relation::NonNegative;
        let sums = thresholds
            .chunk_by(|a, b| is_bound(a) && is_bound(b) && a.expression.terms() == b.expression.terms());
        let strongest = |bounds: &[Constraint]| {
            let (weakest, others) = bounds.split_last()?;
            let first = || others.partition_point(|it| !self.entails(a, it));
            self.entails(a, weakest).then(|| bounds[first()].clone())
        };
        sums.filter_map(strongest).collect()
    }

    /// Whether `bounds` knows as much of a sum as `assume` does, to judge by a difference and by a longer one.
    fn has_keen_bounds(&self) -> bool {
        let sums = [&[1, -1][..], &[1, 1, -2]]
            .map(|factors| Linear::new((0..).map(Dim).zip(factors.iter().map(|&it| it.into())), Int::ZERO));
        let is_keen = |sum: &Linear| {
            let constraint = Constraint::at_most(&0.into(), sum);
            let assumed = self.assume(&self.top(), &constraint);
            self.bounds(&assumed, sum).low.is_some() || !defaults::entails(self, &assumed, &constraint)
        };
        *self.1.get_or_init(|| self.has("bounds") && sums.iter().all(is_keen))
    }

    fn make<const N: usize>(&self, operands: [&Element; N], request: Request) -> Element {
        Element { handle: self.0.make(&request, &operands.map(|it| &it.handle)), link: Rc::clone(&self.0) }
    }
}

impl Domain for Remote {
    type Element = Element;

    fn name(&self) -> String {
        self.0.external.command.clone()
    }

    fn top(&self) -> Element {
        self.make([], Request::Top)
    }

    fn is_bottom(&self, a: &Element) -> bool {
        *a.handle.is_bottom.get_or_init(|| self.0.ask_anew(&Request::IsBottom { a: a.text() }, Ok))
    }

    fn dimensions(&self, a: &Element) -> Vec<Dim> {
        a.handle
            .dimensions
            .get_or_init(|| self.0.ask_anew(&Request::Dimensions { a: a.text() }, Wire::decode))
            .clone()
    }

    fn contains(&self, a: &Element, point: &dyn Fn(Dim) -> Int) -> bool {
        self.0.ask(&self.membership(a, point), &[&a.handle], Ok)
    }

    fn leq(&self, a: &Element, b: &Element) -> bool {
        self.0.ask(&Request::Leq { a: a.text(), b: b.text() }, &[&a.handle, &b.handle], Ok)
    }

    fn join(&self, a: &Element, b: &Element) -> Element {
        self.make([a, b], Request::Join { a: a.text(), b: b.text() })
    }

    fn meet(&self, a: &Element, b: &Element) -> Element {
        self.make([a, b], Request::Meet { a: a.text(), b: b.text() })
    }

    fn widen(&self, a: &Element, b: &Element) -> Element {
        self.make([a, b], Request::Widen { a: a.text(), b: b.text() })
    }

    fn assume(&self, a: &Element, constraint: &Constraint) -> Element {
        self.make([a], Request::Assume { a: a.text(), constraint: constraint.encode() })
    }

    fn project(&self, a: &Element, keep: &dyn Fn(Dim) -> bool) -> Element {
        let keep = self.dimensions(a).into_iter().filter(|dim| keep(*dim)).map(Name).collect();
        self.make([a], Request::Project { a: a.text(), keep })
    }

    fn rename(&self, a: &Element, rename: &dyn Fn(Dim) -> Dim) -> Element {
        let map = self.dimensions(a).into_iter().map(|dim| (Name(dim), Name(rename(dim)))).collect();
        self.make([a], Request::Rename { a: a.text(), map })
    }

    fn bounds(&self, a: &Element, expression: &Linear) -> Range {
        if !self.has("bounds") {
            return defaults::bounds(expression);
        }
        let request = Request::Bounds { a: a.text(), expression: expression.encode() };
        self.0.ask(&request, &[&a.handle], |wire::Range { low, high }| {
            Ok(Range { low: low.map(|low| low.0), high: high.map(|high| high.0) })
        })
    }

    fn constraints(&self, a: &Element) -> Vec<Vec<Constraint>> {
        if !self.has("constraints") {
            return defaults::constraints(self, a);
        }
        self.0.ask(&Request::Constraints { a: a.text() }, &[&a.handle], Wire::decode)
    }

    fn entails(&self, a: &Element, constraint: &Constraint) -> bool {
        // One reply of `bounds` serves every constant, and both directions.
        if constraint.relation == Relation::NonNegative && !self.has("entails") && self.has_keen_bounds() {
            let sum = Linear::new(constraint.expression.terms().iter().cloned(), Int::ZERO);
            let low = bounds_of_sum(&sum, |sum| self.bounds(a, sum)).low;
            return low.is_some_and(|low| low + constraint.expression.constant() >= Int::ZERO);
        }
        if !self.has("entails") {
            return defaults::entails(self, a, constraint);
        }
        self.0.ask(&Request::Entails { a: a.text(), constraint: constraint.encode() }, &[&a.handle], Ok)
    }

    fn narrow(&self, a: &Element, b: &Element) -> Element {
        if !self.has("narrow") {
            return self.meet(a, b);
        }
        self.make([a, b], Request::Narrow { a: a.text(), b: b.text() })
    }

    fn assume_all(&self, a: &Element, constraints: &[Constraint]) -> Element {
        if constraints.len() < 2 || !self.has("assume_all") {
            return defaults::assume_all(self, a, constraints);
        }
        self.make(
            [a],
            Request::AssumeAll { a: a.text(), constraints: constraints.iter().map(Wire::encode).collect() },
        )
    }

    fn assume_result(
        &self,
        a: &Element,
        target: Dim,
        operation: Nonlinear,
        left: &Linear,
        right: &Linear,
    ) -> Element {
        if !self.has(arithmetic_name(operation)) {
            return linearise(self, a, target, operation, left, right);
        }
        let (target, operation, left, right) =
            (Name(target), operation.encode(), left.encode(), right.encode());
        self.make([a], Request::AssumeResult { a: a.text(), target, operation, left, right })
    }

    fn widen_with_thresholds(&self, a: &Element, b: &Element, thresholds: &[Constraint]) -> Element {
        if !self.has("widen_with_thresholds") {
            return self.assume_all(&self.widen(a, b), &self.strongest(b, thresholds));
        }
        let thresholds = thresholds.iter().map(Wire::encode).collect();
        self.make([a, b], Request::WidenWithThresholds { a: a.text(), b: b.text(), thresholds })
    }

    fn assign(&self, a: &Element, target: Dim, value: &Linear) -> Element {
        if !self.has("assign") {
            return defaults::assign(self, a, target, value);
        }
        self.make([a], Request::Assign { a: a.text(), target: Name(target), value: value.encode() })
    }

    fn substitute(&self, a: &Element, target: Dim, value: &Linear) -> Element {
        if !self.has("substitute") {
            return defaults::substitute(self, a, target, value);
        }
        self.make([a], Request::Substitute { a: a.text(), target: Name(target), value: value.encode() })
    }

    fn expand(&self, a: &Element, summary: Dim, copy: Dim) -> Element {
        if !self.has("expand") {
            return defaults::expand(self, a, summary, copy);
        }
        self.make([a], Request::Expand { a: a.text(), summary: Name(summary), copy: Name(copy) })
    }

    fn fold(&self, a: &Element, summary: Dim, copy: Dim) -> Element {
        if !self.has("fold") {
            return defaults::fold(self, a, summary, copy);
        }
        self.make([a], Request::Fold { a: a.text(), summary: Name(summary), copy: Name(copy) })
    }
}
