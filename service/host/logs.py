"""The server's log, on standard error. An upload's or a view's id opens it, so none is shown."""

import logging
import os
import re

from data.errors import InputError, listed, quoted
from service.host.modules import PREFIX

# Any long run of hexadecimal digits, since an id may be cut short or follow an escape.
_ID_OR_PASSWORD = re.compile(r"[0-9a-f]{20,}|(?<=://)[^/@\s]*:[^/\s]*(?=@)", re.IGNORECASE)
_VIEW_ID = re.compile(r"(?:(?<=/v/)|(?<=view=)|(?<=views[/\\]))[a-z0-9]{8,}", re.IGNORECASE)
_LEVELS = ("debug", "info", "warning", "error")


class _RedactingFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return _ID_OR_PASSWORD.sub("[hidden]", _VIEW_ID.sub("[hidden]", super().format(record)))


def formatter() -> logging.Formatter:
    """Return a formatter that hides ids, and passwords in addresses."""
    return _RedactingFormatter("%(asctime)s %(levelname)s [%(process)d] %(message)s")


def start() -> None:
    """Send the log to standard error, at the level in PREMIA_LOG."""
    level = os.environ.get("PREMIA_LOG", "").lower() or "info"
    if level not in _LEVELS:
        raise InputError(f"PREMIA_LOG is {quoted(level)}. Set it to {listed(_LEVELS, word='or')}.")
    handler = logging.StreamHandler()
    handler.setFormatter(formatter())
    logging.basicConfig(handlers=[handler])
    for ours in ("service", "pages"):
        logging.getLogger(PREFIX + ours).setLevel(level.upper())
    for own_handler in logging.getLogger("gunicorn.error").handlers:  # it quotes requests
        own_handler.setFormatter(formatter())
