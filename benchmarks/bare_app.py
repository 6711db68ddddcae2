"""The yardstick of a redraw: a Dash app whose one callback returns a chart of 1,000 points."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dash
import numpy as np
from dash import Input, Output, dcc, html

from tests.support.servers import Service, answers, free_port


def _chart(seed: str) -> dcc.Graph:
    walk = np.random.default_rng(int(seed)).normal(size=1000).cumsum()
    return dcc.Graph(figure={"data": [{"y": walk.tolist(), "mode": "lines"}]})


def application() -> object:
    """Build the app, and return its WSGI application."""
    app = dash.Dash(__name__, update_title="", include_assets_files=False)
    field = html.Label(["Seed", dcc.Input(id="seed", value="0", debounce=True)])
    app.layout = html.Div([field, html.Div(id="chart")])
    app.callback(Output("chart", "children"), Input("seed", "value"))(_chart)
    return app.server


class _Bare(Service):
    def __init__(self, folder: Path) -> None:
        self.port = free_port()
        options = ["--bind", f"127.0.0.1:{self.port}", "--threads", "4", "--no-control-socket"]
        command = [sys.executable, "-m", "gunicorn", *options, f"{__name__}:application()"]
        super().__init__(command, folder / "bare.log", {})

    def is_ready(self) -> bool:
        return answers(self.port, b"HEAD / HTTP/1.0\r\n\r\n")


@contextmanager
def bare_server(folder: Path) -> Iterator[str]:
    """Serve the app on gunicorn, as Premia is served, and yield its address."""
    with _Bare(folder) as running:
        yield f"http://127.0.0.1:{running.port}"
