//! Certificates: typings that show a program safe, and their checker (PSW Figs. 1–2, §7.2).
//!
//! A fixpoint without alarms is a typing (Theorem 7.7), and a typing shows that no run fails
//! (Theorem 7.6). The checker makes one pass over the program, and shares no rule with inference.
//!
//! ```
//! use plumbline_abstract::certificate::Certificate;
//! use plumbline_abstract::{domain, layers};
//!
//! let program = plumbline_semantics::load("let main n = assert (n < n + 1)", &Default::default())?;
//! let analysis = layers::types(&program, domain::named("octagon")?, &Default::default(), None)?;
//! let text = Certificate::of(&analysis).to_json();
//! Certificate::from_json(&text)?.check(&program)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod extraction;
mod format;
mod logic;
mod notation;
mod typing;

use std::fmt;
use std::time::Instant;

pub use format::{FILE_BYTES, FormatError, VERSION};
use logic::{Logic, Refinements};
use plumbline_semantics::caps::Caps;
use plumbline_semantics::program::{Program, Span};
use typing::Typing;

/// A typing that claims to show that a program is safe. Only [`Certificate::check`] says whether it does.
#[derive(Clone)]
pub struct Certificate {
    fingerprint: String,
    /// The name of the domain that inferred it.
    domain: String,
    typing: Typing,
    refinements: Refinements,
}

/// Why a certificate does not show that a program is safe.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{rule}{} needs that {premise}", within.map_or(String::new(), |outer| format!(", within {outer},")))]
#[non_exhaustive]
pub struct Rejection {
    /// The rule that failed, such as `T-Fail` or `S-Base`; or else `Fingerprint` or `Limit`.
    pub rule: &'static str,
    /// The typing rule that asked for it, if it is no typing rule itself.
    pub within: Option<&'static str>,
    /// The premise that could not be shown.
    pub premise: String,
    /// The expression whose typing needs it.
    pub span: Option<Span>,
}

/// Whether an input may be an array that the top level has made. A proof must allow it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sharing {
    Possible,
    Ignored,
}

impl Certificate {
    pub(crate) fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    /// Applies the rules to the typing. Past the deadline the rule `Limit` fails.
    pub(crate) fn check_before(
        &self,
        program: &Program,
        sharing: Sharing,
        deadline: Option<Instant>,
    ) -> Result<(), Rejection> {
        if self.fingerprint != fingerprint(program) {
            let premise = "the certificate was made for this program, read with the same options".to_owned();
            return Err(Rejection { rule: "Fingerprint", within: None, premise, span: None });
        }
        self.apply_rules(program, sharing, &Effort { caps: Caps::USUAL, falls_back: true, deadline })
    }

    /// Applies the rules, whichever program the typing was made for.
    #[doc(hidden)]
    pub fn check_rules(&self, program: &Program, effort: &Effort) -> Result<(), Rejection> {
        self.apply_rules(program, Sharing::Possible, effort)
    }

    fn apply_rules(&self, program: &Program, sharing: Sharing, effort: &Effort) -> Result<(), Rejection> {
        let (first, others) = self.refinements.logics(&self.domain);
        let others = others.take(if effort.falls_back { usize::MAX } else { 0 });
        let check = |logic: Logic| {
            checker::check(program, &self.typing, logic.with_caps(&effort.caps), sharing, effort.deadline)
        };
        check(first).or_else(|rejection| others.map(check).find(Result::is_ok).unwrap_or(Err(rejection)))
    }
}

/// How hard a check tries. With less effort it accepts fewer typings.
#[doc(hidden)]
pub struct Effort {
    pub caps: Caps,
    /// Whether other logics are tried after the first.
    pub falls_back: bool,
    pub deadline: Option<Instant>,
}

impl fmt::Debug for Certificate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Certificate({}, {})", self.fingerprint, self.domain)
    }
}

/// A digest of the core program, which layout, comments and names do not change.
///
/// It only gives a mix-up a clear message: the rules would reject a false typing without it.
pub fn fingerprint(program: &Program) -> String {
    format!("{:016x}", program.digest())
}
