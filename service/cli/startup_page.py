"""Answers on the server's socket while the kernels compile, with a page that says so."""

import html
import json
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from service.contract.releases import RELEASE
from service.host import settings
from service.running.kernels import NOTICE

_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta http-equiv="refresh" content="2">
<link rel="icon" href="data:,">
<title>Premia is starting</title>
<body style="font: 1rem/1.5 system-ui, sans-serif">
<main style="max-width: 32rem; margin: 22vh auto 0; padding: 0 1rem">
<h1 style="font-size: 1.4rem">Premia is getting ready</h1>
<p>{notice} This page then opens by itself.</p>
<progress aria-label="Compiling" style="width: 100%"></progress>
<p><small>{step}.</small></p>
</main>
"""


class _Handler(BaseHTTPRequestHandler):
    server: "StartupServer"
    timeout = 1  # a browser opens connections that it may never use

    def _answer(self) -> None:
        kind, body = "text/html", _PAGE.format(notice=NOTICE, step=html.escape(self.server.step))
        if self.path.partition("?")[0].endswith("/health"):
            facts = {
                "status": "degraded",
                "problems": [NOTICE],
                "version": RELEASE,
                "jobs": {},
            }
            kind, body = (
                ("text/plain", "down")
                if settings.password()
                else ("application/json", json.dumps(facts))
            )
        elif self.command == "POST":  # from a page that was open before a restart
            kind, body = "text/plain", NOTICE
        self.send_response(503)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body.encode())))
        self.send_header("Cache-Control", "no-store")
        self.send_header("Retry-After", "2")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body.encode())

    do_GET = do_HEAD = do_POST = _answer  # noqa: N815

    def log_message(self, *_: Any) -> None:
        """Log nothing, since a query may name an upload."""


class StartupServer(ThreadingHTTPServer):
    """A temporary server that answers 503, with the compilation's progress."""

    daemon_threads = False  # so that closing waits for them, and none is left for a fork
    step = ""

    def __init__(self, listener: socket.socket) -> None:
        super().__init__(listener.getsockname()[:2], _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener.dup()
        self._thread = threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True)
        self._thread.start()

    def handle_error(self, *_: Any) -> None:
        """Ignore a visitor who disconnects."""

    def close(self) -> None:
        """Stop serving, but leave the listener open so that no request is turned away."""
        self.shutdown()
        self._thread.join()
        self.server_close()
