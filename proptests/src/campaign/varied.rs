//! A campaign that draws the flags of each program's check.
//!
//! What is drawn is flags of `plumbline check`, as text. So a finding's command is the very thing that
//! was run, and it shrinks too: each drawn flag that the violation does not need is dropped.

use std::time::Duration;

use plumbline_semantics::caps::{Cap, Caps};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::{Options, load, parse_inputs, syntax};

use super::laws::check_laws;
use super::{Finding, Progress, Run, Soundness, Target, Trial};
use crate::check::Layer;
use crate::check::certificate::{is_lost_proof, meets_a_rare_premise};
use crate::dice::Dice;
use crate::generate::{Case, Mode};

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
/// The same for miniatures, and the layers for those. This many times more of them are untyped.
const MINIATURES: usize = 600;
const MINIATURE_LAYERS: &[(usize, &[Layer])] = &[
    (1000, &[Layer::Surface, Layer::Dataflow, Layer::Types]),
    (100, &[Layer::Relational, Layer::Collapsed]),
    (150, &[Layer::Certificate]),
    (200, &[Layer::Stable, Layer::Pointwise]),
    (500, &[Layer::Correlations]),
    (700, &[Layer::Flows, Layer::Liquid]),
];
const UNTYPED_MINIATURES: usize = 4;
/// The layer `definition` has programs of its own.
const DEFINITION: usize = 3;
/// The same for the laws of the domain.
const SEQUENCE: usize = 500;
/// A combination has one of many forms, and so gets more sequences of operations.
const COMBINED_SEQUENCES: u64 = 2;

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
const READINGS: &[(usize, &str, &[&str])] = &[(80, "--order", &["papers"]), (120, "--untyped", &[""])];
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
    /// Whether some programs are miniatures, which keep to no size and no features.
    pub has_miniatures: bool,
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
    /// How many sequences of operations its domain is put to.
    sequences: u64,
    is_miniature: bool,
}

impl Drawn {
    fn new(seed: u64, variation: Variation, may_be_miniature: bool) -> Self {
        let mut dice = Dice::new(seed);
        let mut drawn = Self { caps: dice.caps(), ..Self::default() };
        if variation == Variation::Caps {
            return drawn;
        }
        drawn.is_miniature = dice.chance(MINIATURES) && may_be_miniature;
        let is_combined = dice.chance(COMBINED) && !drawn.is_miniature;
        drawn.flags.push(format!(
            "--domain {}",
            if is_combined { dice.combination() } else { dice.pick(DOMAINS).into() }
        ));
        let mut flags = FLAGS.to_vec();
        if variation == Variation::Layers {
            if dice.chance(DEFINITION) && !drawn.is_miniature {
                return Self { layers: vec![Layer::Definition], ..Self::default() };
            }
            // A combination is dear, and the other layers learn little from it.
            let groups = if drawn.is_miniature { MINIATURE_LAYERS } else { LAYERS };
            let groups = groups.iter().take(if is_combined { 1 } else { groups.len() });
            drawn.layers.extend(groups.filter(|group| dice.chance(group.0)).flat_map(|group| group.1));
            let times = |name| if drawn.is_miniature && name == "--untyped" { UNTYPED_MINIATURES } else { 1 };
            flags.extend(READINGS.iter().map(|&(chance, name, values)| (chance * times(name), name, values)));
            drawn.sequences = if is_combined {
                COMBINED_SEQUENCES
            } else {
                (dice.chance(SEQUENCE) && !drawn.is_miniature).into()
            };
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
        let (first, second) = if self.chance(500) { (one, other) } else { (other, one) };
        let product = format!("{first}+{second}");
        match self.pick(&[1, 2, 2, 3, 4]) {
            _ if self.chance(400) => product,
            // A disjunction of predicates can take seconds for one operation, which no budget stops.
            _ if [one, other].contains(&"predicates") => product,
            cases if self.chance(100) => format!("disjunctive-{cases}-{product}"),
            cases if self.chance(150) => format!("{first}+disjunctive-{cases}-{second}"),
            cases => format!("disjunctive-{cases}-{one}"),
        }
    }
}

impl<F: Fn(&str) -> Soundness + Sync> Varied<F> {
    fn target_of(&self, drawn: &Drawn) -> Soundness {
        let mut target = (self.target)(&drawn.text());
        if drawn.is_miniature {
            (target.generate.is_miniature, target.generate.aimed) = (true, target.generate.aimed.min(1));
        }
        if self.variation != Variation::Caps {
            let rate = if drawn.is_dear { DEAR_WORK } else { WORK };
            target.check.analysis.work = target.check.fuel.saturating_mul(rate);
            let steps = u32::try_from(target.check.fuel).unwrap_or(u32::MAX);
            target.check.patience = self.is_timed.then(|| PATIENCE * steps);
        }
        target
    }

    /// The finding under as few of the drawn flags as still violate its layer.
    fn with_fewer_flags(&self, mut drawn: Drawn, mut finding: Finding, progress: Progress<'_>) -> Finding {
        let quiet = Progress { is_over: progress.is_over, ..Progress::UNWATCHED };
        loop {
            let again = |simpler: Drawn| {
                let target = self.target_of(&simpler);
                let found = target.examine_watched(&case_of(&finding, &target)?, quiet).finding?;
                let kind = |it: &Finding| (it.layer.clone(), is_lost_proof(&it.message));
                (kind(&found) == kind(&finding)).then_some((simpler, found))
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
    Some(Case::of(syntax::tree::parse(&finding.program).ok()?, typed, stimuli))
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
        let usual = (self.target)("");
        let is_defined = usual.check.wants(Layer::Definition)
            || usual.mutant.as_ref().is_some_and(|it| it.layer == Layer::Definition);
        let mut drawn =
            Drawn::new(seed, self.variation, self.has_miniatures && !is_defined && usual.origin.is_random());
        if !usual.origin.is_random() {
            // Only the generator makes programs for `definition`, and ones that are sure to load without types.
            drawn.layers.retain(|layer| *layer != Layer::Definition);
            drawn.flags.retain(|flag| !flag.starts_with("--untyped"));
        }
        let mut target = self.target_of(&drawn);
        let case = target.case(seed, progress);
        let subject = target.subject(&case);
        // Few programs can test some premises of the checker, so chance does not keep those from it.
        if drawn.layers.contains(&Layer::Types)
            && !drawn.layers.contains(&Layer::Certificate)
            && !drawn.is_dear
            && !drawn.is_miniature
            && subject.as_ref().is_ok_and(|subject| meets_a_rare_premise(subject, target.check.fuel))
        {
            drawn.layers.push(Layer::Certificate);
            target = self.target_of(&drawn);
        }
        if self.variation == Variation::Layers && target.generate.mode == Mode::Untyped {
            // These two need types.
            target.check.layers.retain(|layer| !matches!(layer, Layer::Correlations | Layer::Liquid));
        }
        let mut trial = target.examine_loaded(&case, subject, progress);
        match trial.finding.take() {
            Some(finding) => trial.finding = Some(self.with_fewer_flags(drawn, finding, progress)),
            None => check_laws(&target, seed, drawn.sequences, progress, &mut trial),
        }
        trial
    }
}
