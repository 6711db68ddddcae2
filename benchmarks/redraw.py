"""From a changed control to the redrawn page, in Chromium. Run as `python -m benchmarks.redraw`.

The yardstick is twice the time of a bare Dash app, plus the seconds that the engine logs. The two
apps take turns.
"""

import re
import statistics
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Page

from benchmarks.bare_app import bare_server
from benchmarks.timing import Comparison, report
from service.contract.editions import NEWEST
from tests.support.servers import Server, chromium, settle

# From the key press to the frame after the last change to the page, which is then still for a time.
_UNTIL_STILL = """() => {
  window.elapsed = new Promise((resolve) => document.addEventListener("keydown", () => {
    const started = performance.now();
    let last = started, changed = false;
    const watcher = new MutationObserver(() => (changed = true));
    watcher.observe(document.body, { subtree: true, childList: true, attributeFilter: ["d"] });
    const check = () => {
      const isBusy = document.body.dataset.busy || document.querySelector(".waiting");
      if (changed || isBusy) [last, changed] = [performance.now(), false];
      if (performance.now() - last < 300) return requestAnimationFrame(check);
      watcher.disconnect();
      resolve(last - started);
    };
    check();
  }, { once: true, capture: true }));
}"""
_YEARS = range(1953, 1962)
_TYPED = "/today?tab=inputs&date=2026-05&level=4500"
# A name, an address, the label of a control and the values to type into it.
CASES: list[tuple[str, str, str, Sequence[Any]]] = [
    ("Overview, a window", "/", "To", range(2005, 2014)),
    ("Long run, a window", "/history", "From", _YEARS),
    ("Today, a window", "/today", "To", [f"{year}-06" for year in range(1990, 1999)]),
    ("Today, an index level", _TYPED, "Index level", range(4600, 7300, 300)),
    ("Valuation, a beta", "/valuation", "Beta", [f"1.{n}5" for n in range(9)]),
    (
        "Valuation, a date",
        "/valuation",
        "Valuation date",
        [f"{y}-12-31" for y in range(1980, 1989)],
    ),
    ("Markets, a window", "/markets?compare=damodaran,shiller", "From", _YEARS),
    ("/mle, a window", "/mle", "From", _YEARS),
]


def milliseconds(page: Page, label: str, value: object) -> float:
    """Type a value and press Enter, and return the time until the page has been redrawn."""
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    page.evaluate(_UNTIL_STILL)
    field.press("Enter")
    return float(page.evaluate("() => window.elapsed"))


def _longest_computation(server: Server, since: int) -> float:
    """The milliseconds of the longest computation in the log, since that may include the others."""
    seconds = re.findall(r"Computed \S+ in ([\d.]+) s", server.log.read_text()[since:])
    return 1000 * max(map(float, seconds), default=0)


def _compare(browser: Browser, server: Server, bare: Page, case: int) -> Comparison:
    name, address, label, values = CASES[case]
    page = browser.new_page()
    page.goto(f"{server.url}{address}{'&' if '?' in address else '?'}edition={NEWEST}")
    settle(page)
    page.wait_for_timeout(1000)
    rounds = []
    for turn, value in enumerate(values):
        logged = len(server.log.read_text())
        own = milliseconds(page, label, value)
        yardstick = milliseconds(bare, "Seed", 100 * case + turn + 1)
        rounds.append((own, yardstick, _longest_computation(server, logged)))
    page.close()
    own, yardstick, engine = map(statistics.median, zip(*rounds, strict=True))
    name = f"{name} (bare {yardstick:.0f} ms, engine {engine:.0f} ms)"
    return Comparison(name, own, 2 * yardstick + engine, "ms", 1)


def main() -> int:
    """Time a new value of a control on each main page; the median of nine."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        Server(Path(scratch, "home")) as server,
        bare_server(Path(scratch)) as bare_url,
        chromium() as browser,
    ):
        bare = browser.new_page()
        bare.goto(bare_url)
        bare.locator(".scatterlayer path").wait_for()
        return report([_compare(browser, server, bare, case) for case in range(len(CASES))])


if __name__ == "__main__":
    sys.exit(main())
