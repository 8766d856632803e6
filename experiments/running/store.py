"""The store: a file for each run and for each score, named by a key and written atomically."""

import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from evtkmeans._internal_api import replacing, write_text
from experiments.planning.plan import Run
from experiments.running.runs import Outcome

FORMAT_VERSION = 1

# Leaves the outcome of each run in a store, and yields counts of those that have ended.
Executor = Callable[[list[Run]], Iterator[int]]


@dataclass(frozen=True)
class Store:
    """Several commands can share one: equal keys mean equal contents."""

    folder: Path

    def save(self, run: Run, outcome: Outcome) -> None:
        """Keep an outcome. A failure never replaces a success."""
        if outcome.labels is None and self.has(run.key):
            return
        facts = {name: value for name, value in vars(outcome).items() if name != "labels"}
        record = {"status": "failed" if outcome.error else "ok", "facts": facts}
        labels = np.empty(0, np.int32) if outcome.labels is None else outcome.labels
        with replacing(self._path("runs", run.key, ".npz")) as scratch:
            np.savez_compressed(scratch, labels=labels, record=json.dumps(record))

    def load(self, key: str) -> Outcome | None:
        """Return the outcome under a key. A damaged file counts as none, and so is run again."""
        try:
            with self._path("runs", key, ".npz").open("rb") as file, np.load(file) as stored:
                record = json.loads(stored["record"].item())
                labels = stored["labels"]
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            return None
        # An earlier release's run has its environment as text. Only its labels are ever used, since
        # a key covers the code.
        return Outcome(labels if record["status"] == "ok" else None, **record["facts"])

    def has(self, key: str) -> bool:
        """Tell whether the run has succeeded."""
        outcome = self.load(key)
        return outcome is not None and outcome.labels is not None

    def discard(self, key: str) -> None:
        self._path("runs", key, ".npz").unlink(missing_ok=True)

    def save_score(self, key: str, score: float) -> None:
        write_text(self._path("scores", key, ".txt"), repr(float(score)))

    def load_score(self, key: str) -> float | None:
        try:
            return float(self._path("scores", key, ".txt").read_text())
        except (OSError, ValueError):
            return None

    def _path(self, kind: str, key: str, suffix: str) -> Path:
        return self.folder / f"v{FORMAT_VERSION}" / kind / key[:2] / f"{key}{suffix}"
