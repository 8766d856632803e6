"""Download one file, with progress and retries. After a cut, it goes on where it stopped."""

import json
import math
import re
import ssl
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import requests
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError
from urllib3.util import Retry

from datasets.progress import Task, showing
from evtkmeans._internal_api import write_text

ATTEMPTS = 3  # In a row that bring the file no nearer to its end.
BAD_LENGTH = "the server gave no single valid Content-Length"
CONNECT_SECONDS = 15.0
READ_SECONDS = 30.0
PAUSE_SECONDS = 0.5
MOST_PAUSE_SECONDS = 60.0
PIECE_BYTES = 4096  # A read waits until it has this many, so a trickle must fill it soon.
PACE_SECONDS = 20.0  # The time over which an address's pace is measured.
SLOW_SECONDS = 300.0  # An address is slow if, at its pace, the rest would take longer than this.
BYTES_IF_UNTOLD = 50e6  # What is taken to be left, if the server does not say.
PARTIAL_CONTENT = 206
RANGE_NOT_SATISFIABLE = 416


class DownloadError(Exception):
    """The address did not deliver a whole file."""


class SlowError(Exception):
    """The address delivers, but would need `seconds_left` for the rest."""

    def __init__(self, bytes_a_second: float, seconds_left: float) -> None:
        super().__init__(f"it sends {bytes_a_second / 1e3:.0f} kB/s")
        self.seconds_left = seconds_left


class _Edition(NamedTuple):
    """What tells a file from a later one at the same address, as far as the server says."""

    validator: str | None = None  # Its strong ETag, or else its date.
    size: int | None = None

    def differs_from(self, other: "_Edition") -> bool:
        pairs = zip(self, other, strict=True)
        return any(None not in (ours, theirs) and ours != theirs for ours, theirs in pairs)


def download(url: str, unfinished: Path, patient: bool = True) -> bool:
    """Complete `unfinished` from `url`, and tell whether it was joined from several replies.

    However this ends, the next call can go on from the bytes so far. Unless it is `patient`, it
    gives up on an address that is slow.
    """
    transfer = _Transfer(url, unfinished, patient)
    try:
        transfer.run()
    except BaseException:
        if not (transfer.can_resume and transfer.takes_ranges):
            discard(unfinished)
        raise
    _record_of(unfinished).unlink(missing_ok=True)
    return transfer.was_joined


def discard(unfinished: Path) -> None:
    """Forget a download, so that the next starts from the first byte."""
    unfinished.unlink(missing_ok=True)
    _record_of(unfinished).unlink(missing_ok=True)


def _record_of(unfinished: Path) -> Path:
    return unfinished.with_name(f"{unfinished.name}.json")


def _recorded_edition(unfinished: Path) -> _Edition:
    try:
        return _Edition(**json.loads(_record_of(unfinished).read_bytes()))
    except (OSError, TypeError, ValueError):
        return _Edition()


