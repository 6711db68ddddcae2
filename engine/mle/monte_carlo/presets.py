"""What the simulation lab draws from, and the set-ups of Avdis and Wachter's simulation tables."""

from dataclasses import dataclass, replace

from engine.arrays import Array
from engine.mle.model import Parameters

PROCESSES = ("gaussian", "student", "garch", "random-walk", "trend", "resampled")


@dataclass(frozen=True, eq=False)
class Setup:
    """Samples of `length` returns from a process. The defaults are the paper's monthly values.

    - `gaussian`: equation 1.
    - `student`: bivariate t shocks with `freedom` degrees of freedom (table D.1).
    - `garch`: equation 15, with `clustering` = (alpha_u, delta_u, alpha_v, delta_v).
    - `random-walk`: x starts at mu_x and has theta = 1; beta = 0 (section 5.2).
    - `trend`: `trend` is added to x each period; beta = 0 (equation 18).
    - `resampled`: pairs drawn with replacement from `residuals`, (u, v) of shape (2, n).

    In all of them the shocks have the truth's unconditional standard deviations.
    """

    truth: Parameters
    length: int
    process: str = "gaussian"
    freedom: float = 5.96
    trend: float = -1.051 / 707
    clustering: tuple[float, float, float, float] = (0.029, 0.719, 0.016, 0.892)
    residuals: Array | None = None

    @property
    def imposed(self) -> dict[str, float]:
        """The values that the process fixes. Without a stationary x, a premium needs beta = 0."""
        fixed = {"random-walk": {"beta": 0.0, "theta": 1.0}, "trend": {"beta": 0.0}}
        return fixed.get(self.process, {})

    @property
    def effective_truth(self) -> Parameters:
        """The true values, with those that the process fixes."""
        return replace(self.truth, **self.imposed)


@dataclass(frozen=True)
class Published:
    """The mean and standard deviation of an estimator of mu_r, in decimals a month."""

    mean: float
    sd: float


@dataclass(frozen=True)
class Preset:
    """A table's set-up, and what it prints from `PUBLISHED_DRAWS` samples."""

    table: str
    label: str
    setup: Setup
    sample_mean: Published
    mle: Published


PUBLISHED_DRAWS = 10_000

# Table 1, with a fourth digit of theta, sigma_v and rho_uv: table 6 is sensitive to them.
_POSTWAR = Parameters(0.00322, -3.504, 0.00686, 0.9934, 0.04416, 0.0456, -0.9606)
_CORRECTED = replace(_POSTWAR, beta=0.0009, theta=0.998, sigma_u=0.04424)
_OLS = Parameters(0.00433, -3.545, 0.00828, 0.992, 0.04414, 0.0456, -0.961)
_RESTRICTED = Parameters(0.00312, -3.437, 0.0, 0.9992, 0.04426, 0.0456, -0.958)
_SINCE_1927 = Parameters(0.00391, -3.383, 0.0065, 0.991, 0.05464, 0.057, -0.953)
_GARCH = Parameters(0.00335, -3.569, 0.00689, 0.993, 0.04351, 0.045, -0.959)  # table 8
_EARLY = Parameters(0.00315, -3.337, 0.02186, 0.981, 0.0421, 0.043, -0.967)  # table 9
_LATE = Parameters(0.00336, -3.955, 0.01968, 0.979, 0.04842, 0.051, -0.949)
# The walk has its own start and correlation (footnote 28). Neither is printed, so these are the
# means of their estimates in table D.8.
_WALK = replace(_POSTWAR, mu_x=-2.988, beta=0.0, rho_uv=-0.962)


def _preset(table: str, about: str, setup: Setup, *percent: float) -> Preset:
    """Build a preset from its printed mean and sd, in percent, of the sample mean and the MLE."""
    mean, sd, mle_mean, mle_sd = (value / 100 for value in percent)
    label = f"{about} (Table {table})"
    return Preset(table, label, setup, Published(mean, sd), Published(mle_mean, mle_sd))


PRESETS = {
    "table-" + preset.table.lower().replace(".", "").replace(" ", ""): preset
    for preset in (
        _preset("6 A", "US 1953–2011", Setup(_POSTWAR, 707), 0.322, 0.089, 0.323, 0.050),
        _preset(
            "6 B",
            "US 1953–2011, bias corrected",
            Setup(_CORRECTED, 707),
            *(0.324, 0.138, 0.322, 0.072),
        ),
        _preset("8", "GARCH shocks", Setup(_GARCH, 707, "garch"), 0.335, 0.088, 0.335, 0.049),
        _preset("10 A1", "US 1953–1994", Setup(_EARLY, 503), 0.315, 0.086, 0.316, 0.062),
        _preset(
            "10 A2",
            "US 1953–1994, bias corrected",
            Setup(replace(_EARLY, beta=0.014, theta=0.99), 503),
            *(0.315, 0.115, 0.315, 0.080),
        ),
        _preset("10 B1", "US 1995–2011", Setup(_LATE, 204), 0.333, 0.187, 0.334, 0.110),
        _preset(
            "10 B2",
            "US 1995–2011, bias corrected",
            Setup(replace(_LATE, beta=0.0, theta=0.999), 204),
            *(0.331, 0.339, 0.332, 0.152),
        ),
        _preset(
            "D.1",
            "Fat-tailed shocks",
            Setup(replace(_CORRECTED, sigma_u=0.0443), 707, "student"),
            *(0.323, 0.138, 0.322, 0.072),
        ),
        _preset("D.2", "Sample means and OLS", Setup(_OLS, 707), 0.432, 0.082, 0.432, 0.049),
        _preset("D.3", "US 1927–2011", Setup(_SINCE_1927, 1019), 0.390, 0.080, 0.391, 0.058),
        _preset("D.4", "No predictability", Setup(_RESTRICTED, 707), 0.312, 0.169, 0.312, 0.090),
        _preset(
            "D.8",
            "Random-walk ratio",
            Setup(_WALK, 707, "random-walk"),
            *(0.325, 0.166, 0.322, 0.047),
        ),
        _preset(
            "D.9",
            "Trending ratio",
            Setup(replace(_POSTWAR, beta=0.0), 707, "trend"),
            *(0.322, 0.168, 0.280, 0.145),
        ),
    )
}
