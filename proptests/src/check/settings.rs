//! What to check, and within which budgets.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use plumbline_abstract::domain::{AnyDomain, Octagons};

use plumbline_abstract::transformer;

use super::Layer;

/// Makes the numeric domain. An [`AnyDomain`] stays on its thread, so each check makes its own.
pub type DomainFactory = Arc<dyn Fn() -> AnyDomain + Send + Sync>;

/// The settings of a check. Budgets count steps, so a check gives the same report every time, unless
/// the layer `verify`, `certificate` or `liquid` meets its time limit.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The layers to check.
    pub layers: BTreeSet<Layer>,
    /// The domain of the layers that take one.
    pub domain: DomainFactory,
    /// The steps that the operational machine may take in one run.
    pub fuel: u64,
    /// The context depth, the widening and the engine.
    pub analysis: transformer::Settings,
    /// Whether some programs are analysed in full detail, so that both of the transformer's forms are checked.
    pub mixes_detail: bool,
    /// Whether the layer `liquid` also checks the steps that need an SMT solver.
    #[doc(hidden)]
    pub uses_solver: bool,
    /// How long one analysis may take, where that matters more than getting the same report every time.
    #[doc(hidden)]
    pub patience: Option<Duration>,
}

impl Settings {
    /// The default of [`Settings::fuel`].
    pub const FUEL: u64 = 10_000;

    /// Checks [`Layer::TOWER`] with this domain.
    pub fn new(domain: impl Fn() -> AnyDomain + Send + Sync + 'static) -> Self {
        Self {
            layers: Layer::TOWER.iter().copied().collect(),
            domain: Arc::new(domain),
            fuel: Self::FUEL,
            analysis: transformer::Settings::default(),
            mixes_detail: true,
            uses_solver: true,
            patience: None,
        }
    }

    /// When an analysis that starts now must give up.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.patience.map(|patience| Instant::now() + patience)
    }

    /// Checks these layers instead.
    #[must_use]
    pub fn with_layers(self, layers: impl IntoIterator<Item = Layer>) -> Self {
        Self { layers: layers.into_iter().collect(), ..self }
    }

    /// Checks with this domain instead.
    #[must_use]
    pub fn with_domain(self, domain: impl Fn() -> AnyDomain + Send + Sync + 'static) -> Self {
        Self { domain: Arc::new(domain), ..self }
    }

    /// Whether a layer is to be checked.
    pub fn wants(&self, layer: Layer) -> bool {
        self.layers.contains(&layer)
    }
}

impl Default for Settings {
    /// Checks [`Layer::TOWER`] with octagons.
    fn default() -> Self {
        Self::new(|| AnyDomain::new(Octagons))
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Settings")
            .field("layers", &self.layers)
            .field("fuel", &self.fuel)
            .field("analysis", &self.analysis)
            .finish_non_exhaustive()
    }
}
