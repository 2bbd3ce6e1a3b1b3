//! The solver's process, and the S-expressions in which it answers.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::child::{Dialogue, Silence};

/// Limits on one answer. Dropping an expression recurses.
const MOST_BYTES: usize = 16 << 20;
const MOST_DEPTH: usize = 1_000;

/// An answer, or a part of one. A string or a `|symbol|` is an atom, with its delimiters.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum SExpr {
    Atom(String),
    List(Vec<Self>),
}

impl SExpr {
    pub fn atom(&self) -> Option<&str> {
        if let Self::Atom(atom) = self { Some(atom) } else { None }
    }

    pub fn list(&self) -> Option<&[Self]> {
        if let Self::List(items) = self { Some(items) } else { None }
    }

    /// The expression as SMT-LIB text, on one line.
    pub fn text(&self) -> String {
        match self {
            Self::Atom(atom) => atom.clone(),
            Self::List(items) => format!("({})", items.iter().map(Self::text).collect::<Vec<_>>().join(" ")),
        }
    }
}

/// Reads one expression from the lines that it spans.
#[derive(Default)]
struct Parser {
    /// The items of each list that is open.
    open: Vec<Vec<SExpr>>,
    atom: String,
    /// The delimiter that will end the open string or symbol.
    quote: Option<char>,
}

impl Parser {
    /// The expression, if this line ends it.
    fn line(&mut self, line: &str) -> Result<Option<SExpr>, Silence> {
        for c in line.trim_end_matches('\n').chars().chain(['\n']) {
            if self.quote.is_some() || !(c.is_whitespace() || c == '(' || c == ')') {
                self.atom.push(c);
                self.quote = match self.quote {
                    Some(quote) => (c != quote).then_some(quote),
                    None => matches!(c, '"' | '|').then_some(c),
                };
                continue;
            }
            let atom = Some(std::mem::take(&mut self.atom)).filter(|atom| !atom.is_empty());
            let mut whole = atom.and_then(|atom| self.place(SExpr::Atom(atom)));
            match c {
                '(' if self.open.len() == MOST_DEPTH => return Err(Silence::TooLong),
                '(' => self.open.push(Vec::new()),
                ')' => {
                    let closed = self.open.pop().map_or_else(|| SExpr::Atom(c.into()), SExpr::List);
                    whole = whole.or_else(|| self.place(closed));
                }
                _ => {}
            }
            if whole.is_some() {
                return Ok(whole);
            }
        }
        Ok(None)
    }

    /// Adds an item to the open list, or gives it back if there is none.
    fn place(&mut self, item: SExpr) -> Option<SExpr> {
        let Some(list) = self.open.last_mut() else { return Some(item) };
        list.push(item);
        None
    }
}

pub(super) struct Process(Dialogue);

impl Process {
    /// A process of this program, if it starts and speaks SMT-LIB.
    pub fn start(program: &Path, deadline: Instant) -> Option<Self> {
        let process = Self(Dialogue::start(Command::new(program).args(["-smt2", "-in"])).ok()?);
        for option in ["(set-option :print-success true)", "(set-option :produce-models true)"] {
            process.ask(option, deadline).ok().filter(|answer| answer.atom() == Some("success"))?;
        }
        process.0.send("(set-option :print-success false)");
        Some(process)
    }

    /// Sends commands of which only the last has an answer, and waits for that. After an error the
    /// process is of no more use.
    pub fn ask(&self, commands: &str, deadline: Instant) -> Result<SExpr, Silence> {
        self.0.send(commands);
        let (mut parser, mut bytes) = (Parser::default(), 0);
        while bytes < MOST_BYTES {
            let line = self.0.line(deadline.checked_duration_since(Instant::now()).ok_or(Silence::Late)?)?;
            bytes += line.len();
            if let Some(answer) = parser.line(&String::from_utf8_lossy(&line))? {
                return Ok(answer);
            }
        }
        Err(Silence::TooLong)
    }
}

/// A solver has nothing to save, and may be deep in a query.
impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_answer_may_span_lines_and_quote_parentheses() {
        let mut parser = Parser::default();
        assert_eq!(parser.line("((x1 (- 3))\r\n"), Ok(None));
        let answer = parser.line("  (|a )| \"b \"\" (\"))").unwrap().unwrap();
        assert_eq!(answer.text(), "((x1 (- 3)) (|a )| \"b \"\" (\"))");
        assert_eq!(answer.list().unwrap()[1].list().unwrap().len(), 2);
        assert_eq!(Parser::default().line(&"(".repeat(100_000)), Err(Silence::TooLong));
    }
}
