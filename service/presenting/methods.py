"""How a method appears in charts. Those that several pages show are declared here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from data.errors import listed
from engine.moments import Estimate
from service.contract.report import Axis, Colour, Trace

# Okabe and Ito's palette, which stays distinct under the common colour blindnesses.
COLOURS = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "sky": "#56B4E9",
    "green": "#009E73",
    "vermilion": "#D55E00",
    "purple": "#CC79A7",
    "gold": "#B5A400",
    "grey": "#77808C",
    "ink": "#18202B",  # the style sheet lightens it in the dark
}
DENSITY_AXIS = Axis(label="Density", unit="density")


@dataclass(frozen=True)
class Method:
    """A method's label, colour and line."""

    label: str
    colour: Colour
    style: Any = "line"

    def trace(self, y: Any, **more: Any) -> Trace:
        """The method's line through these values."""
        return Trace(
            **{"label": self.label, "colour": self.colour, "style": self.style, "y": y} | more
        )

    def dot(self, estimate: Estimate) -> Trace:
        """One row of a chart of estimates and their intervals."""
        value, low, high = estimate
        return self.trace([self.label], x=[value], low=[low], high=[high], style="interval")


def reasons_by_method(absent: Mapping[Method, str]) -> list[str]:
    """A sentence for each reason, after the labels of the methods to which it applies."""
    return [
        f"{listed((method.label for method in absent if absent[method] == reason), 12)}: {reason}"
        for reason in dict.fromkeys(absent.values())
    ]


SAMPLE_MEAN = Method("Sample mean", "orange")
HISTORICAL_AVERAGE = Method("Historical average", "orange")  # of whole calendar years
MLE = Method("Exact MLE", "blue")
POSTERIOR = Method("Posterior", "sky")
CONSENSUS = Method("Consensus", "ink", "bold")
KALMAN = Method("Present value", "green")
BAYES = Method("Constrained Bayes", "vermilion")
OLS = Method("OLS", "purple", "dashed")
OBSERVED = Method("Observed", "grey")
