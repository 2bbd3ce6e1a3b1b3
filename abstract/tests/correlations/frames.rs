//! The analysis on programs: the examples of MJ §5.3, and the rest of the language.

use plumbline_abstract::correlations::{Definition, FrameError, frame};
use plumbline_semantics::{Options, load};

/// The definition with this name.
fn definition(text: &str, name: &str) -> Definition {
    let program = load(text, &Options::default()).unwrap();
    frame(&program).unwrap().into_iter().rfind(|found| program.name(found.variable) == name).unwrap()
}

fn of_paper(name: &str) -> String {
    definition(include_str!("../../../examples/stable/paper.ml"), name).correlation
}

fn equalities(text: &str) -> Vec<String> {
    definition(text, "f").equalities
}

#[test]
fn section_5_3_functions() {
    assert_eq!(of_paper("id"), "FUN_R(TOP, EQ, TOP)");
    assert_eq!(of_paper("k"), "FUN_R(TOP, FUN_R(TOP, TOP, EQ), TOP)");
    assert_eq!(of_paper("k_id_k"), of_paper("id"));
    assert_eq!(of_paper("twice"), "FUN_R(TOP, PAIR_R(EQ, EQ), TOP)");
    let (inner, outer) = ("FUN_R(TOP, PAIR_R(EQ, TOP), PAIR_R(TOP, EQ))", "FUN_R(TOP, PAIR_R(EQ, TOP), TOP)");
    assert_eq!(of_paper("swap"), format!("FUN_R(TOP, {inner}, {outer})"));
    assert_eq!(of_paper("unwrap"), "FUN_R(TOP, SUM_L(EQ, EQ), TOP)");
    assert_eq!(of_paper("apply"), "FUN_R(TOP, TOP, TOP)");
}

#[test]
fn section_5_3_comparisons_with_control_flow_analysis() {
    assert_eq!(of_paper("polyvariant"), "SUM_R(TOP, BOT)");
    assert_eq!(of_paper("data_sensitive"), "SUM_R(BOT, TOP)");
    assert_eq!(
        definition("let loop = let rec f x = f (fun y -> y) in f (fun z -> z)", "loop").correlation,
        "BOT"
    );
}

#[test]
fn equalities_name_the_parts_of_source_types() {
    assert_eq!(equalities("let f (a, (b, c)) = (c, a, b)"), ["result.1 = c", "result.2 = a", "result.3 = b"]);
    assert_eq!(
        equalities("let f c p = let (a, b, d) = p in if c then p else (a + 1, b, d)"),
        ["result.2 = p.2", "result.3 = p.3"]
    );
    assert_eq!(
        equalities(
            "type t = A | B of int | C of int * int let f = function A -> 0 | B n -> n | C (_, n) -> n"
        ),
        ["result = #1@B", "result = #1@C.2"]
    );
    assert_eq!(equalities("let c = 3 let f x = (x, c)"), ["result.1 = x", "result.2 = c"]);
    assert_eq!(
        equalities("let x = 3 let g () = x let f x = g ()"),
        ["result = x'1"],
        "the parameter hides `x`"
    );
    assert_eq!(equalities("let f b x = if b then x else failwith \"no\""), ["result = x"]);
    assert_eq!(equalities("let f b = if b then fun x -> x else fun x -> 0"), ["result #2 = #2 if b is true"]);
}

#[test]
fn opaque_values_are_equal_or_unrelated() {
    assert_eq!(equalities("let f a = a.(0) <- 1; (a, a.(0), Array.length a)"), ["result.1 = a"]);
    assert_eq!(equalities("let f l = match l with [] -> (l, l) | h :: t -> (l, h :: t)"), ["result.1 = l"]);
    assert_eq!(equalities("let f x y = if Random.bool () then (x, y) else (x, x + 0)"), ["result.1 = x"]);
}

#[test]
fn recursion_is_iterated_to_a_fixed_point() {
    assert_eq!(
        equalities("let rec f n a b c = if n = 0 then (a, b, c) else f (n - 1) b a c"),
        ["result.3 = c"]
    );
    let mutual = "let rec f n (x, y) = if n = 0 then (x, y) else g (n - 1) (x, 0) and g n p = f n p";
    assert_eq!(equalities(mutual), ["result.1 = x"]);
    assert_eq!(definition("let rec f x = f x", "f").correlation, "FUN_R(TOP, BOT, BOT)");
}

#[test]
fn a_match_refines_its_scrutinee() {
    let text = "let f o y = match o with None -> (match o with None -> y | Some z -> z) | Some _ -> y";
    assert_eq!(equalities(text), ["result = y"]);
}

#[test]
fn definitions_after_a_failing_one_are_analysed() {
    assert_eq!(equalities("let u = failwith \"early\" let f x = x"), ["result = x"]);
}

#[test]
fn an_untyped_program_is_refused() {
    let program = load("let f x = x x", &Options::default().with_types(false)).unwrap();
    assert!(matches!(frame(&program), Err(FrameError::Untyped)));
}

#[test]
fn large_programs_take_neither_the_stack_nor_exponential_time() {
    let chain: String = (1..=3_000).map(|n| format!("let x{n} = x{} in\n", n - 1)).collect();
    assert_eq!(equalities(&format!("let f x0 = {chain} x3000")), ["result = x0"]);
    let parameters: String = (1..=40).map(|n| format!(" x{n}")).collect();
    assert_eq!(equalities(&format!("let f{parameters} = (x1, x40)")), ["result.1 = x1", "result.2 = x40"]);
    let nested = (0..30).fold("x".to_owned(), |body, _| {
        format!("let rec g n x = if n = 0 then {body} else g (n - 1) x in g n x")
    });
    assert!(definition(&format!("let f n x = {nested}"), "f").correlation.starts_with("FUN_R"));
}

#[test]
fn no_two_values_share_a_name() {
    assert_eq!(equalities("let result = read_int () let f () = result"), ["result = result'1"]);
    assert_eq!(
        equalities("let a = read_int () let g () = a let f a = (g (), a)"),
        ["result.2 = a", "result.1 = a'1"]
    );
    assert_eq!(equalities("let a = read_int () let f () = a let a = 0"), ["result = a'1"]);
    assert_eq!(equalities("let f x = let y = x in fun x -> x"), ["result #2 = #2"]);
    assert_eq!(equalities("let f (x, y) x = (x, y)"), ["result.1 = #2", "result.2 = y"]);
}
