"""What users pass, as dense matrices over one field. The caller's objects are never changed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _fields, _symbolic
from . import linalg as la
from ._sage import CDF, RDF, Element, Field, Matrix, Vector
from .linalg import kinds


class _Table(NamedTuple):
    """A matrix whose entries are not in one ring yet."""

    shape: tuple[int, int]
    entries: list[Element]


def is_sequence(thing: Any) -> bool:
    if isinstance(thing, (str, bytes, Mapping, set, frozenset)):
        return False
    if isinstance(thing, np.ndarray):
        return thing.ndim > 0
    return isinstance(thing, Vector) or (
        isinstance(thing, Iterable) and not isinstance(thing, Element)
    )


def _from_array(array: np.ndarray, name: str) -> Matrix | _Table:
    if array.ndim != 2:
        raise ValueError(f"{name} must be a matrix, not an array of shape {array.shape}")
    if np.ma.is_masked(array):
        raise ValueError(f"{name} has masked entries; fill them in first")
    array = np.asarray(array)
    if array.dtype.kind in "fc" and np.finfo(array.dtype).bits <= 64:
        return la.from_array(RDF if array.dtype.kind == "f" else CDF, array)
    entries = array.ravel().tolist() if array.dtype.kind in "iub" else array.ravel()
    return _Table((array.shape[0], array.shape[1]), [_fields.scalar(e, name) for e in entries])


def _read(item: Any, name: str) -> Matrix | _Table:
    if isinstance(item, Matrix):
        return item
    if isinstance(item, np.ndarray) or hasattr(item, "toarray"):
        return _from_array(item if isinstance(item, np.ndarray) else item.toarray(), name)
    rows: list[Any] = list(item) if is_sequence(item) else [None]
    if not all(map(is_sequence, rows)):
        raise TypeError(
            f"{name} must be a Sage matrix, a list of rows or a 2-D array, not {item!r:.60}"
        )
    rows = [list(row) for row in rows]
    for i, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(
                f"{name} is ragged: row {i} has {len(row)} entries and row 0 has {len(rows[0])}"
            )
    shape = len(rows), len(rows[0]) if rows else 0
    return _Table(shape, [_fields.scalar(e, name) for row in rows for e in row])


def _rings(item: Matrix | _Table) -> list[Field]:
    if isinstance(item, _Table):
        return list({id(ring): ring for ring in (e.parent() for e in item.entries)}.values())
    return [item.base_ring()]


def _as_table(item: Matrix | _Table) -> _Table:
    return item if isinstance(item, _Table) else _Table(item.dimensions(), item.list())


def _filled(field: Field, shape: tuple[int, int], entries: Sequence[Element]) -> Matrix:
    m, n = shape
    return la.from_rows(field, [entries[i * n : (i + 1) * n] for i in range(m)], n)


def _convert(item: Matrix | _Table, field: Field, name: str, chosen: bool) -> Matrix:
    rings = _rings(item)
    if not isinstance(item, _Table) and rings[0] is field:
        # Sage's sparse elimination can be wrong (Sage issue 42411).
        return item.dense_matrix() if item.is_sparse() else item
    maps = {id(ring): _fields.converter(ring, field) for ring in rings}
    shape, entries = _as_table(item)
    if kinds.is_floating(field) and not chosen:
        _fields.report_rounding(entries, field, name)
    converted = []
    for index, e in enumerate(entries):
        try:
            converted.append(maps[id(e.parent())](e))
        except (TypeError, ValueError, ArithmeticError) as error:
            raise ValueError(
                f"entry {divmod(index, shape[1])} of {name}, {e!s:.40}, does not lie in {field}"
            ) from error
    return _filled(field, shape, converted)


def _require_finite(A: Matrix, name: str) -> None:
    cells = la.array(A)
    if cells.dtype == object:
        finite = [not (abs(e).is_NaN() or abs(e).is_infinity()) for e in cells.ravel()]
    else:
        finite = np.isfinite(cells).ravel()
    if not np.all(finite):
        i, j = divmod(int(np.argmin(finite)), A.ncols())
        raise ValueError(f"entry ({i}, {j}) of {name} is {A[i, j]}; every entry must be finite")


def _from_symbolic(items: Sequence[Matrix | _Table], ring: Field) -> list[Matrix]:
    tables = [_as_table(item) for item in items]
    field, entries = _symbolic.exact_entries([ring(e) for table in tables for e in table.entries])
    spans = la.ranges([len(table.entries) for table in tables])
    return [_filled(field, t.shape, entries[s.start : s.stop]) for t, s in zip(tables, spans)]


def matrices(items: Sequence[Any], names: Sequence[str], base_ring: Any = None) -> list[Matrix]:
    """Dense matrices of any shapes over one field. A result may be the caller's own matrix."""
    read = [_read(item, name) for item, name in zip(items, names)]
    ring = base_ring
    if ring is None:
        ring = _fields.common_ring(ring for item in read for ring in _rings(item))
    if kinds.is_symbolic(ring):
        return _from_symbolic(read, ring)
    field = _fields.field_of(ring)
    result = [_convert(item, field, name, base_ring is not None) for item, name in zip(read, names)]
    if kinds.is_floating(field):
        for A, name in zip(result, names):
            _require_finite(A, name)
    return result


