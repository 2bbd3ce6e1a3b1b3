//! `run` and `check`.

use plumbline_proptests::campaign::{Finding, Run};
use serde_json::json;

use crate::Folder;

const POSITIVE: &str = "let main (n:int(*-:{v:Int | v > 0}*)) = n + 1";
const DIVERGES: &str = "let rec up n = up (n + 1)\nlet main (n:int) : int = up n";

#[test]
fn run_has_three_outcomes() {
    let folder = Folder::new().with("a.ml", "let main x y = (x / y, [read_int ()])").with("b.ml", DIVERGES);
    let value = folder.run("run a.ml --input '(-7) 2' --draws '-3 1' --format json");
    assert_eq!(
        (value.status, value.json()),
        (0, json!({ "file": "a.ml", "outcome": "value", "value": "(-3, [-3])", "output": "" }))
    );
    let failure = folder.run("run a.ml --input '1 0' --format json");
    assert_eq!((failure.status, &failure.json()["failure"]["kind"]), (1, &json!("division-by-zero")));
    let endless = folder.run("run b.ml --input 0 --fuel 999 --format json");
    assert_eq!((endless.status, &endless.json()["outcome"]), (3, &json!("out-of-fuel")));
}

#[test]
fn run_wraps_on_request() {
    let folder = Folder::new().with("a.ml", "let main n = print_int (n + n); n + 1");
    let run = |flags: &str| folder.run(&format!("run a.ml --print {flags}"));
    assert_eq!(run("--input 4611686018427387903").stdout, "9223372036854775806\n4611686018427387904\n");
    assert_eq!(run("--input 4611686018427387903 --integers ocaml").stdout, "-2\n-4611686018427387904\n");
    run("--input 4611686018427387904 --integers ocaml").is_refused_for("63-bit");
    let caught = "let main n = try Random.int n with Invalid_argument _ -> -1";
    let drawn = |flags| folder.run_with_input(&format!("run - --input 1073741824 {flags}"), caught).stdout;
    assert_eq!((drawn(""), drawn("--integers ocaml")), ("0\n".to_owned(), "-1\n".to_owned()));
    run("--input 0 --integers ocaml --map").is_refused_for("--map");
}

#[test]
fn bad_inputs_are_refused() {
    let folder = Folder::new().with("a.ml", POSITIVE).with("b.ml", "let main () = 7");
    folder.run("run a.ml").is_refused_for("--input 'n'");
    folder.run("run a.ml --input true").is_refused_for("in the input `true`");
    folder.run("run a.ml --input 1 --draws x").is_refused_for("the draw `x`");
    folder.run("run a.ml --input 0").is_refused_for("precondition");
    folder.run("check a.ml --input 1 --input 0").is_refused_for("precondition");
    assert_eq!(folder.run("run b.ml").stdout, "7\n");
}

#[test]
fn the_language_flags_reach_the_front_end() {
    let folder = Folder::new().with("a.ml", "let main () = read_int () - read_int ()");
    assert_eq!(folder.run("run a.ml --draws '5 1'").stdout, "-4\n");
    assert_eq!(folder.run("run a.ml --draws '5 1' --order papers").stdout, "4\n");
    let folder = folder.with("b.ml", "let main () = (fun x -> x x) (fun y -> 1)");
    assert_eq!((folder.run("run b.ml").status, folder.run("run b.ml --untyped").status), (2, 0));
}

fn layers(line: &serde_json::Value) -> String {
    line["layers"].as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ")
}

#[test]
fn layers_are_chosen_by_name() {
    let folder = Folder::new().with("a.ml", POSITIVE);
    let chosen =
        |flags: &str| layers(&folder.run(&format!("check a.ml --input 1 --format json {flags}")).json());
    assert_eq!(chosen("--layer types,stable --layer dataflow"), "dataflow stable types");
    assert_eq!(chosen(""), "collapsed correlations dataflow flows pointwise relational stable surface types");
    assert!(chosen("--layer all").contains("liquid"));
}

#[test]
fn surface_is_left_out_where_it_cannot_decide_unless_it_is_named() {
    let cases = [
        ("type a = X | Y type b = Y | Z let main x = x + 1", "--untyped"),
        ("type a = X | Y type b = Y | X let main (x:int) = if X < Y then x else 0", ""),
    ];
    for (text, flags) in cases {
        let check = |more| Folder::new().with("a.ml", text).run(&format!("check a.ml {flags} {more}"));
        let ran = check("--strict");
        assert!(ran.status == 0 && ran.stdout.contains("note: the layer surface is left out"), "{ran:?}");
        let line = check("--layer all --no-solver --format json").json();
        assert!(line["layers"]["surface"].is_null(), "{line}");
        assert_eq!(line["left_out"], json!({ "surface": "two types have constructors of one name" }));
        assert_eq!(check("--layer types,surface").status, 3);
    }
    let ran = Folder::new().with("a.ml", POSITIVE).run("check a.ml --input 1 --fuel 1 --format json");
    assert_eq!((ran.status, &ran.json()["layers"]["surface"]["result"]), (3, &json!("inconclusive")));
}

fn finding(replay: &str) -> String {
    let mut finding = Finding::new("types", "let main x = (fun f -> f f) (fun _ -> x + 1)", "wrong", replay);
    finding.runs = ["3", "4"].map(|input| Run { input: input.to_owned(), draws: String::new() }).into();
    finding.to_source()
}

#[test]
fn a_finding_is_checked_with_its_own_runs_and_flags() {
    let folder = Folder::new().with("found/a.ml", finding("plumbline check {} --layer types --untyped"));
    let line = folder.run("check found --format json").json();
    assert_eq!((layers(&line).as_str(), &line["runs"]), ("types", &json!(2)));
    let line = folder.run("check found --layer dataflow --input 1 --format json").json();
    assert_eq!((layers(&line).as_str(), &line["runs"]), ("dataflow", &json!(1)));
}

#[test]
fn a_finding_of_another_tool_is_neither_executed_nor_called_sound() {
    let folder = Folder::new()
        .with("a.ml", finding("touch touched"))
        .with("b.ml", finding("plumbline check {} --domain mine"));
    folder.run("check a.ml").is_refused_for("cannot replay");
    folder.run("check b.ml").is_refused_for("unknown domain `mine`");
    assert!(!folder.path("touched").exists());
    assert_eq!(layers(&folder.run("check a.ml --layer types --untyped --format json").json()), "types");
}

#[test]
fn the_layer_ocaml_says_so_if_ocaml_is_missing() {
    let folder = Folder::new().with("a.ml", POSITIVE);
    for command in ["check a.ml --layer ocaml", "fuzz --layer ocaml --programs 1", "mutants --layer ocaml"] {
        let output = folder.command(command).env("PATH", "").output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{command}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("needs the program `ocaml`"), "{output:?}");
    }
}
