"""Download one file, with progress and retries. After a cut, it goes on where it stopped."""

import re
import ssl
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import requests
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError
from urllib3.util import Retry

from datasets.progress import progress_bar

ATTEMPTS = 3  # In a row that bring the file no nearer to its end.
BAD_LENGTH = "the server gave no single valid Content-Length"
CONNECT_SECONDS = 15.0
READ_SECONDS = 30.0
PAUSE_SECONDS = 0.5
MOST_PAUSE_SECONDS = 60.0
PARTIAL_CONTENT = 206
RANGE_NOT_SATISFIABLE = 416


class DownloadError(Exception):
    """The address did not deliver a whole file."""


def download(url: str, target: Path, unfinished: Path) -> None:
    """Write the contents of `url` to `target`.

    If that is stopped, and the server sends ranges, the bytes so far are moved to `unfinished`.
    The next call takes them from there. Moving, and not copying, gives them to one process alone.
    """
    with suppress(FileNotFoundError):
        unfinished.replace(target)
    transfer = _Transfer(url, target)
    try:
        transfer.run()
    except BaseException:
        if transfer.can_resume and transfer.takes_ranges:
            target.replace(unfinished)
        raise


class _Transfer:
    """Fetches `url` into `target`, whose present contents are taken for the file's first bytes."""

    def __init__(self, url: str, target: Path) -> None:
        self.url, self.target = url, target
        self.can_resume = self.takes_ranges = target.exists()

    def run(self) -> None:
        failures, most_bytes = 0, self._bytes_kept()
        while True:
            try:
                self._fetch(self._bytes_kept())
                return
            except (requests.RequestException, HTTPError) as error:
                if self._bytes_kept() > most_bytes:
                    failures, most_bytes = 0, self._bytes_kept()
                failures += 1
                reason, may_pass = _diagnose(error, was_reached=most_bytes > 0)
                if not may_pass or failures == ATTEMPTS:
                    raise DownloadError(reason) from error
                time.sleep(max(PAUSE_SECONDS * failures, _pause_asked(error)))

    def _bytes_kept(self) -> int:
        return self.target.stat().st_size if self.can_resume and self.target.exists() else 0

    def _fetch(self, start: int) -> None:
        headers = {"Accept-Encoding": "identity"}  # A range counts the bytes as they are sent.
        if start:
            headers["Range"] = f"bytes={start}-"
        timeouts = CONNECT_SECONDS, READ_SECONDS
        with requests.get(self.url, headers=headers, stream=True, timeout=timeouts) as response:
            if start and _is_wrong_range(response, start):
                self._fetch(0)
                return
            response.raise_for_status()
            self._save(response, start if response.status_code == PARTIAL_CONTENT else 0)

    def _save(self, response: requests.Response, start: int) -> None:
        length = response.headers.get("Content-Length", "").strip()
        if not re.fullmatch("[0-9]{0,18}", length):
            raise DownloadError(BAD_LENGTH)
        is_encoded = response.headers.get("Content-Encoding", "identity") != "identity"
        # Many servers take ranges without saying so, and asking costs nothing.
        self.can_resume = not is_encoded
        self.takes_ranges = start > 0 or response.headers.get("Accept-Ranges") == "bytes"
        total = start + int(length) if length else None
        with self.target.open("ab" if start else "wb") as file, progress_bar() as bar:
            task = bar.add_task(self.url.rsplit("/", 1)[-1], total=total, completed=start)
            # Undecoded pieces are not buffered, so all that came before a cut is kept.
            for piece in response.raw.stream(1 << 16, decode_content=is_encoded):
                bar.advance(task, file.write(piece))


def _is_wrong_range(response: requests.Response, start: int) -> bool:
    if response.status_code == PARTIAL_CONTENT:
        return not response.headers.get("Content-Range", "").startswith(f"bytes {start}-")
    return response.status_code == RANGE_NOT_SATISFIABLE


def _pause_asked(error: Exception) -> float:
    """Return the seconds that the server's `Retry-After` asks for, within a bound."""
    response = getattr(error, "response", None)
    asked = "" if response is None else response.headers.get("Retry-After", "")
    try:
        return min(Retry().parse_retry_after(asked), MOST_PAUSE_SECONDS)
    except (InvalidHeader, OverflowError, ValueError):
        return 0.0


def _diagnose(error: Exception, was_reached: bool) -> tuple[str, bool]:
    """Return the cause in a few words, and whether another attempt may succeed."""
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