def array_slices(array: Any, axis: int = 2) -> list[Any]:
    """The slices along one axis of an array, of nested lists, or of Sage's tensor components."""
    if is_sage_tensor(array):
        array = array[:]
    if not isinstance(array, np.ndarray):
        if not is_sequence(array):
            raise TypeError(f"expected a 3-D array or nested lists, not {array!r:.60}")
        tables = [_as_table(_read(item, f"a[{i}]")) for i, item in enumerate(array)]
        _require_one_shape([table.shape for table in tables], "a[{}]")
        flat = la.object_array([e for table in tables for e in table.entries])
        array = flat.reshape(len(tables), *tables[0].shape)
    if array.ndim != 3:
        raise ValueError(f"expected a 3-D array, not one of shape {array.shape}")
    if axis not in range(-3, 3):
        raise ValueError(f"axis must be 0, 1 or 2, not {axis!r}")
    return list(np.moveaxis(array, int(axis), 0))


def is_sage_tensor(data: Any) -> bool:
    return type(data).__module__.startswith(("sage.tensor.", "sage.manifolds."))


def _require_one_shape(shapes: Sequence[tuple[int, int]], name: str) -> None:
    if not shapes:
        raise ValueError("there are no slices; give at least one matrix")
    for k, (m, n) in enumerate(shapes):
        if (m, n) != shapes[0]:
            raise ValueError(
                f"{name.format(k)} is {m} x {n} but {name.format(0)} is {shapes[0][0]} x "
                f"{shapes[0][1]}; all must have the same shape"
            )


def slices(data: Any, base_ring: Any = None) -> tuple[list[Matrix], int | None]:
    """The slices, and the precision of the data if it is below that of their field."""
    if is_sage_tensor(data) or (
        isinstance(data, np.ndarray) and (data.ndim, data.dtype) != (1, object)
    ):
        data = array_slices(data)
    elif not is_sequence(data):
        hint = "; for one slice write [M]" if isinstance(data, Matrix) else ""
        raise TypeError(
            f"expected a list of matrices or a 3-D array, not {type(data).__name__}{hint}"
        )
    items = list(data)
    result = matrices(items, [f"slice {k}" for k in range(len(items))], base_ring) if items else []
    _require_one_shape([Z.dimensions() for Z in result], "slice {}")
    short = [
        np.finfo(item.dtype).nmant + 1
        for item in items
        if isinstance(item, np.ndarray)
        and item.dtype.kind in "fc"
        and np.finfo(item.dtype).bits < 64
    ]
    return result, min(short, default=None)


def factors(U: Any, V: Any, W: Any, base_ring: Any = None) -> list[Matrix]:
    """Three factors given with a column for each term, returned with a row for each."""
    read = matrices([U, V, W], "UVW", base_ring)
    counts = [A.ncols() for A in read]
    if len(set(counts)) > 1:
        raise ValueError(
            "U, V and W must have one column for each term, but they have {}, {} and {}".format(
                *counts
            )
        )
    return [la.transpose(A) for A in read]


def coefficients(values: Any, field: Field, count: int, name: str) -> list[Element]:
    if not is_sequence(values):
        raise TypeError(
            f"{name} must be a list or vector of {count} coefficients, not {values!r:.60}"
        )
    (row,) = matrices([[values]], [name], field)
    if row.ncols() != count:
        raise ValueError(f"{name} must have {count} coefficients, one a slice, not {row.ncols()}")
    return list(row.list())


def count(value: Any, name: str, least: int = 0) -> int:
    """An integer argument."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value != int(value):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)
