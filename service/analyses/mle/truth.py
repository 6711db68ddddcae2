"""The true values that a simulation starts from, and how they are shown."""

from dataclasses import replace

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency
from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.mle.monte_carlo.presets import PRESETS, Preset, Setup
from service.analyses.mle.labels import PARAMETERS
from service.analyses.mle.simulation import SimulationRequest
from service.contract.formatting import Display
from service.contract.measures import Measures
from service.contract.report import Axis, Cell, Column, Findings, Measure, Report, Table, Unit

_MAX_PERIODS = 400_000_000  # samples × length: under a minute for the slowest process or a sweep
_PRESETS = {"estimates": "These estimates"} | {name: p.label for name, p in PRESETS.items()}
PROCESSES = {
    "gaussian": "Gaussian shocks",
    "student": "Student-t shocks",
    "garch": "GARCH shocks",
    "random-walk": "Random-walk ratio",
    "trend": "Trending ratio",
    "resampled": "Resampled residuals",
}
PAPER_BASIS = "log return over bills"
_COUNTS = ("length", "longest", "periods_per_year")
MEASURES: Measures = {" ".join(_COUNTS): "count", "true_mu_r sd_* mean_* longest_sd_*": "rate"}
_CLUSTERING = ("GARCH αu", "GARCH δu", "GARCH αv", "GARCH δv")


class TruthRequest(SimulationRequest):
    """A preset, and the values that replace its own."""

    preset: str = option(
        "estimates", "Start from", "your estimates, or one of the paper's monthly tables", _PRESETS
    )
    true_mu_r: float | None = option(
        None, "True μr", "the mean return, as a decimal a period: 0.003 is 0.3%", ge=-0.3, le=0.3
    )
    true_mu_x: float | None = option(None, "True μx", "the mean of the log ratio", ge=-20, le=20)
    true_beta: float | None = option(
        None, "True β", "the slope of the return, as a decimal a period, on the ratio", ge=-1, le=1
    )
    true_theta: float | None = option(
        None, "True θ", "the ratio's persistence from one period to the next", ge=0, le=0.99999
    )
    true_sigma_u: float | None = option(
        None, "True σu", "the size of return shocks, as a decimal a period", ge=0.001, le=1
    )
    true_sigma_v: float | None = option(
        None, "True σv", "the size of the log ratio's shocks in a period", ge=0.001, le=1
    )
    true_rho_uv: float | None = option(
        None, "True ρuv", "the correlation of the two shocks", ge=-0.999, le=0.999
    )
    length: int | None = option(
        None, "Length", "the returns in each simulated sample", ge=mle.MIN_RETURNS, le=20_000
    )

    @property
    def paper(self) -> Preset | None:
        """The paper's preset, or None where the simulation starts from the user's estimates."""
        return PRESETS.get(self.preset)

    @property
    def overrides(self) -> dict[str, float]:
        """The true values that the user gave."""
        values = {name: getattr(self, f"true_{name}") for name in PARAMETERS}
        return {name: value for name, value in values.items() if value is not None}

    def period(self, sample: Sample) -> Frequency:
        """Return the frequency of the simulated samples, which need not be the data's."""
        return Frequency.monthly if self.paper else sample.frequency

    def checked_sample(self, dataset: Dataset) -> Sample:
        """Build the sample, and refuse a simulation that would take too long."""
        sample = self.sample(dataset)
        length = self.simulated_length(sample)
        if self.draws * length > _MAX_PERIODS:
            raise InputError(
                f"{self.draws:,} samples of {length:,} returns would take too long. Ask for at "
                f"most {_MAX_PERIODS // length:,} samples, or shorten them.",
                "draws",
            )
        return sample

    def setup(self, sample: Sample) -> Setup:
        """Build the set-up from the preset or the estimates, with the user's values."""
        base = self.paper.setup if self.paper else Setup(estimate_of(sample), len(sample.r))
        truth = replace(base.truth, **self.overrides)
        return replace(base, truth=truth, length=self.simulated_length(sample))

    def simulated_length(self, sample: Sample) -> int:
        """Return the number of returns in each simulated sample."""
        return self.length or (self.paper.setup.length if self.paper else len(sample.r))


