//! Random texts, typed or not, survive parsing and printing, and OCaml reads them as we do.

use std::process::Command;

use plumbline_semantics::syntax::tree::parse;
use plumbline_semantics::{Options, Order, load};

/// Forms by the letter of their hole: `E` for an expression, `P` a pattern, `T` a type, `O` an operator.
/// The first three of each have no holes.
const GRAMMAR: [(char, &str); 4] = [
    (
        'E',
        "x § 1 § y § -2 § (()) § (true) § ([]) § None § \"s\" § ( * ) § List.map § E O E § E O E § E O E § E O E § E E § E E E \
         § - E § Some E § E, E § E, E, E § [E; E] § [| E; E |] § E; E § E .(E) § E .(E) <- E § assert E § (E : T) \
         § if E then E § if E then E else E § let P = E in E § let rec f P : T = E and g = E in E § fun P P -> E \
         § function P -> E § match E with P -> E | P when E -> E § for i = E downto E do E done § while E do E done",
    ),
    ('P', "x § _ § y § 1 § -1 § () § None § Some P § P, P § P :: P § P | P § P as z § [P; P] § (P : T)"),
    ('T', "int § 'a § _ § T list § T * T § T -> T § (T, T) result"),
    (
        'O',
        "+ § - § * § / § mod § = § < § <> § != § && § || § or § & § :: § @ § ^ § |> § @@ § lsl § **> § %% § $",
    ),
];

struct Writer {
    state: u64,
    /// How many parts in 8 get parentheses.
    care: usize,
}

impl Writer {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn write(&mut self, hole: char, levels: usize) -> String {
        let forms: Vec<&str> = GRAMMAR.iter().find(|rule| rule.0 == hole).unwrap().1.split(" § ").collect();
        let form = forms[self.below(if levels == 0 && hole != 'O' { 3 } else { forms.len() })];
        let fill =
            |c| if "EPTO".contains(c) { self.write(c, levels.saturating_sub(1)) } else { c.to_string() };
        let text: String = form.chars().map(fill).collect();
        if hole != 'O' && self.below(8) < self.care { format!("( {text} )") } else { text }
    }
}

/// Texts with all their parentheses, and those with fewer that still parse.
fn texts() -> impl Iterator<Item = String> {
    let cases = std::env::var("PLUMBLINE_CASES").map_or(1500, |count| count.parse().unwrap());
    (0..cases).filter_map(|seed: usize| {
        let care = [8, 4, 1][seed % 3];
        let text = format!("let it = {}", Writer { state: seed as u64, care }.write('E', 2 + seed / 3 % 3));
        let parsed = parse(&text);
        assert!(care < 8 || parsed.is_ok(), "{text}: {parsed:?}");
        parsed.is_ok().then_some(text)
    })
}

#[test]
fn printed_trees_parse_back() {
    for text in texts() {
        let tree = parse(&text).unwrap();
        assert_eq!(parse(&tree.to_string()).as_ref(), Ok(&tree), "{text}\n{tree}");
    }
}

#[test]
fn what_loads_is_well_formed() {
    let mut loaded = 0;
    for text in texts() {
        for (typed, order) in [(true, Order::Ocaml), (false, Order::Ocaml), (false, Order::Papers)] {
            if let Ok(program) = load(
                &format!("let x = 1 let y _ = assert false {text}"),
                &Options::default().with_types(typed).with_order(order),
            ) {
                crate::core::assert_well_formed(&program);
                loaded += 1;
            }
        }
    }
    assert!(loaded > texts().count() / 4, "{loaded}");
}

#[test]
fn printing_is_canonical() {
    let text = "type ('a, 'b) t = A | B of 'a * ('b -> 'b) list
and u = (int * int) * bool
exception E of int
let ( +! ) a b = (a - (b - 1)) * -(2)
let main (n : int (*-:{v:Int | v > 0}*)) (u (*-:{v:Unit | unit}*)) =
  if n > 1 then (if n > 2 then ()) else (match n with 0 -> () | _ -> ()); assert (n > 0)
;;
main 1 ()
";
    let printed = parse(text).unwrap().to_string();
    assert_eq!(printed, text);
}

#[test]
#[ignore = "needs ocaml"]
fn ocaml_reads_a_text_and_its_printed_form_alike() {
    let read = |name: &str, texts: &[String]| {
        let path = format!("{}/{name}.ml", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&path, texts.join("\n")).unwrap();
        let flags = ["-stop-after", "parsing", "-dsource", "-w", "-a"];
        let output = Command::new("ocamlc").args(flags).arg(&path).output().unwrap();
        let source = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{source:.2000}");
        source.split("let it ").skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    let texts: Vec<String> = texts().collect();
    for texts in texts.chunks(5000) {
        let printed: Vec<String> = texts.iter().map(|text| parse(text).unwrap().to_string()).collect();
        let (before, after) = (read("written", texts), read("printed", &printed));
        assert_eq!((before.len(), after.len()), (texts.len(), texts.len()));
        for index in 0..texts.len() {
            assert_eq!(before[index], after[index], "{}\n{}", texts[index], printed[index]);
        }
    }
}
