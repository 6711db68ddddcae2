"""The journeys in which the page once lost what the user did."""

import json
import re

import pytest
from playwright.sync_api import expect

from service.documents.prepared import template_csv
from tests.support import browser as user
from tests.support.servers import settle

DATE, PHONE = "Date (as 2026-06)", {"width": 390, "height": 844}


def slow_click(page, control):
    """A click as long as a person's, during which a redraw may arrive."""
    control.hover()
    page.mouse.down()
    page.wait_for_timeout(500)
    page.mouse.up()


def test_a_change_that_moves_no_figure_still_gets_its_answer(browse):
    page = browse("/history?data=sp500@2023-03&start=1950-02&end=2023-03")
    page.get_by_role("button", name="Use all the dates").click()
    settle(page)
    expect(user.answer(page)).to_contain_text("From 1951 to 2022")
    expect(user.field(page, "From")).to_have_value("")


def test_a_click_straight_after_typing_counts_and_a_job_outlasts_the_network(visit):
    page = visit("/mle?tab=simulation", errors_allowed=True)
    user.field(page, "Samples").fill("500")
    slow_click(page, page.get_by_role("button", name="Run it"))
    expect(page.locator(".answer.minor")).to_contain_text("500 samples")

    user.field(page, "From").fill("1970")
    user.open_share(page).get_by_role("button", name="Copy link").click()
    expect(page.locator("#toast")).to_contain_text("copied")
    assert "start=1970-01" in page.evaluate("() => navigator.clipboard.readText()")

    user.enter(page, "Samples", "60,000")
    page.get_by_role("button", name="Run it").click()
    expect(page.get_by_role("progressbar")).to_be_attached()
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("will resume")
    page.context.set_offline(False)
    expect(page.locator(".answer.minor")).to_contain_text("60,000 samples")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_typed_figures_follow_and_come_back_with_their_data(browse):
    page = browse("/today?tab=inputs&beta=1.2&leave_out=history&benchmark=bills")
    user.field(page, DATE).fill("2026-06")
    page.keyboard.press("Tab")
    expect(page.get_by_role("status").filter(has_text="index level")).to_be_visible()
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(user.field(page, "Index level")).to_be_focused()
    user.enter(page, "Index level", "6 500")
    user.field(page, "Bond yield (%)").fill("4,3%")
    slow_click(page, page.get_by_role("button", name="Copy as text"))
    expect(page.locator("#toast")).to_contain_text("Text copied")
    statement = user.answer(page).inner_text()
    assert page.evaluate("() => navigator.clipboard.readText()").startswith(statement)
    assert "bond_yield=4.3" in page.evaluate("() => navigator.clipboard.readText()")

    page.get_by_role("link", name="Premia").click()
    expect(user.answer(page).nth(1)).to_have_text(statement.partition(" With a beta")[0])
    user.choose(page, "Data", "CRSP")
    assert ("benchmark=bills" in page.url, "level" in page.url) == (True, False)
    page.get_by_role("link", name="Premia").click()
    assert "data=crsp" in page.url
    user.choose(page, "Data", "S&P 500")
    user.go_to(page, "Today")
    expect(user.answer(page)).to_have_text(statement)


def test_a_wrong_figure_marks_its_field_and_leaves_the_last_result_faded(browse):
    page = browse("/mle")
    before = user.answer(page).inner_text()
    user.enter(page, "From", "soon")
    expect(user.field(page, "From")).to_have_attribute("aria-invalid", "true")
    expect(user.field(page, "From")).to_be_focused()
    expect(page.locator(".problem")).to_contain_text("is not a period")
    expect(user.answer(page)).to_have_text(before)
    expect(page.locator("#top .statement")).to_have_css("opacity", "0.3")
    user.enter(page, "From", "")
    expect(page.locator(".problem")).to_have_count(0)
    expect(page.locator("#top .statement")).to_have_css("opacity", "1")
    user.choose(page, "Basis", "Geometric")
    expect(user.field(page, "Basis")).to_be_focused()


def test_a_window_picked_in_a_result_and_a_peak_stay_where_they_were_picked(browse):
    page = browse("/history?data=sp500&start=1955")
    page.evaluate("() => premia.change({start: '1970', end: '1999'}, {local: true})")
    expect(page.locator("#toast")).to_contain_text("this page only")
    page.reload()
    settle(page)
    user.go_to(page, "Present value")
    assert ("start=1955" in page.url, "end=" in page.url) == (True, False)
    page.get_by_role("button", name="Peak 2").click()
    expect(user.answer(page)).to_contain_text("peak 2")
    user.choose(page, "Dividends reinvested in", "The market")
    expect(page.locator("#toast")).to_contain_text("Peak")
    assert "peak" not in page.url
    user.go_to(page, "Long run")
    expect(user.answer(page)).to_contain_text("From 1970 to 1999")


