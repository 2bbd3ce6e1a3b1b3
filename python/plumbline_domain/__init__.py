"""A numeric abstract domain as one class: subclass `Domain`, and pass an instance to `serve`."""

from .domain import Domain
from .linear import Constraint, Dim, Linear, Operation, Point, Range, Relation
from .server import serve

__all__ = ["Constraint", "Dim", "Domain", "Linear", "Operation", "Point", "Range", "Relation", "serve"]
