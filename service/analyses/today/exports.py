"""What other subjects and the pages may use."""

from service.analyses.today.calculator import GROWTH_STEPS, RATE_STEPS
from service.analyses.today.estimate import cost, leading, statement, warm_up
from service.analyses.today.models import read_evidence, run_models
from service.analyses.today.record import BURN_IN_YEARS
from service.analyses.today.request import (
    METHODS,
    SHOWN,
    ConsensusRequest,
    TodayRequest,
    model_list,
    payout_option,
    percent_option,
)
