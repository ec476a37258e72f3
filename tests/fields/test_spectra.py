from random import Random

import pytest
from support import GF, QQ, block_diagonal, companion_pair, diagonal, full_rank, matrix, over, x

from sage_mvd.fields.factoring import factor, roots
from sage_mvd.fields.minimal_polynomials import minimal_polynomial
from sage_mvd.fields.spectra import eigenbasis


@over("QQ", "GF(2)", "GF(9)", "GF(65521)", "cubic")
def test_eigenspaces_with_uneven_multiplicities(K):
    values = list(K)[:3] if K.is_finite() and K.cardinality() < 10 else [K(i) for i in range(6)]
    entries = [values[0]] * 7 + values + values[-1:]
    P = full_rank(K, len(entries), len(entries))
    A = ~P * diagonal(K, entries) * P
    for seed in range(5):
        basis, found = eigenbasis(A, Random(seed))
        assert sorted(found) == sorted(entries.count(t) for t in values)
        assert (D := basis * A * ~basis) == diagonal(K, D.diagonal())
    jordan = block_diagonal(K, [A, matrix(K, [[0, 1], [0, 0]])])
    assert all(eigenbasis(jordan, Random(seed)) is None for seed in range(5))


@pytest.mark.parametrize("extra", [3, 20])
def test_minimal_polynomial_over_the_rationals(extra):
    f = (x - 1) ** 3 * (x**2 + 1) ** 2
    g = x**extra - x - 1
    A = block_diagonal(QQ, [companion_pair(QQ, h)[1] for h in (f, (x - 1) ** 2, x**2 + 1, g)])
    P = full_rank(QQ, A.nrows(), A.nrows())
    assert minimal_polynomial(~P * A * P) == f * g


@pytest.mark.parametrize("p", [2**89 - 1, 2**127 - 1, 2**255 - 19, 2**70 + 25])
def test_roots_modulo_a_huge_prime(p):
    K = GF(p)
    z, planted = K["x"].gen(), [K(0), K(-1), *(K.random_element() for _ in range(18))]
    square_free = z**2 - next(c for c in map(K, range(2, 99)) if not c.is_square())
    f = 3 * square_free * (z - planted[2]) * z.parent().prod(z - t for t in planted)
    assert sorted(roots(f)) == sorted(planted) and roots(square_free) == []


@pytest.mark.parametrize(
    "K",
    [
        *(GF(q, "a") for q in (2, 3, 4, 9, 2**17, 3**11, 2**127 - 1, (2**61 - 1) ** 2)),
        GF(9, "x", modulus=x**2 + 1),
        GF(8, "I", impl="ntl"),
        GF(25, "y", impl="pari_ffelt"),
    ],
    ids=str,
)
def test_planted_factors_over_finite_fields(K):
    t, draws = K["t"].gen(), iter(K.random_element, None)
    if K.characteristic() == 2:
        rootless = t**2 + t + next(c for c in draws if sum(c**2**i for i in range(K.degree())))
    else:
        rootless = t**2 - next(c for c in draws if c ** (K.order() // 2) == -1)
    planted = {t: 1, t + K.gen(): 4, rootless: 2}
    found = factor(K.gen() * t * (t + K.gen()) ** 4 * rootless**2)
    assert dict(found) == planted and len(found) == 3
