"""A stored run is used only while all that it rests on is unchanged."""

import sys
from pathlib import Path

import pytest

from experiments.planning import fingerprint, modules

LAYOUTS = {
    "a module": {"own_a.py": "def f():\n    from own_b import g", "own_b.py": "{}"},
    "a chain": {"own_a.py": "import own_c", "own_c.py": "import own_b", "own_b.py": "{}"},
    "relative": {
        "own_a/__init__.py": "from .x import f",
        "own_a/x.py": "from . import y",
        "own_a/y.py": "{}",
    },
    "a parent": {"own_a.py": "import own_b.x", "own_b/x.py": "", "own_b/__init__.py": "{}"},
    "no __init__": {"own_a.py": "from own_b.x import *", "own_b/x.py": "{}"},
    "installed": {"own_a.py": "import own_b", "site-packages/own_b/deep/x.py": "{}"},
    "behind an installed one": {
        "site-packages/own_a/__init__.py": "import os, own_b",
        "site-packages/own_b/__init__.py": "{}",
    },
}


@pytest.fixture(autouse=True)
def importable(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(tmp_path), str(tmp_path / "site-packages"), *sys.path])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_key_follows_all_that_a_target_imports(layout, add_code):
    settings, digests = {"_target_": "builtins.dict", "inner": [{"_target_": "own_a:f"}]}, []
    for code in ("g = 1", '"""Words."""\ng = 1  # More words.', "g = 2"):
        for name, text in LAYOUTS[layout].items():
            add_code(name, text.format(code))
        digests.append(fingerprint.method_digest(settings))
    assert digests[0] != digests[2]
    assert (digests[0] == digests[1]) == ("installed" not in layout)


@pytest.mark.parametrize("is_imported", [True, False])
def test_the_key_follows_the_version_of_a_package_that_another_needs(add_code, is_imported):
    add_code("site-packages/own_a/__init__.py", "import own_b" if is_imported else "")
    needs = "" if is_imported else "Requires-Dist: own_b>=1"
    add_code("site-packages/own_a-1.dist-info/METADATA", f"Name: own_a\nVersion: 1\n{needs}")
    add_code("site-packages/own_b/__init__.py", "")
    digests = set()
    for version in (1, 2):
        add_code("site-packages/own_b.dist-info/METADATA", f"Name: own_b\nVersion: {version}")
        digests.add(fingerprint.method_digest({"_target_": "own_a.f"}))
    assert len(digests) == 2


@pytest.mark.parametrize("value", ["w.txt", ["w.txt"], {"of": {"layer": "w.txt"}}])
def test_the_key_follows_a_file_that_a_setting_names(value):
    digests = []
    for text in ("1", "22", "1"):
        Path("w.txt").write_text(text)
        digests.append(fingerprint.method_digest({"_target_": "builtins.dict", "weights": value}))
    assert digests[0] == digests[2] != digests[1]


@pytest.mark.parametrize(
    ("value", "file", "is_followed"),
    [("model", "model/a/w.txt", True), ("own_a.f", "own_a.py", True), (".", "log.txt", False)],
)
def test_the_key_follows_a_folder_or_a_function_that_is_named(add_code, value, file, is_followed):
    digests = set()
    for text in ("1", "22"):
        add_code(file, text)
        digests.add(fingerprint.method_digest({"_target_": "builtins.dict", "path": value}))
    assert (len(digests) == 2) == is_followed


def test_a_number_as_a_key_is_not_its_text():
    both = ({"_target_": "builtins.dict", "merge": {key: 1}} for key in (2, "2"))
    assert len(set(map(fingerprint.method_digest, both))) == 2


def test_a_baseline_rests_only_on_what_it_takes_through_the_doorway():
    found = modules.modules_behind("baselines.kmeans.PairedKMeans")
    assert "evtkmeans._core.seeding" in found
    assert not [x for x in found if x.startswith(("evtkmeans._files", "evtkmeans._covering"))]
