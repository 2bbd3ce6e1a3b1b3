//! What each operation does to concrete points. No domain has a part in it.

use plumbline_abstract::domain::Dim;

use super::point::Point;
use super::step::Call;

/// If the operands at these positions hold these points, the result must hold the last.
pub(super) type Duty = (Vec<(usize, Point)>, Point);

impl Call {
    // ANCHOR: duties
    /// The duties that start from the point `p`. A dimension that becomes free gets its value from `q`.
    pub(super) fn duties(&self, p: &Point, q: &Point) -> Vec<Duty> {
        let from_first = |image: Point| (vec![(0, p.clone())], image);
        let set = |dim: &Dim, value| p.with(*dim, value);
        let free = |point: Point, dim: &Dim| point.with(*dim, q.at(*dim));
        match self {
            Self::Assume(constraints) if p.satisfies(constraints) => vec![from_first(p.clone())],
            Self::Satisfying(formula) if p.satisfies_any(formula) => vec![(vec![], p.clone())],
            Self::Join | Self::Widen(_) => vec![from_first(p.clone()), (vec![(1, p.clone())], p.clone())],
            Self::Meet | Self::Narrow => vec![(vec![(0, p.clone()), (1, p.clone())], p.clone())],
            Self::Project(dropped) => {
                vec![from_first(p.clone()), from_first(dropped.iter().fold(p.clone(), free))]
            }
            Self::Rename(permutation) => vec![from_first(p.rename(|dim| permutation.of(dim)))],
            Self::Result(target, operation, left, right) => {
                let result = operation.evaluate(&p.value(left), &p.value(right));
                Vec::from_iter(result.map(|result| from_first(set(target, result))))
            }
            Self::Assign(target, value) => vec![from_first(set(target, p.value(value)))],
            Self::Substitute(target, value) => vec![(vec![(0, set(target, p.value(value)))], p.clone())],
            Self::Expand(summary, copy) => {
                vec![(vec![(0, p.clone()), (0, set(summary, p.at(*copy)))], p.clone())]
            }
            Self::Fold(summary, copy) => {
                vec![from_first(free(p.clone(), copy)), from_first(free(set(summary, p.at(*copy)), copy))]
            }
            _ => Vec::new(),
        }
    }
    // ANCHOR_END: duties
}