def estimate_of(sample: Sample) -> mle.Parameters:
    """Return the exact MLE's parameters on a sample."""
    return mle.fit(sample.r, sample.x).params["mle"]


def truth_table(request: TruthRequest, setup: Setup, sample: Sample) -> Findings:
    """Table the values that the samples were drawn at, and where each came from."""
    origin = f"Table {request.paper.table}" if request.paper else "Your data"

    def source(field: str, otherwise: str = origin) -> str:
        return otherwise if getattr(request, field, None) is None else "Set by you"

    entries: list[tuple[str, Unit, float, str]] = [
        (
            "Starting log ratio" if (name, setup.process) == ("mu_x", "random-walk") else label,
            unit,
            getattr(setup.effective_truth, name),
            "The process" if name in setup.imposed else source(f"true_{name}"),
        )
        for name, (label, unit) in PARAMETERS.items()
    ]
    period = request.period(sample)
    entries.append((f"Length ({period.noun}s)", "count", setup.length, source("length")))
    if setup.process == "student":
        entries.append(
            ("Degrees of freedom", "number", setup.freedom, source("freedom", "Table D.1"))
        )
    elif setup.process == "trend":
        fallback = "Table D.9" if request.paper else origin
        entries.append(("Trend Δ", "number", setup.trend, source("trend", fallback)))
    elif setup.process == "garch":
        fallback = "Table D.7" if request.paper else origin
        values = zip(_CLUSTERING, setup.clustering, strict=True)
        entries += [(label, "number", value, fallback) for label, value in values]
    table = Table(
        title="True values",
        note=f"{PROCESSES[setup.process]}, in {period.name} samples. To change a value, give it "
        f"as a decimal a {period.noun}, as in the third column.",
        columns=[
            Column.text("Parameter"),
            Column(label="Value", unit="row"),
            Column(label=f"Decimal a {period.noun}", unit="text"),
            Column.text("From"),
        ],
        rows=[[label, value, f"{value:.6g}", where] for label, _, value, where in entries],
        row_units=[unit for _, unit, _, _ in entries],
    )
    headline = {"true_mu_r": setup.truth.mu_r, "periods_per_year": period.per_year}
    return Findings(headline=headline | {"length": setup.length}, tables={"truth": table})


def in_own_period(findings: Findings, request: TruthRequest, sample: Sample) -> Findings:
    """Put the findings of one of the paper's presets on the paper's basis and period.

    A page annualises at the data's frequency. Where that is not monthly, rates become percents.
    """
    period = request.period(sample)
    if request.paper:
        rates = [name for name in findings.headline if name not in _COUNTS]
        measure = Measure(unit="rate", period=period.name, basis=PAPER_BASIS)
        findings |= Findings(measures=dict.fromkeys(rates, measure))
    if period is sample.frequency:
        return findings

    def fixed(label: Cell, unit: Unit) -> tuple[str, Unit]:
        scaled = unit in ("rate", "volatility")
        return (f"{label}, a {period.noun}", "percent") if scaled else (str(label), unit)

    def fixed_axis(axis: Axis) -> Axis:
        label, unit = fixed(axis.label, axis.unit)
        return Axis(label=label, unit=unit)

    def fixed_table(table: Table) -> Table:
        heads = [fixed(row[0], u) for row, u in zip(table.rows, table.row_units, strict=True)]
        rows = [[label, *row[1:]] for (label, _), row in zip(heads, table.rows, strict=True)]
        columns = [column.model_copy(update={"extra_digits": 1}) for column in table.columns]
        units = [unit for _, unit in heads]
        return table.model_copy(update={"columns": columns, "rows": rows, "row_units": units})

    series = {
        name: s.model_copy(update={"x_axis": fixed_axis(s.x_axis), "y_axis": fixed_axis(s.y_axis)})
        for name, s in findings.series.items()
    }
    tables = {name: fixed_table(table) for name, table in findings.tables.items()}
    note = (
        f"The paper's samples are {period.name} and your data is {sample.frequency.name}, so "
        f"these tables and charts stay in percent a {period.noun}."
    )
    return findings.model_copy(update={"tables": tables, "series": series}) | Findings(notes=[note])


def own_display(report: Report, display: Display) -> Display:
    """Return `display` at the frequency of the simulated samples."""
    return replace(display, frequency=Frequency(int(report.number("periods_per_year"))))
