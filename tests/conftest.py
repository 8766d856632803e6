import csv
import io
import os
import re
import shutil

import numpy as np
import pytest
from hypothesis import settings
from sklearn.datasets import load_digits, make_blobs
from sklearn.preprocessing import scale

from evtkmeans import GEVKMeans, GPDKMeans
from evtkmeans._command.main import main
from evtkmeans._kernels.notice import NOTICE

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """CI has all that the full tests need, so there a skip would hide a test that never runs."""
    report = yield
    was_skipped = report.skipped and not hasattr(report, "wasxfail")
    must_run = item.get_closest_marker("full") and not item.get_closest_marker("has_no_address")
    if was_skipped and must_run and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"In CI, no skip: {report.longrepr[-1]}"
    return report


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path_factory):
    """No test touches the user's cache, or any upstream address."""
    monkeypatch.setenv("EVTKMEANS_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("EVTKMEANS_OFFLINE", "1")
    monkeypatch.setenv("MPLBACKEND", "Agg")
    if folder := os.environ.get("EVTKMEANS_DATA"):
        monkeypatch.setenv("EVTKMEANS_DATA", os.path.abspath(folder))  # noqa: PTH100


@pytest.fixture
def eager_threads(monkeypatch):
    """Share out even the least work."""
    monkeypatch.setattr("evtkmeans._data.threads.MIN_WORK_PER_THREAD", 1)
    monkeypatch.setattr("evtkmeans._data.threads.MIN_WORK_TO_START", 1)


@pytest.fixture(params=[GPDKMeans, GEVKMeans])
def kind(request):
    return request.param


@pytest.fixture
def blobs():
    """Four overlapping clouds, and their classes."""
    return make_blobs(900, n_features=5, centers=4, cluster_std=3.0, random_state=0)


@pytest.fixture(scope="session")
def digits():
    X, y = load_digits(return_X_y=True)
    return np.ascontiguousarray(scale(X)), y


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Run the command in an empty folder, and return its status, its rows and its messages."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        out, messages = capfd.readouterr()
        delimiter = re.search(r"(.)cluster(_\d)?\1covering", out)
        rows = csv.DictReader(io.StringIO(out), delimiter=delimiter[1] if delimiter else ",")
        return status, list(rows), messages.replace(f"{NOTICE}\n", "")

    return run


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if not (path := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-quic"])
