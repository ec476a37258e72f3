r"""
Terms over extensions, one for each Galois orbit, with all the arithmetic in the base field.

An orbit lives over `K[x]/(f)`. Its matrices are held as *planes*: row ``i`` has the coefficients
of `x^i` in all the entries.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import lcm
from random import Random
from typing import Any, NamedTuple

import numpy as np

from .. import linalg as la
from .._sage import Element, Matrix
from .._work import Work
from ..errors import ExtensionNeededError
from ..linalg import kinds
from . import exact

_MOST_DRAWS = 500


class Orbit(NamedTuple):
    modulus: Element
    left: Matrix
    right: Matrix
    vector: Matrix
    size: int

    def at(self, root: Element, embedding: la.Embedding) -> la.Terms:
        """The term of the orbit that belongs to one root of the modulus."""
        field = root.parent()
        powers = [field.one(), *(root**i for i in range(1, self.modulus.degree()))]

        known: dict[tuple[Any, ...], Element] = {}

        def entry(key: tuple[Any, ...], coefficients: Sequence[Element]) -> Element:
            if key not in known:
                # Zeros are skipped, so that QQbar knows a zero entry without a proof.
                terms = (embedding(c) * power for c, power in zip(coefficients, powers) if c)
                known[key] = sum(terms, field.zero())
            return known[key]

        def value(planes: Matrix, nrows: int) -> Matrix:
            columns = la.transpose(planes)
            entries = list(map(entry, la.sort_keys(columns), columns.rows()))
            return la.reshape(
                la.from_rows(field, [entries], len(entries)), nrows, len(entries) // nrows
            )

        parts = value(self.left, self.size), value(self.right, self.size), value(self.vector, 1)
        return la.Terms(*parts, (self.size,))

    def rows(self, planes: Matrix) -> Matrix:
        count = self.size * planes.nrows()
        return la.reshape(planes, count, planes.ncols() // self.size)

    def traces(self) -> Iterator[Matrix]:
        """The slices of the sum of the whole orbit."""
        f, field = self.modulus, self.modulus.base_ring()
        d, x = f.degree(), f.parent().gen()
        # The expansion of f'/f at infinity lists the traces of 1, x, x^2, ...
        sums = ((f.derivative() * x ** (3 * d)) // f).padded_list(3 * d)[::-1]
        hankel = la.from_rows(field, [sums[i : i + 2 * d - 1] for i in range(d)], 2 * d - 1)
        left = la.transpose(self.rows(self.left))
        for moments in la.array(la.product(la.transpose(self.vector), hankel)):
            form = la.from_array(field, moments[np.add.outer(range(d), range(d))])
            yield la.product(left, self.rows(la.product(form, self.right)))


def total(orbits: Sequence[Orbit]) -> list[Matrix]:
    return [la.combine(parts, [1] * len(parts)) for parts in zip(*(o.traces() for o in orbits))]


def are_independent(orbits: Sequence[Orbit]) -> bool:
    """The direct sum condition for all the conjugates, whose vectors span what the planes do."""
    return (
        all(la.is_separable(orbit.modulus) for orbit in orbits)
        and la.has_independent_rows(la.stack([orbit.rows(orbit.left) for orbit in orbits]))
        and la.has_independent_rows(la.stack([orbit.rows(orbit.right) for orbit in orbits]))
    )


def _algebra_elements(operators: Sequence[Matrix], rng: Random) -> Iterator[Matrix]:
    """The operators first, which give the smallest polynomials; then random members."""
    yield from operators
    member = operators[0]
    for draw in range(_MOST_DRAWS):
        A, B = la.random_combinations(operators, 2, rng)
        # Over a small field, no linear combination may generate the algebra.
        member = A if draw < 4 else la.product(member, A) + B
        yield member


def _fields(
    basis: Matrix, operators: Sequence[Matrix], rng: Random
) -> Iterator[tuple[Matrix, Matrix, Element, Matrix]]:
    """Invariant subspaces on which the operators are polynomials in one irreducible ``A``."""
    for A in _algebra_elements(operators, rng):
        factors = [f for f, _ in la.factor(la.minimal_polynomial(A))]
        if len(factors) > 1:
            for f in factors:
                part, pivots = la.echelon(la.left_kernel(la.evaluate(f, A)))
                restricted = [la.product(part, la.take(C, columns=pivots)) for C in operators]
                yield from _fields(la.product(part, basis), restricted, rng)
            return
        f = factors[0]
        if kinds.is_number_field(A.base_ring()):
            # PARI, under Sage's number fields, wants an integral generator.
            scale = lcm(*(int(c.denominator()) for c in f.list()))
            A, f = la.combine([A], [scale]), f(f.parent().gen() / scale).monic()
        if (coefficients := la.as_polynomials(operators, A, f)) is not None:
            yield basis, A, f, coefficients
            return
    raise ArithmeticError("no generator of the algebra was found; please report this")


def _power_basis(A: Matrix, degree: int) -> Matrix:
    """Rows ``v_j A^i``, ordered by ``i``, for a basis ``v_j`` over the field of ``A``."""
    powers = la.krylov(la.identity(A.base_ring(), A.nrows()), la.multiplier(A), degree)
    by_vector = la.reshape(la.augment(powers), A.nrows() * degree, A.nrows())
    chosen = [i // degree for i in la.pivot_rows(by_vector)[::degree]]
    return la.stack([la.take(power, chosen) for power in powers])


def _orbit(f: Element, coefficients: Matrix, left: Matrix, right: Matrix) -> Orbit:
    """On a power basis, the projector for a root is (its powers) times (their dual basis)."""
    ring, field, d = f.parent(), f.base_ring(), f.degree()
    size = left.nrows() // int(d)

    def planes(polynomials: Sequence[Element]) -> Matrix:
        return la.transpose(la.from_rows(field, [(g % f).padded_list(d) for g in polynomials], d))

    def inverse(g: Element) -> Element:
        divisor, multiple, _ = g.xgcd(f)
        return multiple / divisor[0]

    w = [ring(row.list()) for row in coefficients.rows()]
    leading = next(filter(None, w))
    unit, scale = inverse(leading), leading * inverse(f.derivative())
    dual = planes([ring(scale) * f.shift(-i - 1) for i in range(d)])
    return Orbit(
        f,
        la.reshape(left, d, size * left.ncols()),
        la.product(dual, la.reshape(right, d, size * right.ncols())),
        planes([ring(g * unit) for g in w]),
        size,
    )


def conjugate_orbits(slices: Sequence[Matrix]) -> list[Orbit]:
    """The checked orbits of a tensor that meets the condition over an extension."""
    frame = la.Frame.of(slices)
    operators = [frame.operator(Z) for Z in slices]
    identity = la.identity(slices[0].base_ring(), frame.rank)
    # A fixed seed, so that the fields do not vary between calls.
    parts = list(_fields(identity, operators, Random(0)))
    P = la.stack([la.product(_power_basis(A, f.degree()), basis) for basis, A, f, _ in parts])
    columns = la.take(frame.matrix, columns=frame.columns)
    left = la.transpose(la.product(columns, frame.inverse, la.inverse(P)))
    right = la.product(P, la.take(frame.matrix, frame.rows))
    orbits = [
        _orbit(f, coefficients, la.take(left, span), la.take(right, span))
        for (_, _, f, coefficients), span in zip(
            parts, la.ranges([part[0].nrows() for part in parts])
        )
    ]
    if total(orbits) != list(slices) or not are_independent(orbits):
        raise ArithmeticError("the orbits do not sum to the tensor; please report this")
    return sorted(orbits, key=lambda orbit: (orbit.modulus.degree(), orbit.size))


def rational_orbits(terms: la.Terms) -> list[Orbit]:
    x, canonical = la.polynomial_ring(terms.field).gen(), terms.canonical()
    blocks = map(canonical.block, range(len(terms.sizes)))
    return [
        Orbit(x, la.flatten([left]), la.flatten([right]), la.take(terms.vectors, [i]), left.nrows())
        for i, (left, right) in enumerate(blocks)
    ]


def decompose(slices: Sequence[Matrix], work: Work, algorithm: str | None = None) -> list[Orbit]:
    """The orbits, or ``HypothesisError`` if the condition fails over every extension."""
    try:
        return rational_orbits(exact.decompose(slices, work, algorithm))
    except ExtensionNeededError:
        return conjugate_orbits(slices)
