//! Octagons and polyhedra against PPL and z3, on random sequences of operations.
//!
//! PPL computes each result over the rationals, and ours must be at least as tight. Where ours is
//! tighter, z3 must confirm that it lost no integer point.

use easy_smt::{Context, ContextBuilder, Response};
use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Linear, Octagons, Polyhedra, Relation};

use crate::ppl::{self, Ppl};
use crate::random::{Point, Random, cases};

const MAX_DIMS: usize = 5;

type Formula = Vec<Vec<Constraint>>;

struct Oracle {
    ppl: Ppl,
    z3: Context,
    operations: u64,
    /// The results that were tighter than PPL's.
    tightened: u64,
}

fn smt(formula: &[Vec<Constraint>]) -> String {
    let number = |value: &Int| if *value < Int::ZERO { format!("(- {})", -value) } else { value.to_string() };
    let atom = |Constraint { expression, relation }: &Constraint| {
        let terms =
            expression.terms().iter().map(|(dim, factor)| format!(" (* {} x{})", number(factor), dim.0));
        let operator = if *relation == Relation::Zero { "=" } else { ">=" };
        format!(" ({operator} (+ 0 {}{}) 0)", number(expression.constant()), terms.collect::<String>())
    };
    let cases =
        formula.iter().map(|case| format!(" (and true{})", case.iter().map(atom).collect::<String>()));
    format!("(or false{})", cases.collect::<String>())
}

impl Oracle {
    fn start() -> Self {
        let mut z3 = ContextBuilder::new().with_z3_defaults().build().expect("z3 is installed");
        z3.set_logic("QF_LIA").unwrap();
        for dim in 0..MAX_DIMS {
            z3.declare_const(format!("x{dim}"), z3.int_sort()).unwrap();
        }
        Self { ppl: Ppl::start(), z3, operations: 0, tightened: 0 }
    }

    /// Whether each integer point of the premise satisfies the conclusion.
    fn implies(&mut self, premise: &[Vec<Constraint>], conclusion: &[Vec<Constraint>]) -> bool {
        self.z3.push().unwrap();
        self.z3.assert(self.z3.atom(format!("(and {} (not {}))", smt(premise), smt(conclusion)))).unwrap();
        let response = self.z3.check().unwrap();
        self.z3.pop().unwrap();
        assert_ne!(response, Response::Unknown, "z3 cannot decide {}", smt(premise));
        response == Response::Unsat
    }
}

struct Sequence<'a, D> {
    domain: D,
    is_octagonal: bool,
    oracle: &'a mut Oracle,
    random: Random,
    dims: Vec<Dim>,
    extreme: bool,
}

