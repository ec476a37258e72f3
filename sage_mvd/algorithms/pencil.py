"""Algorithms 1 to 3 of the paper, step by step."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from random import Random

from .. import linalg as la
from .._sage import Matrix
from .._work import Work

#: The spaces ``Im M_l``, a basis of rows each, or ``None`` if this attempt was not generic.
ImageFinder = Callable[[Sequence[Matrix], Random], "list[Matrix] | None"]


def _sample_size(slices: Sequence[Matrix]) -> int:
    """With this many values for a coefficient, a pencil is generic about half the time or more."""
    side = int(min(slices[0].dimensions()))
    return 3 * side**2 // 4 + 4 * side + 8


def generic_combination(slices: Sequence[Matrix], rng: Random) -> Matrix:
    return la.random_combination(slices, rng, _sample_size(slices))


def images(slices: Sequence[Matrix], rng: Random) -> list[Matrix] | None:
    """Algorithm 1."""
    # 1. Two generic combinations.
    Ta, Tb = generic_combination(slices, rng), generic_combination(slices, rng)
    # 2. A submatrix of Ta of size and rank r.
    rows, columns = la.invertible_minor(Ta)
    # 3. P(t) = det(Ma - t Mb), up to a constant.
    quotient = la.solve_right(la.take(Tb, rows, columns), la.take(Ta, rows, columns))
    if quotient is None or not rows:
        return None
    # 4. Its roots.
    eigenvalues = la.roots(la.characteristic_polynomial(quotient))
    # 5. The eigenspaces.
    spaces = [la.right_kernel(la.combine([Ta, Tb], [1, -t])) for t in eigenvalues]
    # 6. Their images under Tb.
    times_Tb = la.multiplier(la.transpose(Tb))
    found = [la.row_basis(times_Tb(V)) for V in spaces]
    return found if sum(image.nrows() for image in found) == len(rows) else None


def disjoint_rows(slices: Sequence[Matrix], ranks: Sequence[int]) -> tuple[Matrix, Matrix] | None:
    """Algorithm 2: the blocks ``M'_l`` stacked, and the ``w_l`` as rows. Unchecked."""
    blocks, vectors = [], []
    for span in la.ranges(ranks):
        # 2, 3. A slice whose block is not zero is M'_l.
        block = next((B for Z in slices if not la.is_zero(B := la.take(Z, span))), None)
        if block is None:
            return None
        # 4. The other blocks are multiples of it, so one entry gives the factor.
        i, j = next((i, j) for i in range(len(span)) for j in range(block.ncols()) if block[i, j])
        blocks.append(block)
        vectors.append([Z[span[i], j] / block[i, j] for Z in slices])
    return la.stack(blocks), la.from_rows(slices[0].base_ring(), vectors, len(slices))


def from_images(slices: Sequence[Matrix], spaces: Sequence[Matrix]) -> la.Terms | None:
    """Steps 2 to 5 of Algorithm 3. Unchecked."""
    # 2. A maps the images to coordinate spaces; its other rows would only meet zeros.
    basis = la.stack(spaces)
    A = la.solve_left(la.transpose(basis), la.identity(basis.base_ring(), basis.nrows()))
    if A is None:
        return None
    # 3, 4. The tensor with slices A Z_k has disjoint rows.
    ranks = tuple(space.nrows() for space in spaces)
    found = disjoint_rows([la.product(A, Z) for Z in slices], ranks) if all(ranks) else None
    # 5. Undoing A leaves the basis as the left factor.
    return None if found is None else la.Terms(basis, *found, ranks)


def main_algorithm(slices: Sequence[Matrix], find: ImageFinder, rng: Random) -> Iterator[la.Terms]:
    """Algorithm 3, with ``find`` for step 1. A small field is extended, as the paper says."""
    larger = la.Enlargement(slices[0].base_ring(), _sample_size(slices))
    lifted = larger.up(slices)
    spaces = find(lifted, rng)
    # Echelon bases are unique, so they lie in the base field if the decomposition does.
    spaces = larger.down(spaces) if spaces else None
    if spaces and (terms := from_images(slices, spaces)):
        yield terms


def candidates(slices: Sequence[Matrix], attempt: int, work: Work) -> Iterator[la.Terms]:
    return main_algorithm(slices, images, work.rng)
