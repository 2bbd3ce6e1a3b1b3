//! The analysis of MJ §5: the denotation of Fig. 4, with the operators of Fig. 7.
//!
//! It is modular. A function's body is analysed where it is defined, assuming nothing of its argument.

use std::rc::Rc;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::stable::{Form, Index, Name, Operation, Term};

use super::{BinaryRelation, Pointwise, Side};

/// Watches an analysis. Inside a recursive function it is told more than once, and the last time counts.
pub trait Observer<R> {
    /// A subterm has been analysed.
    fn term(&mut self, _term: &Term, _relation: &Pointwise<R>) {}

    /// A variable is bound to a value with this relation to the earlier variables.
    fn binding(&mut self, _x: Name, _relation: &Pointwise<R>) {}
}

impl<R> Observer<R> for () {}

/// How each free variable of `term` is related to its value, whatever values the variables have.
///
/// The observer sees the subterms of `term` itself if its binders are distinct, and otherwise those
/// of a copy.
pub fn analyse<R: BinaryRelation>(term: &Term, observer: &mut impl Observer<R>) -> Pointwise<R> {
    analyse_capped(term, observer, &Caps::USUAL)
}

/// As [`analyse`], with other caps.
#[doc(hidden)]
pub fn analyse_capped<R: BinaryRelation>(
    term: &Term,
    observer: &mut impl Observer<R>,
    caps: &Caps,
) -> Pointwise<R> {
    let visits = u64::from(term.size()) * caps.get(Cap::Visits) as u64;
    Analysis { observer, visits, caps }.term(&term.with_distinct_binders([]), &Environment(im::OrdMap::new()))
}

/// `E♮`. Nothing is known of a variable that it lacks.
#[derive(Clone)]
struct Environment<R>(im::OrdMap<Name, Rc<Pointwise<R>>>);

impl<R: BinaryRelation> Environment<R> {
    /// `E♮, x : relation`, with `GATHER♮` done once, here: that an earlier `y` is related to some
    /// value of `x` is news about `y`.
    fn with(&self, x: Name, relation: &Pointwise<R>) -> Self {
        let mut bindings = self.0.update(x, Rc::new(relation.clone()));
        for (y, to_x) in relation.variables() {
            let news = R::top().compose(&to_x.converse());
            let mut known = bindings.get(&y).map_or_else(Pointwise::top, |known| Pointwise::clone(known));
            if !known.this.is_included_in(&news) {
                known.this = known.this.intersection(&news).bounded();
                bindings.insert(y, Rc::new(known));
            }
        }
        Self(bindings)
    }

    /// `SELF♮(x) ⊓ E♮(x)`, where Lemma 2.7 justifies the second part.
    fn variable(&self, x: Name, caps: &Caps) -> Pointwise<R> {
        let Some(known) = self.0.get(&x) else { return Pointwise::itself(x) };
        let inherited = known.variables().filter(|_| known.variables.len() <= caps.get(Cap::Inherited));
        Pointwise::new(known.this.clone(), inherited.map(|(y, r)| (y, r.clone())).chain([(x, R::equal())]))
    }
}

struct Analysis<'a, O> {
    observer: &'a mut O,
    visits: u64,
    caps: &'a Caps,
}

impl<O> Analysis<'_, O> {
    // ANCHOR: analysis
    fn term<R: BinaryRelation>(&mut self, term: &Term, e: &Environment<R>) -> Pointwise<R>
    where
        O: Observer<R>,
    {
        self.visits = self.visits.saturating_sub(1);
        let relation = match term.form() {
            Form::Variable(x) => e.variable(*x, self.caps),
            Form::Unit | Form::Opaque(_) => Pointwise::new(R::constant(term), []),
            Form::Let(x, bound, body) => {
                let bound = self.term(bound, e);
                self.bind(*x, &bound, body, e)
            }
            Form::Lambda(x, _, body) => Pointwise::function(*x, &self.term(body, e)),
            Form::Fix(f, lambda) => self.fixed_point(*f, lambda, e),
            Form::Apply(function, argument) => self.term(function, e).apply(&self.term(argument, e)),
            Form::Pair([first, second]) => Pointwise::pair([&self.term(first, e), &self.term(second, e)]),
            Form::Project(index, pair) => {
                self.term(pair, e).compose(&R::pair(Side::Left, index.place(R::equal(), R::top())))
            }
            Form::Inject(index, payload) => {
                Pointwise::sum(index.place(&self.term(payload, e), &Pointwise::bottom()))
            }
            Form::Match(sum, arms) => {
                let sum = self.term(sum, e);
                let [first, second] = Index::BOTH.map(|index| {
                    let payload = sum.compose(&R::sum(Side::Left, index.place(R::equal(), R::bottom())));
                    self.bind(index.of(arms).0, &payload, &index.of(arms).1, e)
                });
                first.union(&second)
            }
            Form::Primitive(Operation::Fail(_) | Operation::Reject, _) => Pointwise::bottom(),
            Form::Primitive(operation, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| self.term(operand, e)).collect();
                Pointwise::primitive(*operation, &Vec::from_iter(&operands))
            }
        };
        let relation = R::capped(relation, self.caps);
        self.observer.term(term, &relation);
        relation
    }
    // ANCHOR_END: analysis

    fn bind<R: BinaryRelation>(
        &mut self,
        x: Name,
        bound: &Pointwise<R>,
        body: &Term,
        e: &Environment<R>,
    ) -> Pointwise<R>
    where
        O: Observer<R>,
    {
        self.observer.binding(x, bound);
        bound.let_in(x, &self.term(body, &e.with(x, bound)))
    }

    // ANCHOR: fixed_point
    /// §4.4: Kleene iteration from the function that never returns, up to a post-fixed point.
    fn fixed_point<R: BinaryRelation>(&mut self, f: Name, lambda: &Term, e: &Environment<R>) -> Pointwise<R>
    where
        O: Observer<R>,
    {
        let mut assumed = Pointwise::function(f, &Pointwise::bottom());
        for _ in 0..R::ROUNDS {
            if self.visits == 0 {
                break;
            }
            let next = assumed.union(&self.bind(f, &assumed, lambda, e));
            if next.is_included_in(&assumed) {
                return assumed;
            }
            assumed = next;
        }
        self.bind(f, &Pointwise::top(), lambda, e)
    }
    // ANCHOR_END: fixed_point
}
