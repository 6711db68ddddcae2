"""What other subjects and the pages may use."""

from service.analyses.mle import replication
from service.analyses.mle.labels import ESTIMATORS
from service.analyses.mle.long_run import (
    ASSUMPTION,
    extrapolation_warning,
    lead_sentence,
    long_run_of,
    mean_beside,
)
