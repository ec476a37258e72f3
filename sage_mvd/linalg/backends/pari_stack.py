"""Calls to PARI that never overflow its stack and leave its settings as they were."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from cypari2.handle_error import PariError

from ..._sage import Element, pari

Result = TypeVar("Result")

_LARGEST_STACK = 2**40


def _is_overflow(error: PariError) -> bool:
    return "stack overflows" in str(error)


def run(compute: Callable[[], Result]) -> Result:
    """Return ``compute()``, run again on a larger stack for as long as it overflows."""
    size, most, random_state = pari.stacksize(), pari.stacksizemax(), pari.getrand()
    allowed = most
    try:
        while True:
            try:
                return compute()
            except PariError as error:
                if not _is_overflow(error):
                    raise
                allowed = max(4 * allowed, 2**28)
                if allowed > _LARGEST_STACK:
                    raise MemoryError("the computation does not fit in memory") from error
                pari.allocatemem(size, allowed, silent=True)
    finally:
        if allowed != most or pari.stacksize() != size:
            pari.allocatemem(size, most, silent=True)
        pari.setrand(random_state)


def prime_field_roots(f: Element) -> list[Element]:
    """The distinct roots of a polynomial over a prime field; nothing else is factored."""
    field = f.base_ring()
    coefficients = [int(c) for c in f.list()]
    p = int(field.characteristic())
    roots = run(lambda: [int(t) for t in pari.Polrev(coefficients).polrootsmod(p).lift()])
    return [field(t) for t in roots]
