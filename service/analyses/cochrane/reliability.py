"""Which tests hold their level in a sample, and what those tests find."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from engine.moments import share_error
from service.analyses.cochrane.request import LEVEL, NAMES
from service.contract.formatting import Display
from service.contract.report import Column, Report

MAX_SIZE = 0.075  # the most false rejections at which a 5% test still holds its level
RULE = f"A test holds its level if its false rejections stay within {MAX_SIZE:.1%}."
COLUMNS = (
    *Column.with_error("False rejections", "percent", "simulation error"),
    *Column.with_error("At worst", "percent", "simulation error"),
    Column.text("Assessment"),
)


@dataclass(frozen=True)
class Sizes:
    """False rejections by test: at the estimated φ, and at the worst that was tried."""

    fitted: Mapping[str, float]
    worst: Mapping[str, float]
    draws: int

    def cells(self, test: str) -> list[float | str]:
        """The test's cells under `COLUMNS`."""
        rates = self.fitted[test], self.worst[test]
        figures = [figure for rate in rates for figure in (rate, share_error(rate, self.draws))]
        return [*figures, "Holds its level" if rates[1] <= MAX_SIZE else "Rejects too often"]

    def headline(self, test: str, p: float) -> dict[str, float]:
        """The test's p-value and false rejections, as headline figures."""
        figures = {"p": p, "size": self.fitted[test], "worst_size": self.worst[test]}
        return {f"{kind}_{test}": value for kind, value in figures.items()}


def p_values(report: Report) -> dict[str, float]:
    """The p-value of each test that has one."""
    found = {name: report.number(f"p_{name}") for name in NAMES if f"p_{name}" in report.headline}
    return {name: p for name, p in found.items() if math.isfinite(p)}


def reliable_p_values(report: Report) -> dict[str, float]:
    """The p-values of the tests that hold their level."""
    return {
        n: p for n, p in p_values(report).items() if report.number(f"worst_size_{n}") <= MAX_SIZE
    }


def by_agreement(reliable: Mapping[str, float], every: str, some: str, none: str) -> str:
    """Choose the words for whether all, some or none of these tests reject."""
    rejections = sum(p <= LEVEL for p in reliable.values())
    return every if rejections == len(reliable) else some if rejections else none


def p_value_words(reliable: Mapping[str, float], display: Display) -> str:
    """Describe the range of the reliable tests' p-values."""
    ends = min(reliable, key=reliable.__getitem__), max(reliable, key=reliable.__getitem__)
    least, most = (
        f"{display.number(reliable[name], 'probability')} ({NAMES[name]})" for name in ends
    )
    if len(reliable) == 1:
        return f"the one test that holds its level gives p = {least}"
    span = f"= {least}" if least == most else f"from {least} to {most}"
    return f"the {len(reliable)} tests that hold their level give p {span}"
