from playwright.sync_api import expect

from service.contract.releases import RELEASE
from tests.support import browser as user


def test_bring_the_premium_to_today_on_another_basis_and_copy_it(visit):
    page = visit("/")
    expect(user.field(page, "Basis")).to_have_value("Geometric")
    user.choose(page, "Basis", "Arithmetic")
    user.go_to(page, "Today")
    expect(user.answer(page)).to_contain_text("At March 2023, the equity premium over bonds")
    page.get_by_role("button", name="Type today's figures").click()
    expect(user.field(page, "Date (as 2026-06)")).to_be_focused()
    expect(page.get_by_role("group", name="The figures at the date")).to_be_visible()
    user.enter(page, "Date (as 2026-06)", "2026-06")
    user.enter(page, "Index level", "65")
    expect(page.locator(".problem")).to_contain_text("index points")
    user.enter(page, "Index level", "6500")
    expect(user.answer(page)).to_contain_text("June 2026")
    page.get_by_role("button", name="Copy as text").click()
    expect(page.locator("#toast")).to_contain_text("copied")
    statement, source = page.evaluate("() => navigator.clipboard.readText()").split("\n")
    assert "arithmetic" in statement
    expect(user.answer(visit(source.split()[-1]))).to_have_text(statement)


def test_a_link_that_names_no_basis_keeps_logs_over_bills(visit):
    expect(user.answer(visit("/?start=1990")).first).to_contain_text("log return over bills")


def test_an_older_link_keeps_its_edition_until_the_newer_one_is_taken(browse):
    pins = "edition=1&payout=dividends&lead=consensus&anchors=window&release=0.1.0"
    page = browse(f"/today?start=2018&{pins}")
    expect(page.locator(".source").first).to_contain_text("edition 1")
    expect(user.answer(page)).to_contain_text("is 7.3% a year")
    page.get_by_role("button", name="Use edition 2").click()
    expect(user.answer(page)).to_contain_text("2.7%")
    expect(page.get_by_role("button", name="Use edition 2")).to_have_count(0)
    pinned = {"edition=2", "payout=total", "lead=auto", "anchors=all", f"release={RELEASE}"}
    assert pinned <= set(user.copied_link(page).split("&"))
