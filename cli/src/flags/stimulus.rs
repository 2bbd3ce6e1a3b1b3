//! The texts of `--input` and `--draws`.

use plumbline_semantics::datum::{Datum, Stimulus};
use plumbline_semantics::program::{Constructor, Program, Sort};
use plumbline_semantics::{Int, parse_inputs};

use crate::diagnostic::Error;

/// The stimulus that the texts stand for. The input may be left out if `main` takes only `()`.
pub fn parse(program: &Program, input: Option<&str>, draws: &str) -> Result<Stimulus, Error> {
    let unit = Sort::Data(vec![(Constructor::Unit, Vec::new())]);
    let inputs = match input {
        Some(text) => parse_inputs(program, text)
            .map_err(|error| Error::new(format!("in the input `{text}`: {}", error.message)))?,
        None if program.inputs().iter().all(|input| input.sort == unit) => {
            vec![Datum::UNIT; program.inputs().len()]
        }
        None => {
            let names: Vec<_> = program.inputs().iter().map(|input| input.name.as_str()).collect();
            return Err(Error::new(format!("`main` needs arguments: give --input '{}'", names.join(" "))));
        }
    };
    Ok(Stimulus { inputs, draws: self::draws(draws)? })
}

/// The integers of `--draws`.
pub fn draws(text: &str) -> Result<Vec<Int>, Error> {
    text.split_whitespace().map(draw).collect()
}

fn draw(word: &str) -> Result<Int, Error> {
    let bare = word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).unwrap_or(word);
    bare.parse().map_err(|_| Error::new(format!("the draw `{word}` is not an integer")))
}

/// The error for a run that ends as rejected.
pub fn rejected(program: &Program, stimulus: &Stimulus) -> Error {
    Error::new(format!("the input `{}` breaks a precondition of `main`", stimulus.show_inputs(program)))
}
