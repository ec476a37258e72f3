"""Univariate polynomials: roots, factors, and their values at a matrix."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .._sage import Element, Field, Matrix
from .backends import backend
from .backends.finite import FiniteBackend
from .backends.pari_stack import run
from .kinds import is_finite, is_infinite_algebraic, is_simple_extension
from .matrices import combine, from_rows, identity, multiplier, sort_keys

_SMALL_DEGREE = 6


def polynomial_ring(field: Field) -> Field:
    return backend(field).polynomials()


def roots(f: Element) -> list[Element]:
    """The distinct roots of a nonzero polynomial in its base field."""
    if f.degree() <= 1:
        return [-f[0] / f[1]] if f.degree() else []
    chosen = backend(f.base_ring())
    if isinstance(chosen, FiniteBackend):
        return chosen.roots(f)
    return [-g[0] for g, _ in factor(f) if g.degree() == 1]


def characteristic_polynomial(A: Matrix) -> Element:
    """Sage's, which has been reported wrong at times: whatever rests on it must be checked."""
    return polynomial_ring(A.base_ring())(run(lambda: A.__copy__().charpoly()).list())


def polynomial_key(f: Element) -> tuple[Any, ...]:
    """Orders by degree, and linear polynomials by their root."""
    coefficients = [-c for c in reversed(f.list())]
    return f.degree(), sort_keys(from_rows(f.base_ring(), [coefficients], len(coefficients)))[0]


def factor(f: Element) -> list[tuple[Element, int]]:
    """The monic irreducible factors with their exponents, in the order of ``polynomial_key``."""
    if f.degree() <= 1:
        return [(f.monic(), 1)] if f.degree() else []
    # These two are imported late, since they build on this function.
    if is_infinite_algebraic(f.base_ring()):
        from .subfields import factor_by_descent as method
    elif is_simple_extension(f.base_ring()):
        from .norms import factor_by_norm as method
    else:
        method = backend(f.base_ring()).factor
    return sorted(method(f), key=lambda pair: polynomial_key(pair[0]))


def nonlinear_factors(f: Element) -> Iterator[Element]:
    """
    The irreducible factors of degree above 1 of a squarefree polynomial, as ``factor`` orders them.

    Over a finite field the small ones come first, by distinct degrees, before the rest is factored.
    """
    field, x = f.base_ring(), f.parent().gen()
    power = x
    for degree in range(1, _SMALL_DEGREE + 1) if is_finite(field) else ():
        if f.degree() < 2 * degree:
            break
        power = pow(power, field.cardinality(), f)
        part = f.gcd(power - x)
        f //= part
        if degree > 1:
            yield from (g for g, _ in factor(part))
    yield from (g for g, _ in factor(f) if g.degree() > 1)


def is_irreducible(f: Element) -> bool:
    return [e for _, e in factor(f)] == [1]


def is_separable(f: Element) -> bool:
    return bool(f.gcd(f.derivative()).degree() == 0)


def krylov(rows: Matrix, step: Callable[[Matrix], Matrix], length: int) -> list[Matrix]:
    """The first ``length`` of ``rows, step(rows), step(step(rows)), ...``."""
    sequence = [rows]
    while len(sequence) < length:
        sequence.append(step(sequence[-1]))
    return sequence


def evaluate(f: Element, A: Matrix, rows: Matrix | None = None) -> Matrix:
    """``rows * f(A)``, or ``f(A)`` itself, by Horner's rule."""
    rows = identity(A.base_ring(), A.nrows()) if rows is None else rows
    *lower, leading = f.list()
    step, total = multiplier(A), combine([rows], [leading])
    for c in reversed(lower):
        total = combine([step(total), rows], [1, c])
    return total
