//! The outside oracle: the front end and the operational machine agree with real OCaml.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::process::Command;

use plumbline_proptests::analyzer::run_within_63_bits;
use plumbline_proptests::generate::{Case, Settings};
use plumbline_semantics::operational::Outcome;
use plumbline_semantics::program::FailureKind;
use plumbline_semantics::source::position;

use crate::{cases, loaded, written};

const BATCH: usize = 250;

/// Draws come from a list, as in a `Stimulus`. `report` prints one line for each run.
const PRELUDE: &str = r#"
let draws = ref []
let read_int () = match !draws with [] -> 0 | draw :: rest -> draws := rest; draw
module Random = struct
  let int bound =
    if bound < 0 then invalid_arg "Random.int"
    else if bound = 0 then read_int ()
    else let draw = read_int () mod bound in if draw < 0 then draw + bound else draw
  let bool () = read_int () land 1 = 1
end
let report given run =
  draws := given;
  print_endline (match run () with
    | true -> "value"
    | false -> "another value"
    | exception Assert_failure (_, line, _) -> "assertion " ^ string_of_int line
    | exception Match_failure (_, line, _) -> "missing-case " ^ string_of_int line
    | exception Division_by_zero -> "division-by-zero"
    | exception Invalid_argument "index out of bounds" -> "index-out-of-bounds"
    | exception Invalid_argument ("Array.make" | "Array.init") -> "negative-length"
    | exception _ -> "raise")
;;
"#;

/// A run, and the line that OCaml should print for it.
struct Expectation {
    line: String,
    description: String,
}

/// Adds the runs of `case` that end within 63 bits to the script.
fn add(case: &Case, script: &mut String, expected: &mut Vec<Expectation>) {
    let program = loaded(case);
    let (mut checks, mut reports) = (String::new(), String::new());
    for (run, stimulus) in case.stimuli.iter().enumerate() {
        let inputs = stimulus.show_inputs(&program);
        let call = if inputs.is_empty() { "()".to_owned() } else { format!("main {inputs}") };
        let (line, check) = match run_within_63_bits(&program, stimulus, 100_000) {
            None | Some(Outcome::Rejected | Outcome::OutOfFuel) => continue,
            Some(Outcome::Value(value)) => ("value".to_owned(), format!("{call} = {}", value.show(&program))),
            Some(Outcome::Failure(failure)) => {
                let mut line = failure.kind.name().to_owned();
                if matches!(failure.kind, FailureKind::Assertion | FailureKind::MissingCase) {
                    write!(line, " {}", position(&case.text, program.span(failure.label).start).line)
                        .unwrap();
                }
                (line, format!("ignore ({call}); false"))
            }
        };
        let draws = stimulus.show_draws();
        writeln!(checks, "| {run} -> {check}").unwrap();
        writeln!(reports, "report [{}] (fun () -> program {run});", draws.replace(' ', "; ")).unwrap();
        expected
            .push(Expectation { line, description: format!("{}run: {check}\ndraws: {draws}", case.text) });
    }
    // The top level runs again for each stimulus, and its lines are numbered from 1.
    write!(
        script,
        "let program run = let module M = struct\n# 1 \"program\"\n{}\n\
         let verdict = match run with {checks} | _ -> false end in M.verdict in {reports} ();;\n",
        case.text
    )
    .unwrap();
}

/// Compares the runs of a batch, and counts them by how they end.
fn compare(batch: &[Case], endings: &mut BTreeMap<String, usize>) -> Vec<String> {
    let (mut script, mut expected) = (PRELUDE.to_owned(), Vec::new());
    for case in batch {
        let before = expected.len();
        add(case, &mut script, &mut expected);
        *endings.entry("programs".to_owned()).or_default() += usize::from(expected.len() > before);
    }
    let file = tempfile::Builder::new().prefix("oracle").suffix(".ml").tempfile().unwrap();
    std::fs::write(file.path(), script).unwrap();
    let output = Command::new("ocaml").args(["-w", "-a"]).arg(file.path()).output().expect("`ocaml` runs");
    let (printed, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    if !output.status.success() {
        let next = expected.get(printed.lines().count()).map_or("", |run| &run.description);
        return vec![format!("OCaml stopped: {errors}\nat or before:\n{next}")];
    }
    assert_eq!(printed.lines().count(), expected.len());
    let runs = expected.iter().zip(printed.lines()).filter_map(|(ours, theirs)| {
        *endings.entry(ours.line.split(' ').next()?.to_owned()).or_default() += 1;
        (ours.line != theirs).then(|| format!("{}\nours: {}\nOCaml: {theirs}", ours.description, ours.line))
    });
    runs.collect()
}

fn assert_agreement(cases: impl Iterator<Item = Case>) -> BTreeMap<String, usize> {
    let (mut cases, mut endings, mut disagreements) = (cases.peekable(), BTreeMap::new(), Vec::new());
    while cases.peek().is_some() {
        disagreements.extend(compare(&cases.by_ref().take(BATCH).collect::<Vec<_>>(), &mut endings));
    }
    disagreements.sort_by_key(String::len);
    let shortest = disagreements[..disagreements.len().min(5)].join("\n\n");
    assert!(disagreements.is_empty(), "{} runs disagree. The shortest:\n\n{shortest}", disagreements.len());
    endings
}

#[test]
#[ignore = "needs ocaml"]
fn generated_programs_run_as_in_ocaml() {
    let endings = assert_agreement(cases(2_000, Settings::default()));
    println!("{endings:?}");
    let kinds =
        ["assertion", "division-by-zero", "index-out-of-bounds", "missing-case", "negative-length", "raise"];
    for ending in kinds.into_iter().chain(["value"]) {
        assert!(endings.contains_key(ending), "no run ended with {ending}");
    }
}

#[test]
#[ignore = "needs ocaml"]
fn corners_run_as_in_ocaml() {
    let programs = include_str!("corners.ml").split("\n\n").skip(1);
    let endings = assert_agreement(programs.clone().map(|text| written(text, 12)));
    assert_eq!(endings["programs"], programs.count());
}
