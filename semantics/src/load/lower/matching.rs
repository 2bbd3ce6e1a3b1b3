//! `match`, as a tree of cases and conditionals. Where that tree would be too large, the cases are
//! tested one after another.

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use super::decision::{Branch, Decision, Key, Part, Tree, plan};
use crate::Error;
use crate::caps::Cap;
use crate::limits::Depth;
use crate::load::resolved::{Case, Id, Name, Node, Pat};
use crate::program::{Arm, Constructor, Expr, Label, MlType, Span, TypeId, Var};

/// A tree on its way to the core.
struct Emission<'a> {
    tree: &'a Tree,
    cases: &'a [Case],
    span: Span,
    scrutinee: Id,
    /// The components of a scrutinee that is written as a tuple, which is built only for a pattern that names it.
    components: Vec<Var>,
    parts: FxHashMap<Part, Var>,
    /// The function for each shared guard and body.
    shared: FxHashMap<usize, (Var, Option<TypeId>)>,
}

impl Lowering<'_> {
    pub(super) fn matching(
        &mut self,
        id: Id,
        scrutinee: Id,
        cases: &[Case],
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let span = self.resolved[id].span;
        let (mut components, mut parts) = (Vec::new(), FxHashMap::default());
        if let Node::Construct(Constructor::Tuple(_), fields) = self.resolved.bare(scrutinee) {
            // Here OCaml evaluates from left to right.
            components =
                fields.iter().map(|&field| self.named(field, links, depth)).collect::<Result<_, _>>()?;
        } else {
            parts.insert(0, self.named(scrutinee, links, depth)?);
        }
        let tree =
            plan(self.resolved, cases, &self.caps).map(|tree| (self.too_large_to_copy(cases, &tree), tree));
        // A function would not see the assignments to a reference that has no cell.
        let Some((shared, tree)) =
            tree.filter(|(shared, _)| !shared.iter().any(|it| self.uses_references(it.1)))
        else {
            let whole =
                parts.get(&0).copied().unwrap_or_else(|| self.build_tuple(scrutinee, &components, links));
            return self.one_by_one(whole, cases, span, depth);
        };
        let mut emission =
            Emission { tree: &tree, cases, span, scrutinee, components, parts, shared: FxHashMap::default() };
        for (pattern, code) in shared {
            let function = self.share(code, &self.resolved.names_in(pattern), links, depth)?;
            emission.shared.insert(code.0, function);
        }
        self.emit(&tree.root, &mut emission, depth)
    }

    /// The guards and bodies that become functions, each after its pattern.
    fn too_large_to_copy(&self, cases: &[Case], tree: &Tree) -> Vec<(Pat, Id)> {
        let mut shared = Vec::new();
        for (case, &leaves) in cases.iter().zip(&tree.leaves).filter(|it| *it.1 > 1) {
            for code in case.guard.into_iter().chain([case.body]) {
                let size = self.resolved[code].size;
                if size > 1 && (leaves - 1) * size > self.caps.get(Cap::MatchCopies) {
                    shared.push((case.pattern, code));
                }
            }
        }
        shared
    }

    fn uses_references(&self, code: Id) -> bool {
        let mut pending = vec![code];
        let mut forms = std::iter::from_fn(|| {
            pending.pop().map(|id| &self.resolved[id].form).inspect(|form| pending.extend(form.children()))
        });
        forms.any(|form| matches!(form, Node::Current(_) | Node::Assign(..)))
    }

    fn build_tuple(&mut self, scrutinee: Id, components: &[Var], links: &mut Vec<Link>) -> Var {
        let span = self.resolved[scrutinee].span;
        let variable = self.temporary("matched", span, self.node_type(scrutinee));
        links.push(Link::Let(variable, self.tuple(components, span)));
        variable
    }

    /// `let case = fun names -> code`, with `()` for no names.
    fn share(
        &mut self,
        code: Id,
        names: &[Name],
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(Var, Option<TypeId>), Error> {
        let span = self.resolved[code].span;
        let mut parameters: Vec<Var> = names.iter().map(|&name| self.introduce(name)).collect();
        if names.is_empty() {
            let unit = self.intern(Some(MlType::Unit));
            parameters.push(self.temporary("_", span, unit));
        }
        let ty = parameters.iter().rfold(self.node_type(code), |to, from| {
            self.intern(self.variable_types[from.index()].zip(to).map(|(from, to)| MlType::Arrow(from, to)))
        });
        let body = self.term(code, depth)?;
        let function = self.temporary("case", span, ty);
        links.push(Link::Let(function, self.lambda(parameters, body, span)));
        Ok((function, ty))
    }

    fn part(&mut self, part: Part, emission: &Emission, links: &mut Vec<Link>) -> Var {
        let known = emission.parts.get(&part).copied();
        known.unwrap_or_else(|| self.build_tuple(emission.scrutinee, &emission.components, links))
    }

    fn emit(&mut self, decision: &Decision, emission: &mut Emission, depth: Depth) -> Result<Label, Error> {
        let depth = self.descend(depth, emission.span)?;
        let mut links = Vec::new();
        let label = match decision {
            Decision::Fail => self.missing_case(emission.span),
            Decision::Matched { case, bindings, otherwise } => {
                for &(name, part) in bindings {
                    self.meanings[name.0] = self.part(part, emission, &mut links);
                }
                self.leaf(&emission.cases[*case], otherwise.as_deref(), emission, depth)?
            }
            Decision::Switch { part: 0, branches, default: None }
                if branches[0].key
                    == Key::Constructor(Constructor::Tuple(emission.components.len() as u32)) =>
            {
                emission
                    .parts
                    .extend(branches[0].fields.iter().copied().zip(emission.components.iter().copied()));
                self.emit(&branches[0].decision, emission, depth)?
            }
            Decision::Switch { part, branches, default } => {
                let value = self.part(*part, emission, &mut links);
                self.switch(value, branches, default.as_deref(), emission, depth)?
            }
        };
        Ok(self.close(links, label))
    }

    fn leaf(
        &mut self,
        case: &Case,
        otherwise: Option<&Decision>,
        emission: &mut Emission,
        depth: Depth,
    ) -> Result<Label, Error> {
        let body = self.code(case.body, case, emission, depth)?;
        let Some((guard, otherwise)) = case.guard.zip(otherwise) else { return Ok(body) };
        let parts = [self.code(guard, case, emission, depth)?, body, self.emit(otherwise, emission, depth)?];
        Ok(self.choice(parts, emission.span))
    }

    /// The guard or the body of `case`, or the call of its function.
    fn code(&mut self, code: Id, case: &Case, emission: &Emission, depth: Depth) -> Result<Label, Error> {
        let Some(&(function, ty)) = emission.shared.get(&code.0) else { return self.term(code, depth) };
        let span = self.resolved[code].span;
        let names = self.resolved.names_in(case.pattern);
        let mut arguments: Vec<Label> =
            names.iter().map(|name| self.read(self.meanings[name.0], span)).collect();
        if names.is_empty() {
            arguments.push(self.constant(Constructor::Unit, span));
        }
        let function = self.read(function, span);
        Ok(self.call(function, ty, &arguments, span))
    }

    fn switch(
        &mut self,
        value: Var,
        branches: &[Branch],
        default: Option<&Decision>,
        emission: &mut Emission,
        depth: Depth,
    ) -> Result<Label, Error> {
        let span = emission.span;
        let (mut arms, mut literals) = (Vec::new(), Vec::new());
        for Branch { key, fields: parts, decision } in branches {
            let fields: Vec<Var> =
                parts.iter().map(|part| self.variable_for(emission.tree.patterns[part])).collect();
            emission.parts.extend(parts.iter().copied().zip(fields.iter().copied()));
            let elements = if let Key::Constructor(_) = key {
                Vec::new()
            } else {
                self.elements(value, key, &fields, span)
            };
            let body = self.emit(decision, emission, depth)?;
            match key {
                Key::Constructor(constructor) => arms.push(Arm { constructor: *constructor, fields, body }),
                Key::Cell => return Ok(self.close(elements, body)),
                _ => literals.push((key, self.close(elements, body))),
            }
        }
        let default = default.map(|default| self.emit(default, emission, depth)).transpose()?;
        if let (true, Some(default)) = (arms.is_empty(), default) {
            return Ok(literals.into_iter().rfold(default, |rest, (literal, body)| {
                let condition = self.has_key(value, literal, span);
                self.choice([condition, body, rest], span)
            }));
        }
        let scrutinee = self.read(value, span);
        let outcomes: Vec<Label> = arms.iter().map(|arm| arm.body).chain(default).collect();
        Ok(match (arms[0].constructor, &outcomes[..]) {
            (Constructor::Bool(true), &[yes, no]) | (Constructor::Bool(false), &[no, yes]) => {
                self.choice([scrutinee, yes, no], span)
            }
            _ => self.push(Expr::Case { scrutinee, arms, default }, span),
        })
    }

    /// `if value matches p₁ && guard₁ then body₁ else …`.
    fn one_by_one(&mut self, value: Var, cases: &[Case], span: Span, depth: Depth) -> Result<Label, Error> {
        let inside = |lowering: &mut Self, case: &Case, code| {
            let mut links = Vec::new();
            lowering.destructure(case.pattern, value, false, &mut links, depth)?;
            let code = lowering.term(code, depth)?;
            Ok::<_, Error>(lowering.close(links, code))
        };
        let certain =
            cases.iter().position(|case| case.guard.is_none() && !self.resolved.is_refutable(case.pattern));
        let mut rest = match certain {
            Some(index) => inside(self, &cases[index], cases[index].body)?,
            None => self.missing_case(span),
        };
        for case in cases[..certain.unwrap_or(cases.len())].iter().rev() {
            let mut condition = self.test(case.pattern, value, depth)?;
            if let Some(guard) = case.guard {
                // The pattern is taken apart again after the guard.
                if let Some(write) = self.resolved.possible_write(guard)
                    && self.resolved.reads_cells(case.pattern)
                {
                    let things =
                        "in this `match`, guards that call or write after a pattern that reads a cell";
                    return Err(Error::unsupported(write, things));
                }
                let parts =
                    [condition, inside(self, case, guard)?, self.constant(Constructor::Bool(false), span)];
                condition = self.choice(parts, span);
            }
            let body = inside(self, case, case.body)?;
            rest = self.choice([condition, body, rest], span);
        }
        Ok(rest)
    }
}
