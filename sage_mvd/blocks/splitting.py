"""
A tensor cut into indecomposable blocks.

An endomorphism whose minimal polynomial has coprime factors splits the tensor (Fitting). If none
does, the algebra of endomorphisms is local, and that is proved.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from random import Random
from typing import NamedTuple

from .. import linalg as la
from ..fields import factoring
from ..fields.commutative import commute
from ..fields.minimal_polynomials import minimal_polynomial
from ..fields.polynomials import evaluate, polynomial_ring
from ..runtime import kinds
from ..runtime.sage_names import QQ, Element, Matrix
from ..runtime.work import LimitReached, Work
from . import zero_divisors
from .homomorphisms import Homomorphism, HomSpace, combination, homomorphisms, random_member
from .lifting import lifted_spans, reducing_change, short_basis
from .locality import is_seen_local, trace_pairing
from .seeds import Slices, invertible_combination, operators

_EARLY_DRAWS = 3
_DRAWS_OVER_INFINITE_FIELDS = 8
_LIFTED_SIDE = 24
_SMALL_SIDE = 24
_SHORT = 20
_INHERITED = 3
_WORDS = 5


class Part(NamedTuple):
    """A summand: ``Y Z_k = slices[k] X`` for the slices ``Z_k`` of the whole."""

    Y: Matrix
    X: Matrix
    slices: Slices
    is_indecomposable: bool = False
    #: Random endomorphisms, cut from those of a larger part, which spare finding its own.
    known: Sequence[Homomorphism] = ()

    def within(self, whole: Part) -> Part:
        if whole.X is whole.Y and la.is_identity(whole.Y):
            return self
        Y, is_similarity = la.product(self.Y, whole.Y), self.X is self.Y and whole.X is whole.Y
        return self._replace(Y=Y, X=Y if is_similarity else la.product(self.X, whole.X))

    def released(self) -> Part:
        """In Sage's matrices again."""
        Y, *slices = map(la.release, (self.Y, *self.slices))
        return Part(
            Y, Y if self.X is self.Y else la.release(self.X), slices, self.is_indecomposable
        )


def restricted(slices: Slices, Y: Matrix, X: Matrix) -> Part:
    """The rows of ``X`` are a basis of the span of all the ``Y Z_k``."""
    pivots = la.pivots(X)
    blocks, minor = (
        [la.product(Y, la.take(Z, columns=pivots)) for Z in slices],
        la.take(X, columns=pivots),
    )
    return Part(
        Y,
        X,
        blocks if la.is_identity(minor) else list(map(la.multiplier(la.inverse(minor)), blocks)),
    )


def _component(A: Matrix, f: Element) -> Matrix:
    """An echelon basis of the rows that ``f(A)`` kills."""
    if A.base_ring() is not QQ or f.degree() == 1 or A.nrows() <= _LIFTED_SIDE:
        return la.row_basis(la.left_kernel(evaluate(f, A)))

    def modulo(image: Matrix, coefficients: Matrix) -> Matrix:
        return la.left_kernel(
            evaluate(polynomial_ring(image.base_ring())(coefficients.list()), image)
        )

    guesses = lifted_spans([A, la.from_rows(QQ, [f.list()], f.degree() + 1)], modulo)
    # An invariant space that is the kernel modulo a prime is the kernel, but for a prime at which
    # factors meet; the check of the whole decomposition would catch that.
    return next(
        V for V in guesses if la.product(restricted([A], V, V).slices[0], V) == la.product(V, A)
    )


def _parts(slices: Slices, h: Homomorphism, factors: Sequence[tuple[Element, int]]) -> list[Part]:
    parts = []
    for f, e in factors:
        Y = short_basis(_component(h.P, f**e))
        parts.append(restricted(slices, Y, Y if h.P == h.Q else short_basis(_component(h.Q, f**e))))
    return parts


def _split_by(slices: Slices, h: Homomorphism) -> list[Part] | None:
    factors = factoring.factor(minimal_polynomial(h.P))
    return _parts(slices, h, factors) if len(factors) > 1 else None


def _are_small(parts: Sequence[Part]) -> bool:
    """Whether it is quicker for them to find their own endomorphisms than to inherit some."""
    return all(la.is_compiled(part.Y) and part.Y.nrows() <= _SMALL_SIDE for part in parts)


