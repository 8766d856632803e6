from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from datasets import formats, texts
from datasets.remote import RemoteFile, content_digest

TEXTS = "2\tdogs bark\r\n1\tshares fell\n\n2\ta puppy barks at night\n1\tthe stock market dropped\n"


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("EVTKMEANS_DATA", str(tmp_path))
    path = tmp_path / "texts"
    path.write_bytes(TEXTS.encode())
    values, classes = formats.labelled_texts(path)
    digest = content_digest(values, classes)
    return RemoteFile("http://127.0.0.1/texts", formats.labelled_texts, values.shape, digest)


def test_a_sample_keeps_its_classes_and_its_units_and_is_embedded_once(file, monkeypatch):
    monkeypatch.setattr(
        texts, "_embedded", lambda some, _: np.array([[x.count("bark")] for x in some])
    )
    first = texts.load_embedded(file, "any", 3)
    assert (first.X.shape, first.standardise) == ((3, 1), False)
    assert first.X.ravel().tolist() == first.y.tolist()
    monkeypatch.delattr(texts, "_embedded")
    np.testing.assert_array_equal(texts.load_embedded(file, "any", 3).X, first.X)


@pytest.mark.parametrize("offline", [True, False])
def test_the_model_is_taken_at_its_pinned_revision_and_offline_from_a_folder(offline, monkeypatch):
    monkeypatch.setenv("EVTKMEANS_OFFLINE", str(int(offline)))
    monkeypatch.setattr(texts, "hub_file", lambda _, name, revision: Path(revision, name))
    ((model, revision),) = texts.REVISIONS.items()
    loader = SimpleNamespace(from_pretrained=lambda place, revision=None: (place, revision))
    expected = (Path(revision), None) if offline else (model, revision)
    assert texts._pretrained(loader, model) == expected
