//! Miniatures: programs that are one form of the language, applied to small values of every shape.
//!
//! A rule has a case for each shape of each operand, and a fault may lie in any one pair of them. In a whole
//! program that pair is one chance in thousands. A miniature costs far less, and is about nothing else.

use plumbline_semantics::syntax::tree::parse;

use super::Draft;
use super::build::COMPARISONS;
use super::choices::Choices;

const VARIANT: &str = "type t = A | B | C of int | D of int * bool\n";

/// How many values in 100 are of another shape than is wanted, if the program is untyped.
const SLIPS: usize = 22;

#[derive(Clone, PartialEq)]
enum Shape {
    Int,
    Bool,
    Unit,
    Variant,
    Array(Box<Shape>),
    List(Box<Shape>),
    Option(Box<Shape>),
    Pair(Box<Shape>, Box<Shape>),
    /// From this many integers to one.
    Function(usize),
}

use Shape::{Bool, Function, Int, Unit, Variant};

impl Shape {
    /// Its type, if an input may have it.
    fn written(&self) -> Option<String> {
        Some(match self {
            Int => "int".to_owned(),
            Bool => "bool".to_owned(),
            Unit => "unit".to_owned(),
            Variant => "t".to_owned(),
            Self::Array(part) => format!("{} array", part.written()?),
            Self::List(part) => format!("{} list", part.written()?),
            Self::Option(part) => format!("{} option", part.written()?),
            Self::Pair(first, second) => format!("({} * {})", first.written()?, second.written()?),
            Function(_) => return None,
        })
    }
}

struct Writer<'a, 'data> {
    choices: Choices<'a, 'data>,
    slips: bool,
    /// How many values the one that is being written is inside.
    depth: usize,
    scope: Vec<(String, Shape)>,
}

pub(super) fn draft(choices: Choices, is_untyped: bool) -> Draft {
    let mut writer =
        Writer { choices, slips: is_untyped, depth: 0, scope: vec![("x".into(), Int), ("y".into(), Int)] };
    let depth = writer.choices.pick(&[1, 1, 1, 2]);
    let shape = writer.shape(depth);
    let input = shape.written().filter(|_| writer.choices.chance(40));
    writer.scope.extend(input.iter().map(|_| ("p".to_owned(), shape.clone())));
    let (body, input) = (writer.form(&shape), input.map(|it| format!(" (p : {it})")).unwrap_or_default());
    let text = format!("{VARIANT}let main (x : int) (y : int){input} = let r = {body} in x");
    let tree = parse(&text).expect("a miniature is well formed");
    Draft { tree, probes: Default::default(), constructs: Default::default(), counts: Vec::new() }
}

impl Writer<'_, '_> {
    fn shape(&mut self, depth: usize) -> Shape {
        let part = |this: &mut Self| {
            Box::new({
                let less = this.choices.between(1, 2);
                this.shape(depth.saturating_sub(less))
            })
        };
        match self.choices.below(if depth == 0 { 6 } else { 16 }) {
            0..=3 => Int,
            4 => self.choices.pick(&[Bool, Bool, Unit]),
            5 | 6 => Variant,
            7 => Shape::Array(self.choices.pick(&[Int, Int, Bool]).into()),
            8..=10 => Shape::List(part(self)),
            11 => Shape::Option(part(self)),
            12 | 13 => Shape::Pair(part(self), part(self)),
            _ => Function(self.choices.between(1, 3)),
        }
    }

