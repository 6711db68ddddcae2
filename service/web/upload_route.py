"""`POST /upload`: files in, and a receipt or `{"error": message}` out."""

from flask import Blueprint, abort, request

from data.errors import InputError, writable
from data.files import File
from service.host.limits import BusyError, limits
from service.storage import rates, uploads

blueprint = Blueprint("upload", __name__)
HEADER = "X-Premia-Upload"  # another site's form cannot set one, and its scripts may not


@blueprint.post("/upload")
def _take() -> dict[str, str]:
    if HEADER not in request.headers or not (parts := request.files.getlist("files")):
        abort(400)
    try:
        rates.spend("uploads", limits().uploads_a_minute)
        files = tuple(File(writable(part.filename or "Unnamed"), part.read()) for part in parts)
        return uploads.receipt_json(uploads.accept(files))
    except (InputError, BusyError) as error:
        return {"error": str(error)}
