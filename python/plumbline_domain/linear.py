"""Linear expressions and constraints over the integers."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Dim = str
"""The name of a dimension: `x` and a number, which means nothing."""

Point = Mapping[Dim, int]

Range = tuple[int | None, int | None]
"""The least and the greatest value. `None` is no bound."""

Relation = Literal["=", ">=", "<>", "multiple"]

Operation = Literal["*", "/", "mod"]
"""`/` truncates, and `mod` takes the sign of the dividend. Python's `//` and `%` do neither."""


class Linear(NamedTuple):
    """The sum of the terms and the constant. No coefficient is 0."""

    terms: Mapping[Dim, int]
    constant: int = 0

    def value(self, point: Point) -> int:
        return sum([factor * point[dim] for dim, factor in self.terms.items()], self.constant)

    def __neg__(self) -> "Linear":
        return Linear({dim: -factor for dim, factor in self.terms.items()}, -self.constant)


class Constraint(NamedTuple):
    """Compares the expression with 0, or says that it is a multiple of the modulus."""

    expression: Linear
    relation: Relation = ">="
    modulus: int = 1

    def holds(self, point: Point) -> bool:
        value = self.expression.value(point)
        if self.relation == "multiple":
            return value % self.modulus == 0
        return value >= 0 if self.relation == ">=" else (value == 0) == (self.relation == "=")

    def inequalities(self) -> list[Linear]:
        """Expressions that are at least 0 wherever it holds. `<>` and `multiple` have none."""
        if self.relation == "=":
            return [self.expression, -self.expression]
        return [self.expression] if self.relation == ">=" else []
