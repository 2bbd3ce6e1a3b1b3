//! Where the programs of a campaign come from.

use std::sync::Arc;

use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::syntax::tree::File;

use super::{Case, Corpus, Enumeration, Mode, Settings, stimuli};

/// A stimulus is preferred if its run ends within this many steps.
const FUEL: u64 = 5_000;

/// A series of programs. Each follows from its number and its seed.
#[derive(Clone, Debug, Default)]
pub enum Origin {
    /// The generator.
    #[default]
    Random,
    /// All small programs.
    Enumeration(Arc<Enumeration>),
    /// A user's programs, and changes to them.
    Corpus(Arc<Corpus>),
}

impl Origin {
    /// The program of this number, which is taken modulo [`Origin::programs`].
    pub fn case(&self, index: u64, seed: u64, settings: &Settings) -> Case {
        match self {
            Self::Random => Case::from_seed(seed, settings),
            Self::Enumeration(all) => with_runs(all.program(index % all.programs()), seed, settings).0,
            Self::Corpus(corpus) => corpus.case(index, seed, settings),
        }
    }

    /// How many programs there are, if they come to an end.
    pub fn programs(&self) -> Option<u64> {
        if let Self::Enumeration(all) = self { Some(all.programs()) } else { None }
    }

    /// Whether this is the generator.
    pub fn is_random(&self) -> bool {
        matches!(self, Self::Random)
    }

    /// What stands for it in the settings of a report. A corpus is known by its contents, wherever they lie.
    pub(crate) fn flag(&self) -> Option<String> {
        match self {
            Self::Random => None,
            Self::Enumeration(all) => Some(format!("--enumerate {}", all.nodes())),
            Self::Corpus(corpus) => Some(format!("--corpus {:016x}", corpus.digest())),
        }
    }
}

/// A case for this tree, and whether it loads and has a run that ends. Runs that end are preferred.
pub(super) fn with_runs(tree: File, seed: u64, settings: &Settings) -> (Case, bool) {
    let mut case = Case::of(tree, settings.mode != Mode::Untyped, Vec::new());
    let Ok(program) = case.load() else { return (case, false) };
    let ends =
        |stimulus: &_| matches!(run(&program, stimulus, FUEL), Outcome::Value(_) | Outcome::Failure(_));
    let candidates = stimuli(&program, settings.runs + 3, seed);
    case.stimuli.extend(candidates.iter().filter(|it| ends(it)).take(settings.runs.max(1)).cloned());
    let has_run = !case.stimuli.is_empty();
    case.stimuli.extend(candidates.into_iter().take(usize::from(!has_run)));
    (case, has_run)
}
