"""The choice among the methods: the cheapest that applies, until one decides."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from .. import linalg as la
from .._sage import Matrix
from .._work import LimitReached, Work
from . import code, enumeration, examples, groebner, kernel_search, minors, pencil, support_minors
from .problem import COMPLETE, INFINITE, PARTIAL, Plan, Solutions, Space, from_subspaces

METHODS: dict[str, Callable[[Space, int], Iterator[Plan]]] = {
    "code": code.plans,
    "pencil": pencil.plans,
    "minors": minors.plans,
    "support_minors": support_minors.plans,
    "enumeration": enumeration.plans,
    "kernel": kernel_search.plans,
    "groebner": groebner.plans,
}


class Outcome(NamedTuple):
    #: Distinct, with leading coefficient 1.
    points: Matrix
    status: str
    method: str
    least: int = 0


def _outcome(space: Space, found: Solutions, method: str) -> Outcome:
    cells = la.array(found.points).tolist()
    counted = [i for i, x in enumerate(cells) if (x[0] if space.affine else any(x))]
    points = la.unit_rows(la.take(found.points, counted))
    distinct = la.take(points, [group[0] for group in la.equal_rows(points)])
    return Outcome(distinct, found.status, method, found.least)


def by_methods(space: Space, rank: int, names: list[str], work: Work) -> Outcome | None:
    plans = [(name, plan) for name in names for plan in METHODS[name](space, rank)]
    partial = None
    # A Gröbner basis has no reliable estimate, so it comes last.
    for name, plan in sorted(plans, key=lambda item: (item[0] == "groebner", item[1].cost)):
        with suppress(LimitReached):
            if work.affords(plan.cost) and (found := plan.run(work)):
                outcome = _outcome(space, found, name)
                # Over a finite field, a partial list is one that was too long to finish.
                if found.status != PARTIAL or (space.base.is_finite() and outcome.points.nrows()):
                    return outcome
                partial = outcome
    return partial


def _by_examples(space: Space, rank: int, partial: Outcome | None, work: Work) -> Outcome:
    known = [point for found, point in examples.cheap(space) if found <= rank]
    points = la.stack(
        [partial.points if partial else la.zeros(space.base, 0, len(space.basis)), *known]
    )
    linear = [name for name in METHODS if name != "groebner"]
    for basis in examples.slicings(space, rank, work):
        if points.nrows():
            break
        section = Space([la.combine(space.basis, x) for x in basis.rows()], space.affine)
        if (found := by_methods(section, rank, linear, work)) is None:
            break
        points = la.product(found.points, basis)
    outcome = _outcome(space, Solutions(points, PARTIAL), partial.method if partial else "examples")
    if not space.base.is_finite() and examples.holds_a_line(space, outcome.points, rank):
        return outcome._replace(status=INFINITE)
    return outcome


def at_most(space: Space, rank: int, algorithm: str | None, work: Work) -> Outcome:
    """The solutions. If the outcome is not complete and has no points, nothing was decided."""
    if rank == 0:
        return Outcome(la.zeros(space.base, 0, len(space.basis)), COMPLETE, "linear algebra")
    if rank >= space.shape[1]:
        everything = from_subspaces(space, [la.identity(space.base, len(space.basis))], work)
        return _outcome(space, everything, "linear algebra")
    found = by_methods(space, rank, [algorithm] if algorithm else list(METHODS), work)
    return found if found and found.status != PARTIAL else _by_examples(space, rank, found, work)


def least(space: Space, algorithm: str | None, work: Work) -> tuple[int, Outcome]:
    """The first rank that could not be excluded, and the outcome there."""
    rank, method = 1, None
    for _ in work.track(range(space.shape[1]), "ranks"):
        outcome = at_most(space, rank, algorithm, work)
        if outcome.points.nrows() or outcome.status != COMPLETE:
            break
        rank, method = max(rank + 1, outcome.least), outcome.method
    # When only examples were needed at the last rank, the proof is in the exclusions.
    if method and outcome.method in ("examples", "linear algebra"):
        outcome = outcome._replace(method=method)
    return rank, outcome
