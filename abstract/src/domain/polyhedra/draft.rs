//! Adding constraints to a system. Throughout, `None` means that no integer point is left.

use std::cmp::Reverse;
use std::mem;
use std::rc::Rc;

use super::block::{Block, Constraints, Settled};
use super::cone::TooLarge;
use super::form::{Equation, Form};
use super::lattice::Lattice;
use super::system::System;
use crate::domain::num::Num;

/// A system that is copied when it first changes. Equalities take effect at once, and inequalities
/// at the end, when the equalities have removed what dimensions they can.
pub(super) struct Draft {
    pub system: Rc<System>,
    pub pending: Vec<Form>,
    /// Whether the lattice may be out of date, or the blocks not tight for it.
    pub is_stale: bool,
    /// Whether an inequality that is over the budget gives way to the bounds that follow from it.
    approximates: bool,
}

impl Draft {
    pub fn new(system: Rc<System>) -> Self {
        Self { system, pending: Vec::new(), is_stale: false, approximates: true }
    }

    pub fn with_inequality(system: &Rc<System>, form: Form) -> Self {
        Self { pending: vec![form], ..Self::new(system.clone()) }
    }

    /// Leaves out what is over the budget, so that the result has no inequality but those given.
    pub fn dropping_excess(self) -> Self {
        Self { approximates: false, ..self }
    }

    pub fn edit(&mut self) -> &mut System {
        Rc::make_mut(&mut self.system)
    }

    pub fn add(&mut self, constraints: Constraints) -> Option<()> {
        self.pending.extend(constraints.inequalities);
        constraints.equalities.iter().try_for_each(|form| self.equate(form))
    }

    /// Adds `form = 0`.
    pub fn equate(&mut self, form: &Form) -> Option<()> {
        let system = &self.system;
        let form = system.reduce(form).0.into_primitive()?;
        // Best is a dimension that brings in no fraction, and that nothing else mentions.
        let cost = |(dim, factor): &(_, Num)| {
            (!factor.is_unit(), system.block_index(*dim).is_some(), system.is_parameter(*dim), Reverse(*dim))
        };
        let Some((_, in_block, is_parameter, Reverse(dim))) = form.terms.iter().map(cost).min() else {
            return Some(());
        };
        let equation = form.solve(dim);
        self.is_stale |= is_parameter || !equation.scale.is_one() || !system.lattice.is_full();
        if in_block {
            self.dissolve(self.system.block_index(dim)?);
        }
        if is_parameter {
            self.edit().insert(equation)
        } else {
            self.edit().insert_fresh(equation)
        }
        Some(())
    }

    /// Adds an equation that is solved for a dimension that does not occur yet.
    pub fn define(&mut self, equation: &Equation) {
        let (value, multiple) = self.system.reduce(&equation.value);
        let mut equation = Equation { dim: equation.dim, scale: equation.scale.clone(), value };
        equation.multiply_scale(&multiple);
        self.is_stale |= !equation.scale.is_one();
        self.edit().insert_fresh(equation);
    }

    /// Turns a block back into pending inequalities.
    pub fn dissolve(&mut self, index: usize) {
        let block = self.edit().blocks.swap_remove(index);
        self.pending.extend(block.inequalities());
    }

    /// Adds all that another system says.
    pub fn meet(&mut self, other: &System) -> Option<()> {
        for equation in &other.equations {
            if self.system.equation(equation.dim) != Some(equation) {
                self.equate(&equation.form())?;
            }
        }
        for block in &other.blocks {
            let system = &self.system;
            if block
                .dims
                .iter()
                .all(|&dim| system.equation(dim).is_none() && system.block_index(dim).is_none())
            {
                self.is_stale |= !system.lattice.is_full();
                self.edit().blocks.push(block.clone());
            } else if !system.blocks.iter().any(|own| own.is_same(block)) {
                self.pending.extend(block.inequalities());
            }
        }
        Some(())
    }

    pub fn finish(mut self) -> Option<Rc<System>> {
        self.flush()?;
        Some(self.system)
    }

    /// As [`Draft::finish`], and also looks for an integer point if an inequality has been added.
    pub fn search(self) -> Option<Rc<System>> {
        let depth =
            if self.pending.is_empty() && !self.is_stale { 0 } else { self.system.room.point_search.into() };
        self.finish().filter(|system| depth == 0 || system.may_have_point(depth))
    }

    /// Restores the invariants of the system. Tightening can reveal an equality, which tightens more,
    /// but each equality removes a dimension, so this ends.
    pub fn flush(&mut self) -> Option<()> {
        while self.is_stale || !self.pending.is_empty() {
            if mem::take(&mut self.is_stale) {
                self.refresh_lattice()?;
            }
            for form in mem::take(&mut self.pending) {
                self.cut(&form)?;
            }
            while let Some(index) = self.system.blocks.iter().position(|block| !block.is_settled()) {
                if let Settled::Pieces(pieces) = self.edit().blocks[index].settle() {
                    self.edit().blocks.swap_remove(index);
                    self.add(pieces)?;
                }
            }
        }
        Some(())
    }

    fn refresh_lattice(&mut self) -> Option<()> {
        self.edit().lattice = Lattice::of(&self.system.equations)?;
        if !self.system.lattice.is_full() {
            for index in (0..self.system.blocks.len()).rev() {
                let system = &self.system;
                if system.blocks[index].inequalities().any(|form| system.tightened(&form) != form) {
                    self.dissolve(index);
                }
            }
        }
        Some(())
    }

    fn cut(&mut self, form: &Form) -> Option<()> {
        let form = self.system.tightened(form);
        if self.cut_exactly(&form)?.is_ok() || !self.approximates {
            return Some(());
        }
        for (dim, factor) in &form.terms {
            let mut others = form.negated();
            others.add_term(*dim, factor.clone());
            if let Some(least) = self.system.lower(&others) {
                let bound = self.system.tightened(&Form::unary(factor.clone(), *dim, -&least));
                // A bound that is over the budget too is left out.
                let _ = self.cut_exactly(&bound)?;
            }
        }
        Some(())
    }

    /// Merges the blocks that a tightened inequality touches, and cuts their product.
    fn cut_exactly(&mut self, form: &Form) -> Option<Result<(), TooLarge>> {
        if self.system.is_within(form) {
            return Some(Ok(()));
        }
        (!self.system.is_within(&form.complement())).then_some(())?;
        let is_touched = |block: &Block| form.terms.iter().any(|term| block.dims.contains(&term.0));
        let room = self.system.room;
        let mut block =
            match Block::product(self.system.blocks.iter().filter(|block| is_touched(block)), room) {
                Ok(product) => product,
                Err(error) => return Some(Err(error)),
            };
        let blocks = &mut self.edit().blocks;
        blocks.retain(|block| !is_touched(block));
        form.terms.iter().for_each(|term| block.include(term.0));
        let outcome = block.cut(form, room);
        block.vertices().next()?;
        blocks.push(block);
        Some(outcome)
    }
}
