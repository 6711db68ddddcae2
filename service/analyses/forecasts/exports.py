"""What other subjects and the pages may use."""

from service.analyses.forecasts.investor import earnings
from service.analyses.forecasts.methods import METHODS
from service.analyses.forecasts.race import leader
from service.analyses.forecasts.target import ForecastRequest
