"""The seconds that the present-value model's searches take."""

from service.analyses.kalman.request import ModelRequest
from service.contract.analysis import Inputs

INTERVAL_CLIMBS = 250  # what the posterior's draws cost, in climbs
REFIT_CLIMBS = 13  # for each bootstrap sample
TEST_CLIMBS = 27  # for each sample under a null, which is fitted with and without it


def climb_cost(length: float, market: bool = False) -> float:
    """The seconds of one climb of the likelihood, from one start, on `length` periods."""
    return 7e-6 * (length + 10) * (2 if market else 1)


def climbs_cost(inputs: Inputs, climbs: float) -> float:
    """Of the request's search, and of `climbs` more on samples as long."""
    request: ModelRequest = inputs.request
    each = climb_cost(len(inputs.sample.r), request.specification.market)
    return (request.starts + climbs) * each


def real_time_cost(length: int, first: int, market: bool = False) -> float:
    """Of `real_time_returns`, which climbs some forty times at each date."""
    return 40 * max(length - first, 0) * climb_cost((first + length) / 2, market)
