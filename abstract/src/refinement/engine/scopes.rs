//! The scope `X` of each node (PSW §6.1): the roots that its refinements may mention.
//!
//! Any part of the lexical scope is sound. The paper takes all of it; the compact form takes what
//! the rest of the function can still use, so that a long program costs no more per node than a short one.

use plumbline_semantics::program::{Child, Expr, Label, Program, Role};
use plumbline_semantics::resources::Interner;
use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::Binding;
use super::settings::{Detail, Exhausted, Scoping, Settings};
use crate::refinement::vocabulary::Root;

/// The name of a set of roots in [`Scopes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Scope(u32);

/// Sorted, without repeats.
type Roots = Vec<Root>;

/// The roots in all the sets of one pass, which bounds its memory. With `n` variables live at once
/// there are about `n²`.
const MOST_ROOTS: usize = 1 << 26;

/// Stops a pass that has stored this many roots, if that is too many or the analysis is interrupted.
type Limit<'a> = &'a dyn Fn(usize) -> Result<(), Exhausted>;

pub(crate) struct Scopes {
    sets: Interner<Box<[Root]>>,
    stored: usize,
    of_type: Vec<Scope>,
    of_context: Vec<Scope>,
}

fn union(left: &[Root], right: &[Root]) -> Roots {
    if left.is_empty() || right.is_empty() {
        return if left.is_empty() { right } else { left }.to_vec();
    }
    let mut roots = [left, right].concat();
    roots.sort();
    roots.dedup();
    roots
}

/// The roots that an expression brings into scope for one of its children.
fn introduced(program: &Program, label: Label, parts: &[Child], child: &Child) -> Roots {
    match child.role {
        Role::Body => vec![Root::Arguments(label)],
        Role::Rest => {
            let bound = program[label].definitions().map(|definition| definition.1);
            bound.filter(|&bound| !is_lambda(program, bound)).map(Root::Expression).collect()
        }
        Role::Arm(_) => {
            let fields = child.variables.iter().map(|&field| Root::Variable(field));
            [Root::Expression(parts[0].label)].into_iter().chain(fields).collect()
        }
        Role::Operand | Role::Definition | Role::Recursion | Role::Branch => vec![],
    }
}

fn is_lambda(program: &Program, label: Label) -> bool {
    matches!(program[label], Expr::Lambda { .. })
}

impl Scopes {
    pub(crate) fn of(
        program: &Program,
        bindings: &[Binding],
        settings: &Settings,
        interrupt: &dyn Fn() -> Option<Exhausted>,
    ) -> Result<Self, Exhausted> {
        let limit = &|stored| {
            if stored > MOST_ROOTS { Err(Exhausted::Work) } else { interrupt().map_or(Ok(()), Err) }
        };
        let unset = vec![Scope::default(); program.labels().len()];
        let mut scopes =
            Self { sets: Interner::default(), stored: 0, of_type: unset.clone(), of_context: unset };
        scopes.name(vec![]);
        match settings.detail {
            Detail::Full => scopes.take_all(program, limit)?,
            Detail::Compact => {
                scopes.take_needed(program, &needed(program, bindings, limit)?, settings.scoping(), limit)?
            }
        }
        Ok(scopes)
    }

    /// What the type of an expression may mention.
    pub(crate) fn of_type(&self, label: Label) -> Scope {
        self.of_type[label.index()]
    }

    /// What the path condition at an expression may mention: that, and what its own evaluation needs.
    pub(crate) fn of_context(&self, label: Label) -> Scope {
        self.of_context[label.index()]
    }

    pub(crate) fn extend(&mut self, program: &Program, more: impl Fn(Label) -> Option<Root>) {
        for label in program.labels() {
            self.of_type[label.index()] = self.with(self.of_type(label), more(label).as_slice());
        }
    }

    pub(crate) fn roots(&self, scope: Scope) -> &[Root] {
        &self.sets[scope.0 as usize]
    }

    pub(crate) fn contains(&self, scope: Scope, root: Root) -> bool {
        self.roots(scope).binary_search(&root).is_ok()
    }

    fn name(&mut self, roots: Roots) -> Scope {
        let (index, is_new) = self.sets.insert_full(roots.into());
        self.stored += if is_new { self.sets[index].len() } else { 0 };
        Scope(index as u32)
    }

    fn with(&mut self, scope: Scope, more: &[Root]) -> Scope {
        if more.iter().all(|&root| self.contains(scope, root)) {
            scope
        } else {
            self.name(union(self.roots(scope), more))
        }
    }

    fn take_all(&mut self, program: &Program, limit: Limit) -> Result<(), Exhausted> {
        for label in program.labels().rev() {
            let parts = program[label].parts();
            for child in &parts {
                limit(self.stored)?;
                self.of_type[child.label.index()] =
                    self.with(self.of_type(label), &introduced(program, label, &parts, child));
            }
        }
        self.of_context = self.of_type.clone();
        Ok(())
    }

