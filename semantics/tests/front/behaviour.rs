//! Expressions behave as they do in OCaml. `behaviour.txt` and `everyday.txt` hold each with OCaml's answer.

use std::io::Write;
use std::process::{Command, Stdio};

use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::surface::{self, Ending};
use plumbline_semantics::syntax::tree::parse;
use plumbline_semantics::{ErrorKind, Options, load};

const PREAMBLE: &str = "
type shape = Zero | One of int | Pair of int * int | Last
type 'a wrapper = Wrap of ('a -> unit)
type door = Open | Shut of int
type ticket = Done | Open | Shut
exception Oops of int
let log = [|0|]
let p digit value = log.(0) <- 10 * log.(0) + digit; value
let order _ = let digits = log.(0) in log.(0) <- 0; digits
;;
";

const EVERYDAY: &str = include_str!("everyday.txt");

const DECLARATIONS: &str = "type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
type rose = Rose of int * rose list
type flag = { y : bool; z : int }
type point = { x : int; y : int }
type counter = { name : string; mutable count : int }
type 'a ranked = { item : 'a; rank : int }
type frame = Unsized | Sized of { width : int; mutable height : int }
module Pile : sig
  type 'a t
  exception Empty
  val empty : 'a t
  val push : 'a -> 'a t -> 'a t
  val size : 'a t -> int
end = struct
  type 'a t = 'a list
  exception Empty
  let hidden = 0 and empty = [] and push = List.cons and size = List.length
end
module Outer = struct
  include List
  let one = 1
  module Inner = struct type tagged = Tag of int let twice n = one + n end
end
let span ~from ~upto = upto - from
let scale ?(by = 10) n = by * n
;;
";

fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines =
        include_str!("behaviour.txt").lines().chain(EVERYDAY.lines()).filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split_once("  ==>  ").expect(line))
}

/// Only the second table has the [`DECLARATIONS`], so that the first is lowered without their encodings.
fn program(source: &str) -> String {
    let is_everyday = EVERYDAY.lines().any(|line| line.starts_with(&format!("{source}  ==>")));
    format!("{PREAMBLE}{}{source}", if is_everyday { DECLARATIONS } else { "" })
}

#[test]
fn expressions_have_the_recorded_outcomes() {
    let outcome = |source: &str| match load(&program(source), &Options::default()) {
        Err(error) if error.kind == ErrorKind::Type => "type error".to_owned(),
        Err(error) => error.message,
        Ok(program) => {
            crate::core::assert_well_formed(&program);
            match run(&program, &Stimulus::default(), 100_000) {
                Outcome::Value(value) => value.show(&program),
                Outcome::Failure(failure) => failure.kind.name().to_owned(),
                other => format!("{other:?}"),
            }
        }
    };
    let outcomes = cases().map(|(source, expected)| (source, expected, outcome(source)));
    let wrong: Vec<_> = outcomes.filter(|(_, expected, actual)| expected != actual).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// How the interpreter of the surface tree ends, and the text of a value.
fn interpreted(source: &str) -> Option<(Ending, String)> {
    let text = program(source);
    let program = load(&text, &Options::default()).ok()?;
    let ending = surface::run(&parse(&text).unwrap(), &program, &Stimulus::default(), 1_000_000).ending;
    let shown = match &ending {
        Ending::Value(value) => value.show(&program),
        Ending::Failure(kind, _) => kind.name().to_owned(),
        Ending::Mismatch(_) => "missing-case".to_owned(),
        other => format!("{other:?}"),
    };
    Some((ending, shown))
}

#[test]
fn the_surface_interpreter_has_them_too() {
    for (source, expected) in cases() {
        match interpreted(source) {
            // It has no types to choose between namesakes or to order these arguments, and no places to compare.
            Some((Ending::Unknown(_), _)) => {
                let unknown = [": door", "span 2 5", "~a:!r", "type b =", "c (None"];
                assert!(unknown.iter().any(|it| source.contains(it)), "{source}");
            }
            Some((_, shown)) => assert_eq!(shown, expected, "{source}"),
            None => assert_eq!(expected, "type error", "{source}"),
        }
    }
}

#[test]
fn no_recursion_overflows_the_stack_of_the_surface_interpreter() {
    let bodies = [
        "f n",
        "1 + f n",
        "List.hd (List.map f [n])",
        "List.fold_left2 (fun _ _ -> f) 0 [n] [n]",
        "(Array.mapi (fun _ -> f) [|n|]).(0)",
        "Array.fold_left (fun _ -> f) 0 [|n|]",
        "let a, b = f n, 0 in a",
        "match (n, f n) with _, m -> m",
    ];
    for body in bodies {
        assert_eq!(
            interpreted(&format!("let rec f n = {body} in f 0 + 0")).unwrap().0,
            Ending::TooDeep,
            "{body}"
        );
    }
}

#[test]
#[ignore = "needs ocaml"]
fn the_recorded_outcomes_are_those_of_ocaml() {
    let mut script = format!("Format.set_margin 10000;;{PREAMBLE}{DECLARATIONS}");
    for (source, _) in cases() {
        script += &format!("log.(0) <- 0; print_string \"@@@\";;\n{};;\n", source.replace(";; ", ";;\n"));
    }
    let mut command = Command::new("ocaml");
    command.args(["-noprompt", "-w", "-a", "-color", "never"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut ocaml = command.spawn().unwrap();
    ocaml.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
    let output = String::from_utf8(ocaml.wait_with_output().unwrap().stdout).unwrap();
    let answers: Vec<String> = output.split("@@@- : unit = ()\n").skip(1).map(answer).collect();
    assert_eq!(answers.len(), cases().count());
    for ((source, expected), answer) in cases().zip(answers) {
        assert_eq!(answer, expected, "{source}");
    }
}

fn answer(reply: &str) -> String {
    let failures = [
        ("Error: Syntax", "syntax error"),
        ("Error:", "type error"),
        ("Assert_failure", "assertion"),
        ("Match_failure", "missing-case"),
        ("Division_by_zero", "division-by-zero"),
        ("index out of bounds", "index-out-of-bounds"),
        ("\"Array.make\"", "negative-length"),
        ("Exception:", "raise"),
    ];
    match failures.iter().find(|(sign, _)| reply.contains(sign)) {
        Some((_, name)) => (*name).to_owned(),
        None => {
            let (_, value) = reply.rsplit("- : ").next().and_then(|last| last.split_once('=')).expect(reply);
            value.split_whitespace().collect::<Vec<_>>().join(" ")
        }
    }
}
