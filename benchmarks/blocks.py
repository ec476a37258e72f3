"""Block decompositions, beside GAP's MeatAxe and Sage's decomposition of one matrix."""

from copy import copy

from measure import bounded_seconds, name, once, seconds, table
from sage.all import (
    GF,
    QQ,
    AlternatingGroup,
    QuadraticField,
    SymmetricGroup,
    block_diagonal_matrix,
    libgap,
    matrix,
)
from structured import hecke_operators

from sage_mvd import block_decomposition, tensors

PATIENCE = 90


def invertible(field, side):
    draws = (tensors.random(field, (side, side, 1), seed=i).slices()[0] for i in range(100))
    return next(A for A in draws if A.rank() == side)


def direct_sum(field, count, m, n):
    blocks = [tensors.random(field, (m, n, 3), seed=i).slices() for i in range(count)]
    return [block_diagonal_matrix(list(map(copy, Zs)), sparse=False) for Zs in zip(*blocks)]


def hidden_blocks(field, count, side):
    P = invertible(field, count * side)
    return [P * Z * ~P for Z in direct_sum(field, count, side, side)]


def regular_representation(field, group):
    index = {g: i for i, g in enumerate(group)}
    entries = ({(i, index[g * h]): 1 for g, i in index.items()} for h in group.gens())
    return [matrix(field, len(index), ones, sparse=False) for ones in entries]


def repeats(matrices):
    return 51 if matrices[0].nrows() <= 24 else 3


def our_seconds(matrices):
    def split():
        return block_decomposition(matrices, similarity=True).transformation()

    return seconds(split, repeats(matrices))


def meataxe_seconds(matrices):
    field, split = libgap.GF(matrices[0].base_ring().order()), libgap.eval("MTX.Indecomposition")
    if matrices[0].base_ring().is_prime_field():
        converted = libgap([A.lift() for A in matrices]) * field.One()
    else:
        converted = libgap([list(map(list, A.rows())) for A in matrices])
    return bounded_seconds(
        lambda: split(libgap.GModuleByMats(converted, field)), PATIENCE, repeats(matrices)
    )


def modules():
    hidden = [(2, 1, 2), (2, 2, 2), (251, 2, 3), (9, 3, 4), (4, 1, 100), (2, 10, 20)]
    hidden += [(251, 10, side) for side in (5, 10, 20, 40)]
    groups = [
        (2, "S3", SymmetricGroup(3)),
        (2, "S4", SymmetricGroup(4)),
        (4, "A5", AlternatingGroup(5)),
        (3, "S5", SymmetricGroup(5)),
        (2, "A6", AlternatingGroup(6)),
        (3, "A6", AlternatingGroup(6)),
    ]
    cases = [(f"{k} hidden, of side {n}", hidden_blocks(GF(q), k, n)) for q, k, n in hidden]
    cases += [(f"Regular module of {t}", regular_representation(GF(q), G)) for q, t, G in groups]
    rows = (
        (label, name(Ms[0].base_ring()), Ms[0].nrows(), our_seconds(Ms), meataxe_seconds(Ms))
        for label, Ms in cases
    )
    table("Modules", ["Module", "Field", "Side", "sage_mvd (s)", "GAP (s)"], rows)


def hidden_tensors():
    def row(label, field, count, m, n):
        P, Q = invertible(field, count * m), invertible(field, count * n)
        slices = [P * Z * Q for Z in direct_sum(field, count, m, n)]
        ours = seconds(lambda: block_decomposition(slices).transformation())
        return f"{count} of {m} x {n}", label, ours

    fields = {"GF(2)": GF(2), "GF(251)": GF(251), "QQ": QQ, "QQ(sqrt 5)": QuadraticField(5)}
    cases = [(label, 10, m, 3 * m // 2) for label in ("GF(2)", "GF(251)") for m in (10, 20)]
    cases += [(label, 4, m, m) for label in ("QQ", "QQ(sqrt 5)") for m in (4, 8)]
    rows = (row(label, fields[label], *sizes) for label, *sizes in cases)
    table("Hidden tensors", ["Blocks", "Field", "sage_mvd (s)"], rows)


def hecke():
    def row(level):
        _, *operators = hecke_operators(level)
        ours = seconds(lambda: block_decomposition(operators, similarity=True))
        return level, operators[0].nrows(), ours, once(operators[0].__copy__().decomposition)

    header = ["Level", "Side", "sage_mvd, five operators (s)", "Sage, one operator (s)"]
    table("Hecke operators", header, map(row, (503, 997, 2003)))
