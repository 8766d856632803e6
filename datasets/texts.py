"""Short texts with classes, as sentence embeddings."""

import hashlib
import json
from importlib.util import find_spec

import numpy as np

from datasets.cache import cache_folder, is_offline
from datasets.dataset import Dataset, DataUnavailableError, labelled, unscaled
from datasets.remote import RemoteFile
from evtkmeans._internal_api import replacing


def load_embedded(file: RemoteFile, model: str, rows: int, seed: int = 0) -> Dataset:
    """Return a random sample of the texts, embedded at unit length. It is cached."""
    key = hashlib.sha256(json.dumps([file.digest, model, rows, seed]).encode()).hexdigest()[:16]
    if not (path := cache_folder() / "features" / f"texts-{key}.npz").exists():
        characters, classes = file.load()
        assert classes is not None
        texts = characters.tobytes().decode().split("\n")
        chosen = np.sort(np.random.default_rng(seed).permutation(len(texts))[:rows])
        X = _embedded([texts[index] for index in chosen], model)
        with replacing(path) as scratch:
            np.savez(scratch, X=X, y=classes[chosen])
    with np.load(path) as stored:
        return unscaled(labelled(stored["X"], stored["y"]))


def _embedded(texts: list[str], model: str) -> np.ndarray:
    if find_spec("transformers") is None:
        raise DataUnavailableError('embeddings need the `bench` extra: `pip install ".[bench]"`.')
    # Not through sentence-transformers, whose `import datasets` would find our package.
    import torch
    from transformers import AutoModel, AutoTokenizer

    tokenise, network = (
        kind.from_pretrained(model, local_files_only=is_offline())
        for kind in (AutoTokenizer, AutoModel)
    )
    X, order = np.empty((len(texts), network.config.hidden_size)), np.argsort([*map(len, texts)])
    for batch in np.array_split(order, -(-len(texts) // 64)):
        tokens = tokenise(
            [texts[index] for index in batch],
            padding=True,
            truncation=True,
            max_length=256,
            return_tensors="pt",
        )
        with torch.no_grad():  # The model's own pooling is the mean of its tokens.
            X[batch] = (
                (network(**tokens)[0] * tokens["attention_mask"][..., None]).sum(dim=1).numpy()
            )
    return (X / np.linalg.norm(X, axis=1, keepdims=True)).astype(np.float32)
