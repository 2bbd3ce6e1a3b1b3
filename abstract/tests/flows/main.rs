//! Polyvariant flows, union and intersection types, and their translations.

mod language;
mod paper;
mod rejections;
mod types;

use plumbline_abstract::flows::{
    Analysis, Context, Curried, NamedPolicy, Node, Point, Settings, Sinks, sort_alarms, validate,
};
use plumbline_semantics::program::{Label, Program, Var};
use plumbline_semantics::{Options, Order, load};

const P1: &str = "(fun g -> g g 0) (fun x -> x)";
const P2: &str = "(fun g -> succ (g g 0)) (if read_int () = 0 then fun x -> x else fun y -> fun z -> z)";

/// An untyped program, whose parts can be found by their text.
struct Example {
    text: String,
    core: Program,
}

impl Example {
    /// With unary functions and applications, as in the paper.
    fn new(text: &str) -> Self {
        Self::with(text, Options::default().with_types(false).with_order(Order::Papers))
    }

    fn with(text: &str, options: Options) -> Self {
        Self { text: text.to_owned(), core: load(text, &options).unwrap() }
    }

    fn program(&self) -> Curried<'_> {
        Curried::new(&self.core)
    }

    fn source(&self, label: Label) -> &str {
        let span = self.core.span(label);
        &self.text[span.start as usize..span.end as usize]
    }

    /// The outermost expression with this text.
    fn point(&self, text: &str) -> Point {
        self.program().point(self.core.labels().rfind(|&label| self.source(label) == text).unwrap())
    }

    fn top(&self, text: &str) -> Node {
        Node { point: self.point(text), context: Context::TOP }
    }

    fn root(&self) -> Node {
        Node { point: self.program().point(self.core.root()), context: Context::TOP }
    }

    fn variable(&self, name: &str) -> Var {
        Var(self.core.variables().iter().position(|variable| variable.name == name).unwrap() as u32)
    }

    fn solve(&self, policy: &str) -> Analysis {
        self.solve_with(policy, Sinks::Needed)
    }

    fn solve_with(&self, policy: &str, sinks: Sinks) -> Analysis {
        let mut settings = Settings::default();
        settings.sinks = sinks;
        let analysis = policy.parse::<NamedPolicy>().unwrap().solve(&self.program(), settings).unwrap();
        validate(&self.program(), &analysis).unwrap();
        analysis
    }

    /// The text of each operation that has an alarm.
    fn alarms(&self, policy: &str) -> Vec<&str> {
        let alarms = sort_alarms(&self.program(), &self.solve(policy));
        let mut texts: Vec<_> =
            alarms.iter().map(|alarm| self.source(self.program().origin(alarm.node.point))).collect();
        texts.dedup();
        texts
    }
}
