import os

import numpy as np
import pytest
from hypothesis import settings
from sklearn.datasets import load_digits, make_blobs
from sklearn.preprocessing import scale

from evtkmeans import GEVKMeans, GPDKMeans

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path_factory):
    """No test touches the user's cache, or any upstream address."""
    monkeypatch.setenv("EVTKMEANS_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("EVTKMEANS_OFFLINE", "1")
    monkeypatch.setenv("MPLBACKEND", "Agg")
    if folder := os.environ.get("EVTKMEANS_DATA"):
        monkeypatch.setenv("EVTKMEANS_DATA", os.path.abspath(folder))  # noqa: PTH100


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
