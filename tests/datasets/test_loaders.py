import os
from pathlib import Path

import numpy as np
import pytest

from datasets.published import smoothed_as_in_libsvm
from datasets.remote import content_digest
from datasets.synthetic import make_gaussians
from experiments.planning import data
from tests.support import SPECS, paper_data

SIZES = {
    "digits": (1797, 64, 10),
    "iris": (150, 4, 3),
    "wine": (178, 13, 3),
    "breast_cancer": (569, 30, 2),
    "synthetic": (1000, 2, 4),
    "sonar": (208, 60, 2),
    "heart": (270, 13, 2),
    "vehicle": (846, 18, 4),
    "fourclass": (862, 2, 2),
    "poker": (25_010, 10, 10),
    "cod_rna": (59_535, 8, 2),
    "usps": (7291, 256, 10),
    "usps_unsmoothed": (7291, 256, 10),
    "mnist_raw": (60_000, 784, 10),
}


@pytest.mark.parametrize("name", SIZES)
@pytest.mark.full
def test_a_set_has_its_size_and_is_standardised(name):
    loaded = paper_data(name)
    assert (*loaded.X.shape, loaded.raw.n_clusters) == SIZES[name]
    np.testing.assert_allclose(loaded.X.mean(axis=0), 0, atol=1e-9)
    np.testing.assert_allclose(loaded.X.std(axis=0), np.ptp(loaded.raw.X, axis=0) > 0, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "digest"),  # Of LIBSVM's files, on which the committed results were measured.
    [
        ("sonar", "d0c8cde86f3f9d7f99a12dc9f36270a5"),
        ("heart", "c7fd2b5577bc2839df7ce021150ede80"),
        ("vehicle", "1057470b9e8627e129ba102eddd66c6d"),
    ],
)
def test_a_shipped_set_needs_no_data_folder_and_has_libsvms_values(name, digest, monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)
    loaded = data.load(SPECS.dataset(name).settings).raw
    libsvms_classes = np.array([1, 2, 3, 4] if name == "vehicle" else [-1, 1])
    assert content_digest(loaded.X, libsvms_classes[loaded.y]) == digest


@pytest.mark.full
@pytest.mark.has_no_address
def test_the_filter_gives_libsvms_digits():
    path = Path(os.environ.get("EVTKMEANS_DATA", ""), "usps-pairs.npz")
    if not path.exists():
        pytest.skip(f"{path.name} is not in EVTKMEANS_DATA")
    with np.load(path) as pairs:
        sharp, libsvm = (pairs[form].reshape(-1, 256) for form in ("unsmoothed", "libsvm"))
    np.testing.assert_allclose(smoothed_as_in_libsvm(sharp), libsvm, atol=2e-6)


@pytest.mark.full
def test_usps_is_zip_train_through_that_filter():
    smoothed = smoothed_as_in_libsvm(paper_data("usps_unsmoothed").raw.X)
    np.testing.assert_array_equal(paper_data("usps").raw.X, smoothed)


def test_synthetic_data_follow_the_papers_recipe():
    plain, noisy = (make_gaussians(6000, 3, 4, 0.2, noise_features=n) for n in (0, 5))
    clouds = plain.X.reshape(4, 1500, 3)
    assert np.bincount(plain.y).tolist() == [1500] * 4
    assert np.abs(clouds.mean(axis=1)).max() < 1.02
    np.testing.assert_allclose(clouds.std(axis=1), 0.2, atol=0.015)
    np.testing.assert_array_equal(noisy.X[:, :3], plain.X)
    np.testing.assert_allclose(noisy.X[:, 3:].std(axis=0), 1, atol=0.04)
