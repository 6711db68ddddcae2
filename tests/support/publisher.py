"""A stand-in for all the publishers, on loopback, that serves specimens and made-up files.

It also answers as a plain HTTP proxy would, from its own files. It never forwards a request.
"""

import io
import threading
import zipfile
import zlib
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from email.utils import formatdate
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit

from requests.structures import CaseInsensitiveDict

from tests.support import published_files

GOYAL_WELCH = "/gw"
SHILLER_PAGE = "/shiller/"
SHILLER = "/shiller/x/ie_data.xls?v=1&w"
JST = "/jst"
FRED = "/fred"  # every series; one of them is at f"{FRED}?id=DGS10"
DAMODARAN_MONTHLY = "/pc/implprem/ERPbymonth.xlsx"
DAMODARAN_YEARLY = "/pc/datasets/histimpl.xls"
DAMODARAN_COUNTRIES = "/pc/datasets/ctryprem.xlsx"
SURVEY = "/spf/medianLevel.xlsx"

_FIRST_MODIFIED = 1_796_083_200  # 2026-12-01, in seconds


@dataclass(frozen=True)
class Status:
    """Answers with this status and no body. `retry_after` is seconds, or an HTTP date."""

    code: int
    retry_after: int | str | None = None


@dataclass(frozen=True)
class Redirect:
    """Redirects to another path, by default a sign-in page."""

    to: str = "/sign-in"


@dataclass(frozen=True)
class Truncated:
    """Announces the usual file's whole length, and sends this share of it."""

    share: float = 0.5


@dataclass(frozen=True)
class Hanging:
    """Sends nothing until `restore` or the server's end, and then hangs up."""


@dataclass(frozen=True)
class Dripping:
    """Sends a byte at a time, `pause` seconds apart, until `restore` or the server's end."""

    pause: float = 0.1


@dataclass(frozen=True)
class Endless:
    """Announces no length, and sends far more than any limit allows."""

    megabytes: int = 200  # so that a client with no limit fails its test, and not the machine


class Request(NamedTuple):
    """A request that came. Through a proxy setting, `path` is the whole address."""

    path: str
    headers: CaseInsensitiveDict
    status: int | None  # None if it was left hanging


class Base(str):
    """The stand-in's address, which also records its `requests` and changes its answers."""

    def __new__(cls, address, usual=None):
        self = super().__new__(cls, address)
        self.requests = []
        self.usual = usual or {}  # by path
        self.restored = threading.Event()
        self._served, self._versions = {}, {}
        return self

    def serve(self, path, what):
        """Answer with bytes or a behaviour. A path with no query stands for all its queries."""
        self._served[path] = Status(what) if isinstance(what, int) else what

    def restore(self):
        """Go back to the usual answers, and end those that hang or drip. The record stays."""
        ending, self.restored, self._served = self.restored, threading.Event(), {}
        ending.set()

    def answer(self, path):
        """The bytes or the behaviour at a path."""
        for answers in (self._served, self.usual):
            for form in (path, path.partition("?")[0]):
                if form in answers:
                    return answers[form]
        return Status(404)

    def validators(self, path, content):
        """The ETag of the content, and a Last-Modified that moves on whenever a path's changes."""
        tag = f'"{len(content):x}-{zlib.crc32(content):x}"'
        before, seconds = self._versions.get(path, (tag, _FIRST_MODIFIED))
        seconds += 60 * (tag != before)
        self._versions[path] = tag, seconds
        return {"ETag": tag, "Last-Modified": formatdate(seconds, usegmt=True)}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        base, target = self.server.base, urlsplit(self.path)
        path = target.path + (f"?{target.query}" if target.query else "")
        restored = base.restored
        with suppress(OSError):  # the client has left
            match base.answer(path):
                case Status(code, retry_after):
                    retry = {} if retry_after is None else {"Retry-After": retry_after}
                    self._begin(code, {"Content-Length": 0} | retry)
                case Redirect(to):
                    self._begin(302, {"Content-Length": 0, "Location": to})
                case Truncated(share):
                    whole = base.usual.get(path, b"1" * 1000)
                    self._send(path, whole, int(share * len(whole)))
                case Hanging():
                    self._record(None)
                    restored.wait()
                case Dripping(pause):
                    self._begin(200, {})
                    while not restored.wait(pause):
                        self.wfile.write(b"1")
                case Endless(megabytes):
                    self._begin(200, {})
                    for _ in range(megabytes):
                        self.wfile.write(b"1" * 10**6)
                case content if self._is_unchanged(validators := base.validators(path, content)):
                    self._begin(304, validators)
                case content:
                    self._send(path, content, len(content))

    def do_CONNECT(self):
        self._begin(501, {"Content-Length": 0})

    def _is_unchanged(self, validators):
        if "If-None-Match" in self.headers:
            return self.headers["If-None-Match"] == validators["ETag"]
        return self.headers["If-Modified-Since"] == validators["Last-Modified"]

    def _send(self, path, content, length):
        validators = self.server.base.validators(path, content)
        self._begin(200, validators | {"Content-Length": len(content)})
        self.wfile.write(content[:length])

    def _begin(self, status, headers):
        self._record(status)  # first, so that a client that has its answer finds it recorded
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()

    def _record(self, status):
        headers = CaseInsensitiveDict(self.headers.items())
        self.server.base.requests.append(Request(self.path, headers, status))

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 64  # an update may ask for all its files at once


