//! What `verify` may call safe or unsafe, and what it warns of.

use serde_json::{Value, json};

use crate::Folder;

fn verify(text: &str, flags: &str) -> Value {
    Folder::new().with("a.ml", text).run(&format!("verify a.ml --solver none --format json {flags}")).json()
}

#[track_caller]
fn assert_verdicts(flags: &str, cases: &[(&str, &str)]) {
    for (text, verdict) in cases {
        let answer = verify(text, flags);
        assert_eq!(answer["verdict"], *verdict, "{text}: {answer}");
    }
}

#[test]
fn the_top_level_runs_whatever_the_precondition() {
    let cases = [
        (
            "let n = read_int () let a = Array.make n 0 let main (i (*-:{v:Int | 0 <= v && v < n}*)) = ()",
            "unsafe",
        ),
        ("let Some x = None let main (i (*-:{v:Int | false}*)) = ()", "unsafe"),
        ("let main (i (*-:{v:Int | false}*)) = () let _ = 1 / 0", "unsafe"),
        ("let main (u (*-:{v:Unit | unit = unit}*)) = assert (u = ())", "safe"),
    ];
    assert_verdicts("", &cases);
    let wrong_sorts = ["()", "(_, _) as p", "(_, _) | (_, _)"]
        .map(|pattern| format!("let main (i (*-:{{v:Int | false}}*)) = () let ({pattern}) = 1"));
    assert_verdicts("--untyped", &wrong_sorts.each_ref().map(|text| (&**text, "unsafe")));
}

#[test]
fn an_input_on_which_the_precondition_fails_is_no_input() {
    let cases = [
        ("let main (n (*-:{v:Int | 100 mod v = 0}*)) = 7 / n", "safe"),
        ("let main (l (*-:{v:List | List.hd v > 0}*)) = List.tl l", "safe"),
        ("let main a (i (*-:{v:Int | a.(v) > 0}*)) = a.(i)", "safe"),
        ("let ok n = assert (n > 0); true let main (n (*-:{v:Int | ok v}*)) = assert (n > 0)", "safe"),
        ("let ok n = assert (n > 0); true let main (n (*-:{v:Int | ok v}*)) = ok (n - 1)", "unsafe"),
        ("let ok _ n = assert (n > 0); true let p = ok () let main (n (*-:{v:Int | p v}*)) = ()", "unknown"),
    ];
    assert_verdicts("", &cases);
    let folder = Folder::new().with("a.ml", cases[5].0);
    folder.run("run a.ml --input 0").is_refused_for("precondition");
}

#[test]
fn an_input_may_be_an_array_of_the_top_level() {
    let write = "let write b = if Array.length b > 0 then b.(0) <- 1";
    let failing = [
        "let a = Array.make 1 0 let main b = write b; assert (a.(0) = 0)",
        "let make () = [|0; 0|] let a = make () let main (_, b) = write b; assert (a.(0) = 0)",
        "let a = Array.make 1 0 let main l = List.iter write l; assert (a.(0) = 0)",
        "let a = Array.make 1 0 let main o = Option.iter write o; assert (a.(0) = 0)",
        "let a = [|true|] let main b = if Array.length b > 0 then b.(0) <- false; assert a.(0)",
    ];
    let passing = [
        "let main b = let a = Array.make 1 0 in write b; assert (a.(0) = 0)",
        "let a = Array.make 1 0 let main b = write b; assert (a.(0) >= 0)",
        "let a = Array.make 1 0 let main (b : int array) = write [|0|]; assert (a.(0) = 0)",
        "let a = Array.make 1 0 let main b = if Array.length b > 1 then write b; assert (a.(0) = 0)",
        "let a = [|true|] let main b = write b; assert a.(0)",
    ];
    for text in failing.map(|text| format!("{write} {text}")) {
        assert_verdicts("", &[(&text, "unknown")]);
        assert_verdicts("--method liquid", &[(&text, "unknown")]);
    }
    for text in passing {
        assert_verdicts("", &[(&format!("{write} {text}"), "safe")]);
    }
}

#[test]
fn without_types_such_an_array_may_be_given_another_sort() {
    let text = |sort| {
        format!(
            "let a = [|true|] let main (b : {sort} array) = if Array.length b > 0 then b.(0) <- 0; not a.(0)"
        )
    };
    assert_verdicts("--untyped", &[(&text("bool"), "unknown"), (&text("int"), "safe")]);
    let read = "if Array.length b > 0 then b.(0) + 1 else 0";
    let cases = [
        (format!("let a = [|0|] let main (b : int array) = a.(0) <- (); {read}"), "unknown"),
        (format!("let a = [|0|] let main (b : int array) = a.(0) <- 5; {read}"), "safe"),
        (
            format!(
                "let a = [|0|] let main (b : int array) (c : int array) = if Array.length c > 0 then c.(0) <- (); {read}"
            ),
            "unknown",
        ),
    ];
    cases.iter().for_each(|(text, verdict)| assert_verdicts("--untyped", &[(text, verdict)]));
}

#[test]
fn a_witness_fails_under_ocaml() {
    assert_verdicts("", &[("let main x = assert (min x max_int = x)", "unknown")]);
    let answer = verify("let main () = assert (max_int + 1 < 0)", "");
    assert!(answer["reason"].as_str().unwrap().contains("but not on OCaml's"), "{answer}");
}

#[test]
fn a_witness_loses_the_middle_of_a_list() {
    let text = "let rec last = function [] -> 0 | [x] -> x | _ :: l -> last l
                let main l = match l with 17 :: rest -> assert (last rest <> 4) | _ -> ()";
    assert_eq!(verify(text, "")["witness"]["input"], "[17; 4]");
}

