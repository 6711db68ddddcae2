"""The publishers' files that the checks read from `../shared`, beside the checkout."""

from pathlib import Path

_FOLDER = Path(__file__).resolve().parents[2] / "shared/files"
GOYAL_WELCH = _FOLDER / "goyal-welch/PredictorData2025.xlsx"
JST = _FOLDER / "jst/JSTdatasetR5.xlsx"
