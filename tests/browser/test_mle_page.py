import json
import re
import shutil

import pytest
from playwright.sync_api import expect

from service import cli
from tests.support import browser as user


def test_upload_estimate_simulate_and_share(visit, server, shared, monkeypatch, capsys):
    page = visit("/data")
    user.upload(page, shared / "files/goyal-welch/PredictorData2022.xlsx - Monthly.csv")
    expect(user.answer(page)).to_contain_text("2022-12")
    user.enter(page, "From", "1953-02")
    user.enter(page, "To", "2011-12")
    user.go_to(page, "Exact MLE")
    page.get_by_text("% a period").click()
    expect(user.answer(page)).to_contain_text(re.compile(r"0\.310% a month.*0\.437%"))

    user.open_tab(page, "Simulations")
    page.get_by_role("button", name="Run it").click()
    expect(page.get_by_role("progressbar")).to_be_attached()
    expect(page.locator(".answer.minor")).to_contain_text("10,000 samples")
    simulated, link = page.locator(".answer.minor").inner_text(), user.copied_link(page)
    for pinned in ("start=1953-02", "benchmark=bills", "returns=log", "seed=1", "draws=10000"):
        assert pinned in link

    page.evaluate("() => localStorage.clear()")
    page.goto("about:blank")
    shutil.rmtree(server.home / "cache")
    server.restart()
    other = visit(link)
    expect(user.answer(other)).to_contain_text("0.310% a month")
    expect(other.locator(".answer.minor")).to_have_text(simulated)

    monkeypatch.setenv("PREMIA_HOME", str(server.home))
    assert cli.main(["run", link, "--json"]) == 0
    assert f"{100 * json.loads(capsys.readouterr().out)['headline']['sd_mle']:.3f}%" in simulated


def test_back_and_forward_restore_controls_and_results(browse):
    page = browse("/mle")
    user.enter(page, "From", "1960")
    user.choose(page, "Data", "CRSP")
    expect(user.answer(page)).to_contain_text("to 2002-12")
    steps = [(page.go_back, "1960"), (page.go_back, ""), (page.go_forward, "1960")]
    for move, start in steps:
        move()
        expect(user.answer(page)).to_contain_text(re.compile(f"From {start or 1950}.* to 2023-03"))
        expect(user.field(page, "From")).to_have_value(start)


def test_a_job_can_be_cancelled_and_a_cached_one_starts_none(browse):
    page = browse("/mle?data=shiller&tab=simulation&draws=500000")
    page.get_by_role("button", name="Run it").click()
    expect(page.locator("#job-status")).to_contain_text("%")
    page.get_by_role("button", name="Cancel").click()
    user.enter(page, "Samples", "200")
    page.get_by_role("button", name="Run it").click()
    expect(page.locator(".answer.minor")).to_contain_text("200 samples")

    user.more_settings(page, "[role=tabpanel]")
    user.enter(page, "Seed", "2")
    expect(page.locator(".answer.minor")).to_have_count(0)
    polls = []
    page.on("request", lambda asked: "cacheKey" in asked.url and polls.append(asked.url))
    user.enter(page, "Seed", "1")
    expect(page.locator(".answer.minor")).to_contain_text("200 samples")
    assert polls == []


def test_a_cancel_before_the_jobs_first_answer_still_stops_it(visit):
    page, held = visit("/mle?tab=simulation&draws=400000"), []
    order = re.compile(r"update-component(?!.*cacheKey)")

    def hold(route):
        starts = '"output":"job-result.data"' in route.request.post_data
        return held.append(route) if starts else route.continue_()

    page.route(order, hold)
    with page.expect_request(lambda asked: "job-result" in (asked.post_data or "")):
        page.get_by_role("button", name="Run it").click()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("button", name="Run it")).to_be_visible()
    with page.expect_response(lambda reply: "cancelJob" in reply.url) as cancelled:
        held.pop().continue_()
    assert cancelled.value.ok


def test_a_server_that_is_away_or_refuses_is_named(visit):
    page = visit("/mle", errors_allowed=True)
    page.context.set_offline(True)
    page.get_by_text("% a period").click()
    expect(page.get_by_role("alert")).to_contain_text("cannot be reached")
    page.context.set_offline(False)
    page.get_by_role("button", name="Try again").click()
    expect(user.answer(page)).to_contain_text("% a month")
    user.enter(page, "From", "soon")
    page.get_by_text("Export", exact=True).click()
    page.get_by_text("Excel workbook").click()
    expect(page.locator("#toast")).to_contain_text("is not a period")


def test_downloads(browse):
    page = browse("/mle?start=1953-01&end=2011-12&units=period")
    table = "The equity premium: mean log return over bills"
    assert b"Exact MLE,0.2987" in user.download(page, page.get_by_label(f"CSV: {table}"))
    assert b"\\toprule" in user.download(page, page.get_by_label(f"LaTeX: {table}"))
    chart = page.locator("#top .card")
    expect(chart.locator(".scatterlayer")).to_be_visible()
    assert b"2011-12" in user.download(page, chart.get_by_text("CSV"))
    assert b"Source: S" in user.download(page, chart.get_by_text("SVG"))
    assert user.download(page, chart.get_by_text("PNG")).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("start=soon", "is not a period"),
        ("start=2022-05", "Too few rows"),
        ("data=" + "0" * 32, "not on this server"),
        ("rolling=-3", "Rolling window"),
    ],
)
def test_an_edited_link_gets_a_message(browse, query, message):
    expect(browse(f"/mle?{query}").locator(".problem")).to_contain_text(message)
