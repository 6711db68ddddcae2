"""Requests: each field is declared once, for the link, the flag, its limits and the cache key."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar, Self

from pydantic import ValidationError, field_validator, model_validator

from data import limits
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.origins import catalogue
from data.read_options import ReadOptions, option
from data.reader.read_result import ReadResult
from data.samples.predictive import (
    ADJUSTED,
    PredictorSample,
    any_predictor,
    predictor_label,
    predictor_sample,
)
from data.samples.sample import Sample, default_benchmark, make_sample
from service.contract.editions import EDITIONS, FIRST, NEWEST
from service.contract.typed_values import plain_value, typed_as


def seed_option() -> Any:
    """The option that seeds a simulation."""
    return option(1, "Seed", "the seed of the random numbers", ge=0, le=2**32 - 1)


def truth_option() -> Any:
    """The option that picks the values from which a simulation draws."""
    choices = {"estimates": "These estimates", "paper": "The paper's values"}
    return option("estimates", "Simulate from", "where the true values come from", choices)


def period_option(title: str, about: str) -> Any:
    """An optional period, which may be typed in any form that `usual_label` reads."""
    return typed_as("period", option(None, title, about))


class Request(ReadOptions):
    """The data, how to read it, and the window: what follows the user from page to page."""

    lists: ClassVar[tuple[str, ...]] = ()  # the fields that take several choices, between commas
    picked: ClassVar[tuple[str, ...]] = ()  # those that take one of `choices_in` the data

    data: tuple[str, ...] = option(
        (catalogue.DEFAULT,),
        "Data",
        "bundled names or stored ids",
        min_length=1,
        max_length=limits.FILES,
    )
    start: str | None = period_option("From", "the first return used: 1953, 1953Q1 or 1953-02")
    end: str | None = period_option("To", "the last return used")
    benchmark: str | None = option(
        None,
        "Benchmark",
        "what returns are measured against (default: the data's bills, else its bonds, else none)",
        {"bills": "Bills", "bonds": "Bonds", "none": "None"},
    )
    edition: int = option(
        FIRST,
        "Edition",
        f"the set of defaults: {NEWEST} for a command, but {FIRST} if it names a bundled "
        f"vintage or a stored id, and {FIRST} for a link",
        ge=FIRST,
        le=NEWEST,
    )

    @field_validator("data", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        return value.split(",") if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name, field in type(self).model_fields.items():
            value, choices = getattr(self, name), self.choices(name)
            if choices and value is not None and value not in choices:
                raise InputError(
                    f"{field.title}: {quoted(value)} is not one of {listed(choices, 12, 'or')}.",
                    name,
                    choices,
                )
        return self

    @model_validator(mode="before")
    @classmethod
    def _with_edition(cls, given: Any) -> Any:
        """Fill in the edition's default of each option that is left out."""
        defaults = {}
        with suppress(ArithmeticError, KeyError, ValueError):  # the field then refuses it
            defaults = EDITIONS[int(float(given.get("edition", FIRST)))]
        return {k: v for k, v in defaults.items() if k in cls.model_fields} | given

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """The request in a query or in flags. Blanks and other pages' options are skipped."""
        own = {k: v for k, v in values.items() if k in cls.model_fields and v not in (None, "")}
        try:
            return cls(**{k: plain_value(k, cls.model_fields[k], v) for k, v in own.items()})
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0])
            wanted = problem["msg"].split(", unable")[0].partition(" ")[2]
            title = cls.model_fields[name].title
            raise InputError(f"{title} is {quoted(own[name])}, but {wanted}.", name) from None

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        """A field's choices where they depend on the data, as its predictors do."""
        return {}

    @property
    def needs_data(self) -> bool:
        """Whether any data must be read to answer it."""
        return True

    def broadest_sample(self, dataset: Dataset) -> Sample:
        """Log returns, with the dividend-price ratio if the data has one."""
        predictor = "dp" if dataset.has("dp") else None
        return make_sample(dataset, self.start, self.end, "log", self.benchmark, predictor)

    def query(self) -> dict[str, str]:
        """The request as a link's options, with the data and the window first."""
        values = self.model_dump(exclude_none=True) | {"data": ",".join(self.data)}
        first = {name: values.pop(name) for name in ("data", "start", "end") if name in values}
        return {name: str(value) for name, value in (first | values).items()}

    def pinned_to(self, sample: Sample) -> Self:
        """This request with the window and benchmark that it came to."""
        if isinstance(sample, PredictorSample):  # other predictors may cover more of the window
            sample = sample.window
        label = sample.frequency.label
        window = {"start": label(sample.first), "end": label(sample.last)}
        return self.model_copy(update=window | {"benchmark": sample.basis.benchmark})


