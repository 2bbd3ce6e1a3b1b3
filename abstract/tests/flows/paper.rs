//! The examples of Amtoft and Turbak (2000), with their analyses and types written out.

use std::collections::{BTreeMap, BTreeSet};

use plumbline_abstract::flows::types::{Notation, Tag, Typing, check_typing};
use plumbline_abstract::flows::{
    Analysis, Base, Call, FlowSet, Memento, Mementoes, Node, Place, Point, Policy, Settings, Sinks, Value,
    reachable, solve, sort_alarms, to_flows, to_types, validate,
};

use crate::{Example, P1, P2};

type FlowValue = (Value, Mementoes);

fn int() -> FlowValue {
    (Value::Base(Base::Int), Mementoes::default())
}

fn set(mementoes: &[u32]) -> Mementoes {
    mementoes.iter().copied().map(Memento).collect()
}

fn closure(function: Node, sinks: &[u32]) -> FlowValue {
    (Value::Closure(function), set(sinks))
}

fn enter(analysis: &mut Analysis, values: &[&FlowValue], places: &[Place]) {
    for &place in places {
        analysis.flows.insert(place, values.iter().copied().cloned().collect());
    }
}

fn body(analysis: &mut Analysis, example: &Example, function: Node, memento: u32) -> Node {
    let context = analysis.contexts.extend(function.context, Memento(memento));
    Node { point: example.program().function(function.point).unwrap().1, context }
}

fn typing(example: &Example, analysis: &Analysis) -> Typing {
    validate(&example.program(), analysis).unwrap();
    assert_eq!(sort_alarms(&example.program(), analysis), []);
    let typing = to_types(&example.program(), analysis).unwrap().typing;
    check_typing(&example.program(), &typing).unwrap();
    assert!(typing.is_uniform(&example.program()));
    typing
}

fn round_trip(example: &Example, analysis: &Analysis) -> Analysis {
    to_flows(&example.program(), &typing(example, analysis))
}

/// The type of a node in `T(F)`, then its equations. A tag is the parameter of its function.
fn type_at(example: &Example, analysis: &Analysis, node: Node) -> String {
    let translated = to_types(&example.program(), analysis).unwrap();
    let union = translated.typing.type_of(node).unwrap();
    let mut notation = Notation::new(&translated.typing.types, [union], |tag| {
        let (parameter, _) = example.program().function(translated.closures[tag.0 as usize].point).unwrap();
        example.core.name(parameter).to_owned()
    });
    let text = notation.show(union);
    notation.equations().iter().fold(text, |text, (name, meaning)| format!("{text}, {name} = {meaning}"))
}

#[test]
fn p1_needs_one_call_site() {
    let p1 = Example::new(P1);
    assert_eq!(p1.alarms("0cfa"), ["g g 0"]);
    for policy in ["1cfa", "2cfa", "cpa"] {
        assert!(p1.alarms(policy).is_empty(), "{policy}");
    }
}

#[test]
fn p2_needs_the_cartesian_product() {
    let p2 = Example::new(P2);
    for policy in ["1cfa", "2cfa", "9cfa"] {
        assert_eq!(p2.alarms(policy), ["succ (g g 0)"], "{policy}");
    }
    assert!(p2.alarms("cpa").is_empty());
}

/// Example 8. The memento of `g g` is `itself`, and that of the call with `0` is `zero`.
fn f1(p1: &Example, zero: u32, itself: u32) -> Analysis {
    let (program, mut f) = (p1.program(), Analysis::default());
    let (ac_g, ac_x) = (p1.top("fun g -> g g 0"), p1.top("fun x -> x"));
    let l1 = body(&mut f, p1, ac_g, 0);
    let (l2, l5) = program.application(l1.point).unwrap();
    let (l3, l4) = program.application(l2).unwrap();
    let [l2, l3, l4, l5] = [l2, l3, l4, l5].map(|point| l1.at(point));
    let [l7_zero, l7_itself] = [zero, itself].map(|m| body(&mut f, p1, ac_x, m));
    let (c, rho) = (Place::Result, |name, m| Place::Parameter(p1.variable(name), Memento(m)));
    enter(&mut f, &[&closure(ac_g, &[0])], &[c(ac_g)]);
    enter(&mut f, &[&int()], &[rho("x", zero), c(l7_zero), c(l5), c(l1), c(p1.root())]);
    enter(&mut f, &[&closure(ac_x, &[zero])], &[rho("x", itself), c(l7_itself), c(l4), c(l2)]);
    enter(&mut f, &[&closure(ac_x, &[zero, itself])], &[rho("g", 0), c(l3), c(ac_x)]);
    f.covers.extend([((ac_x, ac_g), set(&[0])), ((l5, ac_x), set(&[zero])), ((l4, ac_x), set(&[itself]))]);
    f.mementoes = 3;
    f
}

