import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from baselines import ablations
from datasets.dataset import DataUnavailableError
from datasets.suite import catalogue, count_labellings, load_suite
from evtkmeans import CoveringClustering
from tests.support import paper_data

pytestmark = pytest.mark.full


def test_every_set_of_the_suite_passes_its_check():
    assert len(catalogue()) == 37
    for name, count in count_labellings().items():
        for labelling in range(count):
            loaded = paper_data(f"suite name={name} labelling={labelling}")
            np.testing.assert_array_equal(loaded.X, loaded.raw.X)
            assert len(set(loaded.raw.y[loaded.raw.scored])) == loaded.raw.n_clusters


def test_a_wrong_file_or_name_is_refused(monkeypatch):
    monkeypatch.setenv("EVTKMEANS_DATA", ".")
    folder = Path("clustering-data-v1/sipu")
    folder.mkdir(parents=True)
    (folder / "jain.data.gz").write_bytes(gzip.compress(b"1 2\n" * 373))
    for arguments, cause in [(["sipu/jain"], "digest"), (["x"], "none"), (["sipu/jain", 1], "0")]:
        with pytest.raises(DataUnavailableError, match=cause):
            load_suite(*arguments)


def test_a_set_scores_its_best_labelling_without_its_noise(run):
    paper_data("suite")
    result = run(
        "experiment=shapes",
        "experiment.seeds=1",
        "+experiment.sets=[graves/zigzag_outliers,sipu/jain]",
        "algos=[covering,sklearn_kmeans,peer/genie]",
        "experiment.optional={peer/genie: not_installed}",
    )
    assert result.error == ""
    assert "peer/genie is left out" in result.out
    by_set = pd.read_csv("out/shapes_sets.csv", index_col="set")
    zigzag = result.rows[result.rows.dataset.str.contains("zigzag")].groupby("algo").ari
    assert list(zigzag.size()) == [2, 2]
    assert by_set.loc["graves/zigzag_outliers"].to_dict() == zigzag.max().to_dict()
    assert by_set.covering.min() > 0.99 > by_set.sklearn_kmeans.max()
    assert Path("out/gallery.png").exists()


def test_each_ablation_changes_the_cover_and_still_clusters(blobs):
    models = [
        CoveringClustering(4, random_state=0),
        ablations.exponential_tail(4, 0),
        ablations.gaussian_kernel(4, 0.35, 0),
    ]
    own, *others = (model.fit(blobs[0]).predict_proba(blobs[0]) for model in models)
    assert all(np.abs(own - other).mean() > 0 for other in others)
    assert all(len(set(model.labels_)) == 4 for model in models)
