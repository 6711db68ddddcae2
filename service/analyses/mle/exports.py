"""What other subjects and the pages may use."""

from service.analyses.mle import replication
from service.analyses.mle.labels import ESTIMATORS
