"""Find an upstream file in the data folder, the cache or at its addresses, and verify it."""

import hashlib
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from filelock import FileLock

from datasets.background import await_download
from datasets.cache import OFFLINE, cache_folder, downloads_folder, find_file, is_offline
from datasets.dataset import DataUnavailableError, Fault
from datasets.download import DownloadError, download
from datasets.formats import Parsed
from datasets.missing import MissingError, MissingFile
from datasets.progress import showing

# Seconds before each further try. GitHub asks for a minute after a 429 that names no time.
PAUSES = 2, 10, 60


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
    name: str = ""  # On disk. By default it is the end of `url`.

    @property
    def path(self) -> Path:
        """Its place within the data folder and the cache."""
        return Path(self.folder, self.name or self.url.rsplit("/", 1)[-1])

    def is_on_disk(self) -> bool:
        return find_file(self.path) is not None

    def load(self) -> Parsed:
        """Return the verified contents, downloading the file if it is nowhere on disk."""
        await_download(self.url)
        return self.fetch()

    def fetch(self) -> Parsed:
        """Do as `load`, but wait for no download in the background. Such a download calls this."""
        damage = []
        if found := find_file(self.path):
            try:
                return self._read(found)
            except WrongContentError as error:
                damage.append(Fault(f"{found} is not the expected data: {error}."))
            if found != self._cached():  # The user's own file is never replaced.
                raise DataUnavailableError(*damage)
        try:
            return self._download_once()
        except DownloadError as error:
            home = [self.url, *self.mirrors][-1]
            file = MissingFile(self.path.as_posix(), home, error.args[0])
            raise MissingError(file, *damage) from error
        except OSError as error:
            raise DataUnavailableError(Fault(f"{self.path} cannot be saved: {error}")) from error

    def _cached(self) -> Path:
        return downloads_folder() / self.path

    def _download_once(self) -> Parsed:
        """Download the file, unless another process turns out to have been doing so."""
        if is_offline():
            raise DownloadError(OFFLINE)
        lock = cache_folder() / "locks" / f"{self.path}.lock"
        for path in (lock, self._cached()):
            path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(lock):
            with suppress(WrongContentError):
                return self._read(self._cached())
            return self._from_any_address()

    def _from_any_address(self) -> Parsed:
        """Try the addresses in order. If all fail, wait, and try those whose fault may pass."""
        addresses = [self.url, *self.mirrors]
        failures: dict[str, DownloadError] = {}
        pauses = list(PAUSES)
        while True:
            for url in addresses:
                try:
                    return self._from(url)
                except DownloadError as error:
                    failures[url] = error
            addresses = [url for url in addresses if failures[url].may_pass]
            if not addresses or not pauses:
                raise DownloadError(_reason_of(failures))
            asked = min(max(failures[url].pause for url in addresses), max(PAUSES))
            with showing(f"Waiting to ask again for {self.path.name}"):
                time.sleep(max(pauses.pop(0), asked))

    def _from(self, url: str) -> Parsed:
        unfinished = self._cached().with_name(f"{self.path.name}.unfinished")
        try:
            download(url, unfinished)
            contents = self._read(unfinished)
            unfinished.replace(self._cached())
        except WrongContentError as error:
            raise DownloadError(Fault(f"the reply is not the expected data ({error})")) from error
        finally:
            unfinished.unlink(missing_ok=True)
        return contents

    def _read(self, path: Path) -> Parsed:
        try:
            with path.open("rb") as stream:
                if stream.read(512).lstrip().startswith(b"<"):
                    raise ValueError("it is an HTML page")
            values, labels = self.parse(path)
        except Exception as error:  # Given the wrong bytes, a parser may raise anything.
            raise WrongContentError(f"it cannot be parsed: {str(error)[:200]}") from error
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


def _reason_of(failures: dict[str, DownloadError]) -> str:
    reasons = [error.args[0] for error in failures.values()]
    if len(set(reasons)) == 1:
        return reasons[0]
    each = ", and ".join(f"at {url} {error}" for url, error in failures.items())
    return Fault(each) if any(isinstance(reason, Fault) for reason in reasons) else each
