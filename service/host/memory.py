"""Freed memory, handed back to the system."""

import ctypes
import sys
from contextlib import suppress


def give_back() -> None:
    """glibc keeps what each thread has freed, so a worker would stay as large as it has been."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError, TypeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
