//! The layer `certificate`, and the code past the caps.

use plumbline_abstract::domain::{self, named_capped};
use plumbline_proptests::check::{Layer, Outcome, Settings, Subject, check, replay};
use plumbline_proptests::{generate, laws, mutants};
use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::{Options, load};

fn subject(text: &str) -> Subject {
    let program = load(text, &Options::default()).unwrap();
    let stimuli = generate::stimuli(&program, 4, 0);
    Subject::new(text, program, stimuli)
}

#[test]
fn each_faulty_checker_accepts_a_near_miss_of_a_safe_program() {
    let programs = [
        "let main x = if x > 0 then x else 7 / 2",
        "let main () = match Some 1 with None -> 0 | _ -> 1",
        "let rec f x = x let main x = f (Random.int 3) :: [x]",
        "let main () = let a = Array.make 2 0 in a.(0) <- 1; a.(1)",
        "let rec f n g = if n > 0 then f (n - 1) (fun () -> n + g ()) else g () let main () = f 3 (fun () -> 0)",
    ]
    .map(subject);
    let settings = Settings::default().with_layers([Layer::Certificate]);
    for program in &programs {
        assert_eq!(replay(program, &settings, &check).outcome(), &Outcome::Sound, "{}", program.text);
    }
    let faulty: Vec<_> = mutants::all().into_iter().filter(|it| it.layer == Layer::Certificate).collect();
    assert!(faulty.len() >= 8);
    for mutant in faulty {
        let reports =
            programs.iter().map(|it| replay(it, &settings, &|it, settings| mutant.check(it, settings)));
        let mut messages = reports.filter_map(|report| Some(report.violations().next()?.message.clone()));
        assert!(messages.any(|message| message.starts_with("the checker accepts")), "{mutant:?} survived");
    }
}

#[test]
fn a_remainder_that_inference_knows_by_cases_is_checked() {
    let text = "let f x = let _ = (x = 0) <= (x <> 0) in 0
        let main n x = let b = false <= (x > 3) in let y = f (if b && b then n else 0) in y + f (f (x mod 3))";
    let mut settings = Settings::new(|| domain::named("disjunctive-2-octagon").unwrap());
    (settings.analysis.k, settings.analysis.partition_arguments) = (3, false);
    let report = replay(&subject(text), &settings.with_layers([Layer::Certificate]), &check);
    assert_eq!(report.outcome(), &Outcome::Sound);
}

#[test]
fn domains_keep_their_laws_past_each_cap() {
    let caps = [
        Cap::Cuts,
        Cap::Rays,
        Cap::Facets,
        Cap::CoefficientBits,
        Cap::PointSearch,
        Cap::Reductions,
        Cap::Pieces,
    ];
    for (seed, cap) in (0..).zip(caps) {
        let name = match cap {
            Cap::Reductions => "interval+congruence",
            Cap::Pieces => "disjunctive-3-interval",
            _ => "polyhedra",
        };
        let domain = named_capped(name, &Default::default(), &Caps::USUAL.with(cap, 0)).unwrap();
        let report = laws::check(&domain, &laws::Settings::default().with_seed(seed).with_sequences(40));
        assert!(report.holds(), "{cap:?}: {report}");
    }
}

#[test]
fn each_cap_on_matches_gives_another_core_with_the_same_runs() {
    let text = "let main a b = match (a, b) with (0, 1) -> 1 | (_, 2) -> a + b | (3, _) -> 3 | _ -> a - b";
    let usual = subject(text);
    for cap in [Cap::MatchWork, Cap::MatchHeight, Cap::MatchCopies] {
        let program = load(text, &Options::default().with_caps(Caps::USUAL.with(cap, 0))).unwrap();
        assert_ne!(program.digest(), usual.program.digest(), "{cap:?}");
        let lowered = Subject::new(text, program, usual.stimuli.clone());
        assert_eq!(
            check(&lowered, &Settings::default().with_layers([Layer::Surface])).outcome(),
            &Outcome::Sound
        );
    }
}
