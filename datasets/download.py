"""Download one file, with progress, a time-out and retries."""

import re
import ssl
import time
from collections.abc import Iterator
from pathlib import Path

import requests
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

from datasets.progress import progress_bar

ATTEMPTS = 3
BAD_LENGTH = "the server gave no single valid Content-Length"
CONNECT_SECONDS = 5.0
READ_SECONDS = 30.0
PAUSE_SECONDS = 0.5
MOST_PAUSE_SECONDS = 60.0


class DownloadError(Exception):
    """The address did not deliver a whole file."""


def download(url: str, target: Path) -> None:
    """Write the contents of `url` to `target`."""
    for attempt in range(1, ATTEMPTS + 1):
        try:
            _stream(url, target)
            return
        except requests.RequestException as error:
            reason, passing = _diagnose(error)
            if not passing or attempt == ATTEMPTS:
                raise DownloadError(reason) from error
            time.sleep(max(PAUSE_SECONDS * attempt, _pause_asked(error)))


def _pause_asked(error: requests.RequestException) -> float:
    """Return the seconds that the server's `Retry-After` asks for, within a bound."""
    asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
    try:
        return min(Retry().parse_retry_after(asked), MOST_PAUSE_SECONDS)
    except (InvalidHeader, OverflowError, ValueError):
        return 0.0


def _diagnose(error: requests.RequestException) -> tuple[str, bool]:
    """Return the cause in a few words, and whether another attempt may succeed."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        passing = status >= 500 or status in {408, 429}
        return f"the server answered {status} {error.response.reason}", passing
    if isinstance(error, requests.exceptions.InvalidHeader):
        return BAD_LENGTH, False
    for cause in _causes(error):
        if isinstance(cause, ssl.SSLCertVerificationError):
            return "the server's certificate could not be verified", False
        if isinstance(cause, ssl.SSLError):
            return f"the TLS connection broke ({getattr(cause, 'reason', None) or cause})", True
    if error.args and isinstance(error.args[0], MaxRetryError):
        return "the server cannot be reached", False
    return "the connection was cut or timed out", True


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error and those behind it: requests and urllib3 each wrap the socket's own."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _stream(url: str, target: Path) -> None:
    with requests.get(url, stream=True, timeout=(CONNECT_SECONDS, READ_SECONDS)) as response:
        response.raise_for_status()
        length = response.headers.get("Content-Length", "").strip()
        if not re.fullmatch("[0-9]{0,18}", length):
            raise DownloadError(BAD_LENGTH)
        with target.open("wb") as file, progress_bar() as bar:
            task = bar.add_task(url.rsplit("/", 1)[-1], total=int(length) if length else None)
            for piece in response.iter_content(1 << 16):
                bar.advance(task, file.write(piece))
