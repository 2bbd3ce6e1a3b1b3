//! Projection: by substitution where an equation allows it, and otherwise through the generators.

use std::rc::Rc;

use smallvec::SmallVec;

use super::block::{Block, Constraints, Dims};
use super::cone::Room;
use super::draft::Draft;
use super::form::{Equation, Form};
use super::hull::Generators;
use super::system::System;
use crate::domain::Dim;
use crate::domain::num::Num;

/// `None` if tightening the projection shows that there is no integer point.
pub(super) fn project(system: &Rc<System>, keep: &dyn Fn(Dim) -> bool) -> Option<Rc<System>> {
    let drops_unsolved = |system: &System| !system.unsolved().all(keep);
    let mut draft = Draft::new(system.clone());
    if !system.equations.iter().all(|equation| keep(equation.dim)) {
        let mut equations = Vec::with_capacity(system.equations.len());
        equations.extend(system.equations.iter().filter(|equation| keep(equation.dim)).cloned());
        draft.system =
            Rc::new(System { equations, blocks: system.blocks.clone(), ..System::top(system.room) });
        draft.is_stale = !system.lattice.is_full();
    }
    while drops_unsolved(&draft.system) {
        substitute_parameters(&mut draft, keep);
        draft.flush()?;
        let blocks = draft.edit().blocks.extract_if(.., |block| !block.dims.iter().all(|dim| keep(*dim)));
        for block in blocks.collect::<SmallVec<[_; 4]>>() {
            let shadow = shadow(&block, keep, system.room);
            draft.add(shadow)?;
        }
    }
    draft.finish()
}

/// Solves an equation for each dropped dimension that occurs in one, and forgets that equation.
fn substitute_parameters(draft: &mut Draft, keep: &dyn Fn(Dim) -> bool) {
    let mut parameters = Dims::new();
    for (dim, _) in draft.system.equations.iter().flat_map(|equation| &equation.value.terms) {
        if !parameters.contains(dim) && !keep(*dim) {
            parameters.push(*dim);
        }
    }
    for dim in parameters {
        let costs =
            draft.system.equations.iter().enumerate().filter_map(|(index, Equation { value, .. })| {
                Some((
                    !value.coefficient(dim)?.is_unit(),
                    value.terms.len(),
                    !value.constant.is_zero(),
                    index,
                ))
            });
        let Some((.., index)) = costs.min() else { continue };
        let solved = draft.edit().equations.remove(index).form().solve(dim);
        draft.is_stale |= !solved.scale.is_one() || !draft.system.lattice.is_full();
        draft.edit().equations.iter_mut().for_each(|equation| equation.substitute(&solved));
        if let Some(block) = draft.system.block_index(dim) {
            match &solved.value.terms[..] {
                [(copy, factor)] if factor.is_one() && solved.scale.is_one() => {
                    draft.edit().blocks[block].replace(dim, *copy, &solved.value.constant);
                }
                _ => draft.dissolve(block),
            }
        }
        for form in &mut draft.pending {
            form.substitute(&solved);
        }
    }
}

/// The projection of a block.
fn shadow(block: &Block, keep: &dyn Fn(Dim) -> bool, room: Room) -> Constraints {
    let dims: Dims = block.dims.iter().copied().filter(|dim| keep(*dim)).collect();
    if dims.is_empty() {
        return Constraints::default();
    }
    let columns: SmallVec<[_; 8]> =
        [0].into_iter().chain(dims.iter().filter_map(|dim| block.column(*dim))).collect();
    let mut generators = Generators::default();
    generators.extend(block.cone(), |row| columns.iter().map(|&column| row[column].clone()).collect());
    generators.hull(&dims, room).unwrap_or_else(|_| {
        // Over the budget, the bounds and the constraints on the remaining dimensions survive.
        let alone = System { blocks: vec![block.clone()], ..System::top(room) };
        let bounds =
            axes(&dims).filter_map(|axis| Some(Form { constant: -&alone.outer_lower(&axis)?, ..axis }));
        let untouched = block.inequalities().filter(|form| form.terms.iter().all(|term| keep(term.0)));
        Constraints { equalities: Vec::new(), inequalities: untouched.chain(bounds).collect() }
    })
}

/// Each dimension and its negation.
pub(super) fn axes(dims: &[Dim]) -> impl Iterator<Item = Form> {
    dims.iter().flat_map(|dim| [1, -1].map(|sign| Form::unary(Num::Word(sign), *dim, Num::ZERO)))
}
