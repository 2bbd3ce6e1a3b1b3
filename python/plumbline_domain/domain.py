"""The class that a domain extends."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from .linear import Constraint, Dim, Linear, Operation, Point, Range

E = TypeVar("E")


class Domain(ABC, Generic[E]):
    """An abstraction of sets of points, with elements of the type `E`.

    An element constrains some dimensions and leaves all others free, so any two can be combined. No method
    may change an element that it is given. Each method states its law; a result may always hold more than
    that asks.
    """

    @abstractmethod
    def top(self) -> E:
        """Holds every point."""

    @abstractmethod
    def is_bottom(self, a: E) -> bool:
        """True only if `a` holds no point. It must be true once `-1 >= 0` has been assumed."""

    @abstractmethod
    def dimensions(self, a: E) -> Iterable[Dim]:
        """Whether `a` holds a point depends on no others."""

    @abstractmethod
    def contains(self, a: E, point: Point) -> bool:
        """Whether `a` holds the point. This defines what `a` means, so it must be exact."""

    @abstractmethod
    def leq(self, a: E, b: E) -> bool:
        """True only if `b` holds the points of `a`. It must be true of `a` itself, its joins and widenings."""

    @abstractmethod
    def join(self, a: E, b: E) -> E:
        """Holds the points of both."""

    @abstractmethod
    def meet(self, a: E, b: E) -> E:
        """Holds the points that are in both."""

    @abstractmethod
    def widen(self, a: E, b: E) -> E:
        """Holds the points of `b`, which is above `a`. Every chain of widenings must become stable."""

    @abstractmethod
    def assume(self, a: E, constraint: Constraint) -> E:
        """Keeps the points of `a` that satisfy the constraint. `a` will do for one that is not understood."""

    @abstractmethod
    def project(self, a: E, keep: frozenset[Dim]) -> E:
        """Frees every dimension but these."""

    @abstractmethod
    def rename(self, a: E, names: Mapping[Dim, Dim]) -> E:
        """Gives each dimension of `a` its new name, all at once. No two get the same."""

    def show(self, a: E) -> str:
        """The element in a finding."""
        return repr(a)

    # The others are optional. Plumbline calls only those that a class defines, and has defaults of its own.

    def bounds(self, a: E, expression: Linear) -> Range:
        """Includes the value at every point of `a`."""
        raise NotImplementedError

    def constraints(self, a: E) -> Iterable[Iterable[Constraint]]:
        """Cases, of which every point of `a` satisfies one. The laws aim their points by it."""
        raise NotImplementedError

    def entails(self, a: E, constraint: Constraint) -> bool:
        """True only if every point of `a` satisfies the constraint."""
        raise NotImplementedError

    def assume_all(self, a: E, constraints: Sequence[Constraint]) -> E:
        """Keeps the points of `a` that satisfy them all."""
        raise NotImplementedError

    def assume_result(self, a: E, target: Dim, operation: Operation, left: Linear, right: Linear) -> E:
        """Keeps the points at which the target, which is free, is the result. Dividing by 0 has none."""
        raise NotImplementedError

    def narrow(self, a: E, b: E) -> E:
        """Holds the points that are in both."""
        raise NotImplementedError

    def widen_with_thresholds(self, a: E, b: E, thresholds: Sequence[Constraint]) -> E:
        """As `widen`, but may keep those thresholds that `b` satisfies."""
        raise NotImplementedError

    def assign(self, a: E, target: Dim, value: Linear) -> E:
        """Holds each point of `a` with the target set to the value there."""
        raise NotImplementedError

    def substitute(self, a: E, target: Dim, value: Linear) -> E:
        """Holds the points that this assignment takes into `a`."""
        raise NotImplementedError

    def expand(self, a: E, summary: Dim, copy: Dim) -> E:
        """Lets the copy, which is free, have any value that the summary may have beside the others."""
        raise NotImplementedError

    def fold(self, a: E, summary: Dim, copy: Dim) -> E:
        """Lets the summary have its own value or that of the copy, and frees the copy."""
        raise NotImplementedError
