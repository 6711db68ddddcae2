"""The main journey, for any system: `python tests/systems/journey.py COMMAND…`.

COMMAND starts Premia, such as the path of an installed `premia`. This needs only Playwright, and
runs everything in a folder of its own, so it says nothing of the checkout.
"""

import io
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

_PATIENCE = 120_000
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(address):
    """The content at an address, without any proxy."""
    with _DIRECT.open(address, timeout=60) as reply:
        return reply.read()


def environment(folder, **more):
    """The environment of a legacy Windows console, with stored state inside `folder`."""
    return os.environ | {"PREMIA_HOME": str(folder / "home"), "PYTHONIOENCODING": "cp1252"} | more


@contextmanager
def serving(command, folder, **settings):
    """Start a server and yield its address. Its log is `folder / "log"`."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with (folder / "log").open("wb") as log:
        server = subprocess.Popen(
            [*command, "serve", "--port", str(port)],
            cwd=folder,
            env=environment(folder, **settings),
            stdout=log,
            stderr=log,
        )
    try:
        deadline, is_up = time.monotonic() + 600, False
        while not is_up:
            assert server.poll() is None, (folder / "log").read_text("cp1252")
            assert time.monotonic() < deadline
            time.sleep(0.2)
            with suppress(OSError):
                is_up = fetch(f"http://127.0.0.1:{port}/health")
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        server.wait(30)


def on_the_console(command, folder):
    """Check that a run prints with no character lost."""
    words = [*command, "run", "mle", "sp500"]
    printed = subprocess.check_output(words, cwd=folder, env=environment(folder)).decode("cp1252")
    assert " -0.27 " in printed
    assert "?" not in printed


def in_the_browser(browser, url):
    """The overview, an upload of a workbook and of a zip, a job, an export and a deletion."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(_PATIENCE)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(url)
    expect(page.locator(".question .js-plotly-plot")).to_have_count(3, timeout=_PATIENCE)

    def upload(name, content):
        page.locator("#upload input").set_input_files(
            {"name": name, "mimeType": "", "buffer": content}
        )

    upload("tables.xlsx", fetch(f"{url}/download/history/tables.xlsx"))
    page.wait_for_function(
        "() => location.search.includes('data=') || document.querySelector('#upload-message "
        ".notice')"
    )
    assert "could not" not in page.locator("#upload-message").text_content()
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("Börse.csv", fetch(f"{url}/download/template.csv"))
    upload("Доходность.zip", zipped.getvalue())
    expect(page.locator("#top > .source")).to_contain_text("Доходность", timeout=_PATIENCE)

    query = page.url.partition("?")[2]
    page.goto(f"{url}/mle?{query}&tab=simulation&run=mle-simulation&draws=200")
    expect(page.locator(".panel .answer")).to_be_visible(timeout=_PATIENCE)
    assert "Доходность" in fetch(f"{url}/download/mle/report.html?{query}").decode()

    page.goto(f"{url}/data?{query}")
    page.get_by_role("button", name="Delete").first.click()
    expect(page.locator(".problem")).to_contain_text("deleted", timeout=_PATIENCE)
    page.close()
    assert faults == []


def main():
    """Take the journey with the command given as arguments."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        sync_playwright() as driver,
    ):
        command, folder = sys.argv[1:], Path(scratch)
        on_the_console(command, folder)
        with serving(command, folder) as url:
            browser = driver.chromium.launch(executable_path=os.environ.get("PREMIA_CHROMIUM"))
            in_the_browser(browser, url)
    print("The journey is complete.")


if __name__ == "__main__":
    main()
