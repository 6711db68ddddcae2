"""What other subjects and the pages may use."""

from service.analyses.forecasts.entrants import METHODS
from service.analyses.forecasts.race import leader
