"""Load learned features from the cache, or compute them once."""

import ast
import hashlib
import json
import sys
from dataclasses import asdict
from importlib import util
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from filelock import FileLock
from sklearn.metrics import silhouette_score
from sklearn.preprocessing import StandardScaler

from datasets.cache import cache_folder
from datasets.dataset import Dataset, DataUnavailableError, labelled
from datasets.features.recipe import Recipe
from datasets.features.weights import missing_weights
from datasets.missing import MissingError
from datasets.published import Cifar10, Images, Mnist
from evtkmeans._internal_api import replacing

FORMAT_VERSION = 1
SILHOUETTE_ROWS = 10_000
TRAINING_CODE = Path(__file__).with_name("training.py")
EXTRA_MODULES = ("torch", "torchvision", "huggingface_hub", "safetensors")


def load_features(images: Mnist | Cifar10, recipe: Recipe, device: str | None = None) -> Dataset:
    """Return the features of the training images, with facts about the network as notes.

    `device` is where torch computes them if the cache lacks them; by default, the fastest.
    """
    path = features_path(images, recipe)
    if not is_cached(images, recipe):
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_suffix(".lock")):
            if not is_cached(images, recipe):
                _compute(images, recipe, device, path)
    with np.load(path) as stored:
        return labelled(stored["X"], stored["y"], **json.loads(stored["notes"].item()))


def is_cached(images: Mnist | Cifar10, recipe: Recipe) -> bool:
    """Tell whether the cache holds these features, as today's code trains them."""
    path = features_path(images, recipe)
    if not path.exists():
        return False
    with np.load(path) as stored:
        return "code" in stored and stored["code"].item() == _code_digest(recipe)


def _code_digest(recipe: Recipe) -> str:
    """Digest the code of the network and of its training, without comments or layout."""
    files = [TRAINING_CODE]
    separator = ":" if ":" in recipe.network else "."
    module = util.find_spec(recipe.network.rpartition(separator)[0])
    if module and module.origin:
        files.append(Path(module.origin))
    code = "".join(ast.unparse(ast.parse(file.read_bytes())) for file in files)
    return hashlib.sha256(code.encode()).hexdigest()[:16]


def features_path(images: Mnist | Cifar10, recipe: Recipe) -> Path:
    """Return where the cache keeps these features."""
    settings = json.dumps([FORMAT_VERSION, images.digests(), asdict(recipe)], sort_keys=True)
    key = hashlib.sha256(settings.encode()).hexdigest()[:16]
    return cache_folder() / "features" / f"{recipe.network.rsplit('.', 1)[-1]}-{key}.npz"


def missing_modules() -> list[str]:
    """Return what computing features needs, and is not installed."""
    return [name for name in EXTRA_MODULES if find_spec(name) is None]


def _require_extra() -> None:
    if missing_modules():
        raise DataUnavailableError(
            "learned features need PyTorch and the rest of the `features` extra. "
            'Run `make install-features` or `pip install ".[features]"` in the checkout.'
        )


def _compute(images: Mnist | Cifar10, recipe: Recipe, device: str | None, path: Path) -> None:
    try:
        splits = images.splits()
    except DataUnavailableError as error:  # Name the weights too, so that one list has all.
        raise MissingError(*error.args, *missing_weights(recipe.pretrained)) from error
    _require_extra()
    train, test = (Images(*(part[: recipe.max_images] for part in split)) for split in splits)
    from datasets.features.training import learn_features

    checkpoint = path.with_name(f"{path.stem}-{_code_digest(recipe)}.checkpoint")
    X, notes = learn_features(train, test, recipe, checkpoint, device)
    notes["class_silhouette"] = _class_silhouette(X, train.classes)
    with replacing(path) as scratch:
        np.savez(scratch, X=X, y=train.classes, notes=json.dumps(notes), code=_code_digest(recipe))
    facts = ", ".join(f"{name.replace('_', ' ')} {value:.4f}" for name, value in notes.items())
    print(f"{path.stem}: {facts}", file=sys.stderr)
    checkpoint.unlink(missing_ok=True)


def _class_silhouette(X: np.ndarray, y: np.ndarray) -> float:
    """Return how far the features have collapsed onto their classes."""
    standardised = StandardScaler().fit_transform(X.astype(np.float64))
    silhouette = silhouette_score(standardised, y, sample_size=SILHOUETTE_ROWS, random_state=0)
    return round(float(silhouette), 4)
