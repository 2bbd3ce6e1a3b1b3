//! Subtyping and equality of regular trees.

use plumbline_abstract::flows::types::{
    Arrow, Equality, Intersection, MalformedType, Member, Notation, Subtyping, Tag, Types, Union,
};
use plumbline_abstract::flows::{Base, Memento};

fn arrow(tags: &[u32], parameter: Union, result: Union) -> Arrow {
    Arrow { tags: tags.iter().copied().map(Memento).collect(), parameter, result }
}

fn bases(types: &mut Types, sorts: &[Base]) -> Union {
    types.union(sorts.iter().copied().map(Member::Base)).unwrap()
}

/// `⋁(0 : t)`, with `t` yet to be defined.
fn function(types: &mut Types) -> (Union, Intersection) {
    let intersection = types.declare();
    (types.union([Member::Function(Tag(0), intersection)]).unwrap(), intersection)
}

#[test]
fn footnote_6_needs_the_greatest_fixed_point() {
    let mut types = Types::default();
    let (int, (u1, t1), (u2, t2)) =
        (bases(&mut types, &[Base::Int]), function(&mut types), function(&mut types));
    types.define(t1, vec![arrow(&[1], int, u1)]).unwrap();
    types.define(t2, vec![arrow(&[1], int, u2), arrow(&[2], int, int)]).unwrap();
    let mut subtyping = Subtyping::new(&types);
    assert!(subtyping.unions(u2, u1) && !subtyping.unions(u1, u2));
}

#[test]
fn two_arrows_together_cover_a_union() {
    let mut types = Types::default();
    let [int, bool, both] =
        [&[Base::Int][..], &[Base::Bool], &[Base::Int, Base::Bool]].map(|sorts| bases(&mut types, sorts));
    let identity = types.declare();
    types.define(identity, vec![arrow(&[1], int, int), arrow(&[2], bool, bool)]).unwrap();
    let mut subtyping = Subtyping::new(&types);
    assert!(subtyping.arrow(identity, &arrow(&[1, 2], both, both)));
    assert!(subtyping.arrow(identity, &arrow(&[1], int, both)));
    for wrong in
        [arrow(&[1], both, both), arrow(&[1, 2], int, int), arrow(&[2], int, int), arrow(&[1, 3], int, int)]
    {
        assert!(!subtyping.arrow(identity, &wrong), "{wrong:?}");
    }
}

#[test]
fn a_type_equals_its_unwinding() {
    let mut types = Types::default();
    let (int, unit) = (bases(&mut types, &[Base::Int]), bases(&mut types, &[Base::Unit]));
    let [once, even, odd, first, second] = [(); 5].map(|()| function(&mut types));
    for (from, parameter, to) in
        [(once, int, once), (even, int, odd), (odd, int, even), (first, int, second), (second, unit, first)]
    {
        types.define(from.1, vec![arrow(&[0], parameter, to.0)]).unwrap();
    }
    let mut equality = Equality::new(&types, &types, Some);
    assert!(equality.unions(once.0, even.0) && equality.unions(even.0, odd.0));
    assert!(!equality.unions(once.0, first.0) && !equality.unions(once.0, first.0));

    let mut notation = Notation::new(&types, [first.0], |_| "f".to_owned());
    assert_eq!(notation.show(first.0), "t1");
    assert_eq!(notation.equations(), [("t1".to_owned(), "f[{0} int -> f[{0} unit -> t1]]".to_owned())]);
}

#[test]
fn tags_must_be_distinct() {
    let mut types = Types::default();
    let (int, left, right) = (bases(&mut types, &[Base::Int]), types.declare(), types.declare());
    assert_eq!(types.union([left, right].map(|t| Member::Function(Tag(0), t))), Err(MalformedType::Union));
    for arrows in [vec![arrow(&[], int, int)], vec![arrow(&[0, 1], int, int), arrow(&[1], int, int)]] {
        assert_eq!(types.define(left, arrows), Err(MalformedType::Intersection));
    }
}
