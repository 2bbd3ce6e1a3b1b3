"""The closed polyhedra of the Parma Polyhedra Library, as a domain: `python -m plumbline_domain.ppl`.

PPL numbers its dimensions. So an element is a list of constraints, and each call makes polyhedra from it.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import ppl

from . import Constraint, Dim, Domain, Linear, Point, Range, serve

Element = list[Constraint]

FALSE = Constraint(Linear({}, -1))


class Space:
    """The dimensions of one call."""

    def __init__(self, *conjunctions: Sequence[Constraint], also: Iterable[Dim] = ()) -> None:
        used = {dim for each in conjunctions for it in each for dim in it.expression.terms}
        self.dims = sorted(used.union(also))
        self.index = {dim: at for at, dim in enumerate(self.dims)}

    def variable(self, dim: Dim) -> ppl.Variable:
        return ppl.Variable(self.index[dim])

    def expression(self, linear: Linear) -> ppl.Linear_Expression:
        return ppl.Linear_Expression(
            {self.index[dim]: it for dim, it in linear.terms.items()}, linear.constant
        )

    def polyhedron(self, constraints: Sequence[Constraint]) -> ppl.C_Polyhedron:
        """It is convex, so `<>` and `multiple` are left out."""
        result = ppl.C_Polyhedron(len(self.dims), "universe")
        for it in constraints:
            if it.relation in ("=", ">="):
                value = self.expression(it.expression)
                result.add_constraint(value == 0 if it.relation == "=" else value >= 0)
        return result

    def element(self, polyhedron: ppl.C_Polyhedron) -> Element:
        def read(it: ppl.Constraint) -> Constraint:
            terms = {
                dim: int(factor) for dim, factor in zip(self.dims, it.coefficients(), strict=False) if factor
            }
            return Constraint(Linear(terms, int(it.inhomogeneous_term())), "=" if it.is_equality() else ">=")

        return [FALSE] if polyhedron.is_empty() else [read(it) for it in polyhedron.minimized_constraints()]


class Polyhedra(Domain[Element]):
    def top(self) -> Element:
        return []

    def is_bottom(self, a: Element) -> bool:
        return a == [FALSE]

    def dimensions(self, a: Element) -> Iterable[Dim]:
        return Space(a).dims

    def contains(self, a: Element, point: Point) -> bool:
        return all(it.holds(point) for it in a)

    def leq(self, a: Element, b: Element) -> bool:
        space = Space(a, b)
        return bool(space.polyhedron(b).contains(space.polyhedron(a)))

    def join(self, a: Element, b: Element) -> Element:
        space = Space(a, b)
        result = space.polyhedron(a)
        result.poly_hull_assign(space.polyhedron(b))
        return space.element(result)

    def meet(self, a: Element, b: Element) -> Element:
        return self.assume_all(a, b)

    def widen(self, a: Element, b: Element) -> Element:
        space = Space(a, b)
        result = space.polyhedron(b)
        result.H79_widening_assign(space.polyhedron(a))
        return space.element(result)

    def assume(self, a: Element, constraint: Constraint) -> Element:
        return self.assume_all(a, [constraint])

    def assume_all(self, a: Element, constraints: Sequence[Constraint]) -> Element:
        space = Space(a, constraints)
        return space.element(space.polyhedron([*a, *constraints]))

    def project(self, a: Element, keep: frozenset[Dim]) -> Element:
        space = Space(a)
        result = space.polyhedron(a)
        for dim in set(space.dims) - keep:
            result.unconstrain(space.variable(dim))
        return space.element(result)

    def rename(self, a: Element, names: Mapping[Dim, Dim]) -> Element:
        def renamed(linear: Linear) -> Linear:
            return Linear({names[dim]: factor for dim, factor in linear.terms.items()}, linear.constant)

        return [it._replace(expression=renamed(it.expression)) for it in a]

    def assign(self, a: Element, target: Dim, value: Linear) -> Element:
        space = Space(a, also=[target, *value.terms])
        result = space.polyhedron(a)
        result.affine_image(space.variable(target), space.expression(value))
        return space.element(result)

    def bounds(self, a: Element, expression: Linear) -> Range:
        space = Space(a, also=expression.terms)
        polyhedron = space.polyhedron(a)

        def highest(linear: Linear) -> int | None:
            most = polyhedron.maximize(space.expression(linear))
            return math.floor(Fraction(int(most["sup_n"]), int(most["sup_d"]))) if most["bounded"] else None

        low = highest(-expression)
        return (None if low is None else -low, highest(expression))

    def constraints(self, a: Element) -> Iterable[Iterable[Constraint]]:
        return [a]


if __name__ == "__main__":
    serve(Polyhedra())
