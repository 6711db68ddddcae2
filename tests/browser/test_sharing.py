"""Two servers on separate homes: each way of sharing gives the second the first's figures."""

from playwright.sync_api import expect

from service.documents.prepared import template_csv
from tests.browser.test_every_page import violations
from tests.support import browser as user
from tests.support import servers
from tests.support.visitor import Visitor

NAME, NOTE = "<script>alert(1)</script> **House**", "$x^2$ [a](b) <b>agreed</b>"


def save_view(page, name, note):
    """Save the page as a new view, or with no name as the next version of the last one."""
    user.open_share(page).get_by_text("Save as a named view").click()
    dialog = page.get_by_role("dialog")
    expect(dialog.get_by_label("Follows the latest data")).to_be_disabled()
    if name:
        dialog.get_by_label("Name").fill(name)
    else:
        dialog.get_by_role("combobox").select_option(index=1)
    dialog.get_by_label("Note").fill(note)
    dialog.get_by_role("button", name="Save").click()
    expect(page.locator(".saved-view")).to_contain_text(note)


def test_a_portable_file_and_a_short_link_reach_a_colleague(visit, server, tmp_path):
    second = servers.Server(tmp_path / "home", {}, "--share", "--host", "127.0.0.1")
    second.start()  # it loads while the first is used
    try:
        page = visit("/history")
        user.upload(page, user.text_file("ours.csv", template_csv()))
        expect(user.field(page, "Data")).to_have_value("ours.csv")
        user.choose(page, "Basis", "Arithmetic")
        first = user.answer(page).inner_text()
        menu = user.open_share(page)
        expect(menu.get_by_text("Only this computer")).to_be_visible()
        assert violations(page, include=[".share"]) == []
        file = user.download(page, menu.get_by_text("It contains the data"))

        save_view(page, NAME, "As first agreed")
        user.choose(page, "Basis", "Geometric")
        expect(page.locator(".saved-view")).to_have_count(0)
        save_view(page, "", NOTE)
        newest = user.answer(page).inner_text()
        page.evaluate("() => { navigator.clipboard.writeText = () => Promise.reject(); }")
        page.get_by_role("button", name="Copy short link").click()  # as over plain HTTP
        expect(page.locator("#toast")).to_contain_text("Short link copied")
        link = page.evaluate("() => navigator.clipboard.readText()")
        assert link.startswith(f"{server.url}/v/")

        other = visit(link)
        expect(user.answer(other)).to_have_text(newest)
        other.get_by_role("tab").nth(1).click()
        servers.settle(other)
        line = other.locator(".saved-view")
        for text in (NAME, NOTE, "Frozen", "Version 2 of 2", first):
            expect(line).to_contain_text(text)
        user.open_share(other).get_by_text("Saved views").click()
        expect(other.locator("#saved-views")).to_contain_text("has saved none")
        expect(other.locator(".view-row")).to_have_count(0)

        user.open_share(page).get_by_text("Saved views").click()
        expect(page.get_by_label("Name of the view")).to_have_value(NAME)
        page.once("dialog", lambda asked: asked.accept())
        page.locator(".view-row").get_by_role("button", name="Delete").click()
        expect(page.locator(".view-row")).to_have_count(0)
        assert Visitor(server.url).send(link.removeprefix(server.url))[0] == 404

        second.wait()
        assert Visitor(second.url).send("/")[0] == 401
        password = (second.home / "password").read_text()
        assert f"Password: {password}" in second.log.read_text()
        colleague = visit(f"{second.url}/mle", password)
        user.upload(colleague, {"name": "sent.zip", "mimeType": "application/zip", "buffer": file})
        expect(user.answer(colleague)).to_have_text(first)
        assert colleague.url.startswith(f"{second.url}/history?")
        assert "ours.csv" in colleague.evaluate("() => localStorage.getItem('my-uploads')")
    finally:
        second.stop()
