"""This module downloads a published set. A visitor names a set, and never supplies an address."""

import datetime as dt
import html
import re
import threading
import time
from collections.abc import Callable, Mapping
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import urljoin

import requests

from data import limits
from data.errors import InputError
from data.files import File
from data.origins.published import Published
from data.reader.grids.text import is_web_page

Progress = Callable[[float], None]
_SILENCE_SECONDS = 20
_SHORT_WAIT_SECONDS = 10  # a longer Retry-After is left to a later update
_LONGEST_WAIT = dt.timedelta(days=7)
_USUAL_BYTES = 2 * limits.MEGABYTE  # for the progress bar, where no length is announced
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


class UnreachableError(InputError):
    """The publisher's server is not answering, so its other files need not be tried."""

    not_before: dt.datetime | None = None  # when it has asked to be tried again


class Copy(NamedTuple):
    """A file as it was downloaded, and the headers that ask its address whether it has changed."""

    file: File
    address: str
    conditions: Mapping[str, str]


def fetch(
    published: Published, agent: str, seconds: float, held: Mapping[str, Copy], progress: Progress
) -> list[Copy]:
    """Download the set's files, or raise InputError within `seconds` however slow the server.

    `held` has the last download by the file's name; a file that has not changed is not sent again.
    `progress` is called several times a second, and may raise to cancel.
    """
    download = _Download(published, agent, time.monotonic() + seconds, held)
    result: futures.Future[list[Copy]] = futures.Future()

    def work() -> None:
        try:
            result.set_result(download.files())
        except Exception as error:
            result.set_exception(error)

    # A socket's timeout restarts with every byte, so only a second thread can keep the limit.
    threading.Thread(target=work, daemon=True).start()
    try:
        while not futures.wait([result], 0.2).done and time.monotonic() < download.deadline:
            progress(download.fraction)
        return result.result(0)
    except (TimeoutError, requests.Timeout):
        raise UnreachableError("the publisher took too long to answer.") from None
    except requests.exceptions.ProxyError:
        raise UnreachableError("the proxy could not be reached, or refused to connect.") from None
    except requests.exceptions.SSLError:
        raise UnreachableError("the publisher's certificate could not be verified.") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise InputError("the download broke off before its end.") from None
    except (OSError, ValueError):  # which include all the other errors of `requests`
        raise UnreachableError("the publisher could not be reached.") from None
    finally:
        download.deadline = 0  # this stops the thread at its next block


class _NotThereError(InputError):
    """The address has no such file, so the next one can be tried."""


@dataclass
class _Download:
    """One attempt at a set's files."""

    published: Published
    agent: str
    deadline: float
    held: Mapping[str, Copy]
    fraction: float = 0
    copies: list[Copy] = field(default_factory=list)

    def files(self) -> list[Copy]:
        """Download each file from the first of its addresses that has it."""
        for name, (*earlier, last) in self.published.addresses().items():
            for address in earlier:
                with suppress(_NotThereError):
                    self.copies.append(self._file(name, address))
                    break
            else:
                self.copies.append(self._file(name, last))
        return self.copies

    def _file(self, name: str, address: str) -> Copy:
        copy, reached = self._get(name, address)
        if self.published.is_linked and (link := _link_to(name, copy.file.content)):
            copy, _ = self._get(name, urljoin(reached, link))
        if is_web_page(_text(copy.file.content[:2000])):
            raise _NotThereError(
                "the publisher answered with a web page, such as one to sign in, and not the data."
            )
        return copy

    def _get(self, name: str, address: str, may_wait: bool = True) -> tuple[Copy, str]:
        """Return what an address holds, and the address that any redirects led to."""
        held = self.held.get(name)
        held = held if held and held.address == address else None
        headers = {"User-Agent": self.agent, **(held.conditions if held else {})}
        with requests.get(address, headers=headers, stream=True, timeout=_SILENCE_SECONDS) as reply:
            if held and reply.status_code == HTTPStatus.NOT_MODIFIED:
                return held, reply.url
            if reply.status_code == HTTPStatus.OK:
                known = {
                    ask: reply.headers[h] for h, ask in _CONDITIONS.items() if h in reply.headers
                }
                return Copy(File(name, self._content(name, reply)), address, known), reply.url
        wait = _retry_after(reply)
        if wait is None:
            status = reply.status_code
            kind = InputError if status >= 500 or status == 429 else _NotThereError
            why = "it may have moved" if status in (404, 410) else "it may be refusing programs"
            raise kind(
                f"the publisher answered {status}; {'it may be down' if status >= 500 else why}."
            )
        longest = min(_SHORT_WAIT_SECONDS, self.deadline - time.monotonic() - 1)
        if may_wait and wait.total_seconds() <= longest:
            time.sleep(wait.total_seconds())
            return self._get(name, address, may_wait=False)
        raise asked_to_wait(dt.datetime.now(dt.UTC) + wait)

    def _content(self, name: str, reply: requests.Response) -> bytes:
        length = reply.headers.get("Content-Length", "")
        size = int(length) if length.isdecimal() else 0
        content = bytearray()
        for block in reply.iter_content(1 << 16):
            content += block
            if max(size, len(content)) > limits.FILE_BYTES:
                raise InputError(f"{name} is over the limit of {limits.FILE_BYTES / 1e6:g} MB.")
            if time.monotonic() > self.deadline:
                raise TimeoutError
            done = min(len(content) / (size or len(content) + _USUAL_BYTES), 1)
            self.fraction = (len(self.copies) + done) / len(self.published.files)
        return bytes(content)


def asked_to_wait(until: dt.datetime) -> UnreachableError:
    """Return the error for a publisher that has asked to be left alone until a time."""
    error = UnreachableError(
        f"the publisher has asked not to be contacted before {until:%Y-%m-%d %H:%M} UTC."
    )
    error.not_before = until
    return error


def _retry_after(reply: requests.Response) -> dt.timedelta | None:
    """Return the wait that a Retry-After header asks for, in seconds or as a date."""
    text = reply.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return dt.timedelta(seconds=min(int(text[:12]), _LONGEST_WAIT.total_seconds()))
    with suppress(ValueError, TypeError):
        wait = parsedate_to_datetime(text) - dt.datetime.now(dt.UTC)
        return min(max(wait, dt.timedelta()), _LONGEST_WAIT)
    return None


def _text(content: bytes) -> str:
    return content.decode(errors="replace")


def _link_to(name: str, content: bytes) -> str | None:
    page = _text(content)
    links = re.findall(r"""href\s*=\s*["']([^"']+)""", page) if is_web_page(page) else []
    return next((html.unescape(link) for link in links if name in link), None)
