"""Boxes: a lower and an upper bound for each dimension. This is the domain of docs/python.md."""

from collections.abc import Iterable, Mapping

from plumbline_domain import Constraint, Dim, Domain, Linear, Point, Range, serve

Side = tuple[Dim, int]
"""A dimension and a sign. The side `("x0", -1)` with the bound 3 says that `-x0 <= 3`."""

Box = Mapping[Side, int] | None
"""A side that is missing has no bound. `None` is the empty box."""


def checked(sides: Mapping[Side, int]) -> Box:
    """The box, unless two opposite sides leave no room between them."""
    is_empty = any(bound + sides.get((dim, -sign), -bound) < 0 for (dim, sign), bound in sides.items())
    return None if is_empty else sides


def highest(a: Mapping[Side, int], terms: Mapping[Dim, int], constant: int) -> int | None:
    """The greatest value of an expression in the box, if it has one."""
    for dim, factor in terms.items():
        bound = a.get((dim, 1 if factor > 0 else -1))
        if bound is None:
            return None
        constant += abs(factor) * bound
    return constant


class Boxes(Domain[Box]):
    def top(self) -> Box:
        return {}

    def is_bottom(self, a: Box) -> bool:
        return a is None

    def dimensions(self, a: Box) -> Iterable[Dim]:
        return [dim for dim, _ in a or {}]

    def contains(self, a: Box, point: Point) -> bool:
        return a is not None and all(sign * point[dim] <= bound for (dim, sign), bound in a.items())

    def leq(self, a: Box, b: Box) -> bool:
        if a is None or b is None:
            return a is None
        return all(side in a and a[side] <= bound for side, bound in b.items())

    def join(self, a: Box, b: Box) -> Box:
        if a is None or b is None:
            return b if a is None else a
        return {side: max(bound, b[side]) for side, bound in a.items() if side in b}

    def meet(self, a: Box, b: Box) -> Box:
        if a is None or b is None:
            return None
        return checked({**a, **{side: min(bound, a.get(side, bound)) for side, bound in b.items()}})

    def widen(self, a: Box, b: Box) -> Box:
        if a is None or b is None:
            return b
        return {side: bound for side, bound in a.items() if b.get(side) == bound}

    def assume(self, a: Box, constraint: Constraint) -> Box:
        for terms, constant in constraint.inequalities():
            if a is None or (not terms and constant < 0):
                return None
            # `factor * dim + rest >= 0` bounds the side that points the other way.
            sides = {}
            for dim, factor in terms.items():
                rest = highest(a, {other: it for other, it in terms.items() if other != dim}, constant)
                if rest is not None:
                    sides[dim, -1 if factor > 0 else 1] = rest // abs(factor)
            a = self.meet(a, sides) if sides else a
        return a

    def project(self, a: Box, keep: frozenset[Dim]) -> Box:
        return a and {(dim, sign): bound for (dim, sign), bound in a.items() if dim in keep}

    def rename(self, a: Box, names: Mapping[Dim, Dim]) -> Box:
        return a and {(names[dim], sign): bound for (dim, sign), bound in a.items()}

    def bounds(self, a: Box, expression: Linear) -> Range:
        low, high = highest(a or {}, *-expression), highest(a or {}, *expression)
        return (None if low is None else -low, high)

    def constraints(self, a: Box) -> Iterable[Iterable[Constraint]]:
        if a is None:
            return []
        return [[Constraint(Linear({dim: -sign}, bound)) for (dim, sign), bound in a.items()]]


if __name__ == "__main__":
    serve(Boxes())
