"""Keeps glibc from holding on to freed memory. Other systems need no such help."""

import ctypes
import sys
from contextlib import suppress

_M_ARENA_MAX = -8


def _call_glibc(function: str, *arguments: int) -> None:
    if sys.platform == "linux":
        with suppress(AttributeError, OSError, TypeError):  # another C library
            getattr(ctypes.CDLL(None), function)(*arguments)


def use_one_heap() -> None:
    """Make all threads share a heap, or each of many would keep its own largest size."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def release_freed() -> None:
    """Release freed memory, or a worker would stay at its largest size."""
    _call_glibc("malloc_trim", 0)
