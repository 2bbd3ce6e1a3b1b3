use std::time::Instant;

use plumbline_abstract::domain::named;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::{Exhausted, Scoping};

use super::{program, settings};

fn signatures(text: &str) -> Vec<String> {
    let program = program(text);
    let settings = settings(|settings| settings.scoping = Some(Scoping::Lexical));
    let analysis = layers::types(&program, named("polyhedra").unwrap(), &settings, None).unwrap();
    program
        .definitions()
        .iter()
        .map(|&name| format!("{} : {}", program.name(name), analysis.signature(name)))
        .collect()
}

#[test]
fn fib_is_increasing_and_positive() {
    assert_eq!(
        signatures(include_str!("../../../examples/fib.ml"))[0],
        "fib : x:{v:int | 0 <= v} -> {v:int | x <= v && 1 <= v}"
    );
    let any_input = signatures(
        "let rec fib x = if x >= 2 then fib (x - 1) + fib (x - 2) else 1  let main n = assert (n <= fib n)",
    );
    assert_eq!(any_input[0], "fib : x:int -> {v:int | x <= v && 1 <= v}");
}

#[test]
fn each_kind_of_value_reads_as_a_type() {
    let text = "let limit = 10
        let positive x = x > 0
        let rec upto n = if n <= 0 then [] else n :: upto (n - 1)
        let apply f x = f x
        let order (a, b) = if a < b then (a, b) else (b, a)
        let find x = if x > 0 then Some x else None
        let unused x = x
        let main n = ignore (positive n, upto n, apply (fun y -> y + limit) n, order (n, read_int ()), find n)";
    let expected = [
        "limit : {v:int | v = 10}",
        "positive : x:int -> {v:bool | if v then 1 <= x else x <= 0}",
        "upto : n:int -> {v:{v:int | v <= n && 1 <= v} list | n <= len v}",
        "apply : (c:int -> {v:int | v = c + 10}) -> x:int -> {v:int | v = x + 10}",
        "order : (a:int * b:int) -> (c:{v:int | v <= a && v <= b} * d:{v:int | v = a + b - c})",
        "find : x:int -> [None when x <= 0 | Some of {v:int | v = x} when 1 <= x]",
        "unused : 'a -> 'a (* never called *)",
        "main : n:int -> unit",
    ];
    assert_eq!(signatures(text), expected);
}

#[test]
fn a_hidden_variable_has_a_number() {
    for (text, expected) in [
        ("let v = read_int () let f x = x + v", "f : x:int -> {v:int | v = v'1 + x}"),
        ("let v = read_int () let v'1 = 0 let f x = x + v", "f : x:int -> {v:int | v = v''1 + x}"),
        ("let n = read_int () let g x = x + n let f n = g n", "f : n:int -> {v:int | v = n'1 + n}"),
        ("let n = read_int () let g x = n let f n = g 0", "f : n:int -> {v:int | v = n'1}"),
        (
            "let n = read_int () let g x = x + n let n = read_int () let f x = g x - n",
            "f : x:int -> {v:int | v = n'1 + x - n}",
        ),
        ("let n = read_int () let f x = x + n let n = 0", "f : x:int -> {v:int | v = n'1 + x}"),
        (
            "let p = (read_int (), 0) let g () = match p with (x, _) -> x let f x = x + g ()",
            "f : x:int -> {v:int | v = p.1 + x}",
        ),
    ] {
        let all = signatures(&format!("{text} let _ = f (read_int ())"));
        assert!(all.iter().any(|signature| signature == expected), "{all:#?}");
    }
}

#[test]
fn a_type_binds_no_name_twice() {
    let text = "let f x = let y = x in fun x -> x - y let _ = f (read_int ()) (read_int ())";
    assert!(!signatures(text)[0].contains("x - x"), "{:?}", signatures(text));
    let text = "let f v = v + 1 let _ = f (read_int ())";
    assert_eq!(signatures(text)[0], "f : a:int -> {v:int | v = a + 1}");
}

#[test]
fn an_alarm_names_variables_as_the_source_does_there() {
    let explained = |text: &str| {
        let program = program(text);
        let analysis = layers::types(&program, named("polyhedra").unwrap(), &settings(|_| {}), None).unwrap();
        analysis.explain(analysis.alarms().next().unwrap())
    };
    assert_eq!(
        explained("let main n = let f () = n in let n = n + 1 in assert (n * f () < 0)"),
        "n'1 = n - 1"
    );
    let text = "type t = A of int | B of int let main t = match t with A x -> () | B y -> assert (y > 0)";
    assert_eq!(explained(text), "t = 1 && y <= 0");
}

#[test]
fn printing_stops_at_the_deadline() {
    let program = program("let f x = x + 1 let y = f 1");
    let analysis = layers::types(&program, named("polyhedra").unwrap(), &settings(|_| {}), None).unwrap();
    assert_eq!(analysis.signatures(program.definitions(), None).unwrap().len(), 2);
    assert_eq!(analysis.signatures(program.definitions(), Some(Instant::now())), Err(Exhausted::Time));
}
