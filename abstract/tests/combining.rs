//! What congruences, products and disjunctions must be able to prove. Their soundness is tested by
//! the laws, in `plumbline-proptests`.

use plumbline_abstract::domain::{
    AnyDomain, AnyElement, Constraint, Dim, Int, Linear, NameError, Nonlinear, Relation, named, names,
};

fn dim(letter: char) -> Dim {
    Dim(letter as u64)
}

/// Parses `2n - 1`: terms of one letter, with spaces around the signs.
fn sum(text: &str) -> Linear {
    let term = |term: &str| {
        let number = term.trim_end_matches(char::is_alphabetic);
        let factor: Int = number.parse().or_else(|_| format!("{number}1").parse()).unwrap();
        &term[number.len()..].chars().next().map_or(Linear::from(1), |letter| dim(letter).into()) * &factor
    };
    text.replace("- ", "+ -").split(" + ").fold(Linear::default(), |total, text| &total + &term(text))
}

/// Parses `0 <= x, x <> y, 2 | y - 1`.
fn constraints(text: &str) -> Vec<Constraint> {
    let constraint = |text: &str| {
        let sides = |sign| text.split_once(sign).map(|(left, right)| (sum(left), sum(right)));
        let multiple = |(modulus, expression): (Linear, Linear)| Constraint {
            expression,
            relation: Relation::MultipleOf(modulus.constant().clone()),
        };
        None.or(sides(" <= ").map(|(left, right)| Constraint::at_most(&left, &right)))
            .or(sides(" = ").map(|(left, right)| Constraint::equal(&left, &right)))
            .or(sides(" <> ").map(|(left, right)| Constraint::not_equal(&left, &right)))
            .or(sides(" | ").map(multiple))
            .unwrap()
    };
    text.split(", ").map(constraint).collect()
}

struct Lab(AnyDomain);

impl Lab {
    fn new(name: &str) -> Self {
        Self(named(name).unwrap())
    }

    fn of(&self, formula: &str) -> AnyElement {
        self.0.satisfying(&formula.split(" or ").map(constraints).collect::<Vec<_>>())
    }

    fn assume(&self, a: &AnyElement, text: &str) -> AnyElement {
        self.0.assume_all(a, &constraints(text))
    }

    fn result(&self, a: &AnyElement, operation: Nonlinear, left: &str, right: &str) -> AnyElement {
        self.0.assume_result(a, dim('r'), operation, &sum(left), &sum(right))
    }

    #[track_caller]
    fn proves(&self, a: &AnyElement, text: &str) {
        assert!(constraints(text).iter().all(|fact| self.0.entails(a, fact)), "{a:?} does not give {text}");
    }

    #[track_caller]
    fn is(&self, a: &AnyElement, formula: &str) {
        let expected = self.of(formula);
        assert!(
            self.0.leq(a, &expected) && self.0.leq(&expected, a),
            "{:?} is not {formula}",
            self.0.constraints(a)
        );
    }

    /// A step from a state in lower case to one in upper case, which then becomes the lower.
    fn step(&self, a: &AnyElement, relation: &str) -> AnyElement {
        let letter = |dim: Dim| char::from(dim.0 as u8);
        let after = self.0.project(&self.assume(a, relation), &|dim| letter(dim).is_uppercase());
        self.0.rename(&after, &|old| dim(letter(old).to_ascii_lowercase()))
    }

    fn fixpoint(
        &self,
        start: &str,
        thresholds: &str,
        body: impl Fn(&AnyElement) -> AnyElement,
    ) -> AnyElement {
        let mut current = self.of(start);
        for _ in 0..30 {
            let next = self.0.join(&current, &body(&current));
            if self.0.leq(&next, &current) {
                return current;
            }
            current = self.0.widen_with_thresholds(&current, &next, &constraints(thresholds));
        }
        panic!("no fixpoint: {current:?}")
    }
}

#[test]
fn congruences_relate_a_remainder_to_its_dividend() {
    let lab = Lab::new("congruence");
    let remainder = lab.result(&lab.0.top(), Nonlinear::Modulo, "i", "2");
    lab.proves(&lab.assume(&remainder, "r = 0"), "2 | i");
}

#[test]
fn congruences_join_points_to_their_least_grid() {
    let lab = Lab::new("congruence");
    lab.is(&lab.of("x = 1, y = 2 or x = 5, y = 8"), "3x + 1 = 2y, 4 | x - 1");
    lab.is(&lab.of("x = 0, y = 0 or x = 1, y = 1 or x = 2, y = 0"), "2 | x + y");
}

#[test]
fn congruences_solve_systems() {
    let lab = Lab::new("congruence");
    lab.is(&lab.of("3 | x - 2, 5 | x - 3, 7 | x - 2"), "105 | x - 23");
    assert!(lab.0.is_bottom(&lab.of("4 | x - 1, 6 | x")));
    lab.is(&lab.step(&lab.0.top(), "Y = 2x + 1"), "2 | y - 1");
    assert_eq!(lab.0.constraints(&lab.of("a = 2b, 2 | a"))[0].len(), 1, "a is even because it is 2b");
}

#[test]
fn congruences_multiply_and_divide() {
    let lab = Lab::new("congruence");
    lab.proves(&lab.result(&lab.of("2 | x - 1, 2 | y - 1"), Nonlinear::Multiply, "x", "y"), "2 | r - 1");
    lab.proves(&lab.result(&lab.of("6 | x"), Nonlinear::Divide, "x", "-3"), "x + 3r = 0");
}

