//! How a program is analysed.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use plumbline_abstract::domain::{self, AnyDomain, Disjunction, NameError};
use plumbline_abstract::liquid::Qualifiers;
use plumbline_abstract::transformer::{Detail, Scoping, Settings, Widening};
use plumbline_abstract::verify::Configuration;
use plumbline_proptests::check::{self, DomainFactory};
use plumbline_proptests::protocol::External;
use plumbline_proptests::{laws, shell};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::source::read_text;

use crate::campaign::seconds;
use crate::diagnostic::Error;

/// The default of `--domain-timeout`.
const REPLY_TIME: Duration = Duration::from_secs(10);

/// The most text in a file of qualifiers.
const QUALIFIER_BYTES: usize = 1 << 20;

/// `--domain`, `-k` and the other flags of the analyses. Each command has its own defaults.
#[derive(Args, Clone, Debug)]
pub struct Analysis {
    /// The numeric domain: interval, octagon, polyhedra, congruence, predicates, A+B or disjunctive-A
    #[arg(long, value_name = "NAME", value_parser = domain_named, help_heading = "Analysis")]
    pub domain: Option<DomainName>,
    /// The command of an outside domain; it is split into words, but no shell runs it
    #[arg(long, value_name = "CMD", conflicts_with = "domain", help_heading = "Analysis")]
    #[arg(value_parser = |command: &str| Ok::<_, String>(External::new(command)))]
    pub domain_cmd: Option<External>,
    /// How long that command may take for one reply [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "domain_cmd", help_heading = "Analysis")]
    pub domain_timeout: Option<Duration>,
    /// Operations to leave out: the laws of `validate` do not test them, and optional ones of a process are not used
    #[arg(long, value_name = "OPERATION", value_delimiter = ',', help_heading = "Analysis")]
    #[arg(value_parser = PossibleValuesParser::new(laws::SKIPPABLE))]
    pub skip: Vec<String>,
    /// Qualifiers, one a line, with `*` as the placeholder: for `--domain predicates`, `--method liquid` and thresholds
    #[arg(long, value_name = "FILE", value_parser = qualifiers_in, help_heading = "Analysis")]
    pub qualifiers: Option<Qualifiers>,
    /// How many call sites a calling context keeps
    #[arg(short, value_name = "DEPTH", help_heading = "Analysis")]
    pub k: Option<usize>,
    /// How ascending chains are cut short
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("plain", Widening::Plain), ("thresholds", Widening::Thresholds)]))]
    widening: Option<Widening>,
    /// How many times a refinement on a cycle grows before it is widened
    #[arg(long, value_name = "STEPS", help_heading = "Analysis")]
    delay: Option<u32>,
    /// How many times widened refinements are narrowed again
    #[arg(long, value_name = "ROUNDS", help_heading = "Analysis")]
    narrowing: Option<u32>,
    /// What is kept apart: calls by their boolean, list and variant arguments, or also the branches of conditionals
    #[arg(long, value_name = "WHAT", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("none", Partition::None), ("arguments", Partition::Arguments), ("branches", Partition::Branches)]))]
    partition: Option<Partition>,
    /// What a function's type may depend on: what is bound before it, or also main's inputs and later parameters
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("lexical", Scoping::Lexical), ("wide", Scoping::Wide)]))]
    scope: Option<Scoping>,
    /// Which nodes have types: all, as in the paper, or just those that are needed
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("full", Detail::Full), ("compact", Detail::Compact)]))]
    detail: Option<Detail>,
    /// How the fixpoint is computed: only where something changed, or by the paper's whole-program passes
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("incremental", Engine::Incremental), ("reference", Engine::Reference)]))]
    engine: Option<Engine>,
    /// Lower the sizes at which a cheaper answer is given, as in `rays=4,partition=1`; `usual` lowers none
    #[arg(long, value_name = "NAME=N,...", help_heading = "Analysis")]
    caps: Option<Caps>,
    /// How `verify` seeks a proof: by the type layer, by liquid inference, or by refinement with an SMT solver
    #[arg(long, value_name = "NAME", help_heading = "Analysis")]
    #[arg(value_parser = one_of(&[("types", Method::Types), ("liquid", Method::Liquid), ("cegar", Method::Cegar)]))]
    pub method: Option<Method>,
}

/// A way to a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The type layer alone.
    Types,
    /// Liquid inference from given qualifiers.
    Liquid,
    /// Counterexample-guided refinement.
    Cegar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Partition {
    None,
    Arguments,
    Branches,
}

