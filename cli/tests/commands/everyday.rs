//! Records, references, exceptions, strings and trees, as the commands show them.

use serde_json::json;

use crate::Folder;

const BANK: &str = "\
type account = { owner : string; mutable balance : int; mutable limit : int }
type point = { x : int; y : int }
type tree = Leaf | Node of tree * int * tree
exception Overdrawn of int
let shift by p = { p with x = p.x + by }
let deposit amount a = a.balance <- a.balance + amount
let left = function Leaf -> Leaf | Node (l, _, _) -> l
let rec insert k = function
  | Leaf -> Node (Leaf, k, Leaf)
  | Node (l, x, r) -> if k < x then Node (insert k l, x, r) else Node (l, x, insert k r)
let take amount p = if amount > p.x then raise (Overdrawn amount) else { p with x = p.x - amount }
let main (n : int) (t : tree) (a : account) =
  deposit n a;
  ignore (shift 1 { x = n; y = 0 }, left (insert n t), a.owner ^ \"!\");
  try (take n { x = 10; y = 0 }).x with Overdrawn k -> k
";

#[test]
fn run_reports_what_was_printed() {
    let source = r#"let main n = Printf.printf "%03d|%s\n" n "é"; if n = 1 then exit 4; assert (n = 0); n"#;
    let folder = Folder::new().with("a.ml", source.replace('é', "\\195\\169"));
    let value = folder.run("run a.ml --input 0 --format json").json();
    assert_eq!((&value["output"], &value["value"]), (&json!("000|é\n"), &json!("0")));
    assert_eq!(folder.run("run a.ml --input 0 --print").stdout, "000|é\n0\n");
    let failed = folder.run("run a.ml --input 2 --format json");
    assert_eq!((failed.status, &failed.json()["output"]), (1, &json!("002|é\n")));
    let left = folder.run("run a.ml --input 1 --format json").json();
    assert_eq!((&left["output"], &left["outcome"]), (&json!("001|é\n"), &json!("value")));
}

#[test]
fn a_script_that_calls_main_prints_what_ocaml_does() {
    let folder = Folder::new()
        .with("unit.ml", "let main () = print_string \"a\"; 7 let _ = main ()")
        .with("int.ml", "let rec main n = if n > 0 then main (n - 1) else print_int n let () = main 3")
        .with("guard.ml", "let () = match ref 3 with _ when (print_int 1; false) -> () | { contents } -> print_int contents");
    assert_eq!(folder.run("run unit.ml --print").stdout, "a\n7\n");
    assert_eq!(folder.run("run int.ml --format json").json()["output"], "0");
    assert_eq!(folder.run("run int.ml --input 1 --format json").json()["output"], "00");
    assert_eq!(folder.run("run guard.ml --format json").json()["output"], "13");
}

#[test]
fn an_entry_behind_a_signature_keeps_its_precondition() {
    let source =
        "module M : sig val f : int -> int end = struct let f (n (*-:{v:Int | v > 0}*)) = 10 / n end";
    let folder = Folder::new().with("a.ml", source);
    folder.run("run a.ml --entry M.f --input 0").is_refused_for("precondition");
    assert_eq!(folder.run("verify a.ml --entry M.f").status, 0);
}

#[test]
fn a_string_whose_bytes_depend_on_the_encoding_is_refused() {
    let folder = Folder::new()
        .with("utf8.ml", "let main () = String.length \"é\"")
        .with("latin.ml", b"let main () = String.length \"\xe9\"")
        .with("unread.ml", b"let main () = if false then failwith \"\xe9\" else 1");
    assert_eq!(folder.run("run utf8.ml").stdout, "2\n");
    folder.run("run latin.ml").is_refused_for("latin.ml:1:29");
    assert_eq!(folder.run("run unread.ml").stdout, "1\n");
}

#[test]
fn inputs_are_written_as_results_are() {
    let source = "type t = L | N of t * char\ntype r = { mutable s : string; k : t }
        let main (a : r) (b : int ref) = a.s <- a.s ^ \"!\"; incr b; (a, b)";
    let folder = Folder::new().with("a.ml", source);
    let ran = folder.run(r#"run a.ml --input "{k = N (L, '\n'); s = \"a\"} {contents = 1}""#);
    assert_eq!(ran.stdout, "({s = \"a!\"; k = N (L, '\\n')}, {contents = 2})\n");
    folder.run(r#"run a.ml --input "{k = L} {contents = 1}""#).is_refused_for("expected `{s = _; k = _}`");
}

#[test]
fn types_speak_of_the_source() {
    let shown = Folder::new().with("a.ml", BANK).run("types a.ml --format json").json();
    assert_eq!(shown["raises"], json!({ "take": ["Overdrawn"] }));
    let expected = [("shift", "v = p.x + 1"), ("insert", "size v = size"), ("take", "raises [Overdrawn of")];
    for (name, part) in expected {
        assert!(shown["types"][name].as_str().unwrap().contains(part), "{shown}");
    }
}

#[test]
fn frame_names_fields_and_constructors() {
    let shown = Folder::new().with("a.ml", BANK).run("frame a.ml --format json").json();
    assert_eq!(shown["unchanged"]["deposit"], json!(["a.limit"]));
    assert_eq!(shown["equalities"]["shift"], json!(["result.y = p.y"]));
    assert_eq!(shown["equalities"]["take"], json!(["result.y = p.y"]));
    assert_eq!(shown["equalities"]["left"], json!(["result = #1@Node.1"]));
    assert_eq!(shown["equalities"]["insert"], json!([]));
}

#[test]
fn flow_shows_no_function_of_the_encoding() {
    let shown = Folder::new().with("a.ml", BANK).run("flow a.ml");
    assert!(shown.stdout.contains("-> take at 11:5") && !shown.stdout.contains("uncaught"), "{shown:?}");
}
