"""The paper's appendix in exact arithmetic: the images are the eigenspaces of ``Ta Tb^+``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from .. import linalg as la
from .._sage import Matrix
from .._work import Work
from .pencil import generic_combination, main_algorithm


def _moore_penrose(A: Matrix) -> Matrix:
    """Over the rationals, where no nonzero vector is orthogonal to itself."""
    left, right = la.rank_factors(A)
    return la.product(
        la.transpose(right), la.inverse(la.product(left, A, la.transpose(right))), left
    )


def _images(slices: Sequence[Matrix], rng: Random) -> list[Matrix] | None:
    Ta, Tb = generic_combination(slices, rng), generic_combination(slices, rng)
    operator = la.transpose(la.product(Ta, _moore_penrose(Tb)))
    spaces = la.eigenspaces(operator, rng)
    return spaces and [V for V in spaces if not la.is_zero(la.product(V, operator))]


def candidates(slices: Sequence[Matrix], attempt: int, work: Work) -> Iterator[la.Terms]:
    return main_algorithm(slices, _images, work.rng)
