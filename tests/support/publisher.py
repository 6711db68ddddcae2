"""A stand-in for the publishers, on loopback, that serves the specimens."""

import io
import threading
import time
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

_STREAMS = {"/drip": (1, 0.1), "/endless": (10**6, 0)}  # bytes a write, and seconds between


def _zipped(path):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.write(path, path.name)
    return buffer.getvalue()


def _contents(files):
    french = files / "french"
    return {
        "/gw": (files / "goyal-welch/PredictorData2025.xlsx").read_bytes(),
        "/shiller/": b'<!DOCTYPE html><a href="a.xls"></a><a href="x/ie_data.xls?v=1&amp;w">B</a>',
        "/shiller/x/ie_data.xls?v=1&w": (files / "shiller/ie_data.xls").read_bytes(),
        "/6_Portfolios_2x3_CSV.zip": _zipped(french / "6_Portfolios_2x3.CSV"),
        "/6_Portfolios_2x3_Wout_Div_CSV.zip": _zipped(french / "6_Portfolios_2x3_Wout_Div.CSV"),
        "/F-F_Research_Data_Factors_CSV.zip": (
            french / "F-F_Research_Data_Factors_CSV.zip"
        ).read_bytes(),
        "/jst": (files / "jst/JSTdatasetR5.xlsx").read_bytes(),
        "/sign-in": b"<html><body>Sign in</body></html>",
        "/notes": b"Nothing but words.",
    }


@contextmanager
def publisher(files, more=None):
    """Serve the specimens in `files`, and `more` by path, and yield the server's address."""
    contents = _contents(files) | (more or {})

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path == "/moved":
                self.send_response(302)
                self.send_header("Location", "/shiller/")
                self.end_headers()
                return
            self.send_response(200 if self.path in (*contents, *_STREAMS) else 404)
            self.end_headers()
            with suppress(OSError):
                self.wfile.write(contents.get(self.path, b""))
                if self.path in _STREAMS:
                    size, pause = _STREAMS[self.path]
                    for _ in range(100):
                        self.wfile.write(b"1" * size)
                        time.sleep(pause)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def addresses(base):
    """The settings that send every download to the stand-in at `base`."""
    return {
        "PREMIA_GOYAL_WELCH_URL": f"{base}/gw",
        "PREMIA_SHILLER_URL": f"{base}/shiller/",
        "PREMIA_FRENCH_URL": f"{base}/NAME_CSV.zip",
        "PREMIA_JST_URL": f"{base}/jst",
        "NO_PROXY": "127.0.0.1",
    }
