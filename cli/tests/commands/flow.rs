//! `flow`. The manual's pages show its text.

use std::process::Command;

use serde_json::json;

use crate::Folder;

fn examples() -> Folder {
    Folder::new()
        .with("p1.ml", include_str!("../../../examples/flows/p1.ml"))
        .with("p2.ml", include_str!("../../../examples/flows/p2.ml"))
        .with("handlers.ml", include_str!("../../../examples/flows/handlers.ml"))
}

#[test]
fn the_papers_programs_get_the_papers_verdicts() {
    let folder = examples();
    for (policy, p1, p2) in
        [("0cfa", false, false), ("1cfa", true, false), ("2cfa", true, false), ("cpa", true, true)]
    {
        for flags in ["", "--untyped", "--order papers"] {
            let ran = folder.run(&format!("flow p1.ml p2.ml --policy {policy} --format json {flags}"));
            let verdicts: Vec<_> =
                ran.lines().iter().map(|line| json!([line["valid"], line["safe"]])).collect();
            assert_eq!((ran.status, json!(verdicts)), (i32::from(!p2), json!([[true, p1], [true, p2]])));
        }
    }
}

#[test]
fn json_has_the_calls_the_alarms_and_the_types() {
    let folder = examples();
    let handlers = folder.run("flow handlers.ml --types --format json").json();
    assert_eq!(handlers["never_called"], json!([{ "name": "square", "line": 5, "column": 5 }]));
    assert_eq!(handlers["calls"][1]["text"], "step value");
    assert_eq!(handlers["calls"][1]["functions"].as_array().unwrap().len(), 2);
    assert!(
        handlers["typed"] == true && handlers["types"]["none"].as_str().unwrap().contains("does not apply")
    );

    let p2 = folder.run("flow p2.ml --types --format json").json();
    assert_eq!(
        (&p2["typed"], &p2["alarms"][0]["line"], &p2["alarms"][0]["column"]),
        (&json!(false), &json!(3), &json!(11))
    );
    let p1 = folder.run("flow p1.ml --types --format json").json();
    assert_eq!(p1["types"]["where"], json!([["t1", "λx[{2} int -> int]"]]));
}

#[test]
fn a_spent_budget_is_neither_safe_nor_unsafe() {
    let ran = examples().run("flow p1.ml --budget 5 --format json");
    assert!(
        ran.status == 3 && ran.json()["safe"].is_null() && ran.stdout.contains("budget of 5 steps"),
        "{ran:?}"
    );
}

#[test]
fn bad_input_is_refused() {
    let folder = examples().with("unbound.ml", "let main n = m");
    folder.run("flow unbound.ml").is_refused_for("unbound.ml:1:14");
    folder.run("flow p1.ml --policy kcfa").is_refused_for("is not a policy");
    folder.run("flow p1.ml --types --format dot").is_refused_for("cannot be drawn");
}

const MARKUP: &str = r#"let f s = 1 let main n = f (* </td> \N *) "&lt;""#;

#[test]
fn markup_in_the_source_is_escaped_in_a_graph() {
    let graph = Folder::new().with("a.ml", MARKUP).run("flow a.ml --format dot").stdout;
    assert!(graph.contains(r"f (* &lt;/td&gt; \\N *) &quot;&amp;lt;&quot;"), "{graph}");
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_the_source_as_it_is_written() {
    let folder = Folder::new().with("a.ml", MARKUP);
    let graph = folder.run("flow a.ml --format dot").stdout;
    let folder = folder.with("a.dot", graph);
    let drawn = Command::new("dot").arg("-Tsvg").arg(folder.path("a.dot")).output().unwrap();
    assert!(drawn.status.success() && drawn.stderr.is_empty());
    assert!(
        String::from_utf8(drawn.stdout).unwrap().contains(r"f (* &lt;/td&gt; \N *) &quot;&amp;lt;&quot;")
    );
}
