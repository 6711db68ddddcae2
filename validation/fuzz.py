"""`python -m validation.fuzz` checks that any file or link gives a result or a clear refusal.

An input is made from the seed and its number alone, so `--only reader:17` tries one again.
"""

import argparse
import json
import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import count
from pathlib import Path
from random import Random

from service.running.kernels import load_kernels
from validation.fuzzing import cases
from validation.fuzzing.targets import REFUSAL, RESULT
from validation.fuzzing.worker import MEMORY, SECONDS, Worker

# How each input is made, and its share of the time.
TARGETS: dict[str, tuple[Callable[[Random], cases.Upload | cases.Link], float]] = {
    "reader": (cases.upload, 0.5),
    "figures": (cases.figures, 0.25),
    "links": (cases.link, 0.25),
}


def make(target: str, seed: int, number: int) -> cases.Upload | cases.Link:
    """Generate an input. The same target, seed and number always give the same one."""
    return TARGETS[target][0](Random(f"{target} {seed} {number}"))


def save(case: cases.Upload | cases.Link, details: str) -> Path:
    """Save a faulty input and its traceback in a temporary folder, and return that folder."""
    folder = Path(tempfile.mkdtemp(prefix="premia-fuzz-"))
    described = dict(vars(case))
    if isinstance(case, cases.Upload):
        described["files"] = [file.name for file in case.files]
        for number, file in enumerate(case.files):
            (folder / f"file{number}").write_bytes(file.content)
    (folder / "input.json").write_text(json.dumps(described, indent=1))
    (folder / "fault.txt").write_bytes(details.encode(errors="replace"))
    return folder


def fuzz(worker: Worker, target: str, seed: int, seconds: float, only: int | None) -> int:
    """Try inputs until the time is up, save the first of each kind of fault, and count them."""
    outcomes, started, slowest = Counter[str](), time.monotonic(), (0.0, 0)
    for number in count(only or 0):
        case, before = make(target, seed, number), time.monotonic()
        kind, details = worker.attempt(case)
        slowest = max(slowest, (time.monotonic() - before, number))
        if kind not in (RESULT, REFUSAL, *outcomes):
            print(f"FAULT {target}:{number} {kind!a} in {save(case, details)}", flush=True)
        outcomes[kind] += 1
        if only is not None or time.monotonic() - started > seconds:
            break
    faults = outcomes.total() - outcomes[RESULT] - outcomes[REFUSAL]
    print(
        f"{target}: {outcomes.total():,} inputs in {time.monotonic() - started:.0f} s; "
        f"{outcomes[RESULT]:,} results, {outcomes[REFUSAL]:,} refusals, {faults:,} faults; "
        f"the slowest, number {slowest[1]}, took {slowest[0]:.1f} s",
        flush=True,
    )
    return faults


def main() -> int:
    """Fuzz each target for its share of the time. Return 1 if there was a fault."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="in all (default: 60)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", metavar="TARGET[:NUMBER]", default="", help=", ".join(TARGETS))
    arguments = parser.parse_args()
    chosen, _, number = arguments.only.partition(":")
    if chosen not in ("", *TARGETS) or not (number or "0").isdecimal():
        parser.error(f"--only takes one of {', '.join(TARGETS)}, or one input, as in reader:17")
    if sys.platform != "linux":
        print("Skipped: only Linux enforces the memory cap.")
        return 0
    # Each thread reserves address space, so on many cores the cap would be spent on nothing.
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-2:])
    shares = {chosen: 1.0} if chosen else {name: share for name, (_, share) in TARGETS.items()}
    print(f"Seed {arguments.seed}; at most {MEMORY / 1e9:.0f} GB, and {SECONDS} s an input")
    with tempfile.TemporaryDirectory() as home:
        os.environ["PREMIA_HOME"] = home
        load_kernels()
        worker, only = Worker(), int(number) if number else None
        try:
            faults = [
                fuzz(worker, target, arguments.seed, share * arguments.seconds, only)
                for target, share in shares.items()
            ]
        finally:
            worker.close()
    return int(any(faults))


if __name__ == "__main__":
    sys.exit(main())
