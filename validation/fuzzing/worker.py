"""Inputs are tried in a separate process, under a cap on its memory."""

import faulthandler
import multiprocessing
import sys
import warnings
from multiprocessing.connection import Connection

from validation.fuzzing.cases import Link, Upload
from validation.fuzzing.targets import attempt

MEMORY = 2_000_000_000
SECONDS = 30  # an input; longer than a small workbook is given to open


def _serve(pipe: Connection, other_end: Connection) -> None:
    import resource

    other_end.close()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    warnings.simplefilter("ignore")
    while True:
        try:
            case = pipe.recv()
        except EOFError:
            return
        faulthandler.dump_traceback_later(SECONDS - 1, file=sys.stderr)
        outcome = attempt(case)
        faulthandler.cancel_dump_traceback_later()
        pipe.send(outcome)


class Worker:
    """A Worker owns that process, and replaces it when an input ends or stalls it."""

    def __init__(self) -> None:
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("fork")  # with the kernels loaded, as a job is
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, self._pipe), daemon=True)
        self._process.start()
        theirs.close()

    def attempt(self, case: Upload | Link) -> tuple[str, str]:
        """Try an input in the process, and return the kind of outcome and its details."""
        try:
            self._pipe.send(case)
            if self._pipe.poll(SECONDS):
                return self._pipe.recv()
            fault = f"No answer in {SECONDS} s"
        except (EOFError, OSError):
            self._process.join()
            fault = f"The process ended with code {self._process.exitcode}"
        self.close()
        self._start()
        return fault, ""

    def close(self) -> None:
        """End the process."""
        self._process.kill()
        self._process.join()
        self._pipe.close()
