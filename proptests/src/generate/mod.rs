//! Random programs, with the inputs to run them on.
//!
//! One generator reads its choices from [`arbitrary::Unstructured`], so that a seed, quickcheck and
//! libFuzzer all drive the same code. It switches on a subset of the [`Features`], makes a draft, and
//! rehearses the draft on the operational machine to choose its stimuli and to fit its assertions.
//!
//! ```
//! use plumbline_proptests::generate::{Case, Settings};
//! use plumbline_semantics::operational::{Outcome, run};
//!
//! let case = Case::from_seed(7, &Settings::default().with_features("recursion,lists".parse()?));
//! let program = case.load()?;
//! assert!(case.stimuli.iter().all(|stimulus| run(&program, stimulus, 10_000) != Outcome::Rejected));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod build;
mod calculus;
pub(crate) mod choices;
mod constructs;
mod corpus;
mod enumeration;
mod features;
mod focus;
mod miniature;
mod origin;
mod papers;
pub(crate) mod picker;
mod probes;
mod rehearse;
pub(crate) mod respell;
pub(crate) mod series;
mod stimuli;
mod typed;
mod undirected;
mod unsettle;

use arbitrary::{Arbitrary, Unstructured};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::program::Program;
use plumbline_semantics::syntax::{self, tree::File};
use plumbline_semantics::{Error, Options, load};

pub use calculus::{Constraint, TermCase};
use choices::{Choices, bytes_of_seed};
pub use constructs::{Construct, Constructs};
pub use features::{Feature, Features, UnknownFeature};
use focus::Focus;
#[doc(hidden)]
pub use {corpus::Corpus, corpus::Unfit, enumeration::Enumeration, origin::Origin};

pub use stimuli::stimuli;

/// Goes up with each release in which a seed gives other programs or runs. Reports record it.
pub(crate) const VERSION: u32 = 2;

/// How many typed programs in 100 are drafted with even odds, as every sketch is.
const EVEN: usize = 25;

/// Of so many drafts of a sketch, the one that is nearest to this size, or to a smaller one that is asked for, is kept.
const SKETCH_DRAFTS: usize = 4;
const SKETCH_NODES: usize = 28;

/// How many typed programs in 100 are sketches. The others cannot be very small, so this sets the average.
fn sketches(nodes: usize) -> usize {
    120_usize.saturating_sub(nodes).min(95)
}

/// What kind of program to make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Well typed, also for OCaml. Most assertions hold on the case's stimuli, with no margin.
    #[default]
    Typed,
    /// To be loaded without type inference: undirected terms, and typed ones with slips.
    Untyped,
    /// Well typed, with at most one assertion, which some of the case's stimuli only just break. The
    /// parameters of `main` are integers, each with a precondition comment.
    Refuted,
}

/// How large a program to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Size {
    /// About this many core expressions, on average.
    Nodes(usize),
    /// About this many lines, in groups of definitions that `main` runs one after another. Such a
    /// program neither diverges nor fails on its stimuli, so that a run reaches all the groups.
    Lines(usize),
}

/// What the generator makes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Settings {
    /// The features allowed. Each case switches on a random subset of them.
    pub features: Features,
    /// The size of a program.
    pub size: Size,
    /// The kind of program.
    pub mode: Mode,
    /// The most stimuli that a case has, except in [`Mode::Refuted`].
    pub runs: usize,
    /// Whether programs keep to the calculus that the layer `definition` takes.
    #[doc(hidden)]
    pub calculus: bool,
    /// How many further runs a campaign aims at the edges of each program.
    #[doc(hidden)]
    pub aimed: usize,
    /// See [`Settings::with_extended`].
    pub(crate) extended: usize,
    /// Whether a program is one form applied to small values, whatever the size and the features.
    pub(crate) is_miniature: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            features: Features::ALL,
            size: Size::Nodes(90),
            mode: Mode::Typed,
            runs: 3,
            calculus: false,
            aimed: Self::AIMED,
            extended: 0,
            is_miniature: false,
        }
    }
}

impl Settings {
    /// The default of [`Settings::aimed`].
    #[doc(hidden)]
    pub const AIMED: usize = 3;

