//! The messages of the protocol. Integers and dimensions are strings, which no JSON library rounds.

use std::collections::BTreeMap;

use plumbline_abstract::domain::{self, Dim, Int, Nonlinear, Relation};
use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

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
    // The others are optional.
    Bounds { a: &'a str, expression: Linear },
    Constraints { a: &'a str },
    Narrow { a: &'a str, b: &'a str },
    AssumeResult { a: &'a str, target: Name, operation: String, left: Linear, right: Linear },
    AssumeAll { a: &'a str, constraints: Vec<Constraint> },
    Entails { a: &'a str, constraint: Constraint },
    WidenWithThresholds { a: &'a str, b: &'a str, thresholds: Vec<Constraint> },
    Assign { a: &'a str, target: Name, value: Linear },
    Substitute { a: &'a str, target: Name, value: Linear },
    Expand { a: &'a str, summary: Name, copy: Name },
    Fold { a: &'a str, summary: Name, copy: Name },
    ContainsEach { a: &'a str, dimensions: Vec<Name>, points: Vec<Vec<Number>> },
    Show { a: &'a str },
    Free { elements: &'a [String] },
}

/// One of `ok` and `error`. With an element may come the answers to the two commonest questions.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Reply<T> {
    #[serde(default = "Option::default", deserialize_with = "present", bound = "T: Deserialize<'de>")]
    pub ok: Option<T>,
    pub error: Option<String>,
    pub dimensions: Option<Vec<Name>>,
    pub is_bottom: Option<bool>,
}

/// Tells a field that is `null` from one that is missing.
fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

#[derive(Deserialize)]
pub(super) struct Greeting {
    pub protocol: u64,
    #[serde(default)]
    pub optional: Vec<String>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Name(pub Dim);

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Number(pub Int);

#[derive(Serialize, Deserialize)]
pub(crate) struct Linear {
    terms: BTreeMap<Name, Number>,
    constant: Number,
}

/// An expression's fields are repeated here, since reading flattened ones takes several times as long.
#[derive(Serialize, Deserialize)]
pub(crate) struct Constraint {
    terms: BTreeMap<Name, Number>,
    constant: Number,
    relation: Comparison,
    /// Beside another relation it is not looked at.
    #[serde(default, skip_serializing_if = "Value::is_null")]
    modulus: Value,
}

#[derive(Serialize, Deserialize)]
enum Comparison {
    #[serde(rename = "=")]
    Zero,
    #[serde(rename = ">=")]
    NonNegative,
    #[serde(rename = "<>")]
    NonZero,
    #[serde(rename = "multiple")]
    MultipleOf,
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

/// A value that has a form in JSON. Stored sequences of operations use the same forms.
pub(crate) trait Wire: Sized {
    type Form: Serialize + DeserializeOwned;

    fn encode(&self) -> Self::Form;

    fn decode(form: Self::Form) -> Result<Self, &'static str>;
}

/// With [`deserialize`], for `#[serde(with = "wire")]`.
pub(crate) fn serialize<T: Wire, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.encode().serialize(serializer)
}

pub(crate) fn deserialize<'de, T: Wire, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::decode(T::Form::deserialize(deserializer)?).map_err(D::Error::custom)
}

impl Wire for Dim {
    type Form = Name;

    fn encode(&self) -> Name {
        Name(*self)
    }

    fn decode(name: Name) -> Result<Self, &'static str> {
        Ok(name.0)
    }
}

impl Wire for domain::Linear {
    type Form = Linear;

    fn encode(&self) -> Linear {
        let terms = self.terms().iter().map(|(dim, factor)| (Name(*dim), Number(factor.clone())));
        Linear { terms: terms.collect(), constant: Number(self.constant().clone()) }
    }

    fn decode(Linear { terms, constant }: Linear) -> Result<Self, &'static str> {
        Ok(Self::new(terms.into_iter().map(|(name, factor)| (name.0, factor.0)), constant.0))
    }
}

impl Wire for domain::Constraint {
    type Form = Constraint;

    fn encode(&self) -> Constraint {
        let (relation, modulus) = match &self.relation {
            Relation::Zero => (Comparison::Zero, Value::Null),
            Relation::NonNegative => (Comparison::NonNegative, Value::Null),
            Relation::NonZero => (Comparison::NonZero, Value::Null),
            Relation::MultipleOf(modulus) => (Comparison::MultipleOf, modulus.to_string().into()),
            other => unimplemented!("the protocol has no form for {other:?}"),
        };
        let Linear { terms, constant } = self.expression.encode();
        Constraint { terms, constant, relation, modulus }
    }

    fn decode(Constraint { terms, constant, relation, modulus }: Constraint) -> Result<Self, &'static str> {
        let relation = match (relation, modulus.as_str().and_then(|digits| digits.parse::<Int>().ok())) {
            (Comparison::Zero, _) => Relation::Zero,
            (Comparison::NonNegative, _) => Relation::NonNegative,
            (Comparison::NonZero, _) => Relation::NonZero,
            (Comparison::MultipleOf, Some(modulus)) if modulus > Int::ZERO => Relation::MultipleOf(modulus),
            (Comparison::MultipleOf, _) => return Err("a modulus that is not positive"),
        };
        Ok(Self { expression: Wire::decode(Linear { terms, constant })?, relation })
    }
}

const SIGNS: [(Nonlinear, &str); 3] =
    [(Nonlinear::Multiply, "*"), (Nonlinear::Divide, "/"), (Nonlinear::Modulo, "mod")];

impl Wire for Nonlinear {
    type Form = String;

    fn encode(&self) -> String {
        SIGNS.iter().find(|sign| sign.0 == *self).expect("each operation has a sign").1.to_owned()
    }

    fn decode(form: String) -> Result<Self, &'static str> {
        SIGNS.iter().find(|sign| sign.1 == form).map(|sign| sign.0).ok_or("an unknown operation")
    }
}

impl<T: Wire> Wire for Vec<T> {
    type Form = Vec<T::Form>;

    fn encode(&self) -> Self::Form {
        self.iter().map(T::encode).collect()
    }

    fn decode(form: Self::Form) -> Result<Self, &'static str> {
        form.into_iter().map(T::decode).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    type Form = (A::Form, B::Form);

    fn encode(&self) -> Self::Form {
        (self.0.encode(), self.1.encode())
    }

    fn decode(form: Self::Form) -> Result<Self, &'static str> {
        Ok((A::decode(form.0)?, B::decode(form.1)?))
    }
}
