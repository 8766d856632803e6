"""Short texts with classes, as sentence embeddings."""

import hashlib
import json
import math
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from datasets.cache import cache_folder, is_offline
from datasets.dataset import Dataset, DataUnavailableError, labelled, unscaled
from datasets.download import DownloadError
from datasets.hub import hub_file
from datasets.remote import RemoteFile
from evtkmeans._internal_api import replacing

# The commit behind the committed results. Any other model is taken at its latest.
REVISIONS = {"sentence-transformers/all-MiniLM-L6-v2": "1110a243fdf4706b3f48f1d95db1a4f5529b4d41"}


def load_embedded(file: RemoteFile, model: str, rows: int, seed: int = 0) -> Dataset:
    """Return a random sample of the texts, embedded at unit length. It is cached."""
    settings = json.dumps([file.digest, model, REVISIONS.get(model), rows, seed])
    key = hashlib.sha256(settings.encode()).hexdigest()[:16]
    path = cache_folder() / "features" / f"texts-{key}.npz"
    if not path.exists():
        characters, classes = file.load()
        assert classes is not None
        texts = characters.tobytes().decode().split("\n")
        chosen = np.sort(np.random.default_rng(seed).permutation(len(texts))[:rows])
        X = _embedded([texts[index] for index in chosen], model)
        with replacing(path) as scratch:
            np.savez(scratch, X=X, y=classes[chosen])
    with np.load(path) as stored:
        return unscaled(labelled(stored["X"], stored["y"]))


def _pretrained(kind: Any, model: str) -> Any:
    revision = REVISIONS.get(model)
    if is_offline() and not Path(model).is_dir():
        # Given a name, `transformers` may ask the hub about it. Given a folder, it does not.
        try:
            return kind.from_pretrained(hub_file(model, "config.json", revision).parent)
        except DownloadError as error:
            raise DataUnavailableError(f"the hub's cache lacks {model}, and {error}.") from error
    return kind.from_pretrained(model, revision=revision)


def _embedded(texts: list[str], model: str) -> np.ndarray:
    if find_spec("transformers") is None:
        raise DataUnavailableError('embeddings need the `bench` extra: `pip install ".[bench]"`.')
    # Not through sentence-transformers, whose `import datasets` would find our package.
    import torch
    from transformers import AutoModel, AutoTokenizer

    tokenise = _pretrained(AutoTokenizer, model)
    network = _pretrained(AutoModel, model)
    X = np.empty((len(texts), network.config.hidden_size))
    by_length = np.argsort([*map(len, texts)])  # So that a batch needs little padding.
    for batch in np.array_split(by_length, math.ceil(len(texts) / 64)):
        tokens = tokenise(
            [texts[index] for index in batch],
            padding=True,
            truncation=True,
            max_length=256,
            return_tensors="pt",
        )
        with torch.no_grad():
            states = network(**tokens).last_hidden_state
        # The model's own pooling is the mean of its tokens, which has the direction of their sum.
        X[batch] = (states * tokens["attention_mask"][..., None]).sum(dim=1).numpy()
    return (X / np.linalg.norm(X, axis=1, keepdims=True)).astype(np.float32)
