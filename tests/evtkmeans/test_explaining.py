"""The command's options for real tables, its profiles and its report."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_blobs, make_moons

from evtkmeans import load_model
from evtkmeans.metrics import clustering_accuracy
from tests.support import labels

RNG = np.random.default_rng(0)
X, CLASSES = make_blobs(300, centers=[[20, 50], [40, 50], [30, 80]], random_state=0)
SHOPS = pd.DataFrame(X.round(2), columns=["area", "rent"]).assign(
    site=np.array(["mall", "street", "station"])[CLASSES],
    late=np.where(CLASSES == 0, RNG.choice(["Yes", "yes ", "YES"], 300), "no"),
    shop=[f"Shop {i}" for i in range(300)],
)
HOSTILE = "<script>document.title='x'</script><img src=y> & {{ 1 + 1 }}"


def test_categories_are_suggested_clustered_and_remembered(command):
    SHOPS[["shop", "site", "late"]].to_csv("in.csv", index=False)
    assert "pass --categories to use site, late" in command("cluster in.csv -k 3")[2]
    _, rows, messages = command("cluster in.csv -k 3 --categories --save m.json")
    assert clustering_accuracy(CLASSES, labels(rows)) == 1
    assert "site is mall 100% (33%)" in messages
    assert len(load_model("m.json").feature_names_in_) == 5
    assert command("predict m.json in.csv")[1] == rows
    Path("new.csv").write_text("LATE,site\nyes,airport\nNo,Station\n")
    _, new, messages = command("predict m.json new.csv")
    assert labels(new) == [labels(rows)[list(CLASSES).index(x)] for x in (0, 2)]
    assert "never saw 'airport'" in messages


def test_a_rare_value_does_not_become_a_cluster(command):
    SHOPS.assign(site=["pier", *["mall", "street"] * 149, "pier"]).to_csv("in.csv", index=False)
    rows = command("cluster in.csv -k 3 --categories")[1]
    assert clustering_accuracy(CLASSES, labels(rows)) > 0.95


def test_logarithms_are_taken_and_remembered(command):
    sales = (10 ** (1.5 * CLASSES + 0.2 * RNG.normal(size=300) * (1 + (CLASSES == 2) / 2))).round(2)
    pd.DataFrame({"sales": sales, "staff": (sales**0.9).round(2)}).to_csv("in.csv", index=False)
    plain = command("cluster in.csv -k 3")[1]
    _, rows, messages = command("cluster in.csv -k 3 --log --save m.json")
    assert (
        clustering_accuracy(CLASSES, labels(rows))
        > 0.98
        > clustering_accuracy(CLASSES, labels(plain))
    )
    lowest = np.equal(labels(rows), labels(rows)[sales.argmin()])
    assert f"median sales {np.median(sales[lowest]):.3f}" in messages
    assert command("predict m.json in.csv")[1] == rows
    Path("new.csv").write_text("sales,staff\n0,-0.5\n")
    assert labels(command("predict m.json new.csv")[1]) == [labels(rows)[list(CLASSES).index(0)]]


@pytest.mark.parametrize("method", ["gpd --reach 1.25", "covering"])
@pytest.mark.parametrize("output", ["out.csv", "out.xlsx", "out.parquet"])
@pytest.mark.full
def test_outliers_are_flagged_and_remembered(command, method, output):
    SHOPS.assign(area=[70, *SHOPS.area[1:]]).to_csv("in.csv", index=False)
    line = f"cluster in.csv -k 3 --method {method}"
    _, rows, _ = command(f"{line} --outliers 0.05 --save m.json")
    assert list(rows[0])[-2:] == ["outlier_pvalue", "outlier"]
    assert all((float(x["outlier_pvalue"]) < 0.05) == (x["outlier"] == "true") for x in rows)
    assert float(rows[0]["outlier_pvalue"]) < 0.001
    assert command("predict m.json in.csv")[1] == rows
    assert load_model("m.json")[-1].get_params().get("reach", 1.25) == 1.25
    command(f"predict m.json in.csv -o {output}")
    assert "(2): area, rent" in command(f"cluster {output} -k 3")[2]


def test_a_profile_is_in_the_tables_units(command):
    SHOPS.assign(area=SHOPS.area.map("{} m2".format)).to_csv("in.csv", index=False)
    messages = command("cluster in.csv -k 3 --save m.json")[2]
    own, overall = SHOPS.area[CLASSES == 1].mean(), SHOPS.area.mean()
    assert f"(100 rows, 33%): area {own:.2f} m2 ({overall:.2f} m2); rent" in messages
    assert "Warning" not in messages
    assert "To use site, late too, pass --categories." in messages
    Path("new.csv").write_text("area,rent\n200 ft2,50\n")
    assert "is in ft2, but the model's was in m2" in command("predict m.json new.csv")[2]


@pytest.mark.parametrize("method", ["gpd", "covering"])
@pytest.mark.parametrize("width", [1, 2, 8])
@pytest.mark.parametrize("law", ["normal", "uniform"])
@pytest.mark.full
def test_rows_without_clusters_get_a_warning(command, method, width, law):
    np.save("in.npy", getattr(np.random.default_rng(0), law)(size=(400, width)))
    messages = command(f"cluster in.npy -k 4 --method {method}")[2]
    assert "the grouping is weak" in messages
    assert "from seed to seed" in messages or width < 8


def test_shapes_that_are_not_round_get_none(command):
    np.save("in.npy", make_moons(500, noise=0.05, random_state=0)[0])
    assert "Warning" not in command("cluster in.npy -k 2 --method covering")[2]


def test_a_total_stays_in_the_output_without_a_label(command):
    shops = SHOPS[["shop", "area", "rent", "site"]]
    shops.to_csv("in.csv", index=False)
    expected = command("cluster in.csv -k 3 --categories --outliers")[1]
    Path("in.csv").write_text(
        shops.to_csv(index=False) + f"All,{shops.area.sum()},{shops.rent.sum()},\n"
    )
    *rows, total = command("cluster in.csv -k 3 --categories --outliers")[1]
    assert rows == expected
    assert (total["shop"], total["cluster"], total["outlier"]) == ("All", "", "")


@pytest.mark.parametrize(
    "change",
    [
        {"outliers": "x"},
        {"units": [1]},
        {"bounds": [1, 2]},
        {"recoding": {"numbers": ["area", "rent"], "log": {"area": -1}}},
    ],
)
def test_a_damaged_reading_is_named(command, change):
    SHOPS.to_csv("in.csv", index=False)
    command("cluster in.csv -k 3 --save m.json")
    document = json.loads(Path("m.json").read_text())
    Path("m.json").write_text(json.dumps(document | {"reading": document["reading"] | change}))
    assert "m.json is damaged" in command("predict m.json in.csv")[2]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x\n1.5\n", "-k 1"),
        ("x,y\n1.5,2\n1.5,2\n1.5,2\n", "-k 2"),
        ("x,y,z\n1.5,2,0\n7,3,0\n", "-k auto --method covering"),
        ("".join(f"1 1:{i % 7} {i % 90 + 2}:{i * i}\n" for i in range(200)), "-k 2:3 --log"),
    ],
)
def test_an_awkward_table_gets_a_report(command, text, options):
    Path("in.txt").write_text(text)
    assert command(f"cluster in.txt {options} --report r.html")[0] == 0
    assert "<circle" in Path("r.html").read_text()
    assert "nan" not in Path("r.html").read_text()


def test_the_report_does_not_grow_with_the_rows(command):
    sizes = []
    for n_rows in (6000, 60_000):
        np.save("in.npy", make_blobs(n_rows, 3, random_state=0)[0])
        command("cluster in.npy -k 3 --starts 1 -o out.parquet --report r.html")
        sizes.append(Path("r.html").stat().st_size)
    assert sizes[1] < 1.1 * sizes[0] < 500_000


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.full
def test_the_report_works_offline_and_keeps_text_as_text(command, browser, width):
    shops = SHOPS.assign(area=[70, *SHOPS.area[1:]], shop=[HOSTILE, *SHOPS.shop[1:]])
    shops[["shop", "area", "rent"]].rename(columns={"area": HOSTILE}).to_csv("in.csv", index=False)
    command("cluster in.csv -k 2:3 --reach 1.25 --report r.html")
    page, requests = browser.new_page(offline=True, viewport={"width": width, "height": 800}), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("r.html").resolve().as_uri())
    assert (page.title(), len(requests), page.locator("script, img").count()) == (
        "Clusters in in.csv",
        1,
        0,
    )
    assert page.locator(".card").count() == 3
    assert HOSTILE in page.locator(".cards td").all_inner_texts()
    assert page.inner_text("#outliers tbody td").startswith(HOSTILE)
    assert page.locator("g[fill-opacity] circle").count() == 300
    assert page.inner_text(".chosen td") == "3"
    assert "shop was left out: text" in page.inner_text("#left-out")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
