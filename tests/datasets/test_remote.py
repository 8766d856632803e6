"""Downloads, from a server that the tests start on 127.0.0.1."""

import gzip
import socket
import ssl
import threading
from contextlib import nullcontext
from dataclasses import replace
from http.client import HTTPResponse
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from urllib3.util import connection

from datasets import download, formats
from datasets.cache import cache_folder
from datasets.dataset import DataUnavailableError
from datasets.remote import RemoteFile, content_digest

GOOD = b"1.5,2,0\n3,4,1\n5,6,1\n"
VALUES = [[1.5, 2], [3, 4], [5, 6]]


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.answers.pop(0)
        self.server.ranges.append(self.headers["Range"])
        if isinstance(answer, slice):
            self.send_part(answer)
        elif answer == "silence":
            self.server.done.wait(5)
        elif isinstance(answer, tuple):
            self.send_response(answer[0])
            for header in answer[1:]:
                self.send_header(*header.split(": "))
            self.end_headers()
            self.wfile.write(GOOD)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(GOOD if answer == "cut" else answer)))
            self.end_headers()
            self.wfile.write(GOOD[:9] if answer == "cut" else answer)

    def send_part(self, part):
        """Answer as a server that takes ranges, but close after `part.stop` bytes."""
        start = (
            int((self.headers["Range"] or "bytes=0-")[6:-1]) if part.start is None else part.start
        )
        self.send_response(206 if self.headers["Range"] else 200)
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Range", f"bytes {start}-{len(GOOD) - 1}/{len(GOOD)}")
        self.send_header("Content-Length", str(len(GOOD) - start))
        self.end_headers()
        self.wfile.write(GOOD[start:][: part.stop])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.delenv("EVTKMEANS_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "PAUSE_SECONDS", 0)
    monkeypatch.setattr(download, "READ_SECONDS", 1)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.done, server.ranges = threading.Event(), []
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()


@pytest.fixture
def file(server):
    digest = content_digest(np.array(VALUES), np.array([0.0, 1, 1]))
    url = f"http://127.0.0.1:{server.server_port}/toy.data"
    return RemoteFile(url, formats.commas_label_last, (3, 2), digest, (1, 2))


def cached():
    return [path.name for path in (cache_folder() / "downloads").rglob("*") if path.is_file()]


@pytest.mark.parametrize("before", [[], ["cut", 503], ["silence"]])
def test_a_file_is_downloaded_once_through_passing_faults(server, file, before):
    server.answers = [*before, GOOD]
    assert file.load()[0].tolist() == file.load()[0].tolist() == VALUES
    assert (cached(), server.answers) == (["toy.data"], [])


@pytest.mark.parametrize(
    "other_bytes", [GOOD.replace(b"\n", b".0\r\n"), gzip.compress(GOOD)], ids=["CRLF", "gzip"]
)
def test_the_same_values_in_other_bytes_are_accepted(server, file, other_bytes):
    server.answers = [other_bytes]
    assert file.load()[0].tolist() == VALUES


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        (["cut"] * 3, "cut"),
        ([404], "404"),
        ([(200, *[f"Content-Length: {len(GOOD)}"] * 2)], "Content-Length"),
        ([(200, "Content-Length: 3", "Content-Length: 4")], "Content-Length"),
        ([b"<!DOCTYPE html><p>Sign in"], "HTML page"),
        ([GOOD[:-6]], "shape"),
        ([GOOD.replace(b"4,1", b"4,0")], "class counts"),
        ([GOOD.replace(b"1.5", b"1.6")], "digest"),
    ],
)
def test_a_bad_download_is_named_and_leaves_nothing(server, file, answers, cause):
    server.answers = list(answers)
    with pytest.raises(DataUnavailableError, match=cause):
        file.load()
    assert (cached(), server.answers) == ([], [])


@pytest.mark.parametrize(
    ("error", "times", "cause"),
    [
        (ssl.SSLError("bad record mac"), 2, None),
        (ssl.SSLEOFError("EOF occurred"), 3, "TLS connection broke"),
        (ssl.SSLCertVerificationError("expired"), 1, "certificate"),
    ],
)
def test_a_tls_error_is_named_and_retried(server, file, monkeypatch, error, times, cause):
    errors, read = [error] * times, HTTPResponse.read

    def failing(*arguments):
        if errors:
            raise errors.pop()
        return read(*arguments)

    monkeypatch.setattr(HTTPResponse, "read", failing)
    server.answers = [GOOD] * (times + (cause is None))
    with pytest.raises(DataUnavailableError, match=cause) if cause else nullcontext():
        assert file.load()[0].tolist() == VALUES
    assert server.answers == []


