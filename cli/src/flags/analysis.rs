//! How a program is analysed.

use std::sync::Arc;

use clap::Args;
use plumbline_abstract::domain::{self, NameError};
use plumbline_abstract::liquid::Qualifiers;
use plumbline_proptests::check::{self, DomainFactory};

/// `--domain`, `-k`, `--widening`, `--engine` and `--method`. Each command has its own defaults.
#[derive(Args, Clone, Debug)]
pub struct Analysis {
    /// The numeric domain: interval, octagon, polyhedra, congruence, predicates, A+B or disjunctive-A
    #[arg(long, value_name = "NAME", value_parser = domain_named, help_heading = "Analysis")]
    pub domain: Option<DomainName>,
    /// The qualifiers of `--domain predicates` and `--method liquid`, one a line, with `*` as the placeholder
    #[arg(long, value_name = "FILE", value_parser = qualifiers_in, help_heading = "Analysis")]
    pub qualifiers: Option<Qualifiers>,
    /// How many call sites a calling context keeps
    #[arg(short, value_name = "DEPTH", help_heading = "Analysis")]
    pub k: Option<usize>,
    /// How ascending chains are cut short
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    pub widening: Option<String>,
    /// How the fixpoint is computed
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    pub engine: Option<String>,
    /// How a proof is sought
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    pub method: Option<String>,
}

impl Analysis {
    /// Puts the flags that were given into the settings of a check.
    pub fn apply(&self, settings: &mut check::Settings) {
        if let Some(name) = &self.domain {
            settings.domain = name.factory(self.qualifiers.clone().unwrap_or_default());
        }
    }
}

/// The name of a built-in domain.
#[derive(Clone, Debug)]
pub struct DomainName(String);

impl DomainName {
    /// Makes the domain, on any thread.
    pub fn factory(&self, qualifiers: Qualifiers) -> DomainFactory {
        let name = self.0.clone();
        Arc::new(move || {
            domain::named_with(&name, &qualifiers).expect("the name was checked when it was parsed")
        })
    }
}

fn domain_named(name: &str) -> Result<DomainName, NameError> {
    domain::named(name).map(|_| DomainName(name.to_owned()))
}

fn qualifiers_in(path: &str) -> Result<Qualifiers, Box<dyn std::error::Error + Send + Sync>> {
    Ok(std::fs::read_to_string(path)?.parse()?)
}