def _inheriting(parts: list[Part], known: Sequence[Homomorphism]) -> list[Part]:
    """In bases adapted to the parts, the diagonal blocks of an endomorphism are theirs."""

    def corners(side: int) -> list[list[Matrix]]:
        bases = [(part.Y, part.X)[side] for part in parts]
        whole, spans = la.stack(bases), la.ranges([basis.nrows() for basis in bases])
        times_inverse = la.multiplier(la.inverse(whole))
        moved = [times_inverse(la.product(whole, h[side])) for h in known]
        return [[la.take(A, span, span) for A in moved] for span in spans]

    on_rows = corners(0)
    is_similarity = all(h.P == h.Q for h in known) and all(part.Y is part.X for part in parts)
    pairs = zip(parts, on_rows, on_rows if is_similarity else corners(1))
    return [
        part if _are_small([part]) else part._replace(known=list(map(Homomorphism, Ps, Qs)))
        for part, Ps, Qs in pairs
    ]


def _by_known(slices: Slices, known: Sequence[Homomorphism], rng: Random) -> list[Part] | None:
    for _ in range(_WORDS if known else 0):
        first, second, third = (random_member(known, rng) for _ in range(3))
        h = combination([Homomorphism(*map(la.product, first, second)), third], [1, 1])
        if parts := _split_by(slices, h):
            return parts if _are_small(parts) else _inheriting(parts, known)
    return None


def _whole(slices: Slices, is_indecomposable: bool) -> list[Part]:
    field, (m, n) = slices[0].base_ring(), slices[0].dimensions()
    Y = slices[0] if la.is_identity(slices[0]) else la.identity(field, m)
    return [Part(Y, Y if m == n else la.identity(field, n), slices, is_indecomposable)]


def _by_the_centre(slices: Slices, rng: Random) -> list[Part] | None:
    """An operator that commutes with the others is an endomorphism that costs nothing."""
    if (pivot := invertible_combination([slices], rng)) is None:
        return None
    (B,), field, n = pivot, slices[0].base_ring(), slices[0].nrows()
    moving = [A for A in operators(slices, B) if not A.is_scalar()]
    if not moving:
        units, rows = la.identity(field, n), (la.take(B, [i]) for i in range(n))
        j = la.pivots(la.take(B, [0]))[0]
        values = [la.from_rows(field, [[Z[0, j] / B[0, j]]], 1) for Z in slices]
        return [Part(la.take(units, [i]), row, values, True) for i, row in enumerate(rows)]
    draws = 0 if la.is_compiled(B) and n <= _SMALL_SIDE else _EARLY_DRAWS
    for A in chain(moving[:1], (la.random_combination(moving, rng, 5) for _ in range(draws))):
        if not all(commute(A, other) for other in moving if other is not A):
            continue
        factors = factoring.factor(minimal_polynomial(A))
        if len(factors) > 1 or factors[0][0].degree() * factors[0][1] == n:
            h = Homomorphism(A, A if la.is_identity(B) else la.solve_right(B, la.product(A, B)))
            parts = _parts(slices, h, factors) if len(factors) > 1 else _whole(slices, True)
            # Whatever commutes with a cyclic operator is a polynomial in it.
            return [
                part._replace(is_indecomposable=part.Y.nrows() == f.degree() * e)
                for part, (f, e) in zip(parts, factors)
            ]
    return None


def _shortened(basis: list[Homomorphism]) -> list[Homomorphism]:
    """Over ``QQ``, the lattice of nearly integral endomorphisms, reduced."""
    if basis[0].P.base_ring() is not QQ or all(h.P.height() < _SHORT for h in basis[-3:]):
        return basis
    change = reducing_change(la.flatten([h.P for h in basis]))
    return list(map(Homomorphism, *(la.combine_many(side, change) for side in zip(*basis))))


def _when_repeated(slices: Slices, basis: Sequence[Homomorphism], work: Work) -> list[Part]:
    """In characteristic 0, once random endomorphisms have neither split it nor shown it local."""
    field, on_rows = slices[0].base_ring(), [h.P for h in basis]
    radical = la.left_kernel(trace_pairing(on_rows, on_rows))

    def split_by_multiples(h: Homomorphism) -> list[Part] | None:
        # Short factors give short bases, which keep the later steps cheap.
        multiples = (Homomorphism(*map(la.product, h, other)) for other in basis)
        return next(filter(None, (_split_by(slices, g) for g in chain([h], multiples))), None)

    for rows in zero_divisors.by_linear_algebra(slices, basis, radical, work.rng):
        if parts := split_by_multiples(
            combination(basis, la.complement(radical, short_basis(rows)).row(0))
        ):
            return parts
    A, B = (random_member(basis, work.rng, 2**20).P for _ in "AB")
    is_commutative = la.is_zero(trace_pairing([la.product(A, B) - la.product(B, A)], on_rows))
    if len(basis) - radical.nrows() == 4 and not is_commutative and kinds.is_number_field(field):
        with suppress(LimitReached):
            # This factors integers, which has no bound.
            find = partial(zero_divisors.in_quaternions, on_rows, radical)
            if (nilpotent := work.attempt(find, field, 0, reliable=False)) is None:
                return _whole(slices, True)
            return split_by_multiples(combination(basis, nilpotent.list())) or _whole(slices, False)
    return _whole(slices, False)


