"""From a changed window to the redrawn page, in Chromium. Run as `python -m benchmarks.redraw`."""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.timing import Comparison, report
from tests.support.servers import Server, chromium, settle

# Measured inside the page, from the key press to the frame after the chart has its new data.
_STOPWATCH = """([start, charts]) => {
  // The source line of every chart above the tabs names the window.
  const drawn = () => [...document.querySelectorAll("#top section:has(.scatterlayer) > .source")]
    .filter((line) => line.textContent.includes(`, ${start}-01 to`)).length === charts;
  window.elapsed = new Promise((resolve) => document.addEventListener("keydown", () => {
    const started = performance.now();
    const check = () => !document.body.dataset.busy && drawn()
      ? requestAnimationFrame(() => resolve(performance.now() - started))
      : requestAnimationFrame(check);
    check();
  }, { once: true, capture: true }));
}"""


def redraw_milliseconds(page: Page, start: int, charts: int) -> float:
    field = page.get_by_label("From", exact=True)
    field.fill(str(start))
    page.evaluate(_STOPWATCH, [start, charts])
    field.press("Enter")
    return float(page.evaluate("() => window.elapsed"))


_UNTIL_DRAWN = """() => {
  window.elapsed = new Promise((resolve) => document.addEventListener("keydown", () => {
    const answer = () => document.querySelector(".answer").textContent;
    const [started, said] = [performance.now(), answer()];
    const check = () => !document.body.dataset.busy && answer() !== said
      ? requestAnimationFrame(() => resolve(performance.now() - started))
      : requestAnimationFrame(check);
    check();
  }, { once: true, capture: true }));
}"""


def typed_milliseconds(page: Page, level: int) -> float:
    field = page.get_by_label("Index level", exact=True)
    field.fill(str(level))
    page.evaluate(_UNTIL_DRAWN)
    field.press("Enter")
    return float(page.evaluate("() => window.elapsed"))


def main() -> int:
    cases = [
        ("A new window on /mle / half a second", "/mle", 1, 500),
        ("A new window on the overview / three seconds", "/", 3, 3000),
        ("A cached window on the overview / one second", "/", 3, 1000),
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
            times = [redraw_milliseconds(page, year, charts) for year in range(1953, 1962)]
            comparisons.append(Comparison(name, statistics.median(times), limit, "ms", 1.0))
        page.goto(f"{server.url}/today?tab=inputs&date=2026-06&level=4500")
        settle(page)
        new, cached = (
            statistics.median(typed_milliseconds(page, level) for level in range(5000, 9500, 500))
            for _ in range(2)
        )
    comparisons.append(Comparison("A new input on /today / a cached one", new, cached, "ms", 1.5))
    return report(comparisons)


if __name__ == "__main__":
    sys.exit(main())
