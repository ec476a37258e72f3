"""
`p`-adic fields: the split engine, with Sage tracking the precision of every entry.

An entry with no known nonzero digit counts as zero, so an answer is consistent with the input to
the precision that it carries, and is not a proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from .. import _checker as checker
from .. import linalg as la
from .._sage import Matrix
from .._work import Work
from ..errors import UndecidedError
from . import split
from .obstruction import Obstruction, refusal

_ATTEMPTS = 6


def precision(terms: la.Terms) -> Any:
    """The least absolute precision of an entry of the vectors or of the sum."""
    entries = [e for A in (terms.vectors, *terms.slices()) for e in A.list()]
    return min((e.precision_absolute() for e in entries), default=terms.field.precision_cap())


def _fits(slices: Sequence[Matrix], work: Work) -> Iterator[la.Terms]:
    size = min(e.valuation() for Z in slices for e in Z.list() if e)
    for attempt in range(_ATTEMPTS):
        # Running out of digits shows as a division by zero or a failed root search.
        with suppress(ArithmeticError):
            found = split.diagonalize(slices, work.rng, randomly=attempt > 0)
            terms = found and found.terms(slices)
            if terms and all(any(w) for w in terms.vectors.rows()):
                terms = terms.normalized()
                known = min(e.precision_absolute() for Z in terms.slices() for e in Z.list())
                if (
                    known > size
                    and checker.sums_to(terms, slices)
                    and checker.meets_condition(terms)
                ):
                    yield terms


def decompose(slices: Sequence[Matrix], work: Work) -> la.Terms:
    if all(map(la.is_zero, slices)):
        return la.Terms.zero(slices[0].base_ring(), (*slices[0].dimensions(), len(slices)))
    if fits := list(_fits(slices, work)):
        # Lost digits can merge terms but never invent one.
        return max(fits, key=lambda terms: (terms.rank, len(terms.sizes), precision(terms)))
    with suppress(ArithmeticError):
        obstruction = Obstruction(slices)
        if witness := obstruction.quick() or obstruction.over_closure() or obstruction.extension():
            raise refusal(witness)
    raise UndecidedError(
        f"the digits ran out over {slices[0].base_ring()}; give the tensor to a higher precision"
    )
