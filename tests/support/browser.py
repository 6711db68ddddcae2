"""What a user does on a page."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support.servers import settle


def answer(page):
    return page.locator("#top .answer")


def field(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input:not([hidden] input)"))


def enter(page, label, text):
    field(page, label).fill(text)
    field(page, label).press("Enter")
    settle(page)


def choose(page, label, option):
    field(page, label).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def open_tab(page, name, section=None):
    page.get_by_role("tab", name=name, exact=True).click()
    settle(page)
    if section:
        page.get_by_role("radiogroup", name=name).get_by_text(section, exact=True).click()
        settle(page)


def more_settings(page, place=".bar"):
    page.locator(place).get_by_text("More settings").filter(visible=True).click()


def go_to(page, name):
    menu = page.get_by_role("navigation")
    link = menu.get_by_text(name, exact=True)
    if not link.is_visible():
        menu.get_by_text("Methods").click()
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    settle(page)


def upload(page, *files):
    page.locator("#upload input").set_input_files(files)


def text_file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def copied_link(page):
    settle(page)
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator("#toast")).to_contain_text("copied")
    return page.evaluate("() => navigator.clipboard.readText()")


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return Path(started.value.path()).read_bytes()
