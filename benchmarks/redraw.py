"""From a changed window to the redrawn page, in Chromium. Run as `python -m benchmarks.redraw`."""

import statistics
import sys
import tempfile
from itertools import cycle, product
from pathlib import Path

from playwright.sync_api import Browser, Page

from benchmarks.timing import Comparison, report
from service.contract.editions import NEWEST
from tests.support.servers import Server, chromium, settle

# Measured inside the page, from the key press to the frame after the new result is drawn.
_STOPWATCH = """([start, charts]) => {
  // The tables count too, since a new input may not move the answer's one decimal.
  const answer = () => [...document.querySelectorAll(".answer, table")]
    .map((each) => each.textContent).join();
  const said = answer();
  // The source line of every chart above the tabs names the window.
  const redrawn = () => [...document.querySelectorAll("#top section:has(.scatterlayer) > .source")]
    .filter((line) => line.textContent.includes(`, ${start}-01 to`)).length;
  const drawn = () => (charts ? redrawn() === charts : answer() !== said);
  window.elapsed = new Promise((resolve) => document.addEventListener("keydown", () => {
    const started = performance.now();
    const check = () => !document.body.dataset.busy && drawn()
      ? requestAnimationFrame(() => resolve(performance.now() - started))
      : requestAnimationFrame(check);
    check();
  }, { once: true, capture: true }));
}"""
# From the key press to the frame after the last change to the page, which is then still for a time.
_UNTIL_STILL = """() => {
  window.elapsed = new Promise((resolve) => document.addEventListener("keydown", () => {
    const started = performance.now();
    let last = started, changed = false;
    const watcher = new MutationObserver(() => (changed = true));
    watcher.observe(document.body, { subtree: true, childList: true, characterData: true });
    const check = () => {
      if (changed || document.body.dataset.busy) [last, changed] = [performance.now(), false];
      if (performance.now() - last < 500) return requestAnimationFrame(check);
      watcher.disconnect();
      resolve(last - started);
    };
    check();
  }, { once: true, capture: true }));
}"""


def median_milliseconds(page: Page, label: str, values: range, charts: int = 0) -> float:
    """The median time from entering a value until the charts, or else the answer, are redrawn."""
    field, times = page.get_by_label(label, exact=True), []
    for value in values:
        field.fill(str(value))
        page.evaluate(_STOPWATCH, [value, charts])
        field.press("Enter")
        times.append(float(page.evaluate("() => window.elapsed")))
    return statistics.median(times)


def outlook_against_models(browser: Browser, url: str) -> Comparison:
    """Time new windows on Today with each of two tabs open. They take turns, and share none."""
    pages = {tab: browser.new_page() for tab in ("outlook", "models")}
    times: dict[str, list[float]] = {tab: [] for tab in pages}
    for tab, page in pages.items():
        page.goto(f"{url}/today?tab={tab}")
        settle(page)
    for year, tab in zip(range(1953, 1977), cycle([*pages, *reversed(pages)])):
        field = pages[tab].get_by_label("From", exact=True)
        field.fill(str(year))
        pages[tab].evaluate(_UNTIL_STILL)
        field.press("Enter")
        times[tab].append(float(pages[tab].evaluate("() => window.elapsed")))
    outlook, models = map(statistics.median, times.values())
    return Comparison("A new window on /today: Outlook / Models", outlook, models, "ms", 1.2)


def valuation_against_today(browser: Browser, url: str) -> list[Comparison]:
    """Time like inputs on Valuation and on Today. They take turns, and share no result."""
    years = range(1990, 2002)
    cases = {
        "A new beta on /valuation / a new index level on /today": (
            ("/valuation", "Beta", [f"{1.05 + n / 20:.2f}" for n in range(12)]),
            ("/today?tab=inputs&date=2026-05&level=4500", "Index level", range(4600, 8200, 300)),
        ),
        "A new date on /valuation / a new window end on /today": (
            ("/valuation", "Valuation date", [f"{year}-12-31" for year in years]),
            ("/today", "To", [f"{year}-06" for year in years]),
        ),
    }
    comparisons = []
    for name, sides in cases.items():
        pages, times = [browser.new_page() for _ in sides], [list[float]() for _ in sides]
        for page, (address, _, _) in zip(pages, sides, strict=True):
            page.goto(f"{url}{address}{'&' if '?' in address else '?'}edition={NEWEST}")
            settle(page)
        for turn, side in product(range(len(years)), range(len(sides))):
            page, (_, label, values) = pages[side], sides[side]
            field = page.get_by_label(label, exact=True)
            field.fill(str(values[turn]))
            page.evaluate(_UNTIL_STILL)
            field.press("Enter")
            times[side].append(float(page.evaluate("() => window.elapsed")))
        valuation, today = map(statistics.median, times)
        comparisons.append(Comparison(name, valuation, today, "ms", 1.1))
        for page in pages:
            page.close()
    return comparisons


def main() -> int:
    """Time new and cached windows, the outlook, and new inputs on Today and Valuation."""
    overview = "/?basis=geometric&edition=1"  # in which the window moves all three charts
    cases = [
        ("A new window on /mle / half a second", "/mle", 1, 500),
        ("A new window on the overview / three seconds", overview, 3, 3000),
        ("A cached window on the overview / one second", overview, 3, 1000),
    ]
    comparisons = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        Server(Path(scratch, "home")) as server,
        chromium() as browser,
    ):
        page = browser.new_page()
        for name, path, charts, limit in cases:
            page.goto(server.url + path)
            settle(page)
            taken = median_milliseconds(page, "From", range(1953, 1962), charts)
            comparisons.append(Comparison(name, taken, limit, "ms", 1.0))
        page.goto(f"{server.url}/today?tab=inputs&date=2026-06&level=4500")
        settle(page)
        new, cached = (
            median_milliseconds(page, "Index level", range(5000, 9500, 500)) for _ in range(2)
        )
        comparisons.append(outlook_against_models(browser, server.url))
        comparisons += valuation_against_today(browser, server.url)
    comparisons.append(Comparison("A new input on /today / a cached one", new, cached, "ms", 1.5))
    return report(comparisons)


if __name__ == "__main__":
    sys.exit(main())
