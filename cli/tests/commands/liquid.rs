//! `verify` with liquid types and a solver, and `export`.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::Folder;

const SUM: &str = include_str!("../../../examples/liquid/sum.ml");
const TANGENT: &str = include_str!("../../../examples/liquid/tangent.ml");
const INC: &str = include_str!("../../../examples/liquid/inc.ml");
const NEEDLE: &str = include_str!("../../../examples/liquid/needle.ml");

#[test]
fn only_refinement_needs_a_solver() {
    let folder = Folder::new().with("sum.ml", SUM);
    let without_z3 =
        |flags: &str| folder.command(&format!("verify sum.ml {flags}")).env("PATH", "").output().unwrap();
    for flags in ["", "--method liquid", "--domain predicates"] {
        assert_eq!(without_z3(flags).status.code(), Some(0), "{flags}");
    }
    let refused = without_z3("--method cegar");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains("apt install z3"));
    folder.run("verify sum.ml --solver ./absent").is_refused_for("`./absent` was not found");
}

#[test]
fn a_bad_qualifier_is_refused_with_its_place() {
    let folder = Folder::new().with("sum.ml", SUM).with("q", "0 <= v\nv <= )");
    folder.run("verify sum.ml --method liquid --qualifiers q").is_refused_for("line 2, column 6");
}

#[test]
#[ignore = "needs z3"]
fn a_witness_of_refinement_replays() {
    let folder = Folder::new().with("needle.ml", NEEDLE);
    let answer = folder.run("verify needle.ml --method cegar --format json").json();
    assert_eq!(answer["witness"]["input"], "123456");
    assert_eq!(folder.run("run needle.ml --input 123456").status, 1);
}

#[test]
#[ignore = "needs z3"]
fn the_default_hands_qualifiers_to_the_type_layer() {
    let folder = Folder::new().with("tangent.ml", TANGENT);
    let answer = folder.run("verify tangent.ml --timeout 600 --format json").json();
    assert_eq!(answer["verdict"], "safe");
    let found = answer["refinement"]["qualifiers"].as_array().unwrap().iter();
    let folder =
        folder.with("found", found.map(|it| format!("{}\n", it.as_str().unwrap())).collect::<String>());
    let again = format!("verify tangent.ml --timeout 600 {}", answer["configuration"].as_str().unwrap());
    assert_eq!(folder.run(&again).status, 3);
    assert_eq!(folder.run(&format!("{again} --qualifiers found")).status, 0);
}

#[test]
#[ignore = "needs z3"]
fn exported_clauses_are_satisfiable_only_for_a_safe_program() {
    let folder = Folder::new().with("sum.ml", SUM).with("needle.ml", NEEDLE);
    let templates = ["recursive", "per-call", "per-definition"];
    for flags in templates
        .iter()
        .flat_map(|it| ["chc", "chc-comp"].map(|to| format!("--format {to} --templates {it}")))
    {
        for (file, expected) in [("sum.ml", "sat\n"), ("needle.ml", "unsat\n")] {
            let clauses = folder.run(&format!("export {file} {flags}")).stdout;
            let mut z3 =
                Command::new("z3").arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
            z3.stdin.take().unwrap().write_all(clauses.as_bytes()).unwrap();
            assert_eq!(
                String::from_utf8_lossy(&z3.wait_with_output().unwrap().stdout),
                expected,
                "{clauses}"
            );
        }
    }
}

/// Whether the last clause alone is a query, and each predicate has distinct variables and precedes all constraints.
fn follows_chc_comp(script: &str) -> bool {
    let clauses = Vec::from_iter(script.lines().filter(|line| line.starts_with("(assert")));
    let is_query = |clause: &&str| clause.ends_with(" false)))");
    let is_plain = |clause: &&str| {
        let (_, implication) = clause.split_once("(=> ").unwrap();
        let mut rest = implication.strip_prefix("(and ").unwrap_or(implication);
        while rest.starts_with("(k") {
            rest = rest.split_once(") ").unwrap().1;
        }
        let has_variables = |application: &str| {
            let arguments = Vec::from_iter(application.split(')').next().unwrap().split(' ').skip(1));
            (0..).zip(&arguments).all(|(index, it)| it.starts_with('x') && !arguments[..index].contains(it))
        };
        rest.matches("(k").count() <= 1 && implication.split("(k").skip(1).all(has_variables)
    };
    clauses.iter().position(is_query) == Some(clauses.len() - 1) && clauses.iter().all(is_plain)
}

#[test]
fn the_competitions_grammar_is_followed_on_request() {
    let twice = "let rec f x = if x > 0 then f (x - 1) + f (x - 2) else 1
        let main n = assert (f n > 0); assert (f 3 > 0)";
    for program in [SUM, NEEDLE, twice, "let main () = ()"] {
        let folder = Folder::new().with("a.ml", program);
        let script = folder.run("export a.ml --format chc-comp").stdout;
        assert!(follows_chc_comp(&script), "{script}");
    }
    assert!(!follows_chc_comp(&Folder::new().with("a.ml", SUM).run("export a.ml --format chc").stdout));
}

#[test]
fn the_steps_go_as_far_as_they_can_without_a_solver() {
    let folder = Folder::new().with("sum.ml", SUM);
    let output = folder.command("export sum.ml --format steps").env("PATH", "").output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && text.contains(" is used by "), "{text}");
    assert!(text.contains("4. interpolants:\n  the SMT solver `z3` was not found"), "{text}");
}

#[test]
#[ignore = "needs z3"]
fn the_steps_end_in_interpolants_unless_the_program_fails() {
    let folder = Folder::new().with("inc.ml", INC).with("bad.ml", INC.replace("c > 0", "c > 7"));
    let last_step = |file: &str| {
        let text = folder.run(&format!("export {file} --format steps --templates per-call")).stdout;
        text.split_once("4. interpolants:\n").unwrap().1.to_owned()
    };
    let interpolants = last_step("inc.ml");
    assert!(interpolants.lines().count() == 8 && interpolants.contains(" <= v"), "{interpolants}");
    assert_eq!(last_step("bad.ml"), "  none, since the trace formula is satisfiable\n");
}

#[test]
#[cfg(unix)]
#[ignore = "needs z3"]
fn a_z3_that_cannot_be_run_does_not_hide_the_real_one() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new()
        .with("a.ml", "let main x = assert (x + 1 > x)")
        .with("plain/z3", "")
        .with("broken/z3", "#!/no/such/shell\n");
    std::fs::set_permissions(folder.path("broken/z3"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("plain:broken:{}", std::env::var("PATH").unwrap());
    let output = folder.command("verify a.ml --method cegar").env("PATH", path).output().unwrap();
    assert_eq!(output.status.code(), Some(0), "{output:?}");
}
