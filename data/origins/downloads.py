"""This module downloads current data. A visitor names a set, and never supplies an address."""

import html
import os
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from urllib.parse import urljoin

import requests

from data import limits
from data.errors import InputError
from data.files import File
from data.reader.grids.text import is_web_page

Progress = Callable[[float], None]
_SILENCE_SECONDS = 20
_USUAL_BYTES = 2 * limits.MEGABYTE  # for the progress bar, where no length is announced


@dataclass(frozen=True)
class Published:
    """A published set can be downloaded from its publisher, or fetched `by_hand` from a page."""

    title: str
    credit: str
    description: str
    setting: str  # the environment variable that replaces `address`
    address: str  # NAME stands for the key of each of `files`
    files: dict[str, str]
    by_hand: str
    linked: bool = False  # the address is a page that links to the file

    def addresses(self) -> dict[str, str]:
        """Return the address of each file, by the file's name."""
        address = os.environ.get(self.setting) or self.address
        return {name: address.replace("NAME", key) for key, name in self.files.items()}


_FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french"
PUBLISHED = {
    "goyal-welch": Published(
        "Goyal and Welch",
        "Amit Goyal and Ivo Welch",
        "The S&P 500 with the sixteen standard predictors, monthly, with returns from 1926.",
        "PREMIA_GOYAL_WELCH_URL",
        "https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export"
        "?format=xlsx",
        {"PredictorData": "PredictorData.xlsx"},
        "https://sites.google.com/view/agoyal145",
    ),
    "shiller": Published(
        "Shiller's S&P Composite",
        "Robert Shiller",
        "Monthly average prices, dividends, earnings and bond returns, from 1871.",
        "PREMIA_SHILLER_URL",
        "https://shillerdata.com/",
        {"ie_data": "ie_data.xls"},
        "https://shillerdata.com/",
        linked=True,
    ),
    "french": Published(
        "French's six portfolios",
        "Kenneth French",
        "US stocks by size and book-to-market, with and without dividends, and bills, from 1926.",
        "PREMIA_FRENCH_URL",
        f"{_FRENCH}/ftp/NAME_CSV.zip",
        {
            name: f"{name}_CSV.zip"
            for name in (
                "6_Portfolios_2x3",
                "6_Portfolios_2x3_Wout_Div",
                "F-F_Research_Data_Factors",
            )
        },
        f"{_FRENCH}/data_library.html",
    ),
    "jst": Published(
        "Jordà, Schularick and Taylor",
        "Jordà, Schularick and Taylor, CC BY-NC-SA 4.0",
        "Annual returns of advanced economies, from 1870. Not for commercial use (CC BY-NC-SA).",
        "PREMIA_JST_URL",
        "https://www.macrohistory.net/app/download/9834512569/JSTdatasetR6.xlsx",
        {"JSTdataset": "JSTdataset.xlsx"},
        "https://www.macrohistory.net/database/",
    ),
}


def failure(published: Published, cause: str) -> InputError:
    """Return the error for a failed download, which says how to get the files by hand."""
    return InputError(
        f"{published.title}: {cause} Get {' and '.join(published.files.values())} by hand from "
        f"{published.by_hand} and upload {'them' if len(published.files) > 1 else 'it'} here."
    )


def fetch(published: Published, seconds: float, progress: Progress) -> tuple[File, ...]:
    """Download the set's files, or raise InputError within `seconds` however slow the server."""
    result: Future[tuple[File, ...]] = Future()
    deadline = time.monotonic() + seconds

    def work() -> None:
        try:
            result.set_result(_files(published, deadline, progress))
        except Exception as error:
            result.set_exception(error)

    # A socket's timeout restarts with every byte, so only a second thread can keep the limit.
    threading.Thread(target=work, daemon=True).start()
    try:
        return result.result(seconds)
    except (TimeoutError, requests.Timeout):
        raise failure(published, "the publisher took too long to answer.") from None
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "an error")
        raise failure(published, f"the publisher answered {status}; it may have moved.") from None
    except requests.RequestException:
        raise failure(published, "the publisher could not be reached.") from None
    except InputError as error:
        raise failure(published, error.message) from None


def _files(published: Published, deadline: float, progress: Progress) -> tuple[File, ...]:
    files: list[File] = []

    def report(fraction: float) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError
        progress((len(files) + fraction) / len(published.files))

    for name, address in published.addresses().items():
        content, reached = _get(name, address, report)
        if published.linked and (link := _link_to(name, content)):
            content, _ = _get(name, urljoin(reached, link), report)
        if is_web_page(_text(content[:2000])):
            raise InputError("the publisher answered with a web page, not the data.")
        files.append(File(name, content))
    return tuple(files)


def _get(name: str, address: str, report: Progress) -> tuple[bytes, str]:
    """Return the content, and the address that it came from after any redirects."""
    with requests.get(address, stream=True, timeout=_SILENCE_SECONDS) as response:
        response.raise_for_status()
        length = response.headers.get("Content-Length", "")
        size = int(length) if length.isdecimal() else 0
        limits.check_size(name, size)
        content = bytearray()
        for block in response.iter_content(1 << 16):
            content += block
            limits.check_size(name, len(content))
            report(min(len(content) / (size or len(content) + _USUAL_BYTES), 1))
        return bytes(content), response.url


def _text(content: bytes) -> str:
    return content.decode(errors="replace")


def _link_to(name: str, content: bytes) -> str | None:
    page = _text(content)
    links = re.findall(r"""href\s*=\s*["']([^"']+)""", page) if is_web_page(page) else []
    return next((html.unescape(link) for link in links if name in link), None)
