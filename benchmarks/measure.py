"""Timing, peak memory and Markdown tables."""

import ctypes
import gc
import os
import pickle
import re
import select
import signal
import statistics
import time
from contextlib import suppress
from pathlib import Path

from sage_mvd import HypothesisError


def once(function):
    start = time.perf_counter()
    with suppress(HypothesisError):
        function()
    return time.perf_counter() - start


def seconds(function, repeats=3):
    """The median; a slow call is timed once."""
    first = once(function)
    return first if first > 3 else statistics.median(once(function) for _ in range(repeats))


def in_child(function, patience):
    """The result, or None if it takes too long. A child cannot disturb later measurements."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            os.write(writing, pickle.dumps(function()))
        finally:
            os._exit(0)
    os.close(writing)
    ready = select.select([reading], [], [], patience)[0]
    data = os.read(reading, 2**16) if ready else None
    if data is None:
        os.kill(child, signal.SIGKILL)
    os.close(reading)
    with suppress(ChildProcessError):
        os.waitpid(child, 0)
    if data == b"":
        raise RuntimeError("the measurement failed")
    return data and pickle.loads(data)


def bounded_seconds(function, patience=25, repeats=1):
    found = in_child(lambda: seconds(function, repeats), patience)
    return f"over {patience}" if found is None else found


def _status(key):
    return 1024 * int(re.search(key + r":\s*(\d+)", Path("/proc/self/status").read_text())[1])


def extra_memory(function):
    """How far the resident memory rises during the call, in bytes. Linux only."""
    # Freed memory goes back to the system first, or the call would reuse it unseen.
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = _status("VmRSS")
    function()
    return _status("VmHWM") - before


def table(title, header, rows):
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        cells = (
            f"{float(f'{cell:.2g}'):g}" if isinstance(cell, float) else str(cell) for cell in row
        )
        print(f"| {' | '.join(cells)} |", flush=True)


def size(shape):
    return " x ".join(map(str, shape))


def name(field):
    return f"GF({field.order()})" if field.is_finite() else "QQ"
