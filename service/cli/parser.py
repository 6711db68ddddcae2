"""Parsing the command line, and wording its refusals."""

import argparse
import difflib
from collections.abc import Iterable
from typing import Any, NoReturn

from data.errors import InputError, listed, quoted
from service.documents.flags import flag, with_ways


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, **options: Any) -> None:
        super().__init__(prog, allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(
            f"{message.removesuffix('.')}{'.' * (message[-1] != '?')} See `{self.prog} --help`."
        )

    def add_output(self) -> None:
        self.add_argument(
            "--json", action="store_true", help="print the Report, in decimals a period"
        )
        self.add_argument(
            "--units", choices=("year", "period"), help="percent a year (default) or a period"
        )


def unknown(kind: str, word: str, known: Iterable[str]) -> str:
    if not word:
        return f"Name the {kind}"
    near = difflib.get_close_matches(word.lower(), list(known), 2)
    guess = f" Did you mean {listed(near, word='or')}?" * bool(near)
    return f"{quoted(word, 200)} is no {kind}.{guess}"


def with_flag(error: InputError) -> str:
    return with_ways(_with_field(error), error.remedies)


def _with_field(error: InputError) -> str:
    if error.field in (None, "data"):
        return error.message
    name = flag(str(error.field))
    if not 0 < len(error.choices) <= 8:
        return f"{error.message} Set it with {name}."
    values = (repr(value) if " " in value else value for value in error.choices)
    return f"{error.message} Pass {listed((f'{name} {value}' for value in values), 8, 'or')}."
