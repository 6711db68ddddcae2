"""The first answer on the current US set, in Chromium. Run as `python -m benchmarks.current`."""

import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Page

from benchmarks.timing import Comparison, report
from benchmarks.waiting import timed
from data.files import File
from data.origins.published import PUBLISHED
from service.jobs import updating
from service.storage import refreshing, update_state
from tests.support.publisher import addresses, publisher
from tests.support.servers import Server, chromium, settle
from validation.real_files import GOYAL_WELCH

_ROUNDS = 7


def _uncached_overview(page: Page, home: Path, data: str) -> float:
    """Return the milliseconds until the overview's three charts show."""
    shutil.rmtree(home / "cache/results")
    return timed(page, File("", b""), f"/?data={data}&basis=geometric&edition=2")[1]


def _while_updating(page: Page, home: Path, scratch: Path) -> float:
    """Time the overview while a first update of everything, the heaviest there is, runs."""
    os.environ["PREMIA_HOME"] = tempfile.mkdtemp(dir=scratch)
    updating.start(PUBLISHED)
    while (state := update_state.running()) and not state.fraction:
        page.wait_for_timeout(50)
    taken = _uncached_overview(page, home, "us")
    if not update_state.running():
        raise RuntimeError("The update ended before the page was drawn.")
    update_state.cancel()
    list(refreshing.update([], lambda step, fraction: None))  # which waits for the other's end
    return taken


def main() -> int:
    """Time an uncached overview of `us` against `sp500`'s, and again while an update runs."""
    with tempfile.TemporaryDirectory() as scratch, publisher(GOYAL_WELCH.parents[1]) as base:
        home, rounds = Path(scratch, "home"), []
        os.environ.update(addresses(base), PREMIA_HOME=str(home))
        list(refreshing.update(["us"], lambda step, fraction: None))
        with Server(home) as server, chromium() as browser:
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{server.url}/?data=sp500")  # an open view would not be redrawn
            settle(page)
            for _ in range(_ROUNDS + 2):
                current, bundled = (_uncached_overview(page, home, n) for n in ("us", "sp500"))
                busy = _while_updating(page, home, Path(scratch))
                _uncached_overview(page, home, "sp500")
                rounds.append([current, bundled, busy])
    current, bundled, busy = map(statistics.median, zip(*rounds[2:], strict=True))
    return report(
        [
            Comparison("A first overview of us / of sp500", current, bundled, "ms", 1.2),
            Comparison("The same while an update runs / with none", busy, current, "ms", 1.5),
        ]
    )


if __name__ == "__main__":
    sys.exit(main())
