"""The primary rational canonical form of a matrix that acts on rows."""

from __future__ import annotations

from .._sage import Element, Matrix
from .elimination import complement, left_kernel
from .matrices import multiplier, product, stack, take, zeros
from .polynomials import evaluate, factor, krylov
from .spectra import minimal_polynomial


def primary_form(C: Matrix) -> tuple[Matrix, tuple[tuple[Element, int], ...]]:
    """Rows ``v, v C, v C^2, ...`` for each elementary divisor in turn, and the divisors."""
    nothing, step = zeros(C.base_ring(), 0, C.nrows()), multiplier(C)
    rows, divisors = [nothing], []
    minimal = minimal_polynomial(C)
    for f, most in factor(minimal):
        N = evaluate(f, C) if f != minimal else zeros(C.base_ring(), *C.dimensions())
        kernels = [nothing, *map(left_kernel, krylov(N, multiplier(N), most)), nothing]
        for e in range(1, most + 1):
            known = stack([kernels[e - 1], product(kernels[e + 1], N)])
            while (new := complement(known, kernels[e])).nrows():
                cycle = krylov(take(new, [0]), step, f.degree() * e)
                known = stack([known, *cycle[: f.degree()]])
                rows += cycle
                divisors.append((f, e))
    return stack(rows), tuple(divisors)
