"""`python -m validation.pairs` checks stocks beside publishers' rates and consumer prices.

A pair is made from the seed and its number alone, so `--show 17` makes one again.
"""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random

from tabulate import tabulate

from data.dataset import Dataset
from data.errors import InputError
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.samples.sample import make_sample
from validation.exporting.market import monthly
from validation.exporting.publishers import KINDS, Pair
from validation.exporting.verdict import LEAST_RIGHT, MONTHS_TO_START

# WARNED: a series is wrong or missing, and there is a warning that is not a minor one.
VERDICTS = RIGHT, ASKED, REFUSED, WARNED, WRONG = "right", "asked", "refused", "warned", "wrong"
# A rate may be off by 0.06% a year, or by a twentieth of itself, whichever is less.
_TOLERANCE, _RELATIVE_TOLERANCE = 5e-5, 0.05


def make(seed: int, number: int) -> tuple[str, Pair]:
    """Generate a pair, and name its kind. The same seed and number give the same bytes."""
    rng, kind = Random(f"pairs {seed} {number}"), list(KINDS)[number % len(KINDS)]
    return kind, KINDS[kind](rng, monthly(rng, rng.randint(15, 25)))


def judge(pair: Pair, answers: dict[str, str] | None = None) -> tuple[str, str]:
    """Read a pair with no option. If the answer to a question is known, judge that reading too."""
    try:
        dataset = understand(pair.files, ReadOptions.model_validate(answers or {})).dataset
        returns = "real" if "inflation" in pair.truth and dataset.has("inflation") else "log"
        warnings = make_sample(dataset, returns=returns, predictor=None).warnings
    except InputError as error:
        if pair.answers and not answers and error.all_remedies():
            verdict, reason = judge(pair, pair.answers)
            return (ASKED, error.message) if verdict == RIGHT else (verdict, f"Answered: {reason}")
        return ASKED if error.all_remedies() else REFUSED, error.message
    except Exception as error:
        return WRONG, f"Crashed: {error!r}"
    if pair.warns_of and not any(pair.warns_of in warning for warning in warnings):
        return WRONG, f"No warning holds “{pair.warns_of}”."
    if not (difference := _difference(dataset, pair)):
        return RIGHT, ""
    told = [warning for warning in warnings if warning.weight != "minor"]
    return (WARNED, f"{difference} {told[0]}") if told else (WRONG, difference)


def _difference(dataset: Dataset, pair: Pair) -> str | None:
    for name, truth in pair.truth.items():
        truth = truth.iloc[MONTHS_TO_START // dataset.frequency.months : -1]
        if not dataset.has(name):
            return f"The {name} series is missing."
        gaps = (dataset.frame[name].reindex(truth.index) - truth).abs()
        tolerance = min(_TOLERANCE, _RELATIVE_TOLERANCE * truth.abs().mean())
        if not gaps.mean(skipna=False) <= tolerance:
            return f"The {name} series is off by {gaps.mean():.2g}, with {gaps.isna().sum()} gaps."
    return None


def attempt(seed: int, number: int) -> tuple[str, str, str]:
    """Generate one pair, and return its kind, its verdict and the reason."""
    kind, pair = make(seed, number)
    return kind, *judge(pair)


def report(outcomes: list[tuple[str, str, str]]) -> None:
    """Print the verdicts by kind, and the first example of each that is not right."""
    counts = Counter(outcome[:2] for outcome in outcomes)
    rows = [[kind, *(counts[kind, verdict] for verdict in VERDICTS)] for kind in KINDS]
    print(tabulate(rows, ["kind", *VERDICTS], "github", intfmt=","), end="\n\n")
    for number, (kind, verdict, reason) in enumerate(outcomes):
        if verdict != RIGHT and counts.pop((kind, verdict), 0):
            print(f"- {number} ({kind}), {verdict}: {reason}")


def main() -> int:
    """Run the check. Return 1 if any pair is silently wrong or too few are read with no option."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=5000, help="how many pairs (default: 5000)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--show", type=int, metavar="N", help="save pair N, and judge it alone")
    asked = parser.parse_args()
    if asked.files < 1:
        parser.error("--files takes a number of at least 1")
    if asked.show is not None:
        kind, pair = make(asked.seed, asked.show)
        folder = Path(tempfile.mkdtemp(prefix="premia-pair-"))
        for file in pair.files:
            (folder / file.name).write_bytes(file.content)
        verdict, reason = judge(pair)
        print(f"{kind}, in {folder}: {verdict}. {reason}")
        return int(verdict == WRONG)
    with ProcessPoolExecutor(2) as pool:
        outcomes = list(pool.map(partial(attempt, asked.seed), range(asked.files), chunksize=25))
    report(outcomes)
    verdicts = Counter(verdict for _, verdict, _ in outcomes)
    shares = ", ".join(f"{verdicts[name] / len(outcomes):.1%} {name}" for name in VERDICTS)
    print(f"\nSeed {asked.seed}: {shares}.")
    return int(verdicts[WRONG] > 0 or verdicts[RIGHT] < LEAST_RIGHT * len(outcomes))


if __name__ == "__main__":
    sys.exit(main())
