"""``block_decomposition`` and ``is_equivalent``: arguments in, checked answers out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from .. import linalg as la
from ..arguments.options import read_options
from ..arguments.rings import require_exact
from ..engine import decision
from ..fields.commutative import commute
from ..runtime import kinds
from ..runtime.sage_names import Field, Matrix
from ..runtime.work import Work
from ..tensor import from_slices, read_listed_matrices, read_slices
from .hom_space import Homomorphism
from .isomorphism import classes, equivalence
from .parts import concise_part
from .result import BlockDecomposition, with_identity
from .seeds import Slices
from .splitting import summands

_TINY_SIDE = 8


def _working_slices(slices: Slices, similarity: bool, task: str) -> Slices:
    require_exact(slices[0].base_ring(), task)
    m, n = slices[0].dimensions()
    if similarity and m != n:
        raise ValueError(f"for a similarity the matrices must be square, not {m} x {n}")
    return with_identity(slices) if similarity else slices


def _idle_classes(field: Field, count: int, rows: int, columns: int) -> list[tuple[Slices, int]]:
    shapes = ((1, 0), rows), ((0, 1), columns)
    return [([la.zeros(field, *shape)] * count, n) for shape, n in shapes if n]


class _Found(NamedTuple):
    classes: list[tuple[Slices, int]]
    transformation: Callable[[], tuple[Matrix, Matrix]]
    is_complete: bool


def _under_the_condition(slices: Slices, work: Work) -> _Found | None:
    """All the blocks are 1 x 1 if the direct sum condition holds. One attempt is made at that."""
    field, (m, n) = slices[0].base_ring(), slices[0].dimensions()
    if (
        kinds.is_infinite_algebraic(field)
        or (terms := decision.first_attempt(slices, work)) is None
    ):
        return None

    def transformation() -> tuple[Matrix, Matrix]:
        left, right = (
            la.inverse(la.stack([A, la.completion(A)])) for A in (terms.left, terms.right)
        )
        return la.transpose(left), right

    scalars = [[la.from_rows(field, [[c]], 1) for c in w] for w in terms.vectors.rows()]
    idle = _idle_classes(field, len(slices), m - terms.rank, n - terms.rank)
    return _Found([*zip(scalars, terms.sizes), *idle], transformation, True)


def _in_general(slices: Slices, work: Work) -> _Found:
    whole, idle_rows, idle_columns = concise_part(slices)
    grouped = classes(work.track(summands(whole, work), "blocks"), work.rng)
    parts = [part for members in grouped for part in members]
    Y, X = (
        la.stack([*(p.Y for p in parts), idle_rows]),
        la.stack([*(p.X for p in parts), idle_columns]),
    )
    if not Homomorphism(Y, X).is_invertible() or not all(
        Homomorphism(p.Y, p.X).holds(p.slices, slices) for p in parts
    ):
        raise ArithmeticError("the blocks failed their check; please report this")
    idle = _idle_classes(
        slices[0].base_ring(), len(slices), idle_rows.nrows(), idle_columns.nrows()
    )
    return _Found(
        [*((members[0].slices, len(members)) for members in grouped), *idle],
        lambda: (la.release(Y), la.release(X if la.is_identity(X) else la.inverse(X))),
        all(part.is_indecomposable for part in parts),
    )


def _find(slices: Slices, similarity: bool, work: Work) -> _Found:
    if not similarity:
        return _under_the_condition(slices, work) or _in_general(la.for_many_steps(slices), work)
    held = la.for_many_steps(slices)
    is_tiny = la.is_compiled(held[0]) and held[0].nrows() <= _TINY_SIDE
    # Beside the identity, slices that meet the condition commute.
    is_worth_trying = not is_tiny and (len(held) == 2 or commute(held[1], held[-1]))
    return (is_worth_trying and _under_the_condition(slices, work)) or _in_general(held, work)


def block_decomposition(
    T: Any,
    *,
    similarity: bool = False,
    seed: Any = None,
    progress: bool = False,
    base_ring: Any = None,
    axis: int | None = None,
) -> BlockDecomposition:
    r"""
    Return invertible `P, Q` that make every `P Z_k Q` block diagonal, in the finest way.

    Every tensor has such blocks, and they are unique up to order and change of basis. The direct
    sum condition is the case in which none is larger than 1 x 1.

    INPUT:

    - ``T`` -- a tensor over an exact field, as :class:`~sage_mvd.TensorPencil` takes it
    - ``similarity`` -- (default: ``False``) whether to ask for `P Q = 1`. That is simultaneous
      block diagonalization, or the decomposition of a module
    - ``seed``, ``progress``, ``base_ring``, ``axis`` -- as in :func:`~sage_mvd.decompose`

    OUTPUT: a :class:`~sage_mvd.BlockDecomposition`. Over a finite field it is always complete.
    Over a number field a block that is repeated may resist, and the result then says so.

    ALGORITHM:

    The pairs with `P Z_k = Z_k Q` form an algebra, which is found by spinning a few vectors. A
    member whose minimal polynomial has coprime factors splits the tensor, and a block is
    indecomposable when its algebra is local.

    EXAMPLES:

    The permutations of three coordinates fix a line and a plane, but not modulo 3::

        sage: from sage_mvd import block_decomposition
        sage: group = [[[0, 1, 0], [0, 0, 1], [1, 0, 0]], [[0, 1, 0], [1, 0, 0], [0, 0, 1]]]
        sage: block_decomposition(group, similarity=True)
        Block decomposition over Rational Field: 2 blocks of sizes 1 x 1, 2 x 2 (indecomposable)
        sage: block_decomposition(group, similarity=True, base_ring=GF(3))
        Block decomposition over Finite Field of size 3: 1 block of size 3 x 3 (indecomposable)
    """
    work = read_options(seed=seed, progress=progress)
    read = read_listed_matrices if similarity else read_slices
    tensor = from_slices(map(la.frozen_copy, read(T, base_ring, axis)[0]))
    slices = _working_slices(tensor.slices(), similarity, "block_decomposition")
    found = work.run(partial(_find, slices, bool(similarity), work), "splitting")
    blocks = [
        (from_slices(map(la.release, own[bool(similarity) :])), n) for own, n in found.classes
    ]
    return BlockDecomposition(
        tensor, blocks, found.transformation, found.is_complete, bool(similarity)
    )


def find_equivalence(
    first: Slices, second: Slices, similarity: bool, work: Work
) -> tuple[Matrix, Matrix] | None:
    ours = _working_slices(first, similarity, "is_equivalent")
    if (first[0].dimensions(), len(first)) != (second[0].dimensions(), len(second)):
        return None
    theirs = _working_slices(second, similarity, "is_equivalent")

    def compare() -> tuple[Matrix, Matrix] | None:
        found = equivalence(la.for_many_steps(ours), la.for_many_steps(theirs), work)
        return found and (la.release(found[0]), la.release(found[1]))

    return work.run(compare, "comparing")
