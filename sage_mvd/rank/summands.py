r"""
A tensor in bases adapted to its blocks, and the summands that are independent in all three modes.

The ranks of the summands add up to an upper bound. For a lower bound, any summand can be removed
by substitution, which lowers the rank by at least its longest side.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import linalg as la
from ..blocks.isomorphism import classes
from ..blocks.parts import concise_part
from ..blocks.splitting import summands
from ..proofs.terms import Terms
from ..runtime.sage_names import Matrix
from ..runtime.work import Work


class Summand(NamedTuple):
    slices: list[Matrix]
    #: For each mode, the basis in which the slices are given.
    bases: tuple[Matrix, ...]

    def lift(self, terms: Terms) -> Terms:
        return Terms.of_rank_one(list(map(la.product, terms.factors(), self.bases)))


def _connected(spaces: Sequence[Matrix]) -> list[list[int]]:
    """The finest groups of these row spaces whose sums are independent."""
    owners = np.repeat(np.arange(len(spaces)), [V.nrows() for V in spaces])
    reduced, _ = la.echelon(la.transpose(la.stack(spaces)))
    groups = [{index} for index in range(len(spaces))]
    for row in reduced.rows():
        linked = set(owners[row.nonzero_positions()].tolist())
        joined = set().union(*(group for group in groups if group & linked))
        groups = [group for group in groups if not group & linked] + [joined]
    return list(map(sorted, groups))


def split(slices: Sequence[Matrix], work: Work) -> list[Summand]:
    """For a concise tensor. Isomorphic blocks are made equal, and the slices an echelon basis."""
    field = slices[0].base_ring()
    parts = [
        p for group in classes(summands(concise_part(slices)[0], work), work.rng) for p in group
    ]
    dual = la.transpose(la.inverse(la.stack([part.Y for part in parts])))
    spans, found = la.ranges([part.Y.nrows() for part in parts]), []
    for group in _connected([la.row_basis(la.transpose(la.flatten(p.slices))) for p in parts]):
        own = [la.block_diagonal(field, Zs) for Zs in zip(*(parts[i].slices for i in group))]
        reduced, pivots = la.echelon(flat := la.flatten(own))
        bases = (
            la.take(dual, [row for i in group for row in spans[i]]),
            la.stack([parts[i].X for i in group]),
            la.transpose(la.take(flat, columns=pivots)),
        )
        basis = [
            la.reshape(la.take(reduced, [k]), *own[0].dimensions()) for k in range(len(pivots))
        ]
        found.append(Summand(basis, bases))
    return found


def is_direct_sum(parts: Sequence[Summand], slices: Sequence[Matrix]) -> bool:
    if not all(
        la.has_independent_rows(la.stack(bases)) for bases in zip(*(p.bases for p in parts))
    ):
        return False
    images = [
        la.product(la.transpose(part.bases[0]), Z, part.bases[1])
        for part in parts
        for Z in part.slices
    ]
    vectors = la.stack([part.bases[2] for part in parts])
    return la.equal(la.combine_many(images, la.transpose(vectors)), slices)


def longest_side(slices: Sequence[Matrix]) -> int:
    return max(la.rank(la.flattening(slices, mode)) for mode in range(3))
