"""What other subjects and the pages may use."""

from service.analyses.kalman import published, replication, replication_lux
from service.analyses.kalman.costs import REFIT_CLIMBS, TEST_CLIMBS, climb_cost, real_time_cost
from service.analyses.kalman.fitted import annual_sample, fit
from service.analyses.kalman.request import STARTS
