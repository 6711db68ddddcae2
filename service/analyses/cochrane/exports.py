"""What other subjects and the pages may use."""

from service.analyses.cochrane import campbell_yogo, published, replication
from service.analyses.cochrane.reliability import p_values, reliable_p_values
from service.analyses.cochrane.request import LEVEL, NAMES, TESTS
from service.analyses.cochrane.robust import HorizonRequest, findings_cost
from service.analyses.cochrane.verdict import significance_cost
