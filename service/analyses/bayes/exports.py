"""What other subjects and the pages may use."""

from service.analyses.bayes import combination, replication
from service.analyses.bayes.extremes import extreme_forecasts
from service.analyses.bayes.outlook import CAVEAT, long_run
from service.analyses.bayes.request import (
    CONSTRAINTS,
    FEWEST_FORECASTS,
    TRUNCATED,
    BayesRequest,
    paths_cost,
)
