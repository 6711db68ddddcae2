"""How a method appears in charts. Those that several pages show are declared here."""

from dataclasses import dataclass
from typing import Any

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
    label: str
    colour: Colour
    style: Any = "line"

    def trace(self, y: Any, **more: Any) -> Trace:
        return Trace(
            **{"label": self.label, "colour": self.colour, "style": self.style, "y": y} | more
        )


SAMPLE_MEAN = Method("Sample mean", "orange")
MLE = Method("Exact MLE", "blue")
POSTERIOR = Method("Posterior", "sky")
CONSENSUS = Method("Consensus", "ink", "bold")
KALMAN = Method("Present value", "green")
BAYES = Method("Constrained Bayes", "vermilion")
OLS = Method("OLS", "purple", "dashed")
OBSERVED = Method("Observed", "grey")
