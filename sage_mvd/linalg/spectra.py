"""
Minimal polynomials and eigenspaces from Krylov sequences. Matrices act on rows.

Sage's default characteristic polynomial is avoided: it is slow over small fields, and over the
integers it is LinBox's, which has been reported wrong (Sage issues 35846 and 39162).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from random import Random

import numpy as np

from .._sage import QQ, Element, Field, Matrix
from . import matrices as mat
from .backends import integers
from .elimination import completion, echelon, left_kernel, pivot_rows, rank, row_basis
from .polynomials import evaluate, factor, krylov, polynomial_ring, roots
from .sampling import random_matrix

Step = Callable[[Matrix], Matrix]

# Small entries keep a Krylov sequence short to write down over an infinite field.
_START_SAMPLE = 16
_LONG_SEQUENCE = 16


def annihilator(row: Matrix, step: Step) -> tuple[Element, list[Matrix]]:
    """The least monic ``f`` with ``row * f(A) = 0``, and ``row * A^i`` for ``i < deg f``."""
    sequence, length = [row], 4
    while True:
        length = min(length, row.ncols())
        sequence += krylov(sequence.pop(), step, length + 1 - len(sequence))
        reduced, found = echelon(mat.transpose(mat.stack(sequence)))
        degree = len(found)
        if degree < len(sequence):
            lower = [-reduced[i, degree] for i in range(degree)]
            return polynomial_ring(row.base_ring())([*lower, 1]), sequence[:degree]
        length *= 2


def _nonzero_rows(field: Field, nrows: int, ncols: int, rng: Random) -> Matrix:
    """Random rows, the first of which is not zero."""
    rows = random_matrix(field, nrows, ncols, rng, _START_SAMPLE)
    rows[0, rng.randrange(ncols)] = 1
    return rows


def _first_nonzero_row(A: Matrix) -> Matrix:
    return mat.take(A, pivot_rows(A)[:1])


def _has_long_sequences(A: Matrix) -> bool:
    """Over ``QQ``, whether a Krylov sequence would grow so long that its entries are huge."""
    if A.base_ring() is not QQ or A.nrows() <= _LONG_SEQUENCE:
        return False
    residues = integers.cleared_residues(A)
    start = _nonzero_rows(residues.base_ring(), 1, A.nrows(), Random(0))
    return bool(
        annihilator(start, mat.multiplier(residues))[0].degree()
        > max(_LONG_SEQUENCE, A.nrows() // 3)
    )


def _from_flint_charpoly(A: Matrix) -> Element:
    """A factor's exponent is the least at which its kernel is as large as its multiplicity."""
    f = polynomial_ring(QQ).one()
    for g, multiplicity in factor(f.parent()(A.__copy__().charpoly(algorithm="flint"))):
        f *= g
        if multiplicity > 1:
            N = power = evaluate(g, A)
            while A.nrows() - rank(power) < multiplicity * g.degree():
                f, power = f * g, mat.product(power, N)
    return f


def minimal_polynomial(A: Matrix) -> Element:
    if _has_long_sequences(A):
        return _from_flint_charpoly(A)
    field, size = A.base_ring(), A.nrows()
    if not size:
        return polynomial_ring(field).one()
    step = mat.multiplier(A)
    f, sequence = annihilator(_nonzero_rows(field, 1, size, Random(0)), step)
    if f.degree() == size:
        return f
    # f(A) kills the Krylov space; what it leaves of a complement gives the missing factors.
    left_over = evaluate(f, A, completion(mat.stack(sequence)))
    while not mat.is_zero(left_over):
        g, _ = annihilator(_first_nonzero_row(left_over), step)
        f, left_over = f * g, evaluate(g, A, left_over)
    return f


def _cofactors(f: Element, values: Sequence[Element]) -> Matrix:
    """A row for each root ``t``: the coefficients of ``f / (x - t)``, by synthetic division."""
    field = f.base_ring()
    points, coefficients = mat.cells(field, values), mat.cells(field, f.list())
    columns = [np.repeat(coefficients[-1:], len(points))]
    for i in range(f.degree() - 1, 0, -1):
        columns.append(mat.reduce(field, columns[-1] * points + coefficients[i : i + 1]))
    return mat.from_array(field, np.array(columns[::-1]).T)


