"""Jobs, driven through Dash's own endpoint as the browser drives them."""

import logging
import shutil
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import dash
import multiprocess
import pytest
from dash import Input, Output, dcc, html

from service.jobs import supervisor
from service.jobs.on_disk import LocalManager
from service.jobs.work import UNEXPECTED, run_analysis, run_guarded
from service.running import registry, runner
from service.storage import cache
from tests.support.visitor import RefusedError, Visitor

SIMULATION = registry.find("mle-simulation")
TIMEOUT = 90  # seconds; only a hang comes near it


def work(set_progress, payload):
    if "analysis" in payload:
        return run_analysis(set_progress, payload)
    held = b"x" * payload.get("bytes", 0)
    set_progress(40)
    time.sleep(payload.get("sleep", 0))
    del held
    return payload


class Page(Visitor):
    """An app with the job callback alone, in this process."""

    def __init__(self):
        super().__init__("", patience=TIMEOUT)
        self.manager = LocalManager()
        app = dash.Dash(__name__, background_callback_manager=self.manager, use_pages=False)
        app.server.secret_key = "secret"
        parts = ("order", "result", "progress", "stop")
        app.layout = html.Div([dcc.Store(f"job-{part}") for part in parts])
        app.callback(
            Output("job-result", "data"),
            Input("job-order", "data"),
            background=True,
            progress=Output("job-progress", "data"),
            cancel=Input("job-stop", "data"),
        )(work)
        self.server = app.server
        self.server.test_client().get("/")

    def send(self, path, body=None):
        reply = self.server.test_client().post(path, json=body)
        return reply.status_code, reply.data

    def result(self, job):
        return self.wait(job, every=0.02)

    def running(self, **payload):
        """A job that runs until it is stopped, and its process."""
        before = set(multiprocess.active_children())
        job = self.start({"sleep": 2 * TIMEOUT, **payload})
        assert self.wait(job, "percent", 0.02) == 40
        (process,) = set(multiprocess.active_children()) - before
        return job, process


def has_ended(process):
    deadline = time.monotonic() + TIMEOUT
    while process.exitcode is None and time.monotonic() < deadline:
        time.sleep(0.01)
    return process.exitcode is not None


@pytest.fixture
def page(monkeypatch):
    monkeypatch.setattr(supervisor, "_REPORT_SECONDS", 0.05)
    page = Page()
    yield page
    page.manager.supervisor.stopping.set()
    assert all(map(has_ended, multiprocess.active_children()))


def simulation_payload(seed):
    options = {"start": "2012", "draws": 100, "seed": seed}
    key = runner.prepare(SIMULATION, options).key
    return {"analysis": SIMULATION.name, "options": options, "key": key}


@pytest.mark.parametrize("method", ["fork", "spawn"] if sys.platform == "linux" else ["spawn"])
@pytest.mark.slow
def test_a_job_leaves_its_report_in_the_cache(page, method, monkeypatch):
    monkeypatch.setattr(supervisor, "START_METHOD", method)
    SIMULATION.warm_up()
    payload = simulation_payload(seed=1)
    assert page.result(page.start(payload)) == {"key": payload["key"]}
    direct = runner.prepare(SIMULATION, payload["options"]).compute()
    assert cache.load_report(payload["key"]).headline == direct.headline


def test_bad_input_comes_back_as_its_message(page):
    job = page.start({"analysis": SIMULATION.name, "options": {"draws": 1}, "key": "k"})
    assert "100" in page.result(job)["error"]


def test_a_payload_cannot_pass_its_result_off_as_anothers(page):
    payload = simulation_payload(seed=1) | {"key": simulation_payload(seed=2)["key"]}
    assert "different" in page.result(page.start(payload))["error"]
    assert cache.load_report(payload["key"]) is None


def test_a_payload_over_the_cost_limit_is_refused(page, monkeypatch):
    monkeypatch.setenv("PREMIA_JOB_COST", "0.001")
    assert "allows 0.001" in page.result(page.start(simulation_payload(seed=1)))["error"]


def test_a_malformed_payload_or_handle_harms_no_other_job(page):
    job, _ = page.running()
    assert "Reload" in page.result(page.start({"name": "\ud800"}))["error"]
    with pytest.raises(RefusedError, match="Reload"):
        page.poll(job | {"cacheKey": job["cacheKey"][:-1]})
    assert page.poll(job)["percent"] == 40