class _Transfer:
    """Fetches `url` into `target`, whose present contents are taken for the file's first bytes."""

    def __init__(self, url: str, target: Path, patient: bool) -> None:
        self.url, self.target, self.patient = url, target, patient
        self.can_resume = self.takes_ranges = target.exists()
        self.was_joined = False
        self.edition = _recorded_edition(target)
        self.paced_since, self.paced_bytes = time.monotonic(), 0

    def run(self) -> None:
        failures, most_bytes = 0, self._bytes_kept()
        while True:
            try:
                self._fetch(self._bytes_kept())
                if self.edition.size is None or self._bytes_kept() >= self.edition.size:
                    return
                failure = None  # A server may send less of a range than was asked for.
            except (requests.RequestException, HTTPError) as error:
                failure = error
            if self._bytes_kept() > most_bytes:
                failures, most_bytes = 0, self._bytes_kept()
                if failure is None:
                    continue
            failures += 1
            reason, may_pass = _diagnose(failure, was_reached=most_bytes > 0)
            if not may_pass or failures == ATTEMPTS:
                raise DownloadError(reason) from failure
            time.sleep(max(PAUSE_SECONDS * failures, _pause_asked(failure)))

    def _bytes_kept(self) -> int:
        return self.target.stat().st_size if self.can_resume and self.target.exists() else 0

    def _fetch(self, start: int) -> None:
        headers = {"Accept-Encoding": "identity"}  # A range counts the bytes as they are sent.
        if start:
            headers["Range"] = f"bytes={start}-"
            if self.edition.validator:  # If the file has changed, the server then sends all of it.
                headers["If-Range"] = self.edition.validator
        timeouts = CONNECT_SECONDS, READ_SECONDS
        with requests.get(self.url, headers=headers, stream=True, timeout=timeouts) as response:
            if start and self._does_not_continue(response, start):
                self._fetch(0)
                return
            response.raise_for_status()
            self._save(response, start if response.status_code == PARTIAL_CONTENT else 0)

    def _does_not_continue(self, response: requests.Response, start: int) -> bool:
        if response.status_code != PARTIAL_CONTENT:
            return response.status_code == RANGE_NOT_SATISFIABLE
        is_the_range = response.headers.get("Content-Range", "").startswith(f"bytes {start}-")
        return not is_the_range or self.edition.differs_from(_edition_of(response))

    def _save(self, response: requests.Response, start: int) -> None:
        edition = _edition_of(response)
        if start:  # A later reply may leave out what the first one said.
            edition = _Edition(
                edition.validator or self.edition.validator, edition.size or self.edition.size
            )
        self.edition = edition
        self.was_joined = start > 0
        # Many servers take ranges without saying so, and asking costs nothing.
        self.can_resume = not _is_encoded(response)
        self.takes_ranges = start > 0 or response.headers.get("Accept-Ranges") == "bytes"
        task = Task(f"Downloading {self.url.rsplit('/', 1)[-1]}", edition.size, start)
        with self.target.open("ab" if start else "wb", buffering=0) as file, showing(task):
            write_text(_record_of(self.target), json.dumps(edition._asdict()))
            # Undecoded pieces are not buffered, so all that came before a cut is kept.
            for piece in response.raw.stream(PIECE_BYTES, decode_content=_is_encoded(response)):
                task.done += file.write(piece)
                self._check_pace(len(piece), task.done)

    def _check_pace(self, new_bytes: int, bytes_so_far: float) -> None:
        self.paced_bytes += new_bytes
        seconds = time.monotonic() - self.paced_since
        if self.patient or seconds < PACE_SECONDS:
            return
        pace = self.paced_bytes / seconds
        self.paced_since, self.paced_bytes = time.monotonic(), 0
        size = self.edition.size
        bytes_left = BYTES_IF_UNTOLD if size is None else size - bytes_so_far
        seconds_left = bytes_left / pace if pace else math.inf
        if seconds_left > SLOW_SECONDS:
            raise SlowError(pace, seconds_left)


def _is_encoded(response: requests.Response) -> bool:
    return response.headers.get("Content-Encoding", "identity") != "identity"


def _edition_of(response: requests.Response) -> _Edition:
    size = response.headers.get("Content-Length", "").strip()
    if not re.fullmatch("[0-9]{0,18}", size):
        raise DownloadError(BAD_LENGTH)
    if response.status_code == PARTIAL_CONTENT:
        whole = re.search("/([0-9]{1,18})$", response.headers.get("Content-Range", ""))
        size = whole[1] if whole else ""
    tag = response.headers.get("ETag", "")
    is_strong = tag and not tag.startswith("W/")  # HTTP allows no weak one in If-Range.
    validator = tag if is_strong else response.headers.get("Last-Modified")
    return _Edition(validator, int(size) if size and not _is_encoded(response) else None)


def _pause_asked(error: Exception | None) -> float:
    """Return the seconds that the server's `Retry-After` asks for, within a bound."""
    response = getattr(error, "response", None)
    asked = "" if response is None else response.headers.get("Retry-After", "")
    try:
        return min(Retry().parse_retry_after(asked), MOST_PAUSE_SECONDS)
    except (InvalidHeader, OverflowError, ValueError):
        return 0.0


def _diagnose(error: Exception | None, was_reached: bool) -> tuple[str, bool]:
    """Return the cause in a few words, and whether another attempt may succeed."""
    if error is None:
        return "the server does not send the rest of the file", True
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        may_pass = status >= 500 or status in {408, 429}
        return f"the server answered {status} {error.response.reason}", may_pass
    if isinstance(error, requests.exceptions.InvalidHeader):
        return BAD_LENGTH, False
    if isinstance(error, requests.ConnectTimeout):
        return f"the server cannot be reached within {CONNECT_SECONDS:g} seconds", True
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return "the server's certificate could not be verified", False
        if isinstance(cause, ssl.SSLError):
            return f"the TLS connection broke ({getattr(cause, 'reason', None) or cause})", True
    if error.args and isinstance(error.args[0], MaxRetryError):
        return "the server cannot be reached", was_reached
    return "the connection was cut or timed out", True


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error and those behind it: requests and urllib3 each wrap the socket's own."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__
