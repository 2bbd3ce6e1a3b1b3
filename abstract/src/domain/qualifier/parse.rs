//! The text of qualifiers: OCaml conditions, in which a `*` where an operand belongs is a placeholder.

use std::str::FromStr;

use super::{Hole, MOST_HOLES, Qualifier, Qualifiers};
use crate::domain::formula::Formula;
use crate::domain::{Constraint, Dim, Int, Linear, Relation};

const MOST_NESTING: usize = 50;

/// Why a text is not a set of qualifiers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}, column {column}: {message}")]
#[non_exhaustive]
pub struct QualifierError {
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1.
    pub column: usize,
    /// What is wrong there.
    pub message: &'static str,
}

impl FromStr for Qualifiers {
    type Err = QualifierError;

    fn from_str(text: &str) -> Result<Self, QualifierError> {
        let mut qualifiers = Vec::new();
        for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
            let line = line.split('#').next().unwrap_or_default().trim_end();
            let mut parser = Parser { rest: line, holes: Vec::new(), nesting: 0 };
            match parser.line() {
                Ok(parsed) => qualifiers.extend(parsed),
                // `(*` may also open a qualifier, so only what is not one can be an OCaml comment.
                Err(_) if line.trim_start().starts_with("(*") && line.ends_with("*)") => {}
                Err(message) => {
                    let column = line.chars().count() - parser.rest.trim_start().chars().count() + 1;
                    return Err(QualifierError { line: index + 1, column, message });
                }
            }
        }
        Ok(Self(qualifiers))
    }
}

#[derive(Clone)]
enum Phrase {
    Term(Linear),
    /// `term mod modulus`, which can only be compared for equality.
    Remainder(Linear, Int),
    Condition(Formula),
}

type Parsed<T> = Result<T, &'static str>;

impl Phrase {
    /// A boolean variable is a term whose value is 0 or 1.
    fn condition(self) -> Parsed<Formula> {
        match self {
            Self::Condition(formula) => Ok(formula),
            other => Ok(Formula::less(&0.into(), &other.term()?)),
        }
    }

    fn term(self) -> Parsed<Linear> {
        match self {
            Self::Term(term) => Ok(term),
            Self::Remainder(..) => Err("a remainder can only be compared with `= 0` or `<> 0`"),
            Self::Condition(_) => Err("expected a number before this, not a condition"),
        }
    }
}

struct Parser<'t> {
    rest: &'t str,
    holes: Vec<Hole>,
    nesting: usize,
}

impl<'t> Parser<'t> {
    fn line(&mut self) -> Parsed<Vec<Qualifier>> {
        let mut qualifiers = Vec::new();
        while !self.rest.trim_start().is_empty() {
            let formula = self.connected(0)?.condition()?;
            qualifiers.push(Qualifier { formula, holes: std::mem::take(&mut self.holes) });
            if !(self.eat(";") || self.eat(",") || self.rest.is_empty()) {
                return Err("expected an operator or the end of the line");
            }
        }
        Ok(qualifiers)
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    fn peek_word(&self) -> &'t str {
        let rest = self.rest.trim_start();
        &rest[..rest.find(|it: char| !it.is_alphanumeric() && !"_'.".contains(it)).unwrap_or(rest.len())]
    }

    /// A disjunction at level 0, and a conjunction at level 1.
    fn connected(&mut self, level: usize) -> Parsed<Phrase> {
        let Some(connective) = ["||", "&&"].get(level) else { return self.comparison() };
        let mut phrase = self.connected(level + 1)?;
        while self.eat(connective) {
            let both = [phrase.condition()?, self.connected(level + 1)?.condition()?];
            phrase = Phrase::Condition(if level == 0 { Formula::any(both) } else { Formula::all(both) });
        }
        Ok(phrase)
    }

