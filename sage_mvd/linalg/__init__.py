"""Linear algebra over every Sage field: the only code that knows about back ends. Private."""

from .backends.generic import object_array
from .commutative import as_polynomials, commute, diagonalizable_over_closure
from .elimination import (
    balance,
    common_kernel,
    complement,
    completion,
    coordinates,
    echelon,
    flattening_ranks,
    intersection,
    inverse,
    invertible_minor,
    left_kernel,
    others,
    pivot_rows,
    pivots,
    rank,
    rank_factors,
    right_kernel,
    row_basis,
    solve_left,
    solve_right,
)
from .equality import equal, same_field
from .extensions import Embedding, Enlargement, embed
from .frame import Frame
from .matrices import (
    apply,
    array,
    augment,
    block_diagonal,
    cell_cost,
    cells,
    combine,
    difference,
    elimination_cost,
    expands_to,
    fingerprint,
    flatten,
    from_array,
    from_rows,
    frozen_copy,
    identity,
    is_empty,
    is_zero,
    multiplier,
    permute_modes,
    product,
    reduce,
    reshape,
    scale_rows,
    scatter,
    sort_keys,
    stack,
    take,
    transpose,
    unit_rows,
    zeros,
)
from .numerical import relative_error
from .polynomials import (
    characteristic_polynomial,
    evaluate,
    factor,
    is_irreducible,
    is_separable,
    krylov,
    nonlinear_factors,
    polynomial_key,
    polynomial_ring,
    roots,
)
from .primary import primary_form
from .sampling import (
    draws_needed,
    numbering,
    random_combination,
    random_combinations,
    random_elements,
    random_matrix,
    size,
)
from .spectra import eigenbasis, eigenspaces, minimal_polynomial, ranges
from .terms import Terms, equal_rows, has_independent_rows

__all__ = [
    "Embedding", "Enlargement", "Frame", "Terms", "apply", "array", "as_polynomials", "augment",
    "balance", "block_diagonal", "cell_cost", "cells", "characteristic_polynomial", "combine",
    "common_kernel", "commute", "complement", "completion", "coordinates",
    "diagonalizable_over_closure", "difference", "draws_needed", "echelon", "eigenbasis",
    "eigenspaces", "elimination_cost", "embed", "equal", "equal_rows", "evaluate", "expands_to",
    "factor", "fingerprint", "flatten", "flattening_ranks", "from_array", "from_rows",
    "frozen_copy", "has_independent_rows", "identity", "intersection", "inverse",
    "invertible_minor", "is_empty", "is_irreducible", "is_separable", "is_zero", "krylov",
    "left_kernel", "minimal_polynomial", "multiplier",
    "nonlinear_factors", "numbering", "object_array", "others", "permute_modes", "pivot_rows",
    "pivots", "polynomial_key", "polynomial_ring", "primary_form", "product", "random_combination",
    "random_combinations", "random_elements", "random_matrix", "ranges", "rank", "rank_factors",
    "reduce", "relative_error", "reshape", "right_kernel", "roots", "row_basis",
    "same_field", "scale_rows", "scatter", "size", "solve_left", "solve_right", "sort_keys",
    "stack", "take", "transpose", "unit_rows", "zeros",
]  # fmt: skip
