"""The bytes of a first and a second visit, and a phone's wait: `python -m benchmarks.weight`."""

import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from benchmarks.timing import Comparison, report
from tests.support.servers import Server, chromium, settle

_RELEASED_MEGABYTES = 2.18  # the first visit in release 0.1.0
# Lighthouse's phone: 1.6 Mbit/s, 150 ms there and back, and a quarter of this processor's speed.
_SLOW_NETWORK = {"latency": 150, "downloadThroughput": 200_000, "uploadThroughput": 94_000}
_SLOWER = 4


def _visit(page: Page, url: str, is_phone: bool) -> dict[str, float]:
    """Open the overview, and return what was received and the seconds to its figures and charts."""
    session, sizes = page.context.new_cdp_session(page), list[float]()

    def received(event: dict[str, Any]) -> None:
        sizes.append(event["encodedDataLength"])

    session.on("Network.loadingFinished", received)
    session.send("Network.enable")
    if is_phone:
        session.send("Network.emulateNetworkConditions", _SLOW_NETWORK | {"offline": False})
        session.send("Emulation.setCPUThrottlingRate", {"rate": _SLOWER})
    started = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function("() => document.querySelectorAll('.question .lead').length === 3")
    figures = time.perf_counter() - started
    page.locator(".question .xtick").last.wait_for()
    settle(page)
    charts = time.perf_counter() - started
    page.wait_for_timeout(1000)
    session.detach()
    requests = sum(size > 0 for size in sizes)  # a file from the cache has none
    return {"MB": sum(sizes) / 1e6, "requests": requests, "figures": figures, "charts": charts}


def main() -> int:
    """Visit the cached overview twice, on a laptop and on a slow phone."""
    visits = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        Server(Path(scratch, "home")) as server,
        chromium() as browser,
    ):
        _visit(browser.new_page(), server.url, is_phone=False)
        for device, width in (("laptop", 1440), ("phone", 390)):
            context = browser.new_context(viewport={"width": width, "height": 844})
            context.set_default_timeout(120_000)
            for turn in ("first", "second"):
                visits[device, turn] = _visit(context.new_page(), server.url, device == "phone")
    for (device, turn), own in visits.items():
        print(
            f"A {device}'s {turn} visit: {own['MB']:.3f} MB in {own['requests']} requests; the "
            f"figures after {own['figures']:.1f} s, and the charts after {own['charts']:.1f} s."
        )
    first = visits["laptop", "first"]["MB"]
    return report([Comparison("A first visit / in 0.1.0", first, _RELEASED_MEGABYTES, "MB", 0.5)])


if __name__ == "__main__":
    sys.exit(main())
