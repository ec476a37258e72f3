"""Work whose cost cannot be foreseen, run in a child process that can be stopped cleanly."""

from __future__ import annotations

import os
import pickle
import select
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, TypeVar

from ._sage import Field
from ._work import LimitReached, Work

Result = TypeVar("Result")

_STEPS_A_SECOND = 10**9
_LONGEST_WAIT = 10**8
_SAFE_STEPS = 2 * 10**7


def _child(compute: Callable[[], Any], pipe: int) -> NoReturn:
    try:
        try:
            outcome = True, compute()
        except Exception as error:
            outcome = False, error
        with os.fdopen(pipe, "wb") as stream:
            pickle.dump(outcome, stream)
    finally:
        os._exit(0)


def run_within(compute: Callable[[], Result], steps: float, work: Work) -> Result:
    """The result of ``compute()``, or ``LimitReached``. A step is a nanosecond on the clock."""
    reading, writing = os.pipe()
    start = time.monotonic()
    with warnings.catch_warnings():
        # Python warns of forking beside BLAS's idle threads.
        warnings.simplefilter("ignore", DeprecationWarning)
        child = os.fork()
    if not child:
        _child(compute, writing)
    os.close(writing)
    try:
        with os.fdopen(reading, "rb") as stream:
            ready = select.select([stream], [], [], min(steps / _STEPS_A_SECOND, _LONGEST_WAIT))[0]
            data = stream.read() if ready else b""
    finally:
        # Once GAP is loaded, its signal handler may have collected the child.
        with suppress(ChildProcessError, ProcessLookupError):
            if not os.waitpid(child, os.WNOHANG)[0]:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)
    work.spend(min(work.remaining, (time.monotonic() - start) * _STEPS_A_SECOND))
    if not data:
        raise LimitReached
    succeeded, outcome = pickle.loads(data)
    if not succeeded:
        raise outcome
    result: Result = outcome
    return result


def run_bounded(compute: Callable[[], Result], field: Field, cost: float, work: Work) -> Result:
    """For work of this estimated cost. Over an infinite field, entries can outgrow any estimate."""
    if not work.affords(cost):
        raise LimitReached
    if cost > _SAFE_STEPS and not field.is_finite():
        return run_within(compute, 0.7 * work.remaining, work)
    remaining = work.remaining
    result = compute()
    work.remaining = min(work.remaining, remaining - cost)
    return result