def _over_finite_field(slices: Slices, rng: Random) -> list[Part]:
    """Random endomorphisms split it or show it local. A basis of them is needed only for proof."""
    space, draws, basis = HomSpace(slices, slices, rng), 0, list[Matrix]()
    while space.most > 1:
        h, draws = space.random_member(), draws + 1
        factors = factoring.factor(f := minimal_polynomial(h.P))
        if len(factors) > 1:
            parts = _parts(slices, h, factors)
            if f.degree() == space.most:
                # Every endomorphism is a polynomial in this one.
                return [part._replace(is_indecomposable=True) for part in parts]
            if _are_small(parts):
                return parts
            return _inheriting(parts, [space.random_member() for _ in range(_INHERITED)])
        if f.degree() == space.most:
            break
        if draws >= _EARLY_DRAWS:
            basis = basis or [g.P for g in space.basis()]
            if is_seen_local(basis, h.P, factors[0][0], rng):
                break
    return _whole(slices, True)


def examine(slices: Slices, work: Work, known: Sequence[Homomorphism] = ()) -> list[Part]:
    """Several summands, or the tensor itself. It has no zero rows or columns in any basis."""
    field, rng, (m, n) = slices[0].base_ring(), work.rng, slices[0].dimensions()
    if min(m, n) > 1 and (parts := _by_known(slices, known, rng)):
        return parts
    if m > n:
        return _transposed(examine(list(map(la.transpose, slices)), work))
    if m == 1:
        return _whole(slices, True)
    if parts := _by_the_centre(slices, rng):
        return parts
    if field.is_finite():
        return _over_finite_field(slices, rng)
    basis = homomorphisms(slices, slices, rng)
    if len(basis) <= 1:
        return _whole(slices, True)
    basis = _shortened(basis)
    # A short endomorphism is often singular.
    for h in basis[:_DRAWS_OVER_INFINITE_FIELDS]:
        if parts := _split_by(slices, h):
            return parts
    for draw in range(_DRAWS_OVER_INFINITE_FIELDS):
        h = random_member(basis, rng, 3 + 2 * draw)
        factors = factoring.factor(f := minimal_polynomial(h.P))
        if len(factors) > 1:
            return _parts(slices, h, factors)
        if f.degree() == len(basis) or is_seen_local([g.P for g in basis], h.P, factors[0][0], rng):
            return _whole(slices, True)
    return _whole(slices, False) if field.characteristic() else _when_repeated(slices, basis, work)


def _transposed(parts: Sequence[Part]) -> list[Part]:
    """From summands of the transpose, by the dual bases."""
    Y, X = (
        la.transpose(la.inverse(la.stack(side)))
        for side in ([p.X for p in parts], [p.Y for p in parts])
    )
    rows, columns = la.ranges([p.X.nrows() for p in parts]), la.ranges([p.Y.nrows() for p in parts])
    return [
        Part(la.take(Y, r), la.take(X, c), list(map(la.transpose, p.slices)), p.is_indecomposable)
        for p, r, c in zip(parts, rows, columns)
    ]


def concise_part(slices: Slices) -> tuple[Part, Matrix, Matrix]:
    """The summand that has no zero rows or columns, and bases of those rows and columns."""
    if la.is_identity(slices[0]):
        nothing = la.take(slices[0], [])
        return Part(slices[0], slices[0], slices), nothing, nothing
    idle_rows = la.common_kernel(map(la.transpose, slices))
    X = la.row_basis(la.right_kernel(la.common_kernel(slices)))
    return restricted(slices, la.completion(idle_rows), X), idle_rows, la.completion(X)


def summands(whole: Part, work: Work) -> Iterator[Part]:
    pending = [whole] if whole.Y.nrows() else []
    while pending:
        part = pending.pop()
        if part.is_indecomposable:
            yield part
        elif (held := la.for_many_steps(part.slices)) is not part.slices:
            (inner,) = _whole(held, False)
            yield from (piece.released().within(part) for piece in summands(inner, work))
        elif len(pieces := examine(part.slices, work, part.known)) == 1:
            yield pieces[0].within(part)
        else:
            pending += (piece.within(part) for piece in pieces)
