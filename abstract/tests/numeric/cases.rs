//! Worked examples: the precision that users rely on, and the classic faults of numeric domains.

use plumbline_abstract::domain::Nonlinear::{self, Divide, Modulo, Multiply};
use plumbline_abstract::domain::{Constraint, Dim, Domain, Int, Intervals, Linear, Octagons, Polyhedra};

fn dim(letter: char) -> Dim {
    Dim(letter.into())
}

/// Reads a sum such as `2x + -y + 3`.
fn linear(text: &str) -> Linear {
    let terms = text.split('+').map(str::trim).map(|term| match term.strip_suffix(char::is_alphabetic) {
        None => Linear::from(term.parse::<Int>().unwrap()),
        Some(factor) => {
            let factor = if matches!(factor, "" | "-") { format!("{factor}1") } else { factor.to_owned() };
            &Linear::from(dim(term.chars().last().unwrap())) * &factor.parse().unwrap()
        }
    });
    terms.fold(Linear::default(), |sum, term| &sum + &term)
}

/// Reads constraints such as `x <= y + 1, y <> 0, z = 2x`.
fn constraints(text: &str) -> Vec<Constraint> {
    let constraint = |text: &str| match (text.split_once("<="), text.split_once("<>"), text.split_once('=')) {
        (Some((left, right)), ..) => Constraint::at_most(&linear(left), &linear(right)),
        (_, Some((left, right)), _) => Constraint::not_equal(&linear(left), &linear(right)),
        (.., Some((left, right))) => Constraint::equal(&linear(left), &linear(right)),
        _ => panic!("no relation in {text}"),
    };
    text.split_terminator(',').map(constraint).collect()
}

fn element<D: Domain>(domain: &D, text: &str) -> D::Element {
    domain.satisfying(&[constraints(text)])
}

#[track_caller]
fn assert_is<D: Domain>(domain: &D, actual: &D::Element, expected: &str) {
    let expected = element(domain, expected);
    assert!(domain.leq(actual, &expected) && domain.leq(&expected, actual), "{actual:?} is not {expected:?}");
}

#[track_caller]
fn assert_entails<D: Domain>(domain: &D, a: &D::Element, facts: &str) {
    assert!(!domain.is_bottom(a));
    for fact in constraints(facts) {
        assert!(domain.entails(a, &fact), "{a:?} does not entail {fact}");
    }
}

#[test]
fn bounds_add_up_past_a_machine_word() {
    fn check<D: Domain>(domain: &D) {
        let k = 4_000_000_000_000_000_000_i128;
        let a = element(domain, &format!("x <= {k}, y <= x + {k}, z <= y + {k}"));
        assert_eq!(domain.bounds(&a, &linear("z")).high, Some(Int::from(3 * k)));
    }
    check(&Intervals);
    check(&Octagons);
    check(&Polyhedra);
}

#[test]
fn disequalities_move_bounds_in_any_order() {
    assert_is(&Intervals, &element(&Intervals, "x <> 1, x <> 0, 0 <= x"), "2 <= x");
    assert_is(&Octagons, &element(&Octagons, "x <> y, x <= y"), "x + 1 <= y");
    assert_is(&Polyhedra, &element(&Polyhedra, "x <> y + z, x <= y + z"), "x + 1 <= y + z");
    assert!(Polyhedra.is_bottom(&element(&Polyhedra, "x <> y + z, x = y + z")));
}

#[test]
fn octagons_round_a_bound_that_closure_derives() {
    let a = element(&Octagons, "x + y <= 1, x <= y");
    assert!(Octagons.leq(&a, &element(&Octagons, "x <= 0")));
    assert_eq!(Octagons.constraints(&a)[0].len(), 2);
}

#[test]
fn octagons_approximate_longer_constraints_by_pairs() {
    let a = element(&Octagons, "w = x + y + z, x + y <= 3, 0 <= y + z");
    assert_entails(&Octagons, &a, "w <= z + 3, x <= w");
}

#[test]
fn polyhedra_without_integer_points_are_empty() {
    for text in ["2x = 4y + 1", "2x = 3y, 2z = 3y + 1", "1 <= 3x, 3x <= 2", "2x = 3y, 1 <= y, y <= 1"] {
        assert!(Polyhedra.is_bottom(&element(&Polyhedra, text)), "{text}");
    }
    // Pugh's example for the Omega test, which no rounding of its constraints refutes.
    let omega = "27 <= 11x + 13y, 11x + 13y <= 45, -10 <= 7x + -9y, 7x + -9y <= 4";
    assert!(Polyhedra.is_bottom(&element(&Polyhedra, omega)));
}

#[test]
fn tightening_does_not_depend_on_the_solved_dimension() {
    assert_entails(&Polyhedra, &element(&Polyhedra, "2x = 3y, 1 <= y"), "2 <= y, 3 <= x");
    assert_entails(&Polyhedra, &element(&Polyhedra, "3x = 2y, 1 <= x"), "2 <= x, 3 <= y");
}

#[test]
fn a_join_relates_independent_blocks() {
    let [a, b] = ["x = 0, y = 0, 0 <= n, m = n", "1 <= x, x <= 2, y = 2, 0 <= n, m = n"]
        .map(|text| element(&Polyhedra, text));
    assert_is(&Polyhedra, &Polyhedra.join(&a, &b), "x <= y, y <= 2x, y <= 2, 0 <= n, m = n");
}

#[test]
fn equal_polyhedra_print_alike() {
    let [a, b] =
        ["x = y + z, 0 <= y, w = x", "z = w + -y, z <= x, x = w"].map(|text| element(&Polyhedra, text));
    assert_eq!(Polyhedra.constraints(&a), Polyhedra.constraints(&b));
}

