"""Find an upstream file in the data folder, the cache or at its addresses, and verify it."""

import hashlib
import os
import tarfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from datasets.cache import cache_folder, is_offline
from datasets.dataset import DataUnavailableError
from datasets.download import DownloadError, download
from datasets.formats import Parsed
from evtkmeans._internal_api import replacing


class WrongContentError(Exception):
    """A file does not hold the data that its name promises."""


def content_digest(values: np.ndarray, labels: np.ndarray | None) -> str:
    """Digest parsed values, so that white space, line ends and packing do not count."""
    digest = hashlib.sha256()
    for array in (values, labels):
        if array is not None:
            # Adding zero turns -0.0 into 0.0.
            plain = array if array.dtype == np.uint8 else (array + 0.0).astype("<f4")
            digest.update(np.ascontiguousarray(plain).data)
    return digest.hexdigest()[:32]


@dataclass(frozen=True)
class RemoteFile:
    """An upstream file, and what it must hold once parsed."""

    url: str
    parse: Callable[[Path], Parsed]
    shape: Sequence[int]
    digest: str
    class_counts: Sequence[int] | None = None
    folder: str = ""  # Within the data folder and the cache.
    mirrors: Sequence[str] = ()  # More addresses, tried in order when `url` fails.

    @property
    def name(self) -> str:
        """The file's upstream name."""
        return self.url.rsplit("/", 1)[-1]

    def load(self) -> Parsed:
        """Return the verified contents, downloading the file if it is nowhere on disk."""
        folder = os.environ.get("EVTKMEANS_DATA")
        local = Path(folder).expanduser() / self.folder / self.name if folder else None
        if local and local.exists():
            try:
                return self._read(local)
            except WrongContentError as error:
                raise self._unavailable(f"{local} is not the expected data: {error}") from error
        cached = cache_folder() / "downloads" / self.folder / self.name
        state = "it is not on disk"
        if cached.exists():
            try:
                return self._read(cached)
            except WrongContentError as error:
                state = f"the cached copy is damaged ({error})"
        if is_offline():
            raise self._unavailable(f"{state}, and EVTKMEANS_OFFLINE switches downloads off")
        return self._download(cached)

    def _download(self, target: Path) -> Parsed:
        failures = []
        for url in (self.url, *self.mirrors):
            address = hashlib.sha256(url.encode()).hexdigest()[:8]  # Mirrors differ in their bytes.
            try:
                with replacing(target) as scratch:
                    download(url, scratch, target.with_name(f"{target.name}.{address}.unfinished"))
                    return self._read(scratch)
            except (DownloadError, OSError) as error:
                failures.append(f"the download from {url} failed: {error}")
            except WrongContentError as error:
                failures.append(f"the download from {url} is not the expected data: {error}")
        raise self._unavailable("; and ".join(failures))

    def _read(self, path: Path) -> Parsed:
        try:
            with path.open("rb") as stream:
                if stream.read(512).lstrip().startswith(b"<"):
                    raise WrongContentError("it is an HTML page")
            values, labels = self.parse(path)
        except (ValueError, EOFError, OSError, tarfile.TarError, zlib.error) as error:
            raise WrongContentError(f"it cannot be parsed ({str(error)[:200]})") from error
        if values.shape != tuple(self.shape):
            raise WrongContentError(f"its shape is {values.shape}, not {tuple(self.shape)}")
        if self.class_counts is not None and labels is not None:
            counts = np.unique(labels, return_counts=True)[1].tolist()
            if counts != list(self.class_counts):
                raise WrongContentError(f"its class counts are {counts}, not {self.class_counts}")
        found = content_digest(values, labels)
        if found != self.digest:
            raise WrongContentError(f"its values have the digest {found}, not {self.digest}")
        return values, labels

    def _unavailable(self, reason: str) -> DataUnavailableError:
        inside = f"{self.folder} within " if self.folder else ""
        addresses = " or ".join([self.url, *self.mirrors])
        downloads = cache_folder() / "downloads" / self.folder
        return DataUnavailableError(
            f"{self.name} is needed, but {reason}. Fetch it from {addresses} and put it, under "
            f"that name, in {downloads}, or in {inside}a folder that EVTKMEANS_DATA names."
        )
