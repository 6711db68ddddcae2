"""The branches that Windows and macOS take: waitress, spawned processes and a legacy console."""

import base64
import http.client
import os
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from service.host import forks
from tests.conftest import ROOT, unavailable
from tests.support import servers
from tests.systems import journey

COMMAND = [sys.executable, "-m", "service.cli"]


@pytest.fixture(autouse=True)
def _like_windows(monkeypatch):
    paths = [Path(__file__).with_name("like_windows"), ROOT]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, paths)))


def test_macos_and_windows_take_no_fork(monkeypatch):
    for system in ("darwin", "win32"):
        monkeypatch.setattr(sys, "platform", system)
        assert not forks.can_fork()


@pytest.mark.slow
@pytest.mark.browser
def test_the_main_journey(tmp_path):
    if not servers.chromium_path():
        unavailable("Chromium is not installed; put it on PATH or name it in PREMIA_CHROMIUM")
    journey.on_the_console(COMMAND, tmp_path)
    with journey.serving(COMMAND, tmp_path) as url, servers.chromium() as browser:
        journey.in_the_browser(browser, url)
    log = (tmp_path / "log").read_text("cp1252")
    assert "Computed mle-simulation" in log  # which the spawned job says
    assert "Traceback" not in log


@pytest.mark.slow
def test_a_batch_runs_in_spawned_processes():
    words = ["run", "data", "damodaran", "--each", "start=1950", "--csv"]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, check=True)
    assert (done.stdout.splitlines()[1][:15], done.stderr) == ("1950,1950,2025,", "")


@pytest.mark.slow
def test_waitress_tells_users_apart_behind_a_proxy_and_keeps_many_connections(tmp_path):
    settings = {
        "PREMIA_PASSWORD": "right",
        "PREMIA_PROXIES": "1",
        "PREMIA_WRONG_PASSWORDS_A_MINUTE": "2",
    }
    with journey.serving(COMMAND, tmp_path, **settings) as url, ExitStack() as connections:

        def ask(password, address):
            connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=10)
            token = base64.b64encode(f":{password}".encode()).decode()
            headers = {"Authorization": f"Basic {token}", "X-Forwarded-For": address}
            connections.enter_context(closing(connection)).request(
                "GET", "/health", headers=headers
            )
            reply = connection.getresponse()
            assert (reply.getheader("Server"), bool(reply.read())) == ("waitress", True)
            return reply.status

        assert 429 in [ask("wrong", "192.0.2.1") for _ in range(6)]
        assert {ask("right", "192.0.2.2") for _ in range(200)} == {200}
