"""Serves the charts' script, and lets browsers keep each script whose address is versioned."""

import hashlib

from flask import Blueprint, Response, request

from service.web.plotly_script import plotly_script

blueprint = Blueprint("scripts", __name__)
COMPRESSION = {"COMPRESS_ALGORITHM": ["br", "gzip"], "COMPRESS_BR_LEVEL": 5}
_PLOTLY = plotly_script().encode()
PLOTLY_PATH = f"/_scripts/plotly.{hashlib.sha256(_PLOTLY).hexdigest()[:12]}.js"
_YEAR = 365 * 24 * 3600


@blueprint.get(PLOTLY_PATH)
def _plotly() -> Response:
    return Response(_PLOTLY, mimetype="text/javascript")


@blueprint.after_app_request
def _keep_for_good(response: Response) -> Response:
    is_asset = request.path.startswith("/assets/") and "m" in request.args  # its time of change
    is_versioned = (
        is_asset or request.path == PLOTLY_PATH or response.cache_control.max_age == _YEAR
    )
    if is_versioned and response.status_code == 200:
        response.cache_control.no_cache = None
        response.cache_control.max_age = _YEAR
        response.cache_control.immutable = True
    return response
