"""A published site, opened from a folder."""

import re

from playwright.sync_api import expect

from service.cli.publish import publish_views

LINKS = ["/history?data=damodaran&edition=2", "/valuation?premium=5&risk_free=4&edition=2"]


def test_the_charts_are_live_with_no_server_and_no_outside_request(browser, tmp_path):
    publish_views(tmp_path, LINKS, "Ours", include_data=False)
    with browser.new_context(viewport={"width": 390, "height": 800}) as window:
        page, requests, errors = window.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto((tmp_path / "index.html").as_uri())
        tip = page.locator(".tip")
        for number in range(len(LINKS)):
            page.locator(".card a").nth(number).click()
            page.wait_for_load_state()
            charts = page.locator(".chart").all()
            assert charts
            for chart in charts:
                chart.hover()
                expect(tip.locator(".chosen b")).to_have_text(re.compile(r"^[+−]?\d"))
            assert page.evaluate("document.documentElement.scrollWidth") == 390
            charts[-1].press("Escape")
            expect(tip).to_be_hidden()
            for _ in range(5):
                charts[-1].press("ArrowRight")
            expect(tip).to_be_visible()
            last = tip.text_content()
            page.get_by_role("link", name="Ours").click()
    assert "9.00" in last
    assert not errors
    assert all(url.startswith(tmp_path.as_uri()) for url in requests)
