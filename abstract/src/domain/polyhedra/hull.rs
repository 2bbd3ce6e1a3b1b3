//! From generators back to constraints.

use super::block::{Constraints, form_of};
use super::cone::{Cone, Room, Row, TooLarge};
use crate::domain::Dim;

/// Lines, rays and vertices, of which any may be redundant.
#[derive(Default)]
pub(super) struct Generators {
    pub lines: Vec<Row>,
    pub rays: Vec<Row>,
}

impl Generators {
    /// Adds the generators of a cone, as `map` sends them to this space.
    pub fn extend(&mut self, cone: &Cone, map: impl Fn(&Row) -> Row) {
        self.lines.extend(cone.lines.iter().map(&map));
        self.rays.extend(cone.rays.iter().map(|ray| map(&ray.row)));
    }

    /// The constraints of the convex hull, given the names of the columns.
    pub fn hull(&self, dims: &[Dim], room: Room) -> Result<Constraints, TooLarge> {
        let mut dual = Cone::subspace(dims.len() + 1, self.lines.iter());
        // Directions first: each one makes many of the vertices redundant.
        for is_direction in [true, false] {
            for ray in self.rays.iter().filter(|ray| ray[0].is_zero() == is_direction) {
                dual.cut(ray, room)?;
            }
        }
        let rows = dual.lines.iter().chain(dual.rays.iter().map(|ray| &ray.row));
        let mut coefficients = rows.flat_map(|row| &row[1..]);
        if dual.rays.len() > room.facets.into()
            || coefficients.any(|number| number.is_longer_than(room.coefficient_bits.into()))
        {
            return Err(TooLarge);
        }
        let mut inequalities: Vec<_> = dual.rays.iter().map(|ray| form_of(dims, &ray.row)).collect();
        inequalities.sort_by_key(|form| form.terms.len());
        Ok(Constraints {
            equalities: dual.lines.iter().map(|line| form_of(dims, line)).collect(),
            inequalities,
        })
    }
}
