"""What other subjects and the pages may use."""

from service.analyses.today.calculator import GROWTH_STEPS, RATE_STEPS
from service.analyses.today.estimate import statement, warm_up
from service.analyses.today.request import (
    METHODS,
    ConsensusRequest,
    TodayRequest,
    model_list,
    payout_option,
)
