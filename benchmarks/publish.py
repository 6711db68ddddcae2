"""The speed and the weight of a published site. Run as `python -m benchmarks.publish`."""

import gzip
import os
import sys
import tempfile
from itertools import count
from pathlib import Path

from benchmarks.timing import Comparison, compare_time, report
from service.cli.publish import publish_views
from service.documents.contents import gather
from service.documents.printable import report_html
from service.running import links

PAGES = "overview history today valuation markets forecasts mle kalman bayes cochrane"


def _links(data: str) -> list[str]:
    return [f"/{page.replace('overview', '')}?data={data}&edition=2" for page in PAGES.split()]


def main() -> int:
    """Time ten cached views against their reports, and weigh the largest page on 150 years."""
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PREMIA_HOME"] = str(Path(scratch, "home"))
        folders = (Path(scratch, f"site-{number}") for number in count())

        def publish(data: str = "sp500") -> Path:
            publish_views(folder := next(folders), _links(data), "Ten views", include_data=False)
            return folder

        def export() -> None:
            for number, link in enumerate(_links("sp500")):
                text = report_html(gather(*links.parse_link(link)))
                Path(scratch, f"report-{number}.html").write_text(text, encoding="utf-8")

        # A page loads nothing else: its style, its script and its charts' values are in it.
        pages = [page for data in ("sp500", "shiller") for page in publish(data).rglob("*.html")]
        largest = max(len(gzip.compress(page.read_bytes())) for page in pages) / 1e6
        speed = compare_time("Publishing ten cached views / their reports", publish, export, 2)
    return report([speed, Comparison("The largest page, compressed / 2 MB", largest, 2, "MB", 1)])


if __name__ == "__main__":
    sys.exit(main())
