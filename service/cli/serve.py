"""`premia serve` and `premia worker`: run the app on gunicorn, waitress or Celery."""

import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from data.errors import InputError
from service.cli.compiling import compile_ahead
from service.cli.parser import Parser
from service.cli.startup_page import StartupServer
from service.host import forks, logs, memory, modules, network, settings
from service.host.limits import limits
from service.jobs import updating
from service.running.kernels import on_compile
from service.storage.uploads import REQUEST_BYTES

_THREADS = 64  # most of them only wait, for a result that another is computing
_CONNECTIONS = 500  # on waitress; Windows can watch 512 sockets


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Premia cannot listen on {host}, port {port}: {error}. "
            "Choose another --host or --port."
        ) from error


def serve(parser: Parser, arguments: list[str]) -> None:
    """Serve the dashboard until stopped."""
    parser.add_argument(
        "--host", help="the address to listen on (default: 127.0.0.1, or every one with --share)"
    )
    parser.add_argument("--port", type=int, default=8050, help="its port (default: %(default)s)")
    parser.add_argument(
        "--share",
        action="store_true",
        help="let colleagues on a trusted network open it, with a password",
    )
    asked = parser.parse_args(arguments)
    host, port = asked.host, asked.port
    if host is None:
        host = "0.0.0.0" if asked.share else "127.0.0.1"
    settings.public_origin()
    if settings.requires_password() and not (settings.password() or asked.share):
        raise InputError("This server must have a password. Set PREMIA_PASSWORD.")
    _listen(host, port).close()
    invitation = _share(host, port) if asked.share else []
    if not (settings.password() or (settings.is_loopback(host) and not settings.is_proxied())):
        print(
            "Warning: other machines can reach this server, and it has no password. Whoever "
            "reaches it can upload files and run jobs. Set PREMIA_PASSWORD.",
            file=sys.stderr,
            flush=True,
        )
    own = "127.0.0.1" if asked.share and host == "0.0.0.0" else host
    url = f"{network.origin_of(own, port)}{settings.prefix()}/"
    listener = cache(partial(_listen, host, port))
    print("Premia is starting…", flush=True)
    server = _load_app(listener, url)
    listener()
    print(f"Premia is at {url} (Ctrl+C stops it).", *invitation, sep="\n", flush=True)
    if forks.can_fork():
        _run_gunicorn(server, listener())
    else:
        _run_waitress(server, listener(), host)


def _share(host: str, port: int) -> list[str]:
    """Set the password and the address for links, and return the lines that give them out."""
    password = "the one in PREMIA_PASSWORD"  # the operator knows it, and output is often logged
    if not settings.password():
        settings.use_kept_password()
        password = settings.password()
    first, *others = network.reachable_at(host) or [""]
    network.share(first, port)
    if origin := network.origin():
        lines = [f"Give colleagues this address: {origin}{settings.prefix()}/"]
    elif settings.is_loopback(host):
        lines = [f"Only this computer can open it, since it listens on {host}."]
    else:
        lines = [
            "No network address was found, so links open only on this computer. Join a network "
            "and start again, or name the address with --host."
        ]
    lines.append(f"Password: {password} (any user name will do)")
    if others and not settings.public_origin():
        lines.append(f"This computer is also {', '.join(others)}. To use one, add --host with it.")
    lines.append(
        "This is plain HTTP: others on the network can read the password and the data as they "
        "pass. Use it only on a network that you trust."
    )
    return lines


def _load_app(listener: Callable[[], socket.socket], url: str) -> Any:
    """Import the app, which loads the kernels, and show a start-up page if any must compile."""
    servers: list[StartupServer] = []

    def show(step: str) -> None:
        if not servers:
            servers.append(StartupServer(listener()))
            print(f"You can open {url} meanwhile.", flush=True)
        servers[0].step = step

    try:
        memory.use_one_heap()  # before the first threads start
        compile_ahead(show)
        with on_compile(lambda count, step: show(step)):
            return modules.load("app").server
    finally:
        for server in servers:
            server.close()


def work(parser: Parser, arguments: list[str]) -> None:
    """Run jobs from Redis until stopped."""
    parser.parse_args(arguments)
    if not settings.redis_url():
        raise InputError(
            "A worker takes its jobs from Redis. Set PREMIA_REDIS_URL, here and for `premia "
            "serve`; without it the server runs its own jobs and needs no worker."
        )
    jobs = modules.load("app").jobs
    print(f"The worker runs {limits().jobs:g} jobs at a time (Ctrl+C stops it).", flush=True)
    jobs.work()


def _run_waitress(server: Any, listener: socket.socket, host: str) -> None:
    import waitress

    if sys.platform != "win32":
        with suppress(ImportError, OSError, ValueError):  # macOS starts with 256 open files
            import resource

            soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
            if 0 <= soft < 2 * _CONNECTIONS:
                resource.setrlimit(resource.RLIMIT_NOFILE, (2 * _CONNECTIONS, hard))
    updating.watch()
    waitress.serve(
        server,
        sockets=[listener],
        server_name=host,
        threads=_THREADS,
        connection_limit=_CONNECTIONS,
        channel_timeout=15,  # an idle connection soon gives its place to another
        cleanup_interval=2,
        max_request_body_size=2 * REQUEST_BYTES,  # it stores a body before the app can refuse it
        clear_untrusted_proxy_headers=False,  # PREMIA_PROXIES says how far to trust them
    )


def _run_gunicorn(server: Any, listener: socket.socket) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": 4,
        "keepalive": 0,  # or a browser stays with one worker, however busy it is
        "threads": _THREADS,
        "limit_request_line": 8190,
        "on_starting": lambda arbiter: logs.start(),  # now that gunicorn has its own handlers
        "post_worker_init": lambda worker: updating.watch(),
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