def test_corrections_joins_and_names_are_kept(visit):
    page = visit("/data")
    user.upload(page, user.text_file("mine.csv", template_csv()))
    expect(user.field(page, "Data")).to_have_value("mine.csv")
    settle(page)
    role = page.get_by_label("Role of bill_return")
    role.focus()
    for _ in range(3):
        role.press("ArrowUp")
    assert "_column" not in page.url
    role.select_option("none")
    expect(page).to_have_url(
        re.compile(r"data=\w+&bills_column=none&edition=2(&basis=geometric)?$")
    )
    settle(page)
    expect(role).to_be_focused()
    for name in ("First", "Second"):
        user.enter(page, "Name of the upload", name)
        expect(user.field(page, "Data")).to_have_value(name)
    page.get_by_role("link", name="Damodaran").click()
    expect(user.answer(page)).to_contain_text("1928")

    user.go_to(page, "Markets")
    user.field(page, "Compare with").click()
    page.get_by_role("option", name="Second").click()
    expect(page).to_have_url(re.compile("bills_column%3Dnone"))
    page.keyboard.press("Escape")
    user.go_to(page, "Data")
    page.get_by_role("link", name="Use").click()
    expect(page).to_have_url(re.compile("bills_column=none"))

    page.get_by_label(re.compile("Join to the current data")).check()
    rows = "".join(f"{line[:7]},{100 + at}\n" for at, line in enumerate(template_csv().split()[1:]))
    user.upload(page, user.text_file("prices.csv", f"date,cpi\n{rows}"))
    expect(user.field(page, "Data")).to_have_value("Second + prices.csv")
    assert "bills_column=none" in page.url
    expect(page.get_by_role("link", name="Second + prices.csv", exact=True)).to_be_visible()


def test_a_reload_during_an_upload_does_not_lose_it(visit):
    page, taken = visit("/data", errors_allowed=True), []

    def drop_the_reply(route):
        taken.append(route.request.post_data_buffer)  # and the page never hears back

    page.route("**/upload", drop_the_reply)
    with page.expect_request("**/upload"):
        user.upload(page, user.text_file("late.csv", template_csv()))
    (pending,) = json.loads(page.evaluate("() => localStorage.getItem('pending-uploads')"))
    page.reload()
    file = user.text_file("late.csv", template_csv())
    sent = page.request.post(
        page.url.replace("/data", "/upload"),
        multipart={"key": pending["key"], "files": file},
        headers={"X-Premia-Upload": "1"},
    )
    assert sent.json()["key"] == pending["key"]
    expect(page.get_by_label("Name of the upload")).to_have_value("late.csv")


def test_on_a_phone_a_wide_table_says_that_it_scrolls_and_the_tabs_cover_nothing(browse):
    page = browse("/today", PHONE)
    sign = "(table) => getComputedStyle(table, '::before').height"
    assert page.get_by_role("group", name="Each model's working").evaluate(sign) != "0px"
    expect(page.get_by_role("tablist")).to_have_css("position", "relative")


def test_leaving_the_equations_before_mathjax_arrives_logs_no_error(visit):
    page, held = visit("/mle"), []
    page.route("**/async-mathjax*", lambda route: held.append(route))
    user.open_tab(page, "The model")
    expect(page.locator(".prose")).to_be_visible()
    user.go_to(page, "Long run")
    with page.expect_response("**/async-mathjax*"):
        held[0].continue_()
    user.open_tab(page, "The model")
    expect(page.locator(".prose mjx-container").first).to_be_visible()


def test_a_long_wait_counts_its_seconds(visit):
    page, held = visit("/mle"), []
    page.route("**/_dash-update-component*", lambda route: held.append(route))
    user.field(page, "From").fill("1977")
    page.keyboard.press("Enter")
    expect(page.locator("body")).to_have_attribute("data-waited", re.compile(r"Working… \d+ s"))
    for route in held:
        route.continue_()
    expect(user.answer(page)).to_contain_text("1977")
    expect(page.locator("body")).not_to_have_attribute("data-waited", re.compile("."))


@pytest.mark.parametrize("next_page", [None, "Long run"])
def test_a_late_reply_does_not_replace_a_newer_one(visit, next_page):
    page, held = visit("/mle"), []
    page.route("**/_dash-update-component*", lambda route: held.append(route), times=1)
    user.field(page, "From").fill("1961")
    page.keyboard.press("Enter")
    while not held:
        page.wait_for_timeout(20)
    user.field(page, "From").fill("1962")
    user.go_to(page, next_page) if next_page else user.enter(page, "From", "1962")
    (late,) = held
    with page.expect_event("requestfinished", lambda request: request == late.request):
        late.continue_()
    page.wait_for_timeout(300)
    settle(page)
    expect(user.answer(page)).to_contain_text("From 1962")


def test_a_late_card_does_not_replace_that_of_a_newer_window(visit):
    page, held = visit("/?data=sp500&basis=geometric"), []

    def hold_first_long_run(route):
        is_long_run = '"reply":"overview-premium"' in route.request.post_data
        held.append(route) if is_long_run and not held else route.continue_()

    page.route("**/_dash-update-component*", hold_first_long_run)
    user.field(page, "From").fill("1961")
    page.keyboard.press("Enter")
    while not held:
        page.wait_for_timeout(20)
    user.enter(page, "From", "1962")
    with page.expect_event("requestfinished", lambda request: request == held[0].request):
        held[0].continue_()
    page.wait_for_timeout(300)
    expect(user.answer(page).first).to_contain_text("From 1962")
