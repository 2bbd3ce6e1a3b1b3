//! Everything that decides the result of a check.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use plumbline_proptests::check::{self, Layer, Settings};
use plumbline_proptests::mutants::{self, Mutant};

use super::{Analysis, Language};
use crate::diagnostic::Error;

/// The flags of `check` and `fuzz` that a finding needs in order to be replayed.
#[derive(Args, Clone, Debug)]
pub struct Checking {
    /// The layers to check; repeat the flag, or put commas between them
    #[arg(long, value_name = "LAYER", value_delimiter = ',', value_parser = layers_named())]
    layer: Vec<&'static [Layer]>,
    /// The steps that one concrete run may take
    #[arg(long, value_name = "STEPS", default_value_t = Settings::FUEL)]
    fuel: u64,
    /// Let the layer `liquid` check only the steps that need no SMT solver
    #[arg(long)]
    no_solver: bool,
    /// Put in a seeded fault, to see a check fail; `plumbline mutants --list` names them
    #[arg(long, value_name = "NAME", value_parser = mutant_named)]
    pub mutant: Option<Mutant>,
    #[command(flatten)]
    pub analysis: Analysis,
    #[command(flatten)]
    pub language: Language,
}

impl Checking {
    /// Whether `--layer` was given.
    pub fn names_layers(&self) -> bool {
        !self.layer.is_empty()
    }

    /// Whether `--layer` has this very name, and not just `all`.
    pub fn names(&self, layer: Layer) -> bool {
        self.layer.contains(&&[layer][..])
    }

    /// If `--layer` has `all`, the layers that it would have given in the first release.
    pub fn first_layers(&self) -> Option<Vec<Layer>> {
        let first = |&named| if named == Layer::ALL { Layer::FIRST_ALL } else { named };
        self.layer.contains(&Layer::ALL).then(|| self.layer.iter().flat_map(first).copied().collect())
    }

    /// Says so if `--layer` names a layer that is not checked, since a mutant checks only its own.
    pub fn warning(&self) -> Option<String> {
        let Mutant { name, layer, .. } = self.mutant.as_ref()?;
        let others: Vec<_> =
            self.layer.concat().into_iter().filter(|it| it != layer).map(Layer::name).collect();
        (!others.is_empty()).then(|| {
            format!(
                "--mutant {name} checks only the layer {layer}, so --layer {} has no effect",
                others.join(",")
            )
        })
    }

    /// Fails if a layer to be checked needs a program that is not installed.
    pub fn require_programs(&self) -> Result<(), Error> {
        let layers = self.mutant.as_ref().map_or(self.layer.concat(), |mutant| vec![mutant.layer]);
        Ok(check::require(layers)?)
    }

    /// The settings of the check, which has the `usual` layers unless `--layer` was given.
    pub fn settings(&self, usual: impl IntoIterator<Item = Layer>) -> Settings {
        let mut layers = if self.names_layers() { self.layer.concat() } else { usual.into_iter().collect() };
        // A layer that needs types is left out for an untyped program, unless it is asked for by name.
        if self.language.untyped && !self.names(Layer::Correlations) {
            layers.retain(|&layer| layer != Layer::Correlations);
        }
        let mut settings = Settings::default().with_layers(layers);
        settings.fuel = self.fuel;
        settings.uses_solver = !self.no_solver;
        self.analysis.apply(&mut settings);
        settings
    }
}

fn layers_named() -> impl TypedValueParser<Value = &'static [Layer]> {
    let each = || Layer::ALL.chunks(1).chain(Layer::BY_NAME.chunks(1));
    PossibleValuesParser::new(each().map(|one| one[0].name()).chain(["all"]))
        .map(move |name| each().find(|one| one[0].name() == name).unwrap_or(Layer::ALL))
}

fn mutant_named(name: &str) -> Result<Mutant, &'static str> {
    let mutant = mutants::by_name().into_iter().find(|mutant| mutant.name == name);
    mutant.ok_or("there is no such mutant; `plumbline mutants --list` names them")
}