#[test]
fn example_8_is_what_1cfa_finds() {
    let p1 = Example::new(P1);
    // The solver numbers mementoes as it meets them.
    let (solved, mut f1) = (p1.solve("1cfa"), f1(&p1, 2, 1));
    assert!(f1.is_below(&solved) && f1 != solved);

    // At label 3, the operator of `g g`, the paper keeps a sink that is not needed.
    let (l3, _) = p1.program().application(p1.point("g g")).unwrap();
    let l3 = body(&mut f1, &p1, p1.top("fun g -> g g 0"), 0).at(l3);
    enter(&mut f1, &[&closure(p1.top("fun x -> x"), &[1])], &[Place::Result(l3)]);
    assert_eq!(f1, solved);
}

#[test]
fn example_13_everything_in_f1_is_reachable() {
    let p1 = Example::new(P1);
    let f1 = f1(&p1, 1, 2);
    assert_eq!(reachable(&p1.program(), &f1), f1.flows.keys().copied().collect());
}

#[test]
fn examples_4_and_16_give_p1_finite_types() {
    let p1 = Example::new(P1);
    let (f1, u_x) = (f1(&p1, 1, 2), "x[{1} int -> int & {2} t1 -> t1]");
    assert_eq!(type_at(&p1, &f1, p1.top("fun x -> x")), format!("{u_x}, t1 = x[{{1}} int -> int]"));
    assert!(type_at(&p1, &f1, p1.top("fun g -> g g 0")).starts_with(&format!("g[{{0}} {u_x} -> int]")));
    assert_eq!(type_at(&p1, &f1, p1.root()), "int");

    let least = p1.solve_with("1cfa", Sinks::All);
    assert!(least.is_below(&p1.solve("1cfa")) && !p1.solve("1cfa").is_below(&least));
    assert_eq!(type_at(&p1, &least, p1.top("fun x -> x")), "t1, t1 = x[{1} t1 -> t1 & {2} int -> int]");
}

// ANCHOR: policy
struct SiteAndArgument;

impl Policy for SiteAndArgument {
    type Memento = (Point, Value);

    fn memento(&self, call: &Call<'_, Self::Memento>, argument: Value) -> Self::Memento {
        (call.site.point, argument)
    }
}
// ANCHOR_END: policy

#[test]
fn examples_5_and_9_analyse_g_twice() {
    let p2 = Example::new(P2);
    let f2 = solve(&p2.program(), &SiteAndArgument, Settings::default()).unwrap();
    assert_eq!(f2.mementoes, 5);
    let (_, choice) = p2.program().application(p2.root().point).unwrap();
    let (ac_g, choice) = (p2.top("fun g -> succ (g g 0)"), p2.root().at(choice));
    assert_eq!(f2.covers[&(choice, ac_g)], set(&[0, 1]));
    assert_eq!(
        type_at(&p2, &f2, choice),
        "x[{3} t1 -> t1 & {4} int -> int] | y[{2} y[] -> z[{4} int -> int]], t1 = x[{4} int -> int]"
    );
}

/// Whether each cover is one memento, which stands for the label of its application (§4.3).
fn is_1cfa(analysis: &Analysis) -> bool {
    let pairs: BTreeSet<_> = analysis.covers.iter().map(|(key, cover)| (key.0.point, cover)).collect();
    let (sites, covers): (BTreeSet<_>, BTreeSet<_>) = pairs.iter().copied().unzip();
    covers.iter().all(|cover| cover.iter().len() == 1) && [sites.len(), covers.len()] == [pairs.len(); 2]
}

