"""A server on 127.0.0.1 that gives the replies that a test has listed."""

import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)  # By default, Content-Length is the body's.
    gate: threading.Event | None = None  # Nothing is sent until this is set.


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path[1:])
        replies = self.server.replies[self.path[1:]]
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply.gate:
            self.server.gates.append(reply.gate)
            reply.gate.wait(300)
        with suppress(OSError):  # The client may have left.
            self.send_response(reply.status)
            for name, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(reply.body)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.replies, self.asked, self.gates = {}, [], []

    def serve(self, name, *replies):
        """Return an address that gives these replies in turn, and the last from then on."""
        self.replies[name] = list(replies)
        return f"http://127.0.0.1:{self.server_port}/{name}"


@contextmanager
def serving(monkeypatch):
    monkeypatch.delenv("EVTKMEANS_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            for gate in server.gates:
                gate.set()
            server.shutdown()
