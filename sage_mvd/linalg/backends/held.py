"""
Matrices held as NumPy arrays, over finite fields for which Sage's are lists of elements.

Converting such a matrix costs as much as multiplying it. So a long computation converts once, to
matrices over a :class:`Held` field, with which ``linalg`` works as with any others.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ...runtime.sage_names import Element, Field, Matrix
from .finite import FiniteBackend

_GROUP_ENTRIES = 2**16


class Held:
    """A Sage field, marked to say that its matrices are held as arrays."""

    def __init__(self, field: Field, kind: Callable[[Held], Any]) -> None:
        self.field = field
        self.backend = kind(self)

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, value := getattr(self.field, name))
        return value

    def __call__(self, value: Any) -> Element:
        return self.field(value)


class HeldMatrix:
    """The few methods of Sage's matrices that ``linalg`` and the engine call."""

    def __init__(self, held: Held, codes: np.ndarray) -> None:
        self.held, self.codes = held, codes

    def base_ring(self) -> Held:
        return self.held

    def dimensions(self) -> tuple[int, ...]:
        return self.codes.shape

    def nrows(self) -> int:
        return int(self.codes.shape[0])

    def ncols(self) -> int:
        return int(self.codes.shape[1])

    def is_scalar(self) -> bool:
        return np.array_equal(self.codes, np.diag(np.repeat(self.codes[0, :1], len(self.codes))))

    def __getitem__(self, place: tuple[int, int]) -> Element:
        return self.held.backend.decode(int(self.codes[place]))

    def __setitem__(self, place: tuple[int, int], value: Any) -> None:
        self.codes[place] = self.held.backend.encode(self.held(value))

    def __bool__(self) -> bool:
        return bool(self.codes.any())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HeldMatrix) and np.array_equal(self.codes, other.codes)

    def __add__(self, other: HeldMatrix) -> HeldMatrix:
        return HeldMatrix(self.held, self.held.backend.add(self.codes, other.codes))

    def __neg__(self) -> HeldMatrix:
        minus_one = self.held.backend.coded([self.held(-1)])
        return HeldMatrix(self.held, self.held.backend.times(self.codes, minus_one))

    def __sub__(self, other: HeldMatrix) -> HeldMatrix:
        return self + -other


class HeldBackend(FiniteBackend):
    """An entry is held as its code, of ``backends.finite``. Subclasses do arithmetic on codes."""

    kind: Any = np.int64

    def __init__(self, held: Held) -> None:
        super().__init__(held.field)
        self.held, self.p = held, int(held.field.characteristic())

    def add(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def times(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def code_multiplier(self, B: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        raise NotImplementedError

    def to_cells(self, codes: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def from_cells(self, cells: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def coded(self, elements: Sequence[Element]) -> np.ndarray:
        if self.kind is object:
            return np.array(list(map(self.encode, elements)), dtype=object)
        return np.fromiter(map(self.encode, elements), np.int64, len(elements))

    def wrap(self, codes: np.ndarray) -> HeldMatrix:
        return HeldMatrix(self.held, codes)

    def hold(self, A: Matrix) -> HeldMatrix:
        return self.wrap(self.coded(A.list()).reshape(A.dimensions()))

    def release(self, A: HeldMatrix) -> Matrix:
        space = self.space(*A.codes.shape)
        return space.element_class(space, self.array(A).ravel().tolist())

    def new(self, nrows: int, ncols: int, entries: list[Any] | None = None) -> HeldMatrix:
        if entries is None:
            return self.wrap(np.zeros((nrows, ncols), dtype=self.kind))
        return self.wrap(self.coded([self.field(e) for e in entries]).reshape(nrows, ncols))

    def array(self, A: HeldMatrix) -> np.ndarray:
        return self.to_cells(A.codes)

    def from_array(self, cells: np.ndarray) -> HeldMatrix:
        return self.wrap(self.from_cells(cells))

    def reshape(self, A: HeldMatrix, nrows: int, ncols: int) -> HeldMatrix:
        return self.wrap(A.codes.reshape(nrows, ncols))

    def transpose(self, A: HeldMatrix) -> HeldMatrix:
        return self.wrap(A.codes.T)

    def take(
        self, A: HeldMatrix, rows: Sequence[int] | None, columns: Sequence[int] | None
    ) -> HeldMatrix:
        codes = A.codes if rows is None else A.codes.take(rows, axis=0)
        return self.wrap(codes if columns is None else codes.take(columns, axis=1))

    def stack(self, blocks: Sequence[HeldMatrix]) -> HeldMatrix:
        return self.wrap(np.vstack([A.codes for A in blocks]))

    def augment(self, blocks: Sequence[HeldMatrix]) -> HeldMatrix:
        return self.wrap(np.hstack([A.codes for A in blocks]))

    def scale_rows(self, A: HeldMatrix, cells: np.ndarray) -> HeldMatrix:
        return self.wrap(self.times(A.codes, self.from_cells(cells)[:, None]))

    def product(self, A: HeldMatrix, B: HeldMatrix) -> HeldMatrix:
        return self.multiplier(B)(A)

    def multiplier(self, B: HeldMatrix) -> Callable[[HeldMatrix], HeldMatrix]:
        multiply = self.code_multiplier(B.codes)
        return lambda A: self.wrap(multiply(A.codes))

    def combine(self, slices: Sequence[HeldMatrix], cells: np.ndarray) -> HeldMatrix:
        return self.combine_many(slices, cells[None])[0]

    def combine_many(self, slices: Sequence[HeldMatrix], rows: np.ndarray) -> list[HeldMatrix]:
        weights, (m, n) = self.from_cells(rows), slices[0].codes.shape
        if self.kind is object and len(rows) == 1:
            total: Any = sum(c * Z.codes for c, Z in zip(weights[0].tolist(), slices))
            return [self.wrap(total % self.p)]
        # A few rows at a time, which bounds the memory.
        step = max(1, _GROUP_ENTRIES // (n * len(slices)))
        bands = (
            np.array([Z.codes[i : i + step].ravel() for Z in slices]) for i in range(0, m, step)
        )
        totals = np.hstack([self.code_multiplier(band)(weights) for band in bands])
        return [self.wrap(total.reshape(m, n)) for total in totals]

    def expand(
        self, left: HeldMatrix, right: HeldMatrix, weights: np.ndarray
    ) -> Iterator[HeldMatrix]:
        multiply, U = self.code_multiplier(right.codes), np.ascontiguousarray(left.codes.T)
        return (self.wrap(multiply(self.times(U, w))) for w in self.from_cells(weights))
