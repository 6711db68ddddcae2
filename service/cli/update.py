"""`premia update`: fetch the published sets, add them from files, or turn daily updates on."""

import sys
from pathlib import Path

from data.errors import InputError, listed
from data.origins import sources
from data.origins.published import GROUPS, PUBLISHED
from service.cli.parser import Parser, unknown
from service.storage import refreshing, update_state


def _decide(is_on: bool) -> None:
    if update_state.is_fixed():
        raise InputError(
            f"PREMIA_UPDATES is set to {update_state.policy()}, and it decides. Change or unset it."
        )
    update_state.decide(is_on)
    print(f"Daily updates are {'on, for as long as `premia serve` runs' if is_on else 'off'}.")


def _fetch(names: list[str]) -> None:
    failed = []
    for outcome in refreshing.update(names, lambda step, fraction: None):
        print(outcome.message, file=sys.stderr if outcome.failed else sys.stdout, flush=True)
        failed += [outcome.name] if outcome.failed else []
    if failed:
        raise InputError(
            f"The update failed for {listed(failed, 20)}, where nothing has changed. Files that "
            "you get by hand can be added with `premia update --files FILE…`."
        )


def update(parser: Parser, arguments: list[str]) -> None:
    """Update the named sets, or all of them."""
    known = [*GROUPS, *refreshing.sets_in(PUBLISHED)]
    about = f"{listed(known, len(known), 'or')}; by default, all"
    parser.add_argument("sets", nargs="*", metavar="SET", help=about)
    about = "add publishers' files that you downloaded by hand, and contact nobody"
    parser.add_argument("--files", nargs="+", metavar="FILE", type=Path, help=about)
    about = "whether a running server keeps the data current by itself"
    parser.add_argument("--daily", choices=("on", "off"), help=about)
    asked = parser.parse_args(arguments)
    for name in asked.sets:
        if name not in known:
            parser.error(unknown("public set", name, known))
    if asked.sets and asked.files:
        parser.error("Files are recognised by their content, so name no set beside --files")
    if asked.daily:
        _decide(asked.daily == "on")
    if asked.files:
        files = [sources.from_path(path).files[0] for path in asked.files]
        print("\n".join(refreshing.adopt(files)))
    elif asked.sets or not asked.daily:
        _fetch(asked.sets or known)