#[test]
fn the_standard_widening_keeps_what_could_replace_a_constraint() {
    let [a, b] =
        ["x = 0, y = 0, z = 7", "0 <= x, x <= y, y <= 1, z = 7"].map(|text| element(&Polyhedra, text));
    assert_is(&Polyhedra, &Polyhedra.widen(&a, &b), "0 <= x, x <= y, z = 7");
    let widened = Polyhedra.widen_with_thresholds(&a, &b, &constraints("y <= 9, y <= x, y <> z"));
    assert_is(&Polyhedra, &widened, "0 <= x, x <= y, y <= 6, z = 7");
}

#[test]
fn octagon_widening_keeps_a_stable_bound_that_was_redundant() {
    let [a, b] = ["0 <= x, x <= y", "-1 <= x, x <= y, 0 <= y"].map(|text| element(&Octagons, text));
    assert_is(&Octagons, &Octagons.widen(&a, &b), "x <= y, 0 <= y");
}

/// Two variables that chase each other, on which closing each widened octagon never ends.
#[test]
fn closure_does_not_undo_widening() {
    let near = "x <= y + 1, y <= x + 1";
    let [a, b] =
        ["x <= 1, y <= 2", "x <= 2, y <= 2"].map(|bounds| element(&Octagons, &format!("{near}, {bounds}")));
    let once = Octagons.widen(&a, &b);
    let next = element(&Octagons, &format!("{near}, x <= 3, y <= 4"));
    assert_is(&Octagons, &Octagons.widen(&once, &Octagons.join(&once, &next)), near);
}

/// A cube of 20 dimensions has a million vertices.
#[test]
fn polyhedra_over_the_budget_stay_sound_and_useful() {
    let letters = || 'a'..='t';
    let cube = |low: i64, extra: &str| {
        let sides: String = letters().map(|x| format!("{low} <= {x}, {x} <= {},", low + 3)).collect();
        element(&Polyhedra, &(sides + extra))
    };
    let (a, b) = (cube(0, "x = 0, y = 0"), cube(2, "x = 1, y = 2"));
    let joined = Polyhedra.join(&a, &b);
    assert!(Polyhedra.leq(&a, &joined) && Polyhedra.leq(&b, &joined));
    assert_entails(&Polyhedra, &joined, "0 <= a, t <= 5, y = 2x");
    let sum = letters().map(String::from).collect::<Vec<_>>().join(" + ");
    let corner = Polyhedra.assume_all(&a, &constraints(&format!("{sum} <= 1")));
    assert!(Polyhedra.contains(&corner, &|x| Int::from(x == dim('c'))));
    assert_entails(&Polyhedra, &corner, "a <= 1");
}

/// `r = left ∘ right` under some assumptions.
fn result<D: Domain>(domain: &D, given: &str, left: &str, operation: Nonlinear, right: &str) -> D::Element {
    domain.assume_result(&element(domain, given), dim('r'), operation, &linear(left), &linear(right))
}

#[test]
fn arithmetic_gives_the_facts_that_programs_need() {
    let rows = [
        ("z = 0", "x", Multiply, "z", "r = 0"),
        ("k = 3", "k", Multiply, "x + 1", "r = 3x + 3"),
        ("1 <= x, 1 <= y", "x", Multiply, "y", "x + y <= r + 1"),
        ("0 <= x, x <= 4, 0 <= y", "x", Multiply, "y", "0 <= r, r <= 4y"),
        ("y = x", "x", Multiply, "y", "x <= r, -x <= r"),
        ("", "x", Multiply, "x + 1", "0 <= r"),
        ("x <= y, y <= x + 1", "x", Multiply, "y", "0 <= r"),
        ("0 <= x", "x", Divide, "2", "2r <= x, x <= 2r + 1"),
        ("", "x", Divide, "-3", "x + 3r <= 2, -2 <= x + 3r"),
        ("0 <= x, x + 1 <= y", "x + y", Divide, "2", "x <= r, r + 1 <= y"),
        ("0 <= x, 1 <= y", "x", Divide, "y", "0 <= r, r <= x"),
        ("x = 2k", "x", Divide, "2", "r = k"),
        ("0 <= x, 1 <= y", "x", Modulo, "y", "0 <= r, r + 1 <= y, r <= x"),
        ("0 <= x, x + 1 <= y", "x", Modulo, "y", "r = x"),
        ("x <= 0", "x", Modulo, "3", "-2 <= r, r <= 0"),
        ("x = 2k + 1, 0 <= k", "x", Modulo, "2", "r = 1"),
    ];
    for (given, left, operation, right, facts) in rows {
        assert_entails(&Polyhedra, &result(&Polyhedra, given, left, operation, right), facts);
    }
    assert_entails(&Octagons, &result(&Octagons, "1 <= x", "x", Divide, "2"), "0 <= r, r + 1 <= x");
    let any_sign = result(&Intervals, "0 <= x, x <= 9, -2 <= y, y <= 2", "x", Divide, "y");
    assert_entails(&Intervals, &any_sign, "-9 <= r, r <= 9");
    assert!(Intervals.is_bottom(&result(&Intervals, "y = 0", "x", Modulo, "y")));
}

#[test]
fn repeated_squaring_keeps_only_the_sign() {
    let mut a = Intervals.assume(&Intervals.top(), &Constraint::equal(&Dim(0).into(), &2.into()));
    for step in 0..100 {
        a = Intervals.assume_result(&a, Dim(step + 1), Multiply, &Dim(step).into(), &Dim(step).into());
    }
    assert!(Intervals.entails(&a, &Constraint::less(&0.into(), &Dim(100).into())));
}
