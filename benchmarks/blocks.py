"""Block decompositions, beside GAP's MeatAxe and Sage's decomposition of one matrix."""

from copy import copy

from measure import bounded_seconds, name, once, seconds, table
from sage.all import GF, AlternatingGroup, SymmetricGroup, block_diagonal_matrix, libgap, matrix
from structured import hecke_operators

from sage_mvd import block_decomposition, tensors


def hidden_blocks(field, count, side):
    blocks = [tensors.random(field, (side, side, 3), seed=i).slices() for i in range(count)]
    draws = (tensors.random(field, (count * side,) * 2 + (1,), seed=i) for i in range(100))
    P = next(T.slices()[0] for T in draws if T.slices()[0].is_invertible())
    return [
        P * block_diagonal_matrix([copy(Z) for Z in parts], sparse=False) * ~P
        for parts in zip(*blocks)
    ]


def regular_representation(field, group):
    index = {g: i for i, g in enumerate(group)}
    entries = ({(i, index[g * h]): 1 for g, i in index.items()} for h in group.gens())
    return [matrix(field, len(index), ones, sparse=False) for ones in entries]


def our_seconds(matrices):
    return seconds(lambda: block_decomposition(matrices, similarity=True).transformation())


def meataxe_seconds(matrices):
    field = libgap.GF(matrices[0].base_ring().order())
    converted = libgap([A.lift() for A in matrices]) * field.One()
    split = libgap.eval("MTX.Indecomposition")
    return bounded_seconds(lambda: split(libgap.GModuleByMats(converted, field)), 60)


def modules():
    hidden = [(251, 2, 3), (251, 10, 5), (251, 10, 10), (251, 10, 20), (2, 10, 20)]
    groups = [
        (2, "S4", SymmetricGroup(4)),
        (2, "A5", AlternatingGroup(5)),
        (3, "S5", SymmetricGroup(5)),
        (2, "A6", AlternatingGroup(6)),
        (3, "A6", AlternatingGroup(6)),
    ]
    cases = [(f"{k} hidden blocks of side {n}", hidden_blocks(GF(q), k, n)) for q, k, n in hidden]
    cases += [(f"Regular module of {t}", regular_representation(GF(q), G)) for q, t, G in groups]
    rows = (
        (label, name(Ms[0].base_ring()), Ms[0].nrows(), our_seconds(Ms), meataxe_seconds(Ms))
        for label, Ms in cases
    )
    table("Modules", ["Module", "Field", "Side", "sage_mvd (s)", "GAP (s)"], rows)


def hecke():
    def row(level):
        _, *operators = hecke_operators(level)
        ours = seconds(lambda: block_decomposition(operators, similarity=True))
        return level, operators[0].nrows(), ours, once(operators[0].__copy__().decomposition)

    header = ["Level", "Side", "sage_mvd, five operators (s)", "Sage, one operator (s)"]
    table("Hecke operators", header, map(row, (503, 997, 2003)))
