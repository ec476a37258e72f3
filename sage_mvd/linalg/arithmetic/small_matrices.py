# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, binding=False
"""
Small matrices over a small finite field, in compiled loops.

On a side of ten, any operation on a Sage matrix spends far longer on setting up than on arithmetic.
Entries here are the integer codes of ``backends.finite``, and the tables come from Sage's field.
This file is used only if Cython has compiled it.
"""

from __future__ import annotations

from typing import Any

import cython

IS_COMPILED: bool = cython.compiled
#: Codes lie below this, so that a few products of two fit in 64 bits.
LARGEST_PRIME = 2**31


@cython.final
@cython.cclass
class Arithmetic:
    """
    Sums of products are kept in 64 bits, and reduced only when ``room`` of them are in.

    In a sum over an extension each digit of a code has bits of its own, so that none carries.
    """

    held = cython.declare(object, visibility="readonly")
    # The logarithm of 0 is so large that every sum with it finds a 0 among the powers.
    logs = cython.declare(cython.uint[::1])
    powers = cython.declare(cython.ulonglong[::1])
    p: cython.uint
    degree: cython.int
    width: cython.int
    room: cython.Py_ssize_t

    def __init__(self, held: Any, p: Any, degree: Any, logs: Any, powers: Any) -> None:
        self.held, self.p, self.degree = held, p, degree
        width: Any = 1 if p == 2 else 64 // degree
        spread = sum((powers // p**i % p).astype("Q") << width * i for i in range(degree))
        self.logs, self.powers, self.width = logs.astype("I"), spread, width
        largest = (p - 1) ** 2 if degree == 1 else p - 1
        self.room = 2**30 if p == 2 else min(2**30, (2**width - p) // largest)

    @cython.cfunc
    @cython.inline
    def matches(self, other: Arithmetic) -> cython.bint:
        """Not by identity: a field that has left the cache of back ends gets new tables."""
        return self.p == other.p and self.degree == other.degree

    @cython.cfunc
    @cython.inline
    def term(self, a: cython.uint, b: cython.uint) -> cython.ulonglong:
        """A product, in the form of a sum."""
        if self.degree == 1:
            return cython.cast(cython.ulonglong, a) * b
        return self.powers[self.logs[a] + self.logs[b]]

    @cython.cfunc
    @cython.inline
    def code(self, total: cython.ulonglong) -> cython.uint:
        if self.degree == 1:
            return total & 1 if self.p == 2 else total % self.p
        if self.p == 2:
            return total
        found: cython.uint = 0
        mask: cython.ulonglong = (cython.cast(cython.ulonglong, 1) << self.width) - 1
        i: cython.int
        for i in range(self.degree - 1, -1, -1):
            digit: cython.uint = total >> i * self.width & mask
            found = found * self.p + digit % self.p
        return found

    @cython.cfunc
    @cython.inline
    def negative(self, a: cython.uint) -> cython.uint:
        return self.p - a if a and self.degree == 1 else self.code(self.term(a, self.p - 1))

    @cython.cfunc
    def reciprocal(self, a: cython.uint) -> cython.uint:
        if self.degree > 1:
            return self.code(self.powers[self.logs.shape[0] - 1 - self.logs[a]])
        found: cython.uint = 1
        exponent: cython.uint = self.p - 2
        while exponent:
            if exponent & 1:
                found = self.code(self.term(found, a))
            a, exponent = self.code(self.term(a, a)), exponent >> 1
        return found


@cython.final
@cython.cclass
class RowSum:
    """A sum of multiples of rows."""

    field: Arithmetic
    memory: bytearray
    totals: cython.p_ulonglong
    n: cython.Py_ssize_t
    count: cython.Py_ssize_t

    def __init__(self, field: Arithmetic, n: cython.Py_ssize_t) -> None:
        self.field, self.n, self.memory = field, n, bytearray(8 * n)
        self.totals = cython.cast(cython.p_ulonglong, cython.cast(cython.p_char, self.memory))

    @cython.cfunc
    @cython.exceptval(check=False)
    def add(self, c: cython.uint, row: cython.p_uint, start: cython.Py_ssize_t) -> cython.void:
        """Add ``c`` times a row that is zero before ``start``."""
        field, totals, n = self.field, self.totals, self.n
        j: cython.Py_ssize_t
        if not c:
            return
        if self.count == field.room:
            for j in range(n):
                totals[j] = field.term(field.code(totals[j]), 1)
            self.count = 0
        self.count += 1
        if field.degree == 1:
            for j in range(start, n):
                totals[j] += cython.cast(cython.ulonglong, c) * row[j]
            return
        logs: cython.p_uint = cython.address(field.logs[0])
        multiples: cython.p_ulonglong = cython.address(field.powers[logs[c]])
        if field.p == 2:
            for j in range(start, n):
                totals[j] ^= multiples[logs[row[j]]]
        else:
            for j in range(start, n):
                totals[j] += multiples[logs[row[j]]]

    @cython.cfunc
    @cython.exceptval(-1)
    def move_to(self, row: cython.p_uint) -> cython.int:
        """Write the sum, and start a new one."""
        j: cython.Py_ssize_t
        for j in range(self.n):
            row[j] = self.field.code(self.totals[j]) if self.totals[j] else 0
            self.totals[j] = 0
        self.count = 0
        if self.n > 500:
            self.field.held.backend.heed_signals()
        return 0


@cython.final
@cython.cclass
class SmallMatrix:
    """It has those methods of Sage's matrices that ``linalg`` and ``blocks`` call."""

    field: Arithmetic
    # Four bytes a code, row by row.
    memory = cython.declare(bytearray, visibility="readonly")
    #: The Sage matrix that this is a copy of, if there is one.
    origin = cython.declare(object, visibility="public")
    codes: cython.p_uint
    m: cython.Py_ssize_t
    n: cython.Py_ssize_t

    def __init__(self, field: Arithmetic, m: cython.Py_ssize_t, n: cython.Py_ssize_t) -> None:
        self.field, self.m, self.n, self.memory = field, m, n, bytearray(4 * m * n)
        self.codes = cython.cast(cython.p_uint, cython.cast(cython.p_char, self.memory))

    @cython.cfunc
    @cython.inline
    def row(self, i: cython.Py_ssize_t) -> cython.p_uint:
        return self.codes + i * self.n

    @cython.cfunc
    @cython.inline
    def new(self, m: cython.Py_ssize_t, n: cython.Py_ssize_t) -> SmallMatrix:
        return SmallMatrix(self.field, m, n)

    def base_ring(self) -> Any:
        return self.field.held

    def nrows(self) -> int:
        return self.m

    def ncols(self) -> int:
        return self.n

    def dimensions(self) -> tuple[int, int]:
        return self.m, self.n

    def filled(self, codes: list[Any]) -> SmallMatrix:
        _require(len(codes) == self.m * self.n)
        i: cython.Py_ssize_t
        for i in range(self.m * self.n):
            self.codes[i] = codes[i]
        return self

    def listed(self) -> list[Any]:
        return [self.codes[i] for i in range(self.m * self.n)]

    def __getitem__(self, place: Any) -> Any:
        i, j = place
        return self.field.held.backend.element(self.row(_below(i, self.m))[_below(j, self.n)])

    def __setitem__(self, place: Any, value: Any) -> None:
        i, j = place
        self.row(_below(i, self.m))[_below(j, self.n)] = self.field.held.backend.code(value)
        self.origin = None

    def __bool__(self) -> bool:
        return self.memory.count(0) < len(self.memory)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SmallMatrix):
            return False
        B: SmallMatrix = other
        return self.m == B.m and self.n == B.n and self.memory == B.memory

    def __add__(self, other: SmallMatrix) -> SmallMatrix:
        return combination([self, other], [1, 1])

    def __sub__(self, other: SmallMatrix) -> SmallMatrix:
        return combination([self, other], [1, self.field.p - 1])

    def __neg__(self) -> SmallMatrix:
        return combination([self], [self.field.p - 1])

    def is_scalar(self) -> bool:
        i: cython.Py_ssize_t
        for i in range(self.m * self.n):
            if self.codes[i] != (0 if i % (self.n + 1) else self.codes[0]):
                return False
        return self.m == self.n

    def with_unit_diagonal(self) -> SmallMatrix:
        i: cython.Py_ssize_t
        for i in range(min(self.m, self.n)):
            self.row(i)[i] = 1
        return self

    def reshape(self, m: cython.Py_ssize_t, n: cython.Py_ssize_t) -> SmallMatrix:
        _require(m * n == self.m * self.n)
        result = self.new(m, n)
        _copy(result.codes, self.codes, m * n)
        return result

    def transpose(self) -> SmallMatrix:
        result = self.new(self.n, self.m)
        i: cython.Py_ssize_t
        j: cython.Py_ssize_t
        for i in range(self.m):
            for j in range(self.n):
                result.row(j)[i] = self.row(i)[j]
        return result

    def take(self, rows: Any, columns: Any) -> SmallMatrix:
        result = self
        i: cython.Py_ssize_t
        j: cython.Py_ssize_t
        if rows is not None:
            result = self.new(len(rows), self.n)
            for i in range(result.m):
                _copy(result.row(i), self.row(_below(rows[i], self.m)), self.n)
        if columns is not None:
            wide, result = result, self.new(result.m, len(columns))
            for j in range(result.n):
                column = _below(columns[j], self.n)
                for i in range(result.m):
                    result.row(i)[j] = wide.row(i)[column]
        return result

    def product(self, B: SmallMatrix) -> SmallMatrix:
        _require(self.n == B.m and self.field.matches(B.field))
        result, total = self.new(self.m, B.n), RowSum(self.field, B.n)
        i: cython.Py_ssize_t
        k: cython.Py_ssize_t
        for i in range(self.m):
            for k in range(self.n):
                total.add(self.row(i)[k], B.row(k), 0)
            total.move_to(result.row(i))
        return result

    def triangular(self) -> tuple[SmallMatrix, list[Any], list[Any]]:
        """Rows with the same span that lead with 1, their leading columns, and their sources."""
        field, total = self.field, RowSum(self.field, self.n)
        basis, leads = self.new(min(self.m, self.n), self.n), self.new(1, self.n)
        sources = []
        rank: cython.Py_ssize_t = 0
        i: cython.Py_ssize_t
        j: cython.Py_ssize_t
        k: cython.Py_ssize_t
        for i in range(self.m):
            if rank == basis.m:
                break
            total.add(1, self.row(i), 0)
            for k in range(rank):
                j = leads.codes[k]
                if total.totals[j]:
                    total.add(field.negative(field.code(total.totals[j])), basis.row(k), j)
            total.move_to(basis.row(rank))
            for j in range(self.n):
                if basis.row(rank)[j]:
                    total.add(field.reciprocal(basis.row(rank)[j]), basis.row(rank), j)
                    total.move_to(basis.row(rank))
                    leads.codes[rank], rank = j, rank + 1
                    sources.append(i)
                    break
        return basis, [leads.codes[k] for k in range(rank)], sources

    def echelon(self) -> tuple[SmallMatrix, tuple[Any, ...]]:
        basis, leads, _ = self.triangular()
        order, pivots = sorted(range(len(leads)), key=leads.__getitem__), sorted(leads)
        reduced: SmallMatrix = basis.take(order, None)
        places: SmallMatrix = self.new(1, reduced.m).filled(pivots)
        total = RowSum(self.field, self.n)
        i: cython.Py_ssize_t
        k: cython.Py_ssize_t
        for i in range(reduced.m - 2, -1, -1):
            total.add(1, reduced.row(i), 0)
            for k in range(i + 1, reduced.m):
                j = places.codes[k]
                total.add(self.field.negative(reduced.row(i)[j]), reduced.row(k), j)
            total.move_to(reduced.row(i))
        return reduced, tuple(pivots)


@cython.cfunc
def _require(fits: cython.bint) -> cython.void:
    if not fits:
        raise ValueError("the shapes or fields of the matrices do not fit")


@cython.cfunc
def _below(index: cython.Py_ssize_t, count: cython.Py_ssize_t) -> cython.Py_ssize_t:
    if not 0 <= index < count:
        raise IndexError("matrix index out of range")
    return index


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _copy(target: cython.p_uint, source: cython.p_uint, count: cython.Py_ssize_t) -> cython.void:
    i: cython.Py_ssize_t
    for i in range(count):
        target[i] = source[i]


@cython.ccall
def combination(matrices: Any, codes: Any) -> SmallMatrix:
    first: SmallMatrix = matrices[0]
    result, total = first.new(first.m, first.n), RowSum(first.field, first.m * first.n)
    A: SmallMatrix
    for A, c in zip(matrices, codes):
        _require(A.m == first.m and A.n == first.n and A.field.matches(first.field))
        total.add(c, A.codes, 0)
    total.move_to(result.codes)
    return result


def stack(blocks: Any) -> SmallMatrix:
    first: SmallMatrix = blocks[0]
    A: SmallMatrix
    top: cython.Py_ssize_t = 0
    result = first.new(sum([A.m for A in blocks]), first.n)
    for A in blocks:
        _require(A.n == first.n and A.field.matches(first.field))
        _copy(result.row(top), A.codes, A.m * A.n)
        top += A.m
    return result


def augment(blocks: Any) -> SmallMatrix:
    first: SmallMatrix = blocks[0]
    A: SmallMatrix
    i: cython.Py_ssize_t
    left: cython.Py_ssize_t = 0
    result = first.new(first.m, sum([A.n for A in blocks]))
    for A in blocks:
        _require(A.m == first.m and A.field.matches(first.field))
        for i in range(A.m):
            _copy(result.row(i) + left, A.row(i), A.n)
        left += A.n
    return result
