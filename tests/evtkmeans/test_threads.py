import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from threadpoolctl import threadpool_info, threadpool_limits

from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._core.distributions import GEV
from evtkmeans._data import helpers
from evtkmeans._data.threads import _cores, allowed_threads, threads_for

# Two fits overlap, and the one that began first ends first.
OVERLAP = """
import faiss
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info
from evtkmeans._data.threads import allowed_threads, threads_for

before, allowed = threadpool_info(), allowed_threads()
first, second = threads_for(10**9), threads_for(10**9)
with ThreadPoolExecutor(1) as other:
    assert first.__enter__().count == other.submit(second.__enter__).result().count == allowed
    first.__exit__(None, None, None)
    other.submit(second.__exit__, None, None, None).result()
    assert threadpool_info() == other.submit(threadpool_info).result() == before
"""
FORK = """
import os
from concurrent.futures import ThreadPoolExecutor
from threadpoolctl import threadpool_info, threadpool_limits
from evtkmeans._data.threads import threads_for

threadpool_limits(2)
before, fit = threadpool_info(), threads_for(0)
with ThreadPoolExecutor(1) as other:
    other.submit(fit.__enter__).result()
    if not os.fork():
        is_restored = threadpool_info() == before
        with threads_for(0):
            pass
        os._exit(0 if is_restored and threadpool_info() == before else 1)
    assert os.wait()[1] == 0
    other.submit(fit.__exit__, None, None, None).result()
assert threadpool_info() == before
"""


def blas_counts():
    return {x["num_threads"] for x in threadpool_info() if x.get("threading_layer") == "pthreads"}


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.usefixtures("eager_threads")
def test_one_thread_equals_two(kind, digits, dtype):
    fits = []
    for limit in (1, 2):
        with threadpool_limits(limit):
            assert allowed_threads() <= limit
            fits.append(kind(10, random_state=0).fit(digits[0].astype(dtype)))
    assert_array_equal(fits[0].labels_, fits[1].labels_)
    assert_array_equal(fits[0].tails_, fits[1].tails_)


@pytest.fixture
def three_threads(monkeypatch):
    monkeypatch.setattr("evtkmeans._data.threads.allowed_threads", lambda: 3)
    return threads_for(10**9)


@pytest.mark.parametrize("can_spin", [False, helpers.CAN_SPIN])
def test_helpers_take_their_shares_and_end_with_the_call(three_threads, can_spin, monkeypatch):
    monkeypatch.setattr(helpers, "CAN_SPIN", can_spin)
    with three_threads as threads:
        workers = threads.map(lambda _: threading.current_thread(), range(3))
    assert len(set(workers)) == 3
    assert [worker.is_alive() for worker in workers] == [True, False, False]
    assert threads.map(abs, [-1, -2, -3]) == [1, 2, 3]


@pytest.mark.parametrize("failing", range(3))
def test_an_error_reaches_the_caller_and_spoils_no_later_answer(three_threads, failing):
    with three_threads as threads:
        with pytest.raises(ZeroDivisionError):
            threads.map(lambda item: 1 / (item - failing), range(3))
        assert threads.map(abs, [-1, -2, -3]) == [1, 2, 3]


def test_a_task_may_share_out_its_own_work(three_threads):
    with three_threads as threads:
        products = threads.map(lambda a: threads.map(lambda b: a * b, [1, 2, 3]), [1, 10, 100])
    assert products == [[1, 2, 3], [10, 20, 30], [100, 200, 300]]


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
def test_thread_limits_in_the_environment_are_respected(name):
    code = "from evtkmeans._data.threads import allowed_threads; print(allowed_threads())"
    limited = os.environ | {name: "1"}
    assert subprocess.check_output([sys.executable, "-c", code], env=limited, text=True) == "1\n"


def test_concurrent_fits_agree_and_restore_the_thread_counts(digits):
    def fit(seed):
        return GPDKMeans(10, random_state=seed).fit_predict(digits[0])

    expected, before = [fit(seed) for seed in range(4)], threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(fit, range(4))), expected)
    assert threadpool_info() == before


def test_overlapping_fits_restore_the_limits_beside_a_blas_on_openmp():
    found = subprocess.run([sys.executable, "-c", OVERLAP], capture_output=True, text=True)
    if "No module named 'faiss'" in found.stderr:
        pytest.skip("faiss is not installed")
    assert (found.returncode, found.stderr) == (0, "")


def test_another_thread_can_set_a_limit_after_a_fit(blobs):
    def limited():
        with threadpool_limits(1):
            return blas_counts()

    GPDKMeans(4).fit(blobs[0])
    with ThreadPoolExecutor(1) as other:
        assert other.submit(limited).result() <= {1}


def test_a_fit_limits_blas_while_another_thread_controls_it():
    with ThreadPoolExecutor(1) as other, ExitStack() as limits:
        other.submit(lambda: limits.enter_context(threadpool_limits(2))).result()
        with threads_for(0):
            assert blas_counts() <= {1}
        assert blas_counts() <= {2}
        other.submit(limits.close).result()


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(("block_size", "expected"), [(2, 2), (100, 1)])
def test_many_blocks_merit_threads_where_the_distances_do_not(monkeypatch, block_size, expected):
    solvers, solve = set(), GEV.solve

    def watched(*arguments):
        solvers.add(threading.get_ident())
        solve(*arguments)

    monkeypatch.setattr("evtkmeans._data.threads.allowed_threads", lambda: 2)
    monkeypatch.setattr(GEV, "solve", watched)
    X = np.random.default_rng(0).normal(size=(12_000, 4))
    GEVKMeans(10, block_size=block_size, max_iter=1, random_state=0).fit(X)
    assert len(solvers) == expected


@pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork")
def test_the_child_of_a_fork_during_another_threads_fit_gets_its_limits_back():
    subprocess.run([sys.executable, "-c", FORK], check=True, timeout=120)


@pytest.mark.parametrize(("answer", "expected"), [(b"4\n", 4), (b"12\n", 10), (b"", 10)])
def test_on_apples_processors_only_the_fast_cores_count(answer, expected, monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr("joblib.cpu_count", lambda: 10)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: SimpleNamespace(stdout=answer))
    assert _cores.__wrapped__() == expected
