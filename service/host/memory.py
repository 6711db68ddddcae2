"""Returns freed memory to the operating system."""

import ctypes
import sys
from contextlib import suppress


def release_freed() -> None:
    """Make glibc release freed memory, or a worker would stay at its largest size."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError, TypeError):  # another C library
            ctypes.CDLL(None).malloc_trim(0)
