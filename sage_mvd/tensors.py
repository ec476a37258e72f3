"""
A catalog of tensors, like Sage's ``graphs``.

EXAMPLES::

    sage: from sage_mvd import tensors
    sage: tensors.matrix_multiplication(QQ, 2, 2, 2)
    Tensor pencil of size 4 x 4 x 4 over Rational Field
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from . import _fields, _input
from . import linalg as la
from ._sage import QQ, Field, Matrix
from ._work import random_source
from .decomposition import MatrixVectorDecomposition
from .linalg import kinds
from .tensor import TensorPencil

__all__ = [
    "class_algebra",
    "cubic_form",
    "distance_matrices",
    "matrix_multiplication",
    "planted",
    "random",
    "structure_tensor",
    "w_state",
]

_SMALL = 19


def _dimensions(dimensions: Sequence[int]) -> tuple[int, int, int]:
    if len(dimensions) != 3:
        raise ValueError(f"dimensions must be (m, n, p), not {dimensions!r}")
    m, n, p = dimensions
    return _input.count(m, "m"), _input.count(n, "n"), _input.count(p, "p", 1)


def _random_rows(field: Field, nrows: int, ncols: int, rng: Random, most: int = _SMALL) -> Matrix:
    """Uniform over a finite field, Gaussian in floating point, and otherwise small."""
    if kinds.is_floating(field):
        parts = 2 if kinds.is_complex_floating(field) else 1
        rows = [
            [field(*(rng.gauss(0, 1) for _ in range(parts))) for _ in range(ncols)]
            for _ in range(nrows)
        ]
        return la.from_rows(field, rows, ncols)
    A = la.random_matrix(field, nrows, ncols, rng, most)
    if field.is_exact() and not field.characteristic() and not kinds.is_infinite_algebraic(field):
        for generator in field.gens() if field is not QQ else ():
            A = la.combine([A, la.random_matrix(field, nrows, ncols, rng, 7)], [1, generator])
    return A


def _independent_rows(field: Field, nrows: int, ncols: int, rng: Random) -> Matrix:
    while not la.has_independent_rows(A := _random_rows(field, nrows, ncols, rng)):
        pass
    return A


def _directions(field: Field, count: int, length: int, rng: Random) -> Matrix:
    q = la.size(field)
    available = 1 if length == 1 else q if q == float("inf") else (q**length - 1) // (q - 1)
    if count > available:
        raise ValueError(
            f"{count} terms need {count} directions, and vectors of length {length} over {field} "
            f"have only {available}; use more slices or fewer terms"
        )
    found = la.zeros(field, 0, length)
    while found.nrows() < count:
        drawn = _random_rows(field, count, length, rng, _SMALL + 2 * (count // length))
        nonzero = la.take(drawn, [i for i, row in enumerate(drawn.rows()) if row])
        found = la.stack([found, nonzero])
        found = la.take(
            found, sorted(group[0] for group in la.equal_rows(la.unit_rows(found)))[:count]
        )
    return found


def planted(
    field: Any, dimensions: Sequence[int], ranks: Sequence[int], *, seed: Any = None
) -> tuple[TensorPencil, MatrixVectorDecomposition]:
    """
    Return a random tensor that meets the direct sum condition, and its decomposition.

    INPUT:

    - ``field`` -- the field; if it is infinite and exact, the entries of the factors are small
    - ``dimensions`` -- ``(m, n, p)``
    - ``ranks`` -- the ranks of the terms, which add to at most ``min(m, n)``
    - ``seed`` -- an integer; with ``None``, Sage's random state decides

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: T, D = tensors.planted(GF(2), (7, 6, 3), [1, 2, 2])
        sage: T.decompose() == D
        True
    """
    field, (m, n, p), rng = _fields.field_of(field), _dimensions(dimensions), random_source(seed)
    sizes = tuple(_input.count(rank, "a rank", 1) for rank in ranks)
    if sum(sizes) > min(m, n):
        raise ValueError(
            f"the ranks add to {sum(sizes)}, above min(m, n) = {min(m, n)}; "
            "tensors.random gives tensors of higher rank"
        )
    vectors = _directions(field, len(sizes), p, rng)
    left, right = (_independent_rows(field, sum(sizes), side, rng) for side in (m, n))
    terms = la.Terms(left, right, vectors, sizes)
    return TensorPencil._of(terms.slices()), MatrixVectorDecomposition._of(terms.normalized())


def random(
    field: Any, dimensions: Sequence[int], rank: int | None = None, *, seed: Any = None
) -> TensorPencil:
    """
    Return a sum of ``rank`` random terms of rank one, or with no ``rank`` a random tensor.

    The other arguments are those of :func:`planted`.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: tensors.random(GF(65521), (6, 6, 4), 8, seed=0).rank()
        8
    """
    field, (m, n, p), rng = _fields.field_of(field), _dimensions(dimensions), random_source(seed)
    if rank is None:
        return TensorPencil._of(_random_rows(field, m, n, rng) for _ in range(p))
    factors = [_random_rows(field, _input.count(rank, "rank"), side, rng) for side in (m, n, p)]
    return TensorPencil._of(la.Terms.of_rank_one(factors).slices())


def matrix_multiplication(field: Any, a: int, b: int, c: int) -> TensorPencil:
    """
    Return the tensor of the product of an ``a x b`` by a ``b x c`` matrix.

    The three modes are the entries of the two factors and of the product, row by row.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: tensors.matrix_multiplication(QQ, 1, 2, 3).dimensions()
        (2, 6, 3)
    """
    a, b, c = (_input.count(side, "a side", 1) for side in (a, b, c))
    slices = [la.zeros(_fields.field_of(field), a * b, b * c) for _ in range(a * c)]
    for index, Z in enumerate(slices):
        i, k = divmod(index, c)
        for j in range(b):
            Z[i * b + j, j * c + k] = 1
    return TensorPencil._of(slices)


def w_state(field: Any = QQ) -> TensorPencil:
    """
    Return the W tensor: of rank 3, though a limit of tensors of rank 2.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: tensors.w_state().rank()
        3
    """
    return TensorPencil([[[0, 1], [1, 0]], [[1, 0], [0, 0]]], field)


def _basis_and_coordinates(algebra: Any) -> tuple[Any, list[Any], Any]:
    if hasattr(algebra, "is_monic") and algebra.degree() > 0:
        ring = la.polynomial_ring(_fields.field_of(algebra.base_ring()))
        algebra = ring.quotient(ring(algebra.list()).monic())
    if isinstance(algebra, Field):
        if (
            kinds.is_finite(algebra)
            or kinds.is_number_field(algebra)
            or hasattr(algebra, "modulus")
        ):
            d = algebra.relative_degree() if kinds.is_number_field(algebra) else algebra.degree()
            powers = [algebra.gen() ** i for i in range(d)]
            if kinds.is_finite(algebra):
                return algebra.prime_subfield(), powers, lambda e: e.polynomial().padded_list(d)
            return algebra.base_ring(), powers, lambda e: e.list()
        if hasattr(algebra, "basis") and len(basis := list(algebra.basis())):
            for name in ("coefficient_tuple", "vector", "to_vector", "list"):
                if hasattr(basis[0], name):
                    return algebra.base_ring(), basis, lambda e, name=name: getattr(e, name)()
    raise TypeError(
        "expected a polynomial of positive degree, a finite field, a number field or a "
        f"finite-dimensional algebra with a basis, not {algebra!r:.60}"
    )


def structure_tensor(algebra: Any) -> TensorPencil:
    """
    Return the tensor whose entry ``[i, j, k]`` is the coefficient of `e_k` in `e_i e_j`.

    INPUT:

    - ``algebra`` -- a finite-dimensional algebra with a basis; a finite field or a number field,
      over its base; or a polynomial `f`, for `K[x]/(f)`

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: tensors.structure_tensor(QuadraticField(-1)).slices()
        (
        [ 1  0]  [0 1]
        [ 0 -1], [1 0]
        )
        sage: tensors.structure_tensor(GF(8)).rank()
        6
    """
    field, basis, coordinates = _basis_and_coordinates(algebra)
    return TensorPencil.from_array(
        [[list(coordinates(a * b)) for b in basis] for a in basis], field
    )


def class_algebra(group: Any, field: Any = QQ) -> TensorPencil:
    """
    Return the tensor whose slice ``k`` is multiplication by the sum of conjugacy class ``k``.

    Its vectors `w_l` are the central characters of the finite group. The classes are in the order
    of ``group.conjugacy_classes()``.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: T = tensors.class_algebra(SymmetricGroup(3))  # optional - full_sage
        sage: T.decompose().vectors()  # optional - full_sage
        [(1, -3, 2), (1, 0, -1), (1, 3, 2)]
    """
    classes = [list(members) for members in group.conjugacy_classes()]
    class_of = {g: index for index, members in enumerate(classes) for g in members}
    slices = [[[0] * len(classes) for _ in classes] for _ in classes]
    for g, k in class_of.items():
        for i, members in enumerate(classes):
            slices[k][i][class_of[~g * members[0]]] += 1
    return TensorPencil(slices, field)


def cubic_form(f: Any) -> TensorPencil:
    r"""
    Return the symmetric tensor `T` with `f = \sum T_{ijk} x_i x_j x_k`.

    The characteristic must not be 2 or 3. If `f` is a sum of cubes of independent linear forms,
    those forms are the vectors of the decomposition.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: x, y = QQ["x, y"].gens()
        sage: tensors.cubic_form((x + 2*y)^3 + (x - y)^3).decompose().vectors()
        [(1, -1), (1, 2)]
    """
    if not hasattr(f, "is_homogeneous") or not f.is_homogeneous() or (f and f.degree() != 3):
        raise ValueError(f"expected a homogeneous polynomial of degree 3, not {f!r:.60}")
    field, variables = _fields.field_of(f.base_ring()), f.parent().gens()
    if not field(6):
        raise ValueError(
            f"a cubic form has no symmetric tensor in characteristic {field.characteristic()}"
        )
    return TensorPencil(
        [
            [[field(f.derivative(x, y, z)) / 6 for y in variables] for x in variables]
            for z in variables
        ],
        field,
    )


def distance_matrices(graph: Any, field: Any = QQ) -> TensorPencil:
    """
    Return the tensor whose slice ``k`` marks the pairs of vertices at distance ``k``.

    ``graph`` is a connected Sage graph, or its adjacency matrix. If it is distance-regular, the
    vectors of the decomposition are the rows of its eigenmatrix, and the ranks their
    multiplicities.

    EXAMPLES::

        sage: from sage_mvd import tensors
        sage: hexagon = matrix.circulant([0, 1, 0, 0, 0, 1])
        sage: tensors.distance_matrices(hexagon).decompose().vectors()
        [(1, -2, 2, -1), (1, 2, 2, 1), (1, -1, -1, 1), (1, 1, -1, -1)]
    """
    given = graph.adjacency_matrix() if hasattr(graph, "adjacency_matrix") else graph
    (adjacency,) = _input.matrices([given], ["the adjacency matrix"])
    if not adjacency.is_square():
        raise ValueError("the adjacency matrix must be square")
    edges = np.array([bool(e) for e in adjacency.list()], dtype=float).reshape(
        adjacency.dimensions()
    )
    layers = [np.identity(len(edges), dtype=bool)]
    reached = layers[0]
    while not reached.all():
        layers.append((layers[-1] @ edges > 0) & ~reached)
        if not layers[-1].any():
            raise ValueError("the graph is not connected; take one component")
        reached = reached | layers[-1]
    return TensorPencil(layers, field)
