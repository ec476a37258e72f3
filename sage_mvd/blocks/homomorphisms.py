"""A basis of the homomorphisms between two tensors, by the route that suits their field."""

from __future__ import annotations

from random import Random

from .. import linalg as la
from ..runtime import kinds
from ..runtime.sage_names import Matrix
from .hom_space import Homomorphism, HomSpace, are_modules
from .lifting import (
    as_rational,
    at_a_place,
    from_rational,
    from_rational_rows,
    lifted_spans,
    with_multiples,
)
from .seeds import Slices

_SMALL_RATIONAL_SIDE = 3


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
    is_own, is_similarity = target is source, are_modules(source, target)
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
    if (ours := as_rational(source)) and (
        others := ours if target is source else as_rational(target)
    ):
        found = homomorphisms(ours, others, rng)
        return [Homomorphism(*(from_rational(field, A) for A in h)) for h in found]
    return _lifted_basis(source, target, rng)
