//! A campaign that draws the flags of each program's check.
//!
//! What is drawn is flags of `plumbline check`, as text. So a finding's command is the very thing that
//! was run, and it shrinks too: each drawn flag that the violation does not need is dropped.

use std::time::Duration;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::{Options, load, parse_inputs, syntax};

use super::{Finding, Progress, Run, Soundness, Target, Trial};
use crate::check::Layer;
use crate::dice::Dice;
use crate::generate::{Case, Mode};
use crate::laws;

/// The name under which the laws of domains are counted.
const LAWS: &str = "laws";

/// The budget of the type layer, for each step of fuel, and the same where a unit of work takes far longer.
/// Without it, one program in a hundred would take most of the time.
const WORK: u64 = 12;
const DEAR_WORK: u64 = 4;

/// The time for one analysis, likewise, if the campaign is timed. One operation on polyhedra can take any time.
const PATIENCE: Duration = Duration::from_micros(15);

// ANCHOR: chances
/// How many programs in a thousand each group of layers sees. The dear ones see fewer.
const LAYERS: &[(usize, &[Layer])] = &[
    (1000, &[Layer::Surface, Layer::Dataflow, Layer::Types]),
    (300, &[Layer::Relational, Layer::Collapsed]),
    (20, &[Layer::Verify]),
    (200, &[Layer::Certificate]),
    (100, &[Layer::Stable]),
    (50, &[Layer::Pointwise]),
    (350, &[Layer::Correlations]),
    (200, &[Layer::Flows]),
    (200, &[Layer::Liquid]),
];
/// The layer `definition` has programs of its own.
const DEFINITION: usize = 3;
/// The same for the laws of the domain.
const SEQUENCES: usize = 500;

/// How many programs in a thousand get each flag, and the values to choose from.
const FLAGS: &[(usize, &str, &[&str])] = &[
    (500, "-k", &["0", "0", "2", "3"]),
    (300, "--widening", &["plain"]),
    (500, "--delay", &["0", "0", "2", "4"]),
    (300, "--narrowing", &["1", "2"]),
    (250, "--partition", &["none", "none", "none", "branches"]),
    (500, "--scope", &["lexical", "wide"]),
    (20, "--engine", &["reference"]),
];
/// The same for how the program is read.
const READINGS: &[(usize, &str, &[&str])] = &[(80, "--order", &["papers"]), (60, "--untyped", &[""])];
/// The same for a product or a disjunction of domains.
const COMBINED: usize = 200;
// ANCHOR_END: chances

/// The domains that names are made of. Those with more code come up more often.
const DOMAINS: &[&str] = &[
    "interval",
    "octagon",
    "octagon",
    "octagon",
    "polyhedra",
    "polyhedra",
    "polyhedra",
    "polyhedra",
    "congruence",
    "predicates",
];

/// What a campaign leaves to chance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variation {
    /// Only the caps.
    Caps,
    /// Also the domain and the other flags of the analysis.
    Analysis,
    /// Also the layers and how the program is read; and each program's domain is put to its laws.
    Layers,
}

/// Checks each program under flags of its own.
pub struct Varied<F> {
    /// What is drawn.
    pub variation: Variation,
    /// Whether the campaign is for a given time, and so does not wait long for one program.
    pub is_timed: bool,
    /// The target for some drawn flags, given as text. The user's own flags take their place.
    pub target: F,
}

/// The flags of one program.
#[derive(Clone, Default)]
struct Drawn {
    layers: Vec<Layer>,
    flags: Vec<String>,
    caps: Caps,
    /// Whether a unit of its work takes long.
    is_dear: bool,
    has_laws: bool,
}

