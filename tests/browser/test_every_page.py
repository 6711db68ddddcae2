import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from service.running import registry
from tests.browser import actions as user

PAGES = sorted({analysis.page for analysis in registry.every()})


@pytest.mark.parametrize("path", PAGES)
def test_opens_on_a_result_passes_axe_and_every_tab_fits_a_phone(visit, path):
    page = visit(path)
    expect(user.answer(page).first).to_contain_text("%")
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-mantine-color-scheme", scheme)
        page.wait_for_function("() => document.getAnimations().length === 0")
        found = Axe().run(page).response["violations"]
        assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == []

    page.set_viewport_size({"width": 390, "height": 800})
    for name in page.get_by_role("tab").all_inner_texts():
        user.open_tab(page, name)
        expect(page.get_by_role("tabpanel").locator(".card, .notice, button").first).to_be_visible()
        expect(page.locator(".problem")).to_have_count(0)
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")


def test_the_overview_answers_within_a_screen_and_links_with_its_settings(visit):
    page = visit("/?start=1960&units=period", viewport={"width": 1366, "height": 900})
    expect(page.locator(".question .js-plotly-plot")).to_have_count(3)
    for chart in page.locator(".question .js-plotly-plot").all():
        expect(chart).to_be_in_viewport(ratio=1)
    premium = re.search(r"[\d.]+% a month", user.answer(page).first.inner_text())[0].split()[0]
    page.get_by_text("Export", exact=True).click()
    assert b"--start=1960-01" in user.download(page, page.get_by_text("Command that"))
    page.get_by_role("link", name="Exact MLE →").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("maximum likelihood")
    expect(page.locator(".tile", has_text="Posterior")).to_contain_text(premium)
