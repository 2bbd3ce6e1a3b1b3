//! The speed of the tower, on one thread.
//!
//! `cargo bench --bench tower` measures campaigns, the engines and scaling.
//! `cargo bench --bench tower -- FOLDER` gives Table 1 of Pavlinovic, Su and Wies (2021) for their suite.

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use plumbline_abstract::domain::named;
use plumbline_abstract::layers;
use plumbline_abstract::transformer::{self, Widening};
use plumbline_abstract::verify::{Configuration, Plan, verify};
use plumbline_proptests::check::{self, Subject};
use plumbline_proptests::generate::{self, Case, Size};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::{Options, dataflow, load, operational, source};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    match env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        Some(folder) => table(Path::new(&folder)),
        None => [(50, 1), (90, 3)]
            .into_iter()
            .try_for_each(campaign)
            .and_then(|()| engines())
            .and_then(|()| scaling()),
    }
}

fn seconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

/// Generating, loading and checking programs, as `plumbline fuzz --domain octagon -k 1` does.
fn campaign((size, runs): (usize, usize)) -> Outcome {
    const PROGRAMS: u64 = 3000;
    let (mut total, mut facts) = (0.0, 0);
    for seed in 0..PROGRAMS {
        let (time, report) = seconds(|| {
            let case = Case::from_seed(
                seed,
                &generate::Settings::default().with_size(Size::Nodes(size)).with_runs(runs),
            );
            case.load().map(|program| {
                check::check(&Subject::new(case.text, program, case.stimuli), &check::Settings::default())
            })
        });
        (total, facts) = (total + time, facts + report?.facts());
    }
    println!(
        "campaign, --size {size} --runs {runs}: {:.0} programs a second, {} facts a program",
        PROGRAMS as f64 / total,
        facts / PROGRAMS
    );
    Ok(())
}

/// Loading and analysing generated programs of two sizes. One that exhausts the budget, or 10 s, is counted apart.
fn scaling() -> Outcome {
    const SEEDS: u64 = 10;
    for name in ["octagon", "polyhedra"] {
        let (domain, mut means) = (named(name)?, [0.0; 2]);
        for (lines, mean) in [200, 2000].into_iter().zip(&mut means) {
            let mut times = Vec::new();
            for seed in 0..SEEDS {
                let case =
                    Case::from_seed(seed, &generate::Settings::default().with_size(Size::Lines(lines)));
                let analyse = |program| {
                    layers::types(
                        &program,
                        domain.clone(),
                        &transformer::Settings::default(),
                        Instant::now().checked_add(Duration::from_secs(10)),
                    )
                    .is_ok()
                };
                let (time, ended) = seconds(|| case.load().map(analyse));
                times.extend(ended?.then_some(time));
            }
            *mean = times.iter().sum::<f64>() / times.len() as f64;
            println!(
                "scaling, {name}, {lines} lines: {mean:.3} s for the {} of {SEEDS} within the budget",
                times.len()
            );
        }
        println!("scaling, {name}: {:.1} times", means[1] / means[0]);
    }
    Ok(())
}

/// Both engines on runs of about 1,000 calls.
fn engines() -> Outcome {
    let programs = [
        ("a chain", "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 999"),
        ("a tree", "let rec fib x = if x >= 2 then fib (x - 1) + fib (x - 2) else 1 in fib 14"),
    ];
    for (name, text) in programs {
        let program = load(text, &Options::default())?;
        let trace = operational::trace(&program, &Stimulus::default(), u64::MAX);
        let engines = [Engine::Incremental, Engine::Reference];
        let concrete = engines.map(|engine| {
            seconds(|| dataflow::evaluate(&program, &trace, &dataflow::Settings::new(engine, u64::MAX))).0
        });
        let relational = engines.map(|engine| {
            let mut settings = transformer::Settings::default();
            (settings.engine, settings.work) = (engine, u64::MAX);
            seconds(|| layers::relational(&program, &trace, &settings, 10).is_ok()).0
        });
        for (layer, [fast, slow]) in [("data flow", concrete), ("relational", relational)] {
            println!(
                "engines, {layer}, {name} of {} calls: {fast:.4} s against {slow:.2} s, {:.0} times",
                trace.calls.len(),
                slow / fast
            );
        }
    }
    Ok(())
}

/// For each configuration and category, the programs solved and the seconds taken. A program's category
/// is the name of its folder, and those in `negative` are the ones that fail.
fn table(suite: &Path) -> Outcome {
    let mut categories: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let mut pending = vec![PathBuf::from(suite)];
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(&path)?.flatten().map(|entry| entry.path()));
        } else if let (true, Some(folder)) =
            (path.extension().is_some_and(|end| end == "ml"), path.parent().and_then(Path::file_name))
        {
            categories
                .entry(folder.to_string_lossy().into_owned())
                .or_default()
                .push(source::decode(&fs::read(&path)?)?);
        }
    }
    if categories.is_empty() {
        return Err(
            format!("no `.ml` files in {}; a relative path starts from proptests/", suite.display()).into()
        );
    }
    let headings: String =
        categories.iter().map(|(name, texts)| format!(" {name} ({}) |", texts.len())).collect();
    println!("| k | Domain | Widening |{headings} All |\n|{}", "---|".repeat(categories.len() + 4));
    for (k, domain) in [(0, "octagon"), (0, "polyhedra"), (1, "octagon"), (1, "polyhedra")] {
        for (name, widening) in [("plain", Widening::Plain), ("thresholds", Widening::Thresholds)] {
            let mut settings = transformer::Settings::default();
            (settings.k, settings.widening) = (k, widening);
            row(
                &format!("{k} | {domain} | {name}"),
                &Plan::only(Configuration::new(named(domain)?, settings)),
                &categories,
            )?;
        }
    }
    row("all | the default portfolio | thresholds", &Plan::default(), &categories)
}

fn row(label: &str, plan: &Plan, categories: &BTreeMap<String, Vec<String>>) -> Outcome {
    let mut plan = plan.clone();
    plan.timeout = Some(Duration::from_secs(10));
    let (mut cells, mut all) = (String::new(), (0, 0.0));
    for (category, texts) in categories {
        let expected = if category == "negative" { "unsafe" } else { "safe" };
        let (mut solved, mut total) = (0, 0.0);
        for text in texts {
            let (time, verdict) =
                seconds(|| load(text, &Options::default()).map(|program| verify(&program, &plan).name()));
            match verdict? {
                "unknown" => {}
                verdict if verdict == expected => solved += 1,
                verdict => {
                    return Err(format!("a program of `{category}` is called {verdict}:\n{text}").into());
                }
            }
            total += time;
        }
        cells += &format!(" {solved} in {total:.2} s |");
        all = (all.0 + solved, all.1 + total);
    }
    println!("| {label} |{cells} **{}** in {:.2} s |", all.0, all.1);
    Ok(())
}
