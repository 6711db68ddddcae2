"""Checks each request's host, password and size, and sets each response's security headers."""

import hmac
import logging
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from dash import Dash
from dash.exceptions import DependencyException
from flask import Response, g, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.middleware.proxy_fix import ProxyFix
from werkzeug.utils import redirect

from data.limits import MEGABYTE
from service.host import memory, network, settings
from service.host.limits import BusyError, limits
from service.jobs.work import STALE, UNEXPECTED
from service.storage import rates
from service.storage.uploads import REQUEST_BYTES, UPLOAD_BYTES

_CALLBACKS = "/_dash-update-component"
_LONG_SECONDS = 0.1  # a request that took longer may have used much memory
_HEADERS = {
    "Referrer-Policy": "no-referrer",  # a link's query holds the id that opens an upload
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "X-Robots-Tag": "noindex",
}
# Python takes these from the Windows registry, which often says text/plain. With nosniff, a
# browser would then refuse every script.
_TYPES = {"js": "text/javascript", "css": "text/css", "map": "application/json"}
_log = logging.getLogger(__name__)


def plain(text: str, status: int, **headers: str) -> Response:
    """Make a plain-text response."""
    return Response(text, status, headers, mimetype="text/plain")


def _check_host() -> Response | None:
    """Refuse an unknown host name, through which another site's scripts could read the data."""
    known = settings.hosts()
    if not known and not settings.is_loopback(request.environ.get("SERVER_NAME", "")):
        return None
    with suppress(ValueError):
        name = urlsplit(f"//{request.host}").hostname or ""
        in_links = urlsplit(settings.public_origin()).hostname, network.shared_host() or None
        if settings.is_loopback(name) or name in (*known, *in_links):
            return None
    return plain(
        "Premia does not answer to this host name. Use localhost, or add the name to PREMIA_HOSTS.",
        400,
    )


def _check_password() -> Response | None:
    if not (password := settings.password()):
        return None
    if given := request.authorization:
        most = limits().wrong_passwords_a_minute
        rates.check("wrong passwords", most)
        offered = (given.password or "").encode(errors="replace")
        if hmac.compare_digest(offered, password.encode(errors="replace")):
            return None
        _log.warning("A wrong password came from %s.", request.remote_addr)
        rates.spend("wrong passwords", most)
    challenge = {"WWW-Authenticate": 'Basic realm="Premia", charset="UTF-8"'}
    return plain("Premia needs its shared password. Any user name will do.", 401, **challenge)


def _check_access() -> Response | None:
    """Check the host and password. A load balancer has neither, and may ask for /health."""
    refusal = _check_host()
    if request.path == "/health" and (
        refusal or (settings.password() and not request.authorization)
    ):
        g.is_unauthenticated = True
        return None
    return refusal or _check_password()


def _check_size() -> None:
    if (request.content_length or 0) > REQUEST_BYTES:
        raise RequestEntityTooLarge


def _refusal(error: Exception) -> Response | HTTPException:
    """Turn an exception into a response that gives away no detail of the server."""
    if isinstance(error, BusyError):
        return plain(str(error), 429, **{"Retry-After": "60"})
    if isinstance(error, RequestEntityTooLarge):
        most = UPLOAD_BYTES // MEGABYTE
        return plain(f"The request is too large. Upload at most {most} MB at a time.", 413)
    if isinstance(error, HTTPException):
        return error
    script = request.path.startswith("/_dash-component-suites/")
    if script and isinstance(error, DependencyException | FileNotFoundError):
        return plain("There is no such file.", 404)
    _log.error("%s %s failed.", request.method, request.url_rule, exc_info=error)
    return plain(UNEXPECTED, 500)


def _under_prefix(application: Callable[..., Any], prefix: str) -> Callable[..., Any]:
    """Serve the application under a prefix, whether or not the proxy strips it."""

    def mounted(environ: dict[str, Any], start: Callable[..., Any]) -> Iterable[bytes]:
        path, query = environ.get("PATH_INFO", ""), environ.get("QUERY_STRING")
        if path == prefix:
            return redirect(f"{prefix}/?{query}" if query else f"{prefix}/")(environ, start)
        if path.startswith(f"{prefix}/"):
            environ["PATH_INFO"] = path.removeprefix(prefix)
        environ["SCRIPT_NAME"] = prefix
        return application(environ, start)

    return mounted


def _log_request(response: Response) -> Response:
    """Log a request without its query, which may name an upload."""
    routine = request.path.startswith(("/_", "/assets/", "/health")) and response.status_code < 400
    _log.log(
        logging.DEBUG if routine else logging.INFO,
        "%s %s %r %d %.0f ms",
        request.remote_addr,
        request.method,
        request.path[:100],
        response.status_code,
        1000 * (time.monotonic() - g.get("started", time.monotonic())),
    )
    return response


def _release_memory(response: Response) -> Response:
    if time.monotonic() - g.get("started", 0) > _LONG_SECONDS:
        response.call_on_close(memory.release_freed)
    return response


def _check_callback(app: Dash) -> Response | None:
    """Refuse an unknown callback, as from another release's page. Dash would answer 500."""
    if request.method != "POST" or request.path != _CALLBACKS:
        return None
    call = request.get_json(silent=True)
    if isinstance(call, dict) and (declared := app.callback_map.get(str(call.get("output")))):
        given = {part: call.get(part, []) for part in ("inputs", "state")}
        if all(isinstance(v, list) and len(v) == len(declared[k]) for k, v in given.items()):
            return None
    return plain(STALE, 400)


def _content_policy(app: Dash) -> str:
    policy = {
        "default-src": "'self'",
        "script-src": " ".join(["'self'", *app.csp_hashes()]),
        "style-src": "'self' 'unsafe-inline'",  # Plotly and Mantine write styles
        "img-src": "'self' data: blob:",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'none'",
    }
    return "; ".join(f"{name} {sources}" for name, sources in policy.items())


def guard(app: Dash) -> None:
    """Install the checks and headers. Call it once the layout and every callback are declared."""
    server = app.server
    # Dash finishes its set-up, inline scripts included, on the first request. This is that one.
    with server.test_request_context():
        server.preprocess_request()
    headers = _HEADERS | {"Content-Security-Policy": _content_policy(app)}

    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        is_file = request.path.startswith(("/assets/", "/_dash-component-suites/"))
        if is_file and response.status_code < 400:
            response.mimetype = _TYPES.get(request.path.rpartition(".")[2], response.mimetype or "")
        if settings.password():  # no shared cache may hand it to someone without the password
            response.cache_control.private = True
            response.cache_control.public = False
        return response

    server.config["MAX_CONTENT_LENGTH"] = REQUEST_BYTES
    server.before_request(lambda: setattr(g, "started", time.monotonic()))
    for check in (_check_access, _check_size, lambda: _check_callback(app)):
        server.before_request(check)
    server.register_error_handler(Exception, _refusal)
    server.after_request(add_headers)
    server.after_request(_log_request)
    server.after_request(_release_memory)
    if prefix := settings.prefix():
        server.wsgi_app = _under_prefix(server.wsgi_app, prefix)
    if proxies := settings.proxies():
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=proxies, x_proto=1)