def _zipped(path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.write(path, path.name)
    return buffer.getvalue()


@cache
def _contents(files):
    specimens = {
        GOYAL_WELCH: published_files.GOYAL_WELCH,
        SHILLER: published_files.SHILLER,
        "/F-F_Research_Data_Factors_CSV.zip": "french/F-F_Research_Data_Factors_CSV.zip",
        JST: "jst/JSTdatasetR5.xlsx",
        DAMODARAN_YEARLY: published_files.YEARLY,
        DAMODARAN_COUNTRIES: "current/ctryprem_2022.xlsx",
        SURVEY: "current/spf_medianLevel_2022.xlsx",
    }
    return {
        **{path: (files / name).read_bytes() for path, name in specimens.items()},
        **{
            f"/{name}_CSV.zip": _zipped(files / f"french/{name}.CSV")
            for name in ("6_Portfolios_2x3", "6_Portfolios_2x3_Wout_Div")
        },
        **{
            f"{FRED}?id={series}": published_files.fred_csv(files, series)
            for series in published_files.FRED_STARTS
        },
        DAMODARAN_MONTHLY: published_files.erp_by_month(files),
        SHILLER_PAGE: b'<!DOCTYPE html><a href="a.xls"></a><a href="x/ie_data.xls?v=1&amp;w">B</a>',
        "/sign-in": b"<html><body>Sign in</body></html>",
        "/notes": b"Nothing but words.",
        "/moved": Redirect(SHILLER_PAGE),
        "/drip": Dripping(),
        "/endless": Endless(),
    }


@contextmanager
def publisher(files, more=None):
    """Serve the specimens in `files`, and `more` by path, and yield the server's `Base`."""
    usual = _contents(files) | (more or {})
    with _Server(("127.0.0.1", 0), _Handler) as server:
        server.base = Base(f"http://127.0.0.1:{server.server_port}", usual)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server.base
        finally:
            server.shutdown()
            server.base.restore()


def addresses(base):
    """The settings that send every download to the stand-in at `base`."""
    return {
        "PREMIA_GOYAL_WELCH_URL": f"{base}{GOYAL_WELCH}",
        "PREMIA_SHILLER_URL": f"{base}{SHILLER_PAGE}",
        "PREMIA_FRENCH_URL": f"{base}/NAME_CSV.zip",
        "PREMIA_JST_URL": f"{base}{JST}",
        "PREMIA_FRED_URL": f"{base}{FRED}?id=ID",
        "PREMIA_DAMODARAN_URL": f"{base}/pc/",
        "PREMIA_SPF_URL": f"{base}{SURVEY}",
        "NO_PROXY": "127.0.0.1",
    }