#[test]
fn warnings_name_what_a_verdict_leaves_out() {
    let cases: [(&str, &[&str]); 13] = [
        ("let main n = assert (n = n)", &[]),
        ("let mian n = assert (n > 0)", &["no-main", "unreached-assertion"]),
        ("let main n = if n < n then assert (n = 0)", &["unreached-assertion"]),
        ("let f () = assert false let main n = if n < n then f ()", &[]),
        ("let main n = try assert (n > 0) with Assert_failure _ -> ()", &[]),
        (
            "let main n = try if n < n then assert (n > 0) with Assert_failure _ -> ()",
            &["unreached-assertion"],
        ),
        ("let f () = assert false let main () = ()", &["unreached-assertion"]),
        ("let main (n, m) = match (n < n, m) with (true, 0) | (_, 1) -> assert (m = m) | _ -> ()", &[]),
        (
            "let main (n (*-:{v:Int | v > 0}*)) (m (*-:{v:Int | 0 > v && v > n}*)) = ()",
            &["empty-precondition"],
        ),
        ("let main () = assert (max_int + 50 > 0)", &["overflow"]),
        ("let main n = if n >= 0 then assert (n + n >= n)", &["overflow"]),
        ("let main n = if n > 0 then ignore (Random.int n)", &["overflow"]),
        ("let main () = for i = max_int - 1 to max_int do assert (i > 0) done", &[]),
    ];
    for (text, kinds) in cases {
        for method in ["", "--method liquid"] {
            let answer = verify(text, method);
            let found: Vec<_> = answer["warnings"].as_array().unwrap().iter().map(|it| &it["kind"]).collect();
            assert_eq!(found, kinds, "{text} {method}");
        }
        let folder = Folder::new().with("a.ml", text);
        assert_eq!(folder.run("verify a.ml").status, 0, "{text}");
        assert_eq!(folder.run("verify a.ml --strict").status, if kinds.is_empty() { 0 } else { 3 }, "{text}");
    }
    assert_eq!(Folder::new().with("a.ml", "assert false").run("verify a.ml --strict").status, 1);
}

#[test]
fn the_entry_is_named_by_the_flag_or_else_main_or_else_the_attribute() {
    let f = "let f (n (*-:{v:Int | v > 0}*)) = assert (n > 0) let g n = assert (n > 0)";
    assert_verdicts("--entry f", &[(f, "safe")]);
    assert_verdicts("--entry g", &[(f, "unsafe")]);
    let declared = "let g n = assert (n > 0) [@@@assert \"typeof(g) <: int -> unit\"]";
    assert_verdicts("", &[(declared, "unsafe"), (&format!("{declared} let main () = g 1"), "safe")]);
    let folder = Folder::new().with("a.ml", f);
    folder.run("verify a.ml --entry h").is_refused_for("`h` is not defined");
    assert_eq!(folder.run("run a.ml --entry g --input 0").status, 1);
}

#[test]
fn run_names_the_limit_that_stopped_it() {
    let cases = [
        ("let rec f () = f () in f ()", "fuel"),
        ("Array.make 100000000 0", "array-length"),
        ("let rec f n = f (n * n) in f 2", "integer-size"),
        ("Array.make 5000000 0", "result-size"),
    ];
    for (text, limit) in cases {
        let answer = Folder::new().with("a.ml", text).run("run a.ml --fuel 1000000 --format json").json();
        assert_eq!(answer, json!({ "file": "a.ml", "outcome": "out-of-fuel", "limit": limit, "output": "" }));
    }
}

#[test]
fn check_warns_when_no_function_gets_inputs_and_assertions_lie_idle() {
    let folder = Folder::new().with("a.ml", "let mian n = assert (n > 0) let _ = 1 + 2");
    let notes = |flags| {
        folder.run(&format!("check a.ml --layer types --format json {flags}")).json()["notes"].to_string()
    };
    assert!(notes("").contains("no `main`"));
    assert_eq!(notes("--entry mian"), "[]");
}

#[test]
fn a_polymorphic_input_that_may_be_a_top_level_array_of_another_sort_is_refused() {
    for parameters in ["a x", "x a"] {
        let text = format!(
            "let t = [|true|] let main {parameters} = if Array.length a > 0 then a.(0) <- x; assert t.(0)"
        );
        Folder::new().with("a.ml", &text).run("verify a.ml").is_refused_for("'a array");
    }
    assert_verdicts("", &[("let t = [|1|] let main a x = if Array.length a > 0 then a.(0) <- x", "safe")]);
}

#[test]
fn an_entry_that_gets_no_inputs_is_warned_of() {
    for (text, flags) in [("let f n = 10 / n let main = f", "--untyped"), ("let g = 1", "--entry g")] {
        assert_eq!(verify(text, flags)["warnings"][0]["kind"], "no-main", "{text}");
    }
}

#[test]
fn each_warning_has_its_own_place() {
    let answer = verify("let f x = assert x; (* é *) assert x;\n  assert x\nlet main () = ()", "");
    let places = answer["warnings"].as_array().unwrap().iter().map(|it| json!([it["line"], it["column"]]));
    assert_eq!(Value::from_iter(places), json!([[1, 11], [1, 29], [2, 3]]));
}

#[test]
fn a_name_means_its_last_definition_also_in_a_tuple() {
    let types =
        Folder::new().with("a.ml", "let f = 1 let f, g = (2, 3)").run("types a.ml --format json").json();
    assert!(types["types"]["f"].as_str().unwrap().contains('2'), "{types}");
}
