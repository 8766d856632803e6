"""A release of Numba that lacks one of the private names that we use."""

import subprocess
import sys

import pytest

from evtkmeans._kernels import compiler, vectors


def test_kernels_compile_without_its_cache_and_its_undocumented_options(monkeypatch):
    monkeypatch.delattr("numba.core.caching.Cache.flush")
    monkeypatch.setitem(sys.modules, "numba.core.cpu", None)
    doubled = compiler._compiler(no_cpython_wrapper=True)(lambda x: 2 * x)
    monkeypatch.undo()
    assert doubled(21) == 42


def test_an_unknown_processor_is_taken_for_the_plainer_kind(monkeypatch):
    monkeypatch.delattr("numba.core.registry.cpu_target")
    assert vectors._has_avx512() is False


@pytest.mark.full
def test_a_part_that_cannot_be_done_without_is_named_with_the_remedy():
    code = (
        "import sys, numba.core, numba.extending; del numba.core.cgutils; "
        "sys.modules['numba.core.cgutils'] = None; from evtkmeans import GPDKMeans"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert 'pip install "numba<' in done.stderr.splitlines()[-1]
