"""The seconds that the present-value model takes. A climb is one local search from one start."""

from service.analyses.kalman.request import ModelRequest
from service.contract.analysis import Inputs

INTERVAL_CLIMBS = 250  # the posterior's draws take as long as this many
REFIT_CLIMBS = 13  # for each bootstrap sample
TEST_CLIMBS = 27  # for each sample under a null, which is fitted with and without it


def climb_cost(length: float, market: bool = False) -> float:
    """Estimate the seconds of one climb on `length` periods."""
    return 7e-6 * (length + 10) * (2 if market else 1)


def climbs_cost(inputs: Inputs, climbs: float) -> float:
    """Estimate the seconds of the request's search, and of `climbs` more on samples as long."""
    request: ModelRequest = inputs.request
    each = climb_cost(len(inputs.sample.r), request.specification.market)
    return (request.starts + climbs) * each


def real_time_cost(length: int, first: int, market: bool = False) -> float:
    """Estimate the seconds of refitting at each date, which takes some forty climbs a date."""
    return 40 * max(length - first, 0) * climb_cost((first + length) / 2, market)
