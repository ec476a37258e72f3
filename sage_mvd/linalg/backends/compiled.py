"""Finite fields up to ``2^16`` and primes below ``2^31``, for very many small operations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from random import Random
from typing import Any

import numpy as np

from ...runtime.sage_names import Element, Field, Matrix, PolynomialRing
from ..arithmetic import limbs, small_matrices
from ..arithmetic.small_matrices import Arithmetic, SmallMatrix
from .finite import FiniteBackend
from .generic import Backend, object_array
from .held import Held
from .held_fields import HeldExtensionBackend
from .word_prime import WordPrimeBackend

# From these numbers of multiply-adds on, BLAS and LinBox repay the cost of calling them.
_LARGE_PRODUCT = 40**3
_LARGE_ECHELON = 150**3
_LARGEST_DEGREE_FOR_BLAS = 4
_THIN = 4
_FEW_ENTRIES = 16


def _codes(A: SmallMatrix) -> np.ndarray:
    """A view."""
    return np.frombuffer(A.memory, np.uint32).reshape(A.dimensions())


class CompiledBackend(FiniteBackend):
    """A matrix is a ``SmallMatrix``, and a cell is a Sage element."""

    def __init__(self, held: Held, plain: Backend, prime: Backend) -> None:
        super().__init__(held.field)
        self.held, self._plain, self._degree = held, plain, int(held.degree())
        self._p, self._order = int(held.characteristic()), int(held.cardinality())
        self._is_word_prime = isinstance(plain, WordPrimeBackend)
        self._has_integer_cells = self._is_word_prime or self._order == 2
        self.element: Callable[[int], Element] = self.decode
        self._by_blas: Callable[[np.ndarray], Any] = partial(limbs.multiplier, p=self._p)
        tables = np.zeros(1, dtype=int), np.zeros(1, dtype=int)
        if self._degree > 1:
            arrays = HeldExtensionBackend(held, prime)
            self._by_blas, tables = arrays.code_multiplier, (arrays.logs, arrays.powers)
            self.element = arrays.elements.tolist().__getitem__
        self._arithmetic = Arithmetic(held, self._p, self._degree, *tables)

    def code(self, value: Any) -> int:
        return value % self._p if type(value) is int else self.encode(self.field(value))

    def heed_signals(self) -> None:
        """Long compiled loops call this: Python acts on Ctrl-C only while it runs its own code."""

    def polynomials(self) -> Field:
        # Over an extension, Sage's default spends longer on converting than on arithmetic.
        if self._polynomials is None and self._degree > 1:
            self._polynomials = PolynomialRing(self.field, "x", implementation="generic")
        return super().polynomials()

    def _wrap(self, codes: np.ndarray) -> SmallMatrix:
        A = SmallMatrix(self._arithmetic, *codes.shape)
        _codes(A)[:] = codes
        return A

    def hold(self, A: Matrix) -> SmallMatrix:
        if self._has_integer_cells and A.nrows() * A.ncols() > _FEW_ENTRIES:
            held = self._wrap(self._plain.array(A))
        else:
            held = self.new(*A.dimensions()).filled(list(map(self.encode, A.list())))
        held.origin = A
        return held

    def release(self, A: SmallMatrix) -> Matrix:
        if A.origin is not None:
            return A.origin
        if self._has_integer_cells and A.nrows() * A.ncols() > _FEW_ENTRIES:
            return self._plain.from_array(_codes(A))
        return self._plain.new(*A.dimensions(), list(map(self.element, A.listed())) or None)

    def new(self, nrows: int, ncols: int, entries: list[Any] | None = None) -> SmallMatrix:
        A = SmallMatrix(self._arithmetic, nrows, ncols)
        return A if entries is None else A.filled(list(map(self.code, entries)))

    def random_matrix(self, nrows: int, ncols: int, rng: Random) -> SmallMatrix:
        return self.new(nrows, ncols).filled(rng.choices(range(self._order), k=nrows * ncols))

    def array(self, A: SmallMatrix) -> np.ndarray:
        return object_array(list(map(self.element, A.listed()))).reshape(A.dimensions())

    def identity(self, size: int) -> SmallMatrix:
        return SmallMatrix(self._arithmetic, size, size).with_unit_diagonal()

    def reshape(self, A: SmallMatrix, nrows: int, ncols: int) -> SmallMatrix:
        return A.reshape(nrows, ncols)

    def take(
        self, A: SmallMatrix, rows: Sequence[int] | None, columns: Sequence[int] | None
    ) -> SmallMatrix:
        return A.take(rows, columns)

    def stack(self, blocks: Sequence[SmallMatrix]) -> SmallMatrix:
        return small_matrices.stack(blocks)

    def augment(self, blocks: Sequence[SmallMatrix]) -> SmallMatrix:
        return small_matrices.augment(blocks)

    def flatten(self, slices: Sequence[SmallMatrix]) -> SmallMatrix:
        m, n = slices[0].dimensions()
        return small_matrices.stack(slices).reshape(len(slices), m * n)

    def _is_for_blas(self, m: int, k: int, n: int) -> bool:
        return (
            m * k * n > _LARGE_PRODUCT * self._degree**2
            and self._degree <= _LARGEST_DEGREE_FOR_BLAS
            and min(k, n) >= _THIN * self._degree
        )

    def product(self, A: SmallMatrix, B: SmallMatrix) -> SmallMatrix:
        if (m := A.nrows()) > _THIN * self._degree and self._is_for_blas(m, *B.dimensions()):
            return self._wrap(self._by_blas(_codes(B))(_codes(A)))
        return A.product(B)

    def multiplier(self, B: SmallMatrix) -> Callable[[SmallMatrix], SmallMatrix]:
        k, n = B.dimensions()
        if not self._is_for_blas(k, k, n):
            return lambda A: A.product(B)
        multiply = cache(lambda: self._by_blas(_codes(B)))
        return lambda A: (
            self._wrap(multiply()(_codes(A)))
            if self._is_for_blas(A.nrows(), k, n)
            else A.product(B)
        )

    def combination(
        self, slices: Sequence[SmallMatrix], coefficients: Sequence[Any]
    ) -> SmallMatrix:
        return small_matrices.combination(slices, map(self.code, coefficients))

    def combine(self, slices: Sequence[SmallMatrix], cells: np.ndarray) -> SmallMatrix:
        return self.combination(slices, cells.tolist())

    def _is_large(self, A: SmallMatrix) -> bool:
        m, n = A.dimensions()
        return self._is_word_prime and m * n * min(m, n) > _LARGE_ECHELON

    def echelon(self, A: SmallMatrix) -> tuple[SmallMatrix, tuple[int, ...]]:
        if not self._is_large(A):
            return A.echelon()
        reduced, pivots = self._plain.echelon(self.release(A))
        return self.hold(reduced), pivots

    def pivots(self, A: SmallMatrix) -> tuple[int, ...]:
        if self._is_large(A):
            return self._plain.pivots(self.release(A))
        return tuple(sorted(A.triangular()[1]))

    def pivot_rows(self, A: SmallMatrix) -> tuple[int, ...]:
        return self.pivots(A.transpose()) if self._is_large(A) else tuple(A.triangular()[2])
