//! The inequalities on a group of dimensions that is independent of all others.

use std::rc::Rc;

use smallvec::SmallVec;

use super::cone::{self, Cone, Cuts, Ray, Room, Row, TooLarge};
use super::form::Form;
use crate::domain::Dim;
use crate::domain::num::Num;

pub(super) type Dims = SmallVec<[Dim; 6]>;

/// A rational polyhedron. Once settled it is not empty, implies no equality, has no redundant
/// constraint, and cannot be split.
#[derive(Clone, Debug)]
pub(super) struct Block {
    /// The names of the columns from 1 up, in any order, so that renaming shares the shape.
    pub dims: Dims,
    shape: Rc<Shape>,
}

#[derive(Clone, Debug)]
struct Shape {
    /// One for each cut of the cone. The first says that denominators are not negative.
    constraints: Vec<Row>,
    cone: Cone,
    is_settled: bool,
}

/// What a block turns out to be, once it has been cut.
pub(super) enum Settled {
    Whole,
    /// It must be rebuilt from these.
    Pieces(Constraints),
}

#[derive(Default)]
pub(super) struct Constraints {
    pub equalities: Vec<Form>,
    pub inequalities: Vec<Form>,
}

pub(super) fn form_of(dims: &[Dim], row: &[Num]) -> Form {
    let mut form = Form::constant(row[0].clone());
    for (index, factor) in row[1..].iter().enumerate() {
        if !factor.is_zero() {
            form.add_term(dims[index], factor.clone());
        }
    }
    form
}

impl Block {
    /// The space of no dimensions.
    pub fn point() -> Self {
        let (mut constraints, mut rays) = (Vec::with_capacity(6), Vec::with_capacity(6));
        constraints.push(cone::unit(1, 0));
        rays.push(Ray { row: cone::unit(1, 0), tight: Cuts::default() });
        let cone = Cone { lines: Vec::new(), rays, cuts: 1, rank: 1 };
        Self { dims: Dims::new(), shape: Rc::new(Shape { constraints, cone, is_settled: false }) }
    }

    #[inline]
    pub fn column(&self, dim: Dim) -> Option<usize> {
        self.dims.iter().position(|&own| own == dim).map(|index| index + 1)
    }

    #[inline]
    pub fn cone(&self) -> &Cone {
        &self.shape.cone
    }

    pub fn is_settled(&self) -> bool {
        self.shape.is_settled
    }

    fn rows(&self) -> &[Row] {
        &self.shape.constraints[1..]
    }

    pub fn inequalities(&self) -> impl Iterator<Item = Form> {
        self.rows().iter().map(|row| form_of(&self.dims, row))
    }

    pub fn vertices(&self) -> impl Iterator<Item = &Row> + Clone {
        self.cone().rays.iter().map(|ray| &ray.row).filter(|row| !row[0].is_zero())
    }

    pub fn is_integral(&self) -> bool {
        self.vertices().all(|vertex| vertex[0].is_one())
    }

    pub fn contains(&self, point: &impl Fn(Dim) -> Num) -> bool {
        let point: Row = [Num::ONE].into_iter().chain(self.dims.iter().map(|dim| point(*dim))).collect();
        self.rows().iter().all(|row| !cone::dot(row, &point).is_negative())
    }

    /// Whether two settled blocks are the same set.
    pub fn is_same(&self, other: &Self) -> bool {
        if self.dims.len() != other.dims.len() || self.rows().len() != other.rows().len() {
            return false;
        }
        if Rc::ptr_eq(&self.shape, &other.shape) && self.dims == other.dims {
            return true;
        }
        let columns: Option<SmallVec<[_; 8]>> = self.dims.iter().map(|dim| other.column(*dim)).collect();
        let Some(columns) = columns else { return false };
        let same = |a: &Row, b: &Row| {
            a[0] == b[0] && a[1..].iter().zip(&columns).all(|(own, &column)| *own == b[column])
        };
        self.rows().iter().all(|a| other.rows().iter().any(|b| same(a, b)))
    }

    fn edit(&mut self) -> &mut Shape {
        let shape = Rc::make_mut(&mut self.shape);
        shape.is_settled = false;
        shape
    }

    /// Adds an unconstrained dimension, unless the block has it.
    pub fn include(&mut self, dim: Dim) {
        if self.column(dim).is_none() {
            self.dims.push(dim);
            let column = self.dims.len();
            let Shape { constraints, cone, .. } = self.edit();
            let rays = cone.rays.iter_mut().map(|ray| &mut ray.row);
            constraints.iter_mut().chain(&mut cone.lines).chain(rays).for_each(|row| row.push(Num::ZERO));
            cone.lines.push(cone::unit(column + 1, column));
        }
    }

    /// Replaces the dimension `old` by `new`, where `old = new + shift`.
    pub fn replace(&mut self, old: Dim, new: Dim, shift: &Num) {
        let Some(column) = self.column(old) else { return };
        self.dims[column - 1] = new;
        if !shift.is_zero() {
            let Shape { constraints, cone, .. } = Rc::make_mut(&mut self.shape);
            constraints.iter_mut().for_each(|row| row[0] = &row[column] * shift + &row[0]);
            cone.rays.iter_mut().for_each(|Ray { row, .. }| row[column] = &row[column] - &(&row[0] * shift));
        }
    }

    /// A form on the block's dimensions, by columns.
    pub fn row_of(&self, form: &Form) -> Row {
        let mut row = cone::zeros(self.dims.len() + 1);
        row[0] = form.constant.clone();
        for (dim, factor) in &form.terms {
            row[self.column(*dim).expect("the block includes the dimension")] = factor.clone();
        }
        row
    }

