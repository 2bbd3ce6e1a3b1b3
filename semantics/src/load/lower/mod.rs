//! Lowering: from [`Resolved`] to the core.

mod builder;
mod decision;
mod matching;
mod order;
mod pattern;
mod term;

use super::infer::Typing;
use super::resolved::{Resolved, Statement};
use super::{Options, Order};
use crate::Error;
use crate::limits::Depth;
use crate::program::{Constructor, Expr, Label, Located, Program, Span, TypeId, Var, Variable};
use builder::Frame;

struct Lowering<'a> {
    resolved: &'a Resolved,
    typing: Typing,
    typed: bool,
    order: Order,
    /// For each node, whether it may fail, diverge, draw or touch an array.
    effects: Vec<bool>,
    /// The variable that each name in scope stands for. A case that is lowered twice binds its names twice.
    meanings: Vec<Var>,
    expressions: Vec<Located>,
    variables: Vec<Variable>,
    variable_types: Vec<Option<TypeId>>,
    definitions: Vec<Var>,
}

pub(super) fn lower(
    resolved: &Resolved,
    typing: Typing,
    options: &Options,
    depth: Depth,
) -> Result<Program, Error> {
    let mut lowering = Lowering {
        resolved,
        effects: order::effects(resolved, &typing, options.typed),
        typing,
        typed: options.typed,
        order: options.order,
        meanings: vec![Var(0); resolved.names.len()],
        expressions: Vec::new(),
        variables: Vec::new(),
        variable_types: Vec::new(),
        definitions: Vec::new(),
    };
    lowering.program(depth)?;
    lowering.check_limits()?;
    Ok(Program {
        expressions: lowering.expressions,
        variables: lowering.variables,
        inputs: lowering.typing.inputs,
        definitions: lowering.definitions,
        variant_types: resolved.variant_types.clone(),
        typed: options.typed,
        types: lowering.typing.table,
        variable_types: lowering.variable_types,
    })
}

impl Lowering<'_> {
    /// `let x₁ = input 0 in … definitions … in main x₁ … xₙ`, with each precondition as early as it can be.
    fn program(&mut self, depth: Depth) -> Result<Label, Error> {
        let resolved = self.resolved;
        let mut frames = Vec::new();
        let inputs = self.inputs(&mut frames);
        let mut done = 0;
        for &(needed, condition) in resolved.main.iter().flat_map(|main| &main.preconditions) {
            // A condition that may read a top-level array must see it as `main` will.
            let needed =
                if needed > 0 && self.effects[condition.0] { resolved.statements.len() } else { needed };
            self.definitions(&resolved.statements[done.min(needed)..needed], &mut frames, depth)?;
            done = done.max(needed);
            let otherwise = self.push(Expr::Reject, resolved[condition].span);
            frames.push(Frame::If { condition: self.term(condition, depth)?, otherwise });
        }
        self.definitions(&resolved.statements[done..], &mut frames, depth)?;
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
        Ok(self.close(frames, result))
    }

    fn inputs(&mut self, frames: &mut Vec<Frame>) -> Vec<Var> {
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
            frames.push(Frame::Let(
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
        frames: &mut Vec<Frame>,
        depth: Depth,
    ) -> Result<(), Error> {
        for statement in statements {
            self.statement(statement, frames, depth)?;
            let patterns = statement.parts().into_iter().filter_map(|part| part.0);
            let names = patterns.flat_map(|pattern| self.resolved.names_in(pattern));
            let written = names.filter(|name| self.resolved.names[name.0].from_source);
            self.definitions.extend(written.map(|name| self.meanings[name.0]));
        }
        Ok(())
    }
}
