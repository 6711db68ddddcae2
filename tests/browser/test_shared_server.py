"""A department's set-up: Redis, a Celery worker, a password and a path prefix."""

import json
import shutil
from types import SimpleNamespace

import psutil
import pytest
from playwright.sync_api import expect
from redis import Redis

from service import cli
from service.documents.prepared import template_csv
from service.running.links import parse_query
from tests.conftest import unavailable
from tests.support import browser as user
from tests.support import servers
from tests.support.visitor import Visitor

PASSWORD = "open sesame"
LONG = "/kalman?tab=bootstrap&run=kalman-bootstrap&starts=20&draws=20000"
SHORT = "/mle?start=2005&tab=lab&run=mle-lab&draws="


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    if not shutil.which("redis-server"):
        unavailable("redis-server is not installed")
    folder = tmp_path_factory.mktemp("site")
    with servers.Redis(folder) as redis:
        settings = {
            "PREMIA_REDIS_URL": redis.url,
            "PREMIA_PASSWORD": PASSWORD,
            "PREMIA_PREFIX": "/finance/premia",
            "PREMIA_JOBS": "1",
        }
        home = folder / "home"
        with servers.Server(home, settings) as web, servers.Worker(home, settings) as worker:
            yield SimpleNamespace(redis=redis, web=web, worker=worker)


@pytest.fixture
def server(site):
    return site.web


def status(server, path, password=PASSWORD):
    return Visitor(server.url, password).send(path)[0]


def retry(page):
    page.get_by_role("button", name="Try again").click()


def test_upload_simulate_and_share(visit, site):
    page = visit("/data", PASSWORD)
    user.upload(page, user.text_file("ours.csv", template_csv()))
    expect(user.field(page, "Data")).to_have_value("ours.csv")
    user.go_to(page, "Exact MLE")
    user.open_tab(page, "Simulations")
    page.get_by_role("button", name="Run it").click()
    expect(page.locator(".answer.minor")).to_contain_text("10,000 samples", timeout=60_000)
    assert b"Exact MLE" in user.download(
        page, page.get_by_role("tabpanel").get_by_text("CSV").first
    )

    link = user.copied_link(page)
    assert link.startswith(f"{site.web.url}/mle?data=")
    other = visit(link, PASSWORD)
    expect(other.locator(".answer.minor")).to_have_text(page.locator(".answer.minor").inner_text())
    logs = site.web.log.read_text(), site.worker.log.read_text()
    assert [log.count("Computed mle-simulation") for log in logs] == [0, 1]
    (upload,) = (site.web.home / "uploads").iterdir()
    assert upload.name not in "".join(logs)
    assert [path.name for path in (site.web.home / "cache").iterdir()] == ["parsed"]


def test_the_prefix_may_be_stripped_or_not_and_the_password_holds_either_way(server):
    stripped = SimpleNamespace(url=f"http://127.0.0.1:{server.port}")
    for way in (server, stripped):
        assert [status(way, "/download/template.csv", word) for word in ("", PASSWORD)] == [
            401,
            200,
        ]
    assert status(server, "") == 302


def test_a_batch_runs_on_the_worker_and_leaves_no_file_there(site, tmp_path, monkeypatch, capsys):
    (tmp_path / "own.csv").write_text(template_csv())
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path))

    def figures():
        each = ["--each", f"data=sp500,{tmp_path / 'own.csv'}", "--each", "basis=log,bad"]
        assert cli.main(["run", "history", *each, "--json"]) == 0
        out, err = capsys.readouterr()
        assert not err
        return [cell["headline"] for cell in json.loads(out)["cells"]]

    alone, stored = figures(), list(site.web.home.glob("uploads/*"))
    monkeypatch.setenv("PREMIA_REDIS_URL", site.redis.url)
    assert figures() == alone
    assert site.worker.log.read_text().count("Computed history") == 2
    assert list(site.web.home.glob("uploads/*")) == stored
    with Redis.from_url(site.redis.url) as redis:
        assert not redis.keys("premia:parcels:*")


def test_a_queue_is_shown_and_a_killed_job_can_be_retried(visit, site):
    first = visit(LONG, PASSWORD)
    expect(first.locator("#job-status")).to_contain_text("%", timeout=60_000)
    second = visit(f"{SHORT}300", PASSWORD)
    expect(second.locator("#job-status")).to_contain_text("next in line")
    (job,) = psutil.Process(site.worker.process.pid).children()
    job.kill()
    expect(first.get_by_role("alert")).to_contain_text("stopped before it finished")
    expect(second.locator(".answer.minor")).to_contain_text("300 samples")
    retry(first)
    expect(first.get_by_role("progressbar")).to_be_attached()
    first.get_by_role("button", name="Cancel").click()
    expect(first.get_by_role("button", name="Run it")).to_be_visible()


def test_a_lost_broker_is_named_and_recovered_from(visit, site):
    site.redis.stop()
    page = visit(f"{SHORT}400", PASSWORD)
    expect(user.answer(page)).to_contain_text("% a year")
    expect(page.get_by_role("alert")).to_contain_text("cannot reach Redis")
    assert status(site.web, "/health") == 503
    site.redis.start()
    assert any(page.wait_for_timeout(200) or status(site.web, "/health") == 200 for _ in range(150))
    retry(page)
    expect(page.locator(".answer.minor")).to_contain_text("400 samples")


def test_a_lost_worker_is_named_and_recovered_from(visit, site):
    visitor = Visitor(site.web.url, PASSWORD)
    path, _, query = LONG.partition("?")
    options = parse_query(query)
    running = visitor.start(visitor.draw(path, options)["stamp"]["data"]["order"])
    visitor.wait(running, "percent")
    orphans = psutil.Process(site.worker.process.pid).children()
    site.worker.process.kill()

    page = visit(f"{SHORT}500", PASSWORD)
    assert "stopped before it finished" in visitor.wait(running)["error"]
    expect(page.get_by_role("alert")).to_contain_text("No worker is running")
    for orphan in filter(psutil.Process.is_running, orphans):
        assert orphan.status() == psutil.STATUS_ZOMBIE
    site.worker.restart()
    retry(page)
    expect(page.locator(".answer.minor")).to_contain_text("500 samples")
