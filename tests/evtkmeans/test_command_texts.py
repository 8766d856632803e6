"""The command on vectors and texts: words for each cluster, and the report of many."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs

from evtkmeans._command.report_map import colour_of
from evtkmeans.metrics import clustering_accuracy
from tests.support import labels

RNG = np.random.default_rng(0)
VECTORS, TOPICS = make_blobs(150, 32, centers=3, random_state=0)
SUBJECTS = np.array(["refund", "password", "parcel"])
TEXTS = [f"Please help with my {SUBJECTS[t]} today, case {i}" for i, t in enumerate(TOPICS)]
TICKETS = pd.DataFrame({"text": TEXTS, "embedding": VECTORS.round(4).tolist()})
NUMBERED = pd.DataFrame(VECTORS).add_prefix("e").assign(text=TEXTS)
WRITERS = {
    "in.parquet": lambda path: TICKETS.to_parquet(path),
    "in.jsonl": lambda path: TICKETS.to_json(path, orient="records", lines=True),
    "in.csv": lambda path: TICKETS.to_csv(path, index=False),
    "numbered.csv": lambda path: NUMBERED.to_csv(path, index=False),
}


@pytest.mark.parametrize("name", WRITERS)
def test_vectors_are_named_once_and_described_by_their_texts(command, name):
    WRITERS[name](name)
    _, rows, messages = command(f"cluster {name} -k 3 --report r.html --save m.json")
    assert clustering_accuracy(TOPICS, labels(rows)) == 1
    assert "(a vector of 32)" in messages
    page = Path("r.html").read_text("utf-8")
    for topic, subject in enumerate(SUBJECTS):
        cluster = labels(rows)[list(TOPICS).index(topic)]
        example = rf"\n    - Please help with my {subject} today.*"
        assert re.search(
            rf"Cluster {cluster} \(50 rows, 33%\): {subject}({example}){{3}}", messages
        )
        assert f"Cluster {cluster}: {subject} " in page
    assert not re.search(r"embedding\[|\be(?!31)[1-9]\d?\b(?<!#e69)", messages + page)
    assert command(f"predict m.json {name}")[1] == rows


def test_a_users_text_stays_text_in_the_terminal(command):
    TICKETS.assign(text=TICKETS.text + "\x1b[2J\nmore").to_parquet("in.parquet")
    messages = command("cluster in.parquet -k 3 -o out.parquet")[2]
    assert r"\x1b[2J more" in messages
    assert "\x1b" not in messages


def test_free_text_beside_numbers_is_described_unless_it_is_ignored(command):
    pd.DataFrame({"x": VECTORS[:, 0], "y": VECTORS[:, 2], "note": TEXTS}).to_csv("in.csv")
    assert re.search(r"\): refund; [xy] ", command("cluster in.csv -k 3")[2])
    assert "refund" not in command("cluster in.csv -k 3 --ignore note")[2]


@pytest.mark.parametrize(
    "subjects", [["退款申请", "密码重置", "包裹丢失"], ["वापसी", "पासवर्ड", "पार्सल"]]
)
def test_words_of_other_scripts_stay_whole(command, subjects):
    TICKETS.assign(text=np.array(subjects)[TOPICS]).to_parquet("in.parquet")
    found = re.findall(r"33%\): (\S+?)[,\n]", command("cluster in.parquet -k 3")[2])
    assert len(found) == 3
    assert sorted(found) == sorted(subjects)


def test_under_cosine_a_row_and_its_multiples_get_one_label(command):
    directions = np.array([[1, 1, 1, 2], [1, 1, 2, 1], [1, 2, 1, 1]])[TOPICS]
    X = (directions + 0.05 * RNG.normal(size=(150, 4))) * RNG.uniform(1, 50, (150, 1))
    np.save("in.npy", X)
    np.save("longer.npy", 1000 * X)
    rows = command("cluster in.npy -k 3 --method covering --metric cosine --save m.json")[1]
    _, longer, messages = command("predict m.json longer.npy")
    assert clustering_accuracy(TOPICS, labels(rows)) == 1
    assert labels(longer) == labels(rows)
    assert "Warning" not in messages


def test_resolution_steers_auto(command):
    places = [(60 * group + 9 * i, 9 * j) for group in range(3) for i in range(2) for j in range(2)]
    np.save("in.npy", make_blobs(480, centers=places, random_state=0)[0])
    line = "cluster in.npy --method covering --no-standardise -k"
    assert "Best: k = 3" in command(f"{line} auto --resolution 0.25")[2]
    assert "Best: k = 12" in command(f"{line} auto")[2]
    assert "pass -k auto" in command(f"{line} 3 --resolution 4")[2]


def test_no_two_clusters_share_a_colour():
    assert len({colour_of(cluster) for cluster in range(200)}) == 200


@pytest.mark.full
def test_a_report_of_eighty_clusters_is_readable_and_keeps_text_as_text(command, browser):
    X, _ = make_blobs(1600, 6, centers=80, cluster_std=0.2, random_state=0)
    hostile = "<script>document.title='x'</script> some <img src=y> words"
    pd.DataFrame(X).add_prefix("x").assign(note=hostile).to_csv("in.csv", index=False)
    command("cluster in.csv -k 80 --method covering --report r.html")
    page = browser.new_page(offline=True, viewport={"width": 375, "height": 800})
    page.goto(Path("r.html").resolve().as_uri())
    assert page.locator("script, img").count() == 0
    assert page.inner_text(".examples li") == hostile
    assert page.locator("#compared td[style]").count() == 80 * 6
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    boxes = page.locator("svg text").evaluate_all(
        "all => all.map(x => x.getBBox()).map(x => [x.x, x.y, x.x + x.width, x.y + x.height])"
    )
    starts, ends = np.array(boxes)[:, :2], np.array(boxes)[:, 2:]
    overlaps = ((starts[:, None] < ends) & (ends[:, None] > starts)).all(axis=2)
    np.testing.assert_array_equal(overlaps, np.eye(80))


def test_auto_says_when_the_covering_finds_no_clusters(command):
    np.save("in.npy", np.random.default_rng(0).normal(size=(800, 3)))
    status, rows, messages = command("cluster in.npy --method covering -k auto --report r.html")
    assert (status, {row["cluster"] for row in rows}) == (0, {"0"})
    assert "No clusters were found" in messages
