import pandas as pd
import pytest


@pytest.mark.full
def test_the_experiment_measures_calibration_and_detection(run):
    lists = "calibration=[unclustered]", "unseen_class=[iris]", "wild_rows=[unclustered]"
    settings = [f"experiment.{x}" for x in (*lists, "seeds=2", "training_rows=1500")]
    assert run("experiment=outliers", "algo=gpd_kmeans++", *settings).error == ""
    means = pd.read_csv("out/outliers.csv").set_index(["task", "algo", "fact"])["mean"]
    assert 0.7 < means["fresh", "GPD k-means++", "at 0.05"] < 1.3
    assert means["clump", "GPD k-means++", "flagged"] == 1
    assert means["scattered", "LocalOutlierFactor", "auc"] > 0.99
    assert means["unseen", "IsolationForest", "auc"] > 0.7
