from playwright.sync_api import expect

from tests.support import browser as user


def test_the_bound_moves_the_verdict_and_any_data_gets_one(browse):
    page = browse("/cochrane")
    before = user.answer(page).inner_text()
    user.more_settings(page)
    user.enter(page, "Bound on φ", "0.96")
    expect(user.answer(page)).not_to_have_text(before)
    user.choose(page, "Data", "CRSP")
    expect(user.answer(page)).to_contain_text("IVX")
