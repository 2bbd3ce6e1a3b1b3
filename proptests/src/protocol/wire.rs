//! The messages of the protocol. Integers and dimensions are strings, which no JSON library rounds.

use std::collections::BTreeMap;

use plumbline_abstract::domain::{self, Dim, Int, Relation};
use serde::{Deserialize, Serialize};

#[derive(Serialize)]
#[serde(tag = "op", rename_all = "snake_case")]
pub(super) enum Request<'a> {
    Hello { protocol: u64 },
    Top,
    IsBottom { a: &'a str },
    Contains { a: &'a str, point: BTreeMap<Name, Number> },
    Leq { a: &'a str, b: &'a str },
    Join { a: &'a str, b: &'a str },
    Meet { a: &'a str, b: &'a str },
    Widen { a: &'a str, b: &'a str },
    Assume { a: &'a str, constraint: Constraint },
    Project { a: &'a str, keep: Vec<Name> },
    Rename { a: &'a str, map: BTreeMap<Name, Name> },
    Dimensions { a: &'a str },
    Bounds { a: &'a str, expression: Linear },
    Constraints { a: &'a str },
    Narrow { a: &'a str, b: &'a str },
    AssumeResult { a: &'a str, target: Name, operation: &'static str, left: Linear, right: Linear },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reply<T> {
    Ok(T),
    Error(String),
}

#[derive(Deserialize)]
pub(super) struct Greeting {
    pub protocol: u64,
    #[serde(default)]
    pub optional: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Name(pub Dim);

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(super) struct Number(pub Int);

#[derive(Serialize, Deserialize)]
pub(super) struct Linear {
    terms: BTreeMap<Name, Number>,
    constant: Number,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Constraint {
    #[serde(flatten)]
    expression: Linear,
    #[serde(flatten)]
    relation: Comparison,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "relation")]
enum Comparison {
    #[serde(rename = "=")]
    Zero,
    #[serde(rename = ">=")]
    NonNegative,
    #[serde(rename = "<>")]
    NonZero,
    #[serde(rename = "multiple")]
    MultipleOf { modulus: Number },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Range {
    pub low: Option<Number>,
    pub high: Option<Number>,
}

impl From<Name> for String {
    fn from(name: Name) -> Self {
        format!("x{}", name.0.0)
    }
}

impl TryFrom<String> for Name {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let number = text.strip_prefix('x').and_then(|digits| digits.parse().ok());
        number.map(|number| Self(Dim(number))).ok_or("a dimension is `x` and a number")
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.0.to_string()
    }
}

impl TryFrom<String> for Number {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self).map_err(|_| "an integer is a string of decimal digits")
    }
}

impl From<&domain::Linear> for Linear {
    fn from(expression: &domain::Linear) -> Self {
        let terms = expression.terms().iter().map(|(dim, factor)| (Name(*dim), Number(factor.clone())));
        Self { terms: terms.collect(), constant: Number(expression.constant().clone()) }
    }
}

impl Constraint {
    /// Nothing if this version of the protocol cannot say it.
    pub(super) fn encode(constraint: &domain::Constraint) -> Option<Self> {
        let relation = match &constraint.relation {
            Relation::Zero => Comparison::Zero,
            Relation::NonNegative => Comparison::NonNegative,
            Relation::NonZero => Comparison::NonZero,
            Relation::MultipleOf(modulus) => Comparison::MultipleOf { modulus: Number(modulus.clone()) },
            _ => return None,
        };
        Some(Self { expression: (&constraint.expression).into(), relation })
    }

    /// Nothing if the modulus is not positive.
    pub(super) fn decode(self) -> Option<domain::Constraint> {
        let relation = match self.relation {
            Comparison::Zero => Relation::Zero,
            Comparison::NonNegative => Relation::NonNegative,
            Comparison::NonZero => Relation::NonZero,
            Comparison::MultipleOf { modulus } => {
                Relation::MultipleOf(Some(modulus.0).filter(|modulus| *modulus > Int::ZERO)?)
            }
        };
        let terms = self.expression.terms.into_iter().map(|(name, factor)| (name.0, factor.0));
        Some(domain::Constraint {
            expression: domain::Linear::new(terms, self.expression.constant.0),
            relation,
        })
    }
}
