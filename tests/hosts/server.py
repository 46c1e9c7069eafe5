"""Serves a folder on the loopback interface, with ranges, and counts the bytes."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, file = self.server, self.server.folder / Path(self.path).name
        server.asked.append((self.command, self.path))
        if server.failing(self.path):
            return self.send_error(503)
        if server.stalls_after is not None and server.sent > server.stalls_after:
            return server.closed.wait()
        if not file.is_file():
            return self.send_error(404)
        if server.fails_after is not None and server.sent > server.fails_after:
            return self.send_error(500)
        size, asked = (
            file.stat().st_size,
            re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", "")),
        )
        first, last = (int(asked[1]), min(int(asked[2]), size - 1)) if asked else (0, size - 1)
        self.send_response(206 if asked else 200)
        if asked:
            self.send_header("Content-Range", f"bytes {first}-{last}/{size}")
        self.send_header("Accept-Ranges", "bytes")
        self.send_header("Content-Length", last + 1 - first)
        self.send_header("ETag", f'"{size}-{server.versions.get(file.name, server.version)}"')
        self.end_headers()
        if self.command == "GET":
            server.sent += last + 1 - first
            with open(file, "rb") as source:
                source.seek(first)
                self.wfile.write(source.read(last + 1 - first))

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    sent, fails_after, stalls_after, version = 0, None, None, 1

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.address = Path(folder).resolve(), f"http://127.0.0.1:{self.server_port}"
        self.asked, self.closed = [], threading.Event()
        #: The version of each file that has one of its own.
        self.versions = {}
        #: Takes the path of a request, and says whether to answer it with 503.
        self.failing = lambda path: False
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *failure):
        self.closed.set()
        self.shutdown()
        super().__exit__(*failure)