#[test]
fn example_11_only_f1_follows_call_strings() {
    let (p1, p2) = (Example::new(P1), Example::new(P2));
    assert!(is_1cfa(&f1(&p1, 1, 2)) && !is_1cfa(&p1.solve("0cfa")));
    let f2 = solve(&p2.program(), &SiteAndArgument, Settings::default()).unwrap();
    assert!(f2.covers.values().any(|cover| cover.iter().len() == 2));
}

/// `α` of §4.3, memento by memento, if all parameters agree on it.
fn alpha(analysis: &Analysis) -> Option<Vec<Vec<Value>>> {
    let mut alpha = BTreeMap::new();
    for (place, set) in &analysis.flows {
        let Place::Parameter(_, m) = place else { continue };
        let values: Vec<_> = set.values().collect();
        (*alpha.entry(m).or_insert(values.clone()) == values).then_some(())?;
    }
    Some(alpha.into_values().collect())
}

#[test]
fn example_12_f1_and_f2_are_argument_based() {
    let (p1, p2) = (Example::new(P1), Example::new(P2));
    let only = |values: &[Value]| Some(values.iter().map(|&value| vec![value]).collect());
    let (int, x) = (int().0, Value::Closure(p1.top("fun x -> x")));
    assert_eq!(alpha(&f1(&p1, 1, 2)), only(&[x, int, x]));
    assert_eq!(alpha(&p1.solve("0cfa")), None);
    // With the mementoes of one value collapsed, `α` is disjoint.
    assert_eq!(alpha(&p1.solve("cpa")), only(&[x, int]));

    let [x, y] = ["fun x -> x", "fun y -> fun z -> z"].map(|text| Value::Closure(p2.top(text)));
    let f2 = solve(&p2.program(), &SiteAndArgument, Settings::default()).unwrap();
    assert_eq!(alpha(&f2), only(&[x, y, y, x, int]));
    assert_eq!(alpha(&p2.solve("cpa")), only(&[x, y, int]));
}

#[test]
fn example_18_round_trips_are_the_identity() {
    let (p1, p2) = (Example::new(P1), Example::new(P2));
    let f2 = solve(&p2.program(), &SiteAndArgument, Settings::default()).unwrap();
    for (example, f) in [(&p1, f1(&p1, 1, 2)), (&p2, f2)] {
        assert_eq!(round_trip(example, &f), f);
        assert!(typing(example, &f).is_strongly_consistent());
        assert!(typing(example, &round_trip(example, &f)).equals_up_to_tags(&typing(example, &f)));
    }
}

const P19: &str = "(fun x -> x) (fun y -> fun z -> z)";

/// `F` of Example 19, where `v_y` has these sinks.
fn f19(p: &Example, sinks_of_y: &[u32]) -> Analysis {
    let (ac_x, ac_y, mut f) = (p.top("fun x -> x"), p.top("fun y -> fun z -> z"), Analysis::default());
    let (l2, x) = (body(&mut f, p, ac_x, 0), Place::Parameter(p.variable("x"), Memento(0)));
    enter(
        &mut f,
        &[&closure(ac_y, sinks_of_y)],
        &[Place::Result(p.root()), Place::Result(l2), Place::Result(ac_y), x],
    );
    enter(&mut f, &[&closure(ac_x, &[0])], &[Place::Result(ac_x)]);
    f.covers.insert((ac_y, ac_x), set(&[0]));
    f.mementoes = 1;
    f
}