class YearlyRequest(Request):
    """A request to a method that builds its own long periods, reinvesting dividends."""

    def read_options(self) -> ReadOptions:
        coarse = self.frequency in ("annual", "semiannual")
        return super().read_options().model_copy(update={"frequency": None} if coarse else {})


class ReturnsRequest(Request):
    """A request with a choice of how returns are measured."""

    returns: str = option(
        "log",
        "Returns",
        "log or simple returns over the benchmark, or real or nominal log returns with none",
        {
            "log": "Log excess",
            "simple": "Simple excess",
            "real": "Log real",
            "nominal": "Log nominal",
        },
    )

    @field_validator("returns", mode="before")
    @classmethod
    def _alias(cls, value: Any) -> Any:
        return "log" if value == "excess" else value

    def sample(self, dataset: Dataset, predictor: str | None = "dp") -> Sample:
        """The returns in the window, with one predictor or none."""
        return make_sample(dataset, self.start, self.end, self.returns, self.benchmark, predictor)


class PredictorRequest(ReturnsRequest):
    """A request with a choice of predictor."""

    picked = ("predictor",)

    predictor: str | None = option(None, "Predictor", "a predictor in the data (default: dp)")

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        if field != "predictor" or not isinstance(found.outcome, Dataset):
            return {}
        names = [*found.outcome.predictors, *(ADJUSTED if found.outcome.has("dp") else ())]
        return {name: predictor_label(name) for name in names}

    def predictor_sample(self, dataset: Dataset) -> PredictorSample:
        """The returns in as much of the window as the chosen predictor covers."""
        return predictor_sample(dataset, self.sample(dataset, None), self.predictor)

    def listing_sample(self, dataset: Dataset) -> PredictorSample:
        """The same for an analysis of every predictor, where any one will do."""
        name = self.predictor or any_predictor(dataset)
        return predictor_sample(dataset, self.sample(dataset, None), name)

    def pinned_to(self, sample: Sample) -> Self:
        assert isinstance(sample, PredictorSample)
        return super().pinned_to(sample).model_copy(update={"predictor": sample.name})


BASES = {"geometric": "Geometric", "arithmetic": "Arithmetic", "log": "Log"}


def basis_option(default: str | None) -> Any:
    """The option that says how a premium is quoted."""
    about = "how the premium is quoted" if default else "how the premium is quoted (default: log)"
    return option(default, "Basis", about, BASES)


class QuotedRequest(Request):
    """A request to a method that works in logs, and can quote its result on another basis."""

    basis: str | None = basis_option(None)


class BasisRequest(QuotedRequest):
    """A request with a basis and a horizon, and bonds by default, as valuers quote a premium."""

    basis: str | None = basis_option("geometric")
    years: int | None = option(
        None, "Years ahead", "the horizon, in years (default: 10)", ge=1, le=30
    )

    def chosen_benchmark(self, dataset: Dataset) -> str:
        """The benchmark that was named; else bonds, where there is a basis and they fit."""
        on_bonds = self.basis and dataset.has("bonds") and dataset.has("total") and not dataset.real
        return self.benchmark or ("bonds" if on_bonds else default_benchmark(dataset))


class YearsRequest(BasisRequest):
    """A request in which `horizon` is another name for `years`."""

    horizon: int | None = option(None, "Years ahead", "the same as the years ahead", ge=1, le=30)

    @property
    def ahead(self) -> int:
        """The horizon in years."""
        return self.years or self.horizon or 10

    def pinned_to(self, sample: Sample) -> Self:
        return super().pinned_to(sample).model_copy(update={"years": self.ahead, "horizon": None})
