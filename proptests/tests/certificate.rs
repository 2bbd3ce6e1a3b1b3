//! Theorems 7.6 and 7.7 of Pavlinovic, Su and Wies (2021), on generated programs.

use std::collections::BTreeSet;

use plumbline_abstract::certificate::{Certificate, fingerprint};
use plumbline_abstract::transformer::{Detail, Settings};
use plumbline_abstract::verify::Configuration;
use plumbline_abstract::{domain, layers};
use plumbline_proptests::generate::{self, Case, Mode, Size};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::Program;
use plumbline_semantics::{Options, load};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use serde_json::{Value, json};

/// Calls `test` with each seed, its case and its program. One in five is untyped.
fn each_case(usual: u64, mut test: impl FnMut(u64, &Case, &Program)) -> u64 {
    let cases = std::env::var("PLUMBLINE_CASES").map_or(usual, |count| count.parse().unwrap());
    for seed in 0..cases {
        let mode = if seed % 5 == 4 { Mode::Untyped } else { Mode::Typed };
        let settings = generate::Settings::default().with_mode(mode).with_size(Size::Nodes(50));
        let case = Case::from_seed(seed, &settings);
        test(seed, &case, &case.load().unwrap());
    }
    cases
}

/// The inferred typing, and whether it has no alarm.
fn infer(program: &Program, mut configuration: Configuration) -> Option<(Certificate, bool)> {
    // A unit of work takes far longer in a disjunction.
    configuration.settings.work =
        if configuration.domain.name().contains("disjunctive") { 1_500 } else { 30_000 };
    let analysis = layers::types(program, configuration.domain, &configuration.settings, None).ok()?;
    Some((Certificate::of(&analysis), analysis.alarms().next().is_none()))
}

fn polyhedra() -> Configuration {
    Configuration::portfolio().remove(0)
}

fn fails(case: &Case, program: &Program) -> bool {
    case.stimuli.iter().any(|stimulus| matches!(run(program, stimulus, 10_000), Outcome::Failure(_)))
}

#[test]
fn safe_fixpoints_check() {
    let mut checked = 0;
    let cases = each_case(100, |seed, case, program| {
        let mut configurations = Configuration::portfolio();
        let basic =
            domain::names().map(|name| Configuration::new(domain::named(name).unwrap(), Settings::default()));
        configurations.extend(basic);
        let mut configuration = configurations.swap_remove(seed as usize % configurations.len());
        if seed % 3 == 0 {
            configuration.settings.detail = Detail::Full;
        }
        if let Some((certificate, true)) = infer(program, configuration.clone()) {
            assert_eq!(certificate.check(program), Ok(()), "seed {seed}, {configuration}:\n{}", case.text);
            let reread = Certificate::from_json(&certificate.to_json()).unwrap();
            assert_eq!(reread.check(program), Ok(()), "seed {seed}, {configuration}, from its file");
            checked += 1;
        }
    });
    assert!(checked * 5 >= cases, "only {checked} of {cases} programs had no alarm");
}

fn pick<'a>(list: Option<&'a mut Value>, random: &mut ChaCha8Rng) -> Option<&'a mut Value> {
    let items = list?.as_array_mut()?;
    let index = (random.next_u32() as usize).checked_rem(items.len())?;
    items.get_mut(index)
}

fn drop_one(list: Option<&mut Value>, random: &mut ChaCha8Rng) -> Option<()> {
    let items = list?.as_array_mut()?;
    items.remove((random.next_u32() as usize).checked_rem(items.len())?);
    Some(())
}

