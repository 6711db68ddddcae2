"""`premia compile`, and the same before a first start: numba's kernels, on every core."""

import sys
import time
from collections.abc import Callable
from itertools import count

from service.cli.parser import Parser
from service.host import modules
from service.jobs.pool import in_processes
from service.running import kernels

# Modules of the engine, the slowest to compile first. Those that share kernels share a process,
# since numba's cache has no lock. A module that is not listed here is compiled after them.
_GROUPS = (
    ("mle.monte_carlo.simulation", "mle.uncertainty.interval", "mle.monte_carlo.lab"),
    ("bayes.posterior", "bayes.gibbs"),
    ("mle.extensions.garch",),
    ("kalman.search", "kalman.posterior"),
    ("cochrane.significance",),
)


def _warm_up(group: tuple[str, ...]) -> None:
    for name in group:
        modules.load(f"engine.{name}").warm_up()


def compile_ahead(show: Callable[[str], None] = lambda step: None) -> None:
    """Fill numba's cache if it lacks any kernel, and report each step."""
    if not kernels.would_compile(lambda: _warm_up(sum(_GROUPS, ()))):
        return
    started, done = time.perf_counter(), count()

    def advance() -> None:
        seconds = time.perf_counter() - started
        step = f"{next(done)} of {len(_GROUPS)} parts done, after {seconds:.0f} s"
        print(f"  {step}", file=sys.stderr, flush=True)
        show(step)

    print(kernels.NOTICE, file=sys.stderr, flush=True)
    advance()
    in_processes(_warm_up, _GROUPS, advance)


def compile_kernels(parser: Parser, arguments: list[str]) -> None:
    """Compile every numerical kernel."""
    parser.parse_args(arguments)
    compile_ahead()
    kernels.load_kernels()