    fn form(&mut self, shape: &Shape) -> String {
        let list = Shape::List(shape.clone().into());
        match self.choices.below(24) {
            0..=4 => {
                let [a, b] = self.two(shape);
                if shape.written().is_some() && !self.slips && self.choices.chance(20) {
                    format!("compare {a} {b}")
                } else {
                    format!("{a} {} {b}", self.choices.pick(&COMPARISONS))
                }
            }
            5 | 6 => format!("{} :: {}", self.value(shape), self.value(&list)),
            7 | 8 => {
                let cell = self.choices.pick(&[Int, Int, Int, Bool, Unit]);
                let made =
                    format!("Array.make {} {}", self.choices.pick(&["1", "2", "y"]), self.value(&cell));
                self.with("a", Shape::Array(cell.clone().into()), |this| {
                    let [a, b] = [(); 2].map(|()| this.value(&Shape::Array(cell.clone().into())));
                    format!(
                        "let a = {made} in ({a}).({}) <- {}; ({b}).({})",
                        this.index(),
                        this.value(&cell),
                        this.index()
                    )
                })
            }
            9..=11 => {
                let arrows = self.choices.between(1, 4);
                let (function, first) = (self.joined(&Function(arrows)), self.choices.between(1, arrows));
                let [now, later] = [first, arrows - first].map(|count| self.several(count, &Int, " "));
                format!("let g = {function} {now} in g {later}")
            }
            12..=14 => {
                let (scrutinee, start) = (self.value(shape), self.scope.len());
                let arms = Vec::from_iter((0..self.choices.between(1, 3)).map(|_| {
                    let pattern = self.pattern(shape);
                    let guard = if self.choices.chance(25) {
                        format!(" when {}", self.value(&Bool))
                    } else {
                        String::new()
                    };
                    let arm = format!("{pattern}{guard} -> {}", self.value(&Int));
                    self.scope.truncate(start);
                    arm
                }));
                let last = if self.choices.chance(60) {
                    format!(" | _ -> {}", self.value(&Int))
                } else {
                    String::new()
                };
                match self.choices.chance(35) {
                    true => format!("(function {}{last}) {scrutinee}", arms.join(" | ")),
                    false => format!("match {scrutinee} with {}{last}", arms.join(" | ")),
                }
            }
            15 => format!(
                "{} {} {}",
                self.value(&Int),
                self.choices.pick(&["+", "-", "*", "/", "mod"]),
                self.value(&Int)
            ),
            20 => {
                let [a, b] = [(); 2].map(|()| self.choices.pick(&COMPARISONS));
                format!(
                    "if x {a} 0 then if y {b} 0 then x {} y else 0 else 0",
                    self.choices.pick(&["*", "/", "mod"])
                )
            }
            21..=23 => {
                let (array, pair) = (Shape::Array(Int.into()), Shape::Pair(Int.into(), shape.clone().into()));
                let (name, operand) = self.choices.pick(&[
                    ("not", &Bool),
                    ("assert", &Bool),
                    ("-", &Int),
                    ("Random.int", &Int),
                    ("Array.length", &array),
                    ("List.length", &list),
                    ("snd", &pair),
                ]);
                format!("{name} {}", self.value(operand))
            }
            16 => match self.choices.below(4) {
                0 => format!(
                    "{} {} {}",
                    self.value(&Bool),
                    self.choices.pick(&["&&", "||"]),
                    self.value(&Bool)
                ),
                1 => {
                    format!("if {} then {} else {}", self.value(&Bool), self.value(shape), self.value(shape))
                }
                _ => {
                    let [first, last] = [(); 2].map(|()| format!("({} mod 3)", self.value(&Int)));
                    let (way, body) =
                        (self.choices.pick(&["to", "downto"]), self.with("i", Int, |this| this.value(&Unit)));
                    format!("for i = {first} {way} {last} do {body} done")
                }
            },
            17 => {
                let (pattern_start, value) = (self.scope.len(), self.value(shape));
                let pattern = self.pattern(shape);
                let body = self.value(&Int);
                self.scope.truncate(pattern_start);
                // Some `let`s of tuple patterns that can fail are refused.
                if !matches!(shape, Shape::Pair(..)) && self.choices.chance(50) {
                    format!("let {pattern} = {value} in {body}")
                } else {
                    format!("(fun {pattern} -> {body}) {value}")
                }
            }
            _ => {
                let first = self.value(shape);
                self.with("n", Int, |this| {
                    this.with("u", shape.clone(), |this| {
                        let (base, next) = (this.value(shape), this.value(shape));
                        let step = this.with("w", shape.clone(), |this| this.value(shape));
                        format!("let rec f n u = if n <= 0 then {base} else let w = f (n - 1) {next} in {step} in f (y mod 3 + 1) {first}")
                    })
                })
            }
        }
    }

    fn with(&mut self, name: &str, shape: Shape, write: impl FnOnce(&mut Self) -> String) -> String {
        self.scope.push((name.to_owned(), shape));
        let text = write(self);
        self.scope.pop();
        text
    }

    fn index(&mut self) -> String {
        if self.choices.chance(70) { "0".to_owned() } else { self.value(&Int) }
    }

    fn several(&mut self, count: usize, shape: &Shape, separator: &str) -> String {
        Vec::from_iter((0..count).map(|_| self.value(shape))).join(separator)
    }

    /// Two values that are often alike but for one part.
    fn two(&mut self, shape: &Shape) -> [String; 2] {
        let (is_alike, start) = (self.choices.chance(50), self.choices.position());
        let first = self.value(shape);
        if is_alike {
            self.choices.echo_from(start);
        }
        [first, self.value(shape)]
    }

    fn joined(&mut self, shape: &Shape) -> String {
        let condition = self.choices.pick(&["x > 0", "x = y", "Random.bool ()"]);
        format!("(if {condition} then {} else {})", self.plain(shape), self.plain(shape))
    }

