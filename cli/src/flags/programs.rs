//! Which programs to make.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use clap::{Args, value_parser};
use plumbline_abstract::verify::Warning;
use plumbline_proptests::check;
use plumbline_proptests::generate::{
    Corpus, Enumeration, Features, Mode, Origin, Settings, Size, Unfit, UnknownFeature, stimuli,
};
use plumbline_semantics::operational::{Outcome, run};
use plumbline_semantics::program::Program;

use crate::diagnostic::Error;
use crate::source::{self, Source};

/// Smaller than the library's programs, so that a campaign gets through more of them.
const SIZE: Size = Size::Nodes(50);

/// How many runs are sought for a file of a corpus, to see whether it has any.
const ATTEMPTS: usize = 6;

/// The flags that say which programs are made, and on how many runs they are checked.
#[derive(Args, Clone, Debug)]
pub struct Programs {
    /// The parts of the language to use, with commas between them; `no-NAME` removes one [default: all]
    #[arg(long, value_name = "NAMES")]
    pub features: Option<Named>,
    /// How many programs in 100 have extended features, such as records and handlers [default: 33; 100 if --features names one]
    #[arg(long, value_name = "N", value_parser = value_parser!(u8).range(1..=100))]
    #[arg(conflicts_with_all = ["lines", "enumerate", "corpus"])]
    extended: Option<u8>,
    /// About how many expressions a program has
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=5000))]
    pub size: Option<u16>,
    /// About how many lines a program has, for long programs with many definitions
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=10_000), conflicts_with = "size")]
    lines: Option<u16>,
    /// The most inputs that each program is run on
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u8).range(1..=5))]
    runs: u8,
    /// The most further runs that `fuzz` aims at the edges of a program's conditions and types
    #[arg(long, value_name = "N", default_value_t = Settings::AIMED as u8, value_parser = value_parser!(u8).range(0..=32))]
    aimed: u8,
    /// Take every small program of up to N nodes instead, in order of size
    #[arg(long, value_name = "N", conflicts_with_all = ["size", "lines"])]
    #[arg(value_parser = value_parser!(u8).range(1..=i64::from(Enumeration::NODES)))]
    enumerate: Option<u8>,
    /// Take the `.ml` files in and below this folder instead: first as they are, then with small changes
    #[arg(long, value_name = "DIR", conflicts_with_all = ["size", "lines", "features", "enumerate"])]
    corpus: Option<PathBuf>,
}

/// The value of `--features`.
#[derive(Clone, Copy, Debug)]
pub struct Named {
    set: Features,
    names_extended: bool,
}

impl FromStr for Named {
    type Err = UnknownFeature;

    fn from_str(text: &str) -> Result<Self, UnknownFeature> {
        Ok(Self { set: text.parse()?, names_extended: Features::names_extended(text) })
    }
}

impl Programs {
    /// The features that are allowed.
    pub fn allowed(&self) -> Features {
        self.features.map_or(Features::ALL, |named| named.set)
    }

    /// How many programs in 100 have extended features, if a flag says so.
    pub fn extended(&self) -> Option<usize> {
        self.extended.map(usize::from).or(self.features.filter(|named| named.names_extended).map(|_| 100))
    }

    /// Whether a flag says how large the programs are, or what they may use.
    pub fn is_shaped(&self) -> bool {
        self.size.is_some() || self.lines.is_some() || self.features.is_some() || self.extended.is_some()
    }

    /// Where the programs come from. Each file of a corpus that is left out, or tests little, adds a warning.
    pub fn origin(&self, untyped: bool, warnings: &mut Vec<String>) -> Result<Origin, Error> {
        if let Some(nodes) = self.enumerate {
            return Ok(Origin::Enumeration(Arc::new(Enumeration::new(nodes, self.allowed()))));
        }
        let Some(folder) = &self.corpus else { return Ok(Origin::Random) };
        let about = |message| Error::new(format!("--corpus {}: {message}", folder.display()));
        let (mut corpus, mut left_out) = (Corpus::default(), Vec::new());
        for path in source::expand(folder).map_err(|error| about(error.message))? {
            match add(&mut corpus, &path, untyped) {
                Ok(program) => {
                    warnings.extend(why_idle(&program).map(|why| format!("{}: {why}", path.display())))
                }
                Err(Error { message, position, .. }) => {
                    let place = position.map(|position| format!(":{position}")).unwrap_or_default();
                    left_out.push(format!("left out of the corpus: {}{place}: {message}", path.display()));
                }
            }
        }
        if corpus.is_empty() {
            return Err(about(format!("it has no program that can be used\n{}", left_out.join("\n"))));
        }
        warnings.extend(left_out);
        Ok(Origin::Corpus(Arc::new(corpus)))
    }

    /// The settings of the generator.
    pub fn settings(&self, untyped: bool) -> Settings {
        let mut usual = Settings::default();
        usual.aimed = self.aimed.into();
        let nodes = self.size.map(|nodes| Size::Nodes(nodes.into()));
        let size = nodes.or(self.lines.map(|lines| Size::Lines(lines.into()))).unwrap_or(SIZE);
        let mode = if untyped { Mode::Untyped } else { Mode::Typed };
        usual
            .with_features(self.allowed())
            .with_extended(self.extended().unwrap_or(Settings::EXTENDED))
            .with_size(size)
            .with_mode(mode)
            .with_runs(self.runs.into())
    }
}

fn add(corpus: &mut Corpus, path: &Path, untyped: bool) -> Result<Program, Error> {
    let source = Source::read(path)?;
    corpus.add(&source.text, !untyped).map_err(|unfit| match unfit {
        Unfit::Refused(error) => source.refusal(error),
        other => other.into(),
    })
}

/// Why the runs of a program would not get to its functions.
fn why_idle(program: &Program) -> Option<&'static str> {
    if Warning::lacks_an_entry(program) {
        return Some("there is no `main`, and a function that nothing calls is not tested");
    }
    let is_rejected = |stimulus| run(program, stimulus, check::Settings::FUEL) == Outcome::Rejected;
    let runs = stimuli(program, ATTEMPTS, 0);
    runs.iter()
        .all(is_rejected)
        .then_some("found no input that meets the preconditions, so `main` is not tested")
}
