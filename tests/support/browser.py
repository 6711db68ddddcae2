"""What a user does on a page."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support.servers import settle


def answer(page):
    """The sentence at the top of the results."""
    return page.locator("#top .answer")


def words(page):
    """All the page's text, but for the one command with a flag that the Share menu quotes."""
    return page.locator("main").text_content().replace("premia serve --share", "", 1)


def field(page, label):
    """The input with that label, outside any hidden section."""
    return page.get_by_label(label, exact=True).and_(page.locator("input:not([hidden] input)"))


def enter(page, label, text):
    """Type into a field, press Enter and wait for the results."""
    field(page, label).fill(text)
    field(page, label).press("Enter")
    settle(page)


def paste(page, label, text):
    """Paste into a field. Playwright's `fill` takes seconds over a few hundred lines."""
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    page.get_by_label(label).press("ControlOrMeta+V")
    expect(page.get_by_label(label)).to_have_value(text.replace("\r\n", "\n"))


def choose(page, label, option):
    """Pick an option from a list and wait for the results."""
    field(page, label).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def open_tab(page, name, section=None):
    """Open a tab, and a section of it if one is named."""
    page.get_by_role("tab", name=name, exact=True).click()
    settle(page)
    if section:
        page.get_by_role("radiogroup", name=name).get_by_text(section, exact=True).click()
        settle(page)


def more_settings(page, place=".bar"):
    """Unfold the further settings of the bar, or of another place."""
    page.locator(place).get_by_text("More settings").filter(visible=True).click()


def go_to(page, name):
    """Open a page from the menu."""
    menu = page.get_by_role("navigation")
    link = menu.get_by_text(name, exact=True)
    if not link.is_visible():
        menu.get_by_text("Methods").click()
    link.click()
    expect(link).to_have_attribute("aria-current", "page")
    settle(page)


def upload(page, *files):
    """Give files to the upload control."""
    page.locator("#upload input").set_input_files(files)


def text_file(name, text):
    """A file held in memory, for `upload`."""
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode()}


def open_share(page):
    """Open the Share menu, and return it."""
    page.locator(".share summary").click()
    return page.locator(".share")


def copied_link(page):
    """Press Share and Copy link, and return what the clipboard then holds."""
    settle(page)
    open_share(page)
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator("#toast")).to_contain_text("copied")
    return page.evaluate("() => navigator.clipboard.readText()")


def download(page, control):
    """Click a control, and return the bytes that it downloads."""
    with page.expect_download() as started:
        control.click()
    return Path(started.value.path()).read_bytes()