    fn value(&mut self, shape: &Shape) -> String {
        // What is inside a value is mostly plain.
        let way = self.choices.below(if self.depth == 0 { 10 } else { 40 });
        self.depth += 1;
        let value = match way {
            7 => format!("(let _ = read_int () in {})", self.plain(shape)),
            8 | 9 => self.joined(shape),
            _ => self.plain(shape),
        };
        self.depth -= 1;
        value
    }

    fn plain(&mut self, shape: &Shape) -> String {
        if self.slips && self.choices.plain_chance(SLIPS) {
            let other = self.shape(1);
            return self.literal(&other);
        }
        let known = Vec::from_iter(self.scope.iter().filter(|it| it.1 == *shape).map(|it| it.0.clone()));
        if !known.is_empty() && self.choices.chance(55) {
            self.choices.pick(&known)
        } else {
            self.literal(shape)
        }
    }

    fn literal(&mut self, shape: &Shape) -> String {
        let count = self.choices.pick(&[0, 0, 1, 1, 1, 2]);
        match shape {
            Int => {
                self.choices.pick(&["0", "1", "2", "(-1)", "(x + 1)", "(y - x)", "(read_int ())"]).to_owned()
            }
            Bool => self.choices.pick(&["true", "false", "(x > 0)", "(x <= y)"]).to_owned(),
            Unit => self.choices.pick(&["()", "()", "(assert (x <> y))"]).to_owned(),
            Variant if count == 0 => self.choices.pick(&["A", "B"]).to_owned(),
            Variant if count == 1 => format!("(C {})", self.value(&Int)),
            Variant => format!("(D ({}, {}))", self.value(&Int), self.value(&Bool)),
            Shape::Array(part) if count > 1 => format!("[|{}|]", self.several(count - 1, part, "; ")),
            Shape::Array(part) => format!("(Array.make {} {})", count + 1, self.value(part)),
            Shape::List(part) => format!("[{}]", self.several(count, part, "; ")),
            Shape::Option(_) if count == 0 => "None".to_owned(),
            Shape::Option(part) => format!("(Some {})", self.value(part)),
            Shape::Pair(first, second) => format!("({}, {})", self.value(first), self.value(second)),
            Function(0) => self.value(&Int),
            // Only a step between two `fun`s keeps them apart in the core.
            Function(arrows) => {
                let (taken, start) = (self.choices.between(1, *arrows), self.scope.len());
                let names = Vec::from_iter((0..taken).map(|_| self.bind(&Int))).join(" ");
                let body = self.literal(&Function(arrows - taken));
                self.scope.truncate(start);
                format!("(fun {names} -> let _ = x + 1 in {body})")
            }
        }
    }

    fn bind(&mut self, shape: &Shape) -> String {
        self.scope.push((format!("v{}", self.scope.len()), shape.clone()));
        format!("v{}", self.scope.len() - 1)
    }

    fn pattern(&mut self, shape: &Shape) -> String {
        let is_empty = self.choices.chance(35);
        match shape {
            _ if self.choices.chance(12) => "_".to_owned(),
            Int if is_empty => self.choices.pick(&["0", "1", "(0 | 2)", "(-1)"]).to_owned(),
            Bool => self.choices.pick(&["true", "false"]).to_owned(),
            Variant if is_empty => self.choices.pick(&["A", "B", "(A | C _)"]).to_owned(),
            Variant if self.choices.chance(50) => format!("(C {})", self.pattern(&Int)),
            Variant => format!("(D ({}, {}))", self.pattern(&Int), self.pattern(&Bool)),
            Shape::List(_) if is_empty => "[]".to_owned(),
            Shape::List(part) if self.choices.chance(70) => {
                format!("({} :: {})", self.pattern(part), self.pattern(shape))
            }
            Shape::Option(_) if is_empty => "None".to_owned(),
            Shape::Option(part) => format!("(Some {})", self.pattern(part)),
            Shape::Pair(first, second) => format!("({}, {})", self.pattern(first), self.pattern(second)),
            _ => self.bind(shape),
        }
    }
}

#[cfg(test)]
mod tests {
    use plumbline_semantics::{Options, load};

    use crate::generate::{Case, Mode, Settings};

    #[test]
    fn each_loads_and_most_untyped_ones_have_no_type() {
        let mut ill_typed = 0;
        for (seed, mode) in (0..400).zip([Mode::Typed, Mode::Untyped].into_iter().cycle()) {
            let case = Case::from_seed(seed, &Settings { is_miniature: true, mode, ..Settings::default() });
            assert!(case.load().is_ok() && !case.stimuli.is_empty(), "{}", case.text);
            ill_typed += usize::from(load(&case.text, &Options::default()).is_err());
        }
        assert!((60..190).contains(&ill_typed), "{ill_typed}");
    }
}
