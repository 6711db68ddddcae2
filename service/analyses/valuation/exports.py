"""What the documents and the pages may use."""

from service.analyses.valuation.build_up import BETA_STEPS, PREMIUM_STEPS
