from playwright.sync_api import expect

from tests.support import browser as user


def test_pick_a_predictor_and_sort_the_heat_map(browse):
    page = browse("/bayes?tab=table")
    user.choose(page, "Predictor", "Long-term yield")
    user.more_settings(page)
    expect(user.field(page, "Slope's sign")).to_have_value("Negative")
    table = page.get_by_role("group", name="Out-of-sample R²")
    table.get_by_role("button", name="Truncated OLS").click()
    cells = table.locator("tbody td:nth-child(4)").all()
    values = [float(cell.get_attribute("data-value")) for cell in cells]
    assert len(values) > 3
    assert values == sorted(values, reverse=True)
