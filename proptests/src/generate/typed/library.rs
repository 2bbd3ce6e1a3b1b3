//! The functions of `Stdlib`, `List` and `Array` that a program may find in scope.

use super::Generator;
use super::scope::Entry;
use super::types::Ty;
use crate::generate::Feature::{self, Arrays, Booleans, Failures, HigherOrder, Lists, Options, Tuples};

/// Its name, the features that it needs, its parameters and its result.
type Function = (&'static str, &'static [Feature], Vec<Ty>, Ty);

fn library(a: &Ty, b: &Ty) -> Vec<Function> {
    let (a, b) = (|| a.clone(), || b.clone());
    let (list, array) = (|| a().list(), || Ty::Int.array());
    let (over_lists, over_arrays): (&[_], &[_]) = (&[Lists, HigherOrder], &[Arrays, HigherOrder]);
    vec![
        ("abs", &[], vec![Ty::Int], Ty::Int),
        ("succ", &[], vec![Ty::Int], Ty::Int),
        ("pred", &[], vec![Ty::Int], Ty::Int),
        ("min", &[], vec![Ty::Int, Ty::Int], Ty::Int),
        ("max", &[], vec![Ty::Int, Ty::Int], Ty::Int),
        ("compare", &[], vec![Ty::Int, Ty::Int], Ty::Int),
        ("+", &[HigherOrder], vec![Ty::Int, Ty::Int], Ty::Int),
        ("<=", &[HigherOrder, Booleans], vec![Ty::Int, Ty::Int], Ty::Bool),
        ("&&", &[HigherOrder, Booleans], vec![Ty::Bool, Ty::Bool], Ty::Bool),
        ("fst", &[Tuples], vec![a().pair(b())], a()),
        ("snd", &[Tuples], vec![a().pair(b())], b()),
        ("List.rev", &[Lists], vec![list()], list()),
        ("List.append", &[Lists], vec![list(), list()], list()),
        ("List.mem", &[Lists], vec![Ty::Int, Ty::Int.list()], Ty::Bool),
        ("List.hd", &[Lists, Failures], vec![list()], a()),
        ("List.tl", &[Lists, Failures], vec![list()], list()),
        ("List.nth", &[Lists, Failures], vec![list(), Ty::Count], a()),
        ("List.init", &[Lists, HigherOrder, Failures], vec![Ty::Count, Ty::Int.to(a())], list()),
        ("List.map", over_lists, vec![a().to(b()), list()], b().list()),
        ("List.iter", over_lists, vec![a().to(Ty::Unit), list()], Ty::Unit),
        ("List.filter", over_lists, vec![a().to(Ty::Bool), list()], list()),
        ("List.exists", over_lists, vec![a().to(Ty::Bool), list()], Ty::Bool),
        ("List.for_all", over_lists, vec![a().to(Ty::Bool), list()], Ty::Bool),
        ("List.fold_left", over_lists, vec![b().to(a().to(b())), b(), list()], b()),
        ("List.fold_right", over_lists, vec![a().to(b().to(b())), list(), b()], b()),
        ("List.mapi", over_lists, vec![Ty::Int.to(a().to(b())), list()], b().list()),
        ("List.find_opt", &[Lists, HigherOrder, Options], vec![a().to(Ty::Bool), list()], a().option()),
        ("Option.map", &[Options, HigherOrder], vec![a().to(b()), a().option()], b().option()),
        ("Array.to_list", &[Arrays, Lists], vec![array()], Ty::Int.list()),
        ("Array.append", &[Arrays], vec![array(), array()], array()),
        ("Array.init", &[Arrays, HigherOrder, Failures], vec![Ty::Count, Ty::Int.to(Ty::Int)], array()),
        ("Array.copy", &[Arrays], vec![array()], array()),
        ("Array.iter", over_arrays, vec![Ty::Int.to(Ty::Unit), array()], Ty::Unit),
        ("Array.map", over_arrays, vec![Ty::Int.to(Ty::Int), array()], array()),
        ("Array.fold_left", over_arrays, vec![b().to(Ty::Int.to(b())), b(), array()], b()),
    ]
}

impl Generator<'_, '_> {
    /// Brings a function or two into scope, each for two uses at most.
    pub(super) fn open_library(&mut self) {
        if !self.has(Feature::Library) {
            return;
        }
        let first = self.type_variables;
        self.type_variables += 2;
        let allowed = library(&Ty::Variable(first), &Ty::Variable(first + 1))
            .into_iter()
            .filter(|function| function.1.iter().all(|&feature| self.has(feature)));
        let weighted: Vec<_> = allowed.map(|function| (1 + 2 * function.1.len(), function)).collect();
        for uses in 0..self.choices.between(1, 2) {
            let (name, _, parameters, result) = self.choices.weighted(&weighted);
            let entry = Entry::new(name.to_owned(), Ty::function(&parameters, result));
            let (generic, arity) = (first..first + 2, Some(parameters.len()));
            self.scope.push(Entry { generic, arity, uses, most_uses: 2, ..entry });
        }
    }
}
