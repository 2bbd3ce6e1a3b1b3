//! What the two passes over the core share. Lowering leaves stand-ins for assignments, raises and handlers, and
//! each pass builds the core again without some of them.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use super::raising::Kinds;
use crate::load::resolved::{add_constructor, declare};
use crate::program::{Constructor, Declared, Expr, Label, Located, Span, Var, Variant};

/// What an expression stands for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Special {
    /// Its operand is the new content of this reference.
    Assign(Var),
    /// Its operand is raised.
    Raise,
    /// The exception of the handler around it goes on.
    Reraise,
    /// A case with an arm for the value of its operand, and one for its exception, which may catch these.
    Handle(Kinds),
    /// It is itself: an operator that cannot fail.
    Certain,
}

/// The core that a pass reads.
pub(super) struct Source {
    pub(super) expressions: Vec<Located>,
    pub(super) special: FxHashMap<Label, Special>,
    /// Where each expression has gone, if it is still there.
    moved: Vec<Option<Label>>,
}

impl Source {
    pub(super) fn expr(&self, label: Label) -> &Expr {
        &self.expressions[label.index()].expr
    }

    pub(super) fn span(&self, label: Label) -> Span {
        self.expressions[label.index()].span
    }

    pub(super) fn special(&self, label: Label) -> Option<Special> {
        self.special.get(&label).copied()
    }

    pub(super) fn labels(&self) -> impl DoubleEndedIterator<Item = Label> + use<> {
        (0..self.expressions.len() as u32).map(Label)
    }

    pub(super) fn root(&self) -> Label {
        Label(self.expressions.len() as u32 - 1)
    }
}

/// The same form around other children, which are in the order of [`Expr::children`].
fn with_children(mut expr: Expr, children: &[Label]) -> Expr {
    let places: Vec<&mut Label> = match &mut expr {
        Expr::Integer(_) | Expr::Variable(_) | Expr::Fail(_) | Expr::Input(_) | Expr::Reject => vec![],
        Expr::Lambda { body, .. } => vec![body],
        Expr::Apply { function, arguments } => [function].into_iter().chain(arguments).collect(),
        Expr::Let { bound, body, .. } => vec![bound, body],
        Expr::LetRec { bindings, body } => bindings.iter_mut().map(|it| &mut it.1).chain([body]).collect(),
        Expr::If { condition, consequent, alternative } => vec![condition, consequent, alternative],
        Expr::Primitive { operands, .. } | Expr::Construct { fields: operands, .. } => {
            operands.iter_mut().collect()
        }
        Expr::Case { scrutinee, arms, default } => {
            [scrutinee].into_iter().chain(arms.iter_mut().map(|arm| &mut arm.body)).chain(default).collect()
        }
    };
    places.into_iter().zip(children).for_each(|(place, child)| *place = *child);
    expr
}

impl Lowering<'_> {
    pub(super) fn stand_in(&mut self, special: Special, operands: Vec<Label>, span: Span) -> Label {
        let label = self.construct(Constructor::Unit, operands, span);
        self.special.insert(label, special);
        label
    }

    pub(super) fn start_pass(&mut self) -> Source {
        let (expressions, special) =
            (std::mem::take(&mut self.expressions), std::mem::take(&mut self.special));
        Source { moved: vec![None; expressions.len()], expressions, special }
    }

    /// Takes the side tables along.
    pub(super) fn end_pass(&mut self, source: &Source) {
        let annex = &mut self.annex;
        let sorted =
            [&mut annex.loop_steps, &mut annex.shared_arrays, &mut annex.private_cells, &mut annex.prints];
        let follow = |labels: &mut Vec<Label>| {
            *labels = labels.iter().filter_map(|it| source.moved[it.index()]).collect()
        };
        for labels in sorted {
            follow(labels);
            labels.sort();
        }
        follow(&mut annex.preconditions);
    }

    /// An expression of the source, around new children.
    pub(super) fn rebuild(&mut self, source: &mut Source, label: Label, children: &[Label]) -> Label {
        let Located { expr, span, call_type } = source.expressions[label.index()].clone();
        self.expressions.push(Located { expr: with_children(expr, children), span, call_type });
        let new = Label(self.expressions.len() as u32 - 1);
        self.special.extend(source.special(label).map(|special| (new, special)));
        *source.moved[label.index()].insert(new)
    }

    /// A whole expression of the source, in which each variable is read by the name that it has `now`.
    pub(super) fn copy(&mut self, source: &mut Source, whole: Label, now: impl Fn(Var) -> Var) -> Label {
        let (mut labels, mut next) = (vec![whole], 0);
        while let Some(&label) = labels.get(next) {
            labels.extend(source.expr(label).children());
            next += 1;
        }
        labels.sort();
        let mut new = whole;
        for label in labels {
            let children =
                source.expr(label).children().into_iter().filter_map(|it| source.moved[it.index()]);
            new = self.rebuild(source, label, &Vec::from_iter(children));
            if let Expr::Variable(variable) = &mut self.expressions[new.index()].expr {
                *variable = now(*variable);
            }
        }
        new
    }

    /// A variable that has the value of `label` after `links`.
    pub(super) fn keep(&mut self, label: Label, links: &mut Vec<Link>) -> Var {
        let variable = self.temporary("operand", self.expressions[label.index()].span, None);
        links.push(Link::Let(variable, label));
        variable
    }

    /// A type that only the core has, whose constructors have these names and arities.
    pub(super) fn own_type(
        &mut self,
        name: &str,
        declared: Declared,
        constructors: impl IntoIterator<Item = (String, u32)>,
    ) -> Vec<Variant> {
        let types = &mut self.variant_types;
        let family = declare(types, name.to_owned(), declared);
        constructors.into_iter().map(|(name, arity)| add_constructor(types, family, name, arity)).collect()
    }
}