def _projections(f: Element, values: Sequence[Element], sequence: Sequence[Matrix]) -> Matrix:
    """For each root in turn, the parts in its eigenspace of the rows that start the sequence."""
    count, size = sequence[0].dimensions()
    flat = mat.reshape(mat.stack(sequence), len(sequence), count * size)
    return mat.reshape(mat.product(_cofactors(f, values), flat), len(values) * count, size)


class _Eigenvectors:
    """Independent eigenvectors found so far, each with the index of its eigenvalue."""

    def __init__(self, rows: Matrix) -> None:
        self.rows, self.labels = rows, list(range(rows.nrows()))

    def add(self, rows: Matrix, labels: Sequence[int]) -> Counter[int]:
        """Keep the rows that are new, and count them by eigenvalue."""
        known = len(self.labels)
        together, labels = mat.stack([self.rows, rows]), [*self.labels, *labels]
        kept = pivot_rows(together)
        self.rows, self.labels = mat.take(together, kept), [labels[i] for i in kept]
        return Counter(self.labels[known:])

    def grouped(self) -> tuple[Matrix, list[int]]:
        order, sizes = (
            sorted(range(len(self.labels)), key=self.labels.__getitem__),
            Counter(self.labels),
        )
        return mat.take(self.rows, order), [sizes[label] for label in sorted(sizes)]


def eigenbasis(A: Matrix, rng: Random) -> tuple[Matrix, list[int]] | None:
    """
    A basis of left eigenvectors grouped by eigenvalue, and the sizes of the groups.

    ``None`` means that ``A`` is not diagonalizable over its field. One Krylov sequence and the
    Lagrange polynomials give a vector of every eigenspace; repeated eigenvalues take further
    sequences, or a kernel each where that is cheaper.
    """
    field, size, step = A.base_ring(), A.nrows(), mat.multiplier(A)
    f, sequence = annihilator(_nonzero_rows(field, 1, size, rng), step)
    values = roots(f)
    if len(values) < f.degree():
        return None
    found = _Eigenvectors(_projections(f, values, sequence))
    growing = list(range(len(values)))
    # Each pass gains a vector or an eigenvalue, unless p-adic digits run out.
    for _ in range(2 * size):
        if not (missing := size - len(found.labels)):
            return found.grouped()
        count = -(-missing // len(growing))
        if len(growing) * size <= 4 * count * len(values):
            kernels = [left_kernel(_shifted(A, values[i])) for i in growing]
            labels = [i for i, kernel in zip(growing, kernels) for _ in range(kernel.nrows())]
            if found.add(mat.stack(kernels), labels):
                growing = list(range(len(values)))
                continue
        outside = completion(found.rows)
        start = mat.product(_nonzero_rows(field, count, outside.nrows(), rng), outside)
        sequence = krylov(start, step, f.degree() + 1)
        left_over = mat.combine(sequence, f.list())
        if mat.is_zero(left_over):
            rows = _projections(f, values, sequence[:-1])
            gains = found.add(rows, [i for i in range(len(values)) for _ in range(count)])
            growing = [i for i in gains if gains[i] == count] or list(gains) or growing
            continue
        # The first row missed an eigenvalue, or there is a Jordan block.
        g, _ = annihilator(_first_nonzero_row(left_over), step)
        more = roots(g)
        if len(more) < g.degree() or any(t in values for t in more):
            return None
        f, values = f * g, values + more
        growing = list(range(len(values)))
    raise ArithmeticError("no digits are left to tell the eigenspaces apart")


def _shifted(A: Matrix, value: Element) -> Matrix:
    return mat.combine([A, mat.identity(A.base_ring(), A.nrows())], [1, -value])


def ranges(sizes: Sequence[int]) -> list[range]:
    """Consecutive ranges of these sizes."""
    result, start = [], 0
    for size in sizes:
        result.append(range(start, start + size))
        start += size
    return result


def eigenspaces(A: Matrix, rng: Random) -> list[Matrix] | None:
    """:func:`eigenbasis`, as one echelon basis for each eigenspace."""
    found = eigenbasis(A, rng)
    if found is None:
        return None
    return [row_basis(mat.take(found[0], span)) for span in ranges(found[1])]
