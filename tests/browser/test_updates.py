"""Becoming current, on a server of its own so that the others still open on the bundled data."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.support import browser as user
from tests.support import publisher, servers


@pytest.fixture(scope="module")
def publishers(shared):
    with publisher.publisher(shared / "files") as base:
        yield base


@pytest.fixture(scope="module")
def own_server(browser, publishers, tmp_path_factory):
    with servers.Server(tmp_path_factory.mktemp("own"), publisher.addresses(publishers)) as running:
        yield running


@pytest.fixture
def server(own_server, publishers):
    """The server as it is before anyone has been asked."""
    for folder in ("updates", "uploads/vintages"):
        shutil.rmtree(own_server.home / folder, ignore_errors=True)
    publishers.restore()
    publishers.requests.clear()
    return own_server


def _button(page, name):
    return page.get_by_role("button", name=name)


def test_a_yes_leads_to_the_current_figure_and_the_switch_takes_it_back(visit, publishers):
    page = visit("/today")
    expect(page.locator(".offer")).to_contain_text(re.compile("March 2023.*Shiller.*FRED"))
    expect(_button(page, "Get the latest US data")).to_be_hidden()
    assert publishers.requests == []

    publishers.serve(publisher.DAMODARAN_YEARLY, publisher.Hanging())
    _button(page, "Keep it current").click()
    expect(page).to_have_url(re.compile(r"/today\?data=us@"), timeout=60_000)
    page.reload()
    expect(user.answer(page)).to_contain_text("2026")
    expect(_button(page, "Cancel")).to_be_visible()
    publishers.serve(publisher.DAMODARAN_COUNTRIES, 404)
    publishers.restored.set()

    expect(page.locator("#update")).to_contain_text("could not be updated, from Damodaran")
    _button(page, "See what failed").click()
    expect(page.locator("#published .failed").first).to_contain_text("by hand")
    expect(page.get_by_role("switch")).to_be_checked()
    page.get_by_role("switch").click()
    expect(page.locator("#toast")).to_contain_text("will not check")
    servers.settle(page)
    expect(page.get_by_role("switch")).not_to_be_checked()


def test_files_added_by_hand_make_the_us_set_and_then_revise_it(visit, publishers, shared):
    page, current = visit("/data?tab=published"), shared / "files/current"
    _button(page, "No thanks").click()
    expect(page.locator(".offer")).to_have_count(0)
    with page.expect_file_chooser() as opened:
        _button(page, "Add files that you downloaded").click()
    opened.value.set_files(current / "ie_data_2026-07.xls")
    expect(user.field(page, "Data")).to_have_value(re.compile("Current US data"))
    servers.settle(page)
    first = page.url

    user.upload(page, current / "GS10.csv", current / "CPIAUCSL.csv")
    expect(page.locator("#upload-message")).to_contain_text("GS10")
    assert page.url == first
    _button(page, "Use the newer data").click()
    expect(_button(page, "Use the newer data")).to_have_count(0)
    assert (page.url != first, publishers.requests) == (True, [])
