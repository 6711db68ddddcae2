from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.conftest import unavailable
from tests.support import servers
from tests.support.publisher import addresses, publisher

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    if not servers.chromium_path():
        unavailable("Chromium is not installed; put it on PATH or name it in PREMIA_CHROMIUM")
    with servers.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def server(browser, shared, tmp_path_factory):
    with publisher(shared / "files") as base:
        settings = addresses(base) | {"PREMIA_JST_URL": f"{base}/sign-in"}
        with servers.Server(tmp_path_factory.mktemp("home"), settings) as running:
            yield running


@contextmanager
def _visits(browser, server):
    """Opens an address in a browser of its own. Console errors and outside requests fail."""
    contexts, faults = [], []

    def open_page(address, **options):
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
        contexts.append(context)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        local = ("http://127.0.0.1:", "data:", "blob:")
        page.on("request", lambda asked: asked.url.startswith(local) or faults.append(asked.url))
        page.goto(address if "://" in address else server.url + address)
        servers.settle(page)
        return page

    yield open_page
    seen = list(faults)
    for context in contexts:
        context.close()
    assert seen == []


@pytest.fixture
def visit(browser, server):
    with _visits(browser, server) as open_page:
        yield open_page


@pytest.fixture(scope="module")
def browse(browser, server):
    """Like `visit`, but in one window for a whole module, which spares loading the scripts."""
    with _visits(browser, server) as open_page:
        page = open_page("/mle")

        def go(address, viewport):
            page.set_viewport_size(viewport)
            page.mouse.move(0, 0)
            page.evaluate("(to) => { window.premia.navigate(to); scrollTo(0, 0); }", address)
            servers.settle(page)
            return page

        yield go
