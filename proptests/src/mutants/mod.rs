//! Seeded faults, which measure how well the checks find real ones.
//!
//! A fault is a wrapper of one of the specification's traits, so the specification's source holds
//! none. To add some, give their module a line in [`all`].

mod certificate;
mod flows;
mod hunt;
mod liquid;
mod stable;
mod surface;
mod tower;

use std::fmt;
use std::sync::Arc;

use crate::check::{Layer, Report, Settings, Subject, audited, guarded};
use crate::generate::{self, Mode};
pub use hunt::{Hunt, Kill};

/// Every seeded fault that can be hunted without an outside program.
pub fn all() -> Vec<Mutant> {
    let areas: &[fn() -> Vec<Mutant>] = &[
        // Pavlinovic, Su and Wies (2021), and the numeric domains.
        tower::all,
        certificate::all,
        // Montagu and Jensen (2020).
        stable::all,
        // Amtoft and Turbak (2000).
        flows::mutants,
        // Jhala and Majumdar.
        liquid::all,
        // The front end.
        surface::all,
    ];
    areas.iter().flat_map(|area| area()).collect()
}

/// Those of [`all`], and those that need `ocaml` and so must be asked for by name.
#[doc(hidden)]
pub fn by_name() -> Vec<Mutant> {
    [all(), surface::of_parser()].concat()
}

type FaultyCheck = dyn Fn(&Subject, &Settings) -> Report + Send + Sync;

/// A fault put in on purpose.
#[derive(Clone)]
#[non_exhaustive]
pub struct Mutant {
    /// A unique name, such as `octagon-join-is-meet`.
    pub name: &'static str,
    /// What is wrong, in one line.
    pub description: &'static str,
    /// The layer that must get the blame.
    pub layer: Layer,
    /// The kind of program that a hunt generates.
    pub mode: Mode,
    /// How many programs in 100 of a hunt have extended features.
    extended: usize,
    check: Arc<FaultyCheck>,
}

impl Mutant {
    /// A mutant whose `check` checks a subject with the fault in place. It is given settings that
    /// want only `layer`, and may return a [`Report`], a `LayerReport` or a vector of them.
    pub fn new<R: Into<Report>>(
        name: &'static str,
        description: &'static str,
        layer: Layer,
        check: impl Fn(&Subject, &Settings) -> R + Send + Sync + 'static,
    ) -> Self {
        let check = Arc::new(move |subject: &Subject, settings: &Settings| check(subject, settings).into());
        Self { name, description, layer, mode: Mode::Typed, extended: generate::Settings::EXTENDED, check }
    }

    /// The same fault, for one that only programs of another mode can reach.
    #[must_use]
    pub fn in_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// The same fault, for one that only programs with extended features can reach.
    fn among_extended(self) -> Self {
        Self { extended: 100, ..self }
    }

    /// Checks the mutant's layer on a subject, with the fault in place.
    pub fn check(&self, subject: &Subject, settings: &Settings) -> Report {
        let settings = settings.clone().with_layers([self.layer]);
        let aimed = subject.for_layer(self.layer, &settings);
        let reports = guarded(&[self.layer], &settings, &|settings| (self.check)(&aimed, settings).layers);
        audited(reports, subject, &settings)
    }
}

impl fmt::Debug for Mutant {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name)
    }
}
