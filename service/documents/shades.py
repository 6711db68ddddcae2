"""A heat map's colours: orange to blue about zero, which the colour-blind can tell apart."""

import numpy as np

from service.documents.scales import Values

# Evenly spaced. The middle is not white, so that zero differs from a blank in light and dark.
SHADES = ("#8c3b00", "#e08a2e", "#e9e4d8", "#5aa9d6", "#0b4a8f")


def shade(share: float) -> str:
    """Return the colour at `share` of the way along the scale."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in SHADES]).T
    stops = np.linspace(0, 1, len(SHADES))
    return "#" + bytes(round(np.interp(share, stops, each)) for each in channels).hex()


def shares(values: Values, reach: float, steps: int) -> Values:
    """Place values on a scale from -reach to reach, to the nearest of so many steps."""
    return np.round(steps * np.clip((values / reach + 1) / 2, 0, 1)) / steps