    fn take_needed(
        &mut self,
        program: &Program,
        needed: &[Roots],
        scoping: Scoping,
        limit: Limit,
    ) -> Result<(), Exhausted> {
        let mut at_top = vec![true; program.labels().len()];
        for label in program.labels().rev() {
            let (expr, mut kept) = (&program[label], self.of_type(label));
            let live = self.with(kept, &needed[label.index()]);
            self.of_context[label.index()] = live;
            if let Expr::Let { bound, .. } = expr
                && matches!(program[*bound], Expr::Input(_))
                && scoping == Scoping::Wide
            {
                kept = self.with(kept, &[Root::Expression(*bound)]);
            }
            for Child { label: child, role, .. } in expr.parts() {
                limit(self.stored)?;
                at_top[child.index()] = at_top[label.index()] && role.is_tail();
                self.of_type[child.index()] = match (role, &program[child]) {
                    (Role::Body, _) => {
                        let inside = self.with(live, &[Root::Arguments(label)]);
                        self.with(inside, &needed[child.index()])
                    }
                    // The other definitions at the top level are no concern of a function.
                    (Role::Definition | Role::Recursion, Expr::Lambda { .. }) if at_top[label.index()] => {
                        self.with(kept, &needed[child.index()])
                    }
                    (_, Expr::Lambda { .. }) if role.is_tail() => self.with(kept, &needed[child.index()]),
                    // An alarm shows what is known of the variables of the condition before it.
                    (_, Expr::Fail(_)) => live,
                    (Role::Rest | Role::Branch | Role::Arm(_), _) => kept,
                    (Role::Operand | Role::Definition | Role::Recursion, _) => live,
                };
            }
        }
        Ok(())
    }
}

/// For each expression, the roots of its free variables and of what the functions among them capture.
fn needed(program: &Program, bindings: &[Binding], limit: Limit) -> Result<Vec<Roots>, Exhausted> {
    let root_of = |label: Label| match program[label] {
        Expr::Variable(variable) => Some(bindings[variable.index()].place.root()),
        _ => None,
    };
    let free = gather(program, |label| root_of(label).into_iter().collect(), true, limit)?;
    let scalars: FxHashSet<Root> = (program.labels())
        .filter(|&label| matches!(program[label], Expr::Primitive { .. } | Expr::If { .. }))
        .flat_map(|label| program[label].operands())
        .filter_map(root_of)
        .collect();

    // A use of a function needs what the function captures; definitions come before their uses.
    let mut captured: FxHashMap<Root, Roots> = FxHashMap::default();
    let expand = |roots: &[Root], captured: &FxHashMap<Root, Roots>| {
        roots.iter().fold(vec![], |all, root| {
            union(&all, captured.get(root).map_or(std::slice::from_ref(root), |roots| roots))
        })
    };
    let definitions: Vec<Vec<Label>> = (program.labels())
        .rev()
        .map(|label| Vec::from_iter(program[label].definitions().map(|definition| definition.1)))
        .filter(|group| !group.is_empty())
        .collect();
    let mut stored = 0;
    for group in &definitions {
        limit(stored)?;
        let own: Roots = group.iter().map(|&bound| Root::Expression(bound)).collect();
        let mut used = group.iter().fold(vec![], |all, bound| union(&all, &free[bound.index()]));
        used.retain(|root| !own.contains(root));
        if group.iter().all(|&bound| is_lambda(program, bound)) {
            let roots = expand(&used, &captured);
            stored += own.len() * roots.len();
            captured.extend(own.into_iter().map(|root| (root, roots.clone())));
        } else if !scalars.contains(&own[0]) && !matches!(program[group[0]], Expr::Primitive { .. }) {
            // It may be a closure, whose type speaks of what it was made from.
            used.retain(|root| !matches!(root, Root::Expression(bound) if is_lambda(program, *bound)));
            stored += used.len();
            captured.insert(own[0], union(&used, &own));
        }
    }
    gather(program, |label| root_of(label).map_or(vec![], |root| expand(&[root], &captured)), false, limit)
}

/// For each expression, the roots that `own` gives within it and that are bound outside it.
fn gather(
    program: &Program,
    own: impl Fn(Label) -> Roots,
    only_bound: bool,
    limit: Limit,
) -> Result<Vec<Roots>, Exhausted> {
    let mut stored = 0;
    let mut all: Vec<Roots> = Vec::with_capacity(program.labels().len());
    for label in program.labels() {
        let (parts, mut roots) = (program[label].parts(), own(label));
        let defined: Roots = program[label].definitions().map(|it| Root::Expression(it.1)).collect();
        for child in &parts {
            if all[child.label.index()].is_empty() {
                continue;
            }
            limit(stored)?;
            roots = union(&roots, &all[child.label.index()]);
            let inner = introduced(program, label, &parts, child);
            roots.retain(|root| !inner.contains(root) && !defined.contains(root));
            // The long chain of top-level bodies would take quadratic room, and no one asks for them.
            if only_bound && child.role == Role::Rest {
                stored -= std::mem::take(&mut all[child.label.index()]).len();
            }
        }
        stored += roots.len();
        all.push(roots);
    }
    Ok(all)
}
