"""`premia.run`. It imports the rest of Premia only when called, so `import premia` is quick."""

import datetime as dt
import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from premia._result import Result

if TYPE_CHECKING:
    import pandas as pd

    from data.origins.sources import Source

One: TypeAlias = "pd.DataFrame | pd.Series | str | os.PathLike[str]"
Data: TypeAlias = "One | Sequence[One] | None"

# Without a handler, Python would print the service's log, as when its cache cannot be written.
_QUIET = logging.NullHandler()


class InputError(ValueError):
    """The data or an option is bad or ambiguous. The message is the one that the command gives.

    `option` is the name of the option that would settle it, if there is one, and `choices` lists
    the values that it could take.
    """

    __module__ = "premia"
    option: str | None = None
    choices: tuple[str, ...] = ()


@contextmanager
def public_errors() -> Iterator[None]:
    """Raise any refusal as the library's one error."""
    from data import errors
    from service.cli.parser import with_flag

    try:
        yield
    except errors.InputError as refusal:
        error = InputError(with_flag(refusal))
        error.option, error.choices = refusal.field, tuple(refusal.choices)
        raise error from None


def _text(value: Any) -> str | None:
    """Write an option's value as it would be typed."""
    if isinstance(value, list | tuple):
        return ",".join(str(_text(each)) for each in value)
    if isinstance(value, dt.date):
        return f"{value:%Y-%m-%d}"
    return None if value is None else str(value)


def _named(data: Any) -> "list[str | Source]":
    """Return each piece of data as a word of the command line, or as a Source if it is a frame."""
    from premia._frames import source_of

    pieces = [] if data is None else data if isinstance(data, list | tuple) else [data]
    names = (f"DataFrame {at}" if pieces[1:] else "DataFrame" for at in range(1, len(pieces) + 1))
    return [
        os.fspath(piece) if isinstance(piece, str | os.PathLike) else source_of(piece, name)
        for piece, name in zip(pieces, names, strict=True)
    ]


def _compute(analysis: str, data: Data, options: Mapping[str, Any]) -> Result:
    from service.host.modules import PREFIX
    from service.running import currency, kernels, local

    logging.getLogger(f"{PREFIX}service").addHandler(_QUIET)
    typed = {name: _text(value) for name, value in options.items() if name != "compare"}
    task = local.prepare(analysis, _named(data), typed, _named(options.get("compare")))
    with kernels.counting_waits():
        report = task.compute()
    return Result(task, currency.with_alerts(report))


def run(analysis: "str | os.PathLike[str]", data: Data = None, **options: Any) -> Result:
    """Run an analysis, as `premia run ANALYSIS DATA` does, and return its Result.

    `analysis` is a name such as "mle", which `premia run --help` lists. It may instead be a link
    from the dashboard or a portable file, which then gives the data and the options.

    `data` is a DataFrame, a path, a bundled or published set's name, a link, or a portable file.
    A list of them is joined by period. A DataFrame is read as a file is, by its headings, with
    its dates in the index or in a column. The default is the bundled "sp500".

    `options` are the command's, with `_` for `-`, and they override a link's. Rates that you give
    are in percent a year. Bad input raises `premia.InputError`. Nothing is printed, and your data
    is not stored.
    """
    with public_errors():
        return _compute(os.fspath(analysis), data, options)
