//! Lowering: from [`Resolved`] to the core.

mod assignments;
mod builder;
mod decision;
mod exceptions;
mod guards;
mod matching;
mod order;
mod pattern;
mod precondition;
mod raising;
mod rewrite;
mod sharing;
mod term;

use rustc_hash::FxHashMap;

use super::infer::Typing;
use super::resolved::{Main, Resolved, Statement};
use super::{Options, Order};
use crate::Error;
use crate::caps::Caps;
use crate::limits::Depth;
use crate::program::{
    Annex, Constructor, Expr, Label, Located, Program, Span, TypeId, Var, Variable, VariantType,
};
use builder::Link;
use precondition::TopLevel;
use rewrite::Special;

struct Lowering<'a> {
    resolved: &'a Resolved,
    typing: Typing,
    typed: bool,
    /// Whether `::`, an array literal and a pattern such as `()` count as effects: without types they may fail.
    orders_sorts: bool,
    order: Order,
    caps: Caps,
    /// Whether this is part of a precondition, where a failure rejects the input.
    rejecting: bool,
    /// For each node, whether it may fail, diverge, draw or touch an array.
    effects: Vec<bool>,
    /// The variable that each name in scope stands for. A case that is lowered twice binds its names twice.
    meanings: Vec<Var>,
    expressions: Vec<Located>,
    variables: Vec<Variable>,
    variable_types: Vec<Option<TypeId>>,
    definitions: Vec<Var>,
    variant_types: Vec<VariantType>,
    /// The expressions that stand for what the core cannot say, until a later pass has said it.
    special: FxHashMap<Label, Special>,
    /// Where each pattern of a `let` or a parameter lies, and each part of one, if it may fail.
    refutable: Vec<Span>,
    annex: Annex,
}

/// Where preconditions are tested, what a failure in one means, and which wrong sorts keep their order.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// After all that the top level does. A failure rejects the input.
    Current,
    /// See [`Annex::first_reading`].
    First,
}

pub(super) fn lower(
    resolved: &Resolved,
    typing: Typing,
    options: &Options,
    depth: Depth,
) -> Result<Program, Error> {
    let has_preconditions = resolved.main.as_ref().is_some_and(|main| !main.preconditions.is_empty());
    let spare = (has_preconditions || !options.typed).then(|| typing.clone());
    let mut program = lower_as(Reading::Current, resolved, typing, options, depth)?;
    let first = spare.and_then(|typing| lower_as(Reading::First, resolved, typing, options, depth).ok());
    let differs = |first: &Program| {
        !first.expressions.iter().map(|it| &it.expr).eq(program.expressions.iter().map(|it| &it.expr))
    };
    program.annex.first_reading = first.filter(differs).map(Box::new);
    Ok(program)
}

fn lower_as(
    reading: Reading,
    resolved: &Resolved,
    typing: Typing,
    options: &Options,
    depth: Depth,
) -> Result<Program, Error> {
    // Without types, or under another name, an entry that gets no inputs may well be meant to.
    let is_run = |main: &Main| {
        !typing.inputs.is_empty() || options.typed && resolved.names[main.name.0].name == "main"
    };
    let has_entry = resolved.main.as_ref().is_some_and(is_run);
    let orders_sorts = !options.typed && reading == Reading::Current;
    let mut raised = resolved.raised.clone();
    raised.sort();
    raised.dedup();
    let annex = Annex {
        sorts: typing.sorts.clone(),
        has_rich_cells: typing.has_rich_cells,
        may_print: resolved.may_print,
        raised,
        assigned_fields: resolved.assigned_fields.clone(),
        families_with_functions: typing.families_with_functions.clone(),
        fragile_strings: resolved.fragile_strings.clone(),
        ..Annex::default()
    };
    let mut lowering = Lowering {
        resolved,
        effects: order::effects(resolved, &typing, options.typed, orders_sorts),
        orders_sorts,
        typing,
        typed: options.typed,
        order: options.order,
        caps: options.caps,
        rejecting: false,
        meanings: vec![Var(0); resolved.names.len()],
        expressions: Vec::new(),
        variables: Vec::new(),
        variable_types: Vec::new(),
        definitions: Vec::new(),
        variant_types: resolved.variant_types.clone(),
        special: FxHashMap::default(),
        refutable: Vec::new(),
        annex: Annex { has_entry, ..annex },
    };
    lowering.program(reading, depth)?;
    lowering.pass_references_along(depth)?;
    lowering.refutable.sort_by_key(|span| (span.start, std::cmp::Reverse(span.end)));
    lowering.refutable.dedup_by(|part, whole| part.end <= whole.end);
    lowering.return_exceptions(depth)?;
    lowering.check_limits()?;
    Ok(Program {
        expressions: lowering.expressions,
        variables: lowering.variables,
        inputs: lowering.typing.inputs,
        definitions: lowering.definitions,
        variant_types: lowering.variant_types,
        typed: options.typed,
        types: lowering.typing.table,
        variable_types: lowering.variable_types,
        annex: lowering.annex,
    })
}

