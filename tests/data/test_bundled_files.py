import hashlib

import numpy as np
import pytest

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from scripts import build_bundled

# Links name a vintage, so its file never changes. New figures go in a new file, and a new line.
SHA256 = {
    "crsp-2002-12": "e89358f31fcf1d1f52442430c39dcd422e93cfc31373097674922db9748c1225",
    "damodaran-2025": "6738dccfd982f16c338cb3f1da4b189e074357f0f37537920e0b10edd7541b2a",
    "shiller-2023-03": "9ea246d4526517c3a6ac1528be3d4803e0ea12e536bd6ba2f3dc87c60ab512f1",
    "simulated-1": "e573792ec5c6c663a989b1c766b1b7a748dd9572fd8cb8fe6f0d28b3dd312017",
    "sp500-2018-11": "5123f987d385d9fecbbb1eecc1eacd865ab41ada54c5569970985236a496b5ef",
    "sp500-2023-03": "b21e2890c05c8261dec6ec25517247ab3fe1c8853a2d518f09318cdd5070ab62",
    "us-bills-2018-11": "c506c31415ba5d8b2223235c0cc870bfa5c4532aa7d8358f923faa326b3a1d98",
}


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_no_vintage_changes_or_disappears():
    assert {path.stem: sha256(path) for path in build_bundled.BUNDLED.glob("*.csv")} == SHA256


def test_the_script_rebuilds_the_simulated_set(tmp_path):
    build_bundled.write(build_bundled.simulated(), tmp_path / "simulated.csv")
    assert sha256(tmp_path / "simulated.csv") == SHA256["simulated-1"]


def test_a_later_vintage_adds_rows_and_has_its_own_title_and_credit():
    old, new = catalogue.bundled("sp500@2018-11"), catalogue.bundled("sp500")
    assert new.files[0].content.startswith(old.files[0].content)
    assert (old.title[-4:], new.title[-4:]) == ("2018", "2023")
    assert ("FRED-MD" in old.credit, "FRED-MD" in new.credit) == (False, True)


def test_damodarans_returns_are_read_with_his_arithmetic_means():
    frame = sources.read((catalogue.bundled("damodaran"),), ReadOptions()).dataset.frame
    means = 100 * np.mean(frame[["total", "bills", "bonds"]].dropna().to_numpy(), axis=0)
    assert means == pytest.approx([11.85, 3.42, 4.82], abs=0.005)
