//! `*`, `/` and `mod` keep every result that the operands can give.

use plumbline_abstract::domain::{
    Constraint, Dim, Domain, Int, Intervals, Linear, Nonlinear, Octagons, Polyhedra,
};

use crate::random::{at, cases};

fn keeps_every_result<D: Domain>(domain: &D) {
    for mut random in cases(400) {
        let extreme = random.one_in(5);
        let centre = [0, 1].map(|_| random.number(extreme));
        let constraints: Vec<Constraint> = (0..random.below(6))
            .map(|_| {
                let expression = random.octagonal(2);
                random.constraint_near(&expression, &centre)
            })
            .collect();
        let a = domain.assume_all(&domain.top(), &constraints);
        let [left, right] = [0, 1].map(|dim| match random.below(4) {
            0 => Linear::from(random.number(extreme)),
            1 => &random.linear(2) + &random.within(2).into(),
            _ => Dim(dim).into(),
        });
        for operation in [Nonlinear::Multiply, Nonlinear::Divide, Nonlinear::Modulo] {
            let result = domain.assume_result(&a, Dim(2), operation, &left, &right);
            let context = format!("seed {}: {operation:?} gives {result:?}", random.seed);
            assert!(domain.dimensions(&result).iter().all(|dim| dim.0 <= 2), "{context}");
            for code in 0..49 {
                let mut point =
                    vec![&centre[0] + Int::from(code % 7 - 3), &centre[1] + Int::from(code / 7 - 3)];
                let value = operation.evaluate(&left.evaluate(&at(&point)), &right.evaluate(&at(&point)));
                if let Some(value) = value.filter(|_| domain.contains(&a, &at(&point))) {
                    point.push(value);
                    assert!(domain.contains(&result, &at(&point)), "{context}, without {point:?}");
                }
            }
        }
    }
}

#[test]
fn intervals_keep_every_result() {
    keeps_every_result(&Intervals);
}

#[test]
fn octagons_keep_every_result() {
    keeps_every_result(&Octagons);
}

#[test]
fn polyhedra_keep_every_result() {
    keeps_every_result(&Polyhedra);
}
