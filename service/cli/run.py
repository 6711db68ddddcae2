"""`premia run`: which analysis or link is meant. Its help loads no numerical library."""

import argparse

from service.cli.parser import Parser, unknown
from service.running import registry

_FORMS = ("ANALYSIS [DATA ...] [options]", "'LINK'", "FILE.premia")


def _add_subjects(parser: Parser) -> None:
    parser.usage = "\n       ".join(f"premia run {form}" for form in _FORMS)
    parser.description = "`premia run ANALYSIS --help` lists an analysis's options."
    for subject in registry.subjects().values():
        group = parser.add_argument_group(str(subject.__doc__).rstrip("."))
        for name in registry.names_on(subject.PAGE):
            group.add_argument(name, nargs=argparse.OPTIONAL, help=registry.entries()[name].summary)


def _is_portable(word: str) -> bool:
    """Say whether a word names a portable file, which mail may have renamed to end in .zip."""
    return word.lower().endswith((".premia", ".zip"))


def run(parser: Parser, arguments: list[str]) -> None:
    """Run the analysis or the link that the arguments name."""
    known = registry.entries()
    values = {at + 1 for at, word in enumerate(arguments) if word in ("--out", "--each")}
    words = [word for at, word in enumerate(arguments) if at not in values]
    named = next((word for word in words if word in known or registry.is_link(word)), "")
    if not named and any(map(_is_portable, words)):
        named = "a portable file"
    if not named or (named in known and named != arguments[0]):
        _add_subjects(parser)
        if {"-h", "--help"} & set(arguments):
            parser.parse_args(["--help"])
        parser.error(unknown("ANALYSIS", "".join(arguments[:1]), known))
    from service.cli import compute

    if named in known:
        own = Parser(f"premia run {named}", description=known[named].summary)
        compute.analysis(named, own, arguments[1:])
    else:
        compute.view(parser, arguments)


def replicate(parser: Parser, arguments: list[str]) -> None:
    """Run every replication of published figures."""
    from service.cli import compute

    compute.analysis("replication-all", parser, arguments)
