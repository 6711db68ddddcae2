"""What other subjects and the pages may use."""

from service.analyses.kalman import published, replication, replication_lux
from service.analyses.kalman.costs import (
    INTERVAL_CLIMBS,
    REFIT_CLIMBS,
    TEST_CLIMBS,
    climb_cost,
    real_time_cost,
)
from service.analyses.kalman.fitted import annual_sample, fit, warm_up
from service.analyses.kalman.outlook import long_run
from service.analyses.kalman.request import STARTS, ModelRequest
from service.analyses.kalman.verdict import doubt
