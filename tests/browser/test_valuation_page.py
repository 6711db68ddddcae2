from playwright.sync_api import expect

from tests.support import browser as user


def test_value_at_a_date_relever_and_bridge_while_today_stays_as_it_was(browse):
    page = browse("/valuation")
    date, messages = user.field(page, "Valuation date"), page.locator(".problem, .hint-for-field")
    expect(date).to_have_attribute("placeholder", "2023-03-31")
    date.fill("2022-12-31")
    user.open_tab(page, "Inputs", "Relevering")
    expect(user.answer(page)).to_contain_text("At 31 December 2022")
    expect(user.answer(page)).to_contain_text("an arithmetic premium")

    user.field(page, "Asset beta").fill("0.8")
    page.get_by_role("tab", name="Bridge").click()
    expect(page.get_by_role("tabpanel").get_by_role("status")).to_contain_text("Debt to equity")
    expect(messages).to_have_count(1)
    user.field(page, "Debt to equity (%)").fill("50")
    user.enter(page, "Tax rate (%)", "25")
    expect(user.answer(page)).to_contain_text("a beta of 1.1 ")

    user.open_tab(page, "Bridge")
    expect(user.field(page, "Their name")).to_have_count(0)
    user.enter(page, "Their premium (%)", "6")
    user.enter(page, "Their name", "The auditor")
    expect(page.get_by_role("row", name="The auditor")).to_contain_text("6.00")
    statement = user.answer(page).inner_text()

    user.enter(page, "Valuation date", "2024-12-31")
    expect(messages).to_contain_text("outside the data")
    expect(date).to_have_attribute("aria-invalid", "true")
    expect(page.locator("body")).to_have_attribute("data-stale", "all")
    expect(user.answer(page)).to_have_text(statement)

    user.go_to(page, "Today")
    expect(user.answer(page)).to_contain_text("At March 2023")
    expect(user.field(page, "Basis")).to_have_value("Geometric")
    page.go_back()
    expect(messages).to_contain_text("outside the data")
    page.go_back()
    expect(user.answer(page)).to_have_text(statement)
    page.reload()
    expect(user.answer(page)).to_have_text(statement)
    assert user.download(page, page.get_by_role("link", name="Word", exact=True))[:2] == b"PK"


def test_an_older_link_to_today_shows_one_cost_of_equity_and_leads_here(browse):
    typed = "price=4000&cash=150&growth=5&risk_free=4"
    page = browse(f"/today?beta=1.2&country_premium=1&tab=implied&{typed}")
    expect(page.locator(".answer.minor")).to_contain_text("imply a return")
    assert page.locator("main").inner_text().count("equity costs") == 1
    page.get_by_role("link", name="Take it to Valuation").click()
    expect(user.answer(page)).to_contain_text("a beta of 1.2 times an arithmetic premium")
    expect(user.answer(page)).to_contain_text("a country premium of 1.00%")