    /// What campaigns give [`Settings::with_extended`]. The other programs are for the faults that need no such feature.
    #[doc(hidden)]
    pub const EXTENDED: usize = 33;

    /// These settings with the features from [`Feature::RecursiveTypes`] on in `percent` of 100 programs, if they are
    /// allowed. By default none has them, since [`Case::tree`] is empty for most such programs: use [`Case::text`].
    /// Untyped programs and those of [`Size::Lines`] never have them.
    pub fn with_extended(self, percent: usize) -> Self {
        Self { extended: percent.min(100), ..self }
    }

    /// Whether some programs have extended features.
    pub(crate) fn is_extended(&self) -> bool {
        self.extended > 0
            && self.features.extended() != Features::NONE
            && self.mode != Mode::Untyped
            && !self.calculus
            && matches!(self.size, Size::Nodes(_))
    }

    /// These settings with other features.
    pub fn with_features(self, features: Features) -> Self {
        Self { features, ..self }
    }

    /// These settings with another size.
    pub fn with_size(self, size: Size) -> Self {
        Self { size, ..self }
    }

    /// These settings with another mode.
    pub fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// These settings with another limit on the stimuli.
    pub fn with_runs(self, runs: usize) -> Self {
        Self { runs, ..self }
    }
}

/// A program, and the runs to try it on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// The program. It is empty if the program has a form that this tree lacks.
    pub tree: syntax::File,
    /// The program, whatever its forms.
    #[doc(hidden)]
    pub source: File,
    /// The tree, printed.
    pub text: String,
    /// Whether it is loaded with type inference.
    pub typed: bool,
    /// The inputs and draws of each run.
    pub stimuli: Vec<Stimulus>,
    /// The features that were on when it was generated.
    pub features: Features,
    /// The constructs that the generator put in. Empty for a case that was made otherwise.
    pub constructs: Constructs,
}

/// How many drafts of the typed generator in 100 get one more slip if they are untyped, and else draws in some operands.
const SLIPPED: usize = 30;
const DRAWN: usize = 20;

/// A program whose assertions are still probes.
struct Draft {
    tree: File,
    probes: probes::Probes,
    constructs: Constructs,
    /// For each input, whether it counts the turns of a recursion.
    counts: Vec<bool>,
}

impl Case {
    /// A case for any program, such as one to shrink.
    pub fn new(tree: syntax::File, typed: bool, stimuli: Vec<Stimulus>) -> Self {
        Self::of(File::of_released(&tree).unwrap_or_default(), typed, stimuli)
    }

    /// As [`Case::new`], from a tree of the whole language.
    #[doc(hidden)]
    pub fn of(source: File, typed: bool, stimuli: Vec<Stimulus>) -> Self {
        let (text, constructs) = (source.to_string(), Constructs::default());
        Self {
            tree: source.to_released().unwrap_or_default(),
            source,
            text,
            typed,
            stimuli,
            features: Features::ALL,
            constructs,
        }
    }

    /// The case of a seed. It is the same on every platform.
    pub fn from_seed(seed: u64, settings: &Settings) -> Self {
        let length = match settings.size {
            Size::Nodes(nodes) => 4096 + 40 * nodes,
            Size::Lines(lines) => 2048 + 160 * lines,
        };
        Self::from_bytes(&bytes_of_seed(seed, length), settings)
    }

    /// The case that a fuzzer's bytes describe. All bytes, even none, describe one.
    pub fn from_bytes(bytes: &[u8], settings: &Settings) -> Self {
        Self::generate(&mut Unstructured::new(bytes), settings)
    }

    /// As [`Case::from_bytes`], and leaves the bytes that it does not need.
    pub fn generate(bytes: &mut Unstructured, settings: &Settings) -> Self {
        // What no run reaches is analysed for nothing, so a typed program gets a second chance.
        match Self::attempt(bytes, settings) {
            (_, false) if settings.mode == Mode::Typed => Self::attempt(bytes, settings).0,
            (case, _) => case,
        }
    }

