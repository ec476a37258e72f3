"""Input, and the objects that users hold."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from sage.misc.sage_unittest import TestSuite as SageSuite
from support import (
    CDF,
    GF,
    QQ,
    RDF,
    ZZ,
    QuadraticField,
    RealField,
    diagonal,
    dumps,
    has_terms,
    identity,
    loads,
    matrix,
    needs_full_sage,
    over,
    plant,
    random_matrix,
    total,
    x,
)

from sage_mvd import (
    MatrixVectorDecomposition,
    TensorPencil,
    check_uniqueness,
    decompose,
    minrank,
    tensors,
)

CUBE = np.arange(24).reshape(2, 3, 4)


def test_every_form_of_input_gives_the_same_tensor():
    slices = [CUBE[:, :, k] for k in range(4)]
    T = TensorPencil(CUBE)
    assert T.dimensions() == (2, 3, 4) and T[1, 2, 3] == 23 and T[-1, 0, 0] == 12
    forms = [
        slices,
        iter(slices),
        tuple(Z.tolist() for Z in slices),
        [matrix(ZZ, Z.tolist(), sparse=True) for Z in slices],
        [matrix(ZZ, Z.tolist()).rows() for Z in slices],
        CUBE.astype(object),
        CUBE.astype(np.uint8),
        np.asfortranarray(CUBE),
        T,
    ]
    assert all(TensorPencil(form) == T and hash(TensorPencil(T)) == hash(T) for form in forms)
    assert TensorPencil.from_array(CUBE.tolist()) == T == TensorPencil(CUBE.astype(float), QQ)
    assert TensorPencil.from_array(CUBE.transpose(2, 0, 1), axis=0) == T
    assert np.array_equal(T.numpy(), CUBE) and T.numpy().dtype == np.int64
    assert np.array_equal(TensorPencil(np.asfortranarray(CUBE / 2)).numpy(), CUBE / 2)


def test_sage_tensor_components():
    from sage.tensor.modules.finite_rank_free_module import FiniteRankFreeModule

    module = FiniteRankFreeModule(QQ, 2, start_index=1)
    basis, tensor = module.basis("e"), module.tensor((1, 2))
    tensor[1, 2, 2] = 5
    for form in (tensor, tensor.components(basis)):
        assert TensorPencil(form).numpy().tolist() == [[[0, 0], [0, 5]], [[0, 0], [0, 0]]]


def test_nothing_overflows_or_is_rounded():
    assert TensorPencil(np.full((1, 1, 1), 2**64 - 1, dtype=np.uint64))[0, 0, 0] == 2**64 - 1
    T = TensorPencil([[[10**40 + 1, Fraction(1, 3), Decimal("0.1"), np.int8(-3), True]]])
    assert T.slices()[0].list() == [10**40 + 1, QQ(1) / 3, QQ(1) / 10, -3, 1]
    assert T.numpy()[0, 0, 0] == 10**40 + 1
    long = np.ones((1, 1, 1), dtype=np.longdouble) + np.finfo(np.longdouble).eps
    assert TensorPencil(long)[0, 0, 0] > 1
    assert TensorPencil(np.full((1, 1, 1), 1e22), QQ)[0, 0, 0] == 10**22
    with pytest.raises(ValueError, match="rounded"):
        TensorPencil([[[10**40 + 1, 0.5]]])
    with pytest.warns(UserWarning, match="rounded"):
        TensorPencil([[[Fraction(1, 3), 0.5]]])
    assert TensorPencil([[[10**40 + 1, 0.5]]], RDF).base_ring() is RDF


def test_mixed_rings():
    K = QuadraticField(2)
    assert TensorPencil([identity(ZZ, 1), [[K.gen()]], [[Fraction(1, 2)]]]).base_ring() is K
    assert TensorPencil([identity(GF(3), 1), identity(GF(9, "a"), 1), [[4]]]).base_ring() is GF(
        9, "a"
    )
    assert TensorPencil([[[1, 0.5, 1j]]]).base_ring() is CDF


@pytest.mark.parametrize(
    ("data", "field", "words"),
    [
        ([], None, "no slices"),
        ([[[1, 2], [3]]], None, "slice 0 is ragged"),
        ([[[1, 2]], [[1], [2]]], None, "slice 1 is 2 x 1 but slice 0 is 1 x 2"),
        ([identity(GF(2), 1), identity(GF(3), 1)], None, "no common field"),
        ([identity(GF(7), 1), identity(QQ, 1)], None, "no common field"),
        ([identity(GF(4, "a"), 1), identity(GF(8, "b"), 1)], None, "no common field"),
        ([[["__import__('os')"]]], None, "never evaluated"),
        ([[[None]]], None, "number is expected"),
        ([[1, 2], [3, 4]], None, "slice 0 must be a Sage matrix"),
        (identity(QQ, 2), None, r"write \[M\]"),
        ("text", None, "expected a list"),
        (np.ones((2, 2)), None, "3-D"),
        (np.ones((2, 2, 0)), None, "no slices"),
        (np.ma.masked_equal(CUBE, 5), None, "masked"),
        ([[[QQ(1) / 5]]], GF(5), r"entry \(0, 0\) of slice 0"),
        ([[[0.5]]], GF(5), "does not lie in"),
        ([[[GF(101**3, "a").gen()]]], GF(101**2, "b"), "no canonical map"),
        ([identity(GF(5), 1)], QQ, "no canonical map"),
        ([[[1]]], "QQ", "Sage field"),
    ],
)
def test_bad_input_names_its_cause(data, field, words):
    with pytest.raises((TypeError, ValueError), match=words):
        TensorPencil(data, field)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"algorithm": "fast"}, "unknown algorithm 'fast'"),
        ({"algorithm": "modular"}, "does not work over Finite Field"),
        ({"algorithm": "moore_penrose"}, "does not work over"),
        ({"tol": 1e-3}, "floating-point"),
        ({"seed": "1"}, "seed must be an integer"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        decompose([identity(GF(5), 2)], **options)


def test_a_tensor_is_immutable_and_owns_its_slices():
    M = identity(QQ, 2)
    T = TensorPencil([M])
    M[0, 0] = 5
    T([1])[0, 0] = T.numpy()[0, 0, 0] = T.decompose().matrices()[0][0, 0] = 7
    assert T.slices() == (identity(QQ, 2),) and T.slices()[0].is_immutable()


@over("QQ", "GF(2)", "GF(9)", "GF(65521)", "cyclotomic", "QQ(t)")
def test_arithmetic(K):
    A, B = ([random_matrix(K, 2, 3) for _ in range(2)] for _ in "AB")
    S, T, c = TensorPencil(A), TensorPencil(B), K.gen()
    assert TensorPencil([a + b for a, b in zip(A, B)]) == S + T
    assert sum([S, T]) == S + T
    assert S - T == S + -T == TensorPencil([a - b for a, b in zip(A, B)])
    assert (
        c * S == S * c == TensorPencil([c * a for a in A])
        and np.int64(3) * S == ZZ(3) * S == S + S + S
    )
    assert S([c, 2]) == c * A[0] + 2 * A[1] and S.pencil([1, 0], [0, 1])(c) == A[0] - c * A[1]
    assert S.permute_modes((1, 2, 0))[2, 1, 0] == A[1][0, 2]
    with pytest.raises(ValueError, match="2 coefficients"):
        S([1])
    with pytest.raises(IndexError):
        S[2, 0, 0]


def test_the_field_is_part_of_a_tensor():
    T = TensorPencil(CUBE)
    assert T.change_ring(GF(5)) != T != T.change_ring(RDF)
    assert T.multilinear_rank() == (2, 2, 2) and QQ(1) / 2 * T.change_ring(
        GF(5)
    ) == 3 * T.change_ring(GF(5))


@over("QQ", "GF(3)", "GF(4)", "cubic", "QQ(t)")
def test_the_normal_form(K):
    slices, terms = plant(K, 6, 5, 3, [2, 1, 2])
    (M, w), c = terms[0], K.gen() + (K is QQ) + (K is GF(3))
    part = random_matrix(K, 6, 5)
    pieces = [
        (part / c, [c * e for e in w]),
        *terms[:0:-1],
        (M - part, w),
        (0 * M, w),
        (M, [0] * 3),
    ]
    D = MatrixVectorDecomposition(pieces + [(part, [1, 1, 1]), (-part, [1, 1, 1])])
    assert has_terms(D, terms) and D.ranks() == [1, 2, 2] and decompose(slices) == D
    assert MatrixVectorDecomposition.from_factors(*D.factors()) == D and not D.is_proved()
    assert TensorPencil.from_factors(*D.factors()) == D.tensor() == TensorPencil(slices)
    assert D[-1] == list(D)[2] and D.residual(slices) == 0 < D.residual(slices[::-1])


def test_terms_are_sorted_by_rank_and_then_by_vector():
    D = decompose([diagonal(QQ, [1, 1, 1, 0, 1]), diagonal(QQ, [-9, -9, 10, 1, 2])])
    assert list(map(tuple, D.vectors())) == [(0, 1), (1, 2), (1, 10), (1, -9)]


@over("QQ", "GF(2)", "GF(4)", "GF(65521)", "GF(2^61-1)", "cubic", "cyclotomic")
def test_a_tampered_decomposition_fails(K):
    slices, terms = plant(K, 14, 14, 3, [1, 6, 7])
    D = decompose(slices)
    for k, i, j in [(0, 0, 0), (2, 13, 13), (1, 5, 9)]:
        wrong = [Z.__copy__() for Z in slices]
        wrong[k][i, j] += 1
        assert not D.certify(wrong)
    assert not D.certify([identity(GF(5), 14)] * 3)
    assert not D.certify(slices[:2]) and not MatrixVectorDecomposition(terms[1:]).certify(slices)
    overlapping = [(terms[0][0], terms[0][1]), (terms[0][0] + terms[1][0], terms[1][1])]
    assert not MatrixVectorDecomposition(overlapping).certify(total(overlapping))


def test_a_rational_error_below_the_resolution_of_doubles_is_seen():
    slices, _ = plant(QQ, 4, 4, 2, [2, 2])
    for scale, error in [(2**45, 1), (2**60, 1), (1, QQ(2) ** -80)]:
        scaled = [scale * Z for Z in slices]
        D = decompose(scaled)
        scaled[1][2, 3] += error
        assert not D.certify(scaled) and D.residual(scaled) > 0


def test_an_empty_decomposition():
    D = MatrixVectorDecomposition([], dimensions=(2, 3, 4), base_ring=GF(5))
    assert D == decompose([matrix(GF(5), 2, 3)] * 4) == loads(dumps(D))
    with pytest.raises(ValueError, match="dimensions"):
        MatrixVectorDecomposition([])
    with pytest.raises(ValueError, match="one size"):
        MatrixVectorDecomposition([([[1]], [1]), ([[1]], [1, 2])])


@pytest.mark.parametrize(
    "K", [QQ, GF(2), GF(9, "a"), QuadraticField(5), RDF, RealField(80)], ids=str
)
def test_sage_test_suites(K):
    T, _ = tensors.planted(K, (4, 4, 2), [1, 2], seed=0)
    things = [T, T.decompose(), T.pencil([1, 0], [0, 1])]
    if K.is_exact():
        things += [check_uniqueness(T), things[2].kronecker_form(), minrank(T), T.rank_bounds()]
    for thing in things:
        SageSuite(thing).run(raise_on_failure=True, catch=False)
        assert hash(loads(dumps(thing))) == hash(thing) and repr(loads(dumps(thing))) == repr(thing)


def test_the_catalog():
    T, D = tensors.planted(GF(2), (7, 7, 3), [1] * 7, seed=4)
    assert tensors.planted(GF(2), (7, 7, 3), [1] * 7, seed=4) == (T, D) and total(D) == list(
        T.slices()
    )
    with pytest.raises(ValueError, match="only 7"):
        tensors.planted(GF(2), (8, 8, 3), [1] * 8)
    A, B = random_matrix(QQ, 2, 3), random_matrix(QQ, 3, 4)
    a, b = matrix(A.list()), matrix(B.list()).transpose()
    assert [(a * Z * b)[0, 0] for Z in tensors.matrix_multiplication(QQ, 2, 3, 4).slices()] == (
        A * B
    ).list()
    assert tensors.structure_tensor(x**3 - 2).numpy()[2, 2].tolist() == [0, 2, 0]
    assert tensors.structure_tensor(GF(4, "a")).numpy()[1, 1].tolist() == [1, 1]
    assert tensors.structure_tensor(identity(QQ, 2).parent()) == tensors.matrix_multiplication(
        QQ, 2, 2, 2
    )
    u, v = QQ["u, v"].gens()
    assert tensors.cubic_form(3 * u**2 * v) == tensors.w_state()
    with pytest.raises(ValueError, match="not connected"):
        tensors.distance_matrices(matrix(ZZ, 2, 2))


@needs_full_sage
def test_the_catalog_with_graphs_groups_and_algebras():
    from sage.all import AlternatingGroup, QuaternionAlgebra, SymmetricGroup, graphs

    D = tensors.distance_matrices(graphs.PetersenGraph()).decompose()
    assert (D.ranks(), list(map(tuple, D.vectors()))) == (
        [1, 4, 5],
        [(1, 3, 6), (1, -2, 1), (1, 1, -2)],
    )
    for G in (SymmetricGroup(4), AlternatingGroup(4)):
        classes, K = G.conjugacy_classes(), G.character_table().base_ring()
        central = {
            tuple(K(len(C) * chi(C.representative()) / chi.degree()) for C in classes)
            for chi in G.irreducible_characters()
        }
        assert set(map(tuple, tensors.class_algebra(G, K).decompose().vectors())) == central
    assert tensors.structure_tensor(QuaternionAlgebra(QQ, -1, -1)).numpy()[2, 1].tolist() == [
        0,
        0,
        0,
        -1,
    ]
    assert tensors.structure_tensor(SymmetricGroup(2).algebra(QQ)).rank() == 2
