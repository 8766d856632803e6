"""Find an upstream file in the data folder, the cache or at its addresses, and verify it."""

import hashlib
import os
import sys
import tarfile
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from filelock import FileLock

from datasets.background import await_download
from datasets.cache import cache_folder, is_offline
from datasets.dataset import DataUnavailableError
from datasets.download import DownloadError, SlowError, discard, download
from datasets.formats import Parsed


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
    mirrors: Sequence[str] = ()  # More addresses, tried in order when one fails or is slow.

    @property
    def name(self) -> str:
        """The file's upstream name."""
        return self.url.rsplit("/", 1)[-1]

    def is_on_disk(self) -> bool:
        return self._in_data_folder() is not None or self._cached().exists()

    def load(self) -> Parsed:
        """Return the verified contents, downloading the file if it is nowhere on disk."""
        await_download(self.url)
        return self.fetch()

    def fetch(self) -> Parsed:
        """Do as `load`, but wait for no download in the background. Such a download calls this."""
        local = self._in_data_folder()
        if local:
            try:
                return self._read(local)
            except WrongContentError as error:
                raise self._unavailable(f"{local} is not the expected data: {error}") from error
        state = "it is not on disk"
        if self._cached().exists():
            try:
                return self._read(self._cached())
            except WrongContentError as error:
                state = f"the cached copy is damaged ({error})"
        if is_offline():
            raise self._unavailable(f"{state}, and EVTKMEANS_OFFLINE switches downloads off")
        try:
            return self._download_once()
        except OSError as error:
            raise self._unavailable(f"it cannot be saved: {error}") from error

    def _in_data_folder(self) -> Path | None:
        folder = os.environ.get("EVTKMEANS_DATA")
        path = Path(folder).expanduser() / self.folder / self.name if folder else None
        return path if path and path.exists() else None

    def _cached(self) -> Path:
        return cache_folder() / "downloads" / self.folder / self.name

    def _download_once(self) -> Parsed:
        """Download the file, unless another process turns out to have been doing so."""
        lock = cache_folder() / "locks" / self.folder / f"{self.name}.lock"
        for path in (lock, self._cached()):
            path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(lock):
            with suppress(WrongContentError):
                return self._read(self._cached())
            return self._from_any_address()

    def _from_any_address(self) -> Parsed:
        """Try the addresses in turn. If the good ones are all slow, go back to the least slow."""
        untried = [self.url, *self.mirrors]
        slow: dict[str, float] = {}  # The seconds that each would still need.
        failures = []
        while untried or slow:
            url = untried.pop(0) if untried else min(slow, key=slow.__getitem__)
            is_second_try = slow.pop(url, None) is not None
            if is_second_try:
                _say(f"No address of {self.name} is faster, so we go on with {url}.")
            try:
                return self._from(url, patient=is_second_try or not (untried or slow))
            except SlowError as error:
                slow[url] = error.seconds_left
                moving_on = f", so we try {untried[0]}" if untried else ""
                _say(f"{url} is slow ({error}){moving_on}.")
            except DownloadError as error:
                failures.append(f"the download from {url} failed: {error}")
            except WrongContentError as error:
                failures.append(f"the download from {url} is not the expected data: {error}")
        raise self._unavailable("; and ".join(failures))

    def _from(self, url: str, patient: bool, may_start_again: bool = True) -> Parsed:
        unfinished = self._unfinished(url)
        was_joined = download(url, unfinished, patient)
        try:
            contents = self._read(unfinished)
        except WrongContentError:
            discard(unfinished)
            # The file may have changed between two replies, at a server that does not say so.
            if was_joined and may_start_again:
                return self._from(url, patient, may_start_again=False)
            raise
        unfinished.replace(self._cached())
        for address in (self.url, *self.mirrors):
            discard(self._unfinished(address))
        return contents

    def _unfinished(self, url: str) -> Path:
        address = hashlib.sha256(url.encode()).hexdigest()[:8]  # Mirrors differ in their bytes.
        return self._cached().with_name(f"{self.name}.{address}.unfinished")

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
        downloads = self._cached().parent
        return DataUnavailableError(
            f"{self.name} is needed, but {reason}. Fetch it from {addresses} and put it, under "
            f"that name, in {downloads}, or in {inside}a folder that EVTKMEANS_DATA names."
        )


def _say(line: str) -> None:
    print(line, file=sys.stderr, flush=True)
