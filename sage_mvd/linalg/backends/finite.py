"""What all finite fields share: elements numbered by integers."""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import Any

from ...runtime.sage_names import Element, Field, Matrix
from .generic import Backend


def encoder(field: Field) -> Callable[[Element], int]:
    """The map from an element to the integer whose base-``p`` digits are its coordinates."""
    if field.degree() == 1:
        return int
    kind = type(field.one())
    for name in ("to_integer", "integer_representation"):
        if hasattr(kind, name):
            method: Callable[[Element], int] = getattr(kind, name)
            return method
    p = field.characteristic()
    return lambda element: int(element.polynomial().change_ring(p.parent())(p))


def decoder(field: Field) -> Callable[[int], Element]:
    """The inverse of :func:`encoder`."""
    if field.degree() == 1:
        return field
    method: Callable[[int], Element] = getattr(field, "from_integer", None) or field.fetch_int
    return method


class FiniteBackend(Backend):
    has_faithful_keys = True

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.encode = encoder(field)
        self.decode = decoder(field)

    def random_matrix(self, nrows: int, ncols: int, rng: Random) -> Matrix:
        order = int(self.field.cardinality())
        entries = [self.decode(rng.randrange(order)) for _ in range(nrows * ncols)]
        return self.new(nrows, ncols, entries)

    def sort_key(self, cell: Any) -> Any:
        return cell if isinstance(cell, int) else int(self.encode(cell))
