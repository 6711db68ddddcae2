"""What each headline figure is: its unit, the period that it covers and its basis."""

import re
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase

from data.samples.sample import Basis
from service.contract.report import Measure, Unit

# By the names that they describe, between spaces; `*` stands for any text. A value is a unit, or a
# unit and a basis. In a basis, {basis} is the one in the bar, and {of} reads "return over bills".
Measures = Mapping[str, Unit | tuple[Unit, str]]

QUOTED: tuple[Unit, str] = ("rate", "{basis} {of}")
_UNCERTAINTY = re.compile(r"(_(low|high|se|sd|error))+$")


def describe(
    names: Iterable[str], declared: Measures, period: str, basis: Basis, quoted_as: str
) -> dict[str, Measure]:
    """The measure of each declared name. The first declaration that matches holds.

    An interval's end or a standard error has the measure of its figure. A rate or a volatility
    that declares no basis is on that of the sample.
    """
    patterns = [(each, value) for key, value in declared.items() for each in key.split()]
    of = re.sub(r"\b(log|simple|geometric|arithmetic) ", "", basis.label)
    found = {}
    for name in names:
        stems = name, _UNCERTAINTY.sub("", name)
        matches = (value for stem in stems for each, value in patterns if fnmatchcase(stem, each))
        if value := next(matches, None):
            unit, words = (value, "") if isinstance(value, str) else value
            is_rate = unit in ("rate", "volatility")
            words = words.format(basis=quoted_as, of=of) or (basis.label if is_rate else "")
            found[name] = Measure(unit=unit, period=period if is_rate else "", basis=words)
    return found
