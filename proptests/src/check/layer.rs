//! The layers, by the names that the command line gives them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Something that is checked against concrete runs. A layer sorts after those that it abstracts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Layer {
    /// The concrete data flow semantics agrees with the operational machine.
    Dataflow,
    /// The relational semantics covers the data flow semantics.
    Relational,
    /// The collapsed semantics covers the relational one.
    Collapsed,
    /// The refinement types cover the collapsed semantics.
    Types,
    /// The verifier's verdict agrees with the runs.
    Verify,
    /// The stable relations agree with the operational machine.
    Stable,
    /// The pointwise relations cover the stable ones.
    Pointwise,
    /// The correlations cover the pointwise relations.
    Correlations,
    /// The polyvariant flows cover the runs, and translate to types and back.
    Flows,
    /// The liquid types cover the runs.
    Liquid,
    /// The figures of Pavlinovic, Su and Wies (2021) cover the runs, and the engine is as precise.
    Definition,
    /// An interpreter of the source agrees with the operational machine, which runs the lowered program.
    Surface,
    /// Real OCaml agrees with the parser and with the operational machine.
    Ocaml,
    /// The certificate checker rejects false typings, and accepts those that inference finds.
    Certificate,
}

impl Layer {
    /// Every layer that takes any program, in order.
    pub const ALL: &[Self] = &[
        Self::Dataflow,
        Self::Relational,
        Self::Collapsed,
        Self::Types,
        Self::Verify,
        Self::Stable,
        Self::Pointwise,
        Self::Correlations,
        Self::Flows,
        Self::Liquid,
        Self::Surface,
        Self::Certificate,
    ];

    /// What `all` stood for in the first release, with types or without. Its reports spell these out.
    #[doc(hidden)]
    pub const FIRST_ALL: &[Self] = Self::ALL.split_at(Self::Liquid as usize + 1).0;

    /// The layers that take only programs of their own kind or need an outside program, and so must be asked for by name.
    #[doc(hidden)]
    pub const BY_NAME: &[Self] = &[Self::Definition, Self::Ocaml];

    /// The layers of Pavlinovic, Su and Wies (2021), which `plumbline fuzz` checks by default.
    pub const TOWER: &[Self] = &[Self::Dataflow, Self::Relational, Self::Collapsed, Self::Types];

    /// The layers that `plumbline check` checks by default: all but those that are about proofs.
    pub fn without_provers() -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(|layer| !matches!(layer, Self::Verify | Self::Liquid | Self::Certificate))
    }

    /// The name on the command line and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dataflow => "dataflow",
            Self::Relational => "relational",
            Self::Collapsed => "collapsed",
            Self::Types => "types",
            Self::Verify => "verify",
            Self::Stable => "stable",
            Self::Pointwise => "pointwise",
            Self::Correlations => "correlations",
            Self::Flows => "flows",
            Self::Liquid => "liquid",
            Self::Definition => "definition",
            Self::Surface => "surface",
            Self::Ocaml => "ocaml",
            Self::Certificate => "certificate",
        }
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A name that no [`Layer`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no layer `{0}`")]
pub struct UnknownLayer(String);

impl FromStr for Layer {
    type Err = UnknownLayer;

    fn from_str(name: &str) -> Result<Self, UnknownLayer> {
        Self::ALL
            .iter()
            .chain(Self::BY_NAME)
            .copied()
            .find(|layer| layer.name() == name)
            .ok_or_else(|| UnknownLayer(name.into()))
    }
}
