"""Families of square matrices that commute."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from random import Random

from .._sage import Element, Matrix
from . import matrices as mat
from .elimination import pivot_rows, rank, solve_left
from .polynomials import is_separable, krylov
from .sampling import random_combination, random_matrix
from .spectra import minimal_polynomial


def commute(A: Matrix, B: Matrix) -> bool:
    return bool(mat.product(A, B) == mat.product(B, A))


def as_polynomials(operators: Sequence[Matrix], A: Matrix, f: Element) -> Matrix | None:
    """
    Row ``k`` holds the coefficients of a ``g`` with ``operators[k] = g(A)``; else ``None``.

    ``f`` is the minimal polynomial of ``A``.
    """
    powers = krylov(mat.identity(A.base_ring(), A.nrows()), mat.multiplier(A), f.degree())
    basis, targets = mat.flatten(powers), mat.flatten(operators)
    # The images of one vector usually determine the coefficients, which a product then checks.
    probe = random_matrix(A.base_ring(), A.nrows(), 1, Random(0))
    images = mat.apply(powers, probe)
    if rank(images) < f.degree():
        return solve_left(basis, targets)
    found = solve_left(images, mat.apply(operators, probe))
    return found if found is not None and mat.product(found, basis) == targets else None


def _generates(A: Matrix, f: Element, operators: Sequence[Matrix]) -> bool:
    """Whether the operators are seen to be polynomials in ``A``, of minimal polynomial ``f``."""
    if f.degree() == A.nrows():
        return all(commute(A, B) for B in operators)
    return f.degree() <= 2 * len(operators) and as_polynomials(operators, A, f) is not None


def diagonalizable_over_closure(operators: Sequence[Matrix]) -> bool:
    """Whether one basis over the algebraic closure makes all the operators diagonal."""
    if len(operators) > 3:
        # One combination usually decides, which spares a product for every pair.
        A = random_combination(operators, Random(0))
        f = minimal_polynomial(A)
        if not is_separable(f):
            return False
        if _generates(A, f, operators):
            return True
    basis = [operators[k] for k in pivot_rows(mat.flatten(operators))]
    return all(commute(A, B) for A, B in combinations(basis, 2)) and all(
        is_separable(minimal_polynomial(A)) for A in basis
    )
