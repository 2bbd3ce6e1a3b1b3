//! Labelled and optional parameters, and the calls that give them.

use plumbline_semantics::syntax::tree::{
    ArgumentLabel, Pattern, PatternKind, Term, TermKind, Type, TypeKind,
};

use crate::generate::build::let_in;
use crate::generate::typed::Generator;
use crate::generate::typed::scope::Entry;
use crate::generate::typed::types::Ty;
use crate::generate::{Construct, Feature};

/// By position, and not in alphabetical order, which no rule may go by.
const NAMES: [&str; 4] = ["step", "by", "upto", "from"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    /// `?(x = default)`.
    Defaulted,
    /// `?x`, whose type within the function is an option.
    Optional,
}

#[derive(Clone, Copy)]
pub struct Label {
    pub name: &'static str,
    pub presence: Presence,
}

impl Label {
    fn written(self, is_optional: bool) -> ArgumentLabel {
        ArgumentLabel { name: self.name.to_owned(), is_optional }
    }

    /// The type of an argument with `~`, for a parameter of this type.
    fn given(self, parameter: &Ty) -> &Ty {
        match parameter {
            Ty::Option(inner) if self.presence == Presence::Optional => inner,
            _ => parameter,
        }
    }
}

impl Entry {
    /// Its type, as a signature has it.
    pub(super) fn declared_type(&self) -> Type {
        let written = |ty: &Ty| ty.written_with(&|id| TypeKind::Variable(format!("a{id}")));
        let stages = Vec::from_iter(self.ty.results());
        let (mut ty, labelled) = (written(stages[self.labels.len()]), stages.iter().zip(&self.labels));
        for (stage, label) in labelled.rev() {
            let Ty::Function(parameter, _) = stage else { continue };
            let from = label.map_or(written(parameter), |label| {
                let inner = Box::new(written(label.given(parameter)));
                TypeKind::Labelled(label.written(label.presence != Presence::Required), inner).into()
            });
            ty = TypeKind::Arrow(Box::new(from), Box::new(ty)).into();
        }
        ty
    }
}

impl Generator<'_, '_> {
    /// Labels for the first of these parameters. They end with a label, or with the argument that lets an optional one go.
    pub fn labels(&mut self, parameters: &[Ty], may_be_optional: bool) -> Vec<Option<Label>> {
        if !self.sometimes(Feature::Labels, 90) {
            return vec![];
        }
        let count = parameters.len().min(NAMES.len());
        let (mut labels, mut is_open) = (Vec::new(), false);
        for (position, (ty, name)) in parameters.iter().zip(NAMES).enumerate() {
            let is_last = position + 1 == count;
            let presence = match ty {
                _ if is_last && is_open || self.choices.chance(20) => None,
                _ if is_last || !may_be_optional || self.choices.chance(45) => Some(Presence::Required),
                Ty::Option(_) => Some(Presence::Optional),
                _ => Some(Presence::Defaulted),
            };
            is_open = presence.is_some_and(|presence| is_open || presence != Presence::Required);
            labels.push(presence.map(|presence| Label { name, presence }));
        }
        let last = labels.iter().rposition(Option::is_some);
        let has_optional = labels.iter().flatten().any(|label| label.presence != Presence::Required);
        labels.truncate(last.map_or(0, |last| last + 1 + usize::from(has_optional)));
        labels
    }

    /// `plain` makes the pattern of a parameter without a label.
    pub fn labelled_parameters(
        &mut self,
        types: &[Ty],
        labels: &[Option<Label>],
        plain: fn(&mut Self, &Ty) -> Pattern,
    ) -> Vec<Pattern> {
        let parameters = types.iter().enumerate().map(|(position, ty)| {
            let Some(&Some(label)) = labels.get(position) else { return plain(self, ty) };
            let default = (label.presence == Presence::Defaulted).then(|| Box::new(self.default(ty)));
            let written = label.written(label.presence != Presence::Required);
            PatternKind::Labelled(written, Box::new(self.binder(ty)), default).into()
        });
        parameters.collect()
    }

    /// A probe in a default would never be written, so the default has none.
    fn default(&mut self, ty: &Ty) -> Term {
        let (was_silent, size) = (self.probes.silence(true), self.choices.pick(&[0, 0, 3]));
        let mut default = self.term(ty, size);
        if self.choices.chance(20) {
            default = let_in(
                Pattern::default(),
                if self.has(Feature::Draws) { self.draw() } else { self.effect(0) },
                default,
            );
        }
        self.probes.silence(was_silent);
        default
    }

    /// The argument for a parameter of this type, unless it is left out.
    pub fn labelled_argument(&mut self, label: Label, parameter: &Ty, size: usize) -> Option<Term> {
        let is_required = label.presence == Presence::Required;
        self.note(if is_required { Construct::LabelledArgument } else { Construct::OptionalArgument });
        if !is_required && self.choices.chance(45) {
            return None;
        }
        let (given, is_option) =
            (label.given(parameter), !is_required && self.sometimes(Feature::Options, 40));
        let value = if is_option { self.option(given, size) } else { self.term(given, size) };
        let value = if is_required { self.after_draw(value) } else { value };
        Some(TermKind::Labelled(label.written(is_option), Box::new(self.loud(value))).into())
    }

    /// An operand that often shows when it is evaluated, whatever the focus.
    pub(super) fn after_draw(&mut self, operand: Term) -> Term {
        if self.sometimes(Feature::Draws, 60) {
            let_in(Pattern::default(), self.draw(), operand)
        } else {
            operand
        }
    }

    /// The call with its labelled arguments anywhere, perhaps in two stages. The last `surplus` arguments come after all labels.
    pub fn spell_labelled(&mut self, function: Term, mut arguments: Vec<Term>, surplus: usize) -> Term {
        let is_labelled = |argument: &Term| matches!(argument.kind, TermKind::Labelled(..));
        let early = arguments.len() - surplus;
        for _ in 0..self.choices.below(3) {
            let from = self.choices.below(early);
            if is_labelled(&arguments[from]) {
                let moved = arguments.remove(from);
                arguments.insert(self.choices.below(early), moved);
            }
        }
        if arguments.len() < 2 || !self.sometimes(Feature::Currying, 45) {
            return Term::apply(function, arguments);
        }
        let first = self.choices.between(1, early.min(arguments.len() - 1));
        // An argument without a label lets the optional parameters before it go.
        let TermKind::Variable(name) = &function.kind else { return Term::apply(function, arguments) };
        let labels =
            self.scope.iter().rfind(|entry| entry.name == *name).map_or(&[][..], |entry| &entry.labels);
        let is_optional = |argument: &Term| {
            matches!(&argument.kind, TermKind::Labelled(own, _)
                if labels.iter().flatten().any(|it| it.name == own.name && it.presence != Presence::Required))
        };
        if !arguments[..first].iter().all(is_labelled) && arguments[first..].iter().any(is_optional) {
            return Term::apply(function, arguments);
        }
        self.note(Construct::LabelledStages);
        let (rest, name) = (arguments.split_off(first), self.fresh('f'));
        let partial = Term::apply(function, arguments);
        match self.choices.chance(70) {
            true => let_in(Pattern::variable(&name), partial, Term::apply(Term::variable(&name), rest)),
            false => Term::apply(partial, rest),
        }
    }
}