#[test]
fn example_19_unreachable_junk_is_removed() {
    let p = Example::new(P19);
    let (ac_x, ac_y, f) = (p.top("fun x -> x"), p.top("fun y -> fun z -> z"), f19(&p, &[0]));
    assert_eq!(p.solve_with("0cfa", Sinks::All), f);
    assert_eq!(type_at(&p, &f, ac_x), "x[{0} y[] -> y[]]");

    let mut f_z = f.clone();
    let ac_z = body(&mut f_z, &p, ac_y, 0);
    let (l5, z) = (body(&mut f_z, &p, ac_z, 0), Place::Parameter(p.variable("z"), Memento(0)));
    enter(&mut f_z, &[&closure(ac_x, &[0]), &closure(ac_z, &[0])], &[Place::Result(ac_x)]);
    enter(&mut f_z, &[&closure(ac_y, &[0])], &[z, Place::Result(l5)]);
    f_z.covers.insert((ac_y, ac_z), set(&[0]));
    assert_eq!(type_at(&p, &f_z, ac_x), "z[{0} y[] -> y[]] | x[{0} y[] -> y[]]");

    // The sink of a function that is never applied is junk too, by Theorem 7.1.
    let canonical = f19(&p, &[]);
    assert_eq!(p.solve("0cfa"), canonical);
    assert_eq!(round_trip(&p, &f_z), canonical);
    assert_eq!(round_trip(&p, &f), canonical);
    assert_eq!(round_trip(&p, &canonical), canonical);

    let (t, t_z) = (typing(&p, &f), typing(&p, &f_z));
    assert!(t.is_strongly_consistent() && !t_z.is_strongly_consistent());
    assert!(typing(&p, &round_trip(&p, &f_z)).equals_up_to_tags(&t));
    assert!(t_z.has_shape_of(&t) && !t_z.equals_up_to_tags(&t));
}

#[test]
fn example_19_reachable_junk_is_kept() {
    let p = Example::new(P19);
    let (ac_x, ac_y) = (p.top("fun x -> x"), p.top("fun y -> fun z -> z"));
    let with_junk = |sinks_of_z| {
        let mut f = f19(&p, &[0]);
        let ac_z = body(&mut f, &p, ac_y, 0);
        let (v_x, v_y, v_z) = (closure(ac_x, &[0]), closure(ac_y, &[0]), closure(ac_z, sinks_of_z));
        enter(&mut f, &[&v_y], &[Place::Parameter(p.variable("y"), Memento(0))]);
        enter(&mut f, &[&v_x, &v_y], &[Place::Result(ac_x)]);
        enter(&mut f, &[&v_z], &[Place::Result(ac_z)]);
        enter(&mut f, &[&v_y, &v_z], &[Place::Result(p.root())]);
        f.covers.insert((ac_y, ac_y), set(&[0]));
        f
    };
    let f_y = with_junk(&[]);
    assert_eq!(type_at(&p, &f_y, ac_y), "t1, t1 = y[{0} t1 -> z[]]");
    assert_eq!(round_trip(&p, &f_y), f_y);
    assert_eq!(round_trip(&p, &with_junk(&[0])), f_y);
    assert!(!typing(&p, &f_y).has_shape_of(&typing(&p, &f19(&p, &[]))));
}

#[test]
fn example_20_one_tag_for_two_functions() {
    let p = Example::new("(fun x -> succ x) ((fun y -> y) 3)");
    let (program, precise) = (p.program(), p.solve("0cfa"));
    let (l1, l2) = (p.top("fun x -> succ x"), p.top("fun y -> y"));
    assert_eq!(round_trip(&p, &precise), precise);

    let t = typing(&p, &precise).with_tags(|_| Tag(0)).unwrap();
    check_typing(&program, &t).unwrap();
    assert!(t.is_uniform(&program) && !t.is_strongly_consistent());

    let f = to_flows(&program, &t);
    let both = [closure(l1, &[0]), closure(l2, &[0])].into_iter().collect();
    for (place, set) in &f.flows {
        let is_function = [l1, l2].map(Place::Result).contains(place);
        assert_eq!(*set, if is_function { FlowSet::clone(&both) } else { [int()].into_iter().collect() });
    }
    for node in [l1, l2] {
        let mut members: Vec<_> = type_at(&p, &f, node).split(" | ").map(str::to_owned).collect();
        members.sort();
        assert_eq!(members, ["x[{0} int -> int]", "y[{0} int -> int]"]);
    }
    let t_prime = typing(&p, &f);
    assert!(t_prime.is_strongly_consistent() && t_prime.has_shape_of(&t) && !t_prime.equals_up_to_tags(&t));
}

#[test]
fn seven_applied_to_nine_is_valid_but_not_safe() {
    let p = Example::new("7 9");
    assert_eq!(p.alarms("0cfa"), ["7 9"]);
    let typing = to_types(&p.program(), &p.solve("0cfa")).unwrap().typing;
    assert_eq!(check_typing(&p.program(), &typing).unwrap_err().rule, "app");
}