impl Drawn {
    fn new(seed: u64, variation: Variation) -> Self {
        let mut dice = Dice::new(seed);
        let mut drawn = Self { caps: dice.caps(), ..Self::default() };
        if variation == Variation::Caps {
            return drawn;
        }
        let is_combined = dice.chance(COMBINED);
        drawn.flags.push(format!(
            "--domain {}",
            if is_combined { dice.combination() } else { dice.pick(DOMAINS).into() }
        ));
        let mut flags = FLAGS.to_vec();
        if variation == Variation::Layers {
            if dice.chance(DEFINITION) {
                return Self { layers: vec![Layer::Definition], ..Self::default() };
            }
            // A combination is dear, and the other layers learn little from it.
            let groups = LAYERS.iter().take(if is_combined { 1 } else { LAYERS.len() });
            drawn.layers.extend(groups.filter(|group| dice.chance(group.0)).flat_map(|group| group.1));
            flags.extend(READINGS);
            drawn.has_laws = dice.chance(SEQUENCES);
        }
        for (chance, name, values) in flags {
            let value = dice.pick(values);
            if dice.chance(chance) && !(is_combined && value == "branches") {
                drawn.flags.push(format!("{name} {value}"));
            }
        }
        let has_branches = drawn.flags.iter().any(|flag| flag.ends_with("branches"));
        drawn.is_dear = is_combined || has_branches || drawn.layers.contains(&Layer::Verify);
        drawn
    }

    fn text(&self) -> String {
        let mut flags = self.flags.clone();
        if self.caps != Caps::USUAL {
            flags.push(format!("--caps {}", self.caps));
        }
        if !self.layers.is_empty() {
            let names: Vec<_> = self.layers.iter().map(|layer| layer.name()).collect();
            flags.push(format!("--layer {}", names.join(",")));
        }
        flags.extend(self.layers.contains(&Layer::Liquid).then(|| "--no-solver".to_owned()));
        flags.join(" ")
    }

    /// The same with less: without all caps, one flag, or one cap.
    fn simpler(&self) -> impl Iterator<Item = Self> {
        let uncapped = (self.caps != Caps::USUAL).then(|| Self { caps: Caps::USUAL, ..self.clone() });
        let flags = (0..self.flags.len()).map(|index| {
            let mut fewer = self.clone();
            fewer.flags.remove(index);
            fewer
        });
        let caps =
            self.caps.lowered().map(|cap| Self { caps: self.caps.with(cap, cap.usual()), ..self.clone() });
        uncapped.into_iter().chain(flags).chain(caps)
    }
}

impl Dice {
    /// For one program in three, about half of the caps, each near its least value.
    fn caps(&mut self) -> Caps {
        let lowers = self.chance(333);
        Cap::ALL.iter().fold(Caps::USUAL, |caps, &cap| match lowers && self.chance(500) {
            true => caps.with(cap, cap.least() + self.pick(&[0, 0, 1, 1, 2, 3, 5, 8])),
            false => caps,
        })
    }

    fn combination(&mut self) -> String {
        let (one, other) =
            (self.pick(DOMAINS), if self.chance(600) { "congruence" } else { self.pick(DOMAINS) });
        let product = if self.chance(500) { format!("{one}+{other}") } else { format!("{other}+{one}") };
        match self.pick(&[1, 2, 2, 3, 4]) {
            _ if self.chance(400) => product,
            // A disjunction of predicates can take seconds for one operation, which no budget stops.
            _ if [one, other].contains(&"predicates") => product,
            cases if self.chance(30) => format!("disjunctive-{cases}-{product}"),
            cases => format!("disjunctive-{cases}-{one}"),
        }
    }
}

impl<F: Fn(&str) -> Soundness + Sync> Varied<F> {
    /// The finding under as few of the drawn flags as still violate its layer.
    fn with_fewer_flags(&self, mut drawn: Drawn, mut finding: Finding, progress: Progress<'_>) -> Finding {
        let quiet = Progress { is_over: progress.is_over, ..Progress::UNWATCHED };
        loop {
            let again = |simpler: Drawn| {
                let target = (self.target)(&simpler.text());
                let found = target.examine_watched(&case_of(&finding, &target)?, quiet).finding?;
                (found.layer == finding.layer).then_some((simpler, found))
            };
            let next = drawn.simpler().take_while(|_| !(progress.is_over)()).find_map(again);
            let Some(next) = next else { return finding };
            (drawn, finding) = next;
            (progress.found)(finding.clone());
        }
    }
}

