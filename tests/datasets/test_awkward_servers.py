"""Downloads that are slow, that change on the way, or that come in short replies."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from datasets import download, formats
from datasets.background import downloading
from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.remote import RemoteFile, content_digest
from tests.file_server import Served, serving

VALUES = np.arange(10_000.0, 18_000.0)[:, None]
CONTENTS = "".join(f"{value:.0f}\n" for value in VALUES.ravel()).encode()  # Twelve pieces.
OTHER_BYTES = CONTENTS.replace(b"\n", b" \n")


@pytest.fixture
def remote(monkeypatch):
    """Return a file whose addresses serve these, in order."""
    monkeypatch.setattr(download, "PAUSE_SECONDS", 0)
    with serving(monkeypatch) as serve:

        def remote(*files):
            url, *mirrors = (serve(f"{place}/toy", file) for place, file in enumerate(files))
            digest = content_digest(VALUES, None)
            return RemoteFile(url, formats.spaces, VALUES.shape, digest, mirrors=mirrors)

        yield remote


@pytest.fixture
def impatient(monkeypatch):
    """Any address that pauses is slow."""
    monkeypatch.setattr(download, "PACE_SECONDS", 0.02)
    monkeypatch.setattr(download, "SLOW_SECONDS", 0.0)


def loads_whole(file):
    """Tell whether the values are right, and no unfinished part is left."""
    values, _ = file.load()
    left = [path.name for path in (cache_folder() / "downloads").iterdir()]
    return np.array_equal(values, VALUES) and left == ["toy"]


def interrupted(file, served, monkeypatch):
    served.cut_after = 5000
    with monkeypatch.context() as patch:
        patch.setattr(download, "ATTEMPTS", 1)
        with pytest.raises(DataUnavailableError, match="cut"):
            file.load()


def test_a_slow_address_gives_way_to_the_next_and_that_is_said(remote, impatient, capsys):
    slow, fast = Served(CONTENTS, pause=0.03), Served(OTHER_BYTES)
    file = remote(slow, fast)
    assert loads_whole(file)
    assert (len(slow.requests), fast.requests[0]) == (1, (None, None))
    said = capsys.readouterr().err
    assert f"{file.url} is slow" in said
    assert f"so we try {file.mirrors[0]}" in said


def test_if_no_address_is_fast_the_least_slow_goes_on_where_it_was(remote, impatient, capsys):
    slowest, slow = Served(CONTENTS, pause=0.5), Served(CONTENTS, pause=0.03)
    file = remote(slowest, slow, Served(b"<html>"))
    assert loads_whole(file)
    assert (len(slowest.requests), slow.requests[1]) == (1, ("bytes=4096-", slow.tag))
    assert f"go on with {file.mirrors[0]}" in capsys.readouterr().err


def test_an_only_address_is_never_left(remote, impatient, capsys):
    slow = Served(CONTENTS, pause=0.03)
    assert loads_whole(remote(slow))
    assert (len(slow.requests), capsys.readouterr().err) == (1, "")


def test_a_short_reply_is_continued(remote):
    served = Served(CONTENTS, cut_after=8000, most_bytes=10_000)
    assert loads_whole(remote(served))
    starts = [f"bytes={start}-" for start in range(8000, len(CONTENTS), 10_000)]
    assert served.requests == [(None, None), *((start, served.tag) for start in starts)]


def test_replies_that_bring_nothing_are_not_asked_for_without_end(remote):
    with pytest.raises(DataUnavailableError, match="does not send the rest"):
        remote(Served(CONTENTS, cut_after=8000, most_bytes=0)).load()


@pytest.mark.parametrize(
    ("manner", "n_requests"),
    [({}, 2), ({"obeys_if_range": False}, 3), ({"has_tag": False}, 3)],
    ids=["by If-Range", "by its tag", "by its size"],
)
def test_a_file_that_changed_since_the_last_command_starts_again(
    remote, manner, n_requests, monkeypatch
):
    served = Served(CONTENTS, **manner)
    file = remote(served)
    interrupted(file, served, monkeypatch)
    served.contents = OTHER_BYTES
    assert loads_whole(file)
    assert len(served.requests) == n_requests
    assert (cache_folder() / "downloads" / "toy").read_bytes() == OTHER_BYTES


def test_a_change_that_no_header_shows_is_found_by_the_values(remote, monkeypatch):
    served = Served(CONTENTS.replace(b"10001", b"99999"), has_tag=False)
    file = remote(served)
    interrupted(file, served, monkeypatch)
    served.contents = CONTENTS
    assert loads_whole(file)
    assert [asked for asked, _ in served.requests] == [None, "bytes=5000-", None]


def test_two_at_once_download_a_file_once(remote):
    served = Served(CONTENTS, pause=0.01)
    file = remote(served)
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: file.load()[0], range(2)))
    assert (np.array_equal(*both), len(served.requests)) == (True, 1)


def test_a_failure_in_the_background_reaches_the_loader_with_no_second_try(remote):
    served = Served(b"<html>")
    file = remote(served)
    with downloading({file.url: file.fetch}), pytest.raises(DataUnavailableError, match="HTML"):
        file.load()
    assert len(served.requests) == 1
