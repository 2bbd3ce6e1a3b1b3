//! A system of equations in solved form, with blocks of inequalities on the other dimensions.

use super::block::Block;
use super::cone::Room;
use super::form::{Equation, Form};
use super::lattice::Lattice;
use crate::domain::num::Num;
use crate::domain::{Dim, Int};

/// It has a rational point, its equations have an integer solution, and the boundary of each of its
/// inequalities passes through such a solution.
#[derive(Debug)]
pub(super) struct System {
    /// Sorted by the dimension that each is solved for, which occurs nowhere else.
    pub equations: Vec<Equation>,
    pub lattice: Lattice,
    /// No dimension is in two of them.
    pub blocks: Vec<Block>,
    /// The caps on all that is computed from it.
    pub room: Room,
}

impl Clone for System {
    /// Leaves room, since a copy is usually made to add an equation.
    fn clone(&self) -> Self {
        let mut equations = Vec::with_capacity(self.equations.len() + 2);
        equations.extend_from_slice(&self.equations);
        Self { equations, lattice: self.lattice.clone(), blocks: self.blocks.clone(), room: self.room }
    }
}

impl System {
    /// The system that says nothing.
    pub fn top(room: Room) -> Self {
        Self { equations: Vec::new(), lattice: Lattice::default(), blocks: Vec::new(), room }
    }

    #[inline]
    pub fn equation(&self, dim: Dim) -> Option<&Equation> {
        self.equations
            .binary_search_by_key(&dim, |equation| equation.dim)
            .ok()
            .map(|index| &self.equations[index])
    }

    pub fn block_index(&self, dim: Dim) -> Option<usize> {
        self.blocks.iter().position(|block| block.dims.contains(&dim))
    }

    /// Whether the value of some equation depends on the dimension.
    pub fn is_parameter(&self, dim: Dim) -> bool {
        self.equations.iter().any(|equation| equation.value.coefficient(dim).is_some())
    }

    pub fn mentions(&self, dim: Dim) -> bool {
        self.equation(dim).is_some() || self.block_index(dim).is_some() || self.is_parameter(dim)
    }

    /// The dimensions that occur but are not solved for, with repeats.
    pub fn unsolved(&self) -> impl Iterator<Item = Dim> {
        let parameters = self.equations.iter().flat_map(|equation| &equation.value.terms).map(|term| term.0);
        self.blocks.iter().flat_map(|block| &block.dims).copied().chain(parameters)
    }

    pub fn dimensions(&self) -> Vec<Dim> {
        let mut dims = Vec::with_capacity(self.equations.len() + 8);
        dims.extend(self.equations.iter().map(|equation| equation.dim));
        for dim in self.unsolved() {
            if let Err(index) = dims.binary_search(&dim) {
                dims.insert(index, dim);
            }
        }
        dims
    }

    pub fn inequalities(&self) -> impl Iterator<Item = Form> {
        self.blocks.iter().flat_map(Block::inequalities)
    }

    /// Whether every vertex is an integer point, so that rounding gains nothing.
    pub fn is_integral(&self) -> bool {
        self.lattice.is_full() && self.blocks.iter().all(Block::is_integral)
    }

    /// A positive multiple of the form, in the unsolved dimensions, and the factor.
    pub fn reduce(&self, form: &Form) -> (Form, Num) {
        let (mut reduced, mut multiple) = (Form::constant(form.constant.clone()), Num::ONE);
        for (dim, factor) in &form.terms {
            let factor = factor * &multiple;
            match self.equation(*dim) {
                None => reduced.add_term(*dim, factor),
                Some(Equation { scale, value, .. }) => {
                    reduced.multiply(scale);
                    reduced.add_multiple(value, &factor);
                    multiple = multiple * scale;
                }
            }
        }
        (reduced, multiple)
    }

    /// An inequality as the system would store it.
    pub fn tightened(&self, form: &Form) -> Form {
        let (mut form, _) = self.reduce(form);
        self.lattice.tighten(&mut form);
        form
    }

    /// Whether the equation follows from those of the system.
    pub fn implies(&self, equation: &Equation) -> bool {
        self.equation(equation.dim) == Some(equation) || self.reduce(&equation.form()).0.is_zero()
    }

    pub fn contains(&self, point: &dyn Fn(Dim) -> Int) -> bool {
        let at = |dim: Dim| Num::from(&point(dim));
        let value = |form: &Form| {
            form.terms.iter().fold(form.constant.clone(), |sum, (dim, factor)| at(*dim) * factor + &sum)
        };
        self.equations.iter().all(|equation| at(equation.dim) * &equation.scale == value(&equation.value))
            && self.blocks.iter().all(|block| block.contains(&at))
    }

    pub fn renamed(&self, rename: &dyn Fn(Dim) -> Dim) -> Self {
        let mut order: Vec<_> =
            self.equations.iter().map(|equation| (rename(equation.dim), equation)).collect();
        order.sort_unstable_by_key(|entry| entry.0);
        let equations = order.into_iter().map(|(dim, equation)| {
            let mut value = equation.value.clone();
            value.terms.iter_mut().for_each(|term| term.0 = rename(term.0));
            value.terms.sort_unstable_by_key(|term| term.0);
            Equation { dim, scale: equation.scale.clone(), value }
        });
        let equations: Vec<_> = equations.collect();
        let mut blocks = self.blocks.clone();
        blocks.iter_mut().flat_map(|block| &mut block.dims).for_each(|dim| *dim = rename(*dim));
        let lattice = if self.lattice.is_full() { None } else { Lattice::of(&equations) };
        Self { equations, lattice: lattice.unwrap_or_default(), blocks, room: self.room }
    }

    /// The equalities, each solved for its greatest dimension, and the inequalities without those
    /// dimensions, in order. This depends on the set alone, not on how it was built.
    pub fn canonical(&self) -> (Vec<Equation>, Vec<Form>) {
        let mut solved = Self::top(self.room);
        for equation in &self.equations {
            let (mut form, _) = solved.reduce(&equation.form());
            form.divide(&form.content());
            let Some(&(greatest, _)) = form.terms.last() else { continue };
            solved.insert(form.solve(greatest));
        }
        let mut inequalities: Vec<_> = self.inequalities().map(|form| solved.reduce(&form).0).collect();
        inequalities.iter_mut().for_each(|form| form.divide(&form.content()));
        let dims = |form: &Form| form.terms.iter().map(|term| term.0).collect::<Vec<_>>();
        inequalities.sort_by_cached_key(|form| (form.terms.len(), dims(form), form.negated().terms));
        (solved.equations, inequalities)
    }

    /// Adds an equation on unsolved dimensions. The caller sees to the blocks and the lattice.
    pub fn insert(&mut self, equation: Equation) {
        self.equations.iter_mut().for_each(|other| other.substitute(&equation));
        self.insert_fresh(equation);
    }

    /// As [`System::insert`], for an equation solved for a dimension that does not occur yet.
    pub fn insert_fresh(&mut self, equation: Equation) {
        let index = self.equations.partition_point(|other| other.dim < equation.dim);
        self.equations.insert(index, equation);
    }
}
