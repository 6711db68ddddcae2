"""One server and one Chromium for all the browser tests."""

from collections import defaultdict

import pytest
from playwright.sync_api import expect

from tests.conftest import unavailable
from tests.support import servers
from tests.support.publisher import addresses, publisher

expect.set_options(timeout=20_000)
_SCREEN = {"width": 1280, "height": 720}
_LOCAL = ("http://127.0.0.1:", "data:", "blob:")
_BLANK = "about:blank"
_NAVIGATE = """(address) => {
  window.premia.setProps("toast", { children: null });
  sessionStorage.clear();
  history.pushState(null, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
  scrollTo(0, 0);
}"""


class Window:
    """A browser context with one page, which records console errors and outside requests."""

    def __init__(self, browser, password):
        context = browser.new_context(
            permissions=["clipboard-read", "clipboard-write"],
            http_credentials={"username": "", "password": password} if password else None,
            reduced_motion="reduce",  # without a graphics card, animations keep a core busy
        )
        self.page, self.faults = context.new_page(), []
        page, record = self.page, self.faults.append
        page.on("console", lambda message: message.type == "error" and record(message.text))
        page.on("pageerror", lambda error: record(str(error)))
        page.on("request", lambda asked: asked.url.startswith(_LOCAL) or record(asked.url))

    def load(self, address):
        if self.page.url != _BLANK:
            self.reset()
        self.faults.clear()
        self.page.goto(address)
        servers.settle(self.page)

    def reset(self):
        """Undo what a test can change, and keep the browser's compiled scripts."""
        page = self.page
        if page.url != _BLANK:
            page.evaluate("() => { localStorage.clear(); sessionStorage.clear(); }")
        page.goto(_BLANK)
        page.unroute_all()
        page.context.clear_cookies()
        page.context.set_offline(False)
        page.emulate_media(color_scheme="light")
        page.set_viewport_size(_SCREEN)
        page.mouse.move(0, 0)


@pytest.fixture(scope="package")
def browser():
    if not servers.chromium_path():
        unavailable("Chromium is not installed; put it on PATH or name it in PREMIA_CHROMIUM")
    with servers.chromium() as running:
        yield running


@pytest.fixture(scope="package")
def server(browser, shared, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with publisher(shared / "files") as base, servers.Server(home, addresses(base)) as running:
        yield running


@pytest.fixture(scope="package")
def idle_windows(browser):
    """Used windows by password. A page loads in one in a third of the time that a new one takes."""
    return defaultdict(list)


@pytest.fixture
def visit(server, idle_windows, browser):
    """Load an address as a new user at each call. Console errors and outside requests fail."""
    used = []

    def load(address, password="", errors_allowed=False):
        idle = idle_windows[password]
        window = idle.pop() if idle else Window(browser, password)
        used.append((window, idle, errors_allowed))
        window.load(address if "://" in address else server.url + address)
        return window.page

    yield load
    faults = [fault for window, _, allowed in used if not allowed for fault in window.faults]
    for window, idle, _ in reversed(used):
        window.reset()
        idle.append(window)
    assert faults == []


@pytest.fixture
def browse(server, idle_windows, browser):
    """Open an address through the app's router, in the page that the last such test left open.

    This is quicker than `visit`. It suits a test that uploads nothing and leaves no job running.
    """
    idle = idle_windows[""]
    window = idle.pop() if idle else Window(browser, "")

    def go(address, viewport=_SCREEN):
        page = window.page
        if page.url == _BLANK:
            window.load(f"{server.url}/mle")
        page.set_viewport_size(viewport)
        page.mouse.move(0, 0)
        page.evaluate(_NAVIGATE, "/404")  # so that the page is built anew, as for a link
        page.locator(".missing").wait_for()
        page.evaluate(_NAVIGATE, address)
        servers.settle(page)
        return page

    yield go
    idle.append(window)
    faults = window.faults.copy()
    window.faults.clear()
    assert faults == []
