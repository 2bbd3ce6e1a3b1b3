//! Finds the features that an analyzer reads: first with a small program for each, then with a sample
//! of the campaign's own programs, which shows what those have missed.

use super::{Analyzer, Answer, Error};
use crate::generate::{Feature, Features};

/// A definition and an integer term over `x` that use a feature, and no other that they can avoid.
const USES: &[(Feature, &str, &str)] = &[
    (Feature::Multiply, "", "x * x * 2"),
    (Feature::Divide, "", "x / 2"),
    (Feature::Mod, "", "x mod 2"),
    (Feature::Extremes, "", "if x > 2147483648 then 4611686018427387903 else 0"),
    (Feature::Booleans, "let f b c = if b && (c || not b) then 1 else 0", "f true (x > 0)"),
    (Feature::HigherOrder, "let f g = fun n -> g n", "f (fun n -> n + 1) x"),
    (Feature::Currying, "let f a b = a + b", "let g = f 1 in g x"),
    (Feature::Polymorphism, "let f a = a", "f (); f x"),
    (Feature::Recursion, "let rec f n = if n <= 0 then 0 else f (n - 1)", "f x"),
    (Feature::MutualRecursion, "let rec f n = if n <= 0 then 0 else g (n - 1) and g n = f n", "f x"),
    (Feature::Tuples, "let f (a, b) = (b, a)", "let (a, _) = f (x, 1) in a"),
    (Feature::Lists, "", "match x :: [1; 2] with [] -> 0 | a :: rest -> a + List.length rest"),
    (
        Feature::Arrays,
        "",
        "let a = Array.make 2 0 in a.(0) <- x; Array.set a 1 a.(0); Array.get a 1 + Array.length [|1; 2|]",
    ),
    (Feature::Options, "", "match Some x with None -> 0 | Some a -> a"),
    (
        Feature::Variants,
        "type t = A | B of int | C of int * int",
        "match B x with A -> 0 | B a -> a | C (a, _) -> a",
    ),
    (Feature::Patterns, "let f = function 0 | 1 -> 1 | (2 as n) when n > 0 -> n | _ -> 0", "f x"),
    (Feature::Loops, "", "for i = 1 to 2 do () done; for i = 2 downto 1 do () done; x"),
    (Feature::Library, "", "ignore x; x |> abs |> succ |> min (max 1 @@ pred x)"),
    (Feature::Annotations, "let f (n : int) : int = (n : int)", "f x"),
    (Feature::Draws, "", "if Random.bool () then read_int () else Random.int 3"),
    (
        Feature::RecursiveTypes,
        "type 'a t = Leaf | Node of 'a t * 'a",
        "match Node (Leaf, x) with Leaf -> 0 | Node (_, a) -> a",
    ),
    (Feature::Strings, "", "let s = \"a\" ^ \"b\" in if s.[0] < 'b' then String.length s else x"),
    (
        Feature::Records,
        "type t = { a : int; mutable b : int }",
        "let r = { a = x; b = 0 } in r.b <- 1; let { a; _ } = { r with b = 2 } in a + r.b",
    ),
    (Feature::References, "", "let r = ref x in r := !r + 1; incr r; !r"),
    (
        Feature::Handlers,
        "exception Stop of int",
        "match (try raise (Stop x) with Stop n -> n) with n -> n | exception Exit -> 0",
    ),
    (Feature::Output, "", "print_int x; Printf.printf \"%d\\n\" x; x"),
    (Feature::Modules, "module M : sig val a : int end = struct let a = 1 end open M", "M.a + M.(a) + a + x"),
    (Feature::Labels, "let f ?(by = 1) ~upto n = by + upto + n", "f ~upto:1 x"),
    (Feature::Bitwise, "", "(x land 3) lor (lnot x lsl 1)"),
    (Feature::Collections, "", "let s = Stack.create () in Stack.push x s; Stack.length s"),
];

/// The programs of one sample, and those after which it ends if none was refused.
const SAMPLE: u64 = 32;
const FIRST_FEW: u64 = 8;

/// A program that is plainly safe.
fn program(definition: &str, condition: &str, term: &str) -> String {
    format!(
        "{definition}\nlet main (x : int (*-:{{v:Int | {condition}}}*)) =\n  let y = {term} in\n  assert (1 > 0)\n"
    )
}

impl Analyzer {
    /// Those of its features that it does not refuse. The programs that it is asked about are always the
    /// same. If it does not answer even for the plainest, that says nothing of the features.
    #[doc(hidden)]
    pub fn read_features(&self) -> Result<Features, Error> {
        let mut read = self.features;
        if matches!(self.ask(&program("", "true", "x + 1"))?, Answer::Refused | Answer::TimedOut) {
            return Ok(read);
        }
        let uses =
            USES.iter().map(|&(feature, definition, term)| (feature, program(definition, "true", term)));
        for (feature, text) in uses.chain([(Feature::Preconditions, program("", "v >= 0", "x"))]) {
            let is_used = self.extended > 0 || !Features::EXTENDED.contains(feature);
            if is_used && read.contains(feature) && self.ask(&text)? == Answer::Refused {
                read = read.without(feature);
            }
        }
        let mut sample = self.sample(read)?;
        while let Some(suspect) = sample.suspect(read) {
            let next = self.sample(read.without(suspect))?;
            if 2 * next.refused.len() > sample.refused.len() {
                break;
            }
            (read, sample) = (read.without(suspect), next);
        }
        Ok(read)
    }

    fn sample(&self, features: Features) -> Result<Sample, Error> {
        let (analyzer, mut sample) = (Self { features, ..self.clone() }, Sample::default());
        for seed in 0..SAMPLE {
            if seed == FIRST_FEW && sample.refused.is_empty() {
                break;
            }
            if let Some(case) = analyzer.refuted_case(seed) {
                let is_refused = self.ask(&case.text)? == Answer::Refused;
                if is_refused { &mut sample.refused } else { &mut sample.others }.push(case.features);
            }
        }
        Ok(sample)
    }
}

/// The features that were on in each program.
#[derive(Default)]
struct Sample {
    refused: Vec<Features>,
    others: Vec<Features>,
}

impl Sample {
    /// The feature without which the fewest programs were refused, if that is clearly fewer.
    fn suspect(&self, among: Features) -> Option<Feature> {
        let without =
            |programs: &[Features], feature| programs.iter().filter(|it| !it.contains(feature)).count();
        let ranked = among.iter().filter_map(|feature| {
            let (refused, others) = (without(&self.refused, feature), without(&self.others, feature));
            // With half a program more of each, so that a few programs count for less than many.
            (others > 0).then(|| (1000 * (2 * refused + 1) / (2 * (refused + others) + 2), feature))
        });
        let (per_mille, feature) = ranked.min()?;
        let overall = 1000 * self.refused.len() / (self.refused.len() + self.others.len());
        (self.refused.len() >= 3 && 3 * per_mille <= 2 * overall).then_some(feature)
    }
}

#[cfg(test)]
mod tests {
    use plumbline_semantics::{Options, load};

    use super::*;

    #[test]
    fn each_extended_feature_has_a_probe_and_each_probe_loads() {
        assert!(Features::EXTENDED.iter().all(|feature| USES.iter().any(|it| it.0 == feature)));
        for (feature, definition, term) in USES {
            let refusal = load(&program(definition, "true", term), &Options::default()).err();
            assert!(refusal.is_none(), "{feature:?}: {refusal:?}");
        }
    }
}