    fn attempt(bytes: &mut Unstructured, settings: &Settings) -> (Self, bool) {
        let mut choices = Choices::new(bytes);
        let seed = choices.seed();
        if settings.is_miniature {
            let draft = miniature::draft(choices, settings.mode == Mode::Untyped);
            return (rehearse::rehearse(draft, Features::ALL, settings, seed).0, true);
        }
        let is_plain =
            settings.mode == Mode::Refuted || settings.calculus || matches!(settings.size, Size::Lines(_));
        let is_sketch =
            matches!(settings.size, Size::Nodes(nodes) if !is_plain && choices.chance(sketches(nodes)));
        let mut focus = if is_plain { Focus::None } else { Focus::draw(&mut choices, is_sketch) };
        let features = settings.features.basic().swarm(&mut choices);
        let mut features = focus.enrich(features, settings.features, &mut choices);
        // This takes no choice of its own, so the other programs are the same whatever the share.
        if settings.is_extended() && (seed % 100) as usize + settings.extended >= 100 {
            features = settings.features.extend(features, &mut choices);
            // Those features are what the program dwells on. With these as well it would be very large.
            if matches!(focus, Focus::Width | Focus::Type | Focus::Preconditions) && choices.chance(70) {
                focus = Focus::None;
            }
        }
        let features = match (settings.mode, features) {
            // Any other way to fail would give an analyser a true alarm, and hide a missing one.
            (Mode::Refuted, features) => features.harmless().with(Feature::Assertions),
            (_, features) => features,
        };
        let is_unsettled =
            !is_plain && choices.chance(if settings.mode == Mode::Untyped { SLIPPED } else { DRAWN });
        let draws = is_unsettled && settings.features.contains(Feature::Draws);
        let features = if draws { features.with(Feature::Draws) } else { features };
        let data = [Feature::Tuples, Feature::Lists, Feature::Arrays, Feature::Options, Feature::Variants];
        let has_data = data.into_iter().any(|feature| features.contains(feature));
        let mut draft = match (settings.mode, settings.size) {
            (mode, Size::Nodes(size) | Size::Lines(size)) if settings.calculus => {
                papers::draft(choices, features, size, mode == Mode::Untyped)
            }
            (Mode::Untyped, Size::Nodes(nodes))
                if !has_data || focus != Focus::Aliases && choices.chance(50) =>
            {
                let draft = undirected::draft(choices, features, nodes);
                return rehearse::rehearse(draft, features, settings, seed);
            }
            (_, Size::Nodes(size)) if is_sketch => {
                let sketch = |_| typed::draft(Choices::even(bytes), features, focus, true, settings);
                (0..SKETCH_DRAFTS)
                    .map(sketch)
                    .min_by_key(|draft| nodes(&draft.tree).abs_diff(SKETCH_NODES.min(size)))
                    .expect("there are drafts")
            }
            _ => {
                let choices = if !is_plain && choices.chance(EVEN) { Choices::even(bytes) } else { choices };
                typed::draft(choices, features, focus, false, settings)
            }
        };
        match settings.mode {
            Mode::Untyped if is_unsettled => {
                unsettle::slip(&mut draft.tree, features, &mut Choices::new(bytes))
            }
            _ if draws => unsettle::draw_in_operands(&mut draft.tree, &mut Choices::new(bytes)),
            _ => {}
        }
        rehearse::rehearse(draft, features, settings, seed)
    }

    /// The core program, in OCaml's order of evaluation.
    ///
    /// # Errors
    /// For a generated case, only by a fault in the generator or the front end.
    pub fn load(&self) -> Result<Program, Error> {
        load(&self.text, &Options::default().with_types(self.typed))
    }

    /// The number of expressions in the surface tree.
    pub fn nodes(&self) -> usize {
        // A caller may have changed the public tree.
        let public = File::of_released(&self.tree).ok().filter(|tree| !tree.items.is_empty());
        nodes(public.as_ref().unwrap_or(&self.source))
    }
}

fn nodes(tree: &File) -> usize {
    let mut pending = tree.terms();
    std::iter::from_fn(|| pending.pop().map(|term| pending.extend(term.children()))).count()
}

/// A case with the default [`Settings`].
impl Arbitrary<'_> for Case {
    fn arbitrary(bytes: &mut Unstructured) -> arbitrary::Result<Self> {
        Ok(Self::generate(bytes, &Settings::default()))
    }
}
