//! The convex hull of two systems, and a cheaper upper bound for when that is over the budget.

use std::mem;
use std::rc::Rc;

use super::block::{Block, Constraints};
use super::cone::{self, TooLarge};
use super::draft::Draft;
use super::form::{Equation, Form};
use super::hull::Generators;
use super::project::{axes, project};
use super::system::System;
use crate::domain::Dim;
use crate::domain::num::Num;

pub(super) fn join(a: &Rc<System>, b: &Rc<System>) -> Rc<System> {
    if b.leq(a) {
        return a.clone();
    }
    if a.leq(b) {
        return b.clone();
    }
    let is_integral = || a.is_integral() && b.is_integral();
    // Tightening may cut off fractional vertices by more than `leq` can justify.
    let is_above = |hull: &Rc<System>| is_integral() || (a.leq(hull) && b.leq(hull));
    let hull = |free| convex_hull(a.clone(), b.clone(), free).filter(is_above);
    let exact = hull(Free::ProjectFirst).or_else(|| if is_integral() { None } else { hull(Free::Keep) });
    exact.unwrap_or_else(|| weak_join(a, b))
}

/// What to do with a dimension that one side leaves free, and that is therefore free in the hull.
#[derive(Clone, Copy, PartialEq)]
enum Free {
    /// This is faster, but tightens twice.
    ProjectFirst,
    Keep,
}

/// `None` if the hull is over the budget, or if an operand turns out to have no integer point.
fn convex_hull(mut a: Rc<System>, mut b: Rc<System>, free: Free) -> Option<Rc<System>> {
    // An equation of both sides holds of the hull, so its dimension can be left out until the end.
    // Each side has a turn. The second also drops the dimensions that the first has set free.
    let mut shared: [Vec<Equation>; 2] = Default::default();
    for equations in &mut shared {
        equations.extend(a.equations.iter().filter(|equation| b.implies(equation)).cloned());
        let is_shared = |dim: &Dim| equations.binary_search_by_key(dim, |equation| equation.dim).is_ok();
        let (first, second) = (a.clone(), b.clone());
        for (side, other) in [(&mut a, &second), (&mut b, &first)] {
            *side = project(side, &|dim| !is_shared(&dim) && (free == Free::Keep || other.mentions(dim)))?;
        }
        mem::swap(&mut a, &mut b);
    }
    // The hull of P × A and P × B is P × the hull of A and B.
    let is_common = |block: &&Block| {
        b.blocks.iter().any(|other| other.is_same(block))
            && block.dims.iter().all(|&dim| !a.is_parameter(dim) && !b.is_parameter(dim))
    };
    let common =
        System { blocks: a.blocks.iter().filter(is_common).cloned().collect(), ..System::top(a.room) };
    let differing = |block: &Block| common.block_index(block.dims[0]).is_none();
    let mut dims = all_dimensions(&a, &b);
    dims.retain(|&dim| common.block_index(dim).is_none());
    let hull = hull_of([&a, &b], &dims, differing).ok()?;
    let mut draft = Draft::new(Rc::new(common)).dropping_excess();
    draft.add(hull)?;
    shared.iter().rev().flatten().for_each(|equation| draft.define(equation));
    draft.finish()
}

fn all_dimensions(a: &System, b: &System) -> Vec<Dim> {
    let mut dims = [a.dimensions(), b.dimensions()].concat();
    dims.sort_unstable();
    dims.dedup();
    dims
}

/// The hull of two systems, each with only the chosen blocks.
fn hull_of(
    sides: [&System; 2],
    dims: &[Dim],
    chosen: impl Fn(&Block) -> bool,
) -> Result<Constraints, TooLarge> {
    let mut generators = Generators::default();
    for system in sides {
        let mut product = Block::product(system.blocks.iter().filter(|block| chosen(block)), system.room)?;
        dims.iter().filter(|&&dim| system.equation(dim).is_none()).for_each(|&dim| product.include(dim));
        let scales = system.equations.iter().map(|equation| &equation.scale);
        let multiple =
            scales.fold(Num::ONE, |multiple, scale| scale.floor_div(&multiple.gcd(scale)) * &multiple);
        // Each coordinate, times the common multiple of the scales, as a row over the product.
        let coordinates = dims.iter().map(|&dim| match system.equation(dim) {
            None => product.row_of(&Form::unary(multiple.clone(), dim, Num::ZERO)),
            Some(Equation { scale, value, .. }) => {
                let mut value = value.clone();
                value.multiply(&multiple.floor_div(scale));
                product.row_of(&value)
            }
        });
        let denominator = product.row_of(&Form::constant(multiple.clone()));
        let mut map = Vec::with_capacity(dims.len() + 1);
        map.push(denominator);
        map.extend(coordinates);
        generators.extend(product.cone(), |row| {
            cone::row_from_fn(map.len(), |column| cone::dot(&map[column], row))
        });
    }
    generators.hull(dims, sides[0].room)
}

/// The affine hull, with the constraints and bounds of each side moved outwards until they hold on the
/// other. It includes every rational point of both.
pub(super) fn weak_join(a: &System, b: &System) -> Rc<System> {
    let dims = all_dimensions(a, b);
    let equalities = hull_of([a, b], &dims, |_| false).map(|hull| hull.equalities).unwrap_or_default();
    let equations = a.equations.iter().chain(&b.equations).map(Equation::form);
    let halves = equations.flat_map(|form| [form.negated(), form]);
    let directions = axes(&dims).chain(a.inequalities()).chain(b.inequalities()).chain(halves);
    let inequalities = directions.filter_map(|form| {
        let least = a.outer_lower(&form)?.min(b.outer_lower(&form)?);
        Some(Form { constant: &form.constant - &least, ..form })
    });
    let top = Rc::new(System::top(a.room));
    let mut draft = Draft::new(top.clone()).dropping_excess();
    let added = draft.add(Constraints { equalities, inequalities: inequalities.collect() });
    added.and_then(|()| draft.finish()).unwrap_or(top)
}