#[test]
fn a_product_moves_inequalities_to_their_residues() {
    let lab = Lab::new("polyhedra+congruence");
    let reduced = lab.assume(&lab.0.top(), "2n - 1 <= i, i <= 2n, 2 | i");
    assert_eq!(lab.0.bounds(&reduced, &sum("i - 2n")).as_point(), Some(&Int::ZERO));
    let lab = Lab::new("congruence+interval");
    assert!(lab.0.is_bottom(&lab.assume(&lab.0.top(), "1 <= x, x <= 3, 4 | x")));
}

#[test]
fn a_remainder_of_either_sign_that_is_not_zero_is_odd() {
    let lab = Lab::new("interval+congruence");
    let remainder = lab.result(&lab.0.top(), Nonlinear::Modulo, "i", "2");
    lab.proves(&lab.assume(&remainder, "r <> 0"), "2 | i - 1");
}

#[test]
fn a_product_counts_the_even_numbers() {
    let lab = Lab::new("polyhedra+congruence");
    let invariant = lab.fixpoint("i = 0, c = 0", "0 <= i, i <= 2c, 2c <= i + 1", |state| {
        let state = lab.result(state, Nonlinear::Modulo, "i", "2");
        lab.0.join(
            &lab.step(&state, "r = 0, I = i + 1, C = c + 1"),
            &lab.step(&state, "r <> 0, I = i + 1, C = c"),
        )
    });
    lab.proves(&lab.assume(&invariant, "i = 2n"), "c = n");
}

#[test]
fn a_disjunction_splits_on_a_disequality() {
    let lab = Lab::new("disjunctive-interval");
    lab.is(&lab.assume(&lab.0.top(), "x <> 0"), "x <= -1 or 1 <= x");
    lab.proves(&lab.of("x = -1 or x = 1"), "x <> 0");
}

#[test]
fn a_join_merges_cases_only_without_loss() {
    let lab = Lab::new("disjunctive-polyhedra");
    let cases = |a, b| lab.0.constraints(&lab.0.join(&lab.of(a), &lab.of(b))).len();
    assert_eq!(cases("x <= 0, v = y", "1 <= x, v = y"), 1);
    assert_eq!(cases("x <= 0, v = y", "2 <= x, v = y"), 2);
    assert_eq!(cases("x <= 0, v = 0", "1 <= x, v = x"), 2);
}

#[test]
fn past_the_limit_the_closest_cases_merge() {
    let lab = Lab::new("disjunctive-2-interval");
    lab.is(&lab.of("x = 0, y = 0 or x = 9, y = 9 or x = 0, y = 2"), "x = 0, 0 <= y, y <= 2 or x = 9, y = 9");
}

#[test]
fn several_cases_can_cover_one() {
    let lab = Lab::new("disjunctive-octagon+congruence");
    assert!(lab.0.leq(&lab.0.top(), &lab.of("x <= y or 0 <= x or y <= 0")));
    assert!(!lab.0.leq(&lab.0.top(), &lab.of("x <= y or 1 <= x or y <= -2")));
    assert!(lab.0.leq(&lab.0.top(), &lab.of("2 | x or 2 | x - 1")));
}

#[test]
fn widening_keeps_the_base_case_of_a_sum() {
    let lab = Lab::new("disjunctive-polyhedra");
    let summary = lab.fixpoint("n <= 0, v = 0", "n <= 0, 1 <= n, n <= v, v <= n", |call| {
        lab.step(call, "1 <= N, n = N - 1, V = N + v")
    });
    lab.proves(&lab.assume(&summary, "n <= 0"), "v = 0");
    lab.proves(&lab.assume(&summary, "1 <= n"), "n <= v");
}

#[test]
fn widening_finds_both_pieces_of_a_maximum() {
    let lab = Lab::new("disjunctive-polyhedra");
    let summary = lab.fixpoint("n <= i, v = k", "n <= i, i + 1 <= n, k <= v", |call| {
        lab.step(call, "I + 1 <= N, n = N, i = I + 1, k = K + 1, V = v")
    });
    lab.is(&summary, "n <= i, v = k or i + 1 <= n, v = k + n - i");
}

#[test]
fn widening_finds_mccarthys_91() {
    let lab = Lab::new("disjunctive-polyhedra");
    let summary = lab.fixpoint("101 <= x, v = x - 10", "101 <= x, x <= 100, v <= x, x <= v", |inner| {
        let outer = lab.0.rename(inner, &|old| dim(if old == dim('x') { 'v' } else { 'w' }));
        lab.step(&lab.0.meet(inner, &outer), "X <= 100, x = X + 11, V = w")
    });
    lab.is(&summary, "101 <= x, v = x - 10 or x <= 101, v = 91");
}

#[test]
fn a_domain_answers_to_its_own_name() {
    for name in names().chain(["interval+congruence", "octagon+disjunctive-3-polyhedra+congruence"]) {
        assert_eq!(named(name).unwrap().name(), name);
    }
    assert_eq!(named("disjunctive-octagons").unwrap().name(), "disjunctive-octagon");
}

#[test]
fn a_bad_name_is_an_error() {
    let error = |name: &str| named(name).unwrap_err();
    assert_eq!(error("interval+zone"), NameError::Unknown("zone".to_owned()));
    assert_eq!(error("disjunctive-"), NameError::Unknown(String::new()));
    assert_eq!(error("disjunctive-0-interval"), NameError::Limit("0".to_owned()));
    assert_eq!(error(&"interval+".repeat(100_000)), NameError::TooManyParts);
}
