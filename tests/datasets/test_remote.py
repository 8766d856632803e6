"""Downloads, from a server that the tests start on 127.0.0.1."""

import gzip
import socket
import ssl
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace
from urllib.parse import urlsplit

import numpy as np
import pytest
from urllib3.connection import HTTPConnection

from datasets import download, formats, remote
from datasets.background import fetching_ahead
from datasets.cache import downloads_folder
from datasets.dataset import DataUnavailableError
from datasets.remote import RemoteFile, content_digest
from experiments.planning.needs import remote_files
from tests.file_server import Reply, serving
from tests.support import SPECS

TEXT = b"1.5,2,0\n3,4,1\n5,6,1\n"
VALUES = [[1.5, 2], [3, 4], [5, 6]]
DIGEST = content_digest(np.array(VALUES), np.array([0.0, 1, 1]))
GOOD = Reply(TEXT)
CUT = Reply(TEXT[:9], headers={"Content-Length": len(TEXT)})
OTHER_VALUES = Reply(TEXT.replace(b"1.5", b"1.6"))


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("EVTKMEANS_DATA", raising=False)  # A file there would not be asked for.
    with serving(monkeypatch) as server:
        yield server


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """Note each wait, and skip it."""
    seconds = []
    monkeypatch.setattr(remote, "time", SimpleNamespace(sleep=seconds.append))
    return seconds


@pytest.fixture
def file_at(server):
    """Return a file with an address for each list of replies."""

    def file_at(*addresses):
        url, *mirrors = (
            server.serve(f"{place}/toy.data", *replies) for place, replies in enumerate(addresses)
        )
        return RemoteFile(url, formats.commas_label_last, (3, 2), DIGEST, (1, 2), mirrors=mirrors)

    return file_at


def cached():
    return [path.name for path in downloads_folder().rglob("*") if path.is_file()]


def places_asked(server):
    return [int(path[0]) for path in server.asked]


@pytest.mark.parametrize("before", [[], [CUT, Reply(status=503)]])
def test_a_file_is_downloaded_once_through_passing_faults(server, file_at, before):
    file = file_at([*before, GOOD])
    assert file.load()[0].tolist() == file.load()[0].tolist() == VALUES
    assert (cached(), len(server.asked)) == (["toy.data"], len(before) + 1)


def test_a_silent_server_is_asked_again(file_at, monkeypatch):
    monkeypatch.setattr(download, "TIMEOUT_SECONDS", (15, 0.5))
    assert file_at([Reply(gate=threading.Event()), GOOD]).load()[0].tolist() == VALUES


@pytest.mark.parametrize(
    "reply",
    [
        Reply(TEXT.replace(b"\n", b".0\r\n")),
        Reply(gzip.compress(TEXT)),
        Reply(gzip.compress(TEXT), headers={"Content-Encoding": "gzip"}),
    ],
    ids=["CRLF", "packed", "packed on the way"],
)
def test_the_same_values_in_other_bytes_are_accepted(file_at, reply):
    assert file_at([reply]).load()[0].tolist() == VALUES


@pytest.mark.parametrize(
    ("reply", "cause", "n_requests"),
    [
        (CUT, "cut", 4),
        (Reply(status=429), "429", 4),
        (Reply(status=404), "404", 1),
        (Reply(TEXT, headers={"Content-Length": "3, 4"}), "malformed", 1),
        (Reply(TEXT, headers={"Content-Length": "many"}), "malformed", 1),
        (Reply(TEXT, headers={"Content-Encoding": "gzip"}), "malformed", 1),
        (Reply(status=302, headers={"Location": "toy.data"}), "30 redirects", 31),
        (Reply(b"<!DOCTYPE html><p>Sign in"), "HTML page", 1),
        (Reply(TEXT[:-6]), "shape", 1),
        (Reply(TEXT.replace(b"4,1", b"4,0")), "class counts", 1),
        (OTHER_VALUES, f"digest [0-9a-f]+, not {DIGEST}", 1),
    ],
)
def test_a_bad_download_is_named_and_leaves_nothing(server, file_at, reply, cause, n_requests):
    with pytest.raises(DataUnavailableError, match=cause):
        file_at([reply]).load()
    assert (cached(), len(server.asked)) == ([], n_requests)


def test_a_bad_certificate_is_named_and_the_next_address_is_tried(file_at, monkeypatch, pauses):
    errors = [ssl.SSLCertVerificationError(1, "[SSL: CERTIFICATE_VERIFY_FAILED] expired")] * 2
    connect = HTTPConnection.connect

    def failing(connection):
        if errors:
            raise errors.pop()
        connect(connection)

    monkeypatch.setattr(HTTPConnection, "connect", failing)
    with pytest.raises(DataUnavailableError, match="certificate could not be verified"):
        file_at([GOOD]).load()
    assert (file_at([OTHER_VALUES], [GOOD]).load()[0].tolist(), pauses) == (VALUES, [])


