"""Bonferroni Q beside a NumPy loop over its grid. Run as `python -m benchmarks.bonferroni`."""

import sys
from importlib import import_module

from benchmarks.timing import compare_time, report
from engine.robust.bonferroni import bonferroni

# Imported by name, so that the type checker does not follow it into the untyped tests.
reference = import_module("tests.support.bonferroni_reference")


def main() -> int:
    """Time one interval on 86 years of months."""
    y, x = reference.draw(0, length=1032, root=0.995)
    order = int(bonferroni(y, x).order)
    tasks = (lambda: bonferroni(y, x), lambda: reference.literal_interval(y, x, order))
    return report([compare_time("Bonferroni Q, 1,032 months", *tasks, 1 / 20)])


if __name__ == "__main__":
    sys.exit(main())
