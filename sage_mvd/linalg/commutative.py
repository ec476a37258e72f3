"""Families of square matrices that commute."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from random import Random

from .._sage import Element, Matrix
from . import matrices as mat
from .elimination import pivot_rows, solve_left
from .polynomials import is_separable, krylov
from .sampling import random_elements
from .spectra import minimal_polynomial


def commute(A: Matrix, B: Matrix) -> bool:
    return bool(mat.product(A, B) == mat.product(B, A))


def as_polynomials(operators: Sequence[Matrix], A: Matrix, f: Element) -> Matrix | None:
    """
    Row ``k`` holds the coefficients of a ``g`` with ``operators[k] = g(A)``; else ``None``.

    ``f`` is the minimal polynomial of ``A``.
    """
    powers = krylov(mat.identity(A.base_ring(), A.nrows()), mat.multiplier(A), f.degree())
    return solve_left(mat.flatten(powers), mat.flatten(operators))


def _generators(operators: Sequence[Matrix]) -> list[Matrix]:
    """
    Matrices that commute and are diagonalizable exactly when all the operators are.

    One combination will do if it generates all the operators, or if it is cyclic and commutes
    with them, for then they are polynomials in it too. That spares a product for every pair.
    """
    if len(operators) > 3:
        field, size = operators[0].base_ring(), operators[0].nrows()
        A = mat.combine(operators, random_elements(field, len(operators), Random(0)))
        f = minimal_polynomial(A)
        if f.degree() == size:
            if all(commute(A, B) for B in operators):
                return [A]
        elif f.degree() <= 2 * len(operators) and as_polynomials(operators, A, f) is not None:
            return [A]
    return [operators[k] for k in pivot_rows(mat.flatten(operators))]


def diagonalizable_over_closure(operators: Sequence[Matrix]) -> bool:
    """Whether one basis over the algebraic closure makes all the operators diagonal."""
    generators = _generators(operators)
    return all(commute(A, B) for A, B in combinations(generators, 2)) and all(
        is_separable(minimal_polynomial(A)) for A in generators
    )
