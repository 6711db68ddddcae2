from playwright.sync_api import expect

from tests.support import browser as user


def test_view_another_peak_and_bootstrap_it(browse):
    page = browse("/kalman?tab=bootstrap&draws=50")
    page.get_by_role("button", name="Peak 2").click()
    expect(user.answer(page)).to_contain_text("peak 2 of the likelihood")
    page.get_by_role("button", name="Run it").click()
    expect(page.locator(".answer.minor")).to_contain_text("Across 50 samples")
    assert "peak=2" in user.copied_link(page)
