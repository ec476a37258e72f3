"""The eigenmatrix of the Hoffman-Singleton graph, from its distance matrices, with a proof."""

from itertools import product

from sage_mvd import tensors

# Robertson's construction: five pentagons, and five pentagrams joined to them.
adjacency = [[0] * 50 for _ in range(50)]
for h, j in product(range(5), repeat=2):
    edges = [(5 * h + j, 5 * h + (j + 1) % 5), (25 + 5 * h + j, 25 + 5 * h + (j + 2) % 5)]
    edges += [(5 * h + j, 25 + 5 * i + (h * i + j) % 5) for i in range(5)]
    for u, v in edges:
        adjacency[u][v] = adjacency[v][u] = 1

T = tensors.distance_matrices(adjacency)
D = T.decompose()
print(T, D, sep="\n")
for rank, w in zip(D.ranks(), D.vectors()):
    print(f"  rank {rank!s:>2}  w = {w}")
print("Certified:", D.certify(T))
assert D.ranks() == [1, 21, 28] and D.certify(T)
