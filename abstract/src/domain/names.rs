//! The built-in domains by name, as `--domain` spells them.

use std::num::NonZeroUsize;

use plumbline_semantics::caps::Caps;

use super::qualifier::Qualifiers;
use super::{AnyDomain, Congruences, Disjunction, Intervals, Octagons, Predicates, Product, polyhedra};

type Constructor = fn(&Qualifiers, &Caps) -> AnyDomain;

#[rustfmt::skip]
const BASIC: &[(&str, Constructor)] = &[
    ("interval", |_, _| AnyDomain::new(Intervals)),
    ("octagon", |_, _| AnyDomain::new(Octagons)),
    ("polyhedra", |_, caps| AnyDomain::new(polyhedra::Capped::new(caps))),
    ("congruence", |_, _| AnyDomain::new(Congruences)),
    ("predicates", |qualifiers, _| AnyDomain::new(Predicates::new(qualifiers))),
];

/// The most domains and prefixes in one name. The cost of an operation grows exponentially with it.
const MOST_PARTS: usize = 8;

/// Why a name stands for no domain.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// A part of the name is not a built-in domain.
    #[error(
        "unknown domain `{0}`: use {names}, `A+B`, `disjunctive-A` or `disjunctive-N-A`",
        names = names().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
    )]
    Unknown(String),
    /// The `N` of `disjunctive-N-A` is out of range.
    #[error("a disjunction needs a limit from 1 to {most} cases, not {0}", most = u8::MAX)]
    Limit(String),
    /// The name combines too many domains.
    #[error("a domain may have at most {MOST_PARTS} parts")]
    TooManyParts,
}

/// The names of the built-in domains that are not combinations of others.
pub fn names() -> impl Iterator<Item = &'static str> {
    BASIC.iter().map(|entry| entry.0)
}

/// The domain with this name.
///
/// A name is one of [`names`] or its plural; `A+B` for a [`Product`]; or `disjunctive-A` or
/// `disjunctive-N-A` for a [`Disjunction`] of at most `N` cases. The prefix covers all that follows it.
///
/// ```
/// let domain = plumbline_abstract::domain::named("disjunctive-4-intervals+congruences")?;
/// assert_eq!(domain.name(), "disjunctive-4-interval+congruence");
/// # Ok::<(), plumbline_abstract::domain::NameError>(())
/// ```
pub fn named(name: &str) -> Result<AnyDomain, NameError> {
    named_with(name, &Qualifiers::default())
}

/// As [`named`], with these qualifiers for [`Predicates`].
pub fn named_with(name: &str, qualifiers: &Qualifiers) -> Result<AnyDomain, NameError> {
    named_capped(name, qualifiers, &Caps::USUAL)
}

/// As [`named_with`], with other caps.
#[doc(hidden)]
pub fn named_capped(name: &str, qualifiers: &Qualifiers, caps: &Caps) -> Result<AnyDomain, NameError> {
    let named = |part| named_capped(part, qualifiers, caps);
    if name.matches('+').count() + name.matches("disjunctive-").count() >= MOST_PARTS {
        return Err(NameError::TooManyParts);
    }
    if let Some(rest) = name.strip_prefix("disjunctive-") {
        let (limit, base) = match rest.split_once('-') {
            Some((digits, base)) if digits.starts_with(|first: char| first.is_ascii_digit()) => {
                let limit = digits.parse::<u8>().ok().and_then(|limit| NonZeroUsize::new(limit.into()));
                (limit.ok_or_else(|| NameError::Limit(digits.to_owned()))?, base)
            }
            _ => (Disjunction::DEFAULT_LIMIT, rest),
        };
        return Ok(AnyDomain::new(Disjunction::capped(named(base)?, limit, caps)));
    }
    if let Some((left, right)) = name.split_once('+') {
        return Ok(AnyDomain::new(Product::capped(named(left)?, named(right)?, caps)));
    }
    let singular = |name| str::strip_suffix(name, 's').unwrap_or(name);
    let entry = BASIC.iter().find(|entry| singular(entry.0) == singular(name));
    entry.map(|entry| entry.1(qualifiers, caps)).ok_or_else(|| NameError::Unknown(name.to_owned()))
}
