import multiprocessing
import os
import signal
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import count, islice

import pytest
from support import GF, QQ, diagonal, identity

from sage_mvd import HypothesisError, decompose, decompose_many, minrank, tensors


def numbered(n):
    return tensors.w_state() if n % 3 == 2 else [identity(QQ, 2), diagonal(QQ, [n, -1])]


def check_in_order(results, first=0):
    for n, result in enumerate(results, first):
        if n % 3 == 2:
            assert isinstance(result, HypothesisError) and result.verify()
        else:
            assert list(map(tuple, result.vectors())) == [(1, -1), (1, n)] and result.is_proved()


def test_in_this_process():
    results = list(islice(decompose_many(map(numbered, count()), algorithm="pencil"), 7))
    assert len(results) == 7
    check_in_order(results)


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_process_pool_reads_only_a_window_ahead(method):
    drawn = count()
    with ProcessPoolExecutor(2, multiprocessing.get_context(method)) as pool:
        results = decompose_many(map(numbered, drawn), executor=pool, window=4)
        check_in_order([next(results) for _ in range(10)])
        assert next(drawn) <= 14


def test_a_dead_worker_gives_errors_for_the_rest():
    with ProcessPoolExecutor(1) as pool:
        results = decompose_many(map(numbered, range(12)), executor=pool, window=1)
        done = list(islice(results, 3))
        os.kill(pool.submit(os.getpid).result(), signal.SIGKILL)
        rest = list(results)
    check_in_order(done)
    assert len(rest) == 9 and all(isinstance(result, BrokenExecutor) for result in rest)


def test_bad_input_is_raised_in_its_turn():
    with ProcessPoolExecutor(1) as pool:
        for executor in (None, pool):
            results = decompose_many([numbered(0), numbered(1), []], executor=executor)
            check_in_order([next(results), next(results)])
            with pytest.raises(ValueError, match="no slices"):
                next(results)


def test_bad_arguments_are_refused_at_once():
    with ThreadPoolExecutor() as threads, pytest.raises(TypeError, match="not thread-safe"):
        decompose_many([], executor=threads)
    with pytest.raises(TypeError, match="speed"):
        decompose_many([], speed=1)
    with pytest.raises(ValueError, match="unknown algorithm"):
        decompose_many([], algorithm="fast")


def test_a_cluster_of_two_engines(tmp_path):
    ipyparallel = pytest.importorskip("ipyparallel")
    with ipyparallel.Cluster(n=2, profile_dir=str(tmp_path), controller_ip="127.0.0.1") as client:
        results = list(decompose_many(map(numbered, range(9)), executor=client.executor()))
        assert len(results) == 9
        check_in_order(results)
        # Tasks sent to an engine that has died must end, as errors or on the other engine.
        os.kill(client[0].apply_sync(os.getpid), signal.SIGKILL)
        results = list(decompose_many(map(numbered, range(6)), executor=client.executor()))
    assert len(results) == 6
    for n, result in enumerate(results):
        if not isinstance(result, (ipyparallel.error.RemoteError, ipyparallel.error.EngineError)):
            check_in_order([result], n)


def test_progress_is_shown_only_on_request(capsys):
    T = tensors.matrix_multiplication(GF(2), 2, 2, 1)
    calls = {
        "tensors": lambda **options: list(decompose_many([T], **options)),
        "lifting": lambda **options: decompose(numbered(0), **options),
        "splitting": lambda **options: decompose([identity(GF(5), 2)], **options),
        "methods": T.rank_bounds,
        "ranks": lambda **options: minrank(T, **options),
    }
    for label, call in calls.items():
        call()
        assert capsys.readouterr() == ("", "")
        call(progress=True)
        assert label in capsys.readouterr().err