def test_a_bug_is_logged_and_not_shown(caplog):
    assert run_guarded(lambda progress: {}["private"], print) == {"error": UNEXPECTED}
    assert "private" in caplog.text


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_a_killed_job_gives_an_error(page, ending):
    job, process = page.running()
    getattr(process, ending)()
    assert "stopped" in page.result(job)["error"]


def test_cancel_kills_the_job_and_is_no_error(page):
    job, process = page.running()
    page.cancel(job)
    assert page.result(job) is None
    assert has_ended(process)


@pytest.mark.parametrize(
    ("setting", "value", "size", "words"),
    [("JOB_SECONDS", "0.3", 0, "0.3 seconds"), ("JOB_MEGABYTES", "50", 400_000_000, "50 MB")],
)
@pytest.mark.slow
def test_a_job_is_stopped_at_its_limits(page, monkeypatch, setting, value, size, words):
    monkeypatch.setenv(f"PREMIA_{setting}", value)
    job = page.start({"sleep": 2 * TIMEOUT, "bytes": size})
    assert words in page.result(job)["error"]
    assert multiprocess.active_children() == []


def test_a_job_that_nobody_asks_after_is_stopped(page, monkeypatch):
    job, process = page.running()
    monkeypatch.setenv("PREMIA_ABANDONED_SECONDS", "0.3")
    assert has_ended(process)
    assert "stopped" in page.result(job)["error"]


def test_jobs_over_the_cap_wait_in_line(page, monkeypatch):
    monkeypatch.setenv("PREMIA_JOBS", "1")
    first, _ = page.running()
    second, third = page.start({"number": 2}), page.start({"number": 3})
    assert [page.poll(job)["place"] for job in (first, second, third)] == [0, 1, 2]
    page.cancel(first)
    assert [page.result(third), page.result(second)] == [{"number": 3}, {"number": 2}]


def test_equal_payloads_share_a_job_which_outlives_one_cancel(page):
    first, process = page.running(key="k")
    second = page.start({"sleep": 2 * TIMEOUT, "key": "k"})
    page.cancel(first)
    time.sleep(0.2)  # several of the supervisor's heartbeats
    assert page.poll(second) == {"place": 0, "percent": 40}
    assert multiprocess.active_children() == [process]
    page.cancel(second)
    assert has_ended(process)


def test_the_rate_limit_counts_only_new_jobs(page, monkeypatch):
    monkeypatch.setenv("PREMIA_JOBS_A_MINUTE", "1")
    page.running(key="k")
    assert page.poll(page.start({"sleep": 2 * TIMEOUT, "key": "k"}))["percent"] == 40
    assert "Too many jobs" in page.result(page.start({"number": 1}))["error"]


def test_a_deleted_cache_fails_the_running_job_and_not_the_next(page, home):
    job, process = page.running()
    shutil.rmtree(home / "cache", ignore_errors=True)
    assert "Try again" in page.result(job)["error"]
    assert has_ended(process)
    assert page.result(page.start({"number": 1})) == {"number": 1}


def test_a_cache_that_cannot_be_written_is_named(page, home, caplog):
    home.mkdir(exist_ok=True)
    (home / "cache").write_text("in the way")
    with caplog.at_level(logging.WARNING):
        assert "disk may be full" in page.result(page.start({"number": 1}))["error"]
    assert "could not be queued" in caplog.text


def test_a_job_keeps_no_connection_of_the_servers_open(page):
    ours, clients = socket.socketpair()
    with clients:
        page.running()
        ours.close()
        clients.settimeout(TIMEOUT)
        assert clients.recv(1) == b""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.slow
def test_jobs_from_many_threads_all_answer(page):
    SIMULATION.warm_up()

    def visit(number):
        runner.prepare(registry.find("mle"), {"start": str(1990 + number % 8)}).run()
        if number % 4 == 0:
            page.cancel(page.start({"sleep": 2 * TIMEOUT}))
        if number % 6 == 0:
            payload = simulation_payload(seed=number)
            return page.result(page.start(payload)) == {"key": payload["key"]}
        return page.result(page.start({"number": number})) == {"number": number}

    with ThreadPoolExecutor(6) as clients:
        assert all(clients.map(visit, range(24)))
