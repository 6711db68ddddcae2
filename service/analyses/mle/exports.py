"""What other subjects and the pages may use."""

from service.analyses.mle import replication
from service.analyses.mle.labels import ESTIMATORS
from service.analyses.mle.long_run import (
    ASSUMPTION,
    LONG_RUN_METHODS,
    extrapolation_warning,
    lead_sentence,
    long_run_estimates,
    long_run_of,
)
