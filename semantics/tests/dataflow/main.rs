//! The machine, and the execution maps of Pavlinovic, Su and Wies (2021).

mod machine;

use plumbline_semantics::dataflow::{self, ExecutionMap, Location, Node, Notation, Settings};
use plumbline_semantics::datum::Stimulus;
use plumbline_semantics::fixpoint::Engine;
use plumbline_semantics::operational::{self, Trace};
use plumbline_semantics::program::{FailureKind, Label, Program};
use plumbline_semantics::{Options, Order, load};

/// A program whose expressions carry the paper's letters, as in `(*a*)id`. A letter names the
/// outermost expression that starts right after it, and `(*a.*)` the innermost.
struct Example {
    text: &'static str,
    program: Program,
    trace: Trace,
}

impl Example {
    fn new(text: &'static str, fuel: u64) -> Self {
        let options = Options::default().with_order(Order::Papers);
        let program = load(text, &options).unwrap();
        let trace = operational::trace(&program, &Stimulus::default(), fuel);
        Self { text, program, trace }
    }

    fn map(&self, engine: Engine) -> ExecutionMap {
        dataflow::evaluate(&self.program, &self.trace, &Settings::new(engine, 200_000))
    }

    fn label(&self, letter: char) -> Option<Label> {
        let after = |mark: String| {
            let start = self.text.find(&mark)? + mark.len();
            Some(self.program.labels().filter(move |&label| self.program.span(label).start as usize == start))
        };
        after(format!("(*{letter}*)"))
            .and_then(Iterator::last)
            .or_else(|| after(format!("(*{letter}.*)"))?.next())
    }

    /// The values at a letter in each call, with stacks cut to their last `sites` sites as in the paper.
    fn at(&self, map: &ExecutionMap, letter: char, sites: usize) -> String {
        let name =
            |label| ('a'..='z').find(|&letter| self.label(letter) == Some(label)).unwrap_or('_').to_string();
        let notation = Notation { program: &self.program, stacks: map.stacks(), name: &name };
        let location = Location::Expression(self.label(letter).unwrap());
        let values = map.nodes().into_iter().filter(|(node, _)| node.location == location);
        let text = values.map(|(_, value)| notation.value(value)).collect::<Vec<_>>().join("; ");
        text.split(' ')
            .map(|word| word.split('·').take(sites).collect::<String>())
            .collect::<Vec<_>>()
            .join(" ")
    }
}

const PROGRAM_2: &str =
    "((*h*)fun id -> ((*d*)fun u -> (*a.*)id (*b*)2) ((*q.*)id (*f*)1)) ((*o*)fun x -> (*k*)x)";

#[test]
fn program_2_has_the_papers_map() {
    let example = Example::new(PROGRAM_2, 1000);
    for engine in [Engine::Incremental, Engine::Reference] {
        let map = example.map(engine);
        let at = |letter| example.at(&map, letter, 1);
        assert!(map.is_complete());
        assert_eq!(at('h'), "[h ◁ [q ◁ 1 → 1, a ◁ 2 → 2] → 2]");
        assert_eq!(at('o'), "[q ◁ 1 → 1, a ◁ 2 → 2]");
        assert_eq!(at('d'), "[d ◁ 1 → 2]");
        assert_eq!((at('q'), at('a')), ("[q ◁ 1 → 1]".into(), "[a ◁ 2 → 2]".into()));
        assert_eq!((at('f'), at('b'), at('k')), ("1".into(), "2".into(), "1; 2".into()));
        assert_eq!(example.at(&map, 'a', 9), "[adh ◁ 2 → 2]");
    }
}

#[test]
fn iterates_ascend_to_the_fixpoint() {
    let example = Example::new(PROGRAM_2, 1000);
    let iterates = dataflow::iterates(&example.program, &example.trace, 200_000);
    assert!(iterates.len() > 3);
    assert!(iterates.windows(2).all(|pair| pair[0].leq(&pair[1]) && !pair[1].leq(&pair[0])));
    assert_eq!(iterates.last().unwrap().nodes(), example.map(Engine::Incremental).nodes());
}

#[test]
fn appendix_a_1_passes_calls_through_a_parameter() {
    let example = Example::new(
        "let dec = (*e*)fun y -> y - 1 in
         let f = (*f*)fun x -> fun g -> if x >= 0 then (*o.*)g (*p*)x else (*q*)x in
         (*a.*)f ((*b.*)f (*c*)1 (*i*)dec) (*m*)dec",
        1000,
    );
    let map = example.map(Engine::Incremental);
    let at = |letter| example.at(&map, letter, 1);
    assert_eq!((at('q'), at('c'), at('p')), (String::new(), "1".into(), "1; 0".into()));
    assert_eq!((at('i'), at('m')), ("[o ◁ 1 → 0]".into(), "[o ◁ 0 → -1]".into()));
    assert_eq!(at('e'), "[o ◁ 1 → 0, o ◁ 0 → -1]");
    assert_eq!(at('a'), "[a ◁ 0 → [_ ◁ [o ◁ 0 → -1] → -1]]");
    assert_eq!(at('b'), "[b ◁ 1 → [_ ◁ [o ◁ 1 → 0] → 0]]");
    assert_eq!(at('f'), "[b ◁ 1 → [_ ◁ [o ◁ 1 → 0] → 0], a ◁ 0 → [_ ◁ [o ◁ 0 → -1] → -1]]");
}

#[test]
fn appendix_a_2_has_an_entry_for_each_call_that_never_returns() {
    let example = Example::new(
        "let rec f = (*f*)fun n -> if n = 1 then 0 else (*a.*)f (n - 1) in (*b.*)f 2 + (*c.*)f 0",
        200,
    );
    let map =
        dataflow::evaluate(&example.program, &example.trace, &Settings::new(Engine::Incremental, 2_000));
    assert!(!map.is_complete());
    assert_eq!(example.at(&map, 'b', 3), "[b ◁ 2 → 0]");
    assert_eq!(example.at(&map, 'c', 3), "[c ◁ 0 → ⊥]");
    let table = example.at(&map, 'f', 3);
    assert!(table.starts_with("[b ◁ 2 → 0, ab ◁ 1 → 0, c ◁ 0 → ⊥, ac ◁ -1 → ⊥, aac ◁ -2 → ⊥, "), "{table}");
}

#[test]
fn a_failure_keeps_the_map() {
    let example = Example::new("let f = (*f*)fun x -> 10 / x in (*a.*)f 5 + (*b.*)f 0", 100);
    let map = example.map(Engine::Incremental);
    assert_eq!(map.failure().unwrap().kind, FailureKind::DivisionByZero);
    assert_eq!(example.at(&map, 'f', 1), "[a ◁ 5 → 2, b ◁ 0 → ⊥]");
    let root = Node { stack: Default::default(), location: Location::Expression(example.program.root()) };
    assert!(map.get(root).is_bottom());
}
