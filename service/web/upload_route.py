"""`POST /upload` and the routes under it: a form in, and JSON or `{"error": message}` out."""

from dataclasses import asdict

from flask import Blueprint, abort, request

from data.errors import InputError, writable
from data.files import File
from data.limits import FILES
from service.host import settings
from service.host.limits import BusyError, limits
from service.running import runner
from service.storage import rates, uploads

blueprint = Blueprint("upload", __name__)
HEADER = "X-Premia-Upload"  # another site's form cannot set one, and its scripts may not


@blueprint.errorhandler(InputError)
@blueprint.errorhandler(BusyError)
def _refuse(error: Exception) -> dict[str, str]:
    """Answer a refusal with its message."""
    return {"error": str(error)}


def _field(name: str) -> str:
    """Return a field of the form, or "". A request that lacks the header is refused."""
    if HEADER not in request.headers:
        abort(400)
    return request.form.get(name, "")


@blueprint.post("/upload")
def _take() -> dict[str, str]:
    """Store the files, after those of any data in `join`, whether or not the client waits."""
    key, references = _field("key"), list(filter(None, _field("join").split(",")))
    if not (parts := request.files.getlist("files")) and not references:
        abort(400)
    rates.spend("uploads", limits().uploads_a_minute)
    files = tuple(File(writable(part.filename or "Unnamed"), part.read()) for part in parts)
    if not references:
        return uploads.receipt_json(uploads.accept(files, key=key))
    # One more than the limit is enough to be refused.
    found = tuple(map(runner.find_source, references[: FILES + 1]))
    return asdict(uploads.accept_join(found, files, key))


@blueprint.post("/upload/receipt")
def _receipt() -> dict[str, str]:
    """Return the receipt of the upload that was sent with this key, if it is stored."""
    key = _field("key")
    receipt = settings.upload_store().receipt(key)
    return asdict(receipt) if receipt else {}


@blueprint.post("/upload/rename")
def _rename() -> dict[str, str]:
    """Rename an upload for its owner, and return the title as stored."""
    upload_id, key, title = map(_field, ("id", "key", "title"))
    return {"title": settings.upload_store().rename(upload_id, key, title)}


@blueprint.post("/upload/delete")
def _delete() -> dict[str, str]:
    """Delete an upload for its owner."""
    uploads.delete(_field("id"), _field("key"))
    return {}
