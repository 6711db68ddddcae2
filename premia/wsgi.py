"""The dashboard as a WSGI application, for an installed copy: `gunicorn premia.wsgi:server`."""

from app import server

__all__ = ["server"]
