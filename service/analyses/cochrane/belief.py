"""Which tests hold their level in a sample, and what those say."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from engine.moments import share_error
from service.analyses.cochrane.request import LEVEL, NAMES
from service.contract.formatting import Display
from service.contract.report import Column, Report

HOLDS = 0.075  # the most false rejections of a 5% test that still counts as holding its level
RULE = f"A test holds its level if those stay within {HOLDS:.1%}."
COLUMNS = (
    *Column.with_error("False rejections", "percent", "simulation error"),
    *Column.with_error("At worst", "percent", "simulation error"),
    Column.text("Believe it?"),
)


@dataclass(frozen=True)
class Sizes:
    """False rejections by test: at the estimated φ, and at the worst that was tried."""

    fitted: Mapping[str, float]
    worst: Mapping[str, float]
    draws: int

    def cells(self, test: str) -> list[float | str]:
        """Under `COLUMNS`."""
        rates = self.fitted[test], self.worst[test]
        figures = [figure for rate in rates for figure in (rate, share_error(rate, self.draws))]
        return [*figures, "Yes" if self.worst[test] <= HOLDS else "No"]

    def headline(self, test: str, p: float) -> dict[str, float]:
        figures = {"p": p, "size": self.fitted[test], "worst_size": self.worst[test]}
        return {f"{kind}_{test}": value for kind, value in figures.items()}


def tested(report: Report) -> dict[str, float]:
    """The p-value of each test that has one."""
    found = {name: report.number(f"p_{name}") for name in NAMES if f"p_{name}" in report.headline}
    return {name: p for name, p in found.items() if math.isfinite(p)}


def believed(report: Report) -> dict[str, float]:
    """The p-values of the tests that hold their level."""
    return {n: p for n, p in tested(report).items() if report.number(f"worst_size_{n}") <= HOLDS}


def by_agreement(sound: Mapping[str, float], every: str, some: str, none: str) -> str:
    """The words for how many of these tests reject."""
    rejections = sum(p <= LEVEL for p in sound.values())
    return every if rejections == len(sound) else some if rejections else none


def grounds(sound: Mapping[str, float], display: Display) -> str:
    ends = min(sound, key=sound.__getitem__), max(sound, key=sound.__getitem__)
    least, most = (f"{display.number(sound[name], 'probability')} ({NAMES[name]})" for name in ends)
    if len(sound) == 1:
        return f"the one test that holds its level gives p = {least}"
    span = f"= {least}" if least == most else f"from {least} to {most}"
    return f"the {len(sound)} tests that hold their level give p {span}"
