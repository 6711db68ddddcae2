"""The read options that follow a compared data set's name: `ID;bills_column=none;decimal=comma`."""

from urllib.parse import unquote

from data.errors import InputError, quoted
from data.origins.sources import Corrected, Source
from data.read_options import ReadOptions
from service.contract.requests import Request


def refusal(source: Source, reason: str) -> InputError:
    """Return the error for a compared data set whose read options cannot be used."""
    return InputError(
        f"The compared data {quoted(source.title)} has a bad option. {reason}", "compare"
    )


def corrected(source: Source, text: str) -> Source:
    """Return the source with the read options that the text gives between semicolons."""
    options: dict[str, str] = {}
    for pair in filter(None, text.split(";")):
        name, _, value = pair.partition("=")
        if name not in ReadOptions.model_fields:
            raise refusal(source, f"{quoted(name)} is not an option for reading a file.")
        if not value or name in options:
            raise refusal(source, f"Give {quoted(name)} one value, after an equals sign.")
        options[name] = unquote(value)
    try:
        Request.parse(options)
    except InputError as error:
        raise refusal(source, error.message) from None
    return Corrected(source, options) if options else source
