//! `Result`, `Either`, and the mutable containers of the library.

use plumbline_semantics::syntax::tree::{Pattern, Term};

use super::families::{Kind, Name};
use crate::generate::build::{call, int, let_in, sequence, unit};
use crate::generate::typed::Generator;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

const CONTAINERS: [&str; 4] = ["Stack.t", "Queue.t", "Hashtbl.t", "Buffer.t"];

/// `Stack.` for `Stack.t`.
fn prefix(container: &str) -> &str {
    container.trim_end_matches('t')
}

pub(super) fn length(container: Name, value: Term) -> Term {
    call(&format!("{}length", prefix(container.text)), vec![value])
}

impl Generator<'_, '_> {
    pub(super) fn either_type(&mut self) -> Ty {
        let name = Name::new(self.choices.pick(&["result", "Either.t"]), Kind::Variant);
        Ty::Named(name, [self.element_type(), Ty::Int].into())
    }

    /// Brings into scope some functions on values, or a container and some functions on that.
    pub(super) fn open_collections(&mut self) {
        let cell = self.any_type(0);
        if !self.choices.chance(35) {
            let is_plain = |name: &str| !CONTAINERS.iter().any(|it| name.starts_with(prefix(it)));
            return self.open_extended(Feature::Collections, &is_plain, 1, &cell);
        }
        let text = self.choices.pick(&CONTAINERS[..3 + self.weight(Feature::Strings, 1)]);
        let arguments = match text {
            "Buffer.t" => vec![],
            "Hashtbl.t" => vec![Ty::Int, cell.clone()],
            _ => vec![cell.clone()],
        };
        self.top_level_value(&Ty::Named(Name::new(text, Kind::Abstract), arguments.into()));
        self.open_extended(Feature::Collections, &|name| name.starts_with(prefix(text)), 3, &cell);
    }

    /// A new container, mostly with something in it.
    pub(super) fn container(&mut self, name: Name, ty: &Ty) -> Term {
        self.note(Construct::Container);
        let has_size = matches!(name.text, "Hashtbl.t" | "Buffer.t");
        let empty =
            call(&format!("{}create", prefix(name.text)), vec![if has_size { int(4) } else { unit() }]);
        let (variable, Ty::Named(_, arguments)) = (self.fresh('d'), ty) else { return empty };
        let own = || Term::variable(&variable);
        let filled = (0..self.choices.below(3)).fold(own(), |rest, _| {
            let item = self.leaf(arguments.last().unwrap_or(&Ty::Text));
            let addition = match name.text {
                "Buffer.t" => call("Buffer.add_string", vec![own(), item]),
                "Hashtbl.t" => call("Hashtbl.add", vec![own(), self.leaf(&Ty::Count), item]),
                text => call(&format!("{}push", prefix(text)), vec![item, own()]),
            };
            sequence(addition, rest)
        });
        let_in(Pattern::variable(&variable), empty, filled)
    }
}
