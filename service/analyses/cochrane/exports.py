"""What other subjects and the pages may use."""

from service.analyses.cochrane import published, replication
from service.analyses.cochrane.request import LEVEL, TESTS
from service.analyses.cochrane.robust import findings_cost
from service.analyses.cochrane.verdict import holds_level, significance_cost