fn case_of(finding: &Finding, target: &Soundness) -> Option<Case> {
    let typed = target.generate.mode != Mode::Untyped;
    let program = load(&finding.program, &Options::default().with_types(typed)).ok()?;
    let stimulus = |Run { input, draws }: &Run| {
        let draws = draws.split_whitespace().map(|draw| draw.parse().ok()).collect::<Option<_>>()?;
        Some(Stimulus { inputs: parse_inputs(&program, input).ok()?, draws })
    };
    let stimuli = finding.runs.iter().map(stimulus).collect::<Option<_>>()?;
    Some(Case::new(syntax::parse(&finding.program).ok()?, typed, stimuli))
}

/// Puts the target's domain to one sequence of operations, which `plumbline validate` can repeat.
fn check_laws(target: &Soundness, seed: u64, trial: &mut Trial) {
    let (checks, broken) = laws::check_seed(&(target.check.domain)(), seed);
    trial.tally.facts += checks;
    let counts = trial.tally.layer(LAWS);
    (counts.facts, counts.sound, counts.violations) =
        (checks, broken.is_none().into(), broken.is_some().into());
    let Some(broken) = broken else { return };
    let words = shlex::split(&target.flags).unwrap_or_default();
    let of_domain =
        |flag: &&[String]| ["--domain", "--qualifiers", "--partition", "--caps"].contains(&&*flag[0]);
    let flags = shlex::try_join(words.windows(2).filter(of_domain).flatten().map(String::as_str));
    let replay =
        format!("plumbline validate {} --seed {seed} --sequences 1 --programs 0", flags.unwrap_or_default());
    let steps: String = broken.steps.iter().map(|step| format!("(* {step} *)\n")).collect();
    let message = format!("the law `{}` is broken: {}", broken.law, broken.message);
    let mut finding = Finding::new(LAWS, &steps, &message, &replay);
    finding.details.push(("results".to_owned(), broken.elements.join("; ")));
    trial.finding = Some(finding);
}

impl<F: Fn(&str) -> Soundness + Sync> Target for Varied<F> {
    fn settings(&self) -> String {
        let settings = (self.target)("").settings();
        match self.variation {
            Variation::Caps => settings,
            Variation::Analysis => format!("--vary {settings}"),
            Variation::Layers => {
                let others = settings.splitn(3, ' ').nth(2).unwrap_or_default();
                format!("--vary {others}").trim_end().to_owned()
            }
        }
    }

    fn programs(&self) -> Option<u64> {
        (self.target)("").programs()
    }

    fn trial(&self, seed: u64) -> Trial {
        self.watched_trial(seed, Progress::UNWATCHED)
    }

    fn watched_trial(&self, seed: u64, progress: Progress<'_>) -> Trial {
        let mut drawn = Drawn::new(seed, self.variation);
        let mut target = (self.target)(&drawn.text());
        if !target.origin.is_random() {
            // Only the generator makes programs for `definition`, and ones that are sure to load without types.
            drawn.layers.retain(|layer| *layer != Layer::Definition);
            drawn.flags.retain(|flag| !flag.starts_with("--untyped"));
            target = (self.target)(&drawn.text());
        }
        if self.variation == Variation::Layers && target.generate.mode == Mode::Untyped {
            // These two need types.
            target.check.layers.retain(|layer| !matches!(layer, Layer::Correlations | Layer::Liquid));
        }
        if self.variation != Variation::Caps {
            let rate = if drawn.is_dear { DEAR_WORK } else { WORK };
            target.check.analysis.work = target.check.fuel.saturating_mul(rate);
            let steps = u32::try_from(target.check.fuel).unwrap_or(u32::MAX);
            target.check.patience = self.is_timed.then(|| PATIENCE * steps);
        }
        let mut trial = target.watched_trial(seed, progress);
        match trial.finding.take() {
            Some(finding) => trial.finding = Some(self.with_fewer_flags(drawn, finding, progress)),
            None if drawn.has_laws => check_laws(&target, seed, &mut trial),
            None => {}
        }
        trial
    }
}
