"""Rebuild the Bonferroni Q test's confidence belt. Run as `python -m scripts.build_belt`."""

import numpy as np

from engine.robust import belt


def main() -> None:
    """Simulate the belt and write it beside the engine's module."""
    header = ",".join(["c", *(f"{level:g}" for level in belt.LEVELS)])
    np.savetxt(belt.FILE, np.column_stack([belt.GRID, belt.simulate()]), "%.3f", ",", header=header)


if __name__ == "__main__":
    main()
