"""A server of files on 127.0.0.1 that takes ranges, and can be slow, short or held up."""

import hashlib
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Served:
    contents: bytes
    most_bytes: int | None = None  # Of a range. The reply says truly which part it holds.
    cut_after: int | None = None  # The next reply breaks off after this many bytes.
    pause: float = 0.0  # The seconds before each 4,096 bytes.
    has_tag: bool = True
    obeys_if_range: bool = True
    gate: threading.Event | None = None  # No reply is sent until this is set.
    requests: list = field(default_factory=list)  # Their Range and If-Range.

    @property
    def tag(self):
        return f'"{hashlib.sha256(self.contents).hexdigest()[:8]}"'


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        file = self.server.files[self.path[1:]]
        asked, condition = self.headers["Range"], self.headers["If-Range"]
        file.requests.append((asked, condition))
        if file.gate:
            file.gate.wait(300)
        is_part = asked and (condition in {None, file.tag} or not file.obeys_if_range)
        start = int(asked[6:-1]) if is_part else 0
        body = file.contents[start:][: file.most_bytes if is_part else None]
        self.send_response(206 if is_part else 200)
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Length", str(len(body)))
        if is_part:
            span = f"{start}-{start + len(body) - 1}"
            self.send_header("Content-Range", f"bytes {span}/{len(file.contents)}")
        if file.has_tag:
            self.send_header("ETag", file.tag)
        self.end_headers()
        body, file.cut_after = body[: file.cut_after], None
        with suppress(OSError):  # The client may leave.
            for offset in range(0, len(body), 4096):
                time.sleep(file.pause)
                self.wfile.write(body[offset : offset + 4096])

    def log_message(self, *_):
        pass


@contextmanager
def serving(monkeypatch):
    """Yield a function that serves a file under a name, and returns its address."""
    monkeypatch.delenv("EVTKMEANS_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()

        def serve(name, file):
            server.files[name] = file
            return f"http://127.0.0.1:{server.server_port}/{name}"

        try:
            yield serve
        finally:
            for file in server.files.values():
                if file.gate:
                    file.gate.set()
            server.shutdown()
