from playwright.sync_api import expect

from tests.support import browser as user


def test_a_click_on_the_map_sets_the_window_and_the_next_widens_it(browse):
    page = browse("/history?data=damodaran")
    expect(user.answer(page)).to_contain_text("From 1928 to 2025, the equity premium over bonds")
    for first, last in ((1960, 2000), (1940, 2010)):
        area = page.locator(".panel .js-plotly-plot .nsewdrag").first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()  # 84 first years from 1928, and 84 last years to 2025
        x, y = (first - 1927.5) / 84 * box["width"], (2025.5 - last) / 84 * box["height"]
        area.hover(position={"x": x, "y": y}, force=True)
        expect(page.locator(".hovertext")).to_contain_text(f"{first} to {last}")
        area.click(position={"x": x, "y": y}, force=True)
        expect(user.answer(page)).to_contain_text(f"From {first} to {last}")
        expect(user.field(page, "From")).to_have_value(str(first))
        assert f"start={first}&end={last}" in page.url
        user.settle(page)
