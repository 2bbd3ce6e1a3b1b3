use plumbline_abstract::domain::named;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::Scoping;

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
