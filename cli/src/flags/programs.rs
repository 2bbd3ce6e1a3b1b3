//! Which random programs to make.

use clap::{Args, value_parser};
use plumbline_proptests::generate::{Features, Mode, Settings, Size};

/// Smaller than the library's programs, so that a campaign gets through more of them.
const SIZE: Size = Size::Nodes(50);

/// The flags that say which programs are made, and on how many runs they are checked.
#[derive(Args, Clone, Debug)]
pub struct Programs {
    /// The parts of the language to use, with commas between them; `no-NAME` removes one
    #[arg(long, value_name = "NAMES", default_value_t = Features::ALL)]
    pub features: Features,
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
}

impl Programs {
    /// The settings of the generator.
    pub fn settings(&self, untyped: bool) -> Settings {
        let mut usual = Settings::default();
        usual.aimed = self.aimed.into();
        let nodes = self.size.map(|nodes| Size::Nodes(nodes.into()));
        let size = nodes.or(self.lines.map(|lines| Size::Lines(lines.into()))).unwrap_or(SIZE);
        let mode = if untyped { Mode::Untyped } else { Mode::Typed };
        usual.with_features(self.features).with_size(size).with_mode(mode).with_runs(self.runs.into())
    }
}
