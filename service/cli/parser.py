"""Parsing the command line, and wording its refusals."""

import argparse
import difflib
from collections.abc import Iterable
from typing import Any, NoReturn

from data.errors import InputError, listed, quoted
from service.documents.flags import flag, with_remedies


class Parser(argparse.ArgumentParser):
    """An argument parser that takes no abbreviated flags, and raises InputError."""

    def __init__(self, prog: str, **options: Any) -> None:
        super().__init__(prog, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        sentence = message if message.endswith((".", "?")) else f"{message}."
        raise InputError(f"{sentence} See `{self.prog} --help`.")

    def print_help(self, file: Any = None) -> None:
        """Print the help, and let a failed write raise, which argparse would ignore."""
        print(self.format_help().rstrip(), file=file)

    def add_output(self) -> None:
        """Add the flags that choose how a Report is printed and written, and that make a batch."""
        self.add_argument(
            "--json",
            action="store_true",
            help="print JSON, with rates as decimals; `measures` gives each headline figure's "
            "unit, period and basis",
        )
        self.add_argument(
            "--units",
            choices=("year", "period"),
            metavar="year|period",
            help="print rates in percent a year (the default) or in percent a period of the data",
        )
        about = "also write the report, tables, charts and replication package to this folder"
        self.add_argument("--out", metavar="DIR", help=about)
        self.add_argument(
            "--each",
            action="append",
            metavar="OPTION=A,B",
            help="run once for each value, into one table; repeat it for a grid. OPTION may be "
            "`data`, and `*` stands for every series or choice",
        )
        self.add_argument("--csv", action="store_true", help="print the table of --each as CSV")


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    """Word the refusal of an unknown name, suggesting the nearest known ones."""
    if not word:
        return f"Name the {kind}"
    near = difflib.get_close_matches(word.lower(), list(known), 2)
    guess = f" Did you mean {listed(near, word='or')}?" if near else ""
    return f"{quoted(word, 200)} is no {kind}.{guess}"


def with_flag(error: InputError) -> str:
    """Word an error for the terminal, with the flags that would answer it."""
    return with_remedies(_with_field(error), error.remedies)


def _with_field(error: InputError) -> str:
    if error.field in (None, "data"):
        return error.message
    name = flag(str(error.field))
    if not 0 < len(error.choices) <= 8:
        return f"{error.message} Set it with {name}."
    values = (repr(value) if " " in value else value for value in error.choices)
    return f"{error.message} Pass {listed((f'{name} {value}' for value in values), 8, 'or')}."
