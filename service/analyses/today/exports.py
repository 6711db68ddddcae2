"""What other subjects and the pages may use."""

from service.analyses.today.calculator import GROWTH_STEPS, RATE_STEPS
from service.analyses.today.estimate import statement
from service.analyses.today.field import NEEDS
from service.analyses.today.market import market_of
from service.analyses.today.request import MODELS
