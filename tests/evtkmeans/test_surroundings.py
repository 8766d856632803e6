"""The library in processes that are set up oddly."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from evtkmeans._kernels import summary
from evtkmeans._kernels.notice import NOTICE

pytestmark = pytest.mark.full

SUMMARISE = (
    "import numpy; from evtkmeans._kernels.summary import summarise; "
    "print(summarise(numpy.ones(2), None)[0])"
)
LATE_FIT = """
import threading, numpy
from evtkmeans import GPDKMeans
from evtkmeans._data import threads

def fit():
    threading.main_thread().join()
    print(len({*GPDKMeans(3).fit_predict(numpy.random.default_rng(0).random((3000, 2)))}))

threads.MIN_WORK_PER_THREAD = threads.MIN_WORK_TO_START = 1
threading.Thread(target=fit).start()
"""


def python(code, **environment):
    line = [sys.executable, "-c", code]
    return subprocess.run(line, env=os.environ | environment, capture_output=True, text=True)


def test_a_fit_finishes_in_a_thread_that_outlives_the_main_one():
    assert python(LATE_FIT).stdout == "3\n"


def test_without_the_compiler_the_import_works_and_a_fit_says_why_it_cannot():
    code = "from evtkmeans import *; print('imported'); GPDKMeans(1).fit([[0.0], [1.0]])"
    done = python(code, NUMBA_DISABLE_JIT="1")
    assert (done.stdout, "Unset NUMBA_DISABLE_JIT" in done.stderr) == ("imported\n", True)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_past_and_mended(ending, tmp_path):
    python(SUMMARISE, NUMBA_CACHE_DIR=str(tmp_path))
    damaged = next(tmp_path.rglob(f"*summarise*.{ending}"))
    damaged.write_bytes(b"")
    assert python(SUMMARISE, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "1.0\n"
    assert damaged.stat().st_size > 0


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    limit = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (10, 10)); "
    assert python(limit + SUMMARISE, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "1.0\n"


def test_the_command_says_once_that_it_compiles_and_not_again(tmp_path):
    # Most kernels come from the usual cache, since compiling them all takes half a minute.
    python(SUMMARISE, NUMBA_CACHE_DIR=str(tmp_path))
    cache = next(tmp_path.rglob("*.nbi")).parent
    for compiled in Path(summary.summarise._cache.cache_path).glob("*.nb[ic]"):
        shutil.copy(compiled, cache)
    for compiled in [*cache.glob("summary.*"), *cache.glob("sums.*")]:
        compiled.unlink()
    table = tmp_path / "table.csv"
    table.write_text("a,b\n1,2\n2,1\n8,9\n9,8\n")
    line = ["cluster", str(table), "-k", "2"]
    code = f"from evtkmeans._command.main import main; main({line})"
    said = [python(code, NUMBA_CACHE_DIR=str(tmp_path)).stderr.count(NOTICE) for _ in range(2)]
    assert said == [1, 0]
