"""Speaks the protocol for a domain. Elements stay in this process, and go by handles."""

import itertools
import json
import os
import sys
import traceback
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic

from .domain import Domain, E
from .linear import Constraint, Linear, Range

Json = Any

PROTOCOL = 1


def read_linear(form: Json) -> Linear:
    return Linear({dim: int(factor) for dim, factor in form["terms"].items()}, int(form["constant"]))


def read_constraint(form: Json) -> Constraint:
    return Constraint(read_linear(form), form["relation"], int(form.get("modulus", 1)))


def read_constraints(forms: Json) -> list[Constraint]:
    return [read_constraint(form) for form in forms]


def write_integer(value: int) -> str:
    """A float is refused here, where the traceback can say so."""
    return str(value.__index__())


def write_constraint(constraint: Constraint) -> Json:
    (terms, constant), relation, modulus = constraint
    terms_form = {dim: write_integer(factor) for dim, factor in terms.items()}
    form = {"terms": terms_form, "constant": write_integer(constant), "relation": relation}
    return form | {"modulus": write_integer(modulus)} if relation == "multiple" else form


def write_formula(cases: Iterable[Iterable[Constraint]]) -> Json:
    return [[write_constraint(constraint) for constraint in case] for case in cases]


def write_range(ends: Range) -> Json:
    low, high = (None if end is None else write_integer(end) for end in ends)
    return {"low": low, "high": high}


QUESTIONS: dict[str, Callable[[Any], Json]] = {
    "is_bottom": bool,
    "dimensions": lambda dims: sorted(set(dims)),
    "contains": bool,
    "leq": bool,
    "entails": bool,
    "bounds": write_range,
    "constraints": write_formula,
    "show": str,
}
"""How each answer is written. The other methods give elements."""

ARGUMENTS: dict[str, Callable[[Json], object]] = {
    "target": str,
    "operation": str,
    "left": read_linear,
    "right": read_linear,
    "value": read_linear,
    "expression": read_linear,
    "constraint": read_constraint,
    "constraints": read_constraints,
    "thresholds": read_constraints,
    "point": lambda point: defaultdict(int, zip(point, map(int, point.values()), strict=True)),
    "keep": frozenset,
    "map": dict,
    "summary": str,
    "copy": str,
}
"""How each field is read. A request has its fields in the order of the method's parameters."""


class Server(Generic[E]):
    def __init__(self, domain: Domain[E]) -> None:
        self.domain = domain
        self.elements: dict[str, E] = {}
        self.handles: dict[int, str] = {}
        self.numbers = itertools.count()

    def answer(self, request: dict[str, Json]) -> Json:
        operation = request.pop("op")
        if operation in ("hello", "free", "contains_each"):
            return {"ok": getattr(self, operation)(**request)}
        arguments = [
            self.elements[form] if field in ("a", "b") else ARGUMENTS[field](form)
            for field, form in request.items()
        ]
        result = getattr(self.domain, operation)(*arguments)
        write = QUESTIONS.get(operation)
        return {"ok": write(result)} if write else self.give(result)

    def hello(self, protocol: int) -> Json:
        methods = [name for name, method in vars(Domain).items() if callable(method) and name[0] != "_"]
        own = [name for name in methods if getattr(type(self.domain), name) is not getattr(Domain, name)]
        optional = set(own) - Domain.__abstractmethods__ | {"show", "free", "contains_each"}
        return {"protocol": min(protocol, PROTOCOL), "optional": sorted(optional)}

    def give(self, element: E) -> Json:
        # Elements that are only equal stay apart, since they may differ in what they have cached.
        handle = self.handles.setdefault(id(element), f"e{next(self.numbers)}")
        if handle in self.elements:
            return {"ok": handle}
        self.elements[handle] = element
        # If one of these fails, it is asked again by itself, and so gets the blame.
        with suppress(Exception):
            dimensions, is_bottom = self.domain.dimensions(element), self.domain.is_bottom(element)
            return {"ok": handle, "dimensions": sorted(set(dimensions)), "is_bottom": bool(is_bottom)}
        return {"ok": handle}

    def free(self, elements: list[str]) -> None:
        for handle in elements:
            del self.handles[id(self.elements.pop(handle))]

    def contains_each(self, a: str, dimensions: list[str], points: list[list[str]]) -> list[bool]:
        element, contains = self.elements[a], self.domain.contains
        rows = (zip(dimensions, map(int, point), strict=True) for point in points)
        return [bool(contains(element, defaultdict(int, row))) for row in rows]


def describe(error: Exception) -> str:
    """The exception, and the last place on its way that is not in this file."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((frame for frame in reversed(frames) if frame.filename != __file__), frames[-1])
    return f"{error!r} at {os.path.basename(frame.filename)}:{frame.lineno}, in {frame.name}"


def serve(domain: Domain[E]) -> None:
    """Answers the requests on standard input until it ends. What the domain prints goes to standard error."""
    sys.set_int_max_str_digits(0)
    server, encode = Server(domain), json.JSONEncoder(check_circular=False).encode
    with os.fdopen(os.dup(1), "w") as replies:
        os.dup2(2, 1)
        for line in sys.stdin:
            try:
                reply = encode(server.answer(json.loads(line)))
            except Exception as error:  # noqa: BLE001 - any of them is a finding
                reply = encode({"error": describe(error)})
                sys.stdout.flush()
            replies.write(reply + "\n")
            replies.flush()