    /// Adds an inequality on the block's dimensions.
    pub fn cut(&mut self, form: &Form, room: Room) -> Result<(), TooLarge> {
        let row = self.row_of(form);
        let shape = self.edit();
        if shape.cone.cut(&row, room)? {
            shape.constraints.push(row);
        }
        Ok(())
    }

    /// The Cartesian product of blocks on different dimensions.
    pub fn product<'a>(blocks: impl IntoIterator<Item = &'a Self>, room: Room) -> Result<Self, TooLarge> {
        let mut blocks = blocks.into_iter();
        let first = blocks.next().cloned().unwrap_or_else(Self::point);
        blocks.try_fold(first, |product, block| product.times(block, room))
    }

    fn times(&self, other: &Self, room: Room) -> Result<Self, TooLarge> {
        let (a, b) = (self.cone(), other.cone());
        let (in_a, in_b) = (self.vertices().count(), other.vertices().count());
        let (count, cuts) =
            (in_a * in_b + (a.rays.len() - in_a) + (b.rays.len() - in_b), a.cuts + b.cuts - 1);
        if count > room.rays.into() || cuts > room.cuts.into() {
            return Err(TooLarge);
        }
        let (left, width) = (self.dims.len(), self.dims.len() + other.dims.len() + 1);
        let place = |row: &Row, start: usize| {
            let mut placed = cone::zeros(width);
            placed[0] = row[0].clone();
            placed[start + 1..start + row.len()].clone_from_slice(&row[1..]);
            placed
        };
        let both = |first: &[Row], second: &[Row]| -> Vec<Row> {
            first.iter().map(|row| place(row, 0)).chain(second.iter().map(|row| place(row, left))).collect()
        };
        let renumbered = |tight: &Cuts| {
            (1..b.cuts).filter(|&cut| tight.contains(cut)).map(|cut| cut + a.cuts - 1).collect()
        };
        let mut rays = Vec::with_capacity(count);
        for Ray { row, tight } in a.rays.iter().filter(|ray| ray.row[0].is_zero()) {
            rays.push(Ray { row: place(row, 0), tight: tight.union(&(a.cuts..cuts).collect()) });
        }
        for Ray { row: second, tight } in &b.rays {
            let tight: Cuts = renumbered(tight);
            if second[0].is_zero() {
                rays.push(Ray { row: place(second, left), tight: tight.union(&Cuts::first(a.cuts)) });
                continue;
            }
            for first in a.rays.iter().filter(|ray| !ray.row[0].is_zero()) {
                let mut row: Row = first.row.iter().map(|number| number * &second[0]).collect();
                row.extend(second[1..].iter().map(|number| number * &first.row[0]));
                cone::to_lowest_terms(&mut row);
                rays.push(Ray { row, tight: tight.union(&first.tight) });
            }
        }
        let cone = Cone { lines: both(&a.lines, &b.lines), rays, cuts, rank: a.rank + b.rank - 1 };
        let shape =
            Shape { constraints: both(&self.shape.constraints, other.rows()), cone, is_settled: false };
        Ok(Self { dims: self.dims.iter().chain(&other.dims).copied().collect(), shape: Rc::new(shape) })
    }

    /// Removes the redundant constraints of a block that is not empty, and looks for equalities and
    /// for independent parts.
    pub fn settle(&mut self) -> Settled {
        let Shape { constraints, cone, is_settled } = Rc::make_mut(&mut self.shape);
        let all = Cuts::first(cone.cuts);
        let everywhere = cone.rays.iter().fold(all, |cuts, ray| cuts.intersection(&ray.tight));
        if everywhere != Cuts::default() {
            let mut pieces = Constraints::default();
            for (cut, row) in constraints.iter().enumerate().skip(1) {
                let kind =
                    if everywhere.contains(cut) { &mut pieces.equalities } else { &mut pieces.inequalities };
                kind.push(form_of(&self.dims, row));
            }
            return Settled::Pieces(pieces);
        }
        // A constraint is redundant if another is tight wherever it is. Of two alike, the first stays.
        let on_face = |cut: usize| cone.rays.iter().filter(move |ray| ray.tight.contains(cut));
        let covers: SmallVec<[Cuts; 12]> = (0..cone.cuts)
            .map(|cut| on_face(cut).fold(all, |cuts, ray| cuts.intersection(&ray.tight)))
            .collect();
        let yields = |cut: usize, other: usize| {
            covers[cut].contains(other) && (other < cut || !covers[other].contains(cut))
        };
        let kept: SmallVec<[usize; 12]> = (0..cone.cuts)
            .filter(|&cut| cut == 0 || !(0..cone.cuts).any(|other| yields(cut, other)))
            .collect();
        if kept.len() < cone.cuts {
            kept.iter().enumerate().for_each(|(new, &old)| constraints.swap(new, old));
            constraints.truncate(kept.len());
            for ray in &mut cone.rays {
                ray.tight = (0..kept.len()).filter(|&new| ray.tight.contains(kept[new])).collect();
            }
            cone.cuts = kept.len();
        }
        *is_settled = true;
        if self.is_connected() {
            return Settled::Whole;
        }
        Settled::Pieces(Constraints { equalities: Vec::new(), inequalities: self.inequalities().collect() })
    }

    /// Whether chains of constraints link all the dimensions.
    fn is_connected(&self) -> bool {
        let mut reached: SmallVec<[usize; 8]> = SmallVec::from_slice(&[1]);
        let mut next = 0;
        while next < reached.len() && reached.len() < self.dims.len() {
            let from = reached[next];
            for row in self.rows().iter().filter(|row| !row[from].is_zero()) {
                for column in 1..row.len() {
                    if !row[column].is_zero() && !reached.contains(&column) {
                        reached.push(column);
                    }
                }
            }
            next += 1;
        }
        reached.len() == self.dims.len() && !self.rows().is_empty()
    }
}