impl Analysis {
    /// Whether any flag of the type layer was given.
    pub fn configures(&self) -> bool {
        let numbers = self.k.is_some() || self.delay.is_some() || self.narrowing.is_some();
        let choices = self.widening.is_some() || self.partition.is_some() || self.scope.is_some();
        let domain = self.domain.is_some() || self.domain_cmd.is_some() || self.qualifiers.is_some();
        domain || numbers || choices || self.detail.is_some() || self.engine.is_some() || self.caps.is_some()
    }

    /// Starts the outside domain, if there is one, so that a wrong command is an error and no finding.
    pub fn start(&self) -> Result<(), Error> {
        Ok(self.domain_cmd.iter().try_for_each(External::prepare)?)
    }

    /// Makes the outside domain fail at once when this flag is set.
    pub fn interrupt_by(&mut self, flag: &Arc<AtomicBool>) {
        self.domain_cmd = self.domain_cmd.take().map(|external| external.with_interrupt(Arc::clone(flag)));
    }

    /// The flags that run a configuration which these flags have given.
    pub fn spell(&self, configuration: &Configuration) -> String {
        let flags = configuration.to_string();
        let Some(external) = &self.domain_cmd else { return flags };
        let branches = if self.partition == Some(Partition::Branches) { " --partition branches" } else { "" };
        let outside = format!("--domain-cmd {}{branches}", shell::word(external.domain().name()));
        flags.replacen(&format!("--domain {}", configuration.domain.name()), &outside, 1)
    }

    /// The caps that the flags give.
    pub fn caps(&self) -> Caps {
        self.caps.unwrap_or_default()
    }

    /// The configuration that the flags give, with polyhedra unless they name a domain.
    pub fn configuration(&self) -> Configuration {
        Configuration::new(self.factory(self.named("polyhedra"))(), self.settings())
    }

    /// Puts the flags that were given into the settings of a check.
    pub fn apply(&self, settings: &mut check::Settings) {
        settings.domain = self.factory(settings.domain.clone());
        settings.analysis = self.settings();
        settings.mixes_detail = self.detail.is_none();
    }

    fn factory(&self, usual: DomainFactory) -> DomainFactory {
        let (mut base, caps) = (self.domain.as_ref().map_or(usual, |name| self.named(&name.0)), self.caps());
        if let Some(external) = self.domain_cmd.clone() {
            let external =
                external.with_timeout(self.domain_timeout.unwrap_or(REPLY_TIME)).skipping(self.skip.clone());
            base = Arc::new(move || external.domain());
        }
        if self.partition == Some(Partition::Branches) {
            return Arc::new(move || {
                AnyDomain::new(Disjunction::capped(base(), Disjunction::DEFAULT_LIMIT, &caps))
            });
        }
        base
    }

    /// Makes the built-in domain of this name, on any thread.
    fn named(&self, name: &str) -> DomainFactory {
        let (name, qualifiers, caps) =
            (name.to_owned(), self.qualifiers.clone().unwrap_or_default(), self.caps());
        Arc::new(move || {
            domain::named_capped(&name, &qualifiers, &caps).expect("the name was checked when it was parsed")
        })
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.k = self.k.unwrap_or(settings.k);
        settings.widening = self.widening.unwrap_or(settings.widening);
        settings.delay = self.delay.unwrap_or(settings.delay);
        settings.narrowing = self.narrowing.unwrap_or(settings.narrowing);
        settings.partition_arguments = self.partition != Some(Partition::None);
        settings.thresholds.extend(self.qualifiers.iter().flat_map(Qualifiers::patterns));
        settings.scoping = self.scope;
        settings.detail = self.detail.unwrap_or(settings.detail);
        settings.engine = self.engine.unwrap_or(settings.engine);
        settings.caps = self.caps();
        settings
    }
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0))
        .map(|name| choices.iter().find(|choice| choice.0 == name).unwrap_or(&choices[0]).1)
}

/// The name of a built-in domain.
#[derive(Clone, Debug)]
pub struct DomainName(String);

fn domain_named(name: &str) -> Result<DomainName, NameError> {
    domain::named(name).map(|_| DomainName(name.to_owned()))
}

fn qualifiers_in(path: &str) -> Result<Qualifiers, Box<dyn std::error::Error + Send + Sync>> {
    Ok(read_text(path.as_ref(), QUALIFIER_BYTES)?.parse()?)
}
