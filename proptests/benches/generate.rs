//! What a generated case costs, and what it holds: `cargo bench -p plumbline-proptests --bench generate`.

use std::time::{Duration, Instant};

use plumbline_proptests::generate::{Case, Settings};
use plumbline_semantics::operational::{Observer, Outcome, Shape, View, observe};
use plumbline_semantics::program::Label;
use plumbline_semantics::stack::Stack;

const PROGRAMS: usize = 5_000;

struct Counts {
    reached: Vec<bool>,
    base_values: usize,
}

impl Observer for Counts {
    fn value(&mut self, label: Label, _: Stack, value: View<'_>) {
        self.reached[label.index()] = true;
        self.base_values += usize::from(!matches!(value.shape(), Shape::Closure { .. }));
    }
}

fn main() {
    let (mut times, mut sizes) = (Vec::<Duration>::new(), Vec::new());
    let (mut runs, mut endless, mut failing, mut reached, mut base_values) = (0, 0, 0, 0, 0);
    for seed in 0..PROGRAMS as u64 {
        let start = Instant::now();
        let case = Case::from_seed(seed, &Settings::default());
        let program = case.load().expect("a generated program loads");
        times.push(start.elapsed());

        let mut counts = Counts { reached: vec![false; program.labels().len()], base_values: 0 };
        let outcomes: Vec<_> =
            case.stimuli.iter().map(|run| observe(&program, run, 10_000, &mut counts)).collect();
        runs += outcomes.len();
        failing += usize::from(outcomes.iter().any(|outcome| matches!(outcome, Outcome::Failure(_))));
        reached += counts.reached.iter().filter(|&&reached| reached).count();
        sizes.push(counts.reached.len());
        if outcomes.contains(&Outcome::OutOfFuel) {
            endless += 1;
        } else {
            base_values += counts.base_values;
        }
    }
    times.sort();
    sizes.sort();
    let mean = |total: usize| total as f64 / PROGRAMS as f64;
    let nodes: usize = sizes.iter().sum();
    let (mean_time, median_time) = (times.iter().sum::<Duration>() / PROGRAMS as u32, times[PROGRAMS / 2]);
    println!("generate and load: mean {mean_time:.0?}, median {median_time:.0?}");
    let [low, high] = [1, 9].map(|tenths| sizes[PROGRAMS * tenths / 10]);
    println!("core expressions: mean {:.0}, 10% to 90%: {low} to {high}", mean(nodes));
    println!("expressions that give a value in some run: {:.0}%", 100.0 * reached as f64 / nodes as f64);
    println!("runs: {:.1}; base values in those that end: {:.0}", mean(runs), mean(base_values));
    println!(
        "programs that fail: {:.1}%; that diverge: {:.1}%",
        100.0 * mean(failing),
        100.0 * mean(endless)
    );
}
