"""From a dropped file to the complete overview, in Chromium.

Run as `python -m benchmarks.waiting [FILE]`; the default is Goyal and Welch's workbook of 2025.
"""

import base64
import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.timing import Comparison, report
from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from tests.support.servers import Server, chromium, settle
from validation.real_files import GOYAL_WELCH

_ROUNDS = 7
# Milliseconds until the long-run figure shows, and until all three charts do.
_STOPWATCH = """async ([name, content, address]) => {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([bytes], name));
  const old = document.querySelector(".questions");
  const started = performance.now();
  if (address) (history.pushState(null, "", address), dispatchEvent(new PopStateEvent("popstate")));
  else document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
  const until = async (selector, count) => {
    while (old.isConnected || document.querySelectorAll(selector).length < count) {
      await new Promise(requestAnimationFrame);
    }
    return performance.now() - started;
  };
  const first = await until(".question:first-child .lead", 1);
  return [first, await until(".question .scatterlayer .trace:first-child", 3)];
}"""


def timed(page: Page, file: File, address: str = "") -> list[float]:
    """Drop the file, or open the address, and return the stopwatch's two times."""
    return list(
        page.evaluate(_STOPWATCH, [file.name, base64.b64encode(file.content).decode(), address])
    )


def _parse_milliseconds(file: File) -> float:
    started = time.perf_counter()
    understand((file,), ReadOptions())
    return 1000 * (time.perf_counter() - started)


def main() -> int:
    """Time the first figure and the complete overview after a drop."""
    path = Path(sys.argv[1]) if sys.argv[1:] else GOYAL_WELCH
    rounds = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        Server(Path(scratch, "home")) as server,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(server.url)
        settle(page)
        for turn in range(_ROUNDS + 2):
            # The name is new, so nothing is cached.
            file = File(f"{turn}-{path.name}", path.read_bytes())
            dropped = timed(page, file)
            shutil.rmtree(server.home / "cache/results")
            default = timed(page, File("", b""), "/?data=sp500&basis=geometric")[1]
            rounds.append([*dropped, default, _parse_milliseconds(file)])
    first, whole, default, parse = map(statistics.median, zip(*rounds[2:], strict=True))
    print(f"An uncached overview of sp500 takes {default:.0f} ms, and one parse {parse:.0f} ms.")
    return report(
        [
            Comparison(
                "The complete overview / sp500's and a parse", whole, default + parse, "ms", 1.1
            ),
            Comparison("The long-run figure / the complete overview", first, whole, "ms", 0.9),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
