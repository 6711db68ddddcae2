"""This module judges whether the reader, given no option, returns an export's true series."""

import numpy as np

from data.errors import InputError
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.samples.sample import Sample, make_sample
from validation.exporting.cases import Case
from validation.exporting.tables import Export

# CUT: a row with a mistyped year is reported and left out, the longer side of that gap is right,
# and so is the whole series once the year is corrected.
RIGHT, CUT, REFUSED, WRONG = "right", "right, to the gap", "refused", "wrong"
LEAST_RIGHT = 0.95
MONTHS_TO_START = 13  # a first price, and then a year of dividends


def judge(case: Case, stray_years: str | None = None) -> tuple[str, str]:
    """Read a case, and return RIGHT, CUT, REFUSED or WRONG with the reason."""
    try:
        dataset = understand(case.files, ReadOptions(stray_years=stray_years)).dataset
        sample = make_sample(dataset, predictor="dp" if case.export.has_ratio else None)
    except InputError as error:
        return REFUSED, error.message
    except Exception as error:
        return WRONG, f"Crashed: {error!r}"
    verdict, reason = compare(sample, case.export)
    is_named = any(warning.code == "mistyped_year_omitted" for warning in sample.warnings)
    if verdict == REFUSED and is_named and not stray_years:
        verdict, reason = judge(case, "correct")
        return CUT if verdict == RIGHT else verdict, reason
    return verdict, reason


def compare(sample: Sample, export: Export) -> tuple[str, str]:
    """Compare a sample with the export's true series, and return the verdict and its reason."""
    periods, span = export.market.index, sample.frequency.span(sample.first, sample.last)
    if sample.frequency.per_year != export.per_year:
        return WRONG, f"Read as {sample.frequency.name}."
    if sample.first < periods[0] or sample.last > periods[-1]:
        return WRONG, f"The sample, {span}, reaches outside the file's dates."
    if sample.basis.benchmark != export.benchmark:
        return WRONG, f"The benchmark is {sample.basis.benchmark}, not {export.benchmark}."
    if difference := _first_difference(sample, export):
        return WRONG, difference
    late = sample.first - periods[0] > MONTHS_TO_START // sample.frequency.months
    if not late and sample.last >= periods[-1] - 1:
        return RIGHT, ""
    for warning in sample.warnings:
        if warning.code == "sample_shortened" and span in warning:
            return REFUSED, f"Shortened: {warning}"
    return WRONG, f"Cut to {span}, and no warning says so."


def _first_difference(sample: Sample, export: Export) -> str | None:
    known = export.market.reindex(range(sample.first - 1, sample.last + 1))
    total = np.expm1(sample.r + np.log1p(sample.benchmark))
    checks = [("total return", total, known[export.total].iloc[1:], export.return_tolerance)]
    if export.benchmark != "none":
        rates = known[export.benchmark].iloc[1:]
        checks.append(("benchmark", sample.benchmark, rates, export.benchmark_tolerance))
    if export.has_ratio:
        count = len(sample.x) - int(np.isnan(sample.x[-1]))  # the last ratio predicts nothing
        ratios = np.log(known["ratio"].iloc[:count])
        checks.append(
            ("log dividend-price ratio", sample.x[:count], ratios, export.ratio_tolerance)
        )
    for name, found, truth, tolerance in checks:
        off = np.flatnonzero(~(np.abs(found - truth.to_numpy()) <= tolerance))
        if len(off):
            return (
                f"The {name} is off in {len(off)} of {len(found)} periods, first in "
                f"{sample.frequency.label(truth.index[off[0]])}: {found[off[0]]:.6f} for "
                f"{truth.iloc[off[0]]:.6f}, beyond {tolerance:.1g}."
            )
    return None
