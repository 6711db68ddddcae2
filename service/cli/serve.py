"""`premia serve` and `premia worker`: run the app on gunicorn, waitress or Celery."""

import importlib
import os
import socket
import sys
from typing import Any

from data.errors import InputError
from service.cli.parser import Parser
from service.host import logs, settings
from service.host.limits import limits

_THREADS = 64  # most of them only wait, for a result that another is computing


def _check_address(host: str, port: int) -> None:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Premia cannot listen on {host}, port {port}: {error}. "
            "Choose another --host or --port."
        ) from error


def _is_published() -> bool:
    """Whether the settings tell of a proxy that brings other machines to loopback."""
    return bool(settings.proxies()) or not all(map(settings.is_loopback, settings.hosts()))


def serve(parser: Parser, arguments: list[str]) -> None:
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=8050)
    asked = parser.parse_args(arguments)
    host, port = asked.host, asked.port
    _check_address(host, port)
    if not (settings.password() or (settings.is_loopback(host) and not _is_published())):
        print(
            "Warning: other machines can reach this server, and it has no password. Whoever "
            "reaches it can upload files and run jobs. Set PREMIA_PASSWORD.",
            file=sys.stderr,
            flush=True,
        )
    # By name, as any WSGI server would. Importing it loads the kernels, before any fork.
    server = importlib.import_module("app").server
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    print(f"Premia is at http://{address}{settings.prefix()}/ (Ctrl+C stops it).", flush=True)
    if os.name == "nt":
        waitress = importlib.import_module("waitress")
        waitress.serve(server, listen=address, threads=_THREADS, server_name=host)
    else:
        _run_gunicorn(server, address)


def work(parser: Parser, arguments: list[str]) -> None:
    parser.parse_args(arguments)
    if not settings.redis_url():
        raise InputError(
            "A worker takes its jobs from Redis. Set PREMIA_REDIS_URL, here and for `premia "
            "serve`; without it the server runs its own jobs and needs no worker."
        )
    jobs = importlib.import_module("app").jobs
    print(f"The worker runs {limits().jobs:g} jobs at a time (Ctrl+C stops it).", flush=True)
    jobs.work()


def _run_gunicorn(server: Any, address: str) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address,
        "workers": 4,
        "keepalive": 0,  # or a browser stays with one worker, however busy it is
        "threads": _THREADS,
        "limit_request_line": 8190,
        "on_starting": lambda arbiter: logs.start(),  # now that gunicorn has its own handlers
        "preload_app": True,
        "timeout": 120,
        "graceful_timeout": 3,
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()
