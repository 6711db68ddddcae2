"""On PYTHONPATH, this takes from every Python process what Windows lacks."""

import mimetypes
import os
import sys

import psutil  # noqa: F401  (on Linux it needs `resource` itself)

for name in ("fork", "forkpty", "register_at_fork", "nice"):
    if hasattr(os, name):
        delattr(os, name)
sys.modules.update(fcntl=None, resource=None)
mimetypes.add_type("text/plain", ".js")
