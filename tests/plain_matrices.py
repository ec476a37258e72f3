"""Linear algebra by the book, against which the back ends are tested."""

from sage.matrix.matrix_space import MatrixSpace
from support import small


def samples(K, m, n, rng):
    """Rows that are sparse, of low rank, repeated, and late to start."""

    def rows(count, density):
        return [
            [small(K) if rng.random() < density else K(0) for _ in range(n)] for _ in range(count)
        ]

    yield [[K(int(rng.random() < 0.15)) for _ in range(n)] for _ in range(m)]
    few = rows(2, 0.8)
    yield [
        [a * u + b * v for u, v in zip(*few)] for a, b in ((small(K), K(i % 2)) for i in range(m))
    ]
    half = rows((m + 1) // 2, 0.4)
    yield [rng.choice(half) for _ in range(m)]
    yield [[K(0), row[1], row[1], *row[3:]] for row in rows(m, 0.3)]


def generic(K, rows):
    return MatrixSpace(K, len(rows), len(rows[0]), implementation="generic")(rows)


def gauss(rows):
    rows, pivots = [list(row) for row in rows], []
    for j in range(len(rows[0])):
        top = len(pivots)
        if (i := next((i for i in range(top, len(rows)) if rows[i][j]), None)) is not None:
            pivot = [e / rows[i][j] for e in rows[i]]
            rows[i] = rows[top]
            rows = [[e - row[j] * f for e, f in zip(row, pivot)] if row[j] else row for row in rows]
            rows[top] = pivot
            pivots.append(j)
    return [e for row in rows[: len(pivots)] for e in row], tuple(pivots)


def product(first, second):
    return [sum(a * b for a, b in zip(row, other) if a) for row in first for other in second]
