"""Every method's sentence on random countries and windows of 20 years or more.

Run as `python -m validation.sentences [WINDOWS [SEED]]`. It reads Jordà, Schularick and Taylor's
panel from `../shared`, and fails on a sentence that announces an absurd figure without a caveat.
"""

import re
import sys
from collections.abc import Iterator
from contextlib import suppress

from data.errors import InputError
from data.origins import sources
from data.origins.sources import Source
from data.periods import stretches
from data.read_options import ReadOptions
from engine.chunks import generator
from service.contract.formatting import MISSING, Display
from service.running import registry, runner
from validation.real_files import JST

QUICK = ("mle", "mle-break", "mle-garch", "mle-predictors", "bayes", "cochrane-robust")
SLOW = ("overview", "kalman", "cochrane", "forecasts", "bayes-combination")
_CAVEAT = re.compile(
    r"not a figure to|nobody would|no (credible|usable)|not credible|implausible|"
    r"too uncertain"
)
_RATE = re.compile(r"(−?[\d,]+\.\d+)% a year")
_SANE = (-5, 20)  # percent a year; a total return or a year's forecast can lie near either


def fault(sentence: str) -> str | None:
    """What is wrong with a sentence, or None."""
    if re.search(rf"\b(nan|inf|None)\b|{MISSING}%?( |$)", sentence):
        return "a missing figure"
    rates = [float(text.replace("−", "-").replace(",", "")) for text in _RATE.findall(sentence)]
    if any(not _SANE[0] <= rate <= _SANE[1] for rate in rates) and not _CAVEAT.search(sentence):
        return "an absurd figure"
    return None


def windows(panel: tuple[Source, ...]) -> list[dict[str, str]]:
    """The options of every complete window of 20 years or more, in every country."""
    found = []
    for name in sources.read(panel, ReadOptions()).names:
        with suppress(InputError):
            frame = sources.read(panel, ReadOptions(series=name)).dataset.frame
            for first, last in stretches(frame[["total", "dp", "bills"]].notna().all(axis=1)):
                found += [
                    {"series": name, "start": str(start), "end": str(end)}
                    for start in range(first + 1, last)
                    for end in range(start + 19, last + 1)
                ]
    return found


def sentences(
    panel: tuple[Source, ...], names: tuple[str, ...], window: dict[str, str]
) -> Iterator[str]:
    """The answer of each named analysis that accepts the window."""
    for name in names:
        with suppress(InputError):
            report = runner.prepare(registry.find(name), window, panel).compute()
            yield f"{name}, {report.sample.data}: " + registry.find(name).answer(
                report, Display.of(report)
            )


def main(count: int = 500, seed: int = 1) -> int:
    """Print each faulty sentence, and return 1 if there is any."""
    panel, faults, said = (sources.from_path(JST),), 0, 0
    every = windows(panel)
    chosen = sorted(generator(seed).permutation(len(every))[:count])
    for number, at in enumerate(chosen):
        names = QUICK + SLOW if number % 10 == 0 else QUICK
        for sentence in sentences(panel, names, every[at]):
            said += 1
            if why := fault(sentence):
                faults += 1
                print(f"{why} in {every[at]}: {sentence}")
    print(f"{faults} faults in {said:,} sentences, on {len(chosen):,} of {len(every):,} windows.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