@pytest.mark.parametrize("offline", [True, False])
def test_with_no_network_it_says_at_once_what_to_put_where(file_at, monkeypatch, pauses, offline):
    monkeypatch.setenv("EVTKMEANS_OFFLINE", str(int(offline)))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        file = replace(file_at([GOOD]), url=f"http://127.0.0.1:{closed.getsockname()[1]}/toy.data")
        with pytest.raises(DataUnavailableError) as raised:
            file.load()
    for part in (file.url, str(downloads_folder()), "OFFLINE" if offline else "cannot be reached"):
        assert part in str(raised.value)
    assert pauses == []


@pytest.mark.parametrize("first", [Reply(status=404), Reply(status=429), CUT, OTHER_VALUES])
def test_the_next_address_is_tried_with_no_wait_when_one_fails(server, file_at, pauses, first):
    assert file_at([first], [GOOD], [GOOD]).load()[0].tolist() == VALUES
    assert (cached(), places_asked(server), pauses) == (["toy.data"], [0, 1], [])


def test_a_body_that_overflows_the_parser_gives_way_to_the_next_address(file_at):
    overflowing, good = b"1 99999999999999999999:1\n", b"0 1:1.5 2:2\n1 1:3 2:4\n1 1:5 2:6\n"
    file = replace(file_at([Reply(overflowing)], [Reply(good)]), parse=formats.libsvm)
    assert file.load()[0].tolist() == VALUES


def test_each_address_has_its_failure_named(file_at):
    with pytest.raises(DataUnavailableError, match=r"at http\S+ .*404.*, and at http\S+ .*digest"):
        file_at([Reply(status=404)], [OTHER_VALUES]).load()


def test_a_busy_server_gets_over_a_minute_and_a_dead_address_one_request(server, file_at, pauses):
    file = file_at([*[Reply(status=429)] * 3, GOOD], [Reply(status=404)])
    assert file.load()[0].tolist() == VALUES
    assert (places_asked(server), sum(pauses) > 60) == ([0, 1, 0, 0, 0], True)


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), ("86400", 60), ("soon", 2)])
def test_retry_after_is_honoured_within_a_bound(file_at, pauses, asked, pause):
    file = file_at([Reply(status=429, headers={"Retry-After": asked}), GOOD])
    assert (file.load()[0].tolist(), pauses) == (VALUES, [pause])


def test_the_data_folder_comes_first_and_is_verified(server, file_at, monkeypatch, tmp_path):
    file = file_at([GOOD])
    monkeypatch.setenv("EVTKMEANS_DATA", str(tmp_path))
    (tmp_path / "toy.data").write_bytes(TEXT)
    assert file.load()[0].tolist() == VALUES
    (tmp_path / "toy.data").write_bytes(b"words")
    with pytest.raises(DataUnavailableError, match="not the expected data"):
        file.load()
    assert (cached(), server.asked) == ([], [])


def test_a_damaged_copy_in_the_cache_is_downloaded_again_or_named(file_at, monkeypatch):
    file = file_at([GOOD])
    file.load()
    (downloads_folder() / "toy.data").write_bytes(TEXT[:8])
    with monkeypatch.context() as patch:
        patch.setenv("EVTKMEANS_OFFLINE", "1")
        with pytest.raises(DataUnavailableError, match="is not the expected data: its shape"):
            file.load()
    assert file.load()[0].tolist() == VALUES


def test_two_at_once_download_a_file_once(server, file_at):
    slow = Reply(TEXT, gate=threading.Event())
    file = file_at([slow])
    threading.Timer(0.2, slow.gate.set).start()
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: file.load()[0].tolist(), range(2)))
    assert (both, len(server.asked)) == ([VALUES] * 2, 1)


def test_a_failure_in_the_background_reaches_the_loader_with_no_second_try(server, file_at):
    file = file_at([Reply(b"<html>")])
    with fetching_ahead({file.url: file.fetch}), pytest.raises(DataUnavailableError, match="HTML"):
        file.load()
    assert len(server.asked) == 1


@pytest.mark.parametrize(
    "body", [b"0 1:1.5 2:2\n1 1:3 2:4\n1 1:5 2:6\n", b"0\t1,5\t2\n1\t3\t4\n1\t5\t6\n"]
)
def test_cod_rna_is_read_in_the_form_of_either_address_and_kept_under_one_name(file_at, body):
    (real,) = remote_files(SPECS.dataset("cod_rna").settings)
    file = replace(file_at([Reply(body)]), parse=real.parse, name=real.name)
    assert (file.load()[0].tolist(), cached()) == (VALUES, ["cod-rna"])


@pytest.mark.parametrize(
    "name", ["fourclass", "poker", "cod_rna", "usps", "mnist_lenet", "cifar10"]
)
def test_each_file_of_the_paper_is_first_sought_on_a_large_network_and_then_elsewhere(name):
    large = {
        "raw.githubusercontent.com",
        "storage.googleapis.com",
        "ossci-datasets.s3.amazonaws.com",
    }
    files = remote_files(SPECS.dataset(name).settings)
    assert files
    for file in files:
        assert urlsplit(file.url).netloc in large
        assert file.mirrors