/// Makes one change, unless the file has no item of the chosen kind.
fn damage(file: &mut Value, random: &mut ChaCha8Rng) -> Option<()> {
    let kind = random.next_u32() % 10;
    match kind {
        0 => drop_one(file.get_mut("frames"), random),
        1 => drop_one(file.get_mut("nodes"), random),
        2 | 3 => drop_one(pick(file.get_mut("types"), random), random),
        4 => drop_one(pick(pick(file.get_mut("types"), random), random)?.get_mut("table"), random),
        5 => drop_one(pick(pick(file.get_mut("refinements"), random), random), random),
        6 => drop_one(pick(file.get_mut("refinements"), random), random),
        7 => {
            let constraint = pick(pick(pick(file.get_mut("refinements"), random), random), random)?;
            let shift = [-1, 1][random.next_u32() as usize % 2];
            constraint["constant"] =
                (constraint["constant"].as_str()?.parse::<i64>().ok()? + shift).to_string().into();
            Some(())
        }
        _ => {
            let node = pick(file.get_mut("nodes"), random)?["at"].as_str().filter(|at| !at.contains('@'))?;
            let place = if kind == 8 { node } else { "v0" };
            let fact = json!({ "terms": { place: "1" }, "constant": "0", "is": ">= 0" });
            pick(pick(file.get_mut("refinements"), random), random)?.as_array_mut()?.push(fact);
            Some(())
        }
    }
}

/// The rule that rejects a file for this program, once it bears the program's fingerprint.
fn rejecting_rule(file: &Value, program: &Program) -> Option<&'static str> {
    let mut file = file.clone();
    file["program"] = fingerprint(program).into();
    Certificate::from_json(&file.to_string()).unwrap().check(program).err().map(|rejection| rejection.rule)
}

#[test]
fn no_damaged_or_foreign_typing_certifies_a_program_that_fails() {
    let (mut rules, mut previous) = (BTreeSet::new(), None);
    each_case(50, |seed, case, program| {
        let Some((certificate, _)) = infer(program, polyhedra()) else { return };
        let (intact, random) =
            (certificate.to_json().parse::<Value>().unwrap(), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut files = vec![intact.clone()];
        files.extend(previous.replace(intact.clone()));
        for changes in [1, 1, 1, 1, 2, 8] {
            let mut file = intact.clone();
            for _ in 0..changes {
                damage(&mut file, random);
            }
            files.push(file);
        }
        let fails = fails(case, program);
        for file in files {
            let rule = rejecting_rule(&file, program);
            assert!(rule.is_some() || !fails, "seed {seed}:\n{}\nis certified by {file}", case.text);
            rules.extend(rule);
        }
    });
    for rule in ["S-Base", "T-Abs", "T-App", "T-Fail", "W-Scope"] {
        assert!(rules.contains(rule), "{rule} never failed, only {rules:?}");
    }
}

/// The texts that differ from this one in a digit, an operator or a truth value. They keep its labels.
fn near_misses(text: &str) -> Vec<String> {
    let edits = [
        (" < ", " > "),
        (" > ", " <= "),
        (" <= ", " < "),
        (" >= ", " > "),
        (" = ", " <> "),
        (" <> ", " = "),
        (" + ", " - "),
        (" - ", " + "),
        (" * ", " + "),
        (" / ", " mod "),
        (" mod ", " / "),
        ("true", "false"),
        ("false", "true"),
        (" 0", " 1"),
        (" 1", " 0"),
        (" 2", " 3"),
        (" 3", " 2"),
    ];
    let apply = |(from, to): (&'static str, &'static str)| {
        text.match_indices(from).map(move |(at, _)| [&text[..at], to, &text[at + from.len()..]].concat())
    };
    edits.into_iter().flat_map(apply).collect()
}

#[test]
fn a_typing_does_not_certify_a_near_miss_that_fails() {
    let mut failing = 0;
    let cases = each_case(120, |seed, case, program| {
        let inferred = case.text.contains("assert").then(|| infer(program, polyhedra()));
        let Some((certificate, true)) = inferred.flatten() else { return };
        let file: Value = certificate.to_json().parse().unwrap();
        for text in near_misses(&case.text) {
            let Ok(changed) = load(&text, &Options::default().with_types(case.typed)) else {
                continue;
            };
            let sorts =
                |program: &Program| program.inputs().iter().map(|it| it.sort.clone()).collect::<Vec<_>>();
            if sorts(&changed) == sorts(program) && fails(case, &changed) {
                assert!(rejecting_rule(&file, &changed).is_some(), "seed {seed} certifies\n{text}");
                failing += 1;
            }
        }
    });
    println!("{failing} near misses failed, and were rejected");
    assert!(failing * 20 >= cases, "only {failing} near misses failed");
}
