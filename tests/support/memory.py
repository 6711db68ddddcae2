"""A check that a file is refused before much memory is spent on it."""

import tracemalloc

from data import limits
from tests.support.market import refusal


def refused_within(megabytes, file):
    tracemalloc.start()
    try:
        message = refusal(file).message
        assert tracemalloc.get_traced_memory()[1] < megabytes * limits.MEGABYTE
    finally:
        tracemalloc.stop()
    return message
