"""The `premia` command. Each command's module is imported only if it is the one asked for."""

import errno
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from data.errors import InputError
from service.cli.parser import Parser, unknown, with_flag
from service.documents.spelling import SPELL_OUT
from service.host import modules

_COMMANDS = {
    "serve": ("serve:serve", "serve the dashboard"),
    "run": ("run:run", "run an analysis, or recompute a link"),
    "replicate": ("run:replicate", "the papers' published figures beside figures computed now"),
    "prepare": ("compute:prepare", "print the data as one clean CSV"),
    "update": ("update:update", "fetch the public sets, and keep the new ones as vintages"),
    "publish": ("publish:publish", "write views as a static site"),
    "worker": ("serve:work", "run the jobs of servers that share PREMIA_REDIS_URL"),
    "compile": (
        "compiling:compile_kernels",
        "compile the numerical kernels ahead of the first start",
    ),
}
_WRITE_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


def _dispatch(arguments: list[str]) -> None:
    parser = Parser(prog="premia", description="The equity premium, from your own data.")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(metavar="COMMAND")
    for name, (_, summary) in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    name, *rest = arguments or [""]
    if name in _COMMANDS:
        target, summary = _COMMANDS[name]
        module, function = target.split(":")
        command = getattr(modules.load(f"service.cli.{module}"), function)
        command(Parser(f"premia {name}", description=summary), rest)
    elif name.startswith("-") and parser.parse_args([name]).version:
        print(modules.load("service.contract.releases").RELEASE)
    else:
        parser.error(unknown("COMMAND", name, _COMMANDS))


def _discard_output() -> None:
    """Point standard output at the null device, or Python would try to flush it again on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input, and 1 if its output failed."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    try:
        try:
            _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        finally:  # also after the help, which exits
            if sys.stdout:
                sys.stdout.flush()
    except InputError as error:
        print(f"premia: {with_flag(error)}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        _discard_output()
        return 1
    except OSError as error:
        if error.errno not in _WRITE_ERRORS:
            raise
        _discard_output()
        with suppress(OSError):  # standard error may be on the same disk
            print(
                f"premia: The output could not be written in full ({error.strerror}). "
                "Free some space, or write it elsewhere.",
                file=sys.stderr,
            )
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
