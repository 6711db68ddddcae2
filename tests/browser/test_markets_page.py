import re

from playwright.sync_api import expect

from tests.support import browser as user


def test_pick_a_data_set_and_copy_the_link(browse):
    page = browse("/markets?compare=damodaran&benchmark=bills")
    expect(user.answer(page)).to_contain_text("Across 2")
    user.field(page, "Compare with").click()
    page.get_by_role("option", name="CRSP").click()
    expect(user.answer(page)).to_contain_text("Across 3")
    assert "compare=damodaran@2025,crsp@2002-12" in user.copied_link(page)


def test_an_uploaded_panel_opens_here_and_a_dot_or_a_row_opens_its_market(visit, shared):
    page = visit("/data")
    user.upload(page, shared / "files/french/6_Portfolios_2x3.CSV")
    expect(user.answer(page)).to_contain_text("Across 6 markets")
    dot = page.locator("[data-opens] .point").first
    dot.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    dot.click(force=True)
    expect(page).to_have_url(re.compile(r"/history\?.*series=SMALL\+HiBM"))
    expect(user.answer(page)).not_to_contain_text("Across 6 markets")
    page.go_back()
    expect(user.answer(page)).to_contain_text("Across 6 markets")
    user.open_tab(page, "Past")
    page.get_by_role("rowheader", name="BIG LoBM").click()
    expect(page).to_have_url(re.compile(r"/history\?.*series=BIG\+LoBM"))


def test_a_fresh_visit_has_the_us_alone_and_takes_typed_markets(browse):
    page = browse("/markets")
    expect(user.answer(page)).to_contain_text("For S&P 500")
    user.enter(page, "Your yields (market : dividend % : bond %)", "UK: 3,5% : 4.5")
    expect(user.answer(page)).to_contain_text("2.9% (UK, typed)")
    assert "beside=nothing" in user.copied_link(page)
