"""`python -m validation.exports` checks that exports are read correctly or else refused.

An export is made from the seed and its number alone, so `--show 17` makes one again.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from tabulate import tabulate

from validation.exporting.cases import make
from validation.exporting.quirks import QUIRKS
from validation.exporting.vendors import WRITERS
from validation.exporting.verdict import CUT, LEAST_RIGHT, REFUSED, RIGHT, WRONG, judge

LONG_RUN = 200


@dataclass(frozen=True)
class Outcome:
    """An Outcome is the verdict on one generated export."""

    number: int
    vendor: str
    quirks: tuple[str, ...]
    provable: bool
    verdict: str
    message: str

    def __str__(self) -> str:
        return f"{self.number} ({'; '.join((self.vendor, *self.quirks))}): {self.message}"


def attempt(seed: int, number: int, with_quirks: bool = True) -> Outcome:
    """Generate one export and judge it."""
    case = make(seed, number, with_quirks)
    return Outcome(number, case.vendor, case.quirks, case.export.provable, *judge(case))


def run(seed: int, files: int, with_quirks: bool = True) -> list[Outcome]:
    """Judge the first `files` exports of a seed, on two processes if they are many."""
    one = partial(attempt, seed, with_quirks=with_quirks)
    if files < LONG_RUN:
        return list(map(one, range(files)))
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(one, range(files), chunksize=25))


def counts(heading: str, groups: dict[str, list[Outcome]]) -> str:
    """Tabulate the verdicts of each group of outcomes."""
    verdicts = (RIGHT, CUT, REFUSED, WRONG)
    rows = [
        [name, len(group), *(sum(o.verdict == verdict for o in group) for verdict in verdicts)]
        for name, group in groups.items()
    ]
    return tabulate(rows, [heading, "files", *verdicts], "github", intfmt=",")


def report(outcomes: list[Outcome]) -> None:
    """Print the verdicts by quirk and by vendor, the commonest refusals and every wrong result."""
    quirks = {q.name: [o for o in outcomes if q.name in o.quirks] for q in QUIRKS}
    vendors = {name: [o for o in outcomes if o.vendor == name] for name in WRITERS}
    unproved = {"a break that no column proves": [o for o in outcomes if not o.provable]}
    print(counts("quirk", quirks | unproved | {"all": outcomes}), end="\n\n")
    print(counts("vendor", vendors | {"all": outcomes}))
    refused = [outcome for outcome in outcomes if outcome.verdict == REFUSED]
    kinds = [re.sub(r"“[^”]*”|\d+", "", outcome.message)[:60] for outcome in refused]
    print("\nThe commonest refusals, each with its first example:\n")
    for kind, count in Counter(kinds).most_common(15):
        print(f"- {count:,} like {refused[kinds.index(kind)]}")
    if wrong := [outcome for outcome in outcomes if outcome.verdict == WRONG]:
        print("\nWrong:\n", *(f"- {outcome}" for outcome in wrong), sep="\n")


def show(seed: int, number: int, with_quirks: bool) -> int:
    """Save one export's files and print its verdict. Return 1 if it is wrong."""
    case = make(seed, number, with_quirks)
    folder = Path(tempfile.mkdtemp(prefix="premia-export-"))
    for file in case.files:
        (folder / file.name).write_bytes(file.content)
    verdict, message = judge(case)
    print(f"{case.vendor}, in {folder}: {', '.join(file.name for file in case.files)}")
    print(f"Quirks: {'; '.join(case.quirks) or 'none'}")
    if not case.export.provable:
        print("No column proves the break.")
    print(f"Verdict: {verdict}. {message}")
    return int(verdict == WRONG)


def main() -> int:
    """Run the check. Return 1 if any export is read wrongly or too many are refused."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5000, help="how many (default: 5000)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--show", type=int, metavar="N", help="save export N, and judge it alone")
    parser.add_argument("--no-quirks", action="store_true", help="as the vendors write them")
    arguments = parser.parse_args()
    if arguments.files < 1:
        parser.error("--files takes a number of at least 1")
    if arguments.show is not None:
        return show(arguments.seed, arguments.show, not arguments.no_quirks)
    outcomes = run(arguments.seed, arguments.files, not arguments.no_quirks)
    report(outcomes)
    verdicts = Counter(outcome.verdict for outcome in outcomes)
    share = (verdicts[RIGHT] + verdicts[CUT]) / len(outcomes)
    print(f"\nSeed {arguments.seed}: {share:.1%} right, and {verdicts[WRONG]:,} wrong.")
    return int(verdicts[WRONG] > 0 or share < LEAST_RIGHT)


if __name__ == "__main__":
    sys.exit(main())
