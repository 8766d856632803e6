"""Download one file from one address, and say in a few words why that failed."""

from dataclasses import dataclass
from pathlib import Path

import pooch
import requests
from requests.exceptions import ChunkedEncodingError
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from datasets.progress import Update, showing

TIMEOUT_SECONDS = 15, 30  # To connect, and between two pieces of the reply.
UNREACHABLE = "the server cannot be reached"
BROKEN_CONNECTION = requests.ConnectionError, requests.Timeout, ChunkedEncodingError


class DownloadError(Exception):
    """An address did not deliver. If `may_pass`, it is worth another try, after `pause` seconds."""

    def __init__(self, reason: str, may_pass: bool = False, pause: float = 0) -> None:
        super().__init__(reason)
        self.may_pass = may_pass
        self.pause = pause


def download(url: str, target: Path) -> None:
    with showing(f"Downloading {url.rsplit('/', 1)[-1]}") as update:
        bar = _Bar(update)
        try:
            pooch.HTTPDownloader(progressbar=bar, timeout=TIMEOUT_SECONDS)(url, target, None)
        except requests.HTTPError as error:
            raise _refusal(error.response) from error
        except requests.RequestException as error:
            raise _breakdown(error, has_begun=bar.total is not None) from error
        except ValueError as error:
            raise DownloadError(f"the reply is malformed ({error})") from error


@dataclass
class _Bar:
    """What pooch asks of a progress bar. It sets `total` when the reply begins."""

    show: Update
    total: int | None = None

    def update(self, n_bytes: int) -> None:
        self.show(total=self.total, advance=n_bytes)

    def reset(self) -> None:
        self.show(completed=0)

    def close(self) -> None:
        """`showing` takes it away."""


def _refusal(reply: requests.Response) -> DownloadError:
    reason = f"the server answered {reply.status_code} {reply.reason}"
    is_busy = reply.status_code in {408, 429} or reply.status_code >= 500
    try:
        pause = Retry().parse_retry_after(reply.headers.get("Retry-After", "0"))
    except (InvalidHeader, OverflowError, ValueError):
        pause = 0
    return DownloadError(reason, is_busy, pause)


def _breakdown(error: requests.RequestException, has_begun: bool) -> DownloadError:
    if "CERTIFICATE_VERIFY_FAILED" in str(error):  # OpenSSL's name for it.
        return DownloadError("the server's certificate could not be verified")
    if not isinstance(error, BROKEN_CONNECTION):
        return DownloadError(f"the address or its reply is malformed ({error})")
    if has_begun or isinstance(error, requests.ReadTimeout):
        return DownloadError("the reply was cut or timed out", may_pass=True)
    return DownloadError(UNREACHABLE)  # As behind a firewall, where waiting would not help.
