"""Operations on a tensor, which is a nonempty list of slices."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, prod

import numpy as np

from ..runtime import kinds
from ..runtime.sage_names import Matrix
from .backends import backend
from .matrices import array, elimination_cost, from_array, is_empty, reduce, zeros

_MOST_INSPECTED = 10**8


def flatten(slices: Sequence[Matrix]) -> Matrix:
    """The matrix whose row ``k`` holds the entries of ``slices[k]``."""
    field = slices[0].base_ring()
    return zeros(field, len(slices), 0) if is_empty(slices[0]) else backend(field).flatten(slices)


def permute_modes(slices: Sequence[Matrix], order: Sequence[int]) -> list[Matrix]:
    """The slices of the tensor with its modes in this order, as in ``numpy.transpose``."""
    if tuple(order) == (0, 1, 2):
        return list(slices)
    cube = np.stack([array(Z) for Z in slices], axis=2).transpose(order)
    return [from_array(slices[0].base_ring(), cube[:, :, k]) for k in range(cube.shape[2])]


def overhead(slices: Sequence[Matrix]) -> float:
    """A bound, in steps, on a few eliminations of the flattenings; infinite if there is none."""
    field, sides = slices[0].base_ring(), (*slices[0].dimensions(), len(slices))
    cost = sum(elimination_cost(field, side, prod(sides) // max(1, side)) for side in sides)
    if kinds.is_finite(field):
        return 3 * cost
    if not kinds.is_number_field(field) or cost > _MOST_INSPECTED:
        return inf
    digits = max((len(str(e)) for Z in slices for e in Z.list()), default=0)
    return cost * max(sides) * (1 + digits / 20) ** 2 / 2


def flattening(slices: Sequence[Matrix], mode: int) -> Matrix:
    """A row for each index of the mode; the other two keep their order."""
    cube = np.moveaxis(np.stack([array(Z) for Z in slices], axis=2), mode, 0)
    return from_array(slices[0].base_ring(), cube.reshape(len(cube), prod(cube.shape[1:])))


def kronecker_product(A: Matrix, B: Matrix) -> Matrix:
    field, shape = A.base_ring(), (A.nrows() * B.nrows(), A.ncols() * B.ncols())
    cells = array(A)[:, None, :, None] * array(B)[None, :, None, :]
    return from_array(field, reduce(field, cells).reshape(shape))
