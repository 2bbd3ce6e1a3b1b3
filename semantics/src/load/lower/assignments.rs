//! References without a cell. Each assignment binds a new variable. A branch or a loop that assigns gives
//! `Updated (value, r₁, …, rₙ)`, and the references that a loop assigns are parameters of its function:
//!
//! ```text
//! while !i < n do incr i done
//! let rec loop () i = if i < n then let i' = i + 1 in loop () i' else Updated ((), i) in loop () i
//! ```

use rustc_hash::FxHashMap;

use super::Lowering;
use super::builder::Link;
use super::rewrite::{Source, Special};
use crate::Error;
use crate::limits::Depth;
use crate::program::{Constructor, Declared, Expr, Label, Span, Var};

/// The latest variable of each reference that has been assigned.
type Current = im::HashMap<Var, Var>;

struct Pass<'p, 'a> {
    out: &'p mut Lowering<'a>,
    source: Source,
    updated: Constructor,
    /// For each expression, the references from outside it that it may assign; sorted.
    assigned: Vec<Vec<Var>>,
    /// For each expression, whether it has an assignment or calls one of the `loops`.
    is_touched: Vec<bool>,
    /// The functions of loops that assign, with those references.
    loops: FxHashMap<Var, Vec<Var>>,
}

impl Lowering<'_> {
    pub(super) fn pass_references_along(&mut self, depth: Depth) -> Result<(), Error> {
        if !self.special.values().any(|special| matches!(special, Special::Assign(_))) {
            return Ok(());
        }
        let updated = self.own_type("updated", Declared::Updated, [("Updated".to_owned(), 1)])[0];
        let (source, updated) = (self.start_pass(), Constructor::Variant(updated));
        let mut pass = Pass {
            out: self,
            source,
            updated,
            assigned: vec![],
            is_touched: vec![],
            loops: FxHashMap::default(),
        };
        pass.survey();
        pass.tail(pass.source.root(), Current::new(), &[], depth)?;
        pass.out.end_pass(&pass.source);
        Ok(())
    }
}

impl Pass<'_, '_> {
    fn survey(&mut self) {
        for label in self.source.labels() {
            let expr = self.source.expr(label);
            let mut assigned =
                Vec::from_iter(expr.children().iter().flat_map(|it| &self.assigned[it.index()]).copied());
            if let Some(Special::Assign(reference)) = self.source.special(label) {
                assigned.push(reference);
            }
            assigned.sort();
            assigned.dedup();
            match expr {
                Expr::Let { variable, .. } => assigned.retain(|reference| reference != variable),
                // No other function assigns a reference from outside it.
                Expr::LetRec { bindings, .. } if !self.assigned[bindings[0].1.index()].is_empty() => {
                    self.loops.insert(bindings[0].0, self.assigned[bindings[0].1.index()].clone());
                }
                _ => {}
            }
            self.assigned.push(assigned);
        }
        for label in self.source.labels() {
            let is_within =
                self.source.expr(label).children().iter().any(|child| self.is_touched[child.index()]);
            self.is_touched
                .push(is_within || !self.assigned[label.index()].is_empty() || self.called(label).is_some());
        }
    }

    /// The references of the loop that this expression calls, if it does.
    fn called(&self, label: Label) -> Option<&Vec<Var>> {
        let Expr::Apply { function, .. } = self.source.expr(label) else { return None };
        let Expr::Variable(function) = self.source.expr(*function) else { return None };
        self.loops.get(function)
    }

    /// An expression for the value of `label`, with the new contents of the `wanted` references if there are any.
    fn tail(
        &mut self,
        mut label: Label,
        mut current: Current,
        wanted: &[Var],
        depth: Depth,
    ) -> Result<Label, Error> {
        let depth = self.out.descend(depth, self.source.span(label))?;
        let mut links = Vec::new();
        let end = loop {
            let (expr, span) = (self.source.expr(label).clone(), self.source.span(label));
            label = match expr {
                _ if !self.is_touched[label.index()] => {
                    let value = self.copy(label, &current);
                    break self.pack(value, &current, wanted, span);
                }
                Expr::Let { variable, bound, body } => {
                    let bound = self.value(bound, &mut current, &mut links, depth)?;
                    links.push(Link::Let(variable, bound));
                    body
                }
                Expr::LetRec { bindings, body } => {
                    let function =
                        |&(name, lambda)| Ok((name, self.function(Some(name), lambda, &current, depth)?));
                    links.push(Link::Rec(bindings.iter().map(function).collect::<Result<_, Error>>()?));
                    body
                }
                Expr::If { .. } | Expr::Case { .. } => {
                    let mut children = expr.children();
                    children[0] = self.value(children[0], &mut current, &mut links, depth)?;
                    for branch in &mut children[1..] {
                        *branch = self.tail(*branch, current.clone(), wanted, depth)?;
                    }
                    break self.out.rebuild(&mut self.source, label, &children);
                }
                _ if self.called(label).is_some_and(|references| references == wanted) => {
                    let mut operands =
                        Vec::from_iter(expr.children().into_iter().map(|it| self.copy(it, &current)));
                    operands
                        .extend(wanted.iter().map(|it| self.out.read(*current.get(it).unwrap_or(it), span)));
                    break self.out.call(operands[0], None, &operands[1..], span);
                }
                _ => {
                    let value = self.operation(label, &mut current, &mut links, depth)?;
                    break self.pack(value, &current, wanted, span);
                }
            };
        };
        Ok(self.out.close(links, end))
    }