impl Lowering<'_> {
    /// `let x₁ = input 0 in … definitions … in main x₁ … xₙ`. A precondition comes ahead of the definitions
    /// that it does not use and that have no effect, so that an analysis knows it there.
    fn program(&mut self, reading: Reading, depth: Depth) -> Result<Label, Error> {
        let resolved = self.resolved;
        let mut links = Vec::new();
        let inputs = self.inputs(&mut links);
        let last_effect = resolved.statements.iter().rposition(|statement| self.has_effect(statement));
        let earliest = last_effect.filter(|_| reading == Reading::Current).map_or(0, |last| last + 1);
        let (mut done, mut conditions, top_level) = (0, Vec::new(), TopLevel::of(resolved));
        for &(needed, condition) in resolved.main.iter().flat_map(|main| &main.preconditions) {
            let needed = match needed > 0 && self.effects[condition.0] {
                true => resolved.statements.len(),
                false => needed.max(earliest),
            };
            self.definitions(&resolved.statements[done.min(needed)..needed], &mut links, depth)?;
            done = done.max(needed);
            let otherwise = self.push(Expr::Reject, resolved[condition].span);
            let condition = match reading {
                Reading::Current => self.precondition(condition, &top_level, depth)?,
                Reading::First => self.term(condition, depth)?,
            };
            links.push(Link::If { condition, otherwise });
            conditions.push(condition);
        }
        self.definitions(&resolved.statements[done..], &mut links, depth)?;
        self.find_shared_arrays(&links);
        self.refuse_generic_sharing()?;
        let result = match (&resolved.main, resolved.result) {
            (Some(main), _) if !inputs.is_empty() => {
                let span = resolved.names[main.name.0].span;
                let function = self.read(self.meanings[main.name.0], span);
                let arguments =
                    inputs.iter().map(|&input| self.read(input, self.variables[input.index()].span));
                let arguments: Vec<Label> = arguments.collect();
                self.call(function, self.typing.main, &arguments, span)
            }
            (_, Some(result)) => self.term(result, depth)?,
            (_, None) => self.constant(Constructor::Unit, Span::default()),
        };
        let root = self.close(links, result);
        let is_test = |label: &Label| {
            let expr = &self.expressions[label.index()].expr;
            matches!(expr, Expr::If { condition, .. } if conditions.binary_search(condition).is_ok())
        };
        self.annex.preconditions = (result.0..=root.0).rev().map(Label).filter(is_test).collect();
        Ok(root)
    }

    fn inputs(&mut self, links: &mut Vec<Link>) -> Vec<Var> {
        let Some(main) = &self.resolved.main else { return Vec::new() };
        let mut ty = self.typing.main;
        let mut inputs = Vec::new();
        for index in 0..self.typing.inputs.len() {
            let arrow = self.arrow(ty);
            ty = arrow.map(|arrow| arrow.1);
            let variable = match main.parameters.get(index) {
                Some(parameter) => self.introduce(parameter.input),
                None => {
                    let name = self.typing.inputs[index].name.clone();
                    self.temporary(&name, self.resolved.names[main.name.0].span, arrow.map(|arrow| arrow.0))
                }
            };
            links.push(Link::Let(
                variable,
                self.push(Expr::Input(index), self.variables[variable.index()].span),
            ));
            inputs.push(variable);
        }
        inputs
    }

    fn definitions(
        &mut self,
        statements: &[Statement],
        links: &mut Vec<Link>,
        depth: Depth,
    ) -> Result<(), Error> {
        for statement in statements {
            self.statement(statement, links, depth)?;
            let patterns = statement.parts().into_iter().filter_map(|part| part.0);
            let names = patterns.flat_map(|pattern| self.resolved.names_in(pattern));
            let written = names.filter(|name| self.resolved.names[name.0].from_source);
            self.definitions.extend(written.map(|name| self.meanings[name.0]));
        }
        Ok(())
    }
}
