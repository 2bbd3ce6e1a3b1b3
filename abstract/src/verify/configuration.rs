//! Configurations of the type layer, and the order in which the verifier tries them.

use std::fmt;

use crate::domain::{self, AnyDomain};
use crate::refinement::engine::{Scoping, Settings, Widening};

/// A domain with the settings to analyse in it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Configuration {
    /// The base refinements.
    pub domain: AnyDomain,
    /// All else.
    pub settings: Settings,
}

impl Configuration {
    /// This domain with these settings.
    pub fn new(domain: AnyDomain, settings: Settings) -> Self {
        Self { domain, settings }
    }

    // ANCHOR: portfolio
    /// What the verifier tries by default, from cheap to precise. Widening is not monotone, so no
    /// step includes all before it.
    pub fn portfolio() -> Vec<Self> {
        use Scoping::{Lexical, Wide};
        let steps = [
            // (domain, k, scoping, delay, narrowing)
            ("polyhedra", 1, Wide, 1, 0),
            ("polyhedra", 1, Lexical, 3, 1),
            ("disjunctive-polyhedra", 1, Wide, 1, 0),
            ("polyhedra+congruence", 1, Wide, 2, 1),
            ("polyhedra", 2, Wide, 8, 1),
            ("disjunctive-polyhedra", 1, Lexical, 3, 1),
            ("disjunctive-polyhedra+congruence", 2, Wide, 3, 1),
            ("polyhedra", 4, Wide, 2, 1),
        ];
        let configuration = |(name, k, scoping, delay, narrowing)| {
            let settings = Settings { k, scoping: Some(scoping), delay, narrowing, ..Settings::default() };
            Self::new(domain::named(name).expect("the portfolio names built-in domains"), settings)
        };
        steps.map(configuration).into()
    }
    // ANCHOR_END: portfolio
}

/// The flags that run this configuration alone.
impl fmt::Display for Configuration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (settings, usual) = (&self.settings, Settings { k: self.settings.k, ..Settings::default() });
        let widening = if settings.widening == Widening::Plain { "plain" } else { "thresholds" };
        write!(formatter, "--domain {} -k {} --widening {widening}", self.domain.name(), settings.k)?;
        if settings.delay != usual.delay {
            write!(formatter, " --delay {}", settings.delay)?;
        }
        if settings.narrowing != usual.narrowing {
            write!(formatter, " --narrowing {}", settings.narrowing)?;
        }
        if settings.scoping() != usual.scoping() {
            write!(
                formatter,
                " --scope {}",
                if settings.scoping() == Scoping::Wide { "wide" } else { "lexical" }
            )?;
        }
        if !settings.partition_arguments {
            write!(formatter, " --partition none")?;
        }
        if settings.caps != usual.caps {
            write!(formatter, " --caps {}", settings.caps)?;
        }
        Ok(())
    }
}