impl<D: Domain> Sequence<'_, D> {
    /// Constraints that hold near one point, so that they often have a solution.
    fn constraints(&mut self, most: usize) -> Vec<Constraint> {
        let (random, dims) = (&mut self.random, self.dims.len());
        let point: Point = (0..dims).map(|_| random.number(self.extreme)).collect();
        let constraints = (0..1 + random.below(most)).map(|_| {
            let expression = if self.is_octagonal { random.octagonal(dims) } else { random.linear(dims) };
            let Constraint { expression, relation } = random.constraint_near(&expression, &point);
            let relation = if relation == Relation::Zero { relation } else { Relation::NonNegative };
            Constraint { expression: &expression - &i64::from(random.one_in(8)).into(), relation }
        });
        constraints.collect()
    }

    /// An octagon does not print a bound that follows by rounding, but PPL needs to be told.
    fn formula(&self, a: &D::Element) -> Formula {
        let mut formula = self.domain.constraints(a);
        for case in formula.iter_mut().filter(|_| self.is_octagonal) {
            for value in self.dims.iter().flat_map(|&dim| [Linear::from(dim), -&Linear::from(dim)]) {
                let high = self.domain.bounds(a, &value).high;
                case.extend(high.map(|high| Constraint::at_most(&value, &high.into())));
            }
        }
        formula
    }

    fn text(&self, formula: &[Vec<Constraint>]) -> String {
        ppl::polyhedron(formula, &self.dims)
    }

    /// Whether the result includes PPL's, and whether it is as tight.
    fn compare(&mut self, operation: &str, a: &Formula, b: &str, result: &Formula) -> (bool, bool) {
        let command = if self.is_octagonal { "check-octagon" } else { "check" };
        let question =
            format!("{command} {operation} {} {} {b} {}", self.dims.len(), self.text(a), self.text(result));
        let answer = self.oracle.ppl.ask(&question);
        (answer[0] == 1, answer[1] == 1)
    }

    /// Checks a result that must hold every integer point of `points`.
    fn check(
        &mut self,
        operation: &str,
        a: &Formula,
        b: &str,
        points: &Formula,
        result: D::Element,
    ) -> D::Element {
        let formula = self.formula(&result);
        let (covers, tight) = self.compare(operation, a, b, &formula);
        let context =
            format!("seed {}: {operation} of {} and {b} is {result:?}", self.random.seed, self.text(a));
        assert!(covers || self.oracle.implies(points, &formula), "unsound at {context}");
        // No widening of octagons is best, so there is nothing to be as tight as.
        assert!(tight || (self.is_octagonal && operation == "widen"), "loose at {context}");
        self.oracle.operations += 1;
        self.oracle.tightened += u64::from(!covers);
        result
    }

    fn assume(&mut self, a: &D::Element, constraints: Vec<Constraint>) -> D::Element {
        let (formula, result) = (self.formula(a), self.domain.assume_all(a, &constraints));
        let points = formula.iter().map(|case| [&case[..], &constraints].concat()).collect();
        self.check("meet", &formula, &self.text(&[constraints]), &points, result)
    }

    fn check_order(&mut self, a: &D::Element, b: &D::Element) {
        let (first, second) = (self.formula(a), self.formula(b));
        let (rationally, _) = self.compare("meet", &first, "0", &second);
        let context = format!("seed {}: {a:?} and {b:?}", self.random.seed);
        if self.domain.leq(a, b) {
            assert!(rationally || self.oracle.implies(&first, &second), "a false inclusion at {context}");
        } else {
            assert!(!rationally, "a missed inclusion at {context}");
        }
    }

    fn step(&mut self, a: &D::Element) -> D::Element {
        let (first, operation) = (self.formula(a), self.random.below(6));
        if operation == 0 {
            let constraints = self.constraints(2);
            return self.assume(a, constraints);
        }
        if operation == 1 {
            let dropped = [0, 1].map(|_| self.dims[self.random.below(self.dims.len())]);
            let keep = |dim| !dropped.contains(&dim);
            return self.check(
                "project",
                &first,
                &ppl::dropped(&self.dims, keep),
                &first,
                self.domain.project(a, &keep),
            );
        }
        let mut constraints = self.constraints(self.dims.len() + 1);
        if self.random.one_in(2) {
            constraints.truncate(2);
            constraints.extend(first.concat().into_iter().filter(|_| !self.random.one_in(3)));
        }
        let b = self.assume(&self.domain.top(), constraints);
        self.check_order(a, &b);
        let second = self.formula(&b);
        if operation == 2 {
            let points = first.iter().zip(&second).map(|(a, b)| [&a[..], b].concat()).collect();
            return self.check("meet", &first, &self.text(&second), &points, self.domain.meet(a, &b));
        }
        let points = [&first[..], &second].concat();
        let joined = self.check("join", &first, &self.text(&second), &points, self.domain.join(a, &b));
        let next = self.formula(&joined);
        // PPL widens only to a rational superset.
        if operation != 3 || !self.compare("meet", &first, "0", &next).0 {
            return joined;
        }
        self.check("widen", &first, &self.text(&next), &next, self.domain.widen(a, &joined))
    }
}

fn agrees<D: Domain + Copy>(domain: D, is_octagonal: bool) {
    let mut oracle = Oracle::start();
    for mut random in cases(2000) {
        let dims: Vec<_> = (0..2 + random.below(MAX_DIMS - 1) as u64).map(Dim).collect();
        let extreme = random.one_in(8) && (is_octagonal || dims.len() == 2);
        let mut sequence = Sequence { domain, is_octagonal, oracle: &mut oracle, random, dims, extreme };
        let start = sequence.constraints(MAX_DIMS + 1);
        let mut current = sequence.assume(&domain.top(), start);
        for _ in 0..4 {
            current = sequence.step(&current);
        }
    }
    let Oracle { operations, tightened, .. } = oracle;
    println!("{}: {operations} results agree, of which {tightened} are tighter than PPL's", domain.name());
}

#[test]
#[ignore = "needs a C++ compiler, PPL and z3"]
fn octagons_agree_with_ppl_and_z3() {
    agrees(Octagons, true);
}

#[test]
#[ignore = "needs a C++ compiler, PPL and z3"]
fn polyhedra_agree_with_ppl_and_z3() {
    agrees(Polyhedra, false);
}
