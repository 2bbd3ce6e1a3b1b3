//! Calls, with as many arguments as the wanted type leaves room for.

use plumbline_semantics::syntax::tree::{Term, TermKind};

use super::Generator;
use super::scope::Entry;
use super::types::{Instance, Ty};
use crate::generate::build::int;
use crate::generate::focus::Focus;
use crate::generate::{Construct, Feature};

/// A way to call an entry of the scope.
#[derive(Clone)]
pub(super) struct Call {
    index: usize,
    arguments: usize,
    instance: Instance,
}

/// `function arguments`, as one application if `function` is one already and `merge` is set.
fn apply(mut function: Term, arguments: Vec<Term>, merge: bool) -> Term {
    match &mut function.kind {
        _ if arguments.is_empty() => function,
        TermKind::Apply(_, earlier) if merge => {
            earlier.extend(arguments);
            function
        }
        _ => Term::apply(function, arguments),
    }
}

impl Generator<'_, '_> {
    /// Each call that gives `ty`, with its weight.
    pub(super) fn calls_giving(&self, ty: &Ty, size: usize) -> Vec<(usize, Call)> {
        let mut calls = Vec::new();
        for (index, entry) in self.scope.iter().enumerate().filter(|(_, entry)| entry.weight() > 0) {
            for (arguments, result) in entry.ty.results().enumerate().take(size + 1) {
                let mut instance = Instance::new(entry.generic.clone());
                if arguments + entry.leading.len() > 0
                    && arguments >= entry.labels.len()
                    && (self.has(Feature::Currying) || !result.is_function())
                    && instance.fits(result, ty)
                {
                    calls.push((entry.weight(), Call { index, arguments, instance }));
                }
            }
        }
        calls
    }

    pub(super) fn call_among(&mut self, calls: &[(usize, Call)], size: usize) -> Term {
        let call = self.choices.weighted(calls);
        self.call(call, size).0
    }

    fn call_with(&mut self, index: usize, arguments: usize, size: usize) -> (Term, Ty) {
        let instance = Instance::new(self.scope[index].generic.clone());
        self.call(Call { index, arguments, instance }, size)
    }

    /// The entry at `index` with every argument that its type shows.
    pub(super) fn saturate(&mut self, index: usize, size: usize) -> (Term, Ty) {
        self.call_with(index, self.scope[index].ty.results().count() - 1, size)
    }

    /// The entry at `index` with the arguments of its definition, or with fewer or more.
    pub(super) fn result_of(&mut self, index: usize, size: usize) -> (Term, Ty) {
        let most = self.scope[index].ty.results().count() - 1;
        let arguments = match self.sometimes(Feature::Currying, 45) {
            true => self.choices.between(most.min(1), most),
            false => self.scope[index].arity.unwrap_or(most),
        };
        self.call_with(index, arguments.max(self.scope[index].labels.len()), size)
    }

    /// The entry at `index` with exactly the arguments of its definition.
    pub(super) fn exact_call(&mut self, index: usize, size: usize) -> Term {
        self.call_with(index, self.scope[index].arity.unwrap_or(0), size).0
    }

    fn call(&mut self, Call { index, arguments: count, mut instance }: Call, size: usize) -> (Term, Ty) {
        let function = self.mention(index);
        let entry = self.scope[index].clone();
        let mut ty = instance.apply(&entry.ty, &mut || self.value_type());
        let size = size.saturating_sub(1) / count.max(1);
        let mut arguments = entry.leading.clone();
        for position in 0..count {
            let Ty::Function(parameter, result) = ty else { unreachable!("the type has this many arrows") };
            let argument = match (&*parameter, &*result) {
                _ if let Some(Some(label)) = entry.labels.get(position) => {
                    arguments.extend(self.labelled_argument(*label, &parameter, size));
                    ty = (*result).clone();
                    continue;
                }
                // The start of a range comes before its end.
                (Ty::Count, Ty::Function(next, _)) if **next == Ty::Count && self.choices.chance(70) => {
                    int(self.choices.pick(&[0, 0, 1]))
                }
                (Ty::Array(_), _) if self.choices.chance(75) => self.leaf(&parameter),
                _ => self.term(&parameter, size),
            };
            self.lend(&argument);
            arguments.push(argument);
            ty = (*result).clone();
        }
        if arguments.is_empty() {
            return (function, ty);
        }
        self.note(match entry.arity {
            Some(arity) if count < arity => Construct::PartialApplication,
            Some(arity) if count > arity => Construct::OverApplication,
            _ => Construct::Call,
        });
        if !entry.generic.is_empty() {
            self.note(Construct::PolymorphicCall);
        }
        if !entry.name.ends_with(|last: char| last.is_ascii_digit()) {
            self.note(Construct::Library);
        }
        let call = match entry.labels.is_empty() {
            true => {
                self.spell_call(function, arguments, entry.arity.map(|arity| arity + entry.leading.len()))
            }
            false => self.spell_labelled(function, arguments, count - entry.labels.len()),
        };
        (if entry.raises { self.mostly_handled(call, &ty) } else { call }, ty)
    }

    /// A function may write to an array that it is given, so the array is still to be read.
    fn lend(&mut self, argument: &Term) {
        let TermKind::Variable(name) = &argument.kind else { return };
        let lent =
            |entry: &&mut Entry| entry.name == *name && entry.local && matches!(entry.ty, Ty::Array(_));
        if let Some(entry) = self.scope.iter_mut().find(lent) {
            entry.uses = 0;
        }
    }

    /// `f a b`, `(f a) b`, `b |> f a` or `f a @@ b`.
    fn spell_call(&mut self, function: Term, mut arguments: Vec<Term>, arity: Option<usize>) -> Term {
        let function = self.noisy(function);
        if self.sometimes(Feature::Library, self.stress(Focus::Effects, 8, 30))
            && let Some(last) = arguments.pop()
        {
            let (function, last) = (apply(function, arguments, false), self.loud(last));
            let function = self.loud(function);
            return match self.choices.chance(30) {
                true => Term::infix("@@", function, last),
                false => Term::infix("|>", last, function),
            };
        }
        let first = match arity {
            _ if self.sometimes(Feature::Currying, 6) => self.choices.between(1, arguments.len()),
            Some(arity) if !self.has(Feature::Currying) => arity.min(arguments.len()),
            _ => arguments.len(),
        };
        let rest = arguments.split_off(first);
        apply(apply(function, arguments, false), rest, false)
    }

    /// A call whose function is itself computed: `(if b then f else g) x`, `id f x`.
    pub(super) fn computed_call(&mut self, ty: &Ty, size: usize) -> Term {
        self.note(Construct::Call);
        let parameter = self.any_type(0);
        let function = parameter.clone().to(ty.clone());
        let function = match self.choices.chance(self.stress(Focus::Stages, 10, 60)) {
            true => self.join(&function, size / 2),
            false => self.term(&function, size - 2),
        };
        let merge = self.sometimes(Feature::Currying, 80);
        apply(function, vec![self.term(&parameter, size / 4)], merge)
    }
}
