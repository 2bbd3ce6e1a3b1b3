"""The integer sets of isl, as a domain: `python -m plumbline_domain.isl`.

A dimension is a parameter of a set, since isl aligns those by their names. It has no widening, so the one
here keeps the stable constraints of a hull.
"""

from collections.abc import Iterable, Mapping, Sequence

import islpy

from . import Constraint, Dim, Domain, Linear, Point, Range, serve

PARAMETER = islpy.dim_type.param


def parameters(a: islpy.Set) -> list[Dim]:
    return [str(a.get_dim_name(PARAMETER, at)) for at in range(a.dim(PARAMETER))]


def spelled(expression: Linear) -> str:
    return " + ".join(
        [*(f"{factor} {dim}" for dim, factor in expression.terms.items()), str(expression.constant)]
    )


def satisfying(constraints: Sequence[Constraint]) -> islpy.Set:
    def condition(it: Constraint) -> str:
        if it.relation == "multiple":
            return f"({spelled(it.expression)}) mod {it.modulus} = 0"
        return f"{spelled(it.expression)} {it.relation.replace('<>', '!=')} 0"

    dims = sorted({dim for it in constraints for dim in it.expression.terms})
    return islpy.Set(
        f"[{', '.join(dims)}] -> {{ [] : {' and '.join(map(condition, constraints)) or 'true'} }}"
    )


def integer(value: islpy.Val) -> int:
    return int(value.to_str())


def cases(a: islpy.Set) -> list[list[Constraint]]:
    """Without congruences, so they may hold more than the set does."""

    def read(it: islpy.Constraint) -> Constraint:
        factors = {dim: integer(it.get_coefficient_val(PARAMETER, at)) for at, dim in enumerate(dims)}
        terms = {dim: factor for dim, factor in factors.items() if factor}
        return Constraint(Linear(terms, integer(it.get_constant_val())), "=" if it.is_equality() else ">=")

    dims = parameters(a)
    return [[read(it) for it in case.remove_divs().get_constraints()] for case in a.get_basic_sets()]


class IntegerSets(Domain[islpy.Set]):
    def top(self) -> islpy.Set:
        return satisfying([])

    def is_bottom(self, a: islpy.Set) -> bool:
        return a.is_empty()

    def dimensions(self, a: islpy.Set) -> Iterable[Dim]:
        return parameters(a)

    def contains(self, a: islpy.Set, point: Point) -> bool:
        fixed = a
        for at, dim in enumerate(parameters(fixed)):
            fixed = fixed.fix_val(PARAMETER, at, islpy.Val(str(point[dim])))
        return not fixed.is_empty()

    def leq(self, a: islpy.Set, b: islpy.Set) -> bool:
        return a.is_subset(b)

    def join(self, a: islpy.Set, b: islpy.Set) -> islpy.Set:
        return a.union(b).coalesce()

    def meet(self, a: islpy.Set, b: islpy.Set) -> islpy.Set:
        return a.intersect(b)

    def widen(self, a: islpy.Set, b: islpy.Set) -> islpy.Set:
        if a.is_empty() or b.is_subset(a):
            return b
        (hull,) = cases(a.remove_divs().simple_hull().to_set())
        halves = [Constraint(half) for it in hull for half in it.inequalities()]
        return satisfying([half for half in halves if self.entails(b, half)])

    def assume(self, a: islpy.Set, constraint: Constraint) -> islpy.Set:
        return self.assume_all(a, [constraint])

    def assume_all(self, a: islpy.Set, constraints: Sequence[Constraint]) -> islpy.Set:
        return a.intersect(satisfying(constraints))

    def entails(self, a: islpy.Set, constraint: Constraint) -> bool:
        return a.is_subset(satisfying([constraint]))

    def project(self, a: islpy.Set, keep: frozenset[Dim]) -> islpy.Set:
        result = a
        for at, dim in reversed(list(enumerate(parameters(result)))):
            result = result if dim in keep else result.project_out(PARAMETER, at, 1)
        return result

    def rename(self, a: islpy.Set, names: Mapping[Dim, Dim]) -> islpy.Set:
        result = a
        for at, dim in enumerate(parameters(result)):
            result = result.set_dim_name(PARAMETER, at, names[dim])
        return result

    def bounds(self, a: islpy.Set, expression: Linear) -> Range:
        value = islpy.Set(f"[{', '.join(expression.terms)}] -> {{ [v] : v = {spelled(expression)} }}")
        values = value.intersect_params(a.params()).project_out_all_params()
        low, high = values.dim_min_val(0), values.dim_max_val(0)
        return (integer(low) if low.is_int() else None, integer(high) if high.is_int() else None)

    def constraints(self, a: islpy.Set) -> Iterable[Iterable[Constraint]]:
        return cases(a)

    def show(self, a: islpy.Set) -> str:
        return str(a)


if __name__ == "__main__":
    serve(IntegerSets())