@pytest.mark.parametrize("offline", [True, False])
def test_without_a_network_the_message_says_what_to_put_where(file, monkeypatch, offline):
    monkeypatch.setenv("EVTKMEANS_OFFLINE", str(int(offline)))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        file = replace(file, url=f"http://127.0.0.1:{closed.getsockname()[1]}/toy.data")
        with pytest.raises(DataUnavailableError) as raised:
            file.load()
    for part in (file.url, str(cache_folder()), "EVTKMEANS_OFFLINE" if offline else "reached"):
        assert part in str(raised.value)


@pytest.mark.parametrize("first", [[404], ["cut"] * 3, [b"<html>"], [GOOD.replace(b"1.5", b"1.6")]])
def test_the_next_address_is_tried_when_one_fails(server, file, first):
    server.answers = [*first, GOOD, 404]
    file = replace(file, mirrors=[f"{file.url}.second", f"{file.url}.third"])
    assert file.load()[0].tolist() == VALUES
    assert (cached(), server.answers) == (["toy.data"], [404])


def test_every_address_is_verified_and_its_failure_named(server, file):
    server.answers = [404, GOOD.replace(b"1.5", b"1.6")]
    with pytest.raises(DataUnavailableError, match=r"toy.data failed.*404.*second is not.*digest"):
        replace(file, mirrors=[f"{file.url}.second"]).load()
    assert cached() == []


def test_the_data_folder_comes_first_and_is_verified(file, monkeypatch, tmp_path):
    monkeypatch.setenv("EVTKMEANS_DATA", str(tmp_path))
    (tmp_path / "toy.data").write_bytes(GOOD)
    assert (file.load()[0].tolist(), cached()) == (VALUES, [])
    (tmp_path / "toy.data").write_bytes(b"words")
    with pytest.raises(DataUnavailableError, match="not the expected data"):
        file.load()


def test_a_damaged_copy_in_the_cache_is_downloaded_again(server, file):
    server.answers = [GOOD, GOOD]
    file.load()
    (cache_folder() / "downloads" / "toy.data").write_bytes(GOOD[:5])
    assert file.load()[0].tolist() == VALUES


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), ("86400", 60), ("soon", 0)])
def test_retry_after_is_honoured_within_a_bound(server, file, monkeypatch, asked, pause):
    pauses = []
    monkeypatch.setattr(download.time, "sleep", pauses.append)
    server.answers = [(429, f"Retry-After: {asked}"), GOOD]
    assert (file.load()[0].tolist(), pauses) == (VALUES, [pause])


def test_a_download_goes_on_after_any_number_of_cuts(server, file):
    server.answers = [slice(4)] * 5
    assert file.load()[0].tolist() == VALUES
    assert server.ranges == [None, "bytes=4-", "bytes=8-", "bytes=12-", "bytes=16-"]
    assert cached() == ["toy.data"]


def test_the_next_command_goes_on_where_this_one_gave_up(server, file):
    server.answers = [slice(7), 503, 503, slice(None)]
    with pytest.raises(DataUnavailableError, match="503"):
        file.load()
    assert file.load()[0].tolist() == VALUES
    assert (server.ranges[-1], cached()) == ("bytes=7-", ["toy.data"])


@pytest.mark.parametrize("then", [[GOOD], [416, GOOD], [slice(2, None), GOOD]])
def test_a_server_that_does_not_send_the_range_is_read_from_the_start(server, file, then):
    server.answers = [slice(7), *then]
    assert (file.load()[0].tolist(), server.answers) == (VALUES, [])


def test_a_connection_that_times_out_is_tried_again(server, file, monkeypatch):
    errors, connect = [TimeoutError()] * 2, connection.create_connection

    def slow(*arguments, **options):
        if errors:
            raise errors.pop()
        return connect(*arguments, **options)

    monkeypatch.setattr(connection, "create_connection", slow)
    server.answers = [GOOD]
    assert (file.load()[0].tolist(), errors) == (VALUES, [])