    fn comparison(&mut self) -> Parsed<Phrase> {
        let left = self.sum()?;
        let Some(operator) = ["<=", ">=", "<>", "!=", "<", ">", "="].into_iter().find(|it| self.eat(it))
        else {
            return Ok(left);
        };
        let right = &self.sum()?.term()?;
        let equal = match (&left, operator) {
            (Phrase::Remainder(term, modulus), "=" | "<>" | "!=") if *right == Linear::default() => {
                Constraint { expression: term.clone(), relation: Relation::MultipleOf(modulus.clone()) }
                    .into()
            }
            _ => Formula::equal(&left.clone().term()?, right),
        };
        Ok(Phrase::Condition(match operator {
            "<=" => Formula::at_most(&left.term()?, right),
            ">=" => Formula::at_most(right, &left.term()?),
            "<" => Formula::less(&left.term()?, right),
            ">" => Formula::less(right, &left.term()?),
            "=" => equal,
            _ => equal.negated(),
        }))
    }

    fn sum(&mut self) -> Parsed<Phrase> {
        let mut sum = self.product()?;
        while let Some((_, sign)) =
            [("+", Int::ONE), ("-", Int::NEG_ONE)].into_iter().find(|it| self.eat(it.0))
        {
            sum = Phrase::Term(&sum.term()? + &(&self.product()?.term()? * &sign));
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<Phrase> {
        let mut product = self.operand()?;
        loop {
            if self.peek_word() == "mod" && self.eat("mod") {
                let modulus = self.operand()?.term()?.as_constant().filter(|it| **it > Int::ZERO).cloned();
                product =
                    Phrase::Remainder(product.term()?, modulus.ok_or("a modulus must be a positive number")?);
            } else if self.eat("*") {
                let (left, right) = (product.term()?, self.operand()?.term()?);
                let scaled =
                    left.as_constant().map(|it| &right * it).or_else(|| Some(&left * right.as_constant()?));
                product = Phrase::Term(scaled.ok_or("one factor of a product must be a number")?);
            } else {
                return Ok(product);
            }
        }
    }

    fn operand(&mut self) -> Parsed<Phrase> {
        if self.nesting == MOST_NESTING {
            return Err("the qualifier is nested too deeply");
        }
        self.nesting += 1;
        let operand = match self.peek_word() {
            "" if self.eat("(") => {
                let inner = self.connected(0)?;
                self.eat(")").then_some(inner).ok_or("expected `)`")?
            }
            "" if self.eat("-") => Phrase::Term(-&self.operand()?.term()?),
            "" if self.eat("*") => self.hole(Hole::Placeholder)?,
            "" => return Err("expected a number, a variable, `v` or `*`"),
            word => self.word(word)?,
        };
        self.nesting -= 1;
        Ok(operand)
    }

    fn word(&mut self, word: &str) -> Parsed<Phrase> {
        let number = word.starts_with(|it: char| it.is_ascii_digit()).then(|| word.parse::<Int>());
        let number = number.transpose().map_err(|_| "expected a whole number")?;
        self.eat(word);
        match word {
            _ if let Some(number) = number => Ok(Phrase::Term(number.into())),
            "true" | "false" => Ok(Phrase::Term(i64::from(word == "true").into())),
            "not" => Ok(Phrase::Condition(self.operand()?.condition()?.negated())),
            "List.length" | "Array.length" => self.operand(),
            "v" | "ν" => self.hole(Hole::Value),
            name => self.hole(Hole::Variable(name.to_owned())),
        }
    }

    fn hole(&mut self, hole: Hole) -> Parsed<Phrase> {
        let known = self.holes.iter().position(|it| *it == hole && hole != Hole::Placeholder);
        let index = known.unwrap_or(self.holes.len());
        if index == MOST_HOLES {
            return Err("a qualifier may have at most four variables and placeholders");
        }
        self.holes.extend(known.is_none().then_some(hole));
        Ok(Phrase::Term(Dim(index as u64).into()))
    }
}
