"""From a first start to the overview's figures. Run as `python -m benchmarks.first_answer`."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.timing import Comparison, report
from tests.support.servers import Server, chromium


def _milliseconds(browser: Browser, scratch: Path) -> float:
    """Start a server with no cached result, and wait in a new browser for the three figures."""
    shutil.rmtree(scratch / "home", ignore_errors=True)
    page, started = browser.new_page(), time.perf_counter()
    with Server(scratch / "home", {"NUMBA_CACHE_DIR": str(scratch / "kernels")}) as server:
        page.goto(server.url)
        page.wait_for_function("() => document.querySelectorAll('.question .lead').length === 3")
        return 1000 * (time.perf_counter() - started)


def main() -> int:
    """Compare a start that must compile the kernels with one that finds them compiled."""
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        first, warm = (_milliseconds(browser, Path(scratch)) for _ in range(2))
    return report([Comparison("The first answer / a warm start's", first, warm, "ms", 1.5)])


if __name__ == "__main__":
    sys.exit(main())
