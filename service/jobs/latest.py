"""The job behind "Get the latest": download a published set, and store it as a dated upload."""

import datetime as dt
from collections.abc import Callable
from typing import Any

from data.errors import InputError
from data.origins import downloads
from data.origins.store import Receipt
from engine.chunks import Progress
from service.host import settings
from service.jobs.work import run_guarded
from service.storage import uploads


def get_latest(name: str, progress: Progress) -> Receipt:
    """Download a published set and store it as an upload."""
    published = downloads.PUBLISHED.get(name)
    if published is None:
        raise InputError("There is no such public set. Pick one on the data page.")
    files = downloads.fetch(published, settings.number("DOWNLOAD_SECONDS", 120), progress)
    title = f"{published.title}, downloaded {dt.date.today()}"
    try:
        return uploads.accept(files, title, published.credit)
    except InputError as error:
        raise downloads.failure(published, error.message) from None


def run_download(set_progress: Callable[[Any], None], payload: dict[str, Any]) -> dict[str, Any]:
    """Run the download that the payload names, as a job."""
    return run_guarded(
        lambda progress: uploads.receipt_json(get_latest(payload["name"], progress)), set_progress
    )
