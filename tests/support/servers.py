"""Real servers and a real browser on loopback, for the benchmarks and the tests."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from playwright.sync_api import Browser, Page, sync_playwright

_ROOT = Path(__file__).resolve().parents[2]
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Each new window would otherwise start processes that no page uses.
_QUIET += [
    "--disable-gpu",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess",
]
_SETTLED = """!document.body.dataset.busy && document.querySelector(".result")
  && !document.querySelector(".waiting")"""


def free_port() -> int:
    """A port on loopback that nothing listens on."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class Service:
    """A process of our own, with its output in the file `log`."""

    def __init__(self, command: list[str], log: Path, environment: Mapping[str, str]) -> None:
        self.command, self.log = command, log
        self.environment = {**os.environ, **environment}

    def is_ready(self) -> bool:
        raise NotImplementedError

    def start(self) -> None:
        """Start the process, without waiting for it."""
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                self.command, cwd=_ROOT, env=self.environment, stdout=log, stderr=log
            )

    def wait(self) -> None:
        """Wait until the process is ready, or raise with its log."""
        deadline = time.monotonic() + 300  # the kernels may have to be compiled
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError):
                if self.is_ready():
                    return
            time.sleep(0.05)
        self.stop()
        raise RuntimeError(f"{self.command} did not start:\n{self.log.read_text()}")

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait(30)

    def __enter__(self) -> Self:
        self.start()
        self.wait()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def restart(self) -> None:
        self.stop()
        self.__enter__()


def answers(port: int, question: bytes) -> bool:
    """Whether the port answers, and not with the page that says that kernels are compiling."""
    with socket.create_connection(("127.0.0.1", port)) as probe:
        probe.sendall(question)
        reply = probe.recv(16)
        return bool(reply) and b" 503" not in reply


class _Premia(Service):
    def __init__(self, words: list[str], home: Path, settings: Mapping[str, str] | None) -> None:
        self.home = home
        home.mkdir(exist_ok=True)
        command = [sys.executable, "-m", "service.cli", *words]
        log = home.with_name(f"{home.name}-{words[0]}.log")
        super().__init__(command, log, {"PREMIA_HOME": str(home), **(settings or {})})


class Server(_Premia):
    """`premia serve` on a free port, with its stored state in `home`."""

    def __init__(self, home: Path, settings: Mapping[str, str] | None = None, *flags: str) -> None:
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}{(settings or {}).get('PREMIA_PREFIX', '')}"
        super().__init__(["serve", "--port", str(self.port), *flags], home, settings)

    def is_ready(self) -> bool:
        return answers(self.port, b"HEAD /data HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n")


class Worker(_Premia):
    """`premia worker`, which takes its jobs from the Redis that the settings name."""

    def __init__(self, home: Path, settings: Mapping[str, str]) -> None:
        super().__init__(["worker"], home, settings)

    def is_ready(self) -> bool:
        return b"The worker runs" in self.log.read_bytes()[self._log_start :]


class Redis(Service):
    """A Redis server on a free port, which saves nothing."""

    def __init__(self, folder: Path) -> None:
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--dir", str(folder)]
        super().__init__(["redis-server", *options, "--save", ""], folder / "redis.log", {})

    def is_ready(self) -> bool:
        return answers(self.port, b"PING\r\n")


def chromium_path() -> str | None:
    """The browser that PREMIA_CHROMIUM names, or else the lightest one on the path."""
    names = (os.environ.get("PREMIA_CHROMIUM", ""), *_BROWSERS)
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """Start a headless Chromium that makes no requests of its own."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)


def settle(page: Page) -> None:
    """Wait until the results on screen are those that the controls ask for."""
    # By default Playwright would look at every frame, and so have every frame drawn.
    page.wait_for_function(f"() => {_SETTLED}", polling=25)
