"""
Linearised minors (Johnston, Lovitz and Vijayaraghavan, arXiv:2212.03851).

The minors of size ``s + 1`` are linear in the monomials of degree ``s + 1``. With monomials as the
unknowns, and no division by factorials, this works in every characteristic.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import comb

import numpy as np

from .. import linalg as la
from .._sage import Field, Matrix
from .._work import Work
from ..linalg import kinds, residues
from . import monomials, points
from .problem import Plan, Solutions, Space, steps

# Over a number field, systems that cost more than this are first solved modulo primes.
_EXACT_STEPS = 10**8


def equations(basis: Sequence[Matrix], size: int) -> Matrix:
    """A row for each minor, by Laplace expansion along its last row."""
    field, (m, n), variables = basis[0].base_ring(), basis[0].dimensions(), len(basis)
    forms = minors = np.stack([la.array(Z) for Z in basis])
    for degree in range(2, size + 1):
        (rows, fewer_rows), (columns, fewer_columns) = (
            monomials.subsets(side, degree) for side in (m, n)
        )
        shape = monomials.count(variables, degree), len(rows), len(columns)
        larger = np.broadcast_to(la.cells(field, [field.zero()]), shape).copy()
        shifts = monomials.shifts(variables, degree)
        for t in range(degree):
            cofactors = minors[:, fewer_rows[:, -1:], fewer_columns[:, t]]
            entries = forms[:, rows[:, -1:], columns[:, t]]
            for shift, entry in zip(shifts, -entries if t % 2 else entries):
                larger[shift] += cofactors * entry
        minors = la.reduce(field, larger)
    return la.from_array(field, minors.reshape(len(minors), -1).T)


def _cost(field: Field, m: int, n: int, dimension: int, rank: int) -> float:
    """Building takes a few operations on cells for every entry of the system."""
    rows, columns = comb(m, rank + 1) * comb(n, rank + 1), monomials.count(dimension, rank + 1)
    cells = sum(
        steps(comb(m, d) * comb(n, d) * monomials.count(dimension, d - 1)) * dimension * d
        for d in range(2, rank + 2)
    )
    return la.elimination_cost(field, rows, columns) + cells * la.cell_cost(field) / 2


def _projections(m: int, n: int, dimension: int, rank: int) -> list[tuple[int, int]]:
    """The smallest shape that leaves equations to spare, then the whole shape."""
    whole, wanted = (m, n), 3 * monomials.count(dimension, rank + 1) // 2 + 10

    def enough(m: int, n: int) -> bool:
        spare = (m - rank) * (n - rank) >= 2 * dimension
        return n > rank and spare and comb(m, rank + 1) * comb(n, rank + 1) >= wanted

    while enough(*(smaller := (max(m - 1, n), min(m - 1, n)))):
        m, n = smaller
    return list(dict.fromkeys([(m, n), whole]))


def _search(
    space: Space, rank: int, shape: tuple[int, int], work: Work
) -> tuple[Matrix, int] | None:
    """All the solutions, and the dimension of the kernel. A projection can only add candidates."""
    field, (m, n, dimension) = space.base, space.shape
    work.spend(_cost(field, *shape, dimension, rank))
    basis = space.basis
    if shape != (m, n):
        left = la.random_matrix(field, shape[0], m, work.rng, 16)
        right = la.random_matrix(field, n, shape[1], work.rng, 16)
        basis = [la.product(left, Z, right) for Z in basis]
    kernel = la.right_kernel(equations(basis, rank + 1))
    found = points.candidates(kernel, monomials.shifts(dimension, rank + 1), work)
    return None if found is None else (space.keep(found, rank), kernel.nrows())


def _modular_search(space: Space, rank: int, shape: tuple[int, int], work: Work) -> Matrix | None:
    """
    Solutions lifted from a prime, if they are as many as the dimension of the kernel there.

    Their monomials then span the kernel over the number field too, so there are no others. It is
    the matrices that are reconstructed: they are often far smaller than their coefficients.
    """
    model, flat = residues.IntegerModel(space.basis), la.flatten(space.basis)
    for place in model.growing_places(work.rng):
        reduced = Space(model.reduce(place))
        found = _search(reduced, rank, shape, work)
        if found is None or found[0].nrows() < found[1]:
            return None
        images = la.product(found[0], la.flatten(reduced.basis))
        if la.rank(la.flatten(reduced.basis)) < len(space.basis):
            return None
        rows = residues.lift(la.unit_rows(images))
        guesses = [place.reconstruct(row[None]) for row in rows]
        if all(guess is not None for guess in guesses):
            lifted = la.solve_left(flat, la.stack([la.take(flat, []), *guesses]))
            if lifted is None:
                continue
            if len(la.equal_rows(la.unit_rows(space.keep(lifted, rank)))) == found[1]:
                return lifted
    return None


def plans(space: Space, rank: int) -> Iterator[Plan]:
    m, n, dimension = space.shape
    excess = monomials.count(dimension, rank + 1) - comb(m, rank + 1) * comb(n, rank + 1)
    if rank >= n or excess > monomials.count(dimension, rank):
        return
    for shape in _projections(m, n, dimension, rank):

        def exactly(work: Work, shape: tuple[int, int] = shape) -> Solutions | None:
            found = _search(space, rank, shape, work)
            return found and Solutions(found[0])

        def by_primes(work: Work, shape: tuple[int, int] = shape) -> Solutions | None:
            found = _modular_search(space, rank, shape, work)
            return None if found is None else Solutions(found)

        cost = _cost(space.base, *shape, dimension, rank)
        if kinds.is_number_field(space.base) and cost > _EXACT_STEPS:
            yield Plan(_cost(residues.word_field(), *shape, dimension, rank), by_primes)
        yield Plan(cost, exactly)
