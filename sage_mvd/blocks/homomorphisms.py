"""
All the pairs `(P, Q)` with `Z_k Q = P Z'_k`, for a source whose rows span the whole space.

Such a `Q` exists exactly when `P` respects the linear relations among the rows of the `Z_k`.
Random relations are imposed, and every pair is checked, so too few of them only cost time.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

import numpy as np

from .. import linalg as la
from ..runtime import kinds
from ..runtime.sage_names import Matrix
from .lifting import at_a_place, from_rational_rows, lifted_spans, with_multiples
from .links import linked_rows
from .seeds import Seed, Slices, by_spinning, invertible_combination, operators

_SMALL_RATIONAL_SIDE = 3
_SPARE_EQUATIONS = 8


class Homomorphism(NamedTuple):
    P: Matrix
    Q: Matrix

    def holds(self, source: Slices, target: Slices) -> bool:
        times_Q = la.multiplier(self.Q)
        return all(times_Q(Z) == la.product(self.P, W) for Z, W in zip(source, target))

    def is_invertible(self) -> bool:
        return all(A.nrows() == A.ncols() == la.rank(A) for A in self)


def combination(basis: Sequence[Homomorphism], coefficients: Sequence[Any]) -> Homomorphism:
    on_rows, on_columns = zip(*basis)
    P = la.combine(on_rows, coefficients)
    is_similarity = all(h.P is h.Q for h in basis)
    return Homomorphism(P, P if is_similarity else la.combine(on_columns, coefficients))


def random_member(basis: Sequence[Homomorphism], rng: Random, most: int = 9) -> Homomorphism:
    return combination(basis, la.random_elements(basis[0].P.base_ring(), len(basis), rng, most))


def _is_similarity(source: Slices, target: Slices) -> bool:
    """Whether ``P = Q`` for every homomorphism, since both first slices are the identity."""
    return la.is_identity(source[0]) and la.is_identity(target[0])


def _regrouped(A: Matrix, groups: int) -> Matrix:
    """The rows are in groups of one size: now the first of each comes first, and so on."""
    if la.is_empty(A) or groups in (1, A.nrows()):
        return A
    return la.take(A, np.arange(A.nrows()).reshape(groups, -1).T.ravel().tolist())


def _seeds(source: Slices, target: Slices, rng: Random) -> list[Seed]:
    """Their rows are a basis."""
    if (pivots := invertible_combination([source, target], rng)) is None:
        return list(linked_rows(source, target, rng))
    own = operators(source, pivots[0])
    return list(by_spinning(own, own if target is source else operators(target, pivots[1]), rng))


class HomSpace:
    """The unknowns are those of the seeds. Their solutions shrink as relations are imposed."""

    def __init__(self, source: Slices, target: Slices, rng: Random) -> None:
        self._source, self._target, self._rng = source, target, rng
        self._field, self._seeds = source[0].base_ring(), _seeds(source, target, rng)
        self._spun = la.stack([seed.rows for seed in self._seeds])
        self._rows = la.stack([la.product(self._spun, Z) for Z in source])
        self._spanning = la.coordinates(self._rows, la.identity(self._field, self._rows.ncols()))
        self._stacked = la.stack(target)
        self._tables = [
            la.reshape(images, rows.nrows(), unknowns * images.ncols())
            for rows, images, unknowns in self._seeds
        ]
        #: An upper bound on the dimension.
        self.most = sum(seed.unknowns for seed in self._seeds)
        self._solutions: Matrix | None = None
        while self._tighten() and self.most > (target is source):
            pass

    def _equations(self, count: int) -> Matrix:
        """A row for each unknown: what this many random relations come to among its images."""
        p, m, (a, b) = len(self._source), self._source[0].nrows(), self._target[0].dimensions()
        drawn = la.random_matrix(self._field, count, p * m, self._rng, 9)
        relations = la.difference(drawn, la.product(drawn, self._rows, self._spanning))
        weights, parts = la.reshape(relations, count * p, m), []
        spans = la.ranges([seed.rows.nrows() for seed in self._seeds])
        for (*_, unknowns), span, table in zip(self._seeds, spans, self._tables):
            sums = la.product(la.take(weights, columns=span), table)
            parts.append(_regrouped(la.reshape(sums, count * p * unknowns, a), count * p))
        total = sum(seed.unknowns for seed in self._seeds)
        images = la.reshape(la.stack(parts), total * count, p * a)
        return la.reshape(la.product(images, self._stacked), total, count * b)

    def _tighten(self) -> bool:
        """Impose more relations, and tell whether they were news."""
        before, width = self.most, max(1, self._target[0].ncols())
        equations = self._equations((before + _SPARE_EQUATIONS) // width + 1)
        if self._solutions is None:
            self._solutions = la.left_kernel(equations)
        elif not la.is_zero(errors := la.product(self._solutions, equations)):
            self._solutions = la.product(la.left_kernel(errors), self._solutions)
        self.most = self._solutions.nrows()
        return self.most < before

    @cached_property
    def _by_unknown(self) -> list[Matrix]:
        return [
            la.reshape(_regrouped(images, rows.nrows()), unknowns, rows.nrows() * images.ncols())
            for rows, images, unknowns in self._seeds
        ]

    @cached_property
    def _from_spun(self) -> Matrix:
        return la.inverse(self._spun)

    def _checked(self, solutions: Matrix) -> list[Homomorphism] | None:
        spans = la.ranges([seed.unknowns for seed in self._seeds])
        flat = la.augment(
            [
                la.product(la.take(solutions, columns=span), table)
                for span, table in zip(spans, self._by_unknown)
            ]
        )
        source, target, found = self._source, self._target, []
        is_similarity = _is_similarity(source, target)
        for i in range(flat.nrows()):
            images = la.reshape(la.take(flat, [i]), source[0].nrows(), target[0].nrows())
            P = Q = la.product(self._from_spun, images)
            if not is_similarity:
                Q = la.product(self._spanning, la.stack([la.product(images, Z) for Z in target]))
            found.append(Homomorphism(P, Q))
            if not found[-1].holds(source[is_similarity:], target[is_similarity:]):
                self._tighten()
                return None
        return found

    def random_member(self) -> Homomorphism:
        while True:
            weights = la.random_matrix(self._field, 1, self.most, self._rng, 9)
            if found := self._checked(la.product(weights, self._solutions)):
                return found[0]

    def basis(self) -> list[Homomorphism]:
        while (found := self._checked(self._solutions)) is None:
            pass
        return found


def _images_basis(
    count: int, is_own: bool, rng: Random, *images: Matrix
) -> list[Homomorphism] | None:
    """Modulo a prime, for the ``count`` slices of the source and then those of the target."""
    source = images[:count]
    if la.rank(la.stack(source)) < source[0].ncols():
        return None
    return homomorphisms(source, source if is_own else images[count:], rng)


def _lifted_basis(source: Slices, target: Slices, rng: Random) -> list[Homomorphism]:
    """
    No prime has fewer homomorphisms than the field, so as many checked ones are all of them.

    Over a number field they are the rational maps that also respect the slices times a generator.
    """
    field, (m, n), (a, b) = source[0].base_ring(), source[0].dimensions(), target[0].dimensions()
    is_own, is_similarity = target is source, _is_similarity(source, target)
    given = [*source] if is_own else [*source, *target]
    # One small prime settles the commonest case, in which there is nothing to lift.
    images = at_a_place(given)
    least = _images_basis(len(source), is_own, rng, *images)
    if least is not None and len(least) == is_own:
        return [Homomorphism(la.identity(field, m), la.identity(field, n))] * is_own
    rational = [A for Z in given for A in with_multiples(Z)]
    count, degree = len(source) * len(rational) // len(given), rational[0].nrows() // m

    def modulo(*images: Matrix) -> Matrix | None:
        if not (basis := _images_basis(count, is_own, rng, *images)):
            return None if basis is None else la.zeros(images[0].base_ring(), 0, 0)
        sides = list(zip(*basis))[: 2 - is_similarity]
        firsts = ([la.take(A, range(0, A.nrows(), degree)) for A in side] for side in sides)
        return la.augment(list(map(la.flatten, firsts)))

    def homomorphism(row: Matrix) -> Homomorphism:
        P = la.reshape(la.take(row, columns=range(m * a)), m, a)
        rest = la.take(row, columns=range(m * a, row.ncols()))
        return Homomorphism(P, P if is_similarity else la.reshape(rest, n, b))

    for rows in lifted_spans(rational, modulo):
        # Over the field, an echelon basis is every `degree`-th row of the rational one.
        rows = from_rational_rows(field, la.take(rows, range(0, rows.nrows(), degree)))
        basis = [homomorphism(la.take(rows, [i])) for i in range(rows.nrows())]
        if la.has_independent_rows(rows) and all(
            h.holds(source[is_similarity:], target[is_similarity:]) for h in basis
        ):
            break
    return basis


def homomorphisms(source: Slices, target: Slices, rng: Random) -> list[Homomorphism]:
    """A basis. Neither tensor has zero rows or columns."""
    field, own = source[0].base_ring(), la.for_many_steps(source)
    if own is not source and (theirs := la.for_many_steps(target)) is not target:
        found = HomSpace(own, own if target is source else theirs, rng).basis()
        return [Homomorphism(*map(la.release, h)) for h in found]
    if not kinds.is_number_field(field) or max(source[0].dimensions()) <= _SMALL_RATIONAL_SIDE:
        return HomSpace(source, target, rng).basis()
    return _lifted_basis(source, target, rng)
