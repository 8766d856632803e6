"""A stored run is used only while all that it rests on is unchanged."""

import importlib
import sys
from pathlib import Path

import pytest

from experiments.planning import fingerprint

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
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_key_follows_all_that_a_target_imports(layout, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", [str(tmp_path), str(tmp_path / "site-packages"), *sys.path])
    settings, digests = {"_target_": "builtins.dict", "inner": [{"_target_": "own_a:f"}]}, []
    for code in ("g = 1", '"""Words."""\ng = 1  # More words.', "g = 2"):
        for name, text in LAYOUTS[layout].items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text.format(code))
        importlib.invalidate_caches()
        for cached in (fingerprint._parse, fingerprint._contents, fingerprint._target_digest):
            cached.cache_clear()
        digests.append(fingerprint.code_digest(settings))
    assert digests[0] != digests[2]
    assert (digests[0] == digests[1]) == (layout != "installed")


def test_a_baseline_rests_only_on_what_it_takes_through_the_doorway():
    found, names = {}, ["baselines.kmeans.PairedKMeans"]
    for name in names:
        names += set(fingerprint._visit(name, found)) - set(names)
    assert "evtkmeans._core.seeding" in found
    assert not [x for x in found if x.startswith(("evtkmeans._files", "evtkmeans._covering"))]
