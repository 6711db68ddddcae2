"""Every page's sentence, on the countries of Jordà, Schularick and Taylor's panel in `../shared`.

Run as `python -m validation.sentences [WINDOWS [SEED [STEP]]]`. It tries every method on random
windows of 20 years or more, and Today and Long run on every `STEP`th end year of every country, in
both editions. It fails on a sentence that announces an absurd figure or leaves one unexplained.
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
from engine.plausibility import LIMIT
from service.contract.editions import EDITIONS
from service.contract.formatting import MISSING, Display
from service.contract.report import Report
from service.running import registry, runner
from validation.real_files import JST

QUICK = ("mle", "mle-break", "mle-garch", "mle-predictors", "bayes", "cochrane-robust")
SLOW = ("overview", "kalman", "cochrane", "forecasts", "bayes-combination")
BY_END_YEAR = ("today", "history")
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
    if re.search(r"\(\w+, over the next .*no credible figure to quote", sentence):
        return "a figure that is quoted and then withdrawn"
    if re.search(r"\bof none\b", sentence):
        return "a benchmark called none"
    return None


def report_fault(report: Report) -> str | None:
    """What is wrong with Today's working or its remedies, or None."""
    working = (
        [str(row[-1]) for row in report.tables["models"].rows] if "models" in report.tables else []
    )
    means = [m for line in working for m in re.findall(r"(−?[\d.]+) \(long-run mean", line)]
    if any(abs(float(mean.replace("−", "-"))) > 100 * LIMIT for mean in means):
        return "an absurd long-run mean"
    if any(way.command == "premia update" for ways in report.remedies.values() for way in ways):
        return "an update that cannot make this data newer"
    return next(filter(None, map(fault, working)), None)


def end_years(panel: tuple[Source, ...], step: int) -> list[dict[str, str]]:
    """The options of every `step`th end year of every country, in each edition."""
    last = {(each["series"], int(each["end"])) for each in windows(panel)}
    return [
        {"series": series, "end": str(end), "edition": str(edition)}
        for series, end in sorted(last)[::step]
        for edition in EDITIONS
    ]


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
) -> Iterator[tuple[str, str | None]]:
    """The answer of each named analysis that accepts the window, and any fault in it."""
    for name in names:
        with suppress(InputError):
            report = runner.prepare(registry.find(name), window, panel).compute()
            sentence = registry.find(name).answer(report, Display.of(report))
            flaw = report_fault(report) if name == "today" else None
            yield f"{name}, {report.sample.data}: {sentence}", fault(sentence) or flaw


def main(count: int = 500, seed: int = 1, step: int = 1) -> int:
    """Print each faulty sentence, and return 1 if there is any."""
    panel, faults, said = (sources.from_path(JST),), 0, 0
    every = windows(panel)
    chosen = sorted(generator(seed).permutation(len(every))[:count])
    cases: list[tuple[tuple[str, ...], dict[str, str]]] = [
        (QUICK if number % 10 else QUICK + SLOW, every[at]) for number, at in enumerate(chosen)
    ]
    cases += [(BY_END_YEAR, options) for options in end_years(panel, step)]
    for names, options in cases:
        for sentence, why in sentences(panel, names, options):
            said += 1
            if why:
                faults += 1
                print(f"{why} in {options}: {sentence}")
    print(f"{faults} faults in {said:,} sentences, on {len(cases):,} windows.")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:4])))
