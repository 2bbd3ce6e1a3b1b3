//! Large programs load, and larger ones are refused, on the 2 MB stack of a test thread.

use plumbline_semantics::limits::{LITERAL_DIGITS, NESTING, SOURCE_BYTES, WIDTH};
use plumbline_semantics::syntax::tree::parse;
use plumbline_semantics::{ErrorKind, Options, load};

/// A text as `before`, `opening` many times, `middle`, then `closing` as many times.
const NESTINGS: [[&str; 4]; 18] = [
    ["", "(", "1", ")"],
    ["", "1 + ", "1", ""],
    ["", "1 :: ", "[]", ""],
    ["", "- ", "1", ""],
    ["", "abs (", "1", ")"],
    ["", "", "1", " |> succ"],
    ["", "if true then 1 else ", "1", ""],
    ["", "let x = ", "1", " in x"],
    ["", "let rec f x = ", "1", " in f 1"],
    ["let f = ", "fun x -> ", "1", ""],
    ["", "match [1] with [] -> 0 | _ :: _ -> ", "1", ""],
    ["", "for i = 0 to 1 do ", "()", " done"],
    ["let a = [|0|] ;; ", "a.(", "0", ")"],
    ["let f ", "(", "x", ")"],
    ["function ", "1 | ", "1 -> 1", ""],
    ["function ", "_ :: ", "[] -> 1", ""],
    ["let f : ", "int -> ", "int = assert false", ""],
    ["let x : int", " list", " = []", ""],
];

fn nested([before, opening, middle, closing]: [&str; 4], levels: usize) -> String {
    let end = if before == "let f " { " = x" } else { "" };
    format!("{before}{}{middle}{}{end}", opening.repeat(levels), closing.repeat(levels))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

/// The number of core expressions.
fn assert_accepted(text: &str) -> usize {
    let printed = parse(text).unwrap_or_else(|error| panic!("{text:.60}: {error}")).to_string();
    load(&printed, &Options::default()).unwrap_or_else(|error| panic!("{text:.60}: {error}")).labels().len()
}

fn assert_refused(text: &str, cause: &str) {
    let Err(error) = load(text, &Options::default()) else { panic!("{text:.60} is accepted") };
    assert!(error.kind == ErrorKind::Limit && error.message.contains(cause), "{text:.60}: {error}");
}

#[test]
fn nesting_of_any_depth_is_safe() {
    for form in NESTINGS {
        for levels in [15, 20, 30, 60, 800] {
            assert_accepted(&nested(form, levels));
        }
        if let Err(error) = load(&nested(form, NESTING - 10), &Options::default()) {
            assert_eq!(error.kind, ErrorKind::Limit);
        }
        assert_refused(&nested(form, NESTING + 1), "nested too deeply");
    }
}

#[test]
fn rows_of_operators_inside_one_another_add_up() {
    for [before, middle, link] in
        [["", "1", " + 1"], ["", "a", ".(0)"], ["let ", "1", " | 1"], ["let x : ", "int", " list"]]
    {
        let text = nested([before, "(", middle, &format!("{})", link.repeat(NESTING / 2))], 3);
        assert_eq!(parse(&text).err().map(|error| error.kind), Some(ErrorKind::Limit), "{link}");
    }
}

#[test]
fn chains_are_not_nesting() {
    let count = 2 * NESTING + 1;
    assert_accepted(&format!("let x0 = 0 {}", lines(count, |i| format!("let x{i} = x{} + 1\n", i - 1))));
    assert_accepted(&format!("let main x = {} x", "let x = x in ".repeat(count)));
    assert_accepted(&"(); ".repeat(count));
    for count in [2_900, 100_000] {
        assert_eq!(
            parse(&format!("({}", "1;".repeat(count))).err().map(|error| error.kind),
            Some(ErrorKind::Syntax)
        );
    }
}

#[test]
fn width_is_limited() {
    assert_accepted(&format!("[{}]", "1;".repeat(WIDTH)));
    assert_accepted(&format!("function {}", lines(WIDTH, |i| format!("| {i} -> 0"))));
    assert_refused(&format!("[{}]", "1;".repeat(WIDTH + 1)), "too many parts");
}

#[test]
fn sizes_are_limited() {
    assert_accepted(&"0".repeat(LITERAL_DIGITS));
    assert_refused(&"9".repeat(LITERAL_DIGITS + 1), "too long");
    assert_refused(&" ".repeat(SOURCE_BYTES + 1), "too large");
    assert_refused(&format!("let main p = {} 0", "let (_, _) = p in ".repeat(10_001)), "too deep");
}

#[test]
fn types_that_double_are_refused() {
    let functions = lines(30, |i| format!("let f{i} x = f{0} (f{0} x)\n", i - 1));
    assert_refused(&format!("let f0 x = (x, x) {functions}"), "type of this is too large");
    assert_refused(&format!("let x = 1 {}", "let x = (x, x) ".repeat(60)), "type of this is too large");
    let aliases = lines(60, |i| format!("type t{i} = t{0} * t{0}\n", i - 1));
    assert_refused(&format!("type t0 = int {aliases} let f (x : t60) = x"), "type of this is too large");
    let variants = lines(60, |i| format!("type t{i} = A{i} of t{0} | B{i} of t{0}\n", i - 1));
    assert_refused(&format!("type t0 = int {variants} let main (x : t60) = x"), "type of this is too large");
}

#[test]
fn matches_do_not_explode() {
    let alternatives = format!("function {} 0 -> 1 | _ -> 0", "(1 | 2), ".repeat(40));
    let pairs = |case| lines(40, |i| if i == case || i == case + 20 { "true, " } else { "_, " }.to_owned());
    let crossed = format!("function {}", lines(20, |case| format!("| {} _ -> {case}", pairs(case))));
    let copied = format!("fun p -> {} 0", "match p with (1, 1, 1) -> 1 | _ -> ".repeat(40));
    for text in [alternatives, crossed, copied] {
        let size = assert_accepted(&text);
        assert!(size < 2 * text.len(), "{text:.60}: {size}");
    }
}
