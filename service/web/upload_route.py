"""`POST /upload` and the routes under it: a form in, and JSON or `{"error": message}` out."""

import re
from contextlib import suppress
from dataclasses import asdict
from itertools import takewhile
from typing import Any

from flask import Blueprint, abort, request

from data.errors import InputError, writable
from data.files import File
from data.limits import FILES
from data.origins.published import PUBLISHED, US
from data.read_options import ReadOptions
from service.host import settings
from service.host.limits import BusyError, limits
from service.running import portable, runner
from service.storage import loading, rates, refreshing, uploads, vintages
from service.web import rights

blueprint = Blueprint("upload", __name__)
HEADER = "X-Premia-Upload"  # another site's form cannot set one, and its scripts may not
# The reader finds a few years of returns in these files of Damodaran's, which nobody wants of them.
_MISLEADING = re.compile("ctryprem|ERPbymonth", re.IGNORECASE)
_HISTORIES = re.compile("ie_data|PredictorData", re.IGNORECASE)
_HINT = (
    "That file is open as data of your own. To make it part of the current US set, add it under "
    "“Published data and updates” on the Data page."
)


@blueprint.errorhandler(InputError)
@blueprint.errorhandler(BusyError)
def refuse(error: Exception) -> dict[str, str]:
    """Answer a refusal with its message."""
    return {"error": str(error)}


def check_header() -> None:
    """Refuse a request that lacks the header."""
    if HEADER not in request.headers:
        abort(400)


def form_field(name: str) -> str:
    """Return a field of the form, or "". A request that lacks the header is refused."""
    check_header()
    return request.form.get(name, "")


def form_files() -> tuple[File, ...]:
    """Return the form's files, counting the request against the client's rate of uploads."""
    rates.spend("uploads", limits().uploads_a_minute)
    parts = request.files.getlist("files")
    return tuple(File(writable(part.filename or "Unnamed"), part.read()) for part in parts)


def adopted(files: tuple[File, ...]) -> dict[str, str]:
    """Add files to the published sets. Say what was done, and name any new US vintage."""
    before = vintages.latest(US)
    said = {"adopted": "\n".join(refreshing.adopt(files))}
    after = vintages.latest(US)
    return said | {"current": after.reference} if after and after != before else said


def _has_returns(upload_id: str) -> bool:
    """Say whether an upload opens as data, or would once a series of it is picked."""
    with suppress(InputError):
        found = loading.read((settings.upload_store().get(upload_id),), ReadOptions())
        return len(found.series_names) > 1 or not isinstance(found.outcome, InputError)
    return False


def _are_published_parts(files: tuple[File, ...]) -> bool:
    """Say whether the visitor may add these files to the published sets, and must mean to.

    One set with returns, beside any of FRED's series, is more likely meant as a join.
    """
    names = [*takewhile(bool, map(refreshing.recognised, files))] if rights.is_owner() else []
    with_returns = sum(PUBLISHED[str(name)].is_data for name in names)
    return len(names) == len(files) and (with_returns != 1 or "damodaran-monthly" in names)


def _accept(files: tuple[File, ...], key: str) -> dict[str, str]:
    """Store an upload. A publisher's file that holds no returns also joins the published sets."""
    try:
        receipt = uploads.receipt_json(uploads.accept(files, key=key))
    except InputError:
        if len(files) > FILES or not _are_published_parts(files):
            raise
        return adopted(files)
    may_mislead = len(files) > 2 or any(_MISLEADING.search(file.name) for file in files)
    if (_has_returns(receipt["id"]) and not may_mislead) or not _are_published_parts(files):
        is_part = any(_HISTORIES.search(file.name) for file in files)
        return receipt | (
            {"hint": _HINT} if is_part and vintages.latest(US) and rights.is_owner() else {}
        )
    try:
        return receipt | adopted(files)
    except InputError as error:  # the upload is stored, so its owner must get the receipt
        return receipt | {"unadopted": error.message}


def _open_portable(files: tuple[File, ...], key: str) -> dict[str, Any]:
    """Store a portable file's data, and return its page's address with the uploads' receipts."""
    if len(files) > 1:
        raise InputError("A portable file opens a page of its own. Upload it by itself.")
    address, receipts = portable.store(files[0], key)
    return {"address": address, "receipts": [*map(asdict, receipts)]}


@blueprint.post("/upload")
def _take() -> dict[str, Any]:
    """Store the files, after those of any data in `join`, whether or not the client waits."""
    key, references = form_field("key"), list(filter(None, form_field("join").split(",")))
    if "files" not in request.files and not references:
        abort(400)
    files = form_files()
    if any(map(portable.is_portable, files)):
        return _open_portable(files, key)
    if not references:
        return _accept(files, key)
    # One more than the limit is enough to be refused.
    found = tuple(map(runner.find_source, references[: FILES + 1]))
    return asdict(uploads.accept_join(found, files, key))


@blueprint.post("/upload/receipt")
def _receipt() -> dict[str, str]:
    """Return the receipt of the upload that was sent with this key, if it is stored."""
    key = form_field("key")
    receipt = settings.upload_store().receipt(key)
    return asdict(receipt) if receipt else {}


@blueprint.post("/upload/rename")
def _rename() -> dict[str, str]:
    """Rename an upload for its owner, and return the title as stored."""
    upload_id, key, title = map(form_field, ("id", "key", "title"))
    return {"title": settings.upload_store().rename(upload_id, key, title)}


@blueprint.post("/upload/delete")
def _delete() -> dict[str, str]:
    """Delete an upload for its owner."""
    uploads.delete(form_field("id"), form_field("key"))
    return {}