    /// An expression without assignments that has the value of `label` after `links`.
    fn value(
        &mut self,
        label: Label,
        current: &mut Current,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        match self.source.expr(label) {
            _ if self.assigned[label.index()].is_empty() => self.tail(label, current.clone(), &[], depth),
            Expr::Let { .. } | Expr::LetRec { .. } | Expr::If { .. } | Expr::Case { .. } => {
                self.unpack(label, &self.assigned[label.index()].clone(), current, links, depth)
            }
            _ => self.operation(label, current, links, self.out.descend(depth, self.source.span(label))?),
        }
    }

    /// As [`Self::value`], for an expression that does not branch.
    fn operation(
        &mut self,
        label: Label,
        current: &mut Current,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (span, mut operands) = (self.source.span(label), self.source.expr(label).children());
        if let Some(references) = self.called(label) {
            return self.unpack(label, &references.clone(), current, links, depth);
        }
        if let Expr::Lambda { .. } = self.source.expr(label) {
            return self.function(None, label, current, depth);
        }
        if let Some(Special::Assign(reference)) = self.source.special(label) {
            let content = self.value(operands[0], current, links, depth)?;
            links.push(Link::Let(self.renew(reference, current), content));
            return Ok(self.out.constant(Constructor::Unit, span));
        }
        // What a later operand adds to `links` must not overtake an earlier one.
        let last =
            operands.iter().rposition(|operand| !self.assigned[operand.index()].is_empty()).unwrap_or(0);
        for (index, operand) in operands.iter_mut().enumerate() {
            let span = self.source.span(*operand);
            *operand = self.value(*operand, current, links, depth)?;
            if index < last {
                let kept = self.out.keep(*operand, links);
                *operand = self.out.read(kept, span);
            }
        }
        Ok(self.out.rebuild(&mut self.source, label, &operands))
    }

    fn function(
        &mut self,
        name: Option<Var>,
        lambda: Label,
        current: &Current,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (span, mut current) = (self.source.span(lambda), current.clone());
        let body = self.source.expr(lambda).parts()[0];
        let (body, mut parameters) = (body.label, body.variables.to_vec());
        let Some(references) = name.and_then(|name| self.loops.get(&name)).cloned() else {
            let body = self.tail(body, current, &[], depth)?;
            return Ok(self.out.rebuild(&mut self.source, lambda, &[body]));
        };
        parameters.extend(references.iter().map(|&reference| self.renew(reference, &mut current)));
        let body = self.tail(body, current, &references, depth)?;
        Ok(self.out.lambda(parameters, body, span))
    }

    fn copy(&mut self, label: Label, current: &Current) -> Label {
        self.out.copy(&mut self.source, label, |variable| current.get(&variable).copied().unwrap_or(variable))
    }

    /// A new variable for the contents of a reference.
    fn renew(&mut self, reference: Var, current: &mut Current) -> Var {
        let index = reference.index();
        let new = self.out.add_variable(self.out.variables[index].clone(), self.out.variable_types[index]);
        current.insert(reference, new);
        new
    }

    fn pack(&mut self, value: Label, current: &Current, wanted: &[Var], span: Span) -> Label {
        if wanted.is_empty() {
            return value;
        }
        let mut parts = vec![value];
        parts.extend(wanted.iter().map(|it| self.out.read(*current.get(it).unwrap_or(it), span)));
        let tuple = self.out.construct(Constructor::Tuple(parts.len() as u32), parts, span);
        self.out.construct(self.updated, vec![tuple], span)
    }

    /// As [`Self::value`], by way of an `Updated`.
    fn unpack(
        &mut self,
        label: Label,
        references: &[Var],
        current: &mut Current,
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<Label, Error> {
        let (span, packed) = (self.source.span(label), self.tail(label, current.clone(), references, depth)?);
        let packed = self.out.keep(packed, links);
        let [tuple, value] = ["updated", "value"].map(|hint| self.out.temporary(hint, span, None));
        let fields =
            Vec::from_iter([value].into_iter().chain(references.iter().map(|&it| self.renew(it, current))));
        let steps =
            [(packed, self.updated, vec![tuple]), (tuple, Constructor::Tuple(fields.len() as u32), fields)];
        for (whole, constructor, fields) in steps {
            links.push(Link::Case {
                scrutinee: self.out.read(whole, span),
                constructor,
                fields,
                default: None,
            });
        }
        Ok(self.out.read(value, span))
    }
}
