"""Subspaces over number fields: from their echelon forms modulo many primes, and in short bases."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from random import Random

import numpy as np

from .. import linalg as la
from ..linalg.arithmetic import integers
from ..linalg.arithmetic.exact_sums import Fractions
from ..linalg.backends.rationals import primitive_rows
from ..runtime import kinds
from ..runtime.pari_stack import run_pari
from ..runtime.sage_names import GF, QQ, ZZ, Element, Field, Matrix
from . import scalars

_SAMPLED = 60
_LONGEST_REDUCED = 64
_SPARE_PROBES = 8


def lifted_spans(
    matrices: Sequence[Matrix], span_modulo: Callable[..., Matrix | None], within: Field = QQ
) -> Iterator[Matrix]:
    """
    Ever better guesses at an echelon basis, for as long as they are asked for. Unchecked.

    ``span_modulo`` takes the rational matrices modulo a prime, which splits well ``within`` a
    number field. An unlucky prime may give it a larger space, or later pivots, or nothing.
    """
    parts = [Fractions.of(A) for A in matrices]
    best: tuple[int, tuple[int, ...]] | None = None
    for prime in scalars.splitting_primes(within):
        field = GF(prime)
        if any(part.denominator % prime == 0 for part in parts):
            continue
        images = (la.combine([la.from_integers(field, A)], [~field(d)]) for A, d in parts)
        if (span := span_modulo(*images)) is None:
            continue
        basis, pivots = la.echelon(span)
        if not pivots:
            yield la.zeros(QQ, 0, span.ncols())
            continue
        if best is None or (len(pivots), pivots) < best:
            best, values, modulus, tried = (len(pivots), pivots), la.array(basis), prime, 1
        elif (len(pivots), pivots) == best:
            step = (
                (la.array(basis) - (values % prime).astype(np.int64))
                * pow(modulus, -1, prime)
                % prime
            )
            values, modulus = values + step.astype(object) * modulus, modulus * prime
        if 4 * modulus.bit_length() > 5 * tried:
            tried = modulus.bit_length()
            # A few scattered entries show whether it is too early, before all are tried.
            sample = values.ravel()[:: values.size // _SAMPLED + 1]
            try:
                integers.from_array(sample[None]).rational_reconstruction(ZZ(modulus))
                guess = integers.from_array(values).rational_reconstruction(ZZ(modulus))
            except ValueError:
                continue
            yield guess


def short_basis(rows: Matrix) -> Matrix:
    """Over a number field, a basis of short integer points of a small span; else the rows."""
    field = rows.base_ring()
    if not (kinds.is_number_field(field) and 0 < rows.nrows() < rows.ncols()):
        return rows
    if rows.ncols() * field.absolute_degree() > _LONGEST_REDUCED:
        return rows
    span = scalars.restricted(rows)
    equations = integers.from_array(primitive_rows(la.right_kernel(span))[0])
    found = run_pari(lambda: [ZZ(e) for column in equations.__pari__().matkerint() for e in column])
    points = scalars.unflattened(
        field, la.reshape(la.from_rows(QQ, [found], len(found)), *span.dimensions())
    )
    return points if field is QQ else la.take(points, la.pivot_rows(points))


def reducing_change(rows: Matrix) -> Matrix:
    """An invertible matrix that takes long rational rows to short ones, integral if it can."""
    count, rng = rows.nrows(), Random(0)
    # A row that is integral on these few combinations of its entries probably is so.
    probes = la.product(rows, la.random_matrix(QQ, rows.ncols(), count + _SPARE_PROBES, rng, 7))
    numerators, denominator = integers.cleared(probes)
    if count > _LONGEST_REDUCED or la.rank(probes) < count:
        return la.identity(QQ, count)

    def reduce() -> list[Element]:
        lattice = numerators.__pari__()
        minor = abs(numerators.matrix_from_columns(la.pivots(probes)).det())
        change = lattice.mathnfmod(minor) ** -1
        change = (change * lattice).mattranspose().qflll().mattranspose() * change
        return [QQ(e) for column in change.mattranspose() for e in column]

    return la.reshape(la.from_rows(QQ, [run_pari(reduce)], count**2), count, count) * denominator
