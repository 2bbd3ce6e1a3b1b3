//! Outside analyzers, played by small shell scripts.

use std::time::Duration;

use plumbline_proptests::analyzer::{Analyzer, Answer, Error, LAYER};
use plumbline_proptests::campaign::Target;
use plumbline_proptests::generate::{Feature, Features};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::FailureKind;

use crate::loaded;

fn script(text: &str) -> Analyzer {
    Analyzer::new(&format!("sh -c '{text}' sh {{}}"), "^safe$").unwrap()
}

#[test]
fn each_program_has_commented_inputs_and_one_assertion_that_its_runs_break() {
    let analyzer = script("true");
    for seed in 0..60 {
        let case = analyzer.refuted_case(seed).unwrap();
        let program = loaded(&case);
        assert_eq!(case.text.matches("assert").count(), 1, "{}", case.text);
        assert_eq!(case.text.matches("(*-:{v:Int | ").count(), program.inputs().len(), "{}", case.text);
        for stimulus in &case.stimuli {
            let outcome = run(&program, stimulus, 10_000);
            assert!(matches!(outcome, Outcome::Failure(failure) if failure.kind == FailureKind::Assertion));
        }
    }
}

#[test]
fn answers_are_told_apart() {
    let answer = |analyzer: Analyzer| analyzer.ask("let x = 1").unwrap();
    assert_eq!(answer(script("echo checking; echo safe >&2; exit 4")), Answer::Safe("safe".to_owned()));
    assert_eq!(answer(script("echo unsafe")), Answer::Alarm);
    assert_eq!(answer(script("echo unsafe; exit 1")), Answer::Refused);
    assert_eq!(answer(script("echo unsafe; exit 1").with_alarm_if("unsafe").unwrap()), Answer::Alarm);
    assert_eq!(answer(script("echo syntax error").with_alarm_if("unsafe").unwrap()), Answer::Refused);
    assert_eq!(answer(Analyzer::new("cat {}", "x = ").unwrap()), Answer::Safe("let x = 1".to_owned()));
}

#[test]
fn refusals_and_time_outs_are_counted_apart() {
    let mut slow = script("sleep 30");
    slow.timeout = Duration::from_millis(30);
    for (analyzer, reason) in [(script("exit 2"), "refused"), (slow, "timed out")] {
        let trial = analyzer.trial(0);
        assert_eq!((trial.tally.conclusive, trial.finding), (0, None));
        assert_eq!(trial.tally.layers[LAYER].inconclusive, [(reason.to_owned(), 1)].into());
    }
    let trial = script("echo unknown").trial(0);
    assert_eq!((trial.tally.conclusive, trial.tally.layers[LAYER].sound, trial.finding), (1, 1, None));
}

#[test]
fn a_time_out_ends_the_children_of_the_analyzer() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("mark");
    let mut analyzer = script(&format!("(sleep 1; touch \"{}\") & wait", mark.display()));
    analyzer.timeout = Duration::from_millis(50);
    assert_eq!(analyzer.ask("").unwrap(), Answer::TimedOut);
    std::thread::sleep(Duration::from_millis(1_300));
    assert!(!mark.exists());
}

#[test]
fn an_analyzer_that_calls_everything_safe_is_shown_the_smallest_program() {
    let finding = script("echo safe").trial(0).finding.unwrap();
    assert_eq!(finding.program, "let main (x : int (*-:{v:Int | true}*)) = assert false\n");
    assert_eq!(finding.runs[0].input, "0");
}

/// An analyzer that refuses the programs in which this pattern occurs.
fn refusing(pattern: &str) -> Analyzer {
    script(&format!("grep -qE \"{pattern}\" \"$1\" && exit 2; echo unknown"))
}

#[test]
fn the_features_that_an_analyzer_refuses_are_found() {
    let unread = |pattern| {
        let read = refusing(pattern).read_features().unwrap();
        Vec::from_iter(Features::ALL.iter().filter(|&feature| !read.contains(feature)))
    };
    assert_eq!(unread("no such text"), []);
    assert_eq!(unread("Some|for .* do| / "), [Feature::Divide, Feature::Options, Feature::Loops]);
    // No small program has these, but the generated ones do.
    assert_eq!(unread("let rec f[0-9]|let rec [a-z]+[0-9]"), [Feature::Recursion]);
    // It refuses everything, so nothing is to blame.
    assert_eq!(unread("main"), []);
}

#[test]
fn after_the_probe_few_programs_are_refused() {
    let mut analyzer =
        refusing("Some|None|type |for .* do|function|when|Random|read_int|[|]>|@@|abs|min|max|List.[a-km-z]");
    let refused =
        |analyzer: &Analyzer| (100..160).filter(|&seed| analyzer.trial(seed).tally.conclusive == 0).count();
    let before = refused(&analyzer);
    analyzer.features = analyzer.read_features().unwrap();
    assert!(before >= 15 && refused(&analyzer) <= 3, "{before}, then {}", refused(&analyzer));
}

#[test]
fn a_few_runs_of_the_analyzer_take_the_dead_code_away() {
    let folder = tempfile::tempdir().unwrap();
    // It answers only so often, as if the campaign's time were then up.
    let nodes = |answers: usize, seed| {
        let calls = folder.path().join(format!("{answers}-{seed}")).display().to_string();
        let mut analyzer =
            script(&format!("echo >> \"{calls}\"; [ $(wc -l < \"{calls}\") -le {answers} ] && echo safe"));
        analyzer.timeout = Duration::from_secs(60);
        crate::written(&analyzer.trial(seed).finding.unwrap().program, 0).nodes()
    };
    let [whole, pruned] = [1, 2].map(|answers| (0..6).map(|seed| nodes(answers, seed)).sum::<usize>());
    assert!(3 * pruned < 2 * whole, "{pruned} of {whole}");
}

#[test]
fn a_bad_command_is_an_error() {
    assert!(matches!(Analyzer::new("tool", "safe"), Err(Error::NoFile)));
    assert!(matches!(Analyzer::new("", "safe"), Err(Error::NoFile)));
    assert!(matches!(Analyzer::new("tool '{}", "safe"), Err(Error::OpenQuote)));
    assert!(matches!(Analyzer::new("sh -c 'tool {}'", "safe"), Err(Error::FileInScript)));
    assert!(matches!(Analyzer::new("tool {}", "(safe"), Err(Error::Pattern(_))));
    let missing = Analyzer::new("./no-such-analyzer --file={}", "safe").unwrap();
    assert!(matches!(missing.proves_a_trivial_program(), Err(Error::Run { .. })));
    assert!(!script("echo Safe").proves_a_trivial_program().unwrap());
}

#[test]
fn the_extended_features_are_used_and_probed_only_on_request() {
    let mut analyzer = refusing("try|exception _|exception [A-Z][a-zA-Z_]* ->|module ");
    let has_extended = |analyzer: &Analyzer| {
        (0..20).filter_map(|seed| analyzer.refuted_case(seed)).any(|it| it.features != it.features.basic())
    };
    assert!(!has_extended(&analyzer) && analyzer.settings().ends_with("--features all --size 60"));
    assert_eq!(analyzer.read_features().unwrap(), Features::ALL);
    analyzer.extended = 100;
    assert!(has_extended(&analyzer));
    assert_eq!(analyzer.read_features().unwrap(), "no-handlers,no-modules".parse().unwrap());
}
